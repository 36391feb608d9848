//! What the command line needs to know of a model, whatever its type.

use crate::__private::{Border, Kind, Scalar, flattened};
use crate::files::Rule;
use crate::leaves::{Leaf, fields, find, leaves};
use crate::{CellValue, Model, Position};

pub(super) struct Outline {
    pub name: &'static str,
    pub doc: &'static str,
    pub dims: usize,
    pub is_graph: bool,
    pub has_input: bool,
    pub borders: &'static [Border],
    pub life_rule: Option<Rule>,
    pub fields: Vec<Leaf>,
    pub params: Vec<Leaf>,
    pub default_cell: Vec<Scalar>,
    pub default_params: Vec<Scalar>,
}

impl Outline {
    pub fn of<M: Model>(params: &M::Params) -> Self {
        Self {
            name: if let Kind::Struct(name, _) = M::KIND { name } else { "model" },
            doc: M::SPEC.doc,
            dims: M::Position::DIMS,
            is_graph: M::SPEC.neighborhood.is_graph(),
            has_input: M::SPEC.has_input,
            borders: M::SPEC.borders,
            life_rule: None,
            fields: fields::<M>(),
            params: leaves(M::Params::KIND),
            default_cell: flattened(&M::default()),
            default_params: flattened(params),
        }
    }

    pub fn field(&self, name: &str) -> Result<&Leaf, String> {
        find(&self.fields, "fields", name)
    }

    pub fn param(&self, name: &str) -> Result<&Leaf, String> {
        find(&self.params, "parameters", name)
    }
}
