//! The published values of a whole space, wherever its subdomains are.

use super::Block;
use crate::Value;
use crate::rules::Tuples;
use crate::space::definition::Definition;
use crate::space::subdomain::Subdomain;
use celldevs_core::coordinator::{Coordinator, pieces};
use celldevs_core::ranks::{Transport, decode};
use celldevs_core::runtime::filled;
use celldevs_core::wire::Wire;
use std::ops::Range;

/// Rank 0's copy of what every cell has published.
pub(super) struct Mirror {
    /// By cell, and then by port.
    values: Vec<f64>,
    ports: usize,
    tuples: Tuples,
}

impl Mirror {
    pub fn new(definition: &Definition) -> Result<Self, celldevs::Error> {
        let ports = definition.ports.len();
        Ok(Self { values: filled(f64::NAN, definition.lattice.cells * ports)?, ports, tuples: Tuples::default() })
    }

    pub fn set(&mut self, port: usize, cell: usize, value: &Value) {
        self.values[cell * self.ports + port] = self.tuples.pack(value);
        if self.tuples.is_crowded(self.values.len()) {
            self.tuples.collect(self.values.iter_mut());
        }
    }

    pub fn follow(&mut self, publications: &[(usize, usize, Value)]) {
        for (cell, port, value) in publications {
            self.set(*port, *cell, value);
        }
    }
}

impl Block {
    /// What a cell has published. Of several ranks only rank 0 can tell, if it lists the publications or has just
    /// [gathered](Self::gather) them.
    #[inline]
    pub fn value(&self, port: usize, cell: usize) -> Value {
        if let Some(mirror) = &self.mirror {
            return mirror.tuples.unpack(mirror.values[cell * mirror.ports + port]);
        }
        let subdomain = Subdomain::of(&self.coordinator, self.definition.partition.subdomain_of(cell));
        subdomain.expect("a single process holds every subdomain").value(port, cell)
    }

    /// The [`value`](Self::value) of each cell in turn.
    pub fn values(&self, port: usize) -> impl Iterator<Item = Value> {
        self.definition.partition.runs.iter().flat_map(move |(run, number)| {
            let subdomain = Subdomain::of(&self.coordinator, *number).filter(|_| self.mirror.is_none());
            run.clone().map(move |cell| subdomain.map_or_else(|| self.value(port, cell), |held| held.value(port, cell)))
        })
    }

    /// Gives rank 0 every published value. All ranks must call it.
    pub fn gather(&mut self) {
        let Self { definition, coordinator, mirror, .. } = self;
        let is_up_to_date = definition.settings.lists_publications && self.has_started;
        let Some(world) = self.world.filter(|_| !is_up_to_date) else { return };
        if world.rank() == 0 && mirror.is_none() {
            *mirror = Some(Mirror::new(definition).unwrap_or_else(|error| world.abort(&error)));
        }
        let ports = 0..definition.ports.len();
        let write = |subdomain: &mut Subdomain, cell, bytes: &mut Vec<u8>| {
            for port in ports.clone() {
                subdomain.value(port, cell).put(bytes);
            }
        };
        fetch(definition, coordinator, self.world, write, |cells, mut bytes| {
            let mirror = mirror.as_mut().expect("rank 0 has one");
            for cell in cells {
                for port in ports.clone() {
                    mirror.set(port, cell, &decode(&mut bytes));
                }
            }
        });
    }
}

/// Has each cell's subdomain `write` it, and rank 0 `read` the bytes, in order of cell. All ranks must call it.
pub(super) fn fetch(
    definition: &Definition,
    coordinator: &mut Coordinator,
    world: Option<&dyn Transport>,
    write: impl Fn(&mut Subdomain, usize, &mut Vec<u8>),
    mut read: impl FnMut(Range<usize>, &[u8]),
) {
    let mut bytes = Vec::new();
    for (run, number) in &definition.partition.runs {
        for cells in pieces(run.clone()) {
            bytes.clear();
            if let Some(subdomain) = Subdomain::of_mut(coordinator, *number) {
                for cell in cells.clone() {
                    write(subdomain, cell, &mut bytes);
                }
            }
            match world.map(|world| (world, world.rank(), coordinator.owners()[*number])) {
                None | Some((_, 0, 0)) => read(cells, &bytes),
                Some((world, 0, owner)) => read(cells, &world.receive(owner)),
                Some((world, rank, owner)) if rank == owner => world.send(0, &bytes),
                Some(_) => {}
            }
        }
    }
}
