//! Decides how deep a [pass](super::wavefront) of several steps is, and how many threads share it.

use super::layers::Layers;
use crate::tuning::{Size, Tuning};

/// The layers in flight should fit the first of these, which a core's own cache holds, or else the second.
const CACHES: [usize; 2] = [768 << 10, 12 << 20];
/// The fewest and the most phases in a pass.
const LEAST_DEPTH: usize = 4;
const MOST_DEPTH: usize = 16;
/// The workers' stores together hold at most one layer in so many.
const SHARE: usize = 16;

pub(super) struct PassSize {
    pub workers: usize,
    /// The most steps in a pass.
    pub steps: usize,
    /// How many layers a worker works on at once, and how many its store holds.
    pub in_flight: usize,
    pub room: usize,
}

impl PassSize {
    /// For `count` of the layers. `None` if they are too few or too large.
    #[inline(never)]
    pub fn new(
        layers: &Layers,
        count: usize,
        cell_bytes: usize,
        phases: usize,
        threads: usize,
        tuning: &Tuning,
    ) -> Option<Self> {
        let reach = layers.reach as usize;
        let in_flight = |depth: usize| (depth + 1) * reach + 1;
        if let Some(steps) = tuning.fixed(Size::PassSteps) {
            let in_flight = in_flight(steps * phases);
            return Some(Self { workers: threads.min(count), steps, in_flight, room: in_flight + 2 });
        }
        let workers = threads.min(count / (2 * SHARE * in_flight(LEAST_DEPTH))).max(1);
        // Fewer workers than threads would leave cores idle, which single steps do not.
        let most_room = if workers == threads { count / workers / SHARE } else { 0 };
        let deepest = |cache: usize| {
            let most_in_flight = (cache / (layers.len * cell_bytes).max(1)).min(most_room / 2);
            (most_in_flight.saturating_sub(1) / reach.max(1)).saturating_sub(1).min(MOST_DEPTH)
        };
        let depth = CACHES.map(deepest).into_iter().find(|&depth| depth >= LEAST_DEPTH.max(phases))?;
        let in_flight = in_flight(depth);
        Some(Self { workers, steps: depth / phases, in_flight, room: most_room.min(8 * in_flight) })
    }
}
