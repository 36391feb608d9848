//! The command line: CD++'s one-letter flags, and long ones of our own.

use super::drawing::Drawing;
use super::timeline::Timeline;
use crate::{Loader, clock, limits};
use celldevs::Time;
use clap::builder::ValueParser;
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use std::path::{Path, PathBuf};

/// The hidden subcommand that makes one run for the server.
pub(super) const WORKER: &str = "serve-one";
/// The most characters of a value, and likewise the most decimals.
const WIDEST: u16 = 400;

pub(super) fn command() -> Command {
    let check = Command::new("check").about("Finds mistakes in a model without running it").args(reading());
    let worker = Command::new(WORKER).hide(true).args(run_limits()).arg(Arg::new("boundary").long("boundary"));
    let worker = worker.arg(switch("check", None, "Only check the model"));
    Command::new("cdpp")
        .about("Runs CD++ models")
        .version(env!("CARGO_PKG_VERSION"))
        .args_conflicts_with_subcommands(true)
        .args_override_self(true)
        .args(reading())
        .args(running())
        .args(writing())
        .args(checkpoints())
        .args(real_time())
        .subcommands([check, drawlog(), serve(), worker])
}

fn option(name: &'static str, short: impl Into<Option<char>>, value: &'static str, help: &'static str) -> Arg {
    Arg::new(name).short(short.into()).long(name).value_name(value).help(help)
}

fn switch(name: &'static str, short: impl Into<Option<char>>, help: &'static str) -> Arg {
    Arg::new(name).short(short.into()).long(name).action(ArgAction::SetTrue).help(help)
}

fn file(name: &'static str, short: impl Into<Option<char>>, help: &'static str) -> Arg {
    option(name, short, "FILE", help).value_parser(ValueParser::path_buf())
}

/// Without a value it means standard output.
fn stream(name: &'static str, short: char, help: &'static str) -> Arg {
    file(name, short, help).num_args(0..=1).default_missing_value("/dev/stdout")
}

fn time(name: &'static str, short: impl Into<Option<char>>, help: &'static str) -> Arg {
    option(name, short, "HH:MM:SS:MS", help).value_parser(clock::parse)
}

fn interval(name: &'static str, short: impl Into<Option<char>>, help: &'static str) -> Arg {
    let positive = |text: &str| {
        clock::parse(text)
            .and_then(|time| (time > Time::ZERO).then_some(time).ok_or("it must be more than zero".into()))
    };
    time(name, short, help).value_parser(positive)
}

fn number(name: &'static str, short: char, end: f64, help: &'static str) -> Arg {
    let expected = if end.is_finite() {
        format!("expected a number from 0 to below {end}")
    } else {
        "expected a number from 0".into()
    };
    let parse =
        move |text: &str| text.parse::<f64>().ok().filter(|x| (0.0..end).contains(x)).ok_or_else(|| expected.clone());
    option(name, short, "NUMBER", help).value_parser(parse)
}

fn model_file() -> Arg {
    file("model", 'm', "The model").default_value("model.ma")
}

fn reading() -> [Arg; 6] {
    [
        Arg::new("path")
            .value_name("MODEL")
            .value_parser(ValueParser::path_buf())
            .conflicts_with("model")
            .help("The same as -m"),
        model_file(),
        file("events", 'e', "External events"),
        file("partition", 'P', "The rank of each model and cell, under mpirun [default: automatic]"),
        switch("no-preprocessor", 'b', "Leave comments and macros as they are"),
        switch("quirks", None, "Drop what CD++ 4.1 drops, and give its results"),
    ]
}

fn running() -> [Arg; 11] {
    let ratio = |name, short, help| number(name, short, 1.0, help).requires("quantum");
    [
        time("stop", 't', "The stop time, which is itself run [default: when nothing is pending]"),
        number("tolerance", 'd', f64::INFINITY, "How far apart equal numbers may be [default: 1e-8]"),
        number("quantum", 'q', f64::INFINITY, "Publish only a result in another step of this size"),
        ratio(
            "shrink-quantum",
            'y',
            "Shrink a cell's quantum by this ratio after a result in the same step, else grow it",
        ),
        ratio("grow-quantum", 'Y', "The reverse of -y").conflicts_with("shrink-quantum"),
        switch("strict", 'r', "Stop when two true rules disagree"),
        option("seed", None, "N", "Choose the random numbers [default: 0]").value_parser(value_parser!(u64)),
        option("threads", None, "N", "The most threads to use, or 0 for one for each core [default: 1]")
            .value_parser(value_parser!(u16).range(..=limits::THREADS as i64)),
        // CD++'s flags for its flat and parallel simulators change no result.
        stream("flat-debug", 'f', "").hide(true),
        stream("partition-debug", 'D', "").hide(true),
        // CD++Builder's batch files pass this one.
        option("builder-level", 'g', "N", "").value_parser(value_parser!(u32)).hide(true),
    ]
}

fn writing() -> [Arg; 14] {
    let types = |text: &str| match text.chars().all(|kind| "I*@XYDS".contains(kind.to_ascii_uppercase())) {
        true => Ok(text.to_ascii_uppercase()),
        false => Err("expected some of I*@XYDS"),
    };
    let format = |text: &str| {
        let part = |text: &str| text.parse::<usize>().ok().filter(|&size| size <= usize::from(WIDEST));
        let parts = text.split_once('-').and_then(|(width, decimals)| part(width).zip(part(decimals)));
        parts.ok_or("expected a width and a number of decimals, such as 12-5")
    };
    [
        stream("output", 'o', "Write the values that leave [top]"),
        stream("log", 'l', "Write the log of messages"),
        option("log-types", 'L', "TYPES", "Log inputs (X), outputs (Y) or both")
            .value_parser(types)
            .default_value("XY"),
        option("format", 'w', "W-P", "The width and the decimals of values").value_parser(format).default_value("12-5"),
        switch("end-time", 's', "Print the time of the last event"),
        switch("json", None, "Print the closing summary as one JSON object"),
        stream("expanded", 'p', "Write the model with its macros expanded"),
        stream("trace", 'v', "Write which rule fires at each evaluation"),
        file("changes", None, "Write each change of a cell as CSV"),
        file("stats", None, "Write the count, sum, least and greatest of each space's numbers as CSV"),
        option("out", None, "[SPACE[.PORT]=]FILE", "Draw the end (.png), or the run (.gif, .html); repeatable")
            .value_parser(Drawing::parse)
            .action(ArgAction::Append),
        option("timeline", None, "MODEL=FILE", "Write an atomic model's phases and messages (.svg, .csv); repeatable")
            .value_parser(Timeline::parse)
            .action(ArgAction::Append),
        interval("every", None, "The interval between frames, and between rows of statistics [default: each instant]"),
        file("palette", None, "The colours [default: the model's .pal file]"),
    ]
}

fn checkpoints() -> [Arg; 2] {
    [
        file("checkpoint", None, "Save the run at its end, and on Ctrl-C or SIGTERM"),
        file("resume", None, "Go on from a checkpoint of the same model"),
    ]
}

fn real_time() -> [Arg; 2] {
    let speed = |text: &str| {
        text.parse::<f64>()
            .ok()
            .filter(|speed| (1e-6..=1e6).contains(speed))
            .ok_or("expected a number from 1e-6 to 1e6")
    };
    [
        option("real-time", None, "SPEED", "Keep pace with the clock, and read `port value` lines from standard input")
            .value_parser(speed)
            .num_args(0..=1)
            .require_equals(true)
            .default_missing_value("1"),
        time("deadline", None, "How late by the clock an instant may end without a warning [default: 10 ms]")
            .requires("real-time"),
    ]
}

pub(super) fn drawlog() -> Command {
    let size = || value_parser!(u16).range(..=i64::from(WIDEST));
    Command::new("drawlog").about("Prints a space's frames from a log").args([
        model_file(),
        option("space", 'c', "NAME", "The cell space").required(true),
        file("log", 'l', "The log").required(true),
        interval("every", 'i', "The interval between frames [default: each instant]"),
        time("from", 't', "The time of the first frame"),
        option("width", 'w', "N", "The width of a value").value_parser(size()).default_value("10"),
        option("decimals", 'p', "N", "The decimals of a value").value_parser(size()).default_value("3"),
        switch("blank-zeros", '0', "Leave zeros blank"),
        option("port", 'n', "NAME", "The neighbour port").default_value("out"),
        option("plane", 'f', "K", "Print only this plane, from 1, with no frame")
            .value_parser(value_parser!(u32).range(1..)),
    ])
}

fn limit(name: &'static str, unit: &'static str, default: &'static str, help: &'static str) -> Arg {
    option(name, None, unit, help).value_parser(value_parser!(u32).range(1..=1 << 20)).default_value(default)
}

fn run_limits() -> [Arg; 2] {
    [
        limit("max-seconds", "SECONDS", "60", "The longest that a run may take"),
        limit("max-memory", "MIB", "1024", "The most memory that a run may take"),
    ]
}

fn serve() -> Command {
    Command::new("serve")
        .about("Runs the models that are sent to it, on loopback")
        .args([
            option("port", None, "PORT", "The port; 0 picks a free one")
                .value_parser(value_parser!(u16))
                .default_value("0"),
            limit("max-upload", "MIB", "16", "The largest request"),
        ])
        .args(run_limits())
}

pub(super) fn get<T: Clone + Send + Sync + 'static>(matches: &ArgMatches, name: &str) -> Option<T> {
    matches.try_get_one(name).ok().flatten().cloned()
}

pub(super) fn path<'a>(matches: &'a ArgMatches, name: &str) -> Option<&'a Path> {
    matches.try_get_one::<PathBuf>(name).ok().flatten().map(PathBuf::as_path)
}

pub(super) fn drawings(matches: &ArgMatches) -> impl Iterator<Item = &Drawing> {
    matches.get_many("out").into_iter().flatten()
}

pub(super) fn timelines(matches: &ArgMatches) -> impl Iterator<Item = &Timeline> {
    matches.get_many("timeline").into_iter().flatten()
}

pub(super) fn model(matches: &ArgMatches) -> &Path {
    path(matches, "path").or(path(matches, "model")).expect("it has a default")
}

/// What the program has set stays, unless a flag says otherwise.
pub(super) fn for_reading(mut loader: Loader, matches: &ArgMatches) -> Loader {
    loader.settings.has_quirks |= matches.get_flag("quirks");
    loader.partition = path(matches, "partition").map(Path::to_owned);
    let loader = path(matches, "events").into_iter().fold(loader, Loader::events);
    if matches.get_flag("no-preprocessor") { loader.preprocess(false) } else { loader }
}

pub(super) fn for_running(loader: Loader, matches: &ArgMatches) -> Loader {
    let ratio = get(matches, "shrink-quantum").or(get(matches, "grow-quantum").map(|ratio: f64| -ratio));
    let loader = ratio.into_iter().fold(for_reading(loader, matches), Loader::quantum_ratio);
    let loader = get(matches, "tolerance").into_iter().fold(loader, Loader::tolerance);
    let loader = get(matches, "quantum").into_iter().fold(loader, Loader::quantum);
    let loader = get::<u16>(matches, "threads").map(usize::from).into_iter().fold(loader, Loader::threads);
    let mut loader = get(matches, "seed").into_iter().fold(loader, Loader::seed);
    loader.settings.is_strict |= matches.get_flag("strict");
    loader.settings.lists_publications = matches.contains_id("log") || matches.contains_id("changes");
    loader.settings.lists_traffic = matches.contains_id("log");
    loader.settings.lists_outputs = matches.contains_id("output") || matches.contains_id("out");
    loader.settings.traced = timelines(matches).map(|timeline| timeline.model.clone()).collect();
    loader.settings.lists_firings = matches.contains_id("trace");
    loader
}
