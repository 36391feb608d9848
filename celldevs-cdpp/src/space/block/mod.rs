//! The atomic model of a space, as the kernel sees it.
//!
//! CD++ gives each cell its own view of its neighbours. Every cell publishes at the start and every publication
//! reaches all views at once, so one shared array of published values gives the same results.

mod evaluate;
mod read;
mod round;

use super::agenda::{Publication, all_ports};
use super::journal::Journal;
use super::lattice::Lattice;
use super::part::Part;
use super::remarks::{Kind, Remarks};
use super::rulebook::Rulebook;
use super::store::Store;
use super::wiring::Wiring;
use crate::position;
use crate::ranks::Pooling;
use crate::settings::Settings;
use crate::text::{Span, Text};
use celldevs::Time;
use celldevs::devs::{Atomic, Event, Outbox, Ports};
use celldevs_core::runtime::Rounds;
use std::sync::Arc;

pub(crate) struct Block {
    pub name: String,
    pub lattice: Lattice,
    pub store: Store,
    pub journal: Journal,
    pub remarks: Remarks,
    /// `None` if this process has all the cells.
    part: Option<Part>,
    wiring: Wiring,
    rulebook: Rulebook,
    /// For each input: its rules, and the number of its name with its latest value.
    input_rules: Vec<Option<usize>>,
    latest: Vec<(usize, f64)>,
    default_delay: Time,
    /// For each neighbour port, the number of its name if a link starts there; and the cells of all links.
    linked_ports: Vec<Option<usize>>,
    linked_cells: Vec<usize>,

    sends: Vec<(usize, usize, f64, Span)>,
    /// How many cells this process evaluated in the last round.
    evaluated: usize,
    now: Time,
    /// When a cell is next to publish, and whether one has sent something, on any rank.
    next: Time,
    has_sends: bool,
    has_started: bool,
    rounds: Rounds,
    settings: Settings,
    /// Gives the space its own random numbers.
    number: u64,
    text: Arc<Text>,
    span: Span,
}

impl Block {
    /// How many cells this process evaluates.
    pub fn own_cells(&self) -> usize {
        self.part.as_ref().map_or(self.lattice.cells, Part::cells)
    }

    /// Gives rank 0 every published value. All ranks must call it.
    pub fn gather(&mut self) {
        self.part.iter_mut().for_each(|part| part.gather(&mut self.store, &self.lattice));
    }

    /// The index of a cell that this process evaluates.
    fn own_index(&self, cell: usize) -> Option<usize> {
        self.store.window.index(cell).filter(|&index| self.part.as_ref().is_none_or(|part| part.owns(index)))
    }

    fn remark(&mut self, kind: Kind, cell: usize, span: Span, message: &str) {
        self.remarks.add(kind, (cell, self.now), (span, message), &self.lattice, &self.store);
    }
}

impl Atomic for Block {
    fn ports(&self, ports: &mut Ports) {
        ports.input("in", self.wiring.inlet);
        for (&(cell, name), &outlet) in &self.wiring.outlets {
            ports.output(
                format!("{}{}", self.wiring.output_names[name], position::spell(&self.lattice.position(cell))),
                outlet,
            );
        }
    }

    /// What the rules have sent leaves in the next round.
    fn time_advance(&self) -> Time {
        if self.has_sends { Time::ZERO } else { self.next - self.now }
    }

    /// The sends come first and then the publications, both in order of cell.
    fn output(&self, outbox: &mut Outbox<'_>) {
        let (Store { window, state, agenda, .. }, mut leaving) = (&self.store, Vec::new());
        let mut add = |is_publication: bool, cell: usize, name: usize, value: f64| {
            if self.wiring.outlets.contains_key(&(cell, name)) {
                leaving.push((is_publication, cell, name, state.tuples.unpack(value)));
            }
        };
        self.sends.iter().for_each(|&(cell, name, value, _)| add(false, cell, name, value));
        let publish = |Publication { index, port, value }| {
            self.linked_ports[port as usize].inspect(|&name| add(true, window.cell(index as usize), name, value));
        };
        let linked = self.linked_cells.iter().filter_map(|&cell| self.own_index(cell));
        if !self.has_started {
            linked.flat_map(|index| all_ports(&state.planes, index)).for_each(publish);
        } else if self.linked_ports.iter().any(Option::is_some) {
            agenda.preview(self.now + self.time_advance(), linked, publish);
        }
        if let Some(part) = self.part.as_ref().filter(|_| !self.linked_cells.is_empty()) {
            part.world.share(&mut leaving, &part.ranks_of(&self.linked_cells));
        }
        self.journal.departures.update(|count| count + leaving.len());
        leaving.sort_by_key(|&(is_publication, cell, ..)| (is_publication, cell));
        for (_, cell, name, value) in leaving {
            outbox.send(self.wiring.outlets[&(cell, name)], value);
        }
    }

    fn internal(&mut self, event: &Event<'_>) {
        self.round(event);
    }

    fn external(&mut self, event: &Event<'_>) {
        self.round(event);
    }

    fn confluent(&mut self, event: &Event<'_>) {
        self.round(event);
    }

    fn work(&self) -> u64 {
        self.evaluated as u64
    }
}
