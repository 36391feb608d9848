//! Reads the maps of `--compare`, and decides where each says yes.

use super::checks::Response;
use super::failure::{Failure, warn};
use super::inputs::Inputs;
use super::measure::Measure;
use crate::files::{FileError, Value};
use crate::leaves::{Leaf, spell};
use celldevs_core::untyped::Kind;
use std::path::{Path, PathBuf};

/// No start covers more than this share of a map of arrival times, so that many zeros stand for "never".
const LARGEST_START: f64 = 0.1;

pub(super) struct Observed {
    pub measure: Measure,
    pub path: PathBuf,
    /// In the field's unit. NaN stands for no data.
    pub values: Vec<f64>,
    /// Whether 1 is yes and 0 is no, whatever the test makes of them.
    is_mask: bool,
    /// Whether the values are of the field's own quantity, so that they have an RMS error.
    pub has_amounts: bool,
}

/// A mask need not be of the field's type, nor a measurement within its range.
fn number(field: &Leaf, value: Value<'_>) -> Result<f64, String> {
    let own = field.scalar(value).map(|scalar| field.number(scalar));
    let number = match (field.kind, value.as_f64()) {
        (_, Some(number)) if number.is_nan() => Some(number),
        (Kind::Bool, Some(number)) => Some(f64::from(number != 0.0)),
        (Kind::Enum(..), Some(number)) if number != 0.0 && number != 1.0 => own,
        // The field's own values have been rounded so, and so has the test.
        (Kind::Float(32), Some(number)) => Some(f64::from(number as f32)),
        (_, number) => number.or(own),
    };
    number.ok_or_else(|| field.refusal(&spell(value)))
}

impl Observed {
    pub fn read(measure: &Measure, path: &Path, inputs: &Inputs<'_>, response: Response) -> Result<Self, Failure> {
        let field = &measure.field;
        let mut values = inputs.read_numbers(field, path, response, &mut |value, _| number(field, value))?;
        let count = |is_so: fn(f64) -> bool| values.iter().filter(|&&value| is_so(value)).count();
        let known = count(|value| !value.is_nan());
        let zeros = count(|value| value == 0.0);
        let ones = count(|value| value == 1.0);
        if known == 0 {
            return Err(FileError::new(path, "it has no data in any cell").into());
        }
        let is_binary = zeros + ones == known;
        let has_many_zeros = zeros > 1 && zeros as f64 > LARGEST_START * known as f64;
        if measure.is_arrival && !is_binary && has_many_zeros && count(f64::is_infinite) == 0 {
            values.iter_mut().filter(|value| **value == 0.0).for_each(|value| *value = f64::INFINITY);
        }
        let has_amounts = match field.kind {
            Kind::Enum(..) => false,
            Kind::Float(_) | Kind::Time => !(is_binary && (ones > 0 || measure.is_arrival)),
            _ => true,
        };
        let is_mask = is_binary && measure.holds(0.0) == measure.holds(1.0);
        let observed = Self { measure: measure.clone(), path: path.to_owned(), values, is_mask, has_amounts };
        let says_no = |&value: &f64| !value.is_nan() && !observed.says_yes(value);
        if (measure.is_arrival || is_binary) && known < observed.values.len() && !observed.values.iter().any(says_no) {
            warn(format_args!(
                "{}: it says yes wherever it has data, and no-data is left out, so there can be no false alarm",
                path.display()
            ));
        }
        Ok(observed)
    }

    /// Of one of its values.
    pub fn says_yes(&self, value: f64) -> bool {
        if self.is_mask { value == 1.0 } else { self.measure.holds(value) }
    }
}
