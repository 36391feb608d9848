//! Descriptions of a model's fields, and the visitors through which generic code reaches them.

use crate::value::{CellValue, Kind, Member, tag_size};
use std::any::TypeId;
use std::ops::Add;

/// A published field in which any change counts.
pub const PLAIN: u8 = 1;
/// A field with a quantum.
pub const QUANTIZED: u8 = 2;
/// A flow that is delivered once.
pub const FLOW: u8 = 4;
/// Added to either of the first two: a flow that is kept.
pub const KEPT: u8 = 8;
/// A field that only its cell reads.
pub const PRIVATE: u8 = 16;
/// A field that never changes.
pub const CONSTANT: u8 = 32;
/// The published state.
pub(crate) const STATE: u8 = PLAIN | QUANTIZED;
/// What a publication carries.
pub(crate) const SHARED: u8 = STATE | FLOW;

/// One field of a model. The storage trusts its private parts, so only [`Field::new`] makes one.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    role: u8,
    size: usize,
    align: usize,
    cases: usize,
    type_id: TypeId,
    /// Where each of its scalars ends when they are packed, if it is worth splitting into them.
    ends: [u16; MOST_SCALARS],
    scalars: usize,
}

/// The most scalars that a field is split into. The loops over a longer array would not be unrolled.
const MOST_SCALARS: usize = 32;

/// Adds where each scalar of `kind` ends to the `count` in `ends`, as far as there is room, and gives the new count.
const fn list_scalars(kind: &Kind, ends: &mut [u16; MOST_SCALARS], mut count: usize) -> usize {
    const fn list_members(mut members: &[Member], ends: &mut [u16; MOST_SCALARS], mut count: usize) -> usize {
        while let [first, others @ ..] = members {
            count = list_scalars(&first.kind, ends, count);
            members = others;
        }
        count
    }
    const fn add(size: usize, ends: &mut [u16; MOST_SCALARS], count: usize) -> usize {
        if count < MOST_SCALARS {
            ends[count] = size as u16 + if count == 0 { 0 } else { ends[count - 1] };
        }
        count + 1
    }
    match *kind {
        Kind::Array(element, len) => {
            let mut listed = 0;
            while listed < len && listed <= MOST_SCALARS {
                count = list_scalars(element, ends, count);
                listed += 1;
            }
            count
        }
        Kind::Struct(_, members) => list_members(members, ends, count),
        Kind::Enum(_, mut variants) => {
            count = add(tag_size(variants.len()), ends, count);
            while let [first, others @ ..] = variants {
                count = list_members(first.members, ends, count);
                variants = others;
            }
            count
        }
        _ => add(kind.packed_size(), ends, count),
    }
}

impl Field {
    /// A field of type `F::Type` with the given role.
    ///
    /// # Panics
    /// Unless that is one role. A constant that is also written would share its one column between generations.
    pub const fn new<F: FieldType>(role: u8) -> Self {
        let is_state = matches!(role & !KEPT, PLAIN | QUANTIZED);
        assert!(is_state || matches!(role, FLOW | PRIVATE | CONSTANT), "a field has exactly one role");
        let cases = match F::KIND {
            Kind::Enum(_, variants) if variants.len() > 2 => variants.len(),
            _ => 1,
        };
        let size = size_of::<F::Type>();
        let mut ends = [0; MOST_SCALARS];
        let scalars = list_scalars(&F::KIND, &mut ends, 0);
        // The variants of an enum share their room in one piece, but not as scalars.
        let is_worth_splitting = scalars > 1 && scalars <= MOST_SCALARS && ends[scalars - 1] as usize <= 2 * size;
        let scalars = if is_worth_splitting { scalars } else { 0 };
        Self { role, size, align: align_of::<F::Type>(), cases, type_id: TypeId::of::<F::Type>(), ends, scalars }
    }

    /// Whether it has one of these roles.
    #[inline(always)]
    pub const fn is(&self, roles: u8) -> bool {
        self.role & roles != 0
    }

    #[inline(always)]
    pub(crate) const fn size(&self) -> usize {
        self.size
    }

    /// Whether it has a column for each scalar, in a model that `splits` its fields.
    #[inline(always)]
    pub(crate) const fn is_split(&self, splits: bool) -> bool {
        splits && self.scalars > 0
    }

    #[inline(always)]
    pub(crate) const fn columns(&self, splits: bool) -> usize {
        if self.is_split(splits) { self.scalars } else { 1 }
    }

    /// The bytes of a cell in the columns before this one, and in this one.
    #[inline(always)]
    pub(crate) const fn column(&self, splits: bool, number: usize) -> (usize, usize) {
        if !self.is_split(splits) {
            return (0, self.size);
        }
        let before = if number == 0 { 0 } else { self.ends[number - 1] as usize };
        (before, self.ends[number] as usize - before)
    }

    /// The bytes of a cell in all of its columns.
    pub(crate) const fn stored_size(&self, splits: bool) -> usize {
        if self.is_split(splits) { self.ends[self.scalars - 1] as usize } else { self.size }
    }

    /// How many variants it has, if enough to be worth a run each; otherwise 1.
    pub(crate) const fn cases(&self) -> usize {
        self.cases
    }

    pub(crate) const fn align(&self) -> usize {
        self.align
    }

    #[inline(always)]
    pub(crate) fn holds<T: 'static>(&self) -> bool {
        self.type_id == TypeId::of::<T>()
    }
}

/// How many columns they have, where fields are split.
pub(crate) const fn columns(fields: &[Field]) -> usize {
    match fields {
        [] => 0,
        [first, others @ ..] => first.columns(true) + columns(others),
    }
}

pub(crate) const fn any(fields: &[Field], roles: u8) -> bool {
    let mut i = 0;
    while i < fields.len() && !fields[i].is(roles) {
        i += 1;
    }
    i < fields.len()
}

/// Stands for the type of one field.
///
/// Generated code names a field's type in this one impl, so an unsupported type gives one error.
pub trait FieldType {
    /// The field's type.
    type Type: CellValue;
    /// Its description.
    const KIND: Kind = <Self::Type as CellValue>::KIND;

    /// See [`CellValue`].
    #[inline(always)]
    fn initial_value() -> Self::Type {
        CellValue::initial_value()
    }
    /// See [`CellValue`].
    #[inline(always)]
    fn is_alike(a: &Self::Type, b: &Self::Type, exact: bool) -> bool {
        a.is_alike(b, exact)
    }
    /// See [`CellValue`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn to_scalars(value: &Self::Type, scalars: &mut impl crate::value::ScalarSink) {
        value.to_scalars(scalars);
    }
    /// See [`CellValue`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn from_scalars(scalars: &mut impl crate::value::ScalarSource) -> Option<Self::Type> {
        CellValue::from_scalars(scalars)
    }
}

/// Supplies the fields of a state.
pub trait Gather {
    /// The value of field number `INDEX`.
    fn field<F: FieldType, const INDEX: usize>(&self) -> F::Type;
}

/// Visits the fields of two states side by side.
pub trait Zip {
    /// Field number `INDEX`.
    fn field<F: FieldType, const INDEX: usize>(&mut self, mine: &mut F::Type, other: &F::Type);
}

/// Visits the flows of two states side by side.
pub trait FlowZip {
    /// One flow field.
    fn flow<T: Amount, const N: usize>(&mut self, mine: &mut [T; N], other: &[T; N]);
}

/// A number that can flow: any integer or float.
#[diagnostic::on_unimplemented(message = "`{Self}` cannot flow", label = "a flow is an array of numbers")]
pub trait Amount: CellValue + PartialEq + Add<Output = Self> {
    #[doc(hidden)]
    const ZERO: Self;
    /// The sum, and whether it has wrapped.
    #[doc(hidden)]
    fn overflowing_plus(self, other: Self) -> (Self, bool);
    /// Panics rather than wraps, which would lose mass.
    #[doc(hidden)]
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        let (sum, has_wrapped) = self.overflowing_plus(other);
        assert!(!has_wrapped, "a total of flows is too large for its type");
        sum
    }
}

/// A value that can move by a quantum: a number or an array of them.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot have a quantum",
    label = "only numbers and arrays of them can"
)]
pub trait Quantized {
    /// The type of its quantum.
    type Quantum: Copy;
    /// Whether it differs from `last` by `quantum` or more.
    fn moved(&self, last: &Self, quantum: Self::Quantum) -> bool;
}

macro_rules! numbers {
    ($($type:ty)*: |$a:ident, $b:ident, $quantum:ident| $plus:expr, $moved:expr) => {$(
        impl Amount for $type {
            const ZERO: Self = 0 as Self;

            #[inline(always)]
            fn overflowing_plus(self, $b: Self) -> (Self, bool) {
                let $a = self;
                $plus
            }
        }

        impl Quantized for $type {
            type Quantum = Self;

            #[inline(always)]
            fn moved(&self, last: &Self, $quantum: Self) -> bool {
                let ($a, $b) = (*self, *last);
                !$a.is_alike(&$b, true) & $moved
            }
        }
    )*};
}

numbers!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize: |a, b, quantum|
    // The compiler vectorises this, and not `overflowing_add`.
    (a.wrapping_add(b), a.wrapping_add(b) != a.saturating_add(b)),
    a.max(b).checked_sub(a.min(b)).is_none_or(|distance| distance >= quantum));
numbers!(f32 f64: |a, b, quantum| (a + b, false), (a - b).abs().partial_cmp(&quantum) != Some(std::cmp::Ordering::Less));

impl<T: Quantized, const N: usize> Quantized for [T; N] {
    type Quantum = T::Quantum;

    #[inline(always)]
    fn moved(&self, last: &Self, quantum: T::Quantum) -> bool {
        self.iter().zip(last).fold(false, |moved, (now, last)| moved | now.moved(last, quantum))
    }
}

mod sealed {
    pub trait Sealed {}
    impl<const N: usize> Sealed for [*mut u8; N] {}
}

/// `[*mut u8; N]`, with one pointer for each field.
pub trait PerField: sealed::Sealed + Copy + AsRef<[*mut u8]> + AsMut<[*mut u8]> {
    /// All null.
    const NULL: Self;
}

impl<const N: usize> PerField for [*mut u8; N] {
    const NULL: Self = [std::ptr::null_mut(); N];
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Byte;

    impl FieldType for Byte {
        type Type = u8;
    }

    #[test]
    fn a_field_has_one_role() {
        let roles = (0..=u8::MAX).filter(|&role| std::panic::catch_unwind(|| Field::new::<Byte>(role)).is_ok());
        assert_eq!(Vec::from_iter(roles), [PLAIN, QUANTIZED, FLOW, PLAIN | KEPT, QUANTIZED | KEPT, PRIVATE, CONSTANT]);
    }
}
