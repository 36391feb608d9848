//! All that there is to one cell, as bytes that do not depend on its subdomain. Checkpoints hold them.

use super::Subdomain;
use crate::Value;
use crate::rules::Tuples;
use crate::space::definition::Definition;
use celldevs::Time;
use celldevs_core::wire::{Wire, nonsense};
use std::io;

/// In the order of its bytes.
#[derive(Default)]
pub(in crate::space) struct Record {
    /// Those of [`Subdomain::values_of`].
    values: Vec<Value>,
    /// The cell's own quantum, if quanta change.
    quantum: Option<f64>,
    /// Its publications to come, in order: the time, the port and the value.
    pub appointments: Vec<(Time, usize, Value)>,
}

impl Record {
    /// Replaces it by the next one in `bytes`, which may be damaged.
    pub fn read(&mut self, definition: &Definition, cell: usize, bytes: &mut &[u8]) -> io::Result<()> {
        let Definition { ports, variables, wiring, .. } = definition;
        let per_port = 1 + usize::from(definition.shows_initial) + usize::from(definition.is_inertial);
        self.values.clear();
        for _ in 0..per_port * ports.len() + variables.len() + wiring.inputs_of(cell..cell + 1).len() {
            self.values.push(Value::get(bytes)?);
        }
        self.quantum = definition.settings.changing_quantum().map(|_| f64::get(bytes)).transpose()?;
        self.appointments = Vec::get(bytes)?;
        let is_sound = self.quantum.is_none_or(|size| size > 0.0 && size.is_finite())
            && self.appointments.iter().all(|&(due, port, _)| due.is_finite() && port < ports.len())
            && (self.appointments.len() <= 1 || !definition.is_inertial);
        if is_sound { Ok(()) } else { Err(nonsense()) }
    }

    /// What the cell has published on a port.
    pub fn published(&self, definition: &Definition, port: usize) -> &Value {
        &self.values[port * (1 + usize::from(definition.shows_initial))]
    }
}

impl Subdomain {
    /// Appends the record of one of its cells. All of them must be saved, in order.
    pub fn save_cell(&mut self, definition: &Definition, cell: usize, bytes: &mut Vec<u8>) {
        let index = self.index(cell);
        if index == self.own[0].start {
            self.unsaved = self.agenda.appointments();
            self.unsaved.reverse();
        }
        let (values, tuples) = self.values_of(definition, cell);
        for value in values {
            tuples.unpack(*value).put(bytes);
        }
        if let Some(size) = self.quantum.sizes.get(index) {
            size.put(bytes);
        }
        let count = self.unsaved.iter().rev().take_while(|(_, next)| next.index as usize == index).count();
        count.put(bytes);
        for (due, publication) in self.unsaved.drain(self.unsaved.len() - count..).rev() {
            (due, publication.port as usize, self.tuples.unpack(publication.value)).put(bytes);
        }
        if self.unsaved.is_empty() {
            self.unsaved.shrink_to_fit();
        }
    }

    /// Takes the record of one of its cells, which has nothing on the agenda.
    pub fn load_cell(&mut self, definition: &Definition, cell: usize, record: &Record) {
        let index = self.index(cell);
        let (values, tuples) = self.values_of(definition, cell);
        for (value, saved) in values.zip(&record.values) {
            *value = tuples.pack(saved);
        }
        if let Some(size) = record.quantum {
            self.quantum.sizes[index] = size;
        }
        for (due, port, value) in &record.appointments {
            self.agenda.add(*due, index, *port, self.tuples.pack(value));
        }
    }

    /// What a cell has published on each port, each followed by any initial value that it shows; any pending values;
    /// its variables; and its latest inputs.
    fn values_of(&mut self, definition: &Definition, cell: usize) -> (impl Iterator<Item = &mut f64>, &mut Tuples) {
        let index = self.index(cell);
        let len = self.window.len;
        let inputs = definition.wiring.inputs_of(cell..cell + 1);
        let latest = &mut self.latest[inputs.start - self.first_input..inputs.end - self.first_input];
        let arrays = self.planes.iter_mut().chain(self.agenda.pending_mut()).chain(&mut self.variables);
        let values = arrays.flat_map(move |array| array[index..].iter_mut().step_by(len));
        (values.chain(latest.iter_mut().map(|(_, value)| value)), &mut self.tuples)
    }
}
