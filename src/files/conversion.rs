//! Turns a stored number into the one that it stands for.

use super::value::Value;
use crate::units::Ratio;

/// How FARSITE's cover is declared when it is not a percentage, as GDAL names that.
pub(super) const COVER_CLASSES: &str = "Categories (0-4)";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Conversion {
    None,
    /// As in GDAL, the unit is that of the scaled number.
    Linear {
        scale: f64,
        offset: f64,
        units: Ratio,
    },
    /// To the percentage that FARSITE takes for each class, and from that to the wanted unit.
    CoverClasses(Ratio),
    /// In Golly's rules with a history, the odd states are the live ones.
    OddStates,
}

impl Conversion {
    pub(super) fn linear(scale: f64, offset: f64, units: Ratio) -> Self {
        if (scale, offset, units) == (1.0, 0.0, Ratio::ONE) {
            Self::None
        } else {
            Self::Linear { scale, offset, units }
        }
    }

    #[cfg(feature = "runner")]
    pub fn changes_unit(&self) -> bool {
        matches!(self, Self::Linear { units, .. } if *units != Ratio::ONE)
    }

    /// No-data and names stay as they are. It fails, with the cause, on a number that is no class.
    #[inline]
    pub fn apply<'a>(&self, stored: Value<'a>) -> Result<Value<'a>, String> {
        if matches!(self, Self::None) {
            return Ok(stored);
        }
        let Some(number) = stored.as_f64() else { return Ok(stored) };
        Ok(match *self {
            Self::None => stored,
            Self::Linear { scale, offset, units } => Value::Float(units.of(number * scale + offset)),
            Self::CoverClasses(units) => Value::Float(units.of(cover_of_class(stored)?)),
            Self::OddStates => Value::Integer(number as i128 % 2),
        })
    }
}

fn cover_of_class(class: Value<'_>) -> Result<f64, String> {
    match class.as_i128() {
        Some(0 | 99) => Ok(0.0),
        Some(1) => Ok(10.0),
        Some(2) => Ok(30.0),
        Some(3) => Ok(60.0),
        Some(4) => Ok(75.0),
        _ => Err(format!("the file declares classes of cover from 0 to 4, but holds {class}")),
    }
}
