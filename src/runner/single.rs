//! One run, with its frames, statistics and logs.

use super::failure::Failure;
use super::interrupts::catch_interrupts;
use super::log::Log;
use super::outputs::Outputs;
use super::pages::Pages;
use super::progress::Bar;
use super::ranks::warn_if_idle;
use super::saver::Saver;
use super::setup::{Setup, USUAL_COUNT};
use super::statistics::{Statistics, StatisticsFile};
use super::summary::{Outcome, Summary};
use crate::viewer::Server;
use crate::{Error, Time};
use celldevs_core::untyped::{AnySpace, Change, Observers, SpaceView};
use std::time::{Duration, Instant};

/// What is taken down at each interval.
struct Recorder<'a> {
    outputs: Outputs<'a>,
    pages: Pages<'a>,
    stats: Option<StatisticsFile>,
    last_row: Option<Time>,
    /// The time of a frame that was added as the last.
    last_frame: Option<Time>,
    spent: Duration,
}

impl Recorder<'_> {
    fn has_interval(&self) -> bool {
        self.outputs.wants_frames() || self.pages.wants_frames() || self.stats.is_some()
    }

    fn look(&mut self, space: &dyn SpaceView, is_last: bool) {
        let (clock, now) = (Instant::now(), Some(space.time()));
        if self.last_frame != now {
            self.outputs.add_frame(&space, space.time(), is_last);
            self.pages.add_frame(space, is_last);
        }
        if self.last_row != now {
            self.outputs.add_row(&space, space.time());
            self.stats.iter_mut().for_each(|stats| stats.add(&Statistics::of_view(space)));
        }
        (self.last_row, self.last_frame) = (now, now.filter(|_| is_last));
        self.spent += clock.elapsed();
    }
}

/// Also gives the server of a live page, which outlasts the run.
pub(super) fn run(setup: &Setup<'_>) -> Result<(Summary, Option<Server>), Failure> {
    let &Setup { scenario, settings, ref layout, end, .. } = setup;
    let mut run = setup.new_run();
    let mut build = || setup.build(&mut run, &[], setup.seed, settings.threads);
    let mut space = build()?;
    warn_if_idle(space.ranks().as_ref());
    let outputs = Outputs::plan(setup, &settings.outputs, &*space)?;
    let mut saver = Saver::new(setup)?;
    catch_interrupts();
    let stats = settings.stats.as_ref().map(StatisticsFile::create).transpose()?;
    let log = settings.log.as_ref().map(|path| Log::create(path, layout));
    let cadmium_log = settings.cadmium_log.as_ref().map(|path| Log::create_cadmium(path, layout, &*space));
    let mut logs = log.into_iter().chain(cadmium_log).collect::<Result<Vec<_>, _>>()?;
    let pages = Pages::plan(setup, &*space)?;
    let mut recorder = Recorder { outputs, pages, stats, last_row: None, last_frame: None, spent: Duration::ZERO };

    let mut expected_end = end;
    if recorder.has_interval() && settings.every.is_none() && !end.is_finite() {
        // Frames can be spaced evenly only once the length of the run is known.
        follow(Bar::of_time(end, &scenario.time_unit), &mut *space, &mut saver, &mut |space| {
            space.run_until(end, Observers::default())
        })?;
        expected_end = space.time();
        drop(space);
        space = build()?;
    }
    let interval = settings.every.unwrap_or_else(|| frame_interval(expected_end, setup.outline.schema.spec.step));
    if settings.resume.is_some() && space.time() > Time::ZERO && space.time() < expected_end && recorder.has_interval()
    {
        recorder.look(&*space, false);
    }
    let aside = |recorder: &Recorder<'_>, saver: &Option<Saver<'_>>| {
        recorder.spent + saver.as_ref().map_or(Duration::ZERO, |saver| saver.spent)
    };
    let (clock, aside_before) = (Instant::now(), aside(&recorder, &saver));
    if end > Time::ZERO {
        follow(Bar::of_time(expected_end, &scenario.time_unit), &mut *space, &mut saver, &mut |space| {
            // A full disk ends the run at its next pause.
            let mut sheets = logs.iter().map(|log| &log.sheet).chain(recorder.stats.iter().map(|stats| &stats.sheet));
            sheets.try_for_each(|sheet| sheet.check())?;
            recorder.outputs.check()?;
            let has_interval = recorder.has_interval();
            let has_logs = !logs.is_empty();
            let mut look = |space: &dyn AnySpace| {
                recorder.look(space, space.time() == expected_end || !space.next_time().is_finite());
            };
            let mut log_change = |change: Change<'_>| {
                for log in &mut logs {
                    log.add(change);
                }
            };
            let mut observers = Observers::default();
            if has_interval {
                observers.every = Some((interval, &mut look));
            }
            if has_logs {
                observers.on_change = Some(&mut log_change);
            }
            space.run_until(end, observers)
        })?;
    }
    let spent = clock.elapsed().saturating_sub(aside(&recorder, &saver) - aside_before);
    saver.as_mut().map(|saver| saver.save(&*space)).transpose()?;
    setup.conclude(&*space, &mut run)?;
    recorder.look(&*space, true);
    recorder.stats.map(StatisticsFile::finish).transpose()?;
    logs.into_iter().try_for_each(|log| log.finish(&*space))?;
    let cells: &dyn SpaceView = &*space;
    recorder.outputs.write(&cells, &recorder.outputs.caption(space.time()))?;
    let outcome =
        Outcome::Run { engine: space.describe(), statistics: Statistics::of_view(cells), ranks: space.ranks() };
    Ok((Summary::new(setup, spent, outcome, run.notes), recorder.pages.finish()?))
}

/// Calls `run` until it is done, and saves the space now and then, and if the run is interrupted.
fn follow(
    bar: Bar<'_>,
    space: &mut dyn AnySpace,
    saver: &mut Option<Saver<'_>>,
    run: &mut dyn FnMut(&mut dyn AnySpace) -> Result<(), Error>,
) -> Result<(), Failure> {
    let outcome = bar.follow(space.canceller(), &mut || {
        saver.as_mut().map(|saver| saver.save_if_due(space)).transpose()?;
        run(space)
    });
    if let (Err(Failure::Interrupted), Some(saver)) = (&outcome, saver) {
        saver.save(space)?;
        return Err(Failure::Suspended(format!(
            "interrupted at {}; go on with `--resume {}`",
            space.time(),
            saver.path.display()
        )));
    }
    outcome
}

/// A whole number of steps, or else a time with two significant digits.
fn frame_interval(end: Time, step: Option<Time>) -> Time {
    let ticks = (end.ticks() / USUAL_COUNT).max(1);
    let grain = step.map_or(10_u64.pow(ticks.ilog10().saturating_sub(1)), Time::ticks);
    Time::from_ticks(ticks.div_ceil(grain).saturating_mul(grain))
}
