//! One cell under test (Shiginah 6.5.2).

use super::expected::{Expected, check_end, moment, schedule};
use super::failure::{Failure, Mismatch, first_of};
use super::pattern::Pattern;
use crate::error::Error;
use crate::limit::RoundLimit;
use crate::model::capability::{HasInput, HasOutput};
use crate::model::field::SHARED;
use crate::model::state::State;
use crate::model::{Effects, Facts, Model};
use crate::modular::Alone;
use crate::space::Space;
use crate::time::{IntoTime, Moment, Time};
use crate::value::{CellValue, Scalar, flattened};
use std::collections::{HashMap, VecDeque};

/// Runs one cell of a space against a script, which plays its neighbours and lists all that the cell should do.
///
/// The space supplies the first states, parameters, borders and links. Its other cells never run, and requests to
/// change the structure are not granted. Each event is `(time, round, value)`, in any order. In a stepped model the
/// round is the phase, from 0.
///
/// Of a state in the script, only what a publication carries counts: not its `constant` or `private` fields.
#[must_use = "nothing is checked until `run_until` is called"]
pub struct CellFrame<M: Model> {
    space: Space<M>,
    id: usize,
    cell: Alone<M>,
    /// By the rounds of [`Alone`].
    stimuli: VecDeque<(Moment, Stimulus<M>)>,
    publications: Expected<Pattern>,
    outputs: Expected<Pattern>,
    tolerance: f64,
    /// The first event that could not be added.
    refusal: Option<Error>,
}

enum Stimulus<M: Model> {
    Input(M::Input),
    Neighbor(usize, Pattern),
}

/// An event of a script. A state or an output lists the scalars that are given, by index.
pub enum Cue<M: Model> {
    /// For `on_input`.
    Input(M::Input),
    /// A neighbour publishes. What is not given stays as it was.
    Neighbor(M::Position, Vec<(usize, Scalar)>),
    /// The cell should publish.
    Publication(Vec<(usize, Scalar)>),
    /// The cell should send.
    Output(Vec<(usize, Scalar)>),
}

fn whole<T: CellValue>(value: T) -> Vec<(usize, Scalar)> {
    flattened(&value).into_iter().enumerate().collect()
}

impl<M: Model> CellFrame<M> {
    /// Tests the cell at `position`. So far it is expected to do nothing.
    ///
    /// # Errors
    /// If there is no such cell, the space has already run, or its step is variable.
    pub fn new(mut space: Space<M>, position: M::Position) -> Result<Self, Error> {
        let id = space.env.topology.checked_id(position)?;
        if space.get(position).is_none() {
            return Err(Error::invalid(format!("the cell at {position:?} is masked")));
        }
        if space.has_begun {
            return Err(Error::invalid("a frame starts at time 0, but this space has already run"));
        }
        if M::SPEC.has_variable_step {
            return Err(Error::invalid("a frame runs one cell alone, but a variable step is chosen from all"));
        }
        let cell = Alone::new(&space.env, id, |cell| space.engine.record(&space.env, cell));
        space.trace(true);
        let (publications, outputs) = (Expected::new("publication"), Expected::new("output"));
        Ok(Self { space, id, cell, stimuli: VecDeque::new(), publications, outputs, tolerance: 0.0, refusal: None })
    }

    /// Adds inputs for `on_input`. A stepped cell takes each, in round 0, at the first step that is not earlier.
    pub fn inputs<T: IntoTime>(self, events: impl IntoIterator<Item = (T, u64, M::Input)>) -> Self
    where
        M: HasInput,
    {
        self.extend(events, Cue::Input)
    }

    /// Adds publications of the neighbour at `position`.
    pub fn neighbor<T: IntoTime>(self, position: M::Position, events: impl IntoIterator<Item = (T, u64, M)>) -> Self {
        self.extend(events, |state| Cue::Neighbor(position, whole(state)))
    }

    /// Adds publications that the cell must make.
    pub fn expect<T: IntoTime>(self, events: impl IntoIterator<Item = (T, u64, M)>) -> Self {
        self.extend(events, |state| Cue::Publication(whole(state)))
    }

    /// Adds what the cell must `send`, each with the round in which its rule does so.
    pub fn expect_outputs<T: IntoTime>(self, events: impl IntoIterator<Item = (T, u64, M::Output)>) -> Self
    where
        M: HasOutput,
    {
        self.extend(events, |output| Cue::Output(whole(output)))
    }

    /// Lets each float be this far from what is expected, in place of 0. Times must still be exact.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    fn extend<T: IntoTime, V>(
        mut self,
        events: impl IntoIterator<Item = (T, u64, V)>,
        cue: impl Fn(V) -> Cue<M>,
    ) -> Self {
        for (time, round, value) in events {
            let refusal = self.add(time, round, cue(value)).err();
            self.refusal = self.refusal.or(refusal);
        }
        self
    }

    #[doc(hidden)]
    pub fn add(&mut self, time: impl IntoTime, round: u64, cue: Cue<M>) -> Result<(), Error> {
        let mut at = moment(time, round)?;
        if let Some(step) = M::SPEC.step {
            let (is_input, next_step) =
                (matches!(cue, Cue::Input(_)), (at.time.max(step) - Time::TICK).next_multiple(step));
            let last = if is_input { 0 } else { M::PHASES as u64 - 1 };
            if round > last {
                return Err(Error::invalid(format!("a stepped model's round is a phase: {last} at most, not {round}")));
            }
            if !is_input && at.time != next_step {
                let time = at.time;
                return Err(Error::invalid(format!(
                    "no step is at time {time}: they are {step} apart, from {step} on"
                )));
            }
            at.time = next_step;
        }
        match cue {
            Cue::Input(input) => schedule(&mut self.stimuli, at, Stimulus::Input(input)),
            Cue::Neighbor(position, parts) => {
                let source = self.space.env.topology.checked_id(position)?;
                if !self.cell.sources.contains(&source) || self.space.get(position).is_none() {
                    return Err(Error::invalid(format!("the cell under test has no neighbour at {position:?}")));
                }
                at.round += u64::from(!M::IS_TIMED);
                let together = self.stimuli.range(self.stimuli.partition_point(|other| other.0 < at)..);
                let mut together = together.take_while(|other| other.0 == at);
                if together.any(|other| matches!(other.1, Stimulus::Neighbor(cell, _) if cell == source)) {
                    let time = at.time;
                    return Err(Error::invalid(format!("{position:?} publishes twice at time {time}, round {round}")));
                }
                let state = Pattern::partial::<M>(&parts).only::<M>(SHARED);
                schedule(&mut self.stimuli, at, Stimulus::Neighbor(source, state));
            }
            Cue::Publication(parts) => {
                schedule(&mut self.publications.events, at, Pattern::partial::<M>(&parts).only::<M>(SHARED));
            }
            Cue::Output(parts) => schedule(&mut self.outputs.events, at, Pattern::partial::<M::Output>(&parts)),
        }
        Ok(())
    }

    /// Runs the cell up to and including `end`, which may be infinite for a timed cell that comes to rest.
    ///
    /// # Errors
    /// At the first publication or output that is wrong, missing or not expected. Also if the rule fails, or the
    /// script holds an event that cannot be, or expects something after `end`.
    pub fn run_until(mut self, end: impl IntoTime) -> Result<(), Failure> {
        self.refusal.take().map_or(Ok(()), Err)?;
        let end = self.space.checked_end(end)?;
        for expected in [&mut self.publications, &mut self.outputs] {
            check_end(expected.last_time(), end)?;
            expected.events.iter_mut().for_each(|event| event.1.tolerance = Some(self.tolerance));
        }
        let position: M::Position = self.space.env.topology.position(self.id);
        let (mut now, mut shown, mut limit) = (Moment::default(), HashMap::new(), self.space.env.limit);
        if let Some(step) = M::SPEC.step {
            now.time = step;
        }
        while now.time <= end && now.time.is_finite() {
            self.stimulate(now, &mut shown)?;
            let mut effects = self.cell.round(&self.space.env, now);
            let endless = limit.exceeded(now.round, effects.runs).then(RoundLimit::error);
            let fault = effects.fault.take().map(|fault| fault.1).or(endless);
            self.judge(now, &effects, fault.is_some()).map_err(|mismatch| mismatch.in_cell(position))?;
            fault.map_or(Ok(()), |error| Err(error.in_cell(position.as_ref()).at(now.time)))?;
            let cued = self.stimuli.front().map_or(Time::INFINITY, |stimulus| stimulus.0.time);
            now = Moment::after(Some(now), self.cell.next_time().min(cued));
        }
        Ok(first_of([self.publications.missing(), self.outputs.missing()])
            .map_err(|missing| missing.in_cell(position))?)
    }

    /// `shown` holds what each neighbour last published, if it has.
    fn stimulate(&mut self, now: Moment, shown: &mut HashMap<usize, M>) -> Result<(), Error> {
        if let Some(step) = M::SPEC.step.filter(|_| now.round == 0) {
            self.space.update_boundary(now.time - step)?;
            self.cell.see_boundary(&self.space.env);
        }
        while let Some((_, stimulus)) = self.stimuli.pop_front_if(|stimulus| stimulus.0 == now) {
            match stimulus {
                Stimulus::Input(input) => self.cell.input(input),
                Stimulus::Neighbor(source, parts) => {
                    let first = || self.space.engine.get(&self.space.env, source).expect("checked when added");
                    let state = shown.entry(source).or_insert_with(first);
                    let scalars = parts.over(&flattened(&state.without_flows()));
                    *state = M::from_scalars(&mut scalars.iter()).expect("each scalar fits its type");
                    self.cell.tell(source, *state);
                }
            }
        }
        Ok(())
    }

    fn judge(&mut self, now: Moment, effects: &Effects<M>, has_failed: bool) -> Result<(), Box<Mismatch>> {
        let published =
            effects.publications.iter().map(|publication| Pattern::of(&publication.after).only::<M>(SHARED));
        let phase = now.round.checked_sub(u64::from(!M::IS_TIMED));
        let publication = phase.and_then(|round| self.publications.hear(Moment { round, ..now }, published));
        // A rule that fails does not get to send.
        let sent = effects.sends.iter().map(|send| Pattern::of(&send.1));
        first_of([publication, if has_failed { None } else { self.outputs.hear(now, sent) }])
    }
}
