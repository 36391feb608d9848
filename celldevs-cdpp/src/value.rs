//! What cells hold and ports carry.

use crate::number::{finite, number_at_start, parse_number, shortest};
use celldevs_core::wire::{Wire, byte, nonsense};
use std::fmt;
use std::io::{self, BufRead};
use std::sync::Arc;

/// The width and the decimals of a written value.
pub(crate) type Padding = (usize, usize);

/// A number, CD++'s undefined value `?`, or a tuple.
///
/// ```
/// use celldevs_cdpp::Value;
///
/// assert_eq!(Value::from(f64::NAN), Value::Undefined);
/// let pair = Value::Tuple([0.5, f64::NAN].into());
/// assert_eq!((pair.as_f64(), &*pair.to_string()), (0.5, "[0.5;?]"));
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// `?`.
    Undefined,
    /// A finite number.
    Number(f64),
    /// A list of numbers, in which NaN stands for `?`.
    Tuple(Arc<[f64]>),
}

impl Value {
    /// The number, or a tuple's first. NaN stands for `?`.
    pub fn as_f64(&self) -> f64 {
        match self {
            Self::Undefined => f64::NAN,
            Self::Number(number) => *number,
            Self::Tuple(numbers) => numbers.first().copied().unwrap_or(f64::NAN),
        }
    }

    /// The memory that it takes, if it shares none.
    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>() + if let Self::Tuple(elements) = self { tuple_bytes(elements) } else { 0 }
    }

    /// Reads a number, `?` or `[a, b]` from the start of `text`, and gives the rest.
    pub(crate) fn parse_start(text: &str) -> Option<(Self, &str)> {
        let text = text.trim_start();
        let Some(inner) = text.strip_prefix('[') else {
            return number_at_start(text).map(|(number, rest)| (number.into(), rest));
        };
        let (inner, rest) = inner.split_once(']')?;
        Some((Self::Tuple(inner.split(',').map(parse_number).collect::<Option<_>>()?), rest))
    }

    /// As CD++ writes it in its output and its log.
    pub(crate) fn padded(&self, (width, decimals): Padding) -> String {
        match self {
            Self::Number(number) => format!("{number:width$.decimals$}"),
            Self::Undefined => format!("{:>width$}", "?"),
            Self::Tuple(numbers) => format!("[{}]", join(numbers, ", ")),
        }
    }
}

/// NaN becomes `?`, and an infinity the largest number, as in rules.
impl From<f64> for Value {
    fn from(number: f64) -> Self {
        if number.is_nan() { Self::Undefined } else { Self::Number(finite(number)) }
    }
}

/// The shortest decimal that reads back as the same number, `?`, or `[a;b]`.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Undefined => f.write_str("?"),
            Self::Tuple(ref numbers) => write!(f, "[{}]", join(numbers, ";")),
            Self::Number(number) => f.write_str(&shortest(number + 0.0)),
        }
    }
}

impl Wire for Value {
    #[inline]
    fn put(&self, out: &mut Vec<u8>) {
        match self {
            Self::Undefined => out.push(0),
            Self::Number(number) => {
                out.push(1);
                number.put(out);
            }
            Self::Tuple(numbers) => {
                out.push(2);
                numbers.to_vec().put(out);
            }
        }
    }

    #[inline]
    fn get(input: &mut impl BufRead) -> io::Result<Self> {
        match byte(input)? {
            0 => Ok(Self::Undefined),
            1 => f64::get(input).map(Self::Number),
            2 => Vec::get(input).map(|numbers| Self::Tuple(numbers.into())),
            _ => Err(nonsense()),
        }
    }
}

/// With its counts, and the allocator's own.
pub(crate) fn tuple_bytes(elements: &[f64]) -> usize {
    32 + size_of_val(elements)
}

fn join(numbers: &[f64], separator: &str) -> String {
    numbers.iter().map(|&number| Value::from(number).to_string()).collect::<Vec<_>>().join(separator)
}
