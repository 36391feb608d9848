//! Writes the next generation of some rows.
//!
//! Rules read the current generation, and results go to the next. Threads share a store by holding [`Writer`]s for
//! boxes of cells that do not overlap.

#![allow(unsafe_code)]

use super::row_loop::run_rows;
use crate::model::cases::Cases;
use crate::model::columns::{Links, MarksAt, Store};
use crate::model::field::{PRIVATE, SHARED};
use crate::model::state::State;
use crate::model::{Env, Facts, Model, Specialize};
use crate::random::Key;
use crate::time::Time;
use crate::tuning::Vectors;
use crate::vectors::PORTABLE_IS_RARE;

/// Some rows, one below the other, and what their cells have in common.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a, M: Model> {
    pub env: &'a Env<M>,
    pub time: Time,
    pub key: Key,
    pub phase: usize,
    pub zone: u8,
    /// Those of the first cell.
    pub position: M::Position,
    pub index: usize,
    pub width: usize,
    pub height: usize,
    /// `None` if every cell and neighbour is an ordinary cell.
    pub marks: Option<MarksAt<'a, M>>,
    /// From one row's marks to the next's.
    pub marks_stride: usize,
    /// Those of a graph, whose cells are one row.
    pub links: &'a Links,
}

/// How far a run of some rows has come. It holds after a panic too.
#[derive(Default)]
pub(super) struct Progress {
    pub done: usize,
    /// The first and the last of those rows that must run again even if nothing changes.
    pub always_active: Option<(usize, usize)>,
}

/// The right to use the next generation of some cells.
pub(super) struct Writer<'a, M: Model> {
    store: &'a Store<M>,
    vectors: Vectors,
}

impl<M: Model> Store<M> {
    pub(super) fn writer(&mut self, vectors: Vectors) -> Writer<'_, M> {
        // SAFETY: `&mut self` keeps everyone else out.
        unsafe { Writer::new(self, vectors) }
    }
}

impl<'a, M: Model> Writer<'a, M> {
    /// # Safety
    /// While this writer lives, nothing else uses the next generation of the cells that it is used on.
    pub unsafe fn new(store: &'a Store<M>, vectors: Vectors) -> Self {
        assert!(!M::IS_TIMED);
        Self { store, vectors: vectors.min(Vectors::best()) }
    }

    /// Whether the rule has been compiled to run by cases with its instructions.
    #[inline]
    pub fn has_cases(&self) -> bool {
        M::CASES > 1 && !(PORTABLE_IS_RARE && self.vectors == Vectors::Portable)
    }

    /// Runs the rule on each row in turn, and stops at the first in which it has effects, which are not kept.
    #[inline]
    pub fn run_rows(&mut self, rows: &Rows<'_, M>, by_cases: bool, progress: &mut Progress) {
        M::specialize(M::select(rows.phase, rows.zone), RunRows { writer: self, rows, by_cases, progress })
    }

    /// Sets one cell's successor.
    #[inline]
    pub fn write(&mut self, index: usize, own: M, published: M) {
        assert!(index < self.store.len());
        // SAFETY: checked, and the cell is this writer's.
        unsafe { self.store.generations().1.save(index, own, published) }
    }

    /// Copies the successors of `count` cells to their images in the halo.
    #[inline]
    pub fn copy(&mut self, from: usize, to: usize, count: usize) {
        assert!(from.max(to).saturating_add(count) <= self.store.len());
        let table = self.store.generations().1.published;
        // SAFETY: checked, and the cells and their images are this writer's.
        unsafe { table.copy(to, table, from, count, SHARED) }
    }

    /// Makes the current generation of `count` places of another store the next of as many here.
    #[inline]
    pub fn take(&mut self, source: &Store<M>, from: usize, to: usize, count: usize) {
        assert!(from.saturating_add(count) <= source.len() && to.saturating_add(count) <= self.store.len());
        // SAFETY: checked, the cells are this writer's, and the borrow keeps writers off the source's generation.
        unsafe { self.store.generations().1.copy(to, source.generations().0, from, count, 0) }
    }

    /// Whether any of `count` cells from `index` on differs from its successor.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn changes(&self, index: usize, count: usize) -> bool {
        assert!(index.saturating_add(count) <= self.store.len());
        let ((now, next), mut same) = (self.store.generations(), true);
        for i in index..index + count {
            // SAFETY: checked, and the cells are this writer's.
            unsafe {
                same &= now.published.load(i, None).same(&next.published.load(i, None), SHARED | PRIVATE);
                same &=
                    now.own.load(i, None).same(&next.own.load(i, None), if M::HAS_PENDING_STATE { SHARED } else { 0 });
            }
        }
        !same
    }
}

struct RunRows<'a, 'b, M: Model> {
    writer: &'a mut Writer<'b, M>,
    rows: &'a Rows<'a, M>,
    by_cases: bool,
    progress: &'a mut Progress,
}

impl<M: Model> RunRows<'_, '_, M> {
    #[inline(always)]
    fn run<const RULE: usize, const MARKED: bool, const BY_CASES: bool>(self) {
        let Writer { store, vectors } = *self.writer;
        // SAFETY: the cells are the writer's, and `Writer::new` has asked the processor.
        unsafe { run_rows::<M, RULE, MARKED, BY_CASES>(store, vectors, self.rows, self.progress) }
    }
}

impl<M: Model> Specialize for RunRows<'_, '_, M> {
    type Output = ();

    #[inline(always)]
    fn visit<const RULE: usize>(self) {
        if const { M::IS_TIMED } {
            unreachable!("only stepped models have rows");
        }
        let is_marked = self.rows.marks.is_some();
        // Nested, so that a model without cases does not compile these.
        #[allow(clippy::collapsible_if)]
        if const { M::CASES > 1 } {
            if self.by_cases {
                return if is_marked { self.run::<RULE, true, true>() } else { self.run::<RULE, false, true>() };
            }
        }
        if is_marked { self.run::<RULE, true, false>() } else { self.run::<RULE, false, false>() }
    }
}
