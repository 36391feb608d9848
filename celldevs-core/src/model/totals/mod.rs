//! Totals over wide neighbourhoods, computed for many cells at once.
//!
//! A loop over a hundred neighbours inside the row loop does not vectorise. But a closure that captures nothing does
//! the same for every cell. So when a *probe*, an ordinary run of the rule, comes to such a total, it is computed for a
//! whole batch of rows. The row loop then only looks it up, by the closure's type.

mod batch;
mod taps;

pub(crate) use batch::Batch;
pub use taps::Real;

use super::columns::{TotalKey, TotalsAt, is_plain, to_bits};
use super::context::{Neighbor, Scene, note};
use super::{Facts, Model, Offset};
use std::ops::Add;

/// What a run of a rule knows of totals.
pub(crate) enum Totals<'a, M: Model> {
    /// It adds them up itself.
    Own,
    /// It is a probe for this cell of a batch.
    Probe(&'a Batch<'a, M>, usize),
    /// It is a cell of the row loop.
    Ready(&'a TotalsAt),
}

/// Whether `F` may be called for other cells than the one whose rule has it, and `A` kept for them.
const fn is_shareable<M: Model, A, F>() -> bool {
    M::IS_WIDE && size_of::<F>() == 0 && size_of::<A>() <= 8 && !std::mem::needs_drop::<A>()
}

impl<M: Model> Scene<'_, M> {
    /// The total of the closure `F` that starts from `first`, or that back if the rule must add it up itself. A probe
    /// calls `compute` to fill a buffer of its batch.
    #[inline(always)]
    fn total<A, F>(&self, first: A, compute: impl FnOnce(&Batch<'_, M>, usize)) -> Result<A, A> {
        let Some(bits) = to_bits(&first) else { return Err(first) };
        let key = TotalKey::of::<F, A>(bits);
        match self.totals {
            Totals::Own => Err(first),
            Totals::Probe(batch, cell) => batch.total(key, cell, compute).ok_or(first),
            Totals::Ready(totals) => {
                let (total, is_found) = totals.get(key, first, M::SHARED_TOTALS);
                self.note(if is_found { 0 } else { note::TOTAL_MISSING });
                Ok(total)
            }
        }
    }

    /// A fold over all neighbours, unless the rule must run it itself.
    #[inline(always)]
    pub(super) fn shared_fold<A, F: FnMut(A, Neighbor<M>) -> A>(&self, first: A, fold: &mut F) -> Result<A, A> {
        // A loop that is written out is faster.
        if const { is_shareable::<M, A, F>() && M::SLOTS > super::context::MOST_WRITTEN_OUT } {
            let bits = to_bits(&first).unwrap_or_default();
            self.total::<A, F>(first, |batch, buffer| batch.fold(buffer, bits, fold))
        } else {
            Err(first)
        }
    }

    /// A sum of whole numbers, unless the rule must add it up itself.
    #[inline(always)]
    pub(super) fn shared_sum<A: Add<Output = A>, F: FnMut(Neighbor<M>) -> A>(
        &self,
        zero: A,
        term: &mut F,
    ) -> Result<A, A> {
        if const { is_shareable::<M, A, F>() } && is_plain::<A>() == Some(true) {
            self.total::<A, F>(zero, |batch, buffer| batch.sum(buffer, term))
        } else {
            Err(zero)
        }
    }

    /// Likewise a weighted sum.
    #[inline(always)]
    pub(super) fn shared_weighted_sum<T: Real, W, V>(&self, weight: &W, value: &V) -> Option<T>
    where
        W: Fn(&M::Params, Offset<M>) -> T,
        V: Fn(&M::Seen) -> T,
    {
        if const { is_shareable::<M, T, (W, V)>() } {
            let weight = |offset| weight(self.setting.params, offset);
            self.total::<T, (W, V)>(T::ZERO, |batch, buffer| batch.weighted_sum(buffer, &weight, value)).ok()
        } else {
            None
        }
    }
}
