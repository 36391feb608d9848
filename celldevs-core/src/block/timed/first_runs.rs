//! Spares a block that starts again most of its first round.
//!
//! Every cell runs at time 0, and most do nothing. One that does so without reading the parameters or drawing a number
//! will do nothing in any run that starts from the same cells.

use super::block::TimedBlock;
use super::run::{Round, scene};
use crate::block::marks::IDLE;
use crate::guard::guarded;
use crate::model::context::note;
use crate::model::field::{PRIVATE, SHARED};
use crate::model::state::State;
use crate::model::{Env, Model, Tracing};
use crate::time::Moment;
use std::cell::RefCell;
use std::ops::Range;

/// What a cell's first run does.
#[derive(Clone, Copy, PartialEq)]
enum FirstRun {
    Unknown,
    Waits,
    Settles,
    /// It may do something.
    Acts,
}

pub(super) struct FirstRuns {
    /// By index.
    runs: Vec<FirstRun>,
    /// The cells that start unlike this time, as they or their neighbours were set, or they have input.
    unlike: Vec<usize>,
    /// Whether the first round is still to come.
    is_due: bool,
}

impl FirstRuns {
    /// Keeps what `earlier` starts have shown.
    pub fn new(earlier: Option<Self>, len: usize) -> Self {
        let runs = earlier.map_or_else(|| vec![FirstRun::Unknown; len], |earlier| earlier.runs);
        Self { runs, unlike: Vec::new(), is_due: true }
    }
}

impl<M: Model> TimedBlock<M> {
    /// Has these cells run in the first round, if that is still to come.
    pub(super) fn start_unlike(&mut self, env: &Env<M>, cells: impl FnOnce() -> Vec<usize>) {
        if let Some(first_runs) = self.first_runs.as_mut().filter(|first_runs| first_runs.is_due) {
            first_runs.unlike.extend(cells().into_iter().map(|cell| self.cells.index(env, cell)));
        }
    }

    /// Whether this round, in which all cells run, can leave some out.
    pub(super) fn skips_first_runs(&mut self, env: &Env<M>) -> bool {
        let Some(first_runs) = &mut self.first_runs else { return false };
        crate::order::sort_distinct(&mut first_runs.unlike);
        // Zones can be moved, and the boundary follows the parameters.
        let is_plain = env.zones.is_empty() && env.fixed_states.is_empty() && env.tracing == Tracing::Off;
        std::mem::take(&mut first_runs.is_due) && is_plain
    }

    /// Wakes those of some places that may do something.
    pub(super) fn wake_for_first_runs(&mut self, env: &Env<M>, now: Moment, places: Range<usize>) {
        let mut first_runs = self.first_runs.take().expect("it skips first runs");
        let mut unlike = &first_runs.unlike[first_runs.unlike.partition_point(|&index| index < places.start)..];
        let mut skipped = 0;
        for index in places {
            let is_unlike = unlike.first() == Some(&index);
            unlike = &unlike[usize::from(is_unlike)..];
            if self.has(index, IDLE) {
                continue;
            }
            let run = &mut first_runs.runs[index];
            if *run == FirstRun::Unknown && !is_unlike {
                *run = self.try_first_run(env, now, index);
            }
            if is_unlike || *run == FirstRun::Acts {
                self.wake_at(index);
            } else {
                self.cells.marks.bytes[index] |= if *run == FirstRun::Settles { IDLE } else { 0 };
                skipped += 1;
            }
        }
        self.effects.get_mut().runs += skipped;
        self.first_runs = Some(first_runs);
    }

    /// Runs the rule, and keeps nothing of what it does.
    #[inline(never)]
    fn try_first_run(&self, env: &Env<M>, now: Moment, index: usize) -> FirstRun {
        let effects = RefCell::default();
        let round = Round { env, now, effects: &effects, is_all_new: true };
        let scene = scene(&self.cells, &self.last_run, index, round, 0, true);
        let before = self.cells.store.own(index);
        let does_nothing = guarded(|| {
            let (own, next) = scene.run_shared(before, &[], 0);
            next.is_wait() && own.same(&before, SHARED | PRIVATE)
        });
        match does_nothing == Ok(true) && scene.notes.get() & (note::EFFECT | note::VARIES) == 0 {
            true if M::MAY_SETTLE && scene.has_settled() => FirstRun::Settles,
            true => FirstRun::Waits,
            false => FirstRun::Acts,
        }
    }
}
