//! Neighbours, one at a time and all together.

use super::scene::Scene;
use crate::lattice::{Position, mark};
use crate::model::capability::{Graph, Grid, Mutual};
use crate::model::columns::NeighborSlot;
use crate::model::{Facts, Model, Offset};
use std::ops::Deref;

const ANY_SLOT: usize = usize::MAX;

/// A neighbour's published state and where it lies. It derefs to the model's fields, less the `private` ones.
#[derive(Clone, Copy)]
pub struct Neighbor<M: Model> {
    state: M::Seen,
    slot: usize,
    /// The parity of the cell that is looking.
    odd: bool,
    exists: bool,
    weight: f64,
}

impl<M: Model> Deref for Neighbor<M> {
    type Target = M::Seen;

    #[inline(always)]
    fn deref(&self) -> &M::Seen {
        &self.state
    }
}

impl<M: Model> Neighbor<M> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::model) fn new(odd: bool, slot: usize, seen: NeighborSlot<M>) -> Self {
        let exists = seen.mark & mark::ABSENT == 0;
        Self { state: seen.state.seen(), slot, odd, exists, weight: seen.weight }
    }

    /// One that stands for its cell in every slot. To ask where it lies panics.
    #[inline(always)]
    pub(in crate::model) fn anywhere(state: M) -> Self {
        Self::new(false, ANY_SLOT, NeighborSlot { state, mark: 0, weight: 1.0 })
    }

    /// This one if it `is_chosen`, and otherwise `other`.
    #[inline(always)]
    pub(super) fn or(self, other: Self, is_chosen: bool) -> Self {
        if is_chosen { self } else { other }
    }

    /// Its place in the neighbourhood, and so its entry in a flow field. Unlike the count of `enumerate`, this does
    /// not shift where a neighbour is missing.
    #[inline(always)]
    pub fn index(&self) -> usize {
        assert!(!M::IS_WIDE || self.slot != ANY_SLOT, "this term depends on the slot");
        self.slot
    }

    /// This cell's [`index`](Self::index) among that neighbour's neighbours. So if a cell publishes the index of
    /// its target, `n.target == Some(n.opposite())` says that `n` aims here.
    ///
    /// Beyond a mirror `n` is an image, whose indices are those of the cell that it shows.
    #[inline(always)]
    pub fn opposite(&self) -> usize
    where
        M: Mutual,
    {
        M::OPPOSITES[self.index()]
    }

    /// Whether [`Context::neighbors`](crate::Context::neighbors) lists it. A masked cell and a position beyond an
    /// open border do not exist.
    #[inline(always)]
    pub fn exists(&self) -> bool {
        self.exists
    }

    #[inline(always)]
    fn step(&self, axis: usize) -> isize {
        let [even, odd] =
            [M::LATTICE.forth(M::DIMS, false, self.index(), axis), M::LATTICE.forth(M::DIMS, true, self.index(), axis)];
        if self.odd { odd } else { even }
    }

    /// Its position less this cell's, before any border is applied.
    #[inline(always)]
    pub fn offset(&self) -> Offset<M>
    where
        M: Grid,
    {
        M::Position::offset_from_fn(|axis| self.step(axis))
    }

    /// Its centre less this cell's, in cells. On squares that is the offset.
    #[inline(always)]
    pub fn displacement(&self) -> <M::Position as Position>::Point
    where
        M: Grid,
    {
        let is_odd = self.odd != M::LATTICE.is_odd(|axis| self.step(axis));
        M::Position::point_from_fn(|axis| {
            M::LATTICE.center(is_odd, axis, self.step(axis)) - M::LATTICE.center(self.odd, axis, 0)
        })
    }

    /// The distance between the centres, in cells: √2 on a diagonal, and always 1 on hexagons and triangles.
    #[inline(always)]
    pub fn distance(&self) -> f64
    where
        M: Grid,
    {
        let mut square = 0;
        for axis in 0..M::DIMS {
            square += self.step(axis) * self.step(axis);
        }
        if M::LATTICE.has_parity() { 1.0 } else { (square as f64).sqrt() }
    }

    /// Whether it is offset along more than one axis. Hexagons and triangles have no diagonal neighbours.
    #[inline(always)]
    pub fn is_diagonal(&self) -> bool
    where
        M: Grid,
    {
        let mut axes = 0;
        for axis in 0..M::DIMS {
            axes += u8::from(self.step(axis) != 0);
        }
        axes > 1 && !M::LATTICE.has_parity()
    }

    /// The weight of the link to it.
    #[inline(always)]
    pub fn weight(&self) -> f64
    where
        M: Graph,
    {
        self.weight
    }
}

/// The most slots of a loop that is written out in any case, and if there is no other way to vectorise it.
pub(in crate::model) const MOST_WRITTEN_OUT: usize = 48;
const MOST_IF_CAPTURING: usize = 176;

/// Folds over `0..count`. On a grid `count` must be the number of slots, and a small loop is written out, so that
/// each offset is a constant and the cells of a row can share a vector.
#[inline(always)]
pub(crate) fn fold_slots<M: Model, A>(count: usize, total: A, fold: impl FnMut(A, usize) -> A) -> A {
    fold_slots_for::<M, A, ()>(count, total, fold)
}

/// The same for a user's closure `F`. One that captures something cannot be shared, and is written out further.
#[inline(always)]
fn fold_slots_for<M: Model, A, F>(count: usize, mut total: A, mut fold: impl FnMut(A, usize) -> A) -> A {
    macro_rules! written_out {
        ($($sixteens:literal)*) => {
            const { assert!(16 * [$($sixteens),*].len() == MOST_IF_CAPTURING) };
            $(if const { M::SLOTS > 16 * $sixteens } {
                total = fold_sixteen::<M, A, $sixteens>(total, &mut fold);
            })*
        };
    }
    if const {
        let most = if size_of::<F>() > 0 && !M::IS_TIMED { MOST_IF_CAPTURING } else { MOST_WRITTEN_OUT };
        !cfg!(debug_assertions) && !M::IS_GRAPH && M::SLOTS <= most
    } {
        written_out!(0 1 2 3 4 5 6 7 8 9 10);
        return total;
    }
    for slot in 0..count {
        total = fold(total, slot);
    }
    total
}

#[inline(always)]
fn fold_sixteen<M: Model, A, const SIXTEENS: usize>(mut total: A, fold: &mut impl FnMut(A, usize) -> A) -> A {
    macro_rules! written_out {
        ($($ones:literal)*) => {$(
            if const { M::SLOTS > 16 * SIXTEENS + $ones } {
                total = (*fold)(total, 16 * SIXTEENS + $ones);
            }
        )*};
    }
    written_out!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
    total
}

/// The iterator of [`Context::neighbors`](crate::Context::neighbors).
pub struct Neighbors<'a, M: Model> {
    pub(super) scene: &'a Scene<'a, M>,
    pub(super) slot: usize,
}

impl<M: Model> Clone for Neighbors<'_, M> {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self { ..*self }
    }
}

impl<M: Model> Iterator for Neighbors<'_, M> {
    type Item = Neighbor<M>;

    #[inline(always)]
    fn next(&mut self) -> Option<Neighbor<M>> {
        while self.slot < self.scene.around.slots() {
            let (slot, seen) = (self.slot, self.scene.around.neighbor(self.slot));
            self.slot += 1;
            if seen.mark & mark::ABSENT == 0 {
                return Some(Neighbor::new(self.scene.is_odd(), slot, seen));
            }
        }
        None
    }

    #[inline(always)]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(self.scene.around.slots() - self.slot))
    }

    #[inline(always)]
    #[expect(clippy::unnecessary_find_map, reason = "this is `find`")]
    fn find<P: FnMut(&Neighbor<M>) -> bool>(&mut self, mut predicate: P) -> Option<Neighbor<M>> {
        self.find_map(
            #[inline(always)]
            |n| predicate(&n).then_some(n),
        )
    }

    #[inline(always)]
    fn any<F: FnMut(Neighbor<M>) -> bool>(&mut self, mut test: F) -> bool {
        self.find_map(
            #[inline(always)]
            |n| test(n).then_some(()),
        )
        .is_some()
    }

    #[inline(always)]
    fn all<F: FnMut(Neighbor<M>) -> bool>(&mut self, mut test: F) -> bool {
        !self.any(
            #[inline(always)]
            |n| !test(n),
        )
    }

    /// Among preloaded neighbours the search is written out, so that it vectorises.
    #[inline(always)]
    fn find_map<B, F: FnMut(Neighbor<M>) -> Option<B>>(&mut self, mut find: F) -> Option<B> {
        if const { M::PRELOADS } && self.scene.around.is_preloaded() {
            let found = self.clone().fold(
                None,
                #[inline(always)]
                |found, n| {
                    found.or_else(
                        #[inline(always)]
                        || Some((find(n)?, n.slot)),
                    )
                },
            );
            self.slot = found.as_ref().map_or(M::SLOTS, |(_, slot)| slot + 1);
            return found.map(|(found, _)| found);
        }
        loop {
            if let Some(found) = find(self.next()?) {
                return Some(found);
            }
        }
    }

    #[inline(always)]
    fn fold<A, F: FnMut(A, Neighbor<M>) -> A>(self, total: A, mut fold: F) -> A {
        let Self { scene, slot: first } = self;
        let total = match if first == 0 { scene.shared_fold(total, &mut fold) } else { Err(total) } {
            Ok(total) => return total,
            Err(total) => total,
        };
        fold_slots_for::<M, A, F>(
            scene.around.slots(),
            total,
            #[inline(always)]
            |total, slot| {
                let seen = scene.around.fixed_neighbor(slot);
                let counts = slot >= first && seen.mark & mark::ABSENT == 0;
                if counts { fold(total, Neighbor::new(scene.is_odd(), slot, seen)) } else { total }
            },
        )
    }
}
