//! Advances a space's clock.

use super::watch::{Listeners, Watch};
use super::{CellInput, Space};
use crate::error::{Error, not_past};
use crate::limit::RoundLimit;
use crate::model::capability::Timed;
use crate::model::{Facts, Model, Tracing};
use crate::order::{add_distinct, sort_by_key};
use crate::time::{IntoTime, Moment, Time};

/// # Running
impl<M: Model> Space<M> {
    /// Runs every event due at or before `end`, and leaves the time at `end`. Call it again to go on: two short runs
    /// give the same cells as one long run. A global function may [stop](Self::has_stopped) it earlier.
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
        if self.global.has_stopped {
            return Time::INFINITY;
        }
        self.cells_due().min(self.global.due).min(self.rows.next_time())
    }

    /// The time of the next step or round.
    fn cells_due(&self) -> Time {
        match M::SPEC.step {
            Some(_) if M::SPEC.has_variable_step => {
                let last = self.last_step();
                let cut = Some(self.rows.next_time()).filter(|&row| row > last).unwrap_or(Time::INFINITY);
                self.global.step.map_or(Time::INFINITY, |step| (last + step).min(cut).max(self.time))
            }
            Some(step) => self.time.next_multiple(step),
            None if self.stimuli.is_empty() => self.engine_due.min(self.next_input()),
            None => self.time,
        }
    }

    fn last_step(&self) -> Time {
        self.last.unwrap_or_default().time
    }

    fn next_input(&self) -> Time {
        if const { M::SENDS } { self.inputs.next_time().min(self.mail.next_time()) } else { self.inputs.next_time() }
    }

    pub(crate) fn checked_end(&self, end: impl IntoTime) -> Result<Time, Error> {
        self.check()?;
        match not_past(end, self.time)? {
            Time::INFINITY if !M::IS_TIMED && !M::HAS_GLOBAL => {
                Err(Error::invalid("a stepped model needs a finite end time"))
            }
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
        let next_input = self.next_input();
        let end = end.min(next_input - Time::TICK.min(next_input)).min(Time::from_ticks(u64::MAX - 1));
        let end = end.min(self.global.due).min(self.rows.next_time());
        let is_unwatched = self.env.tracing == Tracing::Off
            && (M::IS_TIMED || !M::HAS_GLOBAL)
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

    /// Does the first of what is due at `now`: the cells, then the global function, then the rows of a series.
    pub(super) fn round(&mut self, now: Moment, listeners: &mut Listeners<'_, M>) -> Result<(), Error> {
        let outcome = if self.cells_due() <= now.time {
            self.run_cells(now, listeners)
        } else if const { M::HAS_GLOBAL } && self.global.due <= now.time {
            self.run_global(now, listeners)
        } else {
            self.apply_rows(now.time)
        };
        outcome.map_err(|error| self.fail(error))
    }

    fn run_cells(&mut self, now: Moment, listeners: &mut Listeners<'_, M>) -> Result<(), Error> {
        self.prepare(now.time)?;
        self.engine.round(&self.env, now, &self.stimuli, &mut self.effects);
        self.stimuli.clear();
        if M::HAS_GLOBAL && !M::IS_TIMED {
            self.global.due = now.time;
        }
        self.conclude(now, listeners)
    }

    /// Gathers what the round at `time` needs from outside.
    fn prepare(&mut self, time: Time) -> Result<(), Error> {
        if M::SPEC.has_variable_step {
            self.env_mut().variable_step = time - self.last_step();
        }
        self.engine.prepare(&self.env, &self.stimuli, time)?;
        if !M::IS_TIMED && self.boundary_reads_time {
            self.update_boundary(time - self.env.step())?;
        }
        if const { M::SPEC.has_input } {
            let mut addressed = Vec::new();
            for input in self.inputs.take(time) {
                let input = input.downcast::<CellInput<M::Position, M::Input>>().expect("only `accept` adds to them");
                addressed.extend(input.to.positions().map(|position| (self.env.topology.id(position), input.value)));
            }
            if const { M::SENDS } {
                addressed.extend(self.mail.take(time).map(|message| (message.to, message.input)));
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

        if const { M::SENDS } {
            effects.messages.drain(..).for_each(|message| self.mail.add(message));
        }
        if const { M::HAS_GLOBAL } {
            effects.readers.drain(..).for_each(|reader| add_distinct(&mut self.global.readers, reader));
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
