//! The whole state of a space between two instants, as bytes that depend on neither threads nor ranks.
//!
//! They hold the space's layout, its clock, the places that have warned, and then the record of each cell in order.

use super::Block;
use super::values::fetch;
use crate::diagnostic::Diagnostic;
use crate::space::definition::Definition;
use crate::space::subdomain::{Record, Subdomain};
use crate::text::Span;
use celldevs::Time;
use celldevs::frontend::quoted;
use celldevs_core::wire::{Wire, nonsense};
use std::io;

/// All that shapes the records: the shape, the ports, the variables, the cell of each input, and whether the delays
/// are inertial, the zero offset shows the initial value, and quanta change.
type Layout = (Vec<usize>, Vec<String>, Vec<String>, Vec<usize>, (bool, bool, bool));

fn layout(definition: &Definition) -> Layout {
    let Definition { lattice, ports, variables, wiring, settings, .. } = definition;
    let inputs = wiring.inputs.iter().map(|&(cell, _)| cell).collect();
    let switches = (definition.is_inertial, definition.shows_initial, settings.changing_quantum().is_some());
    (lattice.shape.clone(), ports.clone(), variables.clone(), inputs, switches)
}

impl Block {
    /// Appends the state on rank 0, and nothing elsewhere. All ranks must call it, between two instants.
    pub fn save(&mut self, bytes: &mut Vec<u8>) {
        let definition = &self.definition;
        if self.world.is_none_or(|world| world.rank() == 0) {
            let warned: Vec<_> = definition.remarks.warned.iter().copied().collect();
            (layout(definition), self.has_started, self.journal.time, warned).put(bytes);
        }
        let write = |subdomain: &mut Subdomain, cell, bytes: &mut Vec<u8>| subdomain.save_cell(definition, cell, bytes);
        fetch(definition, &mut self.coordinator, self.world, write, |_, records| bytes.extend_from_slice(records));
    }

    /// Takes exactly what [`save`](Self::save) appended into a block that has not run. Every rank must be given the
    /// same bytes, and finds the same fault in them without the others. The time advance then counts from the last
    /// transition of the saved block, which is at `journal.time`.
    pub fn restore(&mut self, mut bytes: &[u8]) -> Result<(), Diagnostic> {
        let name = quoted(&self.definition.name);
        let damaged = |_| Diagnostic::new(format_args!("the saved state of the space {name} is damaged"));
        if Layout::get(&mut bytes).map_err(damaged)? != layout(&self.definition) {
            let differences = "another shape, or other ports, variables, inputs, delays or quanta";
            return Err(Diagnostic::new(format_args!("the space {name} was saved with {differences}")));
        }
        self.read_state(bytes).map_err(damaged)
    }

    fn read_state(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        let (has_started, now, warned): (bool, Time, Vec<Span>) = Wire::get(&mut bytes)?;
        let definition = &self.definition;
        let mut next = if has_started { Time::INFINITY } else { Time::ZERO };
        let mut record = Record::default();
        for (run, number) in &definition.partition.runs {
            let mut subdomain = Subdomain::of_mut(&mut self.coordinator, *number);
            for cell in run.clone() {
                record.read(definition, cell, &mut bytes)?;
                next = record.appointments.iter().fold(next, |next, &(due, ..)| next.min(due));
                if let Some(subdomain) = &mut subdomain {
                    subdomain.load_cell(definition, cell, &record);
                }
                if let Some(mirror) = &mut self.mirror {
                    for port in 0..definition.ports.len() {
                        mirror.set(port, cell, record.published(definition, port));
                    }
                }
            }
        }
        if !bytes.is_empty() || !now.is_finite() || next < now {
            return Err(nonsense());
        }
        self.has_started = has_started;
        self.journal.time = now;
        self.next = next;
        self.definition.remarks.warned = warned.into_iter().collect();
        Ok(())
    }
}

#[cfg(test)]
mod tests;
