//! What a compiled rule can see and do while it runs for one cell.

use super::logic::{Truth, is_near};
use super::syntax::Comparison;
use super::tuples::Tuples;
use crate::text::Span;
use celldevs_core::runtime::Draws;
use std::cell::LazyCell;

/// Why a rule could not be evaluated.
pub(crate) struct Fault {
    pub span: Span,
    pub message: String,
}

pub(crate) struct Scope<'a> {
    /// The cell's place in the arrays, and what to add to that, with wrapping, for its number in the space.
    pub index: usize,
    pub origin: usize,
    /// For each slot, what to add to the index. The sum is out of bounds where the neighbour reads as `?`.
    pub steps: &'a [usize],
    /// The published values, by port. `out` is the first of them.
    pub planes: &'a [Vec<f64>],
    pub out: &'a [f64],
    pub variables: &'a mut [Vec<f64>],
    pub tuples: &'a mut Tuples,
    pub shape: &'a [usize],
    /// In milliseconds.
    pub time: f64,
    pub tolerance: f64,
    /// Most rules draw nothing, and a small space would feel the cost of the key.
    pub draws: LazyCell<Draws, &'a dyn Fn() -> Draws>,
    pub drawn: u64,
    /// The latest value on each of the cell's input ports, by the number of the port's name.
    pub inputs: &'a [(usize, f64)],
    /// The input that is being handled.
    pub input: Option<f64>,
    /// The cell, the number of the port's name, the value and the call.
    pub sends: &'a mut Vec<(usize, usize, f64, Span)>,
    /// The port, the value sought and the answer of the last count. Rule after rule tends to ask for the same.
    pub counted: (usize, u64, f64),
    pub fault: Option<Fault>,
}

impl Scope<'_> {
    pub const NOTHING_COUNTED: (usize, u64, f64) = (usize::MAX, 0, 0.0);

    #[inline(always)]
    pub fn cell(&self) -> usize {
        self.index.wrapping_add(self.origin)
    }

    #[inline(always)]
    pub fn neighbor(&self, plane: &[f64], slot: usize) -> f64 {
        plane.get(self.index.wrapping_add(self.steps[slot])).copied().unwrap_or(f64::NAN)
    }

    pub(super) fn coordinate(&self, axis: usize) -> usize {
        self.cell() / self.shape[axis + 1..].iter().product::<usize>() % self.shape[axis]
    }

    #[inline(always)]
    pub(super) fn count(&mut self, port: usize, sought: f64) -> f64 {
        if (self.counted.0, self.counted.1) != (port, sought.to_bits()) {
            self.counted = (port, sought.to_bits(), self.count_afresh(port, sought) as f64);
        }
        self.counted.2
    }

    #[inline(always)]
    fn count_afresh(&self, port: usize, sought: f64) -> u32 {
        let (plane, index, tolerance) = (&*self.planes[port], self.index, self.tolerance);
        let values = self.steps.iter().map(|&step| plane.get(index.wrapping_add(step)).copied().unwrap_or(f64::NAN));
        if self.tuples.is_empty() && !sought.is_nan() {
            values.map(|value| u32::from(is_near(value, sought, tolerance))).sum()
        } else {
            let tuples = &*self.tuples;
            values
                .filter(|&value| tuples.are_equal(tuples.first(value), tuples.first(sought), tolerance, |x| x))
                .count() as u32
        }
    }

    #[inline(always)]
    pub(super) fn compare(&mut self, comparison: Comparison, a: f64, b: f64, span: Span) -> Truth {
        if a.is_nan() | b.is_nan() {
            self.compare_others(comparison, a, b, span)
        } else {
            comparison.holds(a, b, self.tolerance).into()
        }
    }

    #[inline(never)]
    fn compare_others(&mut self, comparison: Comparison, a: f64, b: f64, span: Span) -> Truth {
        if let Comparison::Equal | Comparison::Unequal = comparison {
            return (self.tuples.are_equal(a, b, self.tolerance, |x| x) == (comparison == Comparison::Equal)).into();
        }
        self.undefined(&[a, b], span);
        comparison.with_undefined(a.is_nan() && b.is_nan())
    }

    /// The result for arguments of which one is no number. That must be `?`, and not a tuple.
    #[cold]
    pub(super) fn undefined(&mut self, arguments: &[f64], span: Span) -> f64 {
        if arguments.iter().any(|&argument| self.tuples.get(argument).is_some()) {
            self.fail(span, "this needs a number, but got a tuple; pick an element with `!`".to_owned());
        }
        f64::NAN
    }

    /// The first fault counts. The rule goes on with `?`.
    #[cold]
    pub fn fail(&mut self, span: Span, message: String) -> f64 {
        self.fault.get_or_insert(Fault { span, message });
        f64::NAN
    }
}
