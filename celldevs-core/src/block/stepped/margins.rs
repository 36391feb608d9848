//! Takes a block of whole rows through several steps with one exchange of halos.
//!
//! The block keeps *margins*: copies of the rows around it, as far as a [pass](super::wavefront) looks. It repeats a
//! little of its neighbours' work on those.

use super::block::SteppedBlock;
use super::wavefront::Wavefront;
use crate::block::cells::Cells;
use crate::block::index_map::{IndexMap, Packing};
use crate::block::partition::{Extent, Partition};
use crate::coordinator::Exports;
use crate::error::Error;
use crate::lattice::Topology;
use crate::model::{Env, Facts, Model};
use crate::threads::Pool;
use crate::time::Time;
use crate::value::{pack, unpack};
use std::ops::Range;

pub(super) struct Margins<M: Model> {
    /// The other blocks that hold the row before this one's first, and that after its last.
    adjacent: [Option<usize>; 2],
    /// They are kept until a pass has another depth, or anything comes from outside.
    pub copies: Vec<SteppedBlock<M>>,
    depth: usize,
}

impl<M: Model> Margins<M> {
    pub fn new(adjacent: [Option<usize>; 2]) -> Self {
        Self { adjacent, copies: Vec::new(), depth: 0 }
    }
}

/// The blocks before and after block `number`, if it is whole rows.
pub(super) fn adjacent(topology: &Topology, partition: &Partition, number: usize) -> [Option<usize>; 2] {
    let rows = partition.extent(number).rows();
    let owner = |row| partition.owner_of_row(topology, row).filter(|&other| other != number && topology.reach[0] > 0);
    [rows.start as isize - 1, rows.end as isize].map(owner)
}

/// Which of a block's `rows` go to which of the `adjacent` blocks.
fn exported_rows(rows: Range<usize>, depth: usize, adjacent: [Option<usize>; 2]) -> Vec<(usize, Range<usize>)> {
    let ends = [rows.start..rows.start + depth, rows.end.saturating_sub(depth)..rows.end];
    match adjacent {
        [Some(before), Some(after)] if before == after && 2 * depth > rows.len() => vec![(before, rows)],
        _ => adjacent.into_iter().zip(ends).filter_map(|(block, rows)| Some((block?, rows))).collect(),
    }
}

impl<M: Model> SteppedBlock<M> {
    pub(super) fn export_margins(&mut self, env: &Env<M>, steps: u64, exports: &mut Exports) {
        let depth = steps as usize * M::PHASES * env.topology.reach[0] as usize;
        if std::mem::replace(&mut self.margins.depth, depth) != depth {
            self.margins.copies.clear();
        }
        let cells = &self.cells;
        for (reader, rows) in exported_rows(cells.index_map.extent.rows(), depth, self.margins.adjacent) {
            let message = exports.to(reader);
            pack(&[rows.start, rows.end], message);
            let region = cells.region().with_rows(rows);
            for first in region.rows().map(|row| cells.index_map.index(row)) {
                for index in first..first + region.width() {
                    pack(&cells.get(index), message);
                    if const { M::HAS_PENDING_STATE } {
                        pack(&cells.store.own(index), message);
                    }
                }
            }
        }
    }

    pub(super) fn import_margins(&mut self, env: &Env<M>, mut message: &[u8]) -> Result<(), Error> {
        while !message.is_empty() {
            let [start, end]: [usize; 2] = unpack(&mut message);
            let copies = &mut self.margins.copies;
            let known = copies.iter().position(|copy| copy.cells.index_map.extent.rows() == (start..end));
            if known.is_none() {
                let packing = Packing::of(env, env.topology.shape[M::DIMS - 1] as usize, 1);
                let extent = Extent::of_rows(&env.topology, start..end);
                let index_map = IndexMap::new(&env.topology, &env.fixed_positions, extent, packing)?;
                copies.push(Self::new(env, Cells::new(env, index_map, Default::default())?, [None; 2]));
            }
            let place = known.unwrap_or(copies.len() - 1);
            let cells = &mut copies[place].cells;
            let region = cells.region();
            for row in region.rows() {
                let first = cells.index_map.index(row);
                for index in first..first + region.width() {
                    let published: Option<M> = unpack(&mut message);
                    let own = M::HAS_PENDING_STATE.then(|| unpack(&mut message));
                    cells.put(env, index, published.map(|published| (own.unwrap_or(published), published)))?;
                }
            }
        }
        Ok(())
    }

    /// Tells new margins which cells around them are masked.
    fn mask_around_margins(&mut self, env: &Env<M>) -> Result<(), Error> {
        let copies = &mut self.margins.copies;
        for copy in 0..copies.len() {
            if copies[copy].has_run {
                continue;
            }
            for ghost in 0..copies[copy].cells.index_map.ghosts.len() {
                let cell = copies[copy].cells.index_map.ghosts[ghost].cell;
                let state_in = |cells: &Cells<M>| Some(cells.get(cells.index_map.own_index(&env.topology, cell)?));
                let found = state_in(&self.cells).or_else(|| copies.iter().find_map(|copy| state_in(&copy.cells)));
                if let Some(state) = found {
                    copies[copy].cells.put_ghost(env, ghost, state)?;
                }
            }
        }
        Ok(())
    }

    /// Fills the next generation with the state `steps` steps after `last`, unless a rule has an effect.
    pub(super) fn pass(
        &mut self,
        env: &Env<M>,
        wavefront: &mut Wavefront<M>,
        last: Time,
        steps: usize,
        pool: Option<&Pool>,
    ) -> bool {
        if self.mask_around_margins(env).is_err() {
            return false;
        }
        let rows = self.cells.index_map.extent.rows();
        let mut copies = std::mem::take(&mut self.margins.copies);
        let mut stack = vec![&mut *self];
        for copy in &mut copies {
            let origin = copy.cells.index_map.extent.origin[0];
            stack.insert(stack.partition_point(|block| block.cells.index_map.extent.origin[0] < origin), copy);
        }
        let is_done = wavefront.pass(&mut stack, rows, env, last, steps, pool);
        self.margins.copies = copies;
        is_done
    }
}
