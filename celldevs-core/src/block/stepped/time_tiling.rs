//! Decides when a space goes by [passes](super::wavefront) of several steps, and how deep they are.
//!
//! A pass runs every cell, and learns nothing of where the activity is. So a series of passes starts only after a
//! step that left most cells active, goes on only while it is faster than that step, and is never long.

use super::slabs::Slabs;
use crate::tuning::{Size, Tuning};
use std::time::Duration;

/// The slabs in flight should fit the first of these, which a core's own cache holds, or else the second.
const CACHES: [usize; 2] = [768 << 10, 12 << 20];
/// A smaller space gains nothing.
pub(super) const LEAST_BYTES: usize = 4 * CACHES[0];
/// The fewest and the most phases in a pass.
const LEAST_DEPTH: usize = 4;
const MOST_DEPTH: usize = 16;
/// The workers' stores together hold at most one slab in so many.
const SHARE: usize = 16;

pub(super) struct PassSize {
    pub workers: usize,
    /// The most steps in a pass.
    pub steps: usize,
    /// How many slabs a worker works on at once, and how many its store holds.
    pub in_flight: usize,
    pub room: usize,
}

impl PassSize {
    /// For `count` of the slabs. `None` if they are too few or too large.
    #[inline(never)]
    pub fn new(
        slabs: &Slabs,
        count: usize,
        cell_bytes: usize,
        phases: usize,
        threads: usize,
        tuning: &Tuning,
    ) -> Option<Self> {
        let reach = slabs.reach as usize;
        let in_flight = |depth: usize| (depth + 1) * reach + 1;
        if let Some(steps) = tuning.fixed(Size::PassSteps) {
            let in_flight = in_flight(steps * phases);
            return Some(Self { workers: threads.min(count), steps, in_flight, room: in_flight + 2 });
        }
        let workers = threads.min(count / (2 * SHARE * in_flight(LEAST_DEPTH))).max(1);
        // Fewer workers than threads would leave cores idle, which single steps do not.
        let most_room = if workers == threads { count / workers / SHARE } else { 0 };
        let deepest = |cache: usize| {
            let most_in_flight = (cache / (slabs.len * cell_bytes).max(1)).min(most_room / 2);
            (most_in_flight.saturating_sub(1) / reach.max(1)).saturating_sub(1).min(MOST_DEPTH)
        };
        let depth = CACHES.map(deepest).into_iter().find(|&depth| depth >= LEAST_DEPTH.max(phases))?;
        let in_flight = in_flight(depth);
        Some(Self { workers, steps: depth / phases, in_flight, room: most_room.min(8 * in_flight) })
    }
}

/// The most steps in a series of passes, and the first rest after one that did not pay.
const SERIES: u64 = 64;

pub(super) struct TimeTiling {
    /// The steps left in this one.
    left: u64,
    /// The least that a single step took in the last series of them, and whether a pass or a lull has ended that.
    single: Duration,
    is_stale: bool,
    /// The single steps to take before the next try, and after the next failure.
    rest: u64,
    next_rest: u64,
}

impl TimeTiling {
    /// A space of `bytes` that some cache might hold takes a few steps to show how fast single ones are.
    pub fn new(bytes: usize, tuning: &Tuning) -> Self {
        let rest = if tuning.pays(bytes >= 4 * CACHES[1]) { 0 } else { 4 };
        Self { left: 0, single: Duration::MAX, is_stale: false, rest, next_rest: SERIES }
    }

    /// How many of `available` steps the next pass should take, up to `most`. Passes come out about equally long.
    pub fn next_pass(&self, available: u64, most: u64) -> Option<u64> {
        let steps = self.left.min(available);
        (steps > 1).then(|| steps.div_ceil(steps.div_ceil(most)))
    }

    pub fn after_step(&mut self, spent: Duration, is_busy: bool) {
        self.single = if std::mem::replace(&mut self.is_stale, !is_busy) { spent } else { spent.min(self.single) };
        self.rest = self.rest.saturating_sub(1);
        self.left = if is_busy && self.rest == 0 { SERIES } else { 0 };
    }

    /// `spent` is `None` for a pass that was dropped.
    pub fn after_pass(&mut self, steps: u64, spent: Option<Duration>) {
        self.is_stale = true;
        if spent.is_some_and(|spent| spent < self.single * steps as u32) {
            (self.left, self.next_rest) = (self.left - steps, SERIES);
        } else {
            (self.left, self.rest, self.next_rest) = (0, self.next_rest, (2 * self.next_rest).min(1 << 12));
        }
    }
}
