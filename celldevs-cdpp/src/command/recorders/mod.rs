//! The writers of results, one for each kind of file. None changes the run.

mod changes;
mod log;
mod outputs;
mod pictures;
mod statistics;
mod trace;

pub(super) use pictures::frames;

use super::flags::{self, drawings, get, path};
use super::palette::Palette;
use super::sink::Folder;
use crate::diagnostic::{Diagnostic, Result};
use crate::{Loader, Output, Simulation};
use celldevs::Time;
use changes::Changes;
use clap::ArgMatches;
use log::Log;
use outputs::Outputs;
use pictures::Picture;
use statistics::Statistics;
use trace::Trace;

pub(super) trait Recorder {
    /// Called as soon as an advance is done, since a run in real time then waits before it can [`record`](Self::record).
    fn announce(&mut self, _outputs: &[Output]) -> Result<()> {
        Ok(())
    }

    /// Called after each advance, with the values that left `[top]` in it. Nothing more changes before `next`, which
    /// is infinite at the end of the run.
    fn record(&mut self, simulation: &Simulation, outputs: &[Output], next: Time) -> Result<()>;

    /// Also called after a failed run, whose files show how it got there.
    fn finish(self: Box<Self>, simulation: &Simulation) -> Result<()>;
}

pub(super) type Recorders<'a> = Vec<Box<dyn Recorder + 'a>>;

/// Those that the flags ask for. A file that cannot be made is an error now, before the run.
pub(super) fn open<'a>(
    loader: &Loader,
    simulation: &Simulation,
    matches: &ArgMatches,
    folder: &'a Folder,
    warn: &mut dyn FnMut(Diagnostic),
) -> Result<Recorders<'a>> {
    let (mut all, padding) = (Recorders::new(), get(matches, "format").unwrap_or_default());
    let sink = |name| path(matches, name).map(|path| folder.create(path)).transpose();
    if let Some(sink) = sink("output")? {
        all.push(Box::new(Outputs { sink, padding, is_live: matches.contains_id("real-time") }));
    }
    if let Some(path) = path(matches, "log") {
        let types: String = get(matches, "log-types").unwrap_or_default();
        all.push(Box::new(Log::new(simulation, folder, path, &types, padding)?));
    }
    if let Some(sink) = sink("changes")? {
        let changes = Changes::new(sink)?;
        all.push(Box::new(if matches.contains_id("resume") { changes.continuing(simulation) } else { changes }));
    }
    if let Some(sink) = sink("trace")? {
        all.push(Box::new(Trace::new(sink)));
    }
    if let Some(path) = path(matches, "stats") {
        all.push(Box::new(Statistics::new(simulation, path, get(matches, "every"))?));
    }
    if drawings(matches).next().is_some() {
        let model = flags::model(matches);
        let palette = match path(matches, "palette") {
            Some(path) => Some(Palette::read(&loader.open(path, model)?)?),
            // A file that nobody asked for must not stop the run.
            None => Palette::beside(loader, model).map_err(|error| warn(error.into_warning())).unwrap_or(None),
        };
        for drawing in drawings(matches) {
            for (space, port, path) in drawing.targets(simulation)? {
                let (sink, every) = (folder.create(&path)?, get(matches, "every"));
                all.push(Box::new(Picture::new(space, port, drawing.format, palette.clone(), every, sink)));
            }
        }
    }
    Ok(all)
}
