//! The loop along a row, with the rule inside, which the compiler vectorises.

#![allow(unsafe_code)]

use super::outputs::{self, Output, output};
use super::row::{Progress, Rows};
use crate::lattice::mark;
use crate::model::cases::Cases;
use crate::model::columns::{BuffersView, Generation, GraphWindow, Sheet, Store, Window};
use crate::model::context::{Around, Preloaded, Scene, Setting, note};
use crate::model::state::State;
use crate::model::totals::{Batch, Totals};
use crate::model::{Env, Facts, Model};
use crate::tuning::Vectors;
use crate::vectors::{PORTABLE_IS_RARE, inlined, versions};
use std::hint::black_box;

/// The columns, as the first cell of some rows sees them.
#[derive(Clone, Copy)]
struct View<'a, M: Model> {
    store: &'a Store<M>,
    window: Window<'a, M>,
    now: Generation<M>,
    next: Generation<M>,
    /// From one row to the next.
    stride: usize,
    /// Always 1. If the compiler knew that, it would find the parities of a vector from lanes of 64 bits.
    low_bit: u8,
    /// No lane is above it, which the compiler does not know either.
    last_lane: usize,
}

/// Runs the rule on each row in turn, and stops at the first in which it has effects, which are not kept.
///
/// # Safety
/// The next generation of those cells is the caller's to write, and the processor has `vectors`.
#[inline(always)]
pub(super) unsafe fn run_rows<M: Model, const RULE: usize, const MARKED: bool, const BY_CASES: bool>(
    store: &Store<M>,
    vectors: Vectors,
    rows: &Rows<'_, M>,
    progress: &mut Progress,
) {
    let Rows { env, index, width, height, marks, marks_stride, .. } = *rows;
    assert!(marks.is_some() == MARKED);
    let (sheet, window) = Sheet::new(store, index, [height, width], marks.map(|marks| (marks, marks_stride)));
    let (now, next) = store.generations();
    let stride = store.geometry().row_stride();
    let view = View { store, window, now, next, stride, low_bit: black_box(1), last_lane: black_box(width) };
    let params = env.params_of(rows.zone);
    let batch = if const { M::IS_WIDE } { Some(Batch::new(sheet, vectors)) } else { None };
    if const { M::IS_WIDE }
        && let Some(batch) = &batch
    {
        probe(store, rows, batch, 0, 1);
    }
    while progress.done < height {
        let row = progress.done;
        let index = index + row * stride;
        let buffers = batch.as_ref().filter(|_| M::IS_WIDE).map(Batch::buffers);
        let totals = buffers.as_ref().map(|buffers| buffers.view());
        // SAFETY: `Sheet::new` has checked the bounds, the cells are the caller's, each output is taken once, the
        // marks are there if they are asked for, and the batch has totals for these rows.
        let notes = unsafe {
            macro_rules! run {
                ($function:ident: $($output:literal)*) => {
                    $function::<M, RULE, MARKED, BY_CASES>(vectors, &view, &totals, rows, row, env, params, $(output::<M, $output>(next, index, width)),*)
                };
            }
            if const { outputs::count::<M>() <= 8 } {
                run!(run_with_few: 0 1 2 3 4 5 6 7)
            } else {
                run!(run_with_many: 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31)
            }
        };
        drop(buffers);
        if const { M::IS_WIDE } && notes & note::TOTAL_MISSING != 0 {
            match batch.as_ref().is_some_and(|batch| probe(store, rows, batch, row, width)) {
                true => continue,
                false => return,
            }
        }
        if notes & note::EFFECT != 0 {
            return;
        }
        if notes & note::ALWAYS_ACTIVE != 0 {
            progress.always_active = Some((progress.always_active.map_or(row, |(first, _)| first), row));
        }
        progress.done += 1;
    }
}

/// Runs up to `count` cells of a row and drops their results, until one has added a total to the batch. Says whether
/// one has.
#[inline(never)]
fn probe<M: Model>(store: &Store<M>, rows: &Rows<'_, M>, batch: &Batch<'_, M>, row: usize, count: usize) -> bool {
    let Rows { env, time, key, zone, phase, .. } = *rows;
    let known = batch.buffers().in_use();
    for lane in 0..count {
        let mut position = rows.position;
        position[M::DIMS.saturating_sub(2)] += row;
        position[M::DIMS - 1] += lane;
        let index = rows.index + row * store.geometry().row_stride() + lane;
        let mut marks = rows.marks;
        if let Some(marks) = &mut marks {
            marks.index += row * rows.marks_stride + lane;
        }
        let window = Window::new(store, index, marks, false);
        if window.own_mark() & mark::ABSENT == 0 {
            let setting = Setting { env, time, key, zone, params: env.params_of(zone), effects: None };
            let step = env.step();
            let scene = Scene::new(setting, Around::Grid(window, None), store.published(index), position, step);
            let totals = Totals::Probe(batch, row * rows.width + lane);
            _ = Scene { totals, ..scene }.run_shared(store.own(index), &[], phase);
        }
        if batch.buffers().in_use() > known {
            return true;
        }
    }
    false
}

/// Defines `$name`, which runs a row with so many outputs as arguments, in a version for each set of instructions.
/// `env` and `params` are arguments so that the compiler knows it may read them ahead of the loop.
macro_rules! with_outputs {
    ($name:ident, $body:ident: $($output:ident)*) => {
        versions! {
            unsafe fn $name[M: Model, const RULE: usize, const MARKED: bool, const BY_CASES: bool][M, RULE, MARKED, BY_CASES](
                view: &View<'_, M>, totals: &Option<BuffersView<'_>>, rows: &Rows<'_, M>, row: usize, env: &Env<M>,
                params: &M::Params, $($output: Output<'_>),*
            ) -> u8 = $body
        }

        #[inline(always)]
        #[allow(clippy::too_many_arguments)]
        unsafe fn $body<M: Model, const RULE: usize, const MARKED: bool, const BY_CASES: bool, const VERSION: u8>(
            view: &View<'_, M>, totals: &Option<BuffersView<'_>>, rows: &Rows<'_, M>, row: usize, env: &Env<M>,
            params: &M::Params, $($output: Output<'_>),*
        ) -> u8 {
            if const { BY_CASES && VERSION == 0 && PORTABLE_IS_RARE } {
                unreachable!("`Writer::has_cases` says so");
            }
            let outputs = [$($output.as_mut_ptr().cast()),*];
            let (view, totals, rows) = (*view, *totals, *rows);
            let mut notes = 0;
            for lane in 0..rows.width {
                // SAFETY: the caller's, and `lane` is below the width.
                notes |= unsafe { run_cell::<M, RULE, MARKED, BY_CASES, VERSION, _>(&view, &totals, &rows, [row, lane], env, params, &outputs) };
            }
            notes
        }
    };
}

with_outputs!(run_with_few, few: a b c d e f g h);
with_outputs!(run_with_many, many: a b c d e f g h i j k l m n o p q r s t u v w x y z aa ab ac ad ae af);

/// Runs one cell, and gives its notes.
///
/// Each `VERSION` has one caller, and so is inlined, but only once it has been optimised by itself. Otherwise what a
/// `None` leaves unwritten would count as carried over from the last cell, which stops the vectoriser.
///
/// # Safety
/// The window was checked for all of `rows`, with marks if `MARKED`, and a wide model has `totals` for them. `lane` is
/// below their width. Number `row` of them is the caller's to write, and `outputs` are the first of its columns.
#[inline]
unsafe fn run_cell<
    M: Model,
    const RULE: usize,
    const MARKED: bool,
    const BY_CASES: bool,
    const VERSION: u8,
    const N: usize,
>(
    view: &View<'_, M>,
    totals: &Option<BuffersView<'_>>,
    rows: &Rows<'_, M>,
    [row, lane]: [usize; 2],
    env: &Env<M>,
    params: &M::Params,
    outputs: &[*mut u8; N],
) -> u8 {
    let View { store, window, now, next, stride, low_bit, last_lane } = *view;
    let Rows { time, key, zone, mut position, index, width, marks, marks_stride, links, .. } = *rows;
    let index = index + row * stride;
    position[M::DIMS.saturating_sub(2)] += row;
    let first_is_odd = M::LATTICE.is_odd(|axis| position[axis] as isize);
    position[M::DIMS - 1] += lane;
    let is_odd = M::LATTICE.has_parity() && (lane as u8 ^ u8::from(first_is_odd)) & low_bit != 0;
    // SAFETY: the caller's.
    let (window, mut own, mut published, totals) = unsafe {
        let window = window.lane::<MARKED>(row * stride + lane, row * marks_stride + lane, is_odd);
        let totals = match const { M::IS_WIDE } {
            true => Some(totals.as_ref().unwrap_unchecked().at(row * width + lane, M::SHARED_TOTALS)),
            false => None,
        };
        (window, now.load_own(index + lane), now.published.load(index + lane, None), totals)
    };
    let neighbors = Preloaded::of(&window);
    if const { M::PRELOADS || M::IS_WIDE } {
        // SAFETY: `lane` is below the width. The compiler moves no load past this promise, and so none into a branch
        // of the rule, where it would stop the vectoriser.
        unsafe { std::hint::assert_unchecked(lane <= last_lane) };
    }
    let mut notes = 0;
    if window.own_mark() & mark::ABSENT == 0 {
        let first_draw = Some(key.draw(env.topology.id(position), 0));
        let run = inlined(
            #[inline(always)]
            |state: &mut M, published: &M| {
                let setting = Setting { env, time, key, zone, params, effects: None };
                let around = if const { M::IS_GRAPH } {
                    let marks = marks.filter(|_| MARKED).map(|marks| marks.bytes);
                    Around::Graph(GraphWindow::new(store, marks, links, index + lane))
                } else {
                    Around::Grid(window, neighbors.as_ref())
                };
                let totals = totals.as_ref().map_or(Totals::Own, Totals::Ready);
                let scene = Scene::new(setting, around, *published, position, env.step());
                let scene = Scene { first_draw, totals, ..scene };
                _ = scene.run(state, &[], RULE);
                scene.notes.get()
            },
        );
        notes = if const { BY_CASES } {
            own.by_cases(
                #[inline(always)]
                |case, state| {
                    let mut published = published;
                    if !M::HAS_PENDING_STATE {
                        published.force_case(case);
                    }
                    run(state, &published)
                },
            )
        } else {
            run(&mut own, &published)
        };
        own.settle(&mut published, params);
    }
    // SAFETY: the caller's.
    unsafe { outputs::save(outputs, next, index, lane, &mut own, &mut published) };
    notes
}
