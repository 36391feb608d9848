//! Neighbours, one at a time and all together.

use super::scene::Scene;
use crate::lattice::{Position, mark};
use crate::model::capability::{Graph, Grid, Mutual};
use crate::model::columns::NeighborSlot;
use crate::model::{Facts, Model, Offset};
use std::ops::Deref;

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
    pub(super) fn new(scene: &Scene<'_, M>, slot: usize, seen: NeighborSlot<M>) -> Self {
        let exists = seen.mark & mark::ABSENT == 0;
        Self { state: seen.state.seen(), slot, odd: scene.is_odd(), exists, weight: seen.weight }
    }

    /// Its place in the neighbourhood, and so its entry in a flow field. Unlike the count of `enumerate`, this does
    /// not shift where a neighbour is missing.
    #[inline(always)]
    pub fn index(&self) -> usize {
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
        M::OPPOSITES[self.slot]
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
            [M::LATTICE.forth(M::DIMS, false, self.slot, axis), M::LATTICE.forth(M::DIMS, true, self.slot, axis)];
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

/// Folds over `0..count`. On a grid `count` must be the number of slots, and a small loop is written out, so that
/// each offset is a constant and the cells of a row can share a vector.
#[inline(always)]
pub(crate) fn fold_slots<M: Model, A>(count: usize, mut total: A, mut fold: impl FnMut(A, usize) -> A) -> A {
    macro_rules! written_out {
        ($($slot:literal)*) => {
            if const { !cfg!(debug_assertions) && !M::IS_GRAPH && M::SLOTS <= [$($slot),*].len() } {
                $(if const { M::SLOTS > $slot } {
                    total = fold(total, $slot);
                })*
                return total;
            }
        };
    }
    written_out!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23
        24 25 26 27 28 29 30 31 32 33 34 35 36 37 38 39 40 41 42 43 44 45 46 47);
    for slot in 0..count {
        total = fold(total, slot);
    }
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
                return Some(Neighbor::new(self.scene, slot, seen));
            }
        }
        None
    }

    #[inline(always)]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(self.scene.around.slots() - self.slot))
    }

    #[inline(always)]
    fn fold<A, F: FnMut(A, Neighbor<M>) -> A>(self, total: A, mut fold: F) -> A {
        let Self { scene, slot: first } = self;
        fold_slots::<M, A>(
            scene.around.slots(),
            total,
            #[inline(always)]
            |total, slot| {
                let seen = scene.around.neighbor(slot);
                let counts = slot >= first && seen.mark & mark::ABSENT == 0;
                if counts { fold(total, Neighbor::new(scene, slot, seen)) } else { total }
            },
        )
    }
}
