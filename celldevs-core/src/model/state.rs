//! Operations on whole states, by the roles of their fields.

use super::field::{Amount, FieldType, FlowZip, PLAIN, PRIVATE, SHARED, Zip};
use super::{Facts, Model};
use crate::value::CellValue;
use std::marker::PhantomData;

struct Same<M>(u8, bool, PhantomData<M>);

impl<M: Model> Zip for Same<M> {
    #[inline(always)]
    fn field<F: FieldType, const INDEX: usize>(&mut self, mine: &mut F::Type, other: &F::Type) {
        if M::FIELDS[INDEX].is(self.0) {
            self.1 &= mine.is_alike(other, true);
        }
    }
}

struct Take<M>(u8, PhantomData<M>);

impl<M: Model> Zip for Take<M> {
    #[inline(always)]
    fn field<F: FieldType, const INDEX: usize>(&mut self, mine: &mut F::Type, other: &F::Type) {
        if M::FIELDS[INDEX].is(self.0) {
            *mine = *other;
        }
    }
}

struct Clear;

impl FlowZip for Clear {
    #[inline(always)]
    fn flow<T: Amount, const N: usize>(&mut self, mine: &mut [T; N], _: &[T; N]) {
        *mine = [T::ZERO; N];
    }
}

struct Accumulate;

impl FlowZip for Accumulate {
    #[inline(always)]
    fn flow<T: Amount, const N: usize>(&mut self, mine: &mut [T; N], other: &[T; N]) {
        for slot in 0..N {
            mine[slot] = mine[slot].plus(other[slot]);
        }
    }
}

/// Looks for a flow in one slot, or in any.
struct NonZero(Option<usize>, bool);

impl FlowZip for NonZero {
    #[inline(always)]
    fn flow<T: Amount, const N: usize>(&mut self, mine: &mut [T; N], _: &[T; N]) {
        match self.0 {
            Some(slot) => self.1 |= mine.get(slot).is_some_and(|&amount| amount != T::ZERO),
            None => (0..N).for_each(|slot| self.1 |= mine[slot] != T::ZERO),
        }
    }
}

/// The row loop uses only the functions that work in place. A small state that is passed by value goes as one whole
/// number, and the compiler does not always take that apart again.
pub(crate) trait State: Model {
    /// Whether the fields with these `roles` are the same, floats by their bits.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn same(&self, other: &Self, roles: u8) -> bool {
        let mut same = Same::<Self>(roles, true, PhantomData);
        { *self }.zip(other, &mut same);
        same.1
    }

    /// Takes `other`'s fields for these `roles`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take(&mut self, other: &Self, roles: u8) {
        self.zip(other, &mut Take::<Self>(roles, PhantomData));
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn clear_flows(&mut self) {
        self.zip_flows(&{ *self }, &mut Clear);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn add_flows(&mut self, other: &Self) {
        self.zip_flows(other, &mut Accumulate);
    }

    /// This state, with `other`'s fields for these `roles`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn with(mut self, other: &Self, roles: u8) -> Self {
        self.take(other, roles);
        self
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn without_flows(mut self) -> Self {
        self.clear_flows();
        self
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn plus_flows(mut self, other: &Self) -> Self {
        self.add_flows(other);
        self
    }

    /// Whether anything flows through `slot` or, given `None`, at all.
    #[inline(always)]
    fn flows(&self, slot: Option<usize>) -> bool {
        let mut found = NonZero(slot, false);
        { *self }.zip_flows(self, &mut found);
        found.1
    }

    /// Whether this own state, whose flows are the unsent total, is worth publishing after `last`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn differs(&self, last: &Self, params: &Self::Params) -> bool {
        if Self::HAS_SIGNIFICANT {
            Self::is_significant(self, &self.with(last, SHARED).without_flows(), params)
        } else {
            !self.same(last, PLAIN) | self.crosses_quantum(last, params) | self.flows(None)
        }
    }

    /// What a masked cell or an open border shows.
    fn vacant() -> Self {
        Self::default().without_flows()
    }

    /// Ends a step or a phase: turns this own state and the published one into their successors.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn settle(&mut self, published: &mut Self, params: &Self::Params) {
        if !Self::HAS_PENDING_STATE || self.differs(published, params) {
            published.take(self, SHARED | PRIVATE);
            self.clear_flows();
        } else {
            published.take(self, PRIVATE);
            published.clear_flows();
        }
    }
}

impl<M: Model> State for M {}
