//! Runs with observers. They borrow what they like, since they last for one run only.

use super::{CellOutput, Space};
use crate::error::{Error, ErrorKind};
use crate::lattice::Topology;
use crate::model::capability::{Dynamic, HasOutput, Timed};
use crate::model::field::{PRIVATE, SHARED};
use crate::model::state::State;
use crate::model::{Effects, Facts, Model, Published, Restructure};
use crate::time::{IntoTime, InvalidTime, Moment, Time};
use crate::value::canonical;

/// A cell's publication, as an observer sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Publication<M: Model> {
    /// When it happened.
    pub time: Time,
    /// The round within that instant or, in a stepped model, the phase. Both count from 0.
    pub round: u64,
    /// The cell.
    pub position: M::Position,
    /// What the cell showed before. Its flows have been delivered, and its private fields are those of `after`.
    pub before: M,
    /// What it shows now.
    pub after: M,
}

type Callback<'a, T> = Box<dyn FnMut(Time, &T) + 'a>;

/// The observers that hear of single events.
pub(super) struct Listeners<'a, M: Model> {
    publications: Vec<Callback<'a, Publication<M>>>,
    outputs: Vec<Callback<'a, CellOutput<M::Position, M::Output>>>,
    pub structure: Vec<Callback<'a, Restructure<M>>>,
    rounds: Option<RoundObserver<'a, M>>,
}

type RoundObserver<'a, M> = &'a mut dyn FnMut(Moment, &Effects<M>);

impl<M: Model> Default for Listeners<'_, M> {
    fn default() -> Self {
        Self { publications: Vec::new(), outputs: Vec::new(), structure: Vec::new(), rounds: None }
    }
}

impl<M: Model> Listeners<'_, M> {
    pub fn wants_publications(&self) -> bool {
        !self.publications.is_empty() || (M::IS_TIMED && self.rounds.is_some())
    }

    /// Changes of structure end an unwatched run anyway, so their listeners do not count.
    pub fn is_empty(&self) -> bool {
        self.publications.is_empty() && self.outputs.is_empty() && self.rounds.is_none()
    }

    pub fn hear(&mut self, topology: &Topology, now: Moment, effects: &Effects<M>) {
        self.rounds.iter_mut().for_each(|listener| listener(now, effects));
        for &Published { round, cell, before, after } in &effects.publications {
            let (before, after) = (canonical(before.with(&after, PRIVATE).without_flows()), canonical(after));
            let publication = Publication { time: now.time, round, position: topology.position(cell), before, after };
            self.publications.iter_mut().for_each(|listener| listener(now.time, &publication));
        }
        for &(cell, value) in &effects.sends {
            let output = CellOutput { from: topology.position(cell), value: canonical(value) };
            self.outputs.iter_mut().for_each(|listener| listener(now.time, &output));
        }
    }
}

/// A run with observers, from [`Space::watch`].
///
/// Observers hear of events in order of time, round and position, on the calling thread, and never change results.
#[must_use = "nothing runs until `run_until`, `run` or `advance` is called"]
pub struct Watch<'a, M: Model> {
    space: &'a mut Space<M>,
    listeners: Listeners<'a, M>,
    intervals: Vec<Interval<'a, M>>,
    stops: Vec<Condition<'a, M>>,
}

type Interval<'a, M> = (Result<Time, InvalidTime>, Box<dyn FnMut(&Space<M>) -> Observed + 'a>);
type Observed = Result<(), Box<dyn std::error::Error>>;
type Condition<'a, M> = Box<dyn FnMut(&Space<M>) -> bool + 'a>;

impl<'a, M: Model> Watch<'a, M> {
    pub(super) fn new(space: &'a mut Space<M>) -> Self {
        Self { space, listeners: Listeners::default(), intervals: Vec::new(), stops: Vec::new() }
    }

    /// Calls `observer` for each publication, even one that repeats the published state.
    pub fn on_publication(mut self, mut observer: impl FnMut(&Publication<M>) + 'a) -> Self {
        self.listeners.publications.push(Box::new(move |_, publication| observer(publication)));
        self
    }

    /// Calls `observer` for each publication that changes what its cell shows.
    pub fn on_change(self, mut observer: impl FnMut(&Publication<M>) + 'a) -> Self {
        self.on_publication(move |publication| {
            if !publication.after.same(&publication.before, SHARED) {
                observer(publication);
            }
        })
    }

    /// Calls `observer` for each `send` of a rule.
    pub fn on_output(mut self, observer: impl FnMut(Time, &CellOutput<M::Position, M::Output>) + 'a) -> Self
    where
        M: HasOutput,
    {
        self.listeners.outputs.push(Box::new(observer));
        self
    }

    /// Calls `observer` for each change of structure that a rule asked for and that took effect.
    pub fn on_restructure(mut self, observer: impl FnMut(Time, &Restructure<M>) + 'a) -> Self
    where
        M: Dynamic,
    {
        self.listeners.structure.push(Box::new(observer));
        self
    }

    /// Shows the verifier each round's effects. A stepped model is not traced for that, and keeps its fast loops.
    pub(crate) fn on_round(mut self, observer: RoundObserver<'a, M>) -> Self {
        self.listeners.rounds = Some(observer);
        self
    }

    /// Shows `observer` the space at 0 and at each multiple of `interval` that the run passes, after that instant's
    /// events. This costs the engines nothing.
    pub fn every(self, interval: impl IntoTime, mut observer: impl FnMut(&Space<M>) + 'a) -> Self {
        self.try_every(interval, move |space| {
            observer(space);
            Ok(())
        })
    }

    /// Like [`every`](Self::every), for an observer that can fail, such as one that writes files. Its error ends the
    /// run at that time with [`ErrorKind::Observer`], once the others have looked. The space can run on.
    pub fn try_every(
        mut self,
        interval: impl IntoTime,
        observer: impl FnMut(&Space<M>) -> Result<(), Box<dyn std::error::Error>> + 'a,
    ) -> Self {
        self.intervals.push((interval.into_time(), Box::new(observer)));
        self
    }

    /// Ends the run after the first instant at which `condition` holds, and leaves the time there.
    pub fn stop_when(mut self, condition: impl FnMut(&Space<M>) -> bool + 'a) -> Self {
        self.stops.push(Box::new(condition));
        self
    }

    /// See [`Space::run_until`].
    ///
    /// # Errors
    /// As there, or if an interval is not positive or an observer fails.
    pub fn run_until(mut self, end: impl IntoTime) -> Result<(), Error> {
        let end = self.space.checked_end(end)?;
        let intervals = self.intervals.iter().map(|(interval, _)| match (*interval)? {
            Time::ZERO => Err(Error::invalid("an observer's interval must be positive")),
            interval => Ok(interval),
        });
        let intervals = intervals.collect::<Result<Vec<_>, Error>>()?;
        loop {
            let Space { time, has_begun, .. } = *self.space;
            let look_time = |interval: &Time| if has_begun { time.next_multiple(*interval) } else { Time::ZERO };
            let look = intervals.iter().map(look_time).min().unwrap_or(Time::INFINITY);
            let (goal, mut stops) = (look.min(end), false);
            while !stops && self.space.next_time() <= goal && self.space.next_time().is_finite() {
                let reach = if self.stops.is_empty() { goal } else { Time::ZERO };
                self.space.proceed(reach, &mut self.listeners)?;
                self.space.has_begun = true;
                stops = self.stops.iter_mut().any(|condition| condition(self.space));
            }
            stops |= self.space.has_stopped();
            // A run to the last event does not go on to the next look.
            stops |= !end.is_finite() && !self.space.next_time().is_finite();
            if !stops {
                self.space.time = goal;
            }
            self.space.has_begun = true;
            let mut observed = Ok(());
            for (interval, (_, observer)) in intervals.iter().zip(&mut self.intervals) {
                if look_time(interval) == self.space.time {
                    observed = observed.and(observer(self.space));
                }
            }
            observed.map_err(|error| Error::new(ErrorKind::Observer, error.to_string()).at(self.space.time))?;
            if stops || goal == end {
                return Ok(());
            }
            self.space.env.canceller.check(goal)?;
        }
    }

    /// See [`Space::run`].
    ///
    /// # Errors
    /// As for [`run_until`](Self::run_until).
    pub fn run(self) -> Result<(), Error>
    where
        M: Timed,
    {
        self.run_until(Time::INFINITY)
    }

    /// See [`Space::advance`].
    ///
    /// # Errors
    /// As for [`run_until`](Self::run_until).
    pub fn advance(self) -> Result<Option<Time>, Error> {
        self.space.check()?;
        match self.space.next_time() {
            Time::INFINITY => Ok(None),
            time => self.run_until(time).map(|()| Some(time)),
        }
    }
}
