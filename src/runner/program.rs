//! What the runner asks of the code that knows the model's type. All the rest is compiled once.

use super::filler::Filler;
use super::hooks::Run;
use super::layout::Layout;
use crate::{Engine, Error};
use celldevs_core::untyped::{AnySpace, SavedCell, Scalar, Schema, Snapshot};

pub(super) type Verdict = Result<(), Box<dyn std::error::Error>>;

/// How a space is to be run, whether it is new or resumed.
pub(super) struct Execution<'a> {
    pub engine: Engine,
    pub threads: usize,
    pub partition: Option<&'a [usize]>,
    pub counts_activity: bool,
}

/// What goes into a new space.
pub(super) struct Contents<'a> {
    pub layout: &'a Layout,
    pub cell_size: Vec<f64>,
    pub seed: u64,
    /// The scenario's, of which the layout's zones have variations.
    pub default_params: &'a [Scalar],
    /// What is set of every zone's parameters.
    pub overrides: Vec<(usize, Scalar)>,
    pub params: Vec<Scalar>,
    /// Beside those of the layout.
    pub links: &'a [(usize, usize, f64)],
    /// Whether cells start from the scenario's `init`, and not from the model's default.
    pub uses_init: bool,
    /// By generator, whether it is called. None is if this is empty.
    pub generates: &'a [bool],
    /// Whether each rank is to call those for its own cells.
    pub is_made_on_ranks: bool,
}

/// A space with its first states.
pub(super) struct Built {
    pub space: Box<dyn AnySpace>,
    /// Whether those would be the same with any parameters and seed.
    pub is_common: bool,
}

/// A scenario's functions, and the model's engines.
pub(super) trait Program: Sync {
    fn schema(&self) -> &'static Schema;
    /// The first thing that `configure` sets, of those that have a method or a flag of their own.
    fn misplaced_setting(&self, shape: &[usize]) -> Option<&'static str>;
    /// `old` must have been built with common first states, and by the same `execution`.
    fn build(
        &self,
        contents: &Contents<'_>,
        filler: &mut Filler<'_>,
        execution: &Execution<'_>,
        old: Option<Box<dyn AnySpace>>,
    ) -> Result<Built, Error>;
    fn restore(
        &self,
        snapshot: &Snapshot,
        next_cell: &mut dyn FnMut(&mut SavedCell) -> bool,
        execution: &Execution<'_>,
    ) -> Result<Box<dyn AnySpace>, Error>;
    /// For each of the scenario's checks that some cell fails, the first such cell and its fault.
    fn faulty_cells(&self, space: &dyn AnySpace) -> Vec<(usize, String)>;
    fn prepare(&self, space: &mut dyn AnySpace, run: &mut Run<'_>) -> Verdict;
    fn conclude(&self, space: &dyn AnySpace, run: &mut Run<'_>) -> Verdict;
}
