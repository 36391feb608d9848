//! What the cells of a space have in common.

use super::{Model, Tracing};
use crate::cancel::Canceller;
use crate::events::ListMaker;
use crate::lattice::{Coords, MAX_DIMS, Topology};
use crate::limit::RoundLimit;
use crate::random::Key;
use crate::time::{Moment, Time};
use crate::tuning::Tuning;

/// Everything about a space but its cells. It changes only between rounds.
pub(crate) struct Env<M: Model> {
    pub topology: Topology,
    pub cell_size: [f64; MAX_DIMS],
    pub params: M::Params,
    pub global: M::Global,
    /// The length of the step under way, if that is variable.
    pub variable_step: Time,
    /// By zone, as far as any has its own.
    pub zone_params: Vec<Option<M::Params>>,
    /// By cell; empty while all are in zone 0.
    pub zones: Vec<u8>,
    /// The positions beyond fixed borders, sorted, and the state at each.
    pub fixed_positions: Vec<Coords>,
    pub fixed_states: Vec<M>,
    pub seed: u64,
    /// Which of a simulator's spaces this is.
    pub ordinal: u64,
    pub tracing: Tracing,
    pub threads: usize,
    pub new_list: ListMaker,
    pub limit: RoundLimit,
    pub canceller: Canceller,
    pub tuning: Tuning,
}

impl<M: Model> Env<M> {
    /// Whether a stepped model's publications must be caught as they are made. One that `significant` lets through may
    /// change nothing, and so leave no sign.
    #[inline(always)]
    pub fn traces_cell_by_cell(&self) -> bool {
        M::HAS_SIGNIFICANT && self.tracing != Tracing::Off
    }

    /// The length of the step under way, or zero in a timed model.
    #[inline(always)]
    pub fn step(&self) -> Time {
        if M::SPEC.has_variable_step { self.variable_step } else { M::SPEC.step.unwrap_or_default() }
    }

    #[inline(always)]
    pub fn zone(&self, cell: impl FnOnce() -> usize) -> u8 {
        if self.zones.is_empty() { 0 } else { self.zones[cell()] }
    }

    #[inline(always)]
    pub fn params_of(&self, zone: u8) -> &M::Params {
        self.zone_params.get(usize::from(zone)).and_then(Option::as_ref).unwrap_or(&self.params)
    }

    pub fn set_zone_params(&mut self, zone: u8, params: M::Params) {
        self.zone_params.resize(self.zone_params.len().max(usize::from(zone) + 1), None);
        self.zone_params[usize::from(zone)] = Some(params);
    }

    #[inline(always)]
    pub fn key(&self, now: Moment) -> Key {
        Key::new(self.seed, self.ordinal, now)
    }

    /// The index in `fixed_states` of a position beyond a fixed border, if any cell looks at it.
    pub fn fixed_index(&self, position: &Coords) -> Option<usize> {
        self.fixed_positions.binary_search(position).ok()
    }
}
