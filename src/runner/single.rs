//! One run, from its space to its summary.

use super::census::Census;
use super::failure::Failure;
use super::interrupts::catch_interrupts;
use super::intervals::check_reach;
use super::progress::Bar;
use super::ranks::warn_if_idle;
use super::records::Records;
use super::resume;
use super::saver::Saver;
use super::scores::Scores;
use super::setup::Setup;
use super::summary::{Ending, Outcome, Summary, Timing, is_listed};
use super::written::Written;
use crate::Time;
use celldevs_core::untyped::AnySpace;
use std::path::Path;
use std::time::Instant;

pub(super) fn run(setup: &Setup<'_>) -> Result<Ending, Failure> {
    let settings = setup.settings;
    let reading = Instant::now();
    let mut run = setup.new_run();
    let mut space = setup.build(settings.engine, &mut run)?;
    let space = &mut *space;
    warn_if_idle(space.ranks().as_ref());
    let mut saver = Saver::new(settings)?;
    let reading = reading.elapsed();

    let start = Instant::now();
    catch_interrupts();
    let mut records = Records::plan(setup, space)?;
    if settings.resume.is_some() && space.time() > Time::ZERO && space.time() < setup.end && records.looks.are_wanted()
    {
        records.start_resumed(space);
    }
    let before = start.elapsed() - records.spent();
    let outcome = if setup.end > Time::ZERO { follow(setup, space, &mut records, &mut saver) } else { Ok(()) };
    let running = start.elapsed().saturating_sub(before + records.spent() + saver.spent);
    let is_interrupted = matches!(outcome, Err(Failure::Interrupted));
    if !is_interrupted {
        outcome?;
    }

    let mut written = Written::default();
    if let Some(path) = saver.path {
        written.note(path, saver.save(&mut |path| resume::save(setup, space, records.save(path)?, path)));
    }
    let statistics = match records.looks.tables.iter_mut().find_map(|table| table.statistics(space)) {
        Some(statistics) => statistics,
        None => Census::once(space, setup.outline.fields.iter().filter(|field| is_listed(field)).cloned().collect()),
    };
    let observed = setup.observed.iter().filter(|_| !is_interrupted);
    let scores = observed.map(|observed| Scores::new(observed, space)).collect();
    let (failure, server) = if is_interrupted {
        records.keep(space, &mut written);
        (Some(written.interruption(&format!("at {}", space.time()), saver.path)), None)
    } else {
        setup.conclude(space, &mut run)?;
        let pages = records.finish(space, &mut written);
        (written.failure(), pages.into_server())
    };
    let timing = Timing { reading, running, writing: start.elapsed() - running };
    let outcome = Outcome::Run { engine: space.describe(), statistics, scores, ranks: space.ranks() };
    Ok(Ending { summary: Summary::new(setup, timing, outcome, run.notes, &written, is_interrupted), failure, server })
}

/// Runs the space to its end. At each pause it checks the outputs, and saves it if that is due.
fn follow(
    setup: &Setup<'_>,
    space: &mut dyn AnySpace,
    records: &mut Records<'_>,
    saver: &mut Saver<'_>,
) -> Result<(), Failure> {
    // Only a live page lets a stepped model go on until it is stopped.
    let is_endless =
        !setup.end.is_finite() && setup.outline.schema.spec.step.is_some() && setup.settings.serve.is_some();
    let end = if is_endless { Time::from_ticks(u64::MAX - 1) } else { setup.end };
    Bar::of_time(setup.end, &setup.scenario.time_unit).follow(space.canceller(), &mut || {
        if records.looks.are_wanted() {
            check_reach(setup, if setup.end.is_finite() { end } else { space.next_time() })?;
        }
        records.check()?;
        saver.save_if_due(&mut |path: &Path| resume::save(setup, space, records.save(path)?, path));
        Ok(records.follow(space, end))
    })
}
