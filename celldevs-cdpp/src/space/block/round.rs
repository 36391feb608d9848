//! One transition of a space: hand out the inputs, have the coordinator run a round, and put what it found in order.
//!
//! Every rank ends a round knowing the same next time, sends, warnings and failure.

use super::Block;
use crate::ranks::Pooling;
use crate::space::definition::Action;
use crate::space::remarks::{ENDLESS, PILED_UP};
use crate::space::subdomain::Subdomain;
use celldevs::devs::Event;
use celldevs_core::coordinator::Moment;
use celldevs_core::ranks::Transport;
use celldevs_core::wire::Wire;
use std::mem;

impl Block {
    pub(super) fn round(&mut self, event: &Event<'_>) {
        let now = Moment { time: event.time(), round: event.round() };
        // Only a damaged checkpoint can set the kernel's clock apart from the space's.
        if now.time > self.next {
            return event.fail(celldevs::Error::custom("the run has passed the time at which the space was due"));
        }
        self.journal.begin_round(now.time);
        let published = self.journal.publications.len();
        let fired = self.journal.firings.len();
        let is_first = !mem::replace(&mut self.has_started, true);
        self.wake(event, is_first);
        if let Err(excess) = self.account.report(self.journal.bytes()) {
            self.definition.action = Action::Fail(format!("{PILED_UP} {excess}"));
        }
        if self.rounds.clone().exceeded(event, self.definition.lattice.cells) {
            self.refuse_if_endless(event, now);
        }

        let outcome = self.coordinator.round(&self.definition, now, is_first, &mut self.journal);
        self.next = outcome.next;
        self.evaluated = outcome.work;
        // The first round of an instant is not counted.
        let evaluated = if now.round > 0 { self.total(outcome.work) } else { 0 };
        self.rounds.exceeded(event, evaluated);

        if self.definition.settings.lists_publications {
            put_in_order(self.world, &mut self.journal.publications, published);
            if let Some(mirror) = &mut self.mirror {
                mirror.follow(&self.journal.publications[published..]);
            }
        }
        if self.definition.settings.lists_firings {
            put_in_order(self.world, &mut self.journal.firings, fired);
        }
        if outcome.is_stopped
            && let Some(failed) = self.settle()
        {
            let kept = self.journal.firings[fired..].partition_point(|&(cell, ..)| cell <= failed);
            self.journal.firings.truncate(fired + kept);
            event.fail(celldevs::Error::custom("a cell failed"));
        }
    }

    /// Gives each input to the subdomain of its cell. In the first round all cells wake.
    fn wake(&mut self, event: &Event<'_>, is_first: bool) {
        let Self { definition, coordinator, .. } = self;
        if is_first {
            for number in 0..definition.hulls.len() {
                if let Some(subdomain) = Subdomain::of_mut(coordinator, number) {
                    subdomain.start(event.time());
                }
            }
        }
        for (input, value) in event.bag(definition.wiring.inlet) {
            let (cell, _) = definition.wiring.inputs[*input];
            if let Some(subdomain) = Subdomain::of_mut(coordinator, definition.partition.subdomain_of(cell)) {
                subdomain.receive(event.time(), cell, *input, value);
            }
        }
    }

    /// Near the limit, the woken cells are counted before any is evaluated. Counting is no work, so no subdomain
    /// moves to another rank while its cells are awake.
    #[cold]
    fn refuse_if_endless(&mut self, event: &Event<'_>, now: Moment) {
        let action = mem::replace(&mut self.definition.action, Action::Count);
        self.journal.woken = 0;
        self.coordinator.round(&self.definition, now, false, &mut self.journal);
        let is_endless = self.rounds.clone().exceeded(event, self.total(self.journal.woken));
        self.definition.action = if is_endless { Action::Fail(ENDLESS.to_owned()) } else { action };
    }

    /// The sum over the ranks.
    fn total(&self, count: u64) -> usize {
        let mut counts = [count];
        if let Some(world) = self.world {
            world.total(&mut counts);
        }
        counts[0] as usize
    }

    /// Takes the sends and the remarks of all ranks, and gives the cell that failed.
    fn settle(&mut self) -> Option<usize> {
        if let Some(world) = self.world {
            let all = Vec::from_iter(0..world.size());
            world.share(&mut self.journal.sends, &all);
            world.share(&mut self.journal.remarks, &all);
        }
        self.journal.sends.sort_by_key(|&(cell, ..)| cell);
        self.definition.remarks.settle(&mut self.journal.remarks)
    }
}

/// Moves a round's entries, which begin at `start`, to rank 0, and sorts them by cell.
fn put_in_order<A: Wire, B: Wire>(world: Option<&dyn Transport>, list: &mut Vec<(usize, A, B)>, start: usize) {
    if let Some(world) = world {
        let mut entries = list.split_off(start);
        world.gather(&mut entries);
        list.append(&mut entries);
    }
    list[start..].sort_by_key(|&(cell, ..)| cell);
}
