//! What `--mean` and `--probability` take from a cell.

use super::outline::Outline;
use crate::fields::Chunks;
use crate::leaves::Leaf;
use celldevs_core::untyped::{Kind, SpaceView};
use std::cmp::Ordering::{self, Equal, Greater, Less};

/// Each sign comes before those that it starts with.
const COMPARISONS: [(&str, &[Ordering]); 5] =
    [("<=", &[Less, Equal]), (">=", &[Greater, Equal]), ("<", &[Less]), (">", &[Greater]), (":", &[Equal])];

#[derive(Clone)]
pub(super) struct Measure {
    pub field: Leaf,
    pub title: String,
    test: Option<Test>,
}

#[derive(Clone, Copy)]
enum Test {
    Finite,
    Compare(&'static [Ordering], f64),
}

/// Splits `WHAT=FILE` at the first `=` that is not part of a comparison.
pub(super) fn split(text: &str) -> Option<(&str, &str)> {
    let (at, _) = text.match_indices('=').find(|&(at, _)| !text[..at].ends_with(['<', '>']))?;
    Some((&text[..at], &text[at + 1..]))
}

impl Measure {
    pub fn mean(outline: &Outline, name: &str) -> Result<Self, String> {
        match outline.field(name)? {
            Leaf { kind: Kind::Enum(..), .. } => {
                Err(format!("an enum has no mean; use `--probability {name}:VARIANT=FILE`"))
            }
            field => Ok(Self { field: field.clone(), title: format!("mean of {name}"), test: None }),
        }
    }

    pub fn probability(outline: &Outline, condition: &str) -> Result<Self, String> {
        let comparison = COMPARISONS.iter().find_map(|(sign, orders)| Some((condition.split_once(sign)?, *orders)));
        let field = outline.field(comparison.map_or(condition, |((name, _), _)| name.trim()))?;
        let test = match (comparison, field.kind) {
            (Some(((_, value), orders)), _) => {
                // An `f32` field equals 0.1 only once that is rounded likewise.
                let value = field.number(field.parse(value)?);
                Test::Compare(orders, if field.kind == Kind::Float(32) { (value as f32).into() } else { value })
            }
            (None, Kind::Float(_) | Kind::Time) => Test::Finite,
            (None, _) => Test::Compare(&[Less, Greater], 0.0),
        };
        Ok(Self { field: field.clone(), title: format!("probability of {condition}"), test: Some(test) })
    }

    pub fn is_probability(&self) -> bool {
        self.test.is_some()
    }

    /// At each position. A masked one gives NaN.
    pub fn of(&self, space: &dyn SpaceView) -> Vec<f64> {
        let values = Chunks::new(space, [&self.field]).flat_map(|chunk| {
            let cells = self.field.numbers_in(chunk).into_iter().zip(&chunk.is_present);
            cells.map(|(number, &is_present)| if is_present { self.of_number(number) } else { f64::NAN }).collect()
        });
        values.collect()
    }

    fn of_number(&self, number: f64) -> f64 {
        match self.test {
            None => number,
            Some(Test::Finite) => number.is_finite().into(),
            Some(Test::Compare(orders, value)) => {
                number.partial_cmp(&value).is_some_and(|order| orders.contains(&order)).into()
            }
        }
    }
}
