//! Runs a model's global function, and carries out what it decides.

use super::Space;
use super::watch::Listeners;
use crate::engine::Record;
use crate::error::{Error, ErrorKind};
use crate::guard::guarded;
use crate::model::capability::HasGlobal;
use crate::model::whole::{Cells, Decisions, Stretch, Whole};
use crate::model::{Env, Facts, Model, Published, Tracing};
use crate::order::{sort_by_key, sort_distinct};
use crate::time::{Moment, Time};
use crate::value::{CellValue, canonical};
use crate::wire::wire;
use std::mem;
use std::ops::Range;

/// What a space keeps of its global function, besides the state.
#[derive(Clone, Debug, Default)]
pub struct GlobalRuns {
    pub(super) last: Time,
    pub(super) due: Time,
    /// The variable step that it has chosen.
    pub(super) step: Option<Time>,
    pub(super) has_stopped: bool,
    /// The timed cells that have read the state since it last changed, with repeats.
    pub(super) readers: Vec<usize>,
}

// Checkpoints hold the members in this order.
wire!(struct GlobalRuns { last due step has_stopped readers });

impl GlobalRuns {
    pub(super) fn starting_at<M: Model>(time: Time) -> Self {
        Self { last: time, due: if M::HAS_GLOBAL { time } else { Time::INFINITY }, ..Self::default() }
    }
}

/// # The global function
impl<M: Model> Space<M> {
    /// Its state.
    pub fn global(&self) -> &M::Global
    where
        M: HasGlobal,
    {
        &self.env.global
    }

    /// Whether it has [stopped](Whole::stop) the run. Further runs then do nothing, and the time stays.
    pub fn has_stopped(&self) -> bool {
        self.global.has_stopped
    }

    pub(super) fn run_global(&mut self, now: Moment, listeners: &mut Listeners<'_, M>) -> Result<(), Error> {
        self.time = now.time;
        if M::IS_TIMED {
            let is_new_instant = self.last.replace(now).is_none_or(|last| last.time != now.time);
            self.limit.exceeded(u64::from(!is_new_instant), 0);
        }
        let elapsed = now.time - mem::replace(&mut self.global.last, now.time);
        let mut state = self.env.global;
        // Stepped rounds are numbered by the simulator around the space, if any, and that must not show in the draws.
        let mut whole = Whole::new(self, if M::IS_TIMED { now } else { Moment { round: 0, ..now } }, elapsed);
        let outcome = guarded(|| M::run_global(&mut state, &mut whole));
        let Decisions { step, wake_after, stops, fault } = whole.into_decisions();
        let blame = |kind, cause| Error::new(kind, format!("the global function {cause}")).at(now.time);
        if let Some(error) = fault {
            return Err(blame(error.kind(), format!("failed: {error}")));
        }
        outcome.map_err(|message| blame(ErrorKind::Panic, message))?;

        self.global.due = now.time + wake_after.unwrap_or(Time::INFINITY);
        self.global.step = step.or(self.global.step);
        self.global.has_stopped = stops;
        if M::SPEC.has_variable_step && self.global.step.is_none() && !stops {
            return Err(blame(ErrorKind::Delay, "chose no first step; call `set_next_step`".to_owned()));
        }
        if !state.is_alike(&self.env.global, true) {
            self.env_mut().global = canonical(state);
            sort_distinct(&mut self.global.readers);
            let readers = mem::take(&mut self.global.readers);
            self.wake(readers.into_iter());
        }
        sort_by_key(&mut self.effects.publications, |publication| publication.cell as u64);
        listeners.hear(&self.env.topology, now, &self.effects);
        self.effects.publications.clear();
        Ok(())
    }

    /// Observers hear of it as of a publication, so that a log of changes is complete.
    fn put_from_global(&mut self, cell: usize, record: Record<M>) -> Result<(), Error> {
        if self.env.tracing == Tracing::States {
            let round = if M::IS_TIMED { self.last.unwrap_or_default().round } else { M::PHASES as u64 };
            let before = self.engine.get(&self.env, cell).expect("it is not masked");
            self.effects.publications.push(Published { round, cell, before, after: record.published });
        }
        self.put_record(cell, Some(record))
    }
}

impl<M: Model> Cells<M> for Space<M> {
    fn env(&self) -> &Env<M> {
        &self.env
    }

    fn get(&self, cell: usize) -> Option<M> {
        self.engine.get(&self.env, cell)
    }

    fn states(&self, cells: Range<usize>) -> Vec<Option<M>> {
        self.states(cells)
    }

    fn visit(&self, visit: &mut dyn FnMut(Stretch<'_, M>)) {
        self.engine.visit(&self.env, visit);
    }

    fn set(&mut self, cell: usize, state: M) -> Result<(), Error> {
        self.put_from_global(cell, Record::new(state, self.time))
    }

    fn swap(&mut self, cells: [usize; 2]) -> Result<(), Error> {
        let [a, b] = cells.map(|cell| self.engine.record(&self.env, cell).expect("it is not masked"));
        let places = [a.published, b.published];
        self.put_from_global(cells[0], b.with_constants(&places[0]))?;
        self.put_from_global(cells[1], a.with_constants(&places[1]))
    }
}
