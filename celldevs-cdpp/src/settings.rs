//! The choices of a [`Loader`](crate::Loader) that shape a run.

use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::rules::Custom;
use celldevs_core::ranks::Transport;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone)]
pub(crate) struct Settings {
    pub has_quirks: bool,
    pub tolerance: f64,
    pub quantum: Option<f64>,
    /// A cell's quantum is multiplied by 1 less this after a result in the same step, and by 1 plus this otherwise.
    pub quantum_ratio: f64,
    /// Whether two true rules must agree.
    pub is_strict: bool,
    pub seed: u64,
    /// The most threads to use, or 0 for one for each core.
    pub threads: usize,
    /// How many subdomains a test has asked for, in place of as many as pay.
    pub subdomains: Option<usize>,
    pub functions: BTreeMap<String, Custom>,
    /// Whether spaces list the publications of each instant, and the rules that fired.
    pub lists_publications: bool,
    pub lists_firings: bool,
    /// Whether to list every value that travels along links, and whether those that leave `[top]`.
    pub lists_traffic: bool,
    pub lists_outputs: bool,
    /// The atomic models that keep a trace, by name.
    pub traced: BTreeSet<String>,
    /// The processes that share the run.
    pub world: Option<&'static dyn Transport>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            has_quirks: false,
            tolerance: 1e-8,
            quantum: None,
            quantum_ratio: 0.0,
            is_strict: false,
            seed: 0,
            threads: 1,
            subdomains: None,
            functions: BTreeMap::new(),
            lists_publications: false,
            lists_firings: false,
            lists_traffic: false,
            lists_outputs: true,
            traced: BTreeSet::new(),
            world: None,
        }
    }
}

impl Settings {
    pub fn ranks(&self) -> usize {
        self.world.map_or(1, Transport::size)
    }

    /// The size with which each cell's own quantum starts, if quanta change.
    pub fn changing_quantum(&self) -> Option<f64> {
        self.quantum.filter(|_| self.quantum_ratio != 0.0)
    }

    pub fn validate(&self) -> Result<(), Diagnostic> {
        let few_threads = format!("there can be at most {} threads", limits::THREADS);
        let demands = [
            ((0.0..f64::MAX).contains(&self.tolerance), "the tolerance must be zero or more"),
            (self.quantum.is_none_or(|size| (0.0..f64::MAX).contains(&size)), "the quantum must be zero or more"),
            (self.quantum_ratio.abs() < 1.0, "the quantum's ratio must be less than 1"),
            (self.threads <= limits::THREADS, &few_threads),
        ];
        demands.iter().find(|(is_met, _)| !is_met).map_or(Ok(()), |(_, demand)| Err(Diagnostic::new(demand)))
    }
}
