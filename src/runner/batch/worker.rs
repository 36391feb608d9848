//! Does one run after another, each in the memory of the last if they start from the same cells.

use crate::Time;
use crate::runner::census::Census;
use crate::runner::experiment::{Plan, Trial};
use crate::runner::failure::Failure;
use crate::runner::hooks::Run;
use crate::runner::interrupts::is_interrupted;
use crate::runner::intervals::check_reach;
use crate::runner::program::Execution;
use crate::runner::progress::Bar;
use crate::runner::scores::{self, Scores};
use crate::runner::setup::Setup;
use celldevs_core::untyped::{AnySpace, Mark, Observers};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, PoisonError};

/// If none of the first so many runs can be built, the fault is hardly in their parameters.
const MOST_SAMPLES: u64 = 100;

/// What came of a run.
#[derive(Default)]
pub(super) struct Report {
    pub end: End,
    /// Of statistics, as far as it came.
    pub rows: Vec<String>,
    /// For each map, if it is counted.
    pub values: Vec<Vec<f64>>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

#[derive(Default)]
pub(super) enum End {
    #[default]
    Counted,
    Skipped(String),
    Failed(String),
    /// The call is wrong for every run.
    Refused(String),
    Interrupted,
}

/// What one thread keeps from run to run.
#[derive(Default)]
pub(super) struct Worker {
    space: Option<Box<dyn AnySpace>>,
    /// That of the space as it was built, if its first states are those of all runs.
    first_mark: Option<Mark>,
    census: Option<Census>,
}

/// What the threads share.
pub(super) struct Workshop<'a> {
    setup: &'a Setup<'a>,
    plan: &'a Plan,
    execution: Execution<'a>,
    /// The one that has built the sample, until a thread takes it over.
    spare: Mutex<Worker>,
}

/// A panic in the scenario's own code fails only its run.
fn caught<T>(work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str));
        Err(Failure::Run(format!("the scenario panicked: {}", text.unwrap_or("no message"))))
    })
}

/// Names a run by the flags that repeat it on its own.
pub(super) fn blame(trial: &Trial<()>, cause: &str) -> String {
    let flags: String = trial.settings.iter().map(|(name, value)| format!(" --set {name}={value}")).collect();
    format!("run {} (--seed {}{flags}): {cause}", trial.number(), trial.seed())
}

impl<'a> Workshop<'a> {
    pub fn new(setup: &'a Setup<'a>, plan: &'a Plan) -> Self {
        let threads = if plan.count() == 1 { setup.settings.threads } else { 1 };
        Self { setup, plan, execution: setup.execution(setup.settings.engine, threads), spare: Mutex::default() }
    }

    /// Shows `look` the space of the first run that can be built. A bad file fails here, before any run.
    pub fn with_sample<T>(&self, look: impl FnOnce(&dyn AnySpace) -> T) -> Result<T, Failure> {
        let worker = &mut *self.spare.lock().unwrap_or_else(PoisonError::into_inner);
        let mut first_failure = None;
        for trial in (0..self.plan.count().min(MOST_SAMPLES)).map(|number| self.plan.trial(number)) {
            let mut run = self.setup.new_run();
            match caught(|| self.build(worker, &trial, &mut run)) {
                Ok(()) => {
                    let space = &mut **worker.space.as_mut().expect("just built");
                    // The run itself will report a failure.
                    _ = caught(|| self.setup.prepare(space, &mut run));
                    return Ok(look(space));
                }
                Err(Failure::Run(cause)) => _ = first_failure.get_or_insert_with(|| blame(&trial, &cause)),
                Err(failure) => return Err(failure),
            }
        }
        Err(Failure::Run(first_failure.unwrap_or_default()))
    }

    fn build(&self, worker: &mut Worker, trial: &Trial<()>, run: &mut Run<'_>) -> Result<(), Failure> {
        // The scenario may have put another space in its place.
        let old = worker.space.take().filter(|old| Some(old.mark().first()) == worker.first_mark);
        if let Some((census, old)) = worker.census.as_mut().zip(old.as_ref()) {
            census.rewind(&**old);
        }
        let built = self.setup.build_cells(&self.execution, run, &trial.patch, trial.seed(), old)?;
        worker.first_mark = built.is_common.then(|| built.space.mark().first());
        worker.space = Some(built.space);
        Ok(())
    }

    pub fn run(&self, worker: &mut Worker, trial: &Trial<()>) -> Report {
        if worker.space.is_none() {
            *worker = std::mem::take(&mut self.spare.lock().unwrap_or_else(PoisonError::into_inner));
        }
        let mut report = Report::default();
        let mut run = self.setup.new_run();
        report.end = match caught(|| self.try_run(worker, trial, &mut run, &mut report)) {
            Ok(()) => End::Counted,
            Err(Failure::Skipped(reason)) => End::Skipped(reason),
            Err(Failure::Call(cause)) => End::Refused(cause),
            Err(Failure::Interrupted) => End::Interrupted,
            Err(failure) => {
                *worker = Worker::default();
                End::Failed(failure.to_string())
            }
        };
        Report { notes: run.notes, warnings: run.doubts, ..report }
    }

    fn try_run(
        &self,
        worker: &mut Worker,
        trial: &Trial<()>,
        run: &mut Run<'_>,
        report: &mut Report,
    ) -> Result<(), Failure> {
        let setup = self.setup;
        let settings = setup.settings;
        if is_interrupted() {
            return Err(Failure::Interrupted);
        }
        self.build(worker, trial, run)?;
        let space = &mut **worker.space.as_mut().expect("just built");
        setup.prepare(space, run)?;
        let mut last_row = None;
        // Only the end has scores.
        let blanks = ",".repeat(scores::column_names(&setup.observed).count());
        let mut add_row = |space: &dyn AnySpace| {
            if settings.stats.is_some() && last_row.replace(space.time()) != Some(space.time()) {
                report.rows.push(worker.census.get_or_insert_with(|| Census::new(space)).take(space).row() + &blanks);
            }
        };
        if setup.end > Time::ZERO {
            Bar::hidden().follow(space.canceller(), &mut || {
                let mut observers = Observers::default();
                if let Some(interval) = settings.every.filter(|_| settings.stats.is_some()) {
                    check_reach(setup, space.next_time())?;
                    observers.every = Some((interval, &mut add_row));
                }
                Ok(space.run_until(setup.end, observers))
            })?;
        }
        setup.conclude(space, run)?;
        add_row(space);
        if let Some(row) = report.rows.last_mut() {
            row.truncate(row.len() - blanks.len());
            for entry in setup.observed.iter().flat_map(|observed| Scores::new(observed, space).entries()) {
                row.push(',');
                row.push_str(&entry);
            }
        }
        report.values = settings.maps.iter().map(|(measure, _)| measure.of(space)).collect();
        Ok(())
    }
}
