//! What spares a timed rule the work that cannot matter.

use super::erased::Context;
use super::neighbor::{Neighbor, fold_slots};
use super::scene::note;
use crate::lattice::mark;
use crate::model::Model;
use crate::model::capability::{EventDriven, HasNoFlow};
use std::iter;

/// # Changes
impl<M: Model> Context<M> {
    /// Those of [`neighbors`](Self::neighbors) whose published state changed in this round.
    ///
    /// All count as changed at time 0, in a run that something from outside has caused, and in the first run after
    /// [`settle`](Self::settle). So a rule that takes in only these misses nothing.
    #[inline(always)]
    pub fn changed_neighbors(&self) -> impl Iterator<Item = Neighbor<M>>
    where
        M: EventDriven,
    {
        self.changed_or_all(self.scene().is_all_new)
    }

    /// Those whose published state changed in this round, and no others, whatever has caused the run.
    ///
    /// In `on_input` they are the inputs that come from neighbours, beside those from outside. A rule can choose among
    /// them all, as Wainer and Giambiasi's confluent function does.
    #[inline(always)]
    pub fn just_changed(&self) -> impl Iterator<Item = Neighbor<M>>
    where
        M: EventDriven,
    {
        self.changed_or_all(false)
    }

    #[inline(always)]
    fn changed_or_all(&self, is_all: bool) -> impl Iterator<Item = Neighbor<M>> {
        assert!(M::READS_CHANGES, "a macro hides from `#[cell_space]` that the rule asks which neighbours changed");
        let slots = self.scene().around.slots();
        let mut first = 0;
        let mut pending = self.changed_slots(first, is_all);
        iter::from_fn(
            #[inline(always)]
            move || {
                while pending == 0 {
                    first += u64::BITS as usize;
                    if first >= slots {
                        return None;
                    }
                    pending = self.changed_slots(first, is_all);
                }
                let slot = first + pending.trailing_zeros() as usize;
                pending &= pending - 1;
                Some(self.in_slot(slot))
            },
        )
    }

    /// A bit for each slot from `first` on. Which have changed is as good as random, so this does not branch on it.
    #[inline(always)]
    fn changed_slots(&self, first: usize, is_all: bool) -> u64 {
        let scene = self.scene();
        fold_slots::<M, u64>(
            scene.around.slots(),
            0,
            #[inline(always)]
            |bits, slot| {
                let mark = scene.around.neighbor(slot).mark;
                let has_changed = (mark & mark::ABSENT == 0) & (is_all | (mark & mark::CHANGED != 0));
                let bit = slot.wrapping_sub(first);
                if bit < u64::BITS as usize { bits | u64::from(has_changed) << bit } else { bits }
            },
        )
    }

    /// After this run, a change in the cell's own or a neighbour's published state no longer makes it run.
    ///
    /// What it has queued is still published. Its wake-up and anything from outside still make it run, which ends
    /// this, unless it settles again. A model with flows cannot settle, since an inflow must be taken in.
    #[inline(always)]
    pub fn settle(&self)
    where
        M: EventDriven + HasNoFlow,
    {
        assert!(M::MAY_SETTLE, "a macro hides this call of `settle` from `#[cell_space]`");
        self.scene().note(note::SETTLES);
    }
}
