//! Tells which cells a no-data value stands for. Files often print that value with fewer digits than the cells have.

use super::token;
use super::value::{SampleType, Value};

/// The stored value that stands for no data.
#[derive(Clone, Copy, Debug)]
pub(super) struct Marker {
    whole: Option<i128>,
    /// The floats that it stands for.
    low: f64,
    high: f64,
}

impl Marker {
    /// `None` for a word. NaN marks no cell, since it is no-data anyway.
    pub fn parse(text: &str) -> Option<Self> {
        match token::parse(text.trim()) {
            Value::Name(_) => None,
            value => Some(Self::new(value)),
        }
    }

    pub fn new(value: Value<'_>) -> Self {
        /// GDAL's: a few steps of an `f32`.
        const TOLERANCE: f64 = 4.0 * f32::EPSILON as f64;
        let number = value.as_f64().unwrap_or(f64::NAN);
        let tolerance = if is_extreme(number) { EXTREME_TOLERANCE } else { TOLERANCE };
        let [inner, outer] = [1.0 - tolerance, 1.0 + tolerance].map(|factor| number * factor);
        let outer = if number.is_finite() { outer.clamp(f64::MIN, f64::MAX) } else { outer };
        Self { whole: value.as_i128(), low: inner.min(outer), high: inner.max(outer) }
    }

    /// The same for cells of this type, whose least or greatest value a rounded one may stand for.
    pub fn for_type(self, sample: SampleType) -> Self {
        let largest = f64::from(f32::MAX);
        let is_beyond = (self.low > largest || self.high < -largest) && self.low.is_finite();
        if sample == SampleType::F32 && is_beyond {
            return Self::new(Value::Float(largest.copysign(self.low)));
        }
        let (Some(range), Some(whole)) = (sample.range(), self.whole) else { return self };
        // Six digits, as C prints them, leave a number that ends in zeros.
        let is_rounding_of = |end: &i128| whole % 1000 == 0 && (whole as f64 / *end as f64 - 1.0).abs() < 5e-6;
        let end = [*range.start(), *range.end()].into_iter().find(is_rounding_of);
        Self { whole: end.or(self.whole), ..self }
    }

    #[inline]
    pub fn marks(&self, value: Value<'_>) -> bool {
        match value {
            Value::Integer(n) => self.whole == Some(n),
            Value::Float(x) if !(self.low..=self.high).contains(&x) => false,
            // Whole numbers that lie side by side are different codes or counts, not roundings.
            Value::Float(x) => x.abs() > 1e15 || x.fract() != 0.0 || self.whole.is_none_or(|n| is_same_f32(n, x)),
            Value::NoData | Value::Name(_) => false,
        }
    }
}

/// `-3.4e38` is a common spelling of the least `f32`.
const EXTREME_TOLERANCE: f64 = 1e-3;

/// Whether no measurement could be so large.
pub(super) fn is_extreme(number: f64) -> bool {
    number.abs() >= 1e30
}

fn is_same_f32(whole: i128, float: f64) -> bool {
    whole as f32 == float as f32
}
