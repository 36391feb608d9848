//! Runs a model as the flags say, and writes its results.

use super::checkpoint::{Checkpoint, Start};
use super::drawing::Format;
use super::flags::{self, drawings, get, path, timelines};
use super::real_time::{MissedDeadlines, RealTime};
use super::recorders::{self, Recorders};
use super::sink::{Folder, is_stream};
use crate::Loader;
use crate::diagnostic::{Diagnostic, Error, Result};
use celldevs::{Ranks, Time};
use celldevs_core::ranks::{Pooling, Transport};
use clap::ArgMatches;
use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hasher};
use std::mem;
use std::path::{self, Path};

pub(super) struct Ending {
    /// That of the last event.
    pub time: Time,
    pub ranks: Option<Ranks>,
    /// `None` unless the run was in real time.
    pub missed: Option<MissedDeadlines>,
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
    let world = loader.settings.world;
    if matches.contains_id("real-time") && loader.settings.ranks() > 1 {
        return Err(Diagnostic::new("several ranks cannot run in real time, since their clocks differ").into());
    }
    // A row of statistics needs every cell, as a frame does.
    let has_statistics = matches.contains_id("stats");
    let is_animated = has_statistics || drawings(matches).any(|drawing| !matches!(drawing.format, Format::Png));
    let every = get(matches, "every").filter(|_| is_animated);
    // Where each instant may be a frame, rank 0 follows the changes. Otherwise it fetches each frame whole.
    loader.settings.lists_publications |= world.is_some() && is_animated && every.is_none();
    let mut hasher = DefaultHasher::new();
    let prepared = match world {
        Some(world) if world.rank() > 0 => {
            Start::load(&mut loader, matches, &mut hasher).map(|start| (start, Vec::new()))
        }
        _ => prepare(&mut loader, matches, &mut hasher, folder, warn),
    };
    world.map_or(Ok(()), |world| agree(world, prepared.as_ref().map(|_| hasher.finish())))?;
    let (Start { mut simulation, stop }, mut recorders) = prepared?;
    if let Some(world) = world {
        simulation = simulation.distribute(world)?;
    }

    let checkpoint = path(matches, "checkpoint");
    let is_drawn = has_statistics || drawings(matches).next().is_some();
    let mut written = Ok(());
    let mut real_time = RealTime::start(&simulation, matches)?;
    // The recorders of a resumed run first see its saved instant, where animations start. Nor may a first event run
    // that is past the stop time, or not yet due by the clock.
    let latest_start = if real_time.is_some() { simulation.time() } else { stop };
    let mut stays = matches.contains_id("resume") || simulation.next_time() > latest_start;
    let result = loop {
        let result = match mem::take(&mut stays) {
            true => Ok(None),
            false => simulation.advance_toward(if is_animated || real_time.is_some() { Time::ZERO } else { stop }),
        };
        let outputs = simulation.take_outputs();
        written = written.and_then(|()| {
            simulation.take_warnings().into_iter().for_each(&mut *warn);
            recorders.iter_mut().try_for_each(|recorder| recorder.announce(&outputs))
        });
        if let (Some(real_time), Ok(instant), Ok(())) = (&mut real_time, &result, &written) {
            instant.inspect(|&time| real_time.judge(time, warn));
            real_time.wait(&mut simulation, stop, warn, is_interrupted);
        }
        let may_stop = checkpoint.is_none() || simulation.is_level();
        let is_stopped = (is_interrupted() && may_stop) || written.is_err();
        let goes_on = !world.map_or(is_stopped, |world| world.any(is_stopped)) && result.is_ok();
        let next = Some(simulation.next_time()).filter(|&next| next <= stop && goes_on).unwrap_or(Time::INFINITY);
        let has_frame = |every| !recorders::frames(every, simulation.time(), next).is_empty();
        if is_drawn && (!next.is_finite() || every.is_some_and(has_frame)) {
            simulation.gather();
        }
        // After a failure to write, one more advance is made only to tell the other ranks.
        written = written
            .and_then(|()| recorders.iter_mut().try_for_each(|recorder| recorder.record(&simulation, &outputs, next)));
        if !next.is_finite() {
            break result;
        }
    };
    let ranks = simulation.ranks();
    let traces = Vec::from_iter(timelines(matches).map(|timeline| simulation.timeline(&timeline.model)));
    let saved = checkpoint.filter(|_| result.is_ok()).map(|_| Checkpoint::of(&mut simulation, &loader.settings, stop));
    written?;
    recorders.into_iter().try_for_each(|recorder| recorder.finish(&simulation))?;
    if world.is_none_or(|world| world.rank() == 0) {
        timelines(matches).zip(&traces).try_for_each(|(timeline, trace)| timeline.write(trace))?;
    }
    // It comes last, so that no checkpoint is ahead of the results on the disk.
    if let Some((saved, path)) = saved.transpose()?.flatten().zip(checkpoint) {
        saved.write(path)?;
    }
    result.map(|_| Ending { time: simulation.time(), ranks, missed: real_time.map(|real_time| real_time.missed) })
}

fn prepare<'a>(
    loader: &mut Loader,
    matches: &ArgMatches,
    hasher: &mut DefaultHasher,
    folder: &'a Folder,
    warn: &mut dyn FnMut(Diagnostic),
) -> Result<(Start, Recorders<'a>), Error> {
    let model = flags::model(matches);
    refuse_clashes(matches)?;
    if let Some(path) = path(matches, "expanded") {
        let mut sink = folder.create(path)?;
        sink.line(format_args!("{}", loader.expand(model)?.text))?;
        sink.commit()?;
    }
    let mut start = Start::load(loader, matches, hasher)?;
    start.simulation.take_warnings().into_iter().for_each(&mut *warn);
    if let Some(path) = path(matches, "checkpoint") {
        Checkpoint::check(&mut start.simulation, path)?;
    }
    timelines(matches).try_for_each(|timeline| timeline.check(&start.simulation))?;
    let recorders = recorders::open(loader, &start.simulation, matches, folder, warn)?;
    Ok((start, recorders))
}

/// Fails on every rank unless all have loaded files with one digest. Each has read those of its own machine.
fn agree(world: &dyn Transport, loaded: Result<u64, &Error>) -> Result<(), Error> {
    let digest = loaded.unwrap_or(0);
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

/// No result may replace an input, or another result. Only a checkpoint may replace the one that was resumed.
fn refuse_clashes(matches: &ArgMatches) -> Result<()> {
    let whole = |path: &Path| path.canonicalize().or_else(|_| path::absolute(path)).unwrap_or_else(|_| path.to_owned());
    let inputs = ["events", "partition", "palette"]
        .into_iter()
        .filter_map(|name| path(matches, name))
        .chain([flags::model(matches)]);
    let mut taken: BTreeSet<_> = inputs.map(whole).collect();
    let saved = path(matches, "checkpoint").map(whole);
    taken.extend(path(matches, "resume").map(whole).filter(|resumed| Some(resumed) != saved.as_ref()));
    let results = ["checkpoint", "output", "log", "expanded", "trace", "changes", "stats"]
        .into_iter()
        .filter_map(|name| path(matches, name));
    let results = results.chain(drawings(matches).map(|drawing| &*drawing.path));
    let mut results = results.chain(timelines(matches).map(|timeline| &*timeline.path));
    match results.find(|path| !is_stream(path) && !taken.insert(whole(path))) {
        Some(path) => Err(Diagnostic::new(format_args!("{} is named twice, and would be overwritten", path.display()))),
        None => Ok(()),
    }
}
