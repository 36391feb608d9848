//! What the command line needs to know of a model, whatever its type.

use super::own_flags::OwnFlag;
use super::scenario::Scenario;
use crate::files::Rule;
use crate::leaves::{Leaf, fields, find, leaves};
use celldevs_core::untyped::{Scalar, Schema};

pub(super) struct Outline {
    pub schema: &'static Schema,
    pub life_rule: Option<Rule>,
    pub flags: Vec<OwnFlag>,
    pub fields: Vec<Leaf>,
    pub params: Vec<Leaf>,
    pub default_cell: Vec<Scalar>,
    pub default_params: Vec<Scalar>,
}

impl Outline {
    pub fn new(schema: &'static Schema, scenario: &Scenario) -> Self {
        Self {
            schema,
            life_rule: scenario.life_rule.clone(),
            flags: scenario.flags.clone(),
            fields: fields(schema),
            params: leaves(schema.params),
            default_cell: schema.default_state(),
            default_params: scenario.params.clone(),
        }
    }

    pub fn field(&self, name: &str) -> Result<&Leaf, String> {
        find(&self.fields, "fields", name)
    }

    pub fn param(&self, name: &str) -> Result<&Leaf, String> {
        find(&self.params, "parameters", name)
    }
}
