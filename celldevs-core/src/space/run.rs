//! Advances a space's clock.

use super::watch::{Listeners, Watch};
use super::{CellInput, Space};
use crate::error::{Error, not_past};
use crate::limit::RoundLimit;
use crate::model::capability::Timed;
use crate::model::{Facts, Model, Tracing};
use crate::order::sort_by_key;
use crate::time::{IntoTime, Moment, Time};

/// # Running
impl<M: Model> Space<M> {
    /// Runs every event due at or before `end`, and leaves the time at `end`. Call it again to go on: two short runs
    /// give the same cells as one long run.
    ///
    /// # Errors
    /// If `end` is past or the run is cancelled. If a rule panics or breaks the model's promises, the error names
    /// the first such cell by time, round and position, and the space returns that error from then on.
    pub fn run_until(&mut self, end: impl IntoTime) -> Result<(), Error> {
        self.watch().run_until(end)
    }

    /// Runs a timed model until nothing is pending, and leaves the time at the last event.
    ///
    /// # Errors
    /// As for [`run_until`](Self::run_until).
    pub fn run(&mut self) -> Result<(), Error>
    where
        M: Timed,
    {
        self.watch().run()
    }

    /// Runs the next step, or every round of the next instant, and returns its time. `None` means that nothing is
    /// pending.
    ///
    /// # Errors
    /// As for [`run_until`](Self::run_until).
    pub fn advance(&mut self) -> Result<Option<Time>, Error> {
        self.watch().advance()
    }

    /// Starts a run with observers.
    pub fn watch(&mut self) -> Watch<'_, M> {
        Watch::new(self)
    }

    /// When something is next due, or infinity.
    pub fn next_time(&self) -> Time {
        match M::SPEC.step {
            Some(step) => self.time.next_multiple(step),
            None if self.stimuli.is_empty() => self.engine_due.min(self.inputs.next_time()),
            None => self.time,
        }
    }

    pub(crate) fn checked_end(&self, end: impl IntoTime) -> Result<Time, Error> {
        self.check()?;
        match not_past(end, self.time)? {
            Time::INFINITY if !M::IS_TIMED => Err(Error::invalid("a stepped model needs a finite end time")),
            end => Ok(end),
        }
    }

    pub(super) fn fail(&mut self, error: Error) -> Error {
        self.failure.insert(error).clone()
    }

    /// Runs the instant at [`next_time`](Self::next_time) and, if nobody listens, perhaps later ones up to `end`.
    pub(super) fn proceed(&mut self, end: Time, listeners: &mut Listeners<'_, M>) -> Result<(), Error> {
        self.env.canceller.check(self.time)?;
        self.trace(listeners.wants_publications());
        let time = self.next_time();
        let next_input = self.inputs.next_time();
        let end = end.min(next_input - Time::TICK.min(next_input)).min(Time::from_ticks(u64::MAX - 1));
        let is_unwatched = self.env.tracing == Tracing::Off
            && listeners.is_empty()
            && self.stimuli.is_empty()
            && !self.boundary_reads_time;
        if is_unwatched && time < end && time > self.time {
            self.engine.prepare(&self.env, &self.stimuli, time).map_err(|error| self.fail(error))?;
            if let Some(reached) = self.engine.run_unwatched(&self.env, self.time, end, &mut self.effects) {
                return self.conclude(reached, listeners).map_err(|error| self.fail(error));
            }
        }
        while self.next_time() == time {
            self.round(Moment::after(self.last, time), listeners)?;
        }
        Ok(())
    }

    /// Has the engine report every transition and publication, if the caller or the space itself needs that.
    pub(crate) fn trace(&mut self, is_wanted: bool) {
        let tracing = match self.activity {
            _ if is_wanted || (M::IS_TIMED && self.ports.has_taps()) => Tracing::States,
            Some(_) => Tracing::Cells,
            None => Tracing::Off,
        };
        if tracing != self.env.tracing {
            // A stepped cell that repeats a publication may have been skipped so far.
            self.stimuli.wake_all |= self.env.tracing == Tracing::Off && !M::IS_TIMED;
            self.env_mut().tracing = tracing;
        }
    }

    pub(super) fn round(&mut self, now: Moment, listeners: &mut Listeners<'_, M>) -> Result<(), Error> {
        self.prepare(now.time).map_err(|error| self.fail(error))?;
        self.engine.round(&self.env, now, &self.stimuli, &mut self.effects);
        self.stimuli.clear();
        self.conclude(now, listeners).map_err(|error| self.fail(error))
    }

    /// Gathers what the round at `time` needs from outside.
    fn prepare(&mut self, time: Time) -> Result<(), Error> {
        self.engine.prepare(&self.env, &self.stimuli, time)?;
        if let Some(step) = M::SPEC.step.filter(|_| self.boundary_reads_time) {
            self.update_boundary(time - step)?;
        }
        if const { M::SPEC.has_input } {
            let mut addressed = Vec::new();
            for input in self.inputs.take(time) {
                let input = input.downcast::<CellInput<M::Position, M::Input>>().expect("only `accept` adds to them");
                addressed.extend(input.to.positions().map(|position| (self.env.topology.id(position), input.value)));
            }
            sort_by_key(&mut addressed, |input| input.0 as u64);
            (self.stimuli.input_cells, self.stimuli.inputs) = addressed.into_iter().unzip();
        }
        Ok(())
    }

    /// Deals with what the engine reported of the round at `now`.
    fn conclude(&mut self, now: Moment, listeners: &mut Listeners<'_, M>) -> Result<(), Error> {
        let is_new_instant = self.last.replace(now).is_none_or(|last| last.time != now.time);
        if now.time == self.time {
            self.mark.count_edit();
        }
        self.time = now.time;
        self.engine_due = self.engine.next_time();
        let effects = &mut self.effects;
        let (runs, first_run) =
            (std::mem::take(&mut effects.runs), std::mem::replace(&mut effects.first_run, usize::MAX));
        if self.limit.exceeded(u64::from(!is_new_instant), runs) && effects.fault.is_none() {
            effects.fault(first_run, RoundLimit::error());
        }
        if let Some((cell, error)) = effects.fault.take() {
            return Err(self.blame(cell, error));
        }

        sort_by_key(&mut effects.sends, |send| send.0 as u64);
        sort_by_key(&mut effects.publications, |publication| publication.cell as u64);
        if const { M::PHASES > 1 } {
            sort_by_key(&mut effects.publications, |publication| publication.round);
        }
        if let Some(activity) = &mut self.activity {
            let mut publishers = effects.publications.iter().map(|publication| publication.cell);
            activity.count(now.time, &effects.transitions, &mut publishers, &effects.groups, &mut self.counted);
        }
        listeners.hear(&self.env.topology, now, effects);
        self.fill_ports();
        self.effects.sends.clear();
        self.effects.transitions.clear();
        self.effects.publications.clear();
        self.effects.groups.clear();
        if const { M::SPEC.dynamic } { self.grant_requests(listeners) } else { Ok(()) }
    }

    pub(super) fn blame(&self, cell: usize, error: Error) -> Error {
        error.in_cell(self.env.topology.position::<M::Position>(cell).as_ref()).at(self.time)
    }
}
