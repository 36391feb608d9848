//! Finds a phase's transitions and publications by comparing the generations, so that the rule stays in its fast loop.

use super::block::SteppedBlock;
use crate::lattice::Region;
use crate::model::field::{PRIVATE, SHARED, STATE};
use crate::model::state::State;
use crate::model::{Env, Facts, Lanes, Model};
use crate::time::Moment;

impl<M: Model> SteppedBlock<M> {
    /// Reports the phase that has just been committed, in a `region` of `tile`.
    #[inline(never)]
    pub(super) fn trace(&mut self, env: &Env<M>, now: Moment, tile: usize, region: Region<M::Position>) {
        let width = region.width();
        for row in region.rows() {
            let first_index = self.cells.index_map.index(row);
            let first_cell = env.topology.id(row);
            let mut has_flows = false;
            for start in (0..width).step_by(Lanes::CELLS) {
                let index = first_index + start;
                let count = Lanes::CELLS.min(width - start);
                if !M::HAS_FLOWS && !self.cells.store.writer(env.tuning.vectors).changes(index, count) {
                    continue;
                }
                let store = &self.cells.store;
                let mut group = Lanes { first: first_cell + start, transitions: 0, publications: 0 };
                for lane in 0..count {
                    let after = store.published(index + lane);
                    let flows = after.flows(None);
                    let publishes = flows | !after.same(&store.other(index + lane), STATE);
                    let changes = !store.own(index + lane).same(&store.other_own(index + lane), SHARED | PRIVATE);
                    group.transitions |= u64::from(changes) << lane;
                    group.publications |= u64::from(publishes) << lane;
                    has_flows |= flows;
                }
                let states = |lane| [store.other(index + lane), store.published(index + lane)];
                self.effects.add_group(env.tracing, now.round, group, states);
            }
            // A steady flow changes nothing, and must still be reported.
            if has_flows {
                let mut line = Region::cell(row);
                line.end[M::DIMS - 1] = region.end[M::DIMS - 1];
                self.tiles.wake_in(tile, now.round as usize, line);
            }
        }
    }
}
