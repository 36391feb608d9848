//! The runs of `--sweep` and `--runs`, from their plan to their summary.

mod maps;
mod results;
mod saved;
mod sharing;
mod table;
mod worker;

pub(super) use results::Counts;
pub(super) use saved::SavedExperiment;
pub(super) use sharing::{Job, decline, work};

use super::call::SavedCall;
use super::experiment::Plan;
use super::failure::Failure;
use super::interrupts::catch_interrupts;
use super::intervals::check_reach;
use super::setup::Setup;
use super::summary::{Ending, Outcome, Summary, Timing};
use crate::Error;
use results::Results;
use sharing::Others;
use std::time::Instant;
use worker::Workshop;

/// `calls` are those that have asked for it, of which the last is this one.
pub(super) fn run(
    setup: &Setup<'_>,
    calls: Vec<SavedCall>,
    resumed: Option<SavedExperiment>,
) -> Result<Ending, Failure> {
    let plan = plan(setup)?;
    if setup.settings.stats.is_some() {
        check_reach(setup, setup.end)?;
    }
    let left = plan.count().saturating_sub(resumed.as_ref().map_or(0, |saved| saved.counts.taken()));
    sharing::with_others(setup, &calls, left, |others| run_with(setup, &plan, &calls, resumed, others))
}

fn run_with(
    setup: &Setup<'_>,
    plan: &Plan,
    calls: &[SavedCall],
    resumed: Option<SavedExperiment>,
    others: &mut Others,
) -> Result<Ending, Failure> {
    let clock = Instant::now();
    let workshop = Workshop::new(setup, plan);
    let mut results = workshop.with_sample(|sample| Results::plan(setup, plan, calls, resumed, sample))??;
    let reading = clock.elapsed();

    let clock = Instant::now();
    catch_interrupts();
    let share = others.share_out(results.progress.counts.taken(), plan.count());
    let workers = plan.workers(share, others.cores());
    let stop = plan.run(
        share,
        workers,
        |worker, trial| workshop.run(worker, trial),
        |trial, report| {
            results.take(trial, report, workers)?;
            while let Some((number, report)) =
                others.next_before(trial.number() + share.step as u64, results.is_whole())
            {
                results.take(&plan.trial(number), report, workers)?;
            }
            Ok::<_, Failure>(())
        },
    );
    let is_interrupted = !results.is_whole();
    if !is_interrupted {
        stop?;
    }
    let running = clock.elapsed().saturating_sub(results.spent());
    let counts = results.progress.counts.clone();
    let (written, notes, failure) = results.finish();
    let timing = Timing { reading, running, writing: clock.elapsed() - running };
    let outcome = Outcome::Runs { count: plan.count(), workers, ranks: share.step, counts };
    Ok(Ending { summary: Summary::new(setup, timing, outcome, notes, &written, is_interrupted), failure, server: None })
}

fn plan(setup: &Setup<'_>) -> Result<Plan, Failure> {
    let settings = setup.settings;
    let wrong = |error: Error| Failure::Call(error.to_string());
    let mut plan = Plan::new(setup.outline.schema.params, setup.params()?);
    plan.runs = settings.runs.unwrap_or(1);
    plan.seed = setup.seed;
    plan.threads = settings.threads;
    for (name, values) in &settings.sweeps {
        plan = plan.sweep(name, values).map_err(wrong)?;
    }
    for (name, values) in &settings.draws {
        plan = plan.random(name, values).map_err(wrong)?;
    }
    Ok(plan)
}
