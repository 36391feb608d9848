//! A subdomain's round: publish what is due, take the inputs, and evaluate each cell that heard anything.

use super::Subdomain;
use crate::space::agenda::{Publication, all_ports};
use crate::space::definition::{Action, Definition};
use crate::space::journal::Journal;
use crate::space::remarks::{Kind, Remark, listing};
use crate::text::Span;
use crate::{Value, clock, position};
use celldevs::Time;
use celldevs_core::coordinator::{Moment, Progress};
use std::mem;

impl Subdomain {
    /// Has every cell publish its initial value in the coming round.
    pub fn start(&mut self, now: Time) {
        self.is_starting = true;
        self.woken.add_all();
        self.wake_time = now;
    }

    /// Stores an input of one of its cells, for the coming round.
    pub fn receive(&mut self, now: Time, cell: usize, input: usize, value: &Value) {
        let before = mem::replace(&mut self.latest[input - self.first_input].1, self.tuples.pack(value));
        self.arrivals.push((input, before));
        self.woken.add(self.index(cell));
        self.wake_time = now;
    }

    pub(super) fn run_round(&mut self, definition: &Definition, now: Moment) -> Progress {
        self.publish(now.time, definition.settings.lists_publications);
        if let Action::Count = definition.action {
            self.wake_time = now.time;
            return Progress::default();
        }
        if self.arrivals.len() > 1 {
            self.choose_arrivals(definition, now.time);
        }
        let indices = self.take_woken();
        match (&definition.action, indices.first()) {
            (_, None) => {}
            (Action::Fail(message), Some(&index)) => {
                let cell = self.window.cell(index as usize);
                self.remark(definition, Kind::Fault, (cell, now.time), definition.span, message);
            }
            _ => self.evaluate(definition, &indices, now),
        }
        let work = indices.len() as u64;
        self.woken.give_back(indices);
        self.arrivals.clear();
        // What the rules have sent leaves in the next round.
        self.wake_time = if self.sends.is_empty() { Time::INFINITY } else { now.time };
        if !self.sends.is_empty() {
            self.drop_unlinked_sends(definition, now.time);
        }
        let needs_caller = !self.sends.is_empty() || !self.remarks.is_empty();
        Progress { work, last: Some(now), needs_caller, ..Progress::default() }
    }

    pub(super) fn end_round(&mut self, definition: &Definition, journal: &mut Journal) {
        let Self { window, planes, tuples, .. } = self;
        let entry =
            |Publication { index, port, value }| (window.cell(index as usize), port as usize, tuples.unpack(value));
        if mem::take(&mut self.is_starting) && definition.settings.lists_publications {
            let initial = self.own.iter().cloned().flatten().flat_map(|index| all_ports(planes, index));
            journal.publications.extend(initial.map(entry));
        }
        if !self.publications.is_empty() {
            journal.publications.extend(self.publications.drain(..).map(entry));
        }
        if !self.firings.is_empty() {
            journal.firings.append(&mut self.firings);
        }
        if !self.sends.is_empty() || !self.remarks.is_empty() {
            journal.sends.extend(self.sends.drain(..).map(|(cell, name, value, _)| (cell, name, tuples.unpack(value))));
            journal.remarks.append(&mut self.remarks);
        }
        if let Action::Count = definition.action {
            let indices = self.take_woken();
            journal.woken += indices.len() as u64;
            self.woken.add_each(indices.iter().map(|&index| index as usize));
        } else {
            self.collect_tuples();
        }
    }

    fn publish(&mut self, now: Time, is_listed: bool) {
        let Self { planes, patterns, agenda, woken, publications, .. } = self;
        agenda.take_due(now, |publication @ Publication { index, port, value }| {
            if is_listed {
                publications.push(publication);
            }
            planes[port as usize][index as usize] = value;
            woken.add_each(patterns.readers(index as usize));
        });
    }

    /// The indices of its own cells that are awake, in order.
    fn take_woken(&mut self) -> Vec<u32> {
        let mut indices = self.woken.take();
        self.halo.drop_ghosts(&mut indices);
        indices
    }

    /// Leaves the input that each cell handles: that of the first port by name.
    fn choose_arrivals(&mut self, definition: &Definition, now: Time) {
        let cell_of = |&(input, _): &(usize, f64)| definition.wiring.inputs[input].0;
        self.arrivals.sort_by_key(|&(input, _)| input);
        let crowded = self.arrivals.array_windows().find(|[first, second]| cell_of(first) == cell_of(second));
        let crowded = crowded.map(|[first, _]| cell_of(first));
        self.arrivals.dedup_by_key(|arrival| cell_of(arrival));
        if let Some(cell) = crowded.filter(|_| definition.is_inertial) {
            let message = "CD++ 4.1 would stop at two inputs at once to an inertial cell; one is handled";
            self.remark(definition, Kind::TwoInputs, (cell, now), definition.span, message);
        }
    }

    fn drop_unlinked_sends(&mut self, definition: &Definition, now: Time) {
        let mut sends = mem::take(&mut self.sends);
        sends.retain(|&(cell, name, _, span)| {
            let is_linked = definition.wiring.outlets.contains_key(&(cell, name));
            if !is_linked {
                let message = "no link starts at this port of the cell, so the value goes nowhere";
                self.remark(definition, Kind::Unlinked, (cell, now), span, message);
            }
            is_linked
        });
        self.sends = sends;
    }

    /// Adds the cell, the time and all that the cell could see.
    pub(super) fn remark(
        &mut self,
        definition: &Definition,
        kind: Kind,
        (cell, now): (usize, Time),
        span: Span,
        message: &str,
    ) {
        let Definition { name, lattice, text, .. } = definition;
        if !definition.remarks.wants(kind, span, &self.remarks) {
            return;
        }
        let position = position::spell(&lattice.position(cell));
        let mut diagnostic = text.error(span, format!("{name}{position} at {}: {message}", clock::short(now)));
        let index = self.index(cell);
        for (port, plane) in definition.ports.iter().zip(&self.planes) {
            let seen = self.patterns.at(index).steps.iter().enumerate().map(|(slot, &step)| {
                let value = plane.get(index.wrapping_add(step)).map_or(Value::Undefined, |&x| self.tuples.unpack(x));
                (lattice.spell_slot(slot), value)
            });
            diagnostic = diagnostic.note(format_args!("the neighbourhood on `{port}`:\n{}", listing(seen)));
        }
        if !self.variables.is_empty() {
            let variables = definition.variables.iter().zip(&self.variables);
            let variables = variables.map(|(name, values)| (format!("${name}"), self.tuples.unpack(values[index])));
            diagnostic = diagnostic.note(listing(variables));
        }
        self.remarks.push(Remark { kind, cell, span, diagnostic });
    }

    fn collect_tuples(&mut self) {
        let Self { window, planes, variables, tuples, agenda, latest, .. } = self;
        if tuples.is_crowded(window.len * (planes.len() + variables.len())) {
            let held = planes.iter_mut().chain(variables).flatten().chain(agenda.values_mut());
            tuples.collect(held.chain(latest.iter_mut().map(|(_, value)| value)));
        }
    }
}
