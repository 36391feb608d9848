//! Iterator adapters that are always inlined, which the attribute puts in place of the standard library's.
//!
//! The compiler leaves the standard ones as calls once a loop over neighbours is inside them, and a call keeps a row's
//! loop from vectorising. Each method here has the signature and the meaning of its namesake in [`Iterator`].

#![allow(missing_docs)]

use super::erased::Context;
use super::neighbor::{Neighbor, Neighbors};
use crate::model::Model;
use crate::model::columns::{from_bits, is_plain, to_bits};
use std::iter::{self, Sum};
use std::ops::{Range, RangeInclusive};

/// What a chain starts from. Its methods are inlined.
pub trait Source: Iterator + Sized {
    #[inline(always)]
    fn fold_all<A>(self, mut total: A, mut fold: impl FnMut(A, Self::Item) -> A) -> A {
        for item in self {
            total = fold(total, item);
        }
        total
    }

    #[inline(always)]
    fn first<T>(self, mut find: impl FnMut(Self::Item) -> Option<T>) -> Option<T> {
        for item in self {
            if let Some(found) = find(item) {
                return Some(found);
            }
        }
        None
    }

    #[inline(always)]
    fn count_where(self, mut test: impl FnMut(Self::Item) -> bool) -> usize {
        self.fold_all(
            0,
            #[inline(always)]
            |count, item| count + usize::from(test(item)),
        )
    }
}

impl<T> Source for Range<T> where Self: Iterator {}
impl<T> Source for RangeInclusive<T> where Self: Iterator {}

impl<M: Model> Source for Neighbors<'_, M> {
    #[inline(always)]
    fn fold_all<A>(self, total: A, fold: impl FnMut(A, Neighbor<M>) -> A) -> A {
        self.fold(total, fold)
    }

    #[inline(always)]
    fn first<T>(mut self, find: impl FnMut(Neighbor<M>) -> Option<T>) -> Option<T> {
        self.find_map(find)
    }

    /// A chain starts from the first neighbour.
    #[inline(always)]
    fn count_where(self, test: impl FnMut(Neighbor<M>) -> bool) -> usize {
        Context::of(self.scene).count(test)
    }
}

/// `step` takes an item of the source through all the adapters so far.
pub struct Chain<S, F> {
    source: S,
    step: F,
}

#[inline(always)]
pub fn chain<S: Source>(source: S) -> Chain<S, impl FnMut(S::Item) -> Option<S::Item>> {
    Chain::new(source, Some)
}

impl<S: Source, T, F: FnMut(S::Item) -> Option<T>> Chain<S, F> {
    #[inline(always)]
    fn new(source: S, step: F) -> Self {
        Self { source, step }
    }

    #[inline(always)]
    pub fn filter_map<B, G: FnMut(T) -> Option<B>>(self, mut map: G) -> Chain<S, impl FnMut(S::Item) -> Option<B>> {
        let Self { source, mut step } = self;
        Chain::new(
            source,
            #[inline(always)]
            move |item| map(step(item)?),
        )
    }

    #[inline(always)]
    pub fn map<B, G: FnMut(T) -> B>(self, mut map: G) -> Chain<S, impl FnMut(S::Item) -> Option<B>> {
        self.filter_map(
            #[inline(always)]
            move |item| Some(map(item)),
        )
    }

    #[inline(always)]
    pub fn filter<P: FnMut(&T) -> bool>(self, mut test: P) -> Chain<S, impl FnMut(S::Item) -> Option<T>> {
        self.filter_map(
            #[inline(always)]
            move |item| test(&item).then_some(item),
        )
    }

    #[inline(always)]
    pub fn fold<A, G: FnMut(A, T) -> A>(self, first: A, mut fold: G) -> A {
        let Self { source, mut step } = self;
        source.fold_all(
            first,
            #[inline(always)]
            move |total, item| match step(item) {
                Some(item) => fold(total, item),
                None => total,
            },
        )
    }

    #[inline(always)]
    pub fn for_each<G: FnMut(T)>(self, mut visit: G) {
        self.fold(
            (),
            #[inline(always)]
            move |(), item| visit(item),
        );
    }

    #[inline(always)]
    pub fn count(self) -> usize {
        let Self { source, mut step } = self;
        source.count_where(
            #[inline(always)]
            move |item| step(item).is_some(),
        )
    }

    /// `Sum` cannot add two totals. But a primitive total is also a term.
    #[inline(always)]
    pub fn sum<A: Sum<T>>(self) -> A {
        if is_plain::<A>().is_none() || typeid::of::<A>() != typeid::of::<T>() {
            return self.source.filter_map(self.step).sum();
        }
        self.fold(
            iter::empty().sum(),
            #[inline(always)]
            |total: A, term| {
                let total = from_bits::<T>(to_bits(&total).unwrap_or_default());
                iter::once(total).chain(iter::once(term)).sum()
            },
        )
    }

    #[inline(always)]
    pub fn find_map<B, G: FnMut(T) -> Option<B>>(self, find: G) -> Option<B> {
        let Chain { source, step } = self.filter_map(find);
        source.first(step)
    }

    #[inline(always)]
    pub fn find<P: FnMut(&T) -> bool>(self, test: P) -> Option<T> {
        self.filter(test).find_map(Some)
    }

    #[inline(always)]
    pub fn any<P: FnMut(T) -> bool>(self, mut test: P) -> bool {
        self.find_map(
            #[inline(always)]
            |item| test(item).then_some(()),
        )
        .is_some()
    }

    #[inline(always)]
    pub fn all<P: FnMut(T) -> bool>(self, mut test: P) -> bool {
        !self.any(
            #[inline(always)]
            |item| !test(item),
        )
    }

    #[inline(always)]
    pub fn position<P: FnMut(T) -> bool>(self, mut test: P) -> Option<usize> {
        let mut passed = 0;
        let is_found = self.any(
            #[inline(always)]
            |item| {
                let is_found = test(item);
                passed += usize::from(!is_found);
                is_found
            },
        );
        is_found.then_some(passed)
    }

    /// Stands for `take_while(test).count()`.
    #[inline(always)]
    pub fn count_while<P: FnMut(&T) -> bool>(self, mut test: P) -> usize {
        let mut count = 0;
        self.all(
            #[inline(always)]
            |item| {
                let passes = test(&item);
                count += usize::from(passes);
                passes
            },
        );
        count
    }
}
