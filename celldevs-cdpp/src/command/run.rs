//! Runs a model as the flags say, and writes its results.

use super::drawing::Format;
use super::flags::{self, drawings, get, path};
use super::recorders::{self, Recorders};
use super::sink::{Folder, is_stream};
use crate::diagnostic::{Diagnostic, Error, Result};
use crate::{Loader, Simulation};
use celldevs::{Ranks, Time};
use celldevs_core::ranks::{Pooling, Transport};
use clap::ArgMatches;
use std::collections::BTreeSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{self, Path};

pub(super) struct Ending {
    /// That of the last event.
    pub time: Time,
    pub ranks: Option<Ranks>,
}

/// If the loader has ranks, all of them must call this. Only rank 0 writes, and only its result counts.
pub(super) fn run(
    loader: Loader,
    matches: &ArgMatches,
    folder: &Folder,
    warn: &mut dyn FnMut(Diagnostic),
    is_interrupted: &dyn Fn() -> bool,
) -> Result<Ending, Error> {
    let mut loader = flags::for_running(loader, matches);
    let (world, stop) = (loader.settings.world, get(matches, "stop").unwrap_or(Time::INFINITY));
    // A row of statistics needs every cell, as a frame does.
    let has_statistics = matches.contains_id("stats");
    let is_animated = has_statistics || drawings(matches).any(|drawing| !matches!(drawing.format, Format::Png));
    let every = get(matches, "every").filter(|_| is_animated);
    // Where each instant may be a frame, rank 0 follows the changes. Otherwise it fetches each frame whole.
    loader.settings.lists_publications |= world.is_some() && is_animated && every.is_none();
    let prepared = match world {
        Some(world) if world.rank() > 0 => loader.load(flags::model(matches)).map(|loaded| (loaded, Vec::new())),
        _ => prepare(&loader, matches, folder, warn),
    };
    world.map_or(Ok(()), |world| agree(world, prepared.as_ref().map(|(simulation, _)| simulation)))?;
    let (mut simulation, mut recorders) = prepared?;
    if let Some(world) = world {
        simulation = simulation.distribute(world)?;
    }

    let is_drawn = has_statistics || drawings(matches).next().is_some();
    let mut written = Ok(());
    let result = loop {
        let result = simulation.advance_toward(if is_animated { Time::ZERO } else { stop });
        let is_stopped = is_interrupted() || written.is_err();
        let goes_on = !world.map_or(is_stopped, |world| world.any(is_stopped)) && result.is_ok();
        let next = Some(simulation.next_time()).filter(|&next| next <= stop && goes_on).unwrap_or(Time::INFINITY);
        let has_frame = |every| !recorders::frames(every, simulation.time(), next).is_empty();
        if is_drawn && (!next.is_finite() || every.is_some_and(has_frame)) {
            simulation.gather();
        }
        let outputs = simulation.take_outputs();
        // After a failure to write, one more advance is made only to tell the other ranks.
        written = written.and_then(|()| {
            simulation.take_warnings().into_iter().for_each(&mut *warn);
            recorders.iter_mut().try_for_each(|recorder| recorder.record(&simulation, &outputs, next))
        });
        if !next.is_finite() {
            break result;
        }
    };
    let ranks = simulation.ranks();
    written?;
    recorders.into_iter().try_for_each(|recorder| recorder.finish(&simulation))?;
    result.map(|_| Ending { time: simulation.time(), ranks })
}

fn prepare<'a>(
    loader: &Loader,
    matches: &ArgMatches,
    folder: &'a Folder,
    warn: &mut dyn FnMut(Diagnostic),
) -> Result<(Simulation, Recorders<'a>), Error> {
    let model = flags::model(matches);
    refuse_clashes(matches)?;
    if let Some(path) = path(matches, "expanded") {
        let mut sink = folder.create(path)?;
        sink.line(format_args!("{}", loader.expand(model)?.text))?;
        sink.commit()?;
    }
    let mut simulation = loader.load(model)?;
    simulation.take_warnings().into_iter().for_each(&mut *warn);
    let recorders = recorders::open(loader, &simulation, matches, folder, warn)?;
    Ok((simulation, recorders))
}

/// Fails on every rank unless all have loaded one model. Each has read the files of its own machine.
fn agree(world: &dyn Transport, loaded: Result<&Simulation, &Error>) -> Result<(), Error> {
    let digest = loaded.map_or(0, |loaded| BuildHasherDefault::<DefaultHasher>::new().hash_one(&loaded.text.text));
    let mut numbers = [if loaded.is_ok() { u64::MAX } else { world.rank() as u64 }, digest, !digest];
    world.least(&mut numbers);
    match numbers {
        [u64::MAX, least, most] if least == !most => Ok(()),
        [u64::MAX, ..] => Err(Diagnostic::new("the ranks have read different models; give each the same files").into()),
        [rank, ..] => {
            let own = loaded.err().filter(|_| rank == world.rank() as u64);
            let mut errors = own.map(|error| error.0.clone()).unwrap_or_default();
            world.share(&mut errors, &[rank as usize]);
            let place = |error: Diagnostic| if rank == 0 { error } else { error.note(format_args!("on rank {rank}")) };
            Err(Error(errors.into_iter().map(place).collect()))
        }
    }
}

/// No result may replace an input, or another result.
fn refuse_clashes(matches: &ArgMatches) -> Result<()> {
    let whole = |path: &Path| path.canonicalize().or_else(|_| path::absolute(path)).unwrap_or_else(|_| path.to_owned());
    let inputs = ["events", "partition", "palette"]
        .into_iter()
        .filter_map(|name| path(matches, name))
        .chain([flags::model(matches)]);
    let mut taken: BTreeSet<_> = inputs.map(whole).collect();
    let results =
        ["output", "log", "expanded", "trace", "changes", "stats"].into_iter().filter_map(|name| path(matches, name));
    let mut results = results.chain(drawings(matches).map(|drawing| &*drawing.path));
    match results.find(|path| !is_stream(path) && !taken.insert(whole(path))) {
        Some(path) => Err(Diagnostic::new(format_args!("{} is named twice, and would be overwritten", path.display()))),
        None => Ok(()),
    }
}
