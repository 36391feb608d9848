//! Describes users' types as names, variants and scalars, in no particular format.
//!
//! Every value of a type flattens to the same number of scalars. An enum is its variant followed by the members
//! of all variants, with defaults for those that it is not.

mod leaf;
mod packed;

pub(crate) use leaf::tag_size;
pub use leaf::{Leaf, Scalar, ScalarSink, ScalarSource};
pub use packed::{pack, unpack};

use crate::Time;
use crate::quantity::Quantity;
use std::fmt;

/// A type that a cell, a parameter set, an input or an output can hold.
///
/// Numbers, `bool`, [`Time`], and arrays and `Option`s of such values have it. For a `Copy` struct or enum of your
/// own, write `#[derive(CellValue)]`; it cannot be implemented by hand.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be held by a cell",
    label = "not a `CellValue`",
    note = "use a number, a `bool` or an array, or put `#[derive(Clone, Copy, CellValue)]` on your own struct or enum"
)]
pub trait CellValue: Copy + Send + Sync + 'static {
    #[doc(hidden)]
    const KIND: Kind;
    /// The type's `Default` if it has one; otherwise zeros and first variants.
    #[doc(hidden)]
    fn initial_value() -> Self;
    /// With `exact`, floats compare by their bits, all NaNs alike; otherwise as by `==`.
    #[doc(hidden)]
    fn is_alike(&self, other: &Self, exact: bool) -> bool;
    /// An enum's value as variant number `index`, and whether that is what it is.
    #[doc(hidden)]
    #[inline(always)]
    fn as_variant(&self, _index: usize) -> (Self, bool) {
        (*self, true)
    }
    #[doc(hidden)]
    fn to_scalars(&self, scalars: &mut impl ScalarSink);
    /// `None` if the scalars do not fit the type.
    #[doc(hidden)]
    fn from_scalars(scalars: &mut impl ScalarSource) -> Option<Self>;
}

/// The structure of a [`CellValue`] type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// `bool`.
    Bool,
    /// A whole number.
    Integer {
        /// Whether it can be negative.
        signed: bool,
        /// Its width.
        bits: u32,
    },
    /// `f32` or `f64`, by width.
    Float(u32),
    /// A [`Time`].
    Time,
    /// An array, by element and length.
    Array(&'static Kind, usize),
    /// A struct, by name and members.
    Struct(&'static str, &'static [Member]),
    /// An enum, by name and variants.
    Enum(&'static str, &'static [Variant]),
}

/// A field of a struct or of a variant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Member {
    /// Its name, or its index in a tuple.
    pub name: &'static str,
    /// Its doc comment.
    pub doc: &'static str,
    /// Its type.
    pub kind: Kind,
    /// What its numbers mean.
    pub quantity: Quantity,
}

/// A variant of an enum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Variant {
    /// Its name.
    pub name: &'static str,
    /// Its discriminant.
    pub number: i128,
    /// Its fields.
    pub members: &'static [Member],
}

impl Kind {
    /// Whether it is a number or a time, or an array or `Option` of those.
    pub const fn holds_numbers(&self) -> bool {
        match self {
            Self::Integer { .. } | Self::Float(_) | Self::Time => true,
            Self::Array(element, _) => element.holds_numbers(),
            Self::Enum(name, [_, Variant { members: [held], .. }]) => {
                matches!(name.as_bytes(), b"Option") && held.kind.holds_numbers()
            }
            Self::Bool | Self::Struct(..) | Self::Enum(..) => false,
        }
    }

    /// How many bytes its scalars take together.
    pub(crate) const fn packed_size(&self) -> usize {
        match self {
            Self::Bool => 1,
            Self::Integer { bits, .. } | Self::Float(bits) => *bits as usize / 8,
            Self::Time => size_of::<Time>(),
            Self::Array(element, len) => element.packed_size() * *len,
            Self::Struct(_, members) => packed_size(members),
            Self::Enum(_, variants) => {
                let mut size = tag_size(variants.len());
                let mut rest = *variants;
                while let [first, others @ ..] = rest {
                    size += packed_size(first.members);
                    rest = others;
                }
                size
            }
        }
    }

    /// How many scalars a value flattens to.
    pub fn width(&self) -> usize {
        match self {
            Self::Array(element, len) => element.width() * len,
            Self::Struct(_, members) => width(members),
            Self::Enum(_, variants) => 1 + variants.iter().map(|variant| width(variant.members)).sum::<usize>(),
            _ => 1,
        }
    }
}

const fn packed_size(mut members: &[Member]) -> usize {
    let mut size = 0;
    while let [first, others @ ..] = members {
        size += first.kind.packed_size();
        members = others;
    }
    size
}

fn width(members: &[Member]) -> usize {
    members.iter().map(|member| member.kind.width()).sum()
}

/// The scalars of `value`.
pub fn flattened<T: CellValue>(value: &T) -> Vec<Scalar> {
    let mut scalars = Vec::new();
    value.to_scalars(&mut scalars);
    scalars
}

/// Whether any scalar so far was a NaN other than `f64::NAN`.
struct HasOddNan(bool);

impl ScalarSink for HasOddNan {
    #[inline(always)]
    fn add<T: Leaf>(&mut self, value: T) {
        self.0 |= matches!(value.to_scalar(), Scalar::Float(x) if x.is_nan() && x.to_bits() != f64::NAN.to_bits());
    }
}

/// Replaces every NaN by the same one, since processors and compilers do not agree on a NaN's bits.
#[inline]
pub(crate) fn canonical<T: CellValue>(value: T) -> T {
    if value.is_alike(&value, false) {
        return value;
    }
    // A model may mark most of its cells with `NAN`, and those need no rebuilding.
    let mut has_odd_nan = HasOddNan(false);
    value.to_scalars(&mut has_odd_nan);
    if has_odd_nan.0 { T::from_scalars(&mut flattened(&value).iter()).unwrap_or(value) } else { value }
}

/// Writes `value` as `#[derive(Debug)]` would, without asking `Debug` of its members.
pub fn debug<T: CellValue>(value: &T, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    fmt::Debug::fmt(&Described(&T::KIND, &flattened(value)), f)
}

pub(crate) struct Described<'a>(pub &'a Kind, pub &'a [Scalar]);

impl fmt::Debug for Described<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (*self.0, self.1) {
            (Kind::Array(element, len), scalars) => {
                f.debug_list().entries((0..len).map(|i| Described(element, &scalars[i * element.width()..]))).finish()
            }
            (Kind::Struct(name, members), scalars) => debug_members(name, members, scalars, f),
            (Kind::Enum(_, variants), [Scalar::Variant(index), rest @ ..]) => {
                let skipped = variants[..*index].iter().map(|variant| width(variant.members)).sum();
                debug_members(variants[*index].name, variants[*index].members, &rest[skipped..], f)
            }
            (Kind::Float(32), [Scalar::Float(x), ..]) => (*x as f32).fmt(f),
            (_, [Scalar::Float(x), ..]) => x.fmt(f),
            (_, [Scalar::Bool(x), ..]) => x.fmt(f),
            (_, [Scalar::Signed(x), ..]) => x.fmt(f),
            (_, [Scalar::Unsigned(x), ..]) => x.fmt(f),
            (_, [Scalar::Time(x), ..]) => x.fmt(f),
            _ => Err(fmt::Error),
        }
    }
}

fn debug_members(name: &str, members: &[Member], scalars: &[Scalar], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let value = |i: usize| Described(&members[i].kind, &scalars[width(&members[..i])..]);
    if members.first().is_some_and(|member| member.name == "0") {
        (0..members.len()).fold(&mut f.debug_tuple(name), |tuple, i| tuple.field(&value(i))).finish()
    } else {
        (0..members.len())
            .fold(&mut f.debug_struct(name), |fields, i| fields.field(members[i].name, &value(i)))
            .finish()
    }
}

macro_rules! scalars {
    ($($type:ty)*: $kind:expr, |$a:ident, $b:ident| $same:expr) => {$(
        impl CellValue for $type {
            const KIND: Kind = $kind;

            #[inline(always)]
            fn initial_value() -> Self {
                Self::default()
            }

            #[inline(always)]
            fn is_alike(&self, other: &Self, exact: bool) -> bool {
                let ($a, $b) = (*self, *other);
                if exact { $same } else { $a == $b }
            }

            #[inline(always)]
            fn to_scalars(&self, scalars: &mut impl ScalarSink) {
                scalars.add(*self);
            }

            #[inline(always)]
            fn from_scalars(scalars: &mut impl ScalarSource) -> Option<Self> {
                scalars.scalar()
            }
        }
    )*};
}

scalars!(bool: Kind::Bool, |a, b| a == b);
scalars!(Time: Kind::Time, |a, b| a == b);
scalars!(i8 i16 i32 i64 i128 isize: Kind::Integer { signed: true, bits: Self::BITS }, |a, b| a == b);
scalars!(u8 u16 u32 u64 u128 usize: Kind::Integer { signed: false, bits: Self::BITS }, |a, b| a == b);
scalars!(f32 f64: Kind::Float(8 * size_of::<Self>() as u32), |a, b| {
    (a.to_bits() == b.to_bits()) | (a.is_nan() & b.is_nan())
});

impl CellValue for () {
    const KIND: Kind = Kind::Struct("()", &[]);

    fn initial_value() {}

    #[inline(always)]
    fn is_alike(&self, _: &Self, _: bool) -> bool {
        true
    }

    fn to_scalars(&self, _: &mut impl ScalarSink) {}

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn from_scalars(_: &mut impl ScalarSource) -> Option<Self> {
        Some(())
    }
}

impl<T: CellValue, const N: usize> CellValue for [T; N] {
    const KIND: Kind = Kind::Array(&T::KIND, N);

    #[inline]
    fn initial_value() -> Self {
        [T::initial_value(); N]
    }

    #[inline(always)]
    fn is_alike(&self, other: &Self, exact: bool) -> bool {
        let mut alike = true;
        for i in 0..N {
            alike &= self[i].is_alike(&other[i], exact);
        }
        alike
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn to_scalars(&self, scalars: &mut impl ScalarSink) {
        for element in self {
            element.to_scalars(scalars);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn from_scalars(scalars: &mut impl ScalarSource) -> Option<Self> {
        let mut array = Self::initial_value();
        for element in &mut array {
            *element = T::from_scalars(scalars)?;
        }
        Some(array)
    }
}

impl<T: CellValue> CellValue for Option<T> {
    const KIND: Kind = Kind::Enum(
        "Option",
        &[
            Variant { name: "None", number: 0, members: &[] },
            Variant {
                name: "Some",
                number: 1,
                members: &[Member { name: "0", doc: "", kind: T::KIND, quantity: Quantity::NONE }],
            },
        ],
    );

    #[inline]
    fn initial_value() -> Self {
        None
    }

    #[inline(always)]
    fn is_alike(&self, other: &Self, exact: bool) -> bool {
        match (self, other) {
            (Some(a), Some(b)) => a.is_alike(b, exact),
            _ => self.is_none() && other.is_none(),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn to_scalars(&self, scalars: &mut impl ScalarSink) {
        scalars.add_variant(usize::from(self.is_some()), 2);
        self.unwrap_or_else(T::initial_value).to_scalars(scalars);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn from_scalars(scalars: &mut impl ScalarSource) -> Option<Self> {
        match (scalars.variant(2)?, T::from_scalars(scalars)?) {
            (0, _) => Some(None),
            (1, value) => Some(Some(value)),
            _ => None,
        }
    }
}
