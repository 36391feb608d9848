//! The first half of a round: publications happen, and wake the cells for which they are news.

use super::block::TimedBlock;
use super::flags::{IMAGED, IRREGULAR, TWINNED, unsettle};
use crate::lattice::mark;
use crate::model::field::{KEPT, SHARED, STATE};
use crate::model::state::State;
use crate::model::{Env, Facts, Model, Published, Tracing};
use crate::time::Moment;

impl<M: Model> TimedBlock<M> {
    pub(super) fn wake_at(&mut self, index: usize) {
        self.woken.add(&mut self.cells.marks.bytes, 1, |_| index);
    }

    /// Wakes one of the block's own cells, even if it is settled, and has every neighbour count as changed.
    pub(super) fn disturb(&mut self, index: usize) {
        unsettle(&mut self.cells.marks.bytes[index]);
        self.wake_at(index);
        if M::READS_CHANGES {
            self.disturbed.push(index);
        }
    }

    /// Shows `state` at a place, which may be a ghost, and returns what it showed before.
    #[inline(always)]
    fn show_at(&mut self, index: usize, is_odd: bool, is_reflected: bool, state: M) -> M {
        let before = self.cells.store.published(index);
        self.cells.store.publish(index, state);
        let changed = !state.same(&before, STATE);
        let may_send = M::SPEC.flow_slots.is_some() && !is_reflected;
        let sends = |slot| may_send && (state.flows(Some(slot)) || !state.same(&before, KEPT));
        if M::HAS_FLOWS && state.flows(None) {
            self.flowing.push(index);
        }
        let (marks, geometry) = (&mut self.cells.marks.bytes, self.cells.store.geometry());
        if M::READS_CHANGES && changed {
            marks[index] |= mark::CHANGED;
            self.changed.push(index);
        }
        if const { M::IS_GRAPH } {
            let links = &self.cells.index_map.links;
            if changed {
                let readers = links.senders(index);
                self.woken
                    .add(marks, readers.len() + 1, |i| readers.get(i).map_or(index, |reader| reader.index as usize));
            }
            for (_, neighbor) in links.neighbors(index).filter(|&(slot, _)| sends(slot)) {
                self.woken.add(marks, 1, |_| neighbor);
            }
        } else {
            let at = |slot, back| index.wrapping_add_signed(geometry.step(is_odd, slot, back));
            if changed {
                self.woken.add(
                    marks,
                    M::SLOTS + 1,
                    #[inline(always)]
                    |slot| if slot < M::SLOTS { at(slot, true) } else { index },
                );
            }
            (0..M::SLOTS).filter(|&slot| sends(slot)).for_each(|slot| self.woken.add(marks, 1, |_| at(slot, false)));
        }
        before
    }

    #[inline(never)]
    pub(super) fn show_ghosts(&mut self, cell: usize, state: M) {
        for ghost in self.cells.index_map.ghosts_of(cell) {
            let ghost = self.cells.index_map.ghosts[ghost];
            self.show_ghost(ghost.index, ghost.is_odd, ghost.is_reflected, state);
        }
    }

    #[inline(never)]
    fn show_ghost(&mut self, index: usize, is_odd: bool, is_reflected: bool, state: M) {
        self.show_at(index, is_odd, is_reflected, state);
    }

    /// Shows the publication of one of the block's own cells at its ghosts.
    #[inline(never)]
    fn show_images(&mut self, env: &Env<M>, index: usize, state: M) {
        let position = self.cells.position(index);
        if self.has(index, TWINNED) {
            let is_odd = M::LATTICE.is_odd(|axis| position[axis] as isize);
            self.show_ghost(self.cells.index_map.twin(M::DIMS, index), is_odd, false, state);
        } else {
            self.show_ghosts(env.topology.id(position), state);
        }
    }

    #[inline(always)]
    pub(super) fn publish(&mut self, env: &Env<M>, now: Moment, index: usize, state: M) {
        self.changes.note(index, now.time);
        let position = self.cells.position(index);
        let before = self.show_at(index, M::LATTICE.is_odd(|axis| position[axis] as isize), false, state);
        if self.has(index, IMAGED | TWINNED) {
            self.show_images(env, index, state);
        }
        if M::HAS_FLOWS && (M::IS_GRAPH || self.has(index, IRREGULAR)) {
            let (around, slots) = (self.cells.around(index, position, true), M::SPEC.flow_slots.unwrap_or(0));
            if (0..slots).any(|slot| state.flows(Some(slot)) && around.neighbor(slot).mark & mark::RETURNS != 0) {
                self.wake_at(index);
            }
        }
        if let Some(history) = &mut self.history {
            history.push((now, index, before));
        }
        if env.tracing != Tracing::Off {
            let published = Published {
                round: now.round,
                cell: env.topology.id(position),
                before,
                after: before.with(&state, SHARED),
            };
            self.effects.get_mut().publications.push(published);
        }
    }
}
