//! Small functions that generated code calls, mostly at compile time.

use crate::time::Time;
use crate::value::CellValue;
use std::marker::PhantomData;

/// What the struct's attribute tells the impl's, which never sees its input. The impl checks itself against this in
/// constants, so that a mismatch is one error at the user's own token.
#[derive(Clone, Copy, Debug)]
pub struct Outline {
    /// Whether the struct's attribute was there and without mistakes. If not, nothing more is checked.
    pub is_sound: bool,
    /// Whether it has `step`.
    pub is_stepped: bool,
    /// Whether that is `variable`.
    pub has_variable_step: bool,
    /// Whether it names a `global` type.
    pub has_global: bool,
    /// Whether some field is private, a flow or has a quantum, so that a cell knows more than its neighbours see.
    pub has_hidden_state: bool,
    /// The number of axes.
    pub dims: usize,
    /// Whether the neighbourhood has the next cell each way along each axis of a square lattice.
    pub has_sides: bool,
    /// Whether it has all the cells around it there.
    pub has_corners: bool,
    /// Whether some border is `fixed`.
    pub has_fixed_border: bool,
    /// The names of its constant fields.
    pub constants: &'static [&'static str],
}

impl Outline {
    /// Whether `field` is constant.
    pub const fn is_constant(&self, field: &str) -> bool {
        is_among(field, self.constants)
    }
}

pub(crate) const fn is_among(name: &str, mut names: &[&str]) -> bool {
    while let [first, others @ ..] = names {
        let (mut a, mut b) = (first.as_bytes(), name.as_bytes());
        while let ([x, xs @ ..], [y, ys @ ..]) = (a, b)
            && *x == *y
        {
            (a, b) = (xs, ys);
        }
        if a.is_empty() && b.is_empty() {
            return true;
        }
        names = others;
    }
    false
}

/// Stands in for the inherent constant that a struct without the attribute lacks.
pub trait MissingOutline {
    /// An outline that passes every check.
    const __OUTLINE: Outline = Outline {
        is_sound: false,
        is_stepped: false,
        has_variable_step: false,
        has_global: false,
        has_hidden_state: false,
        dims: 2,
        has_sides: false,
        has_corners: false,
        has_fixed_border: false,
        constants: &[],
    };
}

impl<T> MissingOutline for T {}

/// Whether `step` or `min_delay` gives a finite time of at least `least` ticks.
pub const fn is_time(units: f64, least: u64) -> bool {
    matches!(Time::from_f64(units), Ok(time) if time.is_finite() && time.ticks() >= least)
}

/// The time that `step` or `min_delay` gives. If it gives none, that is reported through [`is_time`].
pub const fn time_or(units: f64, otherwise: Time) -> Time {
    match Time::from_f64(units) {
        Ok(time) if time.ticks() > 0 => time,
        _ => otherwise,
    }
}

/// `(&&Probe::<T>::NEW).default_or(…)` is `T`'s `Default` if it has one, as method lookup meets that impl first.
pub struct Probe<T>(PhantomData<T>);

impl<T> Probe<T> {
    /// The probe.
    pub const NEW: Self = Self(PhantomData);
}

/// See [`Probe`].
pub trait WithDefault<T> {
    /// The default.
    fn default_or(&self, otherwise: impl FnOnce() -> T) -> T;
}

impl<T: Default> WithDefault<T> for &Probe<T> {
    #[inline]
    fn default_or(&self, _: impl FnOnce() -> T) -> T {
        T::default()
    }
}

/// See [`Probe`].
pub trait WithoutDefault<T> {
    /// The stand-in.
    fn default_or(&self, otherwise: impl FnOnce() -> T) -> T;
}

impl<T> WithoutDefault<T> for Probe<T> {
    #[inline]
    fn default_or(&self, otherwise: impl FnOnce() -> T) -> T {
        otherwise()
    }
}

/// The type of a flow field.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a flow",
    label = "a flow is an array of numbers, one for each neighbour"
)]
pub trait FlowArray: CellValue {
    /// Its length.
    const LEN: usize;
    /// Passes it to the visitor.
    fn visit(&mut self, other: &Self, visitor: &mut impl super::field::FlowZip);
}

impl<T: super::field::Amount, const N: usize> FlowArray for [T; N] {
    const LEN: usize = N;

    #[inline(always)]
    fn visit(&mut self, other: &Self, visitor: &mut impl super::field::FlowZip) {
        visitor.flow(self, other);
    }
}

/// Like [`FieldType`](super::field::FieldType), for a flow.
pub trait FlowType {
    /// The field's type.
    type Type: FlowArray;
    /// Its length.
    const LEN: usize = <Self::Type as FlowArray>::LEN;

    /// See [`FlowArray`].
    #[inline(always)]
    fn visit(mine: &mut Self::Type, other: &Self::Type, visitor: &mut impl super::field::FlowZip) {
        mine.visit(other, visitor);
    }
}

/// The least of `lengths`, if there are any.
pub const fn shortest(lengths: &[usize]) -> Option<usize> {
    match lengths {
        [] => None,
        [first, rest @ ..] => match shortest(rest) {
            Some(other) if other < *first => Some(other),
            _ => Some(*first),
        },
    }
}

/// Joins the model's input type to the one that `on_input` takes, with an error in the user's terms.
#[diagnostic::on_unimplemented(
    message = "`on_input` takes `{T}`, but the model's input type is `{Self}`",
    label = "another type than the struct names",
    note = "set `input = {T}` in the options of the struct's `#[cell_space]`"
)]
pub trait IsInput<T>: Sized {
    /// The bag, unchanged.
    fn bag(inputs: &[Self]) -> &[T];
}

impl<T> IsInput<T> for T {
    #[inline(always)]
    fn bag(inputs: &[T]) -> &[T] {
        inputs
    }
}
