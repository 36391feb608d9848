//! Turns one column of a chunk into the values that a scale takes.

use crate::fields::{blank_out, zip_variants};
use crate::leaves::Leaf;
use crate::pictures::Scale;
use crate::pictures::reduce::{BARE, BLANK, Code, Values, code_among};
use crate::pictures::scale::Kind as ScaleKind;
use celldevs_core::untyped::{Chunk, Kind};

pub(crate) struct Decoder {
    field: Leaf,
    scale: Scale,
    add_numbers: fn(&Leaf, &Chunk, &mut Vec<f64>),
    /// The code of each variant, or of false and true, if the scale has categories.
    table: Option<Vec<Code>>,
    /// Whether each of those is its own index.
    is_identity: bool,
    numbers: Vec<f64>,
    codes: Vec<Code>,
}

impl Decoder {
    pub fn new(field: Leaf, scale: Scale) -> Self {
        let numbers = match field.kind {
            Kind::Bool => Some(vec![0.0, 1.0]),
            Kind::Enum(_, variants) => Some(variants.iter().map(|variant| variant.number as f64).collect()),
            _ => None,
        };
        let table: Option<Vec<_>> = match (numbers, &scale.0) {
            (Some(numbers), ScaleKind::Categories(categories)) => {
                Some(numbers.into_iter().map(|number| code_among(categories, number)).collect())
            }
            _ => None,
        };
        let is_identity = table.as_ref().is_some_and(|table| table.iter().copied().eq((0..BARE).take(table.len())));
        let (numbers, codes) = Default::default();
        Self { field, scale, add_numbers: Leaf::add_numbers, table, is_identity, numbers, codes }
    }

    /// Gives the values as [a picture takes them](Leaf::add_drawn).
    pub fn drawn(self) -> Self {
        Self { add_numbers: Leaf::add_drawn, ..self }
    }

    pub fn values(&mut self, chunk: &Chunk) -> Values<'_> {
        let Some(table) = &self.table else {
            self.numbers.clear();
            (self.add_numbers)(&self.field, chunk, &mut self.numbers);
            return self.scale.values(&self.numbers, &mut self.codes);
        };
        let column = chunk.column(self.field.index);
        self.codes.resize(chunk.is_present.len(), BLANK);
        if self.is_identity {
            zip_variants(column, &mut self.codes, |code, variant| *code = variant as Code);
        } else {
            zip_variants(column, &mut self.codes, |code, variant| *code = table[variant]);
        }
        blank_out(&mut self.codes, &self.field.presence_in(chunk), BLANK);
        Values::Codes(&self.codes)
    }
}
