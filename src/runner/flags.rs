//! Declares the flags, in the order in which those of a config file are applied.

use super::help;
use super::outline::Outline;
use crate::{IntoTime, Time};
use clap::{Arg, ArgAction, Command, value_parser};
use std::path::{Path, PathBuf};
use std::time::Duration;

fn time(text: &str) -> Result<Time, String> {
    text.parse::<f64>().map_err(|_| "a time is a number".to_owned())?.into_time().map_err(|invalid| invalid.to_string())
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).ok_or("this is a number of seconds")
}

fn rows(text: &str) -> Result<Vec<usize>, &'static str> {
    let rows: Option<Vec<_>> = text.split(',').map(|row| row.trim().parse().ok()).collect();
    rows.filter(|rows| rows[0] > 0 && rows.is_sorted_by(|a, b| a < b)).ok_or("these are rising rows, such as 100,300")
}

pub(super) fn command(outline: &Outline) -> Command {
    let flag = |name: &'static str, value: &'static str, help: &'static str| {
        Arg::new(name).long(name).value_name(value).help(help).allow_negative_numbers(true)
    };
    let list = |name, value, help| flag(name, value, help).action(ArgAction::Append);
    let file = |name, help| flag(name, "FILE", help).value_parser(value_parser!(PathBuf));
    let switch =
        |name: &'static str, help: &'static str| Arg::new(name).long(name).help(help).action(ArgAction::SetTrue);
    let dims = outline.dims;
    let size = move |text: &str| {
        let sides: Option<Vec<usize>> =
            text.split(['x', 'X', '×']).map(|side| side.trim().parse().ok().filter(|&side| side > 0)).collect();
        sides
            .filter(|sides| sides.len() == dims)
            .ok_or_else(|| format!("this model needs a size like {}", vec!["64"; dims].join("x")))
    };
    let interval = |text: &str| {
        time(text).and_then(|time| {
            Some(time).filter(|&time| time > Time::ZERO).ok_or("an interval must be positive".to_owned())
        })
    };
    let program = std::env::args_os().next().and_then(|path| Some(Path::new(&path).file_stem()?.to_str()?.to_owned()));
    Command::new(program.unwrap_or_else(|| outline.name.to_lowercase()))
        .about(outline.doc)
        .no_binary_name(true)
        .args_override_self(true)
        .args([
            file("config", "A TOML file of settings, which flags override"),
            list("set", "NAME=VALUE", "A parameter"),
            flag("until", "T", "The end time; 0 writes the inputs out as they are").value_parser(time),
            flag("seed", "N", "The seed of the random numbers").value_parser(value_parser!(u64)),
            flag("threads", "N", "The most threads to use [default: one for each core]")
                .value_parser(value_parser!(u16).range(..=4096)),
            flag("engine", "ENGINE", "How to run the cells; results are the same").value_parser(["block", "modular"]),
            flag("partition", "ROWS", "On MPI, cut before these rows, such as 100,300, and deal the bands in turn")
                .value_parser(rows),
            switch("verify", "First run on both engines, and fail where they part"),
        ])
        .next_help_heading("Inputs")
        .args([
            flag(
                "size",
                ["CELLS", "ROWSxCOLS", "…xROWSxCOLS"][dims.min(3) - 1],
                "The shape, unless an input file sets it",
            )
            .value_parser(size),
            list(
                "init",
                "FIELD=FILE",
                "A field's starting values: .tif, .asc, .lcp, .npy, .csv, .xyz, .png or a Life pattern",
            ),
            list("band", "FIELD=BAND", "Which band of that file to read: its number from 1, or its name"),
            list("nodata", "FIELD=VALUES", "Stored values that stand for no data in that file, such as -9999"),
            list("unit", "FIELD=UNIT", "The unit of that file's values, such as ft, in place of any that it declares"),
            list("fill", "FIELD=VALUE", "Read that file's no-data as this value; otherwise it masks the cell"),
            file("cells", "A CSV table of cells: `cell`, then any fields").hide(!outline.is_graph),
            file("links", "A CSV table of links: `from`, `to` and perhaps `weight`").hide(!outline.is_graph),
            switch("mutual", "Each of those links goes both ways").hide(!outline.is_graph),
            file("events", "A CSV table of inputs: `time`, the cell, then the value").hide(!outline.has_input),
            file("cadmium", "A scenario in Cadmium's JSON"),
        ])
        .next_help_heading("Outputs")
        .args([
            list("out", "[FIELD=]FILE", "A field or the whole run; the extension picks the format"),
            list("history", "[FIELD=]FILE", "A space-time diagram: a raster or .png with a row for each frame")
                .hide(dims > 1),
            switch("infinity-as-nodata", "Write infinite values in rasters as no-data, which suits a GIS"),
            flag("serve", "PORT", "Show the run live in a browser, with pause and step [default: any free port]")
                .value_parser(value_parser!(u16))
                .num_args(0..=1)
                .default_missing_value("0"),
            file("stats", "A CSV table of counts and totals, by time or by run"),
            flag("every", "T", "The interval between frames and rows of statistics").value_parser(interval),
            file("log", "A CSV table of every change"),
            file("cadmium-log", "The same, as Cadmium writes it"),
            switch("json", "Print the summary as one JSON object"),
        ])
        .next_help_heading("Checkpoints")
        .args([
            file("checkpoint", "Save the run now and then, at its end, and on Ctrl-C or SIGTERM"),
            flag("checkpoint-every", "SECONDS", "The time on the clock between saves [default: 1, doubling up to 300]")
                .value_parser(seconds),
            file("resume", "Go on from a checkpoint, which needs no input files"),
        ])
        .next_help_heading("Experiments")
        .args([
            flag("runs", "N", "Run with this many seeds").value_parser(value_parser!(u64).range(1..)),
            list("sweep", "NAME=VALUES", "Run with each of a parameter's values: a,b,c or FROM..=TO:STEP"),
            list("random", "NAME=VALUES", "Draw a parameter for each seed: a,b,c or LOW..HIGH"),
            list("mean", "FIELD=FILE", "A map of each cell's mean over the runs"),
            list(
                "probability",
                "TEST=FILE",
                "A map of how often a test holds: FIELD (true or finite), FIELD:VALUE, 'FIELD<X' or 'FIELD>X'",
            ),
        ])
        .after_help(help::model(outline))
}
