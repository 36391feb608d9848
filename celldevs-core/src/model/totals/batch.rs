//! Computes a total for each cell of some rows.

use super::taps::{self, Real};
use crate::guard::guarded;
use crate::lattice::{Position, mark};
use crate::model::columns::{Buffers, Sheet, TotalKey, to_bits};
use crate::model::context::Neighbor;
use crate::model::{Facts, Model, Offset};
use crate::tuning::Vectors;
use crate::vectors::{inlined, vectorized};
use std::any::TypeId;
use std::cell::{Cell, RefCell};
use std::hint::black_box;
use std::ops::Add;

/// A thread's memory for batches.
#[derive(Default)]
struct Scratch {
    totals: Buffers,
    /// One value for each place that the batch looks at in one plane.
    terms: Vec<u64>,
    /// The closures whose terms have proved to depend on more than the neighbour's state.
    directed: Vec<TypeId>,
}

thread_local!(static SCRATCH: Cell<Scratch> = Cell::default());

/// Some rows of one plane, with the totals that have been computed for them.
pub(crate) struct Batch<'a, M: Model> {
    sheet: Sheet<'a, M>,
    vectors: Vectors,
    scratch: RefCell<Scratch>,
}

impl<M: Model> Drop for Batch<'_, M> {
    fn drop(&mut self) {
        SCRATCH.set(self.scratch.take());
    }
}

/// The offset of a slot, as its plane and its row and column in that.
fn place_of<M: Model>(slot: usize) -> (Offset<M>, [isize; 2]) {
    let along = |axis| M::LATTICE.forth(M::DIMS, false, slot, axis);
    let plane = M::Position::offset_from_fn(|axis| if axis + 2 < M::DIMS { along(axis) } else { 0 });
    (plane, [M::DIMS.checked_sub(2).map_or(0, along), along(M::DIMS - 1)])
}

impl<'a, M: Model> Batch<'a, M> {
    pub fn new(sheet: Sheet<'a, M>, vectors: Vectors) -> Self {
        let mut scratch = SCRATCH.take();
        scratch.totals.reset(M::SHARED_TOTALS, sheet.width() * sheet.height());
        Self { sheet, vectors, scratch: RefCell::new(scratch) }
    }

    pub fn buffers(&self) -> std::cell::Ref<'_, Buffers> {
        std::cell::Ref::map(self.scratch.borrow(), |scratch| &scratch.totals)
    }

    /// A cell's total, which `compute` puts in a buffer if it is new. `None` if no buffer is left.
    pub(super) fn total<A>(&self, key: TotalKey, cell: usize, compute: impl FnOnce(&Self, usize)) -> Option<A> {
        if self.buffers().find(key).is_none() {
            let buffer = self.buffers().next_free()?;
            compute(self, buffer);
            self.scratch.borrow_mut().totals.claim(key);
        }
        self.buffers().read(key, cell)
    }

    /// Folds slot by slot, each along whole rows. `first` is the bits of the starting value.
    #[inline(never)]
    pub(super) fn fold<A>(&self, buffer: usize, first: u64, fold: &mut impl FnMut(A, Neighbor<M>) -> A) {
        let mut scratch = self.scratch.borrow_mut();
        let sheet = &self.sheet;
        let totals = scratch.totals.filled::<A>(buffer, first);
        vectorized(
            self.vectors,
            #[inline(always)]
            || {
                for (row, totals) in totals.chunks_mut(sheet.width()).enumerate() {
                    for slot in 0..M::SLOTS {
                        let (plane, [down, right]) = place_of::<M>(slot);
                        sheet.for_each_in_line(
                            plane,
                            row,
                            [down, right],
                            totals,
                            #[inline(always)]
                            |total, seen| {
                                if seen.mark & mark::ABSENT == 0 {
                                    total.update(
                                        #[inline(always)]
                                        |total| fold(total, Neighbor::new(false, slot, seen)),
                                    );
                                }
                            },
                        );
                    }
                }
            },
        );
    }

    /// Adds up whole numbers. If each depends on its neighbour's state alone, it is computed once and not for each
    /// cell that looks at it, and a cell's total takes two reads for each column of its neighbourhood.
    #[inline(never)]
    pub(super) fn sum<A: Add<Output = A>, F: FnMut(Neighbor<M>) -> A>(&self, buffer: usize, term: &mut F) {
        let closure = typeid::of::<F>();
        if !self.scratch.borrow().directed.contains(&closure) {
            let mut bits = |neighbor| to_bits(&term(neighbor)).unwrap_or_default();
            let summed = guarded(|| {
                // Running sums wrap, so they must not stand in for sums that are checked for overflow.
                black_box(add(black_box(u8::MAX), 1));
                match size_of::<A>() {
                    1 => self.running_sum::<u8>(buffer, &mut bits),
                    2 => self.running_sum::<u16>(buffer, &mut bits),
                    4 => self.running_sum::<u32>(buffer, &mut bits),
                    _ => self.running_sum::<u64>(buffer, &mut bits),
                }
            });
            if summed.is_ok() {
                return;
            }
            self.scratch.borrow_mut().directed.push(closure);
        }
        let mut add_term = inlined(
            #[inline(always)]
            |total: A, neighbor| total + term(neighbor),
        );
        self.fold(buffer, 0, &mut add_term);
    }

    #[inline(always)]
    fn running_sum<T: taps::Whole>(&self, buffer: usize, term: &mut impl FnMut(Neighbor<M>) -> u64) {
        let Scratch { totals, terms, .. } = &mut *self.scratch.borrow_mut();
        let totals = Buffers::cast::<T>(totals.zeroed(buffer, size_of::<T>()));
        let [lines, width] = self.sheet.wide_size();
        let sums = Buffers::cast::<T>(Buffers::grown(terms, (lines + 1) * width + taps::SLACK));
        let mut planes = Vec::new();
        for plane in (0..M::SLOTS).map(|slot| place_of::<M>(slot).0) {
            if planes.contains(&plane) {
                continue;
            }
            planes.push(plane);
            // Line `n + 1` gets the sums down each column to line `n`. The first may hold anything.
            vectorized(
                self.vectors,
                #[inline(always)]
                || {
                    for line in 0..lines {
                        let (above, sums) = sums[line * width..][..2 * width].split_at_mut(width);
                        self.sheet.for_each_in_wide_line(
                            plane,
                            line,
                            sums,
                            #[inline(always)]
                            |sum, seen| {
                                let is_absent = seen.mark & mark::ABSENT != 0;
                                let term = T::truncate(term(Neighbor::anywhere(seen.state)));
                                *sum = if is_absent { T::default() } else { term };
                            },
                        );
                        for (sum, above) in sums.iter_mut().zip(above) {
                            *sum = sum.wrapping_add(*above);
                        }
                    }
                },
            );
            let places = (0..M::SLOTS).map(place_of::<M>).filter(|place| place.0 == plane).map(|place| place.1);
            let taps = taps::column_ends(&Vec::from_iter(places), self.sheet.reach(), width);
            T::add_differences(
                self.vectors,
                &mut totals[..self.sheet.width() * self.sheet.height()],
                self.sheet.width(),
                sums,
                width,
                &taps,
            );
        }
    }

    /// Adds the neighbours up in their order.
    #[inline(never)]
    pub(super) fn weighted_sum<T: Real>(
        &self,
        buffer: usize,
        weight: &dyn Fn(Offset<M>) -> T,
        value: &impl Fn(&M::Seen) -> T,
    ) {
        let Scratch { totals, terms, .. } = &mut *self.scratch.borrow_mut();
        let totals = Buffers::cast::<T>(totals.zeroed(buffer, size_of::<T>()));
        let [reach_down, reach_right] = self.sheet.reach();
        let [lines, width] = self.sheet.wide_size();
        let values = Buffers::cast::<T>(Buffers::grown(terms, lines * width + taps::SLACK));
        for slots in Vec::from_iter(0..M::SLOTS).chunk_by(|&a, &b| place_of::<M>(a).0 == place_of::<M>(b).0) {
            let plane = place_of::<M>(slots[0]).0;
            vectorized(
                self.vectors,
                #[inline(always)]
                || {
                    for (line, values) in values.chunks_mut(width).take(lines).enumerate() {
                        self.sheet.for_each_in_wide_line(
                            plane,
                            line,
                            values,
                            #[inline(always)]
                            |slot, seen| {
                                let value = value(&seen.state.seen());
                                *slot = if seen.mark & mark::ABSENT == 0 { value } else { T::ZERO };
                            },
                        );
                    }
                },
            );
            let mut taps = Vec::new();
            for &slot in slots {
                let [down, right] = place_of::<M>(slot).1;
                let weight = weight(M::Position::offset_from_fn(|axis| M::LATTICE.forth(M::DIMS, false, slot, axis)));
                let place = reach_down.wrapping_add_signed(down) * width + reach_right.wrapping_add_signed(right);
                taps.extend((weight != T::ZERO).then_some((place, weight)));
            }
            T::add_products(
                self.vectors,
                &mut totals[..self.sheet.width() * self.sheet.height()],
                self.sheet.width(),
                values,
                width,
                &taps,
            );
        }
    }
}

/// Generic, so that it checks for overflow if the user's crate does.
fn add<T: Add<Output = T>>(a: T, b: T) -> T {
    a + b
}
