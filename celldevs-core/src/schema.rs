//! A model as a value.

use crate::lattice::Position;
use crate::model::field::Field;
use crate::model::{Model, Spec};
use crate::value::{CellValue, Kind, Scalar, flattened};

/// All that there is to a model but its rule.
#[derive(Clone, Copy, Debug)]
pub struct Schema {
    /// The lattice and the timing.
    pub spec: Spec,
    /// The number of axes.
    pub dims: usize,
    /// The cell's struct.
    pub state: Kind,
    /// The role of each of its fields.
    pub fields: &'static [Field],
    /// The type of the parameters.
    pub params: Kind,
    /// The type of an input.
    pub input: Kind,
    /// The type of an output.
    pub output: Kind,
    /// The type of the global state.
    pub global: Kind,
    /// Whether there is a global function.
    pub has_global: bool,
    /// The size of a state in memory.
    pub state_bytes: usize,
    /// Whether the rule might ask how large a cell is.
    pub reads_cell_size: bool,
    default_state: fn() -> Vec<Scalar>,
    default_input: fn() -> Vec<Scalar>,
    default_global: fn() -> Vec<Scalar>,
    has_own_rule: fn(u8) -> bool,
}

impl Schema {
    /// That of `M`.
    pub const fn of<M: Model>() -> &'static Self {
        const {
            &Self {
                spec: M::SPEC,
                dims: M::Position::DIMS,
                state: M::KIND,
                fields: M::FIELDS,
                params: M::Params::KIND,
                input: M::Input::KIND,
                output: M::Output::KIND,
                global: M::Global::KIND,
                has_global: M::HAS_GLOBAL,
                state_bytes: size_of::<M>(),
                reads_cell_size: M::READS_CELL_SIZE,
                default_state: || flattened(&M::default()),
                default_input: || flattened(&M::Input::initial_value()),
                default_global: || flattened(&M::Global::initial_value()),
                has_own_rule: |zone| (0..M::PHASES).any(|phase| M::select(phase, zone) != M::select(phase, 0)),
            }
        }
    }

    /// The name of the cell's struct.
    pub fn name(&self) -> &'static str {
        if let Kind::Struct(name, _) = self.state { name } else { "model" }
    }

    /// Whether cells are joined by links.
    pub fn is_graph(&self) -> bool {
        self.spec.neighborhood.is_graph()
    }

    /// The state of a cell that is given none.
    pub fn default_state(&self) -> Vec<Scalar> {
        (self.default_state)()
    }

    /// An input of which no part is given.
    pub fn default_input(&self) -> Vec<Scalar> {
        (self.default_input)()
    }

    /// The global state that a space starts with, unless it is given another.
    pub fn default_global(&self) -> Vec<Scalar> {
        (self.default_global)()
    }

    /// Whether the cells of `zone` run another rule than those of zone 0.
    pub fn has_own_rule(&self, zone: u8) -> bool {
        (self.has_own_rule)(zone)
    }
}
