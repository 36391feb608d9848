//! One value, and the types in which values are stored.

use std::fmt::{self, Display};
use std::ops::RangeInclusive;

/// The value of one cell of a raster, or one entry of a table.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// The file has no value here.
    NoData,
    /// A whole number. In a [`SampleType::Bool`] raster it is 0 or 1.
    Integer(i128),
    /// A floating-point number. Files never give NaN: that is [`Value::NoData`].
    Float(f64),
    /// A word in a text file, such as `Burning` or `true`.
    Name(&'a str),
}

impl Value<'_> {
    /// The number, rounded if it is a very large integer. No-data and names have none.
    pub fn as_f64(self) -> Option<f64> {
        match self {
            Self::Integer(n) => Some(n as f64),
            Self::Float(x) => Some(x),
            Self::NoData | Self::Name(_) => None,
        }
    }

    /// The number, if it is whole.
    pub fn as_i128(self) -> Option<i128> {
        match self {
            Self::Integer(n) => Some(n),
            // This is asked of every cell, and the processor has an instruction only for the narrower type.
            Self::Float(x) if x.abs() < 1e18 => (x as i64 as f64 == x).then_some((x as i64).into()),
            Self::Float(x) if x.abs() < 1e38 => Some(x as i128),
            _ => None,
        }
    }
}

/// Numbers are shown in the shortest form that reads back exactly.
impl Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoData => f.write_str("no-data"),
            Self::Integer(n) => write!(f, "{n}"),
            Self::Float(x) => write!(f, "{x:?}"),
            Self::Name(name) => f.write_str(name),
        }
    }
}

/// How a raster stores its values. A raster of any type may also have no-data cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SampleType {
    /// 0 or 1.
    Bool,
    /// As `u8`.
    U8,
    /// As `i8`.
    I8,
    /// As `u16`.
    U16,
    /// As `i16`.
    I16,
    /// As `u32`.
    U32,
    /// As `i32`.
    I32,
    /// As `u64`.
    U64,
    /// As `i64`.
    I64,
    /// As `f32`.
    F32,
    /// As `f64`.
    F64,
    /// Words, with or without numbers among them.
    Text,
}

impl SampleType {
    /// Bytes per cell.
    pub(super) fn size(self) -> usize {
        match self {
            Self::Bool | Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 => 2,
            Self::U32 | Self::I32 | Self::F32 | Self::Text => 4,
            Self::U64 | Self::I64 | Self::F64 => 8,
        }
    }

    pub(super) fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    pub(super) fn is_signed(self) -> bool {
        matches!(self, Self::I8 | Self::I16 | Self::I32 | Self::I64)
    }

    /// The values of an integer or `Bool` type.
    pub(super) fn range(self) -> Option<RangeInclusive<i128>> {
        let count = 1i128 << (8 * self.size());
        match self {
            Self::F32 | Self::F64 | Self::Text => None,
            Self::Bool => Some(0..=1),
            _ if self.is_signed() => Some(-count / 2..=count / 2 - 1),
            _ => Some(0..=count - 1),
        }
    }

    /// The integer type of `size` bytes.
    pub(super) fn integer(signed: bool, size: usize) -> Option<Self> {
        [Self::U8, Self::I8, Self::U16, Self::I16, Self::U32, Self::I32, Self::U64, Self::I64]
            .into_iter()
            .find(|sample| sample.is_signed() == signed && sample.size() == size)
    }
}

/// The name of the matching Rust type, or `text`.
impl Display for SampleType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}
