//! What lets a reader look only at the cells that have changed.

use crate::time::Time;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

/// The places that share one entry of a [`ChangeTimes`].
const TILE: usize = 64;

/// How far one space had come when a reader looked at it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    space: u64,
    time: Time,
    /// How often the space has changed without its time moving on.
    edits: u64,
}

impl Mark {
    /// That of a space unlike any other.
    pub(crate) fn new() -> Self {
        static SPACES: AtomicU64 = AtomicU64::new(0);
        Self { space: SPACES.fetch_add(1, Ordering::Relaxed), time: Time::ZERO, edits: 0 }
    }

    /// That of the same space as it was built.
    #[must_use]
    pub fn first(self) -> Self {
        Self { time: Time::ZERO, edits: 0, ..self }
    }

    pub(crate) fn at(self, time: Time) -> Self {
        Self { time, ..self }
    }

    pub(crate) fn count_edit(&mut self) {
        self.edits += 1;
    }

    /// The earliest time of any change between this mark and a `later` one. `None` if that is of another space.
    pub(crate) fn earliest_change(self, later: Self) -> Option<Time> {
        let time = if self.edits == later.edits { self.time + Time::TICK } else { self.time };
        (self.space == later.space).then_some(time)
    }
}

/// When each tile of some places last changed.
#[derive(Clone)]
pub(crate) struct ChangeTimes {
    /// In ticks, plus one. Zero is never.
    ticks: Vec<u64>,
    places: usize,
}

impl ChangeTimes {
    pub fn new(places: usize) -> Self {
        Self { ticks: vec![0; places.div_ceil(TILE)], places }
    }

    #[inline(always)]
    pub fn note(&mut self, place: usize, time: Time) {
        self.ticks[place / TILE] = time.ticks().wrapping_add(1);
    }

    /// Visits the places of each tile that has changed at `time` or later.
    pub fn since(&self, time: Time, visit: &mut dyn FnMut(Range<usize>)) {
        for (tile, _) in self.ticks.iter().enumerate().filter(|(_, ticks)| **ticks > time.ticks()) {
            visit(tile * TILE..self.places.min((tile + 1) * TILE));
        }
    }
}
