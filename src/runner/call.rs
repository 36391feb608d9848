//! From arguments to settings.

use super::checks::Response;
use super::failure::Failure;
use super::outline::Outline;
use super::scenario::Scenario;
use super::settings::{Output, Settings, Span};
use super::{config, flags};
use crate::Time;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// The folder in which the program was called, and its arguments. This is part of an experiment's checkpoint.
pub(super) type SavedCall = (String, Vec<String>);

pub(super) fn saved(arguments: &[OsString]) -> SavedCall {
    let folder = std::env::current_dir().unwrap_or_default().display().to_string();
    (folder, arguments.iter().map(|argument| argument.to_string_lossy().into_owned()).collect())
}

/// Lets `arguments`, whose paths start at `folder`, override `settings`.
fn apply(outline: &Outline, folder: &Path, arguments: &[OsString], settings: &mut Settings) -> Result<(), Failure> {
    let flags = flags::command(outline)?.try_get_matches_from(arguments).map_err(Failure::Flags)?;
    if let Some(path) = flags.get_one::<PathBuf>("config") {
        config::apply(outline, &folder.join(path), settings)?;
    }
    flags::apply(outline, &flags, folder, settings).map_err(Failure::Call)
}

/// What `arguments` ask for, in an experiment that `earlier` calls have begun.
pub(super) fn read(outline: &Outline, earlier: &[SavedCall], arguments: &[OsString]) -> Result<Settings, Failure> {
    let mut settings = Settings::default();
    for (folder, arguments) in earlier {
        // If a config file has gone, these arguments may still say all that it did.
        _ = apply(outline, folder.as_ref(), &Vec::from_iter(arguments.iter().map(OsString::from)), &mut settings);
        settings = settings.of_experiment();
    }
    apply(outline, "".as_ref(), arguments, &mut settings)?;
    Ok(settings)
}

/// Puts their values before the single elements that have been set since.
fn read_arrays(settings: &mut Settings) -> Result<(), Failure> {
    let response = Response::of(settings, settings.until.unwrap_or(Time::INFINITY));
    let patches = settings.arrays.iter().map(|array| array.read(response)).collect::<Result<Vec<_>, _>>()?;
    settings.params.splice(..0, patches.concat());
    Ok(())
}

/// Checks them, and adds what the scenario says where they are silent.
pub(super) fn complete(settings: &mut Settings, scenario: &Scenario, outline: &Outline) -> Result<(), Failure> {
    read_arrays(settings)?;
    if settings.is_experiment() {
        if settings.stats.is_none() && (settings.maps.is_empty() || !settings.comparisons.is_empty()) {
            settings.stats = Some("runs.csv".into());
        }
        // Here an interval adds rows, which only the flag asks for.
        return settings.check().map_err(Failure::Call);
    }
    if settings.written().next().is_none() && settings.serve.is_none() && !settings.verify {
        let outputs = scenario.outputs.iter().map(|(span, text)| Output::parse(outline, *span, text));
        settings.outputs = outputs.collect::<Result<_, _>>().map_err(Failure::in_scenario)?;
        settings.stats.clone_from(&scenario.stats);
    }
    settings.check().map_err(Failure::Call)?;
    if settings.every.is_none() {
        settings.every = scenario.every.transpose().map_err(Failure::in_scenario)?;
        let has_history = settings.outputs.iter().any(|output| output.span == Span::History);
        settings.every = settings.every.or(outline.schema.spec.fixed_step().filter(|_| has_history));
        if settings.every == Some(Time::ZERO) {
            return Err(Failure::in_scenario("an interval must be positive"));
        }
    }
    Ok(())
}

impl Settings {
    /// Those that say which runs there are. What is written, and how it is run, is for each call to say.
    fn of_experiment(self) -> Self {
        let Self { size, inputs, cells, links, mutual, cadmium, events, params, until, every, seed, .. } = self;
        let Self { series, comparisons, arrays, own, contiguity, weights, sweeps, draws, runs, .. } = self;
        let runs = runs.or(Some(1));
        let defaults = Self::default();
        Self {
            size,
            inputs,
            cells,
            links,
            mutual,
            cadmium,
            events,
            series,
            comparisons,
            arrays,
            own,
            contiguity,
            weights,
            params,
            until,
            every,
            seed,
            sweeps,
            draws,
            runs,
            ..defaults
        }
    }
}
