//! What `--mean`, `--probability` and `--compare` take from a cell.

use super::outline::Outline;
use crate::fields::{Chunks, blank_out};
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
    /// Whether the field has no finite value until something arrives, so that 0 is a time like any other.
    pub is_arrival: bool,
    test: Option<Test>,
}

#[derive(Clone, Copy)]
enum Test {
    Finite,
    FiniteNonZero,
    Compare(&'static [Ordering], f64),
}

/// Splits `WHAT=FILE` at the first `=` that is not part of a comparison.
pub(super) fn split(text: &str) -> Option<(&str, &str)> {
    let (at, _) = text.match_indices('=').find(|&(at, _)| !text[..at].ends_with(['<', '>']))?;
    Some((&text[..at], &text[at + 1..]))
}

impl Measure {
    fn new(outline: &Outline, field: &Leaf, title: String, test: Option<Test>) -> Self {
        let starts_finite = field.number(field.among(&outline.default_cell)).is_finite();
        let is_arrival = field.kind == Kind::Time || (matches!(field.kind, Kind::Float(_)) && !starts_finite);
        Self { field: field.clone(), title, is_arrival, test }
    }

    pub fn mean(outline: &Outline, name: &str) -> Result<Self, String> {
        match outline.field(name)? {
            Leaf { kind: Kind::Enum(..), .. } => {
                Err(format!("an enum has no mean; use `--probability {name}:VARIANT=FILE`"))
            }
            field => Ok(Self::new(outline, field, format!("mean of {name}"), None)),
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
        Ok(Self::new(outline, field, format!("probability of {condition}"), Some(test)))
    }

    /// As a probability, but an amount such as a depth must also not be 0.
    pub fn comparison(outline: &Outline, condition: &str) -> Result<Self, String> {
        let mut measure = Self::probability(outline, condition)?;
        if matches!(measure.test, Some(Test::Finite)) && !measure.is_arrival {
            measure.test = Some(Test::FiniteNonZero);
        }
        Ok(Self { title: condition.to_owned(), ..measure })
    }

    /// Whether a value of the field passes the test.
    pub fn holds(&self, number: f64) -> bool {
        let mut outcome = [number];
        self.test.into_iter().for_each(|test| test.apply(&mut outcome));
        outcome == [1.0]
    }

    pub fn is_probability(&self) -> bool {
        self.test.is_some()
    }

    /// At each position. A masked one gives NaN.
    pub fn of(&self, space: &dyn SpaceView) -> Vec<f64> {
        let mut values = Vec::with_capacity(space.shape().iter().product());
        let mut chunks = Chunks::new(space, [&self.field]);
        while let Some((first, chunk)) = chunks.next() {
            self.field.add_numbers(chunk, &mut values);
            self.test.into_iter().for_each(|test| test.apply(&mut values[first..]));
            blank_out(&mut values[first..], &chunk.is_present, f64::NAN);
        }
        values
    }
}

impl Test {
    /// Replaces each number by 1 if it passes, and otherwise by 0.
    fn apply(self, numbers: &mut [f64]) {
        let outcome = |passes: bool| if passes { 1.0 } else { 0.0 };
        match self {
            Self::Finite => numbers.iter_mut().for_each(|number| *number = outcome(number.abs() < f64::INFINITY)),
            Self::FiniteNonZero => {
                numbers.iter_mut().for_each(|number| *number = outcome(number.is_finite() && *number != 0.0))
            }
            Self::Compare(orders, value) => {
                let [less, equal, greater] = [Less, Equal, Greater].map(|order| orders.contains(&order));
                for number in numbers {
                    *number =
                        outcome(less & (*number < value) | equal & (*number == value) | greater & (*number > value));
                }
            }
        }
    }
}
