//! The typed front of a plan of runs.

use crate::leaves::{patched, typed};
use crate::runner::experiment::{Plan, Share, Trial, cores};
use crate::{CellValue, Error};
use celldevs_core::untyped::flattened;
use std::fmt;
use std::marker::PhantomData;

/// A plan of runs over parameters of type `P`. See [Experiments](crate::runner#experiments).
#[derive(Clone)]
#[must_use = "nothing runs until `run` is called"]
pub struct Experiment<P> {
    plan: Plan,
    params: PhantomData<P>,
}

impl<P: CellValue> Experiment<P> {
    /// One run with these parameters and seed 0.
    pub fn new(params: P) -> Self {
        Self { plan: Plan::new(P::KIND, flattened(&params)), params: PhantomData }
    }

    /// Tries each of a parameter's `values`, written as for `--sweep`, with all the values of the others.
    ///
    /// # Errors
    /// If there is no such parameter, it already varies, or a value does not fit it.
    pub fn sweep(mut self, name: &str, values: &str) -> Result<Self, Error> {
        self.plan = self.plan.sweep(name, values)?;
        Ok(self)
    }

    /// Draws a parameter anew for each seed from `values`, written as for `--random`.
    ///
    /// # Errors
    /// As for [`sweep`](Self::sweep).
    pub fn random(mut self, name: &str, values: &str) -> Result<Self, Error> {
        self.plan = self.plan.random(name, values)?;
        Ok(self)
    }

    /// Sets how many seeds each point of the sweep is run with.
    pub fn runs(mut self, runs: u64) -> Self {
        self.plan.runs = runs;
        self
    }

    /// Sets the first seed. The others follow it.
    pub fn seed(mut self, seed: u64) -> Self {
        self.plan.seed = seed;
        self
    }

    /// Sets how many runs go on at once. The default, 0, means one for each core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.plan.threads = threads;
        self
    }

    /// How many runs there are in all, or `u64::MAX` if there are more.
    pub fn count(&self) -> u64 {
        self.plan.count()
    }

    /// Calls `run` for each trial on some thread, and `take` with each result in order on this one.
    ///
    /// # Errors
    /// The first error in that order, once the runs under way have ended.
    pub fn run<T: Send, E: Send>(
        &self,
        run: impl Fn(&Trial<P>) -> Result<T, E> + Sync,
        mut take: impl FnMut(&Trial<P>, T) -> Result<(), E>,
    ) -> Result<(), E> {
        let params = &self.plan.params;
        let with_params = |trial: &Trial<()>| trial.with_params(typed(&patched(params, &trial.patch)));
        let all = Share { first: 0, step: 1 };
        let run = |(): &mut (), trial: &Trial<()>| run(&with_params(trial));
        self.plan.run(all, self.plan.workers(all, cores()), run, |trial, result| take(&with_params(trial), result?))
    }
}

impl<P: CellValue> fmt::Debug for Experiment<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Experiment")
            .field("count", &self.count())
            .field("seed", &self.plan.seed)
            .finish_non_exhaustive()
    }
}
