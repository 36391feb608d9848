//! What happened in the last instant in which a space ran.

use super::remarks::Remark;
use crate::Value;
use crate::text::Span;
use celldevs::Time;
use celldevs_core::coordinator::Findings;
use std::cell::Cell;

/// What a value takes on its way out: in the kernel, among the traffic and as an output.
const DEPARTURE_BYTES: usize = 192;

/// The first two lists are kept only if the settings ask for them, and are in order of round and then of cell.
#[derive(Default)]
pub(crate) struct Journal {
    pub time: Time,
    /// The cell, the port and the value. Those that start the run are the initial values.
    pub publications: Vec<(usize, usize, Value)>,
    /// The cell, the rule and its delay.
    pub firings: Vec<(usize, Span, Time)>,
    /// What the last round sent to a link: the cell, the number of the port's name, and the value.
    pub(super) sends: Vec<(usize, usize, Value)>,
    /// Those of the round under way.
    pub(super) remarks: Vec<Remark>,
    /// How many cells are awake, after a round that only counted them.
    pub(super) woken: u64,
    /// How many values have left by links. They are counted as they leave, when a model cannot change.
    pub(super) departures: Cell<usize>,
}

impl Findings for Journal {}

impl Journal {
    pub(super) fn begin_round(&mut self, now: Time) {
        self.sends.clear();
        if self.time != now {
            self.time = now;
            self.publications.clear();
            self.firings.clear();
            self.departures.set(0);
        }
    }

    /// The memory that the instant has taken so far.
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.publications) + size_of_val(&*self.firings) + self.departures.get() * DEPARTURE_BYTES
    }
}
