//! The ports of single cells, which links create.

use crate::Value;
use celldevs::devs::{InPort, OutPort};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// A cell, and the name of one of its ports.
pub(crate) type CellPort<'a> = (usize, &'a str);

/// Ports are known by the number of their name, in alphabetical order.
pub(crate) struct Wiring {
    /// Takes the number of an input with each value, so that no port is searched for one.
    pub inlet: InPort<(usize, Value)>,
    pub(super) input_names: Vec<String>,
    pub(super) output_names: Vec<String>,
    /// The cell and the name of each input, sorted.
    pub(super) inputs: Vec<(usize, usize)>,
    pub(super) outlets: BTreeMap<(usize, usize), OutPort<Value>>,
}

impl Wiring {
    pub fn new(inputs: &BTreeSet<CellPort<'_>>, outputs: &BTreeSet<CellPort<'_>>) -> Self {
        let names = |ports: &BTreeSet<CellPort<'_>>| -> Vec<String> {
            ports.iter().map(|port| port.1).collect::<BTreeSet<_>>().into_iter().map(str::to_owned).collect()
        };
        let (input_names, output_names) = (names(inputs), names(outputs));
        Self {
            inlet: InPort::new(),
            inputs: inputs.iter().filter_map(|&port| key(&input_names, port)).collect(),
            outlets: outputs.iter().filter_map(|&port| Some((key(&output_names, port)?, OutPort::new()))).collect(),
            input_names,
            output_names,
        }
    }

    /// The number of an input.
    pub fn input(&self, port: CellPort<'_>) -> Option<usize> {
        self.inputs.binary_search(&key(&self.input_names, port)?).ok()
    }

    pub fn outlet(&self, port: CellPort<'_>) -> Option<OutPort<Value>> {
        self.outlets.get(&key(&self.output_names, port)?).copied()
    }

    /// The numbers of the inputs of some cells.
    #[inline]
    pub(super) fn inputs_of(&self, cells: Range<usize>) -> Range<usize> {
        let first_from = |cell| self.inputs.partition_point(|input| input.0 < cell);
        first_from(cells.start)..first_from(cells.end)
    }
}

fn key(names: &[String], (cell, name): CellPort<'_>) -> Option<(usize, usize)> {
    Some((cell, names.binary_search_by(|known| known.as_str().cmp(name)).ok()?))
}
