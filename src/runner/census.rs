//! Takes the statistics of a space again and again, from the cells that have changed.

use super::statistics::Statistics;
use crate::leaves::{Leaf, fields, leaves};
use crate::pictures::blocks::Blocks;
use crate::pictures::strips::Strips;
use crate::tracking::{Decoder, Tally, Tracker};
use celldevs_core::untyped::SpaceView;
use std::sync::Arc;

/// Each look goes over this many strips at most, however large the space.
const MOST_STRIPS: usize = 1 << 14;

pub(super) struct Census {
    tracker: Tracker,
    fields: Arc<[Leaf]>,
    tallies: Vec<(Decoder, Tally)>,
    /// By strip, the cells that are not masked.
    cells: Vec<usize>,
}

impl Census {
    /// Of all fields.
    pub fn new(space: &dyn SpaceView) -> Self {
        // Events are scattered, while a step changes whole rows.
        let fewest_cells = if space.schema().spec.step.is_some() { 1024 } else { 128 };
        let cells: usize = space.shape().iter().product();
        Self::by_strips(space, fields(space.schema()), (cells / MOST_STRIPS).max(fewest_cells))
    }

    /// The statistics of some fields, for a caller that will not ask again.
    pub fn once(space: &dyn SpaceView, fields: Vec<Leaf>) -> Statistics {
        Self::by_strips(space, fields, usize::MAX).take(space)
    }

    fn by_strips(space: &dyn SpaceView, fields: Vec<Leaf>, width: usize) -> Self {
        let strips = Strips::new(Blocks::line(space.shape().iter().product()), width);
        let tally = |field: &Leaf| {
            let scale = field.default_scale();
            let tally = Tally::new(strips.count(), &scale);
            (Decoder::new(field.clone(), scale), tally)
        };
        Self {
            tracker: Tracker::new(space, strips, &fields),
            tallies: fields.iter().map(tally).collect(),
            fields: fields.into(),
            cells: vec![0; strips.count()],
        }
    }

    pub fn take(&mut self, space: &dyn SpaceView) -> Statistics {
        self.tracker.look(space, &mut |_, chunk, parts| {
            for part in parts {
                let present: u16 = chunk.is_present[part.values.clone()].iter().map(|&is_so| u16::from(is_so)).sum();
                let before = if part.is_first { 0 } else { self.cells[part.strip] };
                self.cells[part.strip] = before + usize::from(present);
            }
            for (decoder, tally) in &mut self.tallies {
                tally.add(parts, decoder.values(chunk));
            }
        });
        let state = space.global();
        let global = leaves(space.schema().global).into_iter().map(|leaf| (leaf.among(&state), leaf));
        Statistics {
            global: global.map(|(scalar, leaf)| (leaf, scalar)).collect(),
            time: space.time(),
            cells: self.cells.iter().sum(),
            fields: Arc::clone(&self.fields),
            figures: self.tallies.iter_mut().map(|(_, tally)| tally.figures()).collect(),
        }
    }

    /// Gets ready for a space that will be built over this one.
    pub fn rewind(&mut self, space: &dyn SpaceView) {
        self.tracker.rewind(space);
    }
}
