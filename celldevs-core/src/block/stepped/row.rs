//! Runs a stepped rule along a row, in a loop that the compiler vectorises.
//!
//! Rules read the current generation, and results go to the next. Threads share a store by holding [`Writer`]s for
//! boxes of cells that do not overlap.

#![allow(unsafe_code)]

use super::outputs::{self, Output, output};
use crate::block::vectors::{inlined, versions};
use crate::lattice::mark;
use crate::model::cases::Cases;
use crate::model::columns::{Generation, MarksAt, Store, Window};
use crate::model::context::{Around, Scene, Setting, note};
use crate::model::field::{PRIVATE, SHARED};
use crate::model::state::State;
use crate::model::{Env, Facts, Model, Specialize};
use crate::random::Key;
use crate::time::Time;
use crate::tuning::Vectors;
use std::hint::black_box;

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
        let (store, vectors, rows) = (self.writer.store, self.writer.vectors, self.rows);
        let Rows { env, index, width, height, marks, marks_stride, .. } = *rows;
        assert!(height > 0 && marks.is_some() == MARKED);
        let ((now, next), stride) = (store.generations(), store.geometry().row_stride());
        let span = |stride: usize| stride.saturating_mul(height - 1).saturating_add(width);
        let window = Window::stretch(store, index, span(stride), marks.map(|marks| (marks, span(marks_stride))));
        let (view, params) = (View { window, now, next, stride, low_bit: black_box(1) }, env.params_of(rows.zone));
        for row in 0..height {
            let index = index + row * stride;
            // SAFETY: `Window::stretch` has checked the bounds, the cells are the writer's, each output is taken
            // once, the marks are there if they are asked for, and `Writer::new` has asked the processor.
            let notes = unsafe {
                macro_rules! run {
                    ($function:ident: $($output:literal)*) => {
                        $function::<M, RULE, MARKED, BY_CASES>(vectors, &view, rows, row, env, params, $(output::<M, $output>(next, index, width)),*)
                    };
                }
                if const { outputs::count::<M>() <= 8 } {
                    run!(run_with_few: 0 1 2 3 4 5 6 7)
                } else {
                    run!(run_with_many: 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31)
                }
            };
            if notes & note::EFFECT != 0 {
                return;
            }
            if notes & note::ALWAYS_ACTIVE != 0 {
                self.progress.always_active =
                    Some((self.progress.always_active.map_or(row, |always_active| always_active.0), row));
            }
            self.progress.done = row + 1;
        }
    }
}

impl<M: Model> Specialize for RunRows<'_, '_, M> {
    type Output = ();

    #[inline(always)]
    fn visit<const RULE: usize>(self) {
        if const { M::IS_TIMED || M::IS_GRAPH } {
            unreachable!("only stepped grids have rows");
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

/// The columns, as the first cell of some rows sees them.
struct View<'a, M: Model> {
    window: Window<'a, M>,
    now: Generation<M>,
    next: Generation<M>,
    /// From one row to the next.
    stride: usize,
    /// Always 1. If the compiler knew that, it would find the parities of a vector from lanes of 64 bits.
    low_bit: u8,
}

/// Defines `$name`, which runs a row with so many outputs as arguments, in a version for each set of instructions.
macro_rules! with_outputs {
    ($name:ident, $body:ident: $($output:ident)*) => {
        versions! {
            unsafe fn $name[M: Model, const RULE: usize, const MARKED: bool, const BY_CASES: bool][M, RULE, MARKED, BY_CASES](
                view: &View<'_, M>, rows: &Rows<'_, M>, row: usize, env: &Env<M>, params: &M::Params, $($output: Output<'_>),*
            ) -> u8 = $body
        }

        #[inline(always)]
        #[allow(clippy::too_many_arguments)]
        unsafe fn $body<M: Model, const RULE: usize, const MARKED: bool, const BY_CASES: bool>(
            view: &View<'_, M>, rows: &Rows<'_, M>, row: usize, env: &Env<M>, params: &M::Params, $($output: Output<'_>),*
        ) -> u8 {
            // SAFETY: the caller's.
            unsafe { run::<M, RULE, MARKED, BY_CASES>(view, rows, row, env, params, &[$($output.as_mut_ptr().cast()),*]) }
        }
    };
}

with_outputs!(run_with_few, few: a b c d e f g h);
with_outputs!(run_with_many, many: a b c d e f g h i j k l m n o p q r s t u v w x y z aa ab ac ad ae af);

/// `env` and `params` are arguments so that the compiler knows it may read them ahead of the loop.
///
/// # Safety
/// The window was checked for all of `rows`, with marks if `MARKED`. Number `row` of them is the caller's to write, and
/// `outputs` are the first of its columns.
#[inline(always)]
unsafe fn run<M: Model, const RULE: usize, const MARKED: bool, const BY_CASES: bool>(
    view: &View<'_, M>,
    rows: &Rows<'_, M>,
    row: usize,
    env: &Env<M>,
    params: &M::Params,
    outputs: &[*mut u8],
) -> u8 {
    let View { window, now, next, stride, low_bit } = *view;
    let Rows { time, key, zone, position: mut first, index, width: count, marks_stride, .. } = *rows;
    let index = index + row * stride;
    first[M::DIMS.saturating_sub(2)] += row;
    let first_is_odd = M::LATTICE.is_odd(|axis| first[axis] as isize);
    let (mut notes, mut lane) = (0, 0);
    while lane < count {
        let mut position = first;
        position[M::DIMS - 1] += lane;
        // SAFETY: `lane` is below `count`.
        let (window, own, published) = unsafe {
            let is_odd = M::LATTICE.has_parity() && (lane as u8 ^ u8::from(first_is_odd)) & low_bit != 0;
            let window = window.lane::<MARKED>(row * stride + lane, row * marks_stride + lane, is_odd);
            (window, now.load_own(index + lane), now.published.load(index + lane, None))
        };
        let (own, published) = if window.own_mark() & mark::ABSENT == 0 {
            let first_draw = Some(key.draw(env.topology.id(position), 0));
            let run = inlined(
                #[inline(always)]
                |own: M, published: M| {
                    let (setting, step) =
                        (Setting { env, time, key, zone, params, effects: None }, M::SPEC.step.unwrap_or_default());
                    let scene =
                        Scene { first_draw, ..Scene::new(setting, Around::Grid(window), published, position, step) };
                    (scene.run(own, &[], RULE).0, scene.notes.get())
                },
            );
            let (state, noted) = if BY_CASES {
                own.by_cases(
                    #[inline(always)]
                    |case| {
                        run(
                            own.in_case(case).0,
                            if M::HAS_PENDING_STATE { published } else { published.in_case(case).0 },
                        )
                    },
                )
            } else {
                run(own, published)
            };
            notes |= noted;
            state.settle(&published, params)
        } else {
            (own, published)
        };
        // SAFETY: the caller's, and `lane` is below `count`.
        unsafe { outputs::save(outputs, next, index, lane, own, published) };
        lane += 1;
    }
    notes
}
