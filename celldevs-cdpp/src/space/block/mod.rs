//! The atomic model of a space, as the kernel sees it. Every rank has a copy, and makes each of its transitions.

mod bands;
mod read;
mod round;
mod saving;
mod values;

use super::agenda::{Publication, all_ports};
use super::definition::Definition;
use super::journal::Journal;
use super::subdomain::Subdomain;
use crate::backlog::Account;
use crate::ranks::Pooling;
use crate::{Value, position};
use celldevs::Time;
use celldevs::devs::{Atomic, Event, Outbox, Ports, StateReader, StateWriter};
use celldevs_core::coordinator::Coordinator;
use celldevs_core::ranks::Transport;
use celldevs_core::runtime::{Rounds, state_bytes, take_state_bytes};
use std::collections::{BTreeMap, BTreeSet};
use values::Mirror;

pub(crate) struct Block {
    pub definition: Definition,
    pub journal: Journal,
    /// For the journal's memory.
    account: Account,
    coordinator: Coordinator,
    /// The ranks, if there are several.
    world: Option<&'static dyn Transport>,
    /// Only rank 0 of several has one, once it needs to see every cell.
    mirror: Option<Mirror>,
    /// For each neighbour port, the number of its name if a link starts there.
    linked_ports: Vec<Option<usize>>,
    /// By subdomain, the cells at which links start.
    linked_cells: BTreeMap<usize, BTreeSet<usize>>,
    /// When a cell is next to publish or a send to leave, on any rank.
    next: Time,
    has_started: bool,
    rounds: Rounds,
    /// How many cells this process evaluated in the last round.
    evaluated: u64,
}

impl Block {
    /// How many cells this process evaluates.
    pub fn own_cells(&self) -> usize {
        self.coordinator.held().map(|subdomain| subdomain.size()).sum()
    }

    /// What the next round publishes on links, on any rank: the cell, the number of the port's name, and the value.
    fn linked_publications(&self) -> Vec<(usize, usize, Value)> {
        let mut found = Vec::new();
        for (&number, cells) in &self.linked_cells {
            let Some(subdomain) = Subdomain::of(&self.coordinator, number) else { continue };
            let add = |Publication { index, port, value }| {
                if let Some(name) = self.linked_ports[port as usize]
                    && let cell = subdomain.window.cell(index as usize)
                    && self.definition.wiring.outlets.contains_key(&(cell, name))
                {
                    found.push((cell, name, subdomain.tuples.unpack(value)));
                }
            };
            let indices = cells.iter().map(|&cell| subdomain.index(cell));
            if self.has_started {
                subdomain.agenda.preview(self.next, indices, add);
            } else {
                indices.flat_map(|index| all_ports(&subdomain.planes, index)).for_each(add);
            }
        }
        if let Some(world) = self.world {
            let senders: BTreeSet<_> =
                self.linked_cells.keys().map(|&number| self.coordinator.owners()[number]).collect();
            world.share(&mut found, &Vec::from_iter(senders));
        }
        found.sort_by_key(|&(cell, ..)| cell);
        found
    }
}

impl Atomic for Block {
    fn ports(&self, ports: &mut Ports) {
        let Definition { wiring, lattice, .. } = &self.definition;
        ports.input("in", wiring.inlet);
        for (&(cell, name), &outlet) in &wiring.outlets {
            ports.output(format!("{}{}", wiring.output_names[name], position::spell(&lattice.position(cell))), outlet);
        }
    }

    fn time_advance(&self) -> Time {
        self.next - self.journal.time
    }

    /// The sends come first and then the publications, both in order of cell.
    fn output(&self, outbox: &mut Outbox<'_>) {
        let mut send = |cell, name, value| {
            self.journal.departures.update(|count| count + 1);
            outbox.send(self.definition.wiring.outlets[&(cell, name)], value);
        };
        for (cell, name, value) in &self.journal.sends {
            send(*cell, *name, value.clone());
        }
        if self.linked_ports.iter().any(Option::is_some) {
            for (cell, name, value) in self.linked_publications() {
                send(cell, name, value);
            }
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
        self.evaluated
    }

    fn save_state(&mut self, state: &mut StateWriter<'_>) -> Result<(), celldevs::Error> {
        self.save(state_bytes(state));
        Ok(())
    }

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<(), celldevs::Error> {
        self.restore(take_state_bytes(state)).map_err(|diagnostic| celldevs::Error::custom(diagnostic.message()))
    }
}
