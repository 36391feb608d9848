//! Declares each flag: its help, its syntax, its key in a config file, and how it is checked and stored.

use super::arrays::ArrayFile;
use super::failure::Failure;
use super::flag_list::{Array, Flag, FlagList, Outcome};
use super::help;
use super::measure::{self, Measure};
use super::outline::Outline;
use super::settings::{Input, Output, Settings, Span, has_extension};
use super::values::{self, Chances};
use crate::files::{Contiguity, Value, Weights, quoted};
use crate::leaves::Leaf;
use crate::units::{Ratio, metres_in};
use crate::{Engine, IntoTime, Time};
use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Arg, ArgMatches, Command, value_parser};
use std::path::Path;
use std::time::Duration;

const HEADINGS: [&str; 4] = ["Inputs", "Outputs", "Checkpoints", "Experiments"];

/// In the order of `--help`, in which those of a config file are applied too. Fails if the program's own are wrong.
pub(super) fn all(outline: &Outline) -> Result<Vec<Flag<'static>>, Failure> {
    let mut list = FlagList { flags: Vec::new(), heading: None, matches: None, folder: Path::new("") };
    declare(&mut list, outline, &mut Settings::default()).map_err(Failure::in_scenario)?;
    list.flags.sort_by_key(|flag| HEADINGS.iter().position(|&heading| flag.arg.get_help_heading() == Some(heading)));
    Ok(list.flags)
}

pub(super) fn command(outline: &Outline) -> Result<Command, Failure> {
    let program = std::env::args_os().next().and_then(|path| Some(Path::new(&path).file_stem()?.to_str()?.to_owned()));
    let command =
        Command::new(program.unwrap_or_else(|| outline.schema.name().to_lowercase())).about(outline.schema.spec.doc);
    let args = all(outline)?.into_iter().map(|flag| flag.arg);
    Ok(command.no_binary_name(true).args_override_self(true).args(args).after_help(help::model(outline)))
}

/// Lets `matches`, whose paths start at `folder`, override `settings`.
pub(super) fn apply(outline: &Outline, matches: &ArgMatches, folder: &Path, settings: &mut Settings) -> Outcome {
    declare(&mut FlagList { flags: Vec::new(), heading: None, matches: Some(matches), folder }, outline, settings)
}

/// Of several mistakes on a command line, the first in this order is reported.
fn declare(list: &mut FlagList<'_>, outline: &Outline, settings: &mut Settings) -> Outcome {
    let folder = list.folder;
    let dims = outline.schema.dims;
    let for_graphs = |arg: Arg| arg.hide(!outline.schema.is_graph());

    list.heading = Some("Inputs");
    let syntax = ["CELLS", "ROWSxCOLS", "…xROWSxCOLS"][dims.min(3) - 1];
    let flag = list.flag("size", "The shape, unless an input file sets it").array(Array::Joined("x"));
    flag.value(syntax, move |text: &str| size(text, dims), &mut settings.size);
    let flag =
        list.flag("init", "A field's starting values: .tif, .asc, .lcp, .npy, .csv, .xyz, .png or a Life pattern");
    flag.pairs("FIELD=FILE", |name, path| {
        let field = outline.field(name)?;
        if field.parse(path).is_ok() {
            return Err("this takes a file, not a value; the scenario's `init` gives all cells one".to_owned());
        }
        match settings.inputs.iter_mut().find(|input| input.field.index == field.index) {
            Some(input) => input.path = folder.join(path),
            None => settings.inputs.push(Input::new(field.clone(), folder.join(path))),
        }
        Ok(())
    })?;
    let flag = list.flag("band", "Which band of that file to read: its number from 1, or its name");
    flag.pairs("FIELD=BAND", |name, band| {
        let band = band.trim();
        if band.is_empty() || band.parse::<i128>().is_ok_and(|number| number < 1) {
            return Err("bands are numbered from 1, or go by their names".to_owned());
        }
        input(outline, settings, name)?.band = Some(band.to_owned());
        Ok(())
    })?;
    let flag = list.flag("nodata", "Stored values that stand for no data in that file, such as -9999");
    flag.array(Array::Listed).pairs("FIELD=VALUES", |name, values| {
        input(outline, settings, name)?.no_data = values.split(',').map(stored_number).collect::<Result<_, _>>()?;
        Ok(())
    })?;
    let flag = list.flag("unit", "The unit of that file's values, such as ft, in place of any that it declares");
    flag.pairs("FIELD=UNIT", |name, unit| {
        let input = input(outline, settings, name)?;
        check_unit(&input.field, unit)?;
        input.unit = Some(unit.trim().to_owned());
        Ok(())
    })?;
    let flag = list.flag("fill", "Read that file's no-data as this value; otherwise it masks the cell");
    flag.pairs("FIELD=VALUE", |name, value| {
        let input = input(outline, settings, name)?;
        input.fill = Some(input.field.parse(value)?);
        Ok(())
    })?;

    list.heading = None;
    // The file is read before any other flag is stored.
    list.flag("config", "A TOML file of settings, which flags override").file(&mut None);
    let mut fixed = Vec::new();
    let flag = list.flag("set", "A parameter; for a whole array, a file such as .csv or .npy");
    flag.names_may_repeat().pairs("NAME=VALUE", |name, value| {
        if let Some(array) = ArrayFile::new(&outline.params, name, folder.join(value)) {
            let first = &array.elements[0];
            if value.split(',').all(|part| part.trim().is_empty() || first.parse(part).is_ok()) {
                return Err(format!("an array takes a file; an element takes a value, as in `{}=…`", first.name));
            }
            settings.params.retain(|earlier| array.elements.iter().all(|element| element.index != earlier.0));
            settings.arrays.retain(|earlier| earlier.name != name);
            settings.arrays.push(array);
            return Ok(());
        }
        let param = outline.param(name)?;
        // What was asked for earlier, in a config file, gives way.
        settings.sweeps.retain(|earlier| earlier.0 != name);
        settings.draws.retain(|earlier| earlier.0 != name);
        settings.params.push((param.index, param.parse(value)?));
        fixed.push(name.to_owned());
        Ok(())
    })?;
    list.flag("until", "The end time; 0 writes the inputs out as they are").value("T", time, &mut settings.until);
    list.flag("seed", "The seed of the random numbers").value("N", value_parser!(u64), &mut settings.seed);
    let flag = list.flag("threads", "The most threads to use [default: one for each core]");
    settings.threads = flag.parse("N", value_parser!(u16).range(..=4096)).map_or(settings.threads, usize::from);
    let flag = list.flag("engine", "How to run the cells; results are the same");
    if let Some(engine) = flag.parse("ENGINE", PossibleValuesParser::new(["block", "modular"])) {
        settings.engine = if engine == "modular" { Engine::Modular } else { Engine::Block };
    }
    let flag = list.flag("partition", "On MPI, cut before these rows, such as 100,300, and deal the blocks in turn");
    flag.array(Array::Joined(",")).value("ROWS", rows, &mut settings.partition);
    list.flag("verify", "First run on both engines, and fail where they part").switch(&mut settings.verify);

    list.heading = Some("Experiments");
    let varied = |name: &str| {
        if fixed.iter().any(|other| other == name) {
            return Err(format!("`--set` gives `{name}` one value; leave out one of the two"));
        }
        outline.param(name)
    };
    list.flag("runs", "Run with this many seeds").value("N", value_parser!(u64).range(1..), &mut settings.runs);
    let flag = list.flag("sweep", "Run with each of a parameter's values: a,b,c or FROM..=TO:STEP");
    flag.array(Array::Listed).pairs("NAME=VALUES", |name, values| {
        values::list(varied(name)?, values)?;
        settings.sweeps.retain(|earlier| earlier.0 != name);
        settings.sweeps.push((name.to_owned(), values.to_owned()));
        Ok(())
    })?;
    let flag = list.flag("random", "Draw a parameter for each seed: a,b,c or LOW..HIGH");
    flag.array(Array::Listed).pairs("NAME=VALUES", |name, values| {
        Chances::parse(varied(name)?, values)?;
        settings.draws.retain(|earlier| earlier.0 != name);
        settings.draws.push((name.to_owned(), values.to_owned()));
        Ok(())
    })?;
    let flag = list.flag("mean", "A map of each cell's mean over the runs");
    settings.maps.retain(|(measure, _)| measure.is_probability() || !flag.is_given());
    flag.names_may_repeat().pairs("FIELD=FILE", |name, path| {
        settings.maps.push((Measure::mean(outline, name)?, folder.join(path)));
        Ok(())
    })?;
    let help = "A map of how often a test holds: FIELD (true or finite), FIELD:VALUE, 'FIELD<X' or 'FIELD>X'";
    let flag = list.flag("probability", help);
    settings.maps.retain(|(measure, _)| !measure.is_probability() || !flag.is_given());
    flag.names_may_repeat().pairs("TEST=FILE", |test, path| {
        settings.maps.push((Measure::probability(outline, test)?, folder.join(path)));
        Ok(())
    })?;

    list.heading = Some("Outputs");
    let mut outputs = |flag: &mut Flag<'_>, span| {
        settings.outputs.retain(|output| output.span != span || !flag.is_given());
        flag.array(Array::Repeated).each("[FIELD=]FILE", |text| {
            let output = Output::parse(outline, span, text)?;
            settings.outputs.push(Output { path: folder.join(&output.path), ..output });
            Ok(())
        })
    };
    outputs(list.flag("out", "A field or the whole run; the extension picks the format"), Span::End)?;
    let flag = list.flag("history", "A space-time diagram: a raster or .png with a row for each frame");
    outputs(flag.with(|arg| arg.hide(dims > 1)), Span::History)?;
    let help = "A field at each interval: one .tif or .npy, or files with their number in place of {}";
    outputs(list.flag("snapshots", help), Span::Snapshots)?;
    let flag = list.flag("out-links", "A CSV table of the links at the end: `from`, `to` and `weight`");
    flag.with(for_graphs).file(&mut settings.out_links);
    if flag.is_given() && !outline.schema.is_graph() {
        return Err("`--out-links` needs a model with `neighbors = graph`".to_owned());
    }
    let help = "Score the end against an observed raster; the field may have a test, as in `--probability`";
    list.flag("compare", help).pairs("FIELD=FILE", |test, path| {
        settings.comparisons.retain(|(earlier, _)| earlier.title != test);
        settings.comparisons.push((Measure::comparison(outline, test)?, folder.join(path)));
        Ok(())
    })?;
    let flag = list.flag("out-compare", "A .png or a raster of its hits, misses and false alarms");
    settings.out_compare.retain(|_| !flag.is_given());
    flag.array(Array::Repeated).each("[FIELD=]FILE", |text| {
        let (test, path) = match measure::split(text).filter(|(test, _)| !test.contains(['/', '\\'])) {
            Some((test, path)) => (Some(test.trim().to_owned()), folder.join(path)),
            None => (None, folder.join(text)),
        };
        if ["gif", "html", "htm"].iter().any(|extension| has_extension(&path, extension)) {
            return Err("a comparison has one frame; name it .png".to_owned());
        }
        settings.out_compare.push((test, path));
        Ok(())
    })?;
    let flag = list.flag("infinity-as-nodata", "Write infinite values in rasters as no-data, which suits a GIS");
    flag.switch(&mut settings.infinity_as_nodata);
    list.flag("serve", "Show the run live in a browser, with pause and step [default: any free port]")
        .with(|arg| arg.num_args(0..=1).default_missing_value("0"))
        .value("PORT", value_parser!(u16), &mut settings.serve);
    list.flag("stats", "A CSV table of counts and totals, by time or by run").file(&mut settings.stats);
    let help = "A CSV table of points to watch: `name`, and `x` and `y` or a place as in events";
    list.flag("gauges", help).file(&mut settings.gauges);
    list.flag("out-gauges", "A CSV table of their fields at each interval").file(&mut settings.out_gauges);
    list.flag("every", "The interval between frames and rows of statistics").value("T", interval, &mut settings.every);
    list.flag("log", "A CSV table of every change").file(&mut settings.log);
    list.flag("cadmium-log", "The same, as Cadmium writes it").file(&mut settings.cadmium_log);
    list.flag("json", "Print the summary as one JSON object").switch(&mut settings.json);

    list.heading = Some("Checkpoints");
    let flag = list.flag("checkpoint", "Save the run or experiment now and then, at its end, and on Ctrl-C or SIGTERM");
    flag.file(&mut settings.checkpoint);
    let flag = list.flag("checkpoint-every", "The time on the clock between saves [default: 1, doubling up to 300]");
    flag.value("SECONDS", seconds, &mut settings.checkpoint_every);
    list.flag("resume", "Go on from a checkpoint; that of one run needs no input files").file(&mut settings.resume);

    list.heading = Some("Inputs");
    let flag = list.flag("cells", "A CSV table of cells (`cell`, then any fields), or polygons in GeoJSON");
    flag.with(for_graphs).file(&mut settings.cells);
    let flag = list.flag("neighbors", "Polygons that share a border (rook, the default), or a point (queen)");
    if let Some(rule) = flag.with(for_graphs).parse("RULE", PossibleValuesParser::new(["rook", "queen"])) {
        settings.contiguity = Some(if rule == "queen" { Contiguity::Queen } else { Contiguity::Rook });
    }
    let help = "Their links weigh 1 (the default), or their border's length in the file's unit or in metres";
    let parser = PossibleValuesParser::new([
        PossibleValue::new("equal"),
        PossibleValue::new("length"),
        PossibleValue::new("metres").alias("meters"),
    ]);
    if let Some(weights) = list.flag("weights", help).with(for_graphs).parse("WEIGHTS", parser) {
        settings.weights = Some(match weights.as_str() {
            "equal" => Weights::Equal,
            "length" => Weights::Length,
            _ => Weights::Metres,
        });
    }
    let flag = list.flag("links", "A CSV table of links: `from`, `to` and perhaps `weight`");
    flag.with(for_graphs).file(&mut settings.links);
    list.flag("mutual", "Each of those links goes both ways").with(for_graphs).switch(&mut settings.mutual);
    let flag = list.flag("events", "A CSV table of inputs: `time`, the cell or a point on the map, then the value");
    flag.with(|arg| arg.hide(!outline.schema.spec.has_input)).file(&mut settings.events);
    if flag.is_given() && !outline.schema.spec.has_input {
        return Err("`--events` needs a model with `input = …`".to_owned());
    }
    let help = "A CSV table over time: `time`, then parameters, or raster files for constant fields";
    list.flag("series", help).file(&mut settings.series);
    list.flag("cadmium", "A scenario in Cadmium's JSON").file(&mut settings.cadmium);

    list.heading = None;
    outline.flags.iter().try_for_each(|flag| flag.declare(list, &mut settings.own))
}

fn size(text: &str, dims: usize) -> Result<Vec<usize>, String> {
    let sides: Option<Vec<usize>> =
        text.split(['x', 'X', '×']).map(|side| side.trim().parse().ok().filter(|&side| side > 0)).collect();
    let sides = sides.filter(|sides| sides.len() == dims);
    sides.ok_or_else(|| format!("this model needs a size like {}", vec!["64"; dims].join("x")))
}

fn interval(text: &str) -> Result<Time, String> {
    Some(time(text)?).filter(|&time| time > Time::ZERO).ok_or("an interval must be positive".to_owned())
}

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

fn stored_number(text: &str) -> Result<Value<'static>, String> {
    let text = text.trim();
    let number = text.parse().map(Value::Integer).or_else(|_| text.parse().map(Value::Float));
    number.map_err(|_| format!("{} is not a number", quoted(text)))
}

fn check_unit(field: &Leaf, unit: &str) -> Result<(), String> {
    let name = &field.name;
    match field.quantity.unit {
        "" => Err(format!("`{name}` declares no unit to convert to")),
        own if Ratio::between(unit, own).is_none() => {
            let examples = if metres_in(own).is_some() { "; lengths are such as m, dm, cm, ft and us-ft" } else { "" };
            Err(format!("{} cannot be converted to {own}, the unit of `{name}`{examples}", quoted(unit)))
        }
        _ => Ok(()),
    }
}

fn input<'a>(outline: &Outline, settings: &'a mut Settings, name: &str) -> Result<&'a mut Input, String> {
    let index = outline.field(name)?.index;
    settings
        .inputs
        .iter_mut()
        .find(|input| input.field.index == index)
        .ok_or_else(|| format!("there is no `--init {name}=FILE` for it"))
}
