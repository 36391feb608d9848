//! The second half of a round: the woken cells run, and what they return is queued.
//!
//! Most runs are of ordinary cells and change nothing, so those have a tight loop, which leaves all else for later.

use super::block::{Outcome, TimedBlock};
use super::flags::{IMAGED, IRREGULAR, WOKEN, unsettle};
use super::schedule::{Ran, Schedule};
use crate::block::cells::Cells;
use crate::block::marks::IDLE;
use crate::engine::Stimuli;
use crate::guard::guarded;
use crate::memory::prefetch;
use crate::model::context::{Scene, Setting};
use crate::model::field::{PRIVATE, SHARED};
use crate::model::state::State;
use crate::model::{Effects, Env, Facts, Model, Tracing};
use crate::order::sort_distinct;
use crate::time::{Moment, Time};
use std::cell::RefCell;

#[inline(always)]
pub(super) fn scene<'a, M: Model>(
    cells: &'a Cells<M>,
    last_run: &[Time],
    index: usize,
    round: Round<'a, M>,
    zone: u8,
    marked: bool,
) -> Scene<'a, M> {
    let (position, Round { env, now, effects, is_all_new }) = (cells.position(index), round);
    let elapsed = if M::READS_ELAPSED { now.time - last_run[index] } else { Time::ZERO };
    let around = cells.around(index, position, marked || M::IS_GRAPH);
    let setting = Setting::new(env, now, zone, effects);
    Scene { is_all_new, ..Scene::new(setting, around, cells.store.published(index), position, elapsed) }
}

#[derive(Clone, Copy)]
pub(super) struct Round<'a, M: Model> {
    pub env: &'a Env<M>,
    pub now: Moment,
    pub effects: &'a RefCell<Effects<M>>,
    pub is_all_new: bool,
}

/// Runs the cells whose marks have none of the bits in `unusual`, and lists the others. `done` counts those begun.
///
/// This is a function of its own so that the compiler knows that its arguments do not overlap.
#[inline(never)]
#[allow(clippy::too_many_arguments)]
fn run_ordinary<M: Model>(
    cells: &mut Cells<M>,
    last_run: &mut [Time],
    env: &Env<M>,
    now: Moment,
    effects: &RefCell<Effects<M>>,
    schedule: &Schedule<M>,
    woken: &[usize],
    unusual: u8,
    is_all_new: bool,
    done: &mut usize,
    outcomes: &mut Vec<Outcome<M>>,
    skipped: &mut Vec<usize>,
) {
    for &index in &woken[*done..] {
        *done += 1;
        let byte = &mut cells.marks.bytes[index];
        if std::mem::replace(byte, *byte & !WOKEN) & unusual != 0 {
            skipped.push(index);
            continue;
        }
        let scene = scene(cells, last_run, index, Round { env, now, effects, is_all_new }, 0, false);
        let before = cells.store.own(index);
        let mut own = before;
        let next = scene.run(&mut own, &[], M::select(0, 0));
        let settles = scene.has_settled();
        if M::READS_ELAPSED {
            last_run[index] = now.time;
        }
        if !next.is_wait() || !own.same(&before, SHARED | PRIVATE) {
            schedule.of(index).into_iter().for_each(|agenda| prefetch(agenda));
            outcomes.push(Outcome { index, own, next, settles });
        } else if settles {
            cells.marks.bytes[index] |= IDLE;
        }
    }
}

#[inline(never)]
fn run_unusual<M: Model>(
    cells: &Cells<M>,
    last_run: &mut [Time],
    index: usize,
    round: Round<'_, M>,
    stimuli: &Stimuli<M>,
) -> Outcome<M> {
    let cell = round.env.topology.id(cells.position(index));
    let scene = scene(cells, last_run, index, round, round.env.zone(|| cell), true);
    let (own, next) = scene.run_shared(cells.store.own(index), stimuli.inputs_of(cell, 1), 0);
    if M::READS_ELAPSED {
        last_run[index] = round.now.time;
    }
    Outcome { index, own, next, settles: scene.has_settled() }
}

impl<M: Model> TimedBlock<M> {
    /// Goes a stretch at a time, so that the list of cells to run stays short.
    #[inline(never)]
    pub(super) fn run_all(&mut self, env: &Env<M>, now: Moment) {
        const STRETCH: usize = 1024;
        self.woken.take().iter().for_each(|&index| self.cells.marks.bytes[index] &= !WOKEN);
        self.disturbed.clear();
        if M::MAY_SETTLE {
            self.unsettle_all(env);
        }
        let skips_some = self.skips_first_runs(env);
        for start in (0..self.cells.index_map.layout.len).step_by(STRETCH) {
            let stretch = start..self.cells.index_map.layout.len.min(start + STRETCH);
            if skips_some {
                self.wake_for_first_runs(env, now, stretch);
            } else {
                self.woken.add(&mut self.cells.marks.bytes, stretch.len(), |i| stretch.start + i);
            }
            self.run_woken(env, now);
        }
    }

    fn unsettle_all(&mut self, env: &Env<M>) {
        let Cells { index_map, marks, .. } = &mut self.cells;
        for line in index_map.extent.runs(&env.topology, 0..index_map.extent.volume()) {
            for stretch in index_map.stretches::<M::Position>(&env.topology, line) {
                marks.bytes[stretch].iter_mut().for_each(unsettle);
            }
        }
    }

    #[inline(never)]
    pub(super) fn run_woken(&mut self, env: &Env<M>, now: Moment) {
        let Self {
            cells, last_run, outcomes, skipped, disturbed, schedule, history, changes, stimuli, effects, ..
        } = self;
        let has_disturbed = M::READS_CHANGES && !disturbed.is_empty();
        if has_disturbed {
            sort_distinct(disturbed);
        }
        let effects = &*effects;
        let are_all_unusual =
            has_disturbed || !env.zones.is_empty() || (M::SPEC.has_input && !stimuli.inputs.is_empty());
        let (woken, unusual, mut done) = (self.woken.take(), if are_all_unusual { WOKEN } else { IRREGULAR }, 0);
        let id = |cells: &Cells<M>, index| env.topology.id(cells.position(index));
        while let Err(message) = guarded(|| {
            run_ordinary(
                cells,
                last_run,
                env,
                now,
                effects,
                schedule,
                woken,
                unusual,
                stimuli.wake_all,
                &mut done,
                outcomes,
                skipped,
            )
        }) {
            effects.borrow_mut().panicked(id(cells, woken[done - 1]), &message);
        }
        while let Some(index) = skipped.pop() {
            let is_all_new = stimuli.wake_all || (has_disturbed && disturbed.binary_search(&index).is_ok());
            match guarded(|| run_unusual(cells, last_run, index, Round { env, now, effects, is_all_new }, stimuli)) {
                Ok(outcome) => outcomes.push(outcome),
                Err(message) => effects.borrow_mut().panicked(id(cells, index), &message),
            }
        }

        for Outcome { index, mut own, next, settles } in outcomes.drain(..) {
            if M::MAY_SETTLE && settles {
                cells.marks.bytes[index] |= IDLE;
            }
            if let Some(history) = history.as_mut().filter(|_| M::HAS_PRIVATE) {
                history.push((now, index, cells.store.published(index).without_flows()));
            }
            changes.note(index, now.time);
            cells.store.set_own(index, own);
            if next.is_wait() {
                continue;
            }
            let (published, params) = (cells.store.published(index), env.params_of(env.zone(|| id(cells, index))));
            let ran = Ran { index, published, params, is_exported: cells.marks.bytes[index] & IMAGED != 0 };
            // Quanta, `significant` and sums of flows are the user's code too.
            match guarded(
                #[inline(always)]
                || schedule.follow(ran, &mut own, next, now.time),
            ) {
                Ok(Ok(())) if M::HAS_FLOWS => cells.store.set_own(index, own),
                Ok(Ok(())) => {}
                Ok(Err(breach)) => effects.borrow_mut().fault(id(cells, index), breach.error(M::SPEC.min_delay)),
                Err(message) => effects.borrow_mut().panicked(id(cells, index), &message),
            }
        }

        let (mut effects, ids) = (effects.borrow_mut(), woken.iter().map(|&index| id(cells, index)));
        effects.runs += done;
        if now.round > 0 {
            effects.first_run = ids.clone().fold(effects.first_run, usize::min);
        }
        if env.tracing != Tracing::Off {
            effects.transitions.extend(ids);
        }
    }
}
