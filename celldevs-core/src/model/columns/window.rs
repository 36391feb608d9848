//! A cell's view of its neighbours in the columns. Its bounds are checked once, when it is made.

use super::geometry::Geometry;
use super::links::Links;
use super::store::Store;
use super::table::Table;
use crate::model::{Facts, Model};
use std::marker::PhantomData;

/// A neighbouring position.
#[derive(Clone, Copy)]
pub(crate) struct NeighborSlot<M> {
    pub state: M,
    pub mark: u8,
    pub weight: f64,
}

/// A place in an array of marks, which may be laid out differently from the columns.
#[derive(Clone, Copy)]
pub(crate) struct MarksAt<'a, M: Model> {
    pub bytes: &'a [u8],
    pub index: usize,
    pub geometry: Geometry<M>,
}

#[derive(Clone, Copy)]
pub(crate) struct Window<'a, M: Model> {
    table: Table<M>,
    index: usize,
    geometry: Geometry<M>,
    /// `None` if every neighbour is known to be an ordinary cell.
    marks: Option<MarksAt<'a, M>>,
    /// The bits of the marks that may be set.
    mark_bits: u8,
    odd: bool,
    /// Whether the cell is one lane of a vector, in which parities alternate.
    is_lane: bool,
    store: PhantomData<&'a Store<M>>,
}

impl<'a, M: Model> Window<'a, M> {
    #[inline(always)]
    pub fn new(store: &'a Store<M>, index: usize, marks: Option<MarksAt<'a, M>>, odd: bool) -> Self {
        Self { odd, ..Self::stretch(store, index, 1, marks.map(|marks| (marks, 1))) }
    }

    /// The window of the first of `count` places, all of which are checked, as are so many marks.
    #[inline(always)]
    pub fn stretch(store: &'a Store<M>, index: usize, count: usize, marks: Option<(MarksAt<'a, M>, usize)>) -> Self {
        store.geometry.check(index, count.max(1), store.len);
        if let Some((marks, count)) = marks {
            marks.geometry.check(marks.index, count.max(1), marks.bytes.len());
        }
        let marks = marks.map(|(marks, _)| marks);
        let (table, geometry) = (store.now.published, store.geometry);
        Self { table, index, geometry, marks, mark_bits: u8::MAX, odd: false, is_lane: false, store: PhantomData }
    }

    /// The window of the cell `lane` places on, with the marks `mark` places on if `MARKED`.
    ///
    /// # Safety
    /// Both are below the counts given to [`stretch`](Self::stretch), and with `MARKED`, that was given marks.
    #[inline(always)]
    pub unsafe fn lane<const MARKED: bool>(self, lane: usize, mark: usize, odd: bool) -> Self {
        // SAFETY: the caller's.
        let marks = MARKED.then(|| unsafe { self.marks.unwrap_unchecked() });
        let marks = marks.map(|marks| MarksAt { index: marks.index + mark, ..marks });
        Self { index: self.index + lane, marks, odd, is_lane: true, ..self }
    }

    /// Tells the compiler that no other bits of the marks matter.
    #[inline(always)]
    pub fn with_mark_bits(self, mark_bits: u8) -> Self {
        Self { mark_bits, ..self }
    }

    #[inline(always)]
    fn mark(&self, distance: impl Fn(&Geometry<M>) -> isize) -> u8 {
        // SAFETY: `distance` is zero or a step, so within the margin that `stretch` checked.
        self.marks.map_or(0, |marks| unsafe {
            *marks.bytes.get_unchecked(marks.index.wrapping_add_signed(distance(&marks.geometry))) & self.mark_bits
        })
    }

    #[inline(always)]
    pub fn own_mark(&self) -> u8 {
        self.mark(|_| 0)
    }

    #[inline(always)]
    fn look(&self, slot: usize, back: bool) -> NeighborSlot<M> {
        assert!(slot < M::SLOTS);
        let index = |odd| self.index.wrapping_add_signed(self.geometry.step(odd, slot, back));
        let mark = |odd| {
            self.mark(
                #[inline(always)]
                |geometry| geometry.step(odd, slot, back),
            )
        };
        // SAFETY: a step is within the margin that `stretch` checked. The borrow of the store keeps writers off its
        // current generation.
        let (state, mark) = unsafe {
            if !M::LATTICE.has_parity() {
                (self.table.load(index(false), None), mark(false))
            } else if self.is_lane {
                let state = self.table.load(index(false), Some((index(true), self.odd)));
                (state, std::hint::select_unpredictable(self.odd, mark(true), mark(false)))
            } else {
                (self.table.load(index(self.odd), None), mark(self.odd))
            }
        };
        NeighborSlot { state, mark, weight: 1.0 }
    }

    #[inline(always)]
    pub fn neighbor(&self, slot: usize) -> NeighborSlot<M> {
        self.look(slot, false)
    }

    #[inline(always)]
    pub fn sender(&self, slot: usize) -> NeighborSlot<M> {
        self.look(slot, true)
    }
}

/// The view from a cell of a graph. Links can lead anywhere, so each is checked.
pub(crate) struct GraphWindow<'a, M: Model> {
    table: Table<M>,
    len: usize,
    /// `None` if no cell is masked.
    marks: Option<&'a [u8]>,
    links: &'a Links,
    index: usize,
    neighbors: &'a [u32],
    weights: &'a [f64],
}

impl<'a, M: Model> GraphWindow<'a, M> {
    #[inline(always)]
    pub fn new(store: &'a Store<M>, marks: Option<&'a [u8]>, links: &'a Links, index: usize) -> Self {
        let (neighbors, weights) = links.slots(index);
        Self { table: store.now.published, len: store.len, marks, links, index, neighbors, weights }
    }

    #[inline(always)]
    fn look(&self, index: u32, weight: f64) -> Option<NeighborSlot<M>> {
        let index = Some(index as usize).filter(|&index| index < self.len)?;
        // SAFETY: checked, and the borrow of the store keeps writers off its current generation.
        let state = unsafe { self.table.load(index, None) };
        Some(NeighborSlot { state, mark: self.marks.map_or(0, |marks| marks[index]), weight })
    }

    #[inline(always)]
    pub fn slots(&self) -> usize {
        self.neighbors.len()
    }

    #[inline(always)]
    pub fn neighbor(&self, slot: usize) -> Option<NeighborSlot<M>> {
        self.look(*self.neighbors.get(slot)?, *self.weights.get(slot)?)
    }

    #[inline(always)]
    pub fn senders(&self) -> usize {
        self.links.senders(self.index).len()
    }

    #[inline(always)]
    pub fn sender(&self, number: usize) -> (NeighborSlot<M>, usize) {
        let sender = self.links.senders(self.index)[number];
        (self.look(sender.index, 1.0).expect("a sender has an index"), sender.slot as usize)
    }
}
