//! One round of a space: publish what is due, take the inputs, and evaluate each cell that heard anything.
//!
//! Every rank ends a round knowing the same next time, warnings and failure.

use super::Block;
use super::evaluate::Arrival;
use crate::ranks::Pooling;
use crate::rules::Tuples;
use crate::space::agenda::{Publication, all_ports};
use crate::space::remarks::{ENDLESS, Kind};
use crate::space::state::State;
use crate::space::store::Store;
use celldevs::Time;
use celldevs::devs::Event;
use std::mem;

impl Block {
    pub(super) fn round(&mut self, event: &Event<'_>) {
        let is_first = !self.has_started;
        self.now = event.time();
        self.journal.turn_to(self.now);
        self.sends.clear();
        if self.next == self.now {
            self.publish();
        }
        let (arrivals, fired) = (self.receive(event), self.journal.firings.len());
        let mut indices = self.store.woken.take();
        if let Some(part) = &self.part {
            indices.retain(|&index| part.owns(index as usize));
        }
        if !self.is_endless(event, indices.len()) {
            self.evaluate(&indices, &arrivals, event.round());
        } else if let Some(&index) = indices.first() {
            self.remark(Kind::Fault, self.store.window.cell(index as usize), self.span, ENDLESS);
        }
        for send in 0..self.sends.len() {
            let (cell, port, _, span) = self.sends[send];
            if !self.wiring.outlets.contains_key(&(cell, port)) {
                let message = "no link starts at this port of the cell, so the value goes nowhere";
                self.remark(Kind::Unlinked, cell, span, message);
            }
        }
        (self.next, self.has_sends) = (self.store.agenda.next_time(), !self.sends.is_empty());
        self.evaluated = indices.len();
        // Every cell runs at the start, which says nothing of where the work will be.
        self.meet(if is_first { &[] } else { &indices }, fired);
        self.store.woken.give_back(indices);

        if let Some(failed) = self.remarks.settle() {
            let kept = self.journal.firings[fired..].partition_point(|firing| firing.0 <= failed);
            self.journal.firings.truncate(fired + kept);
            event.fail(celldevs::Error::custom("a cell failed"));
        } else if let Some(part) = self.part.as_mut().filter(|_| !self.has_sends) {
            part.rebalance(&mut self.store, &self.lattice);
        }
        self.collect_tuples();
    }

    fn is_endless(&mut self, event: &Event<'_>, woken: usize) -> bool {
        let mut runs = [woken as u64];
        // The first round of an instant is not counted.
        if let Some(part) = self.part.as_ref().filter(|_| event.round() > 0) {
            part.world.total(&mut runs);
        }
        self.rounds.exceeded(event, runs[0] as usize)
    }

    /// Pools what the ranks have found in a round, whose firings start at `fired`.
    fn meet(&mut self, indices: &[u32], fired: usize) {
        let Some(part) = &mut self.part else { return };
        let (world, is_silent) = (part.world, self.remarks.fresh.is_empty());
        let mut numbers = [self.next.ticks(), (!self.has_sends).into(), is_silent.into(), !(indices.len() as u64)];
        world.least(&mut numbers);
        let [next, no_sends, no_remarks, most] = numbers;
        (self.next, self.has_sends) = (Time::from_ticks(next), no_sends == 0);
        part.note(indices, !most);
        if no_remarks == 0 {
            world.share(&mut self.remarks.fresh, &Vec::from_iter(0..world.size()));
        }
        if self.settings.lists_firings {
            let mut firings = self.journal.firings.split_off(fired);
            world.gather(&mut firings);
            firings.sort_by_key(|firing| firing.0);
            self.journal.firings.append(&mut firings);
        }
    }

    fn publish(&mut self) {
        let Self { store, journal, part, settings, .. } = self;
        let is_listed = settings.lists_publications && part.as_ref().is_none_or(|part| part.world.rank() == 0);
        let earlier = journal.publications.len();
        // Where publications are listed, the window is whole.
        let mut list = |Publication { index, port, value }, tuples: &Tuples| {
            if is_listed {
                journal.publications.push((index as usize, port as usize, tuples.unpack(value)));
            }
        };
        if !mem::replace(&mut self.has_started, true) {
            let State { planes, tuples, .. } = &store.state;
            let listed = if is_listed { store.window.len } else { 0 };
            (0..listed).flat_map(|index| all_ports(planes, index)).for_each(|initial| list(initial, tuples));
            return store.woken.add_all();
        }
        match part {
            Some(part) => part.publish(store, self.now, journal),
            None => store.publish(self.now, list),
        }
        journal.publications[earlier..].sort_by_key(|publication| publication.0);
    }

    /// Stores every input, and gives the one that each cell handles: that of the first port by name.
    fn receive(&mut self, event: &Event<'_>) -> Vec<Arrival> {
        let mut arrivals = Vec::new();
        for (input, value) in event.bag(self.wiring.inlet) {
            let before = mem::replace(&mut self.latest[*input].1, self.store.state.tuples.pack(value));
            if let Some(index) = self.own_index(self.wiring.inputs[*input].0) {
                arrivals.push((*input, before));
                self.store.woken.add(index);
            }
        }
        arrivals.sort_by_key(|arrival| arrival.0);
        let cell_of = |arrival: &Arrival| self.wiring.inputs[arrival.0].0;
        let crowded =
            arrivals.windows(2).find(|pair| cell_of(&pair[0]) == cell_of(&pair[1])).map(|pair| cell_of(&pair[0]));
        arrivals.dedup_by_key(|arrival| cell_of(arrival));
        if let Some(cell) = crowded.filter(|_| self.store.agenda.is_inertial()) {
            let message = "CD++ 4.1 would stop at two inputs at once to an inertial cell; one is handled";
            self.remark(Kind::TwoInputs, cell, self.span, message);
        }
        arrivals
    }

    fn collect_tuples(&mut self) {
        let Store { state: State { planes, variables, tuples, .. }, agenda, window, .. } = &mut self.store;
        if tuples.is_crowded(window.len * (planes.len() + variables.len())) {
            let held = planes.iter_mut().chain(variables).flatten().chain(agenda.values_mut());
            let on_ports =
                self.latest.iter_mut().map(|input| &mut input.1).chain(self.sends.iter_mut().map(|send| &mut send.2));
            tuples.collect(held.chain(on_ports));
        }
    }
}
