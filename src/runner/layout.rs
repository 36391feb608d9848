//! A space as files describe it.

use super::places::Places;
use crate::leaves::Patch;
use celldevs_core::untyped::Schema;
use std::collections::HashMap;

/// About the most memory that a graph's cell takes beside its state, and that a link takes, from file to engine.
pub(super) const CELL_BYTES: usize = 512;
pub(super) const LINK_BYTES: usize = 128;

/// The cells of a space, with the names, first states, links and parameters that files give them.
#[derive(Clone)]
pub(super) struct Layout {
    pub schema: &'static Schema,
    pub shape: Vec<usize>,
    pub places: Places,
    /// The first holds for the cells that `group_of` does not list.
    pub groups: Vec<Group>,
    pub group_of: HashMap<usize, usize>,
    /// Each zone's number and parameters, starting with zone 0.
    pub zones: Vec<(u8, Patch)>,
    pub links: Vec<(usize, usize, f64)>,
    /// The fields that Cadmium's viewer expects first in a log.
    pub viewed: Vec<usize>,
    pub warnings: Vec<String>,
}

/// What some cells share.
#[derive(Clone, Default)]
pub(super) struct Group {
    pub state: Patch,
    pub zone: u8,
}

impl Layout {
    /// `places` has the model's axes, unless that is a graph.
    pub fn new(schema: &'static Schema, places: Places) -> Self {
        Self {
            schema,
            shape: if schema.is_graph() { vec![places.count()] } else { places.shape.clone() },
            places,
            groups: vec![Group::default()],
            group_of: HashMap::new(),
            zones: vec![(0, Patch::new())],
            links: Vec::new(),
            viewed: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub fn group_number(&self, cell: usize) -> usize {
        self.group_of.get(&cell).copied().unwrap_or(0)
    }

    pub fn group(&self, cell: usize) -> &Group {
        &self.groups[self.group_number(cell)]
    }
}
