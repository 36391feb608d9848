//! The clock, the atomic models and the pending inputs.

use super::{SavedMessage, check_name, impossible_times};
use crate::devs::flatten::Directory;
use crate::devs::models::{Injection, Models, RootInput};
use crate::devs::simulator::{Run, Simulator, Stage};
use crate::error::Error;
use crate::kernel::codec::Codecs;
use crate::kernel::network::Node;
use crate::kernel::state::{Encodings, StateReader, StateWriter, unfit_because};
use crate::ranks::Pooling;
use crate::time::{Moment, Time};
use crate::timetable::Timetable;
use crate::wire::{Bytes, wire};
use std::collections::HashSet;

/// A simulator between two instants, without the outputs that wait to be taken.
pub struct SavedRun {
    pub(super) time: Time,
    /// The time and the number of the last round.
    last: Option<(Time, u64)>,
    injections: Vec<SavedMessage>,
    models: Vec<SavedModel>,
}

struct SavedModel {
    path: String,
    last_transition: Time,
    state: Bytes,
}

wire!(struct SavedRun { time last injections models });
wire!(struct SavedModel { path last_transition state });

impl SavedRun {
    /// The state of a simulator whose ranks are level. All must call it, and only rank 0 is given it.
    ///
    /// # Errors
    /// If the simulator has failed, a model cannot be saved, or `codecs` lacks the type of a pending injection.
    pub fn of(simulator: &mut Simulator, codecs: &Codecs) -> Result<Option<Self>, Error> {
        Self::with_encodings(simulator, without_spaces(codecs))
    }

    pub(super) fn with_encodings(simulator: &mut Simulator, encodings: Encodings<'_>) -> Result<Option<Self>, Error> {
        simulator.failure.clone().map_or(Ok(()), Err)?;
        let transport = simulator.transport();
        let last = match &simulator.run {
            Run::Whole(models) => models.last,
            Run::Distributed(part) => part.last_round(),
        };
        let mut saved = Vec::new();
        let mut errors = Vec::new();
        for index in 0..simulator.models().network.len() {
            let owner = simulator.rank_of(index);
            if owner.is_some_and(|rank| rank != transport.rank()) {
                continue;
            }
            match save_model(simulator, index, encodings) {
                Ok(model) if owner.unwrap_or(0) == transport.rank() => saved.push((index, model)),
                Ok(_) => {}
                Err(error) => errors.push((index, error)),
            }
        }
        transport.share(&mut errors, &Vec::from_iter(0..transport.size()));
        if let Some((_, error)) = errors.into_iter().min_by_key(|(index, _)| *index) {
            return Err(error);
        }
        transport.gather(&mut saved);
        saved.sort_by_key(|(index, _)| *index);
        let run = Self {
            time: simulator.time,
            last: last.map(|last| (last.time, last.round)),
            injections: save_injections(simulator.models(), encodings.messages)?,
            models: saved.into_iter().map(|(_, model)| model).collect(),
        };
        Ok((transport.rank() == 0).then_some(run))
    }

    /// Finds before a run whether these atomic models, by number, can be saved. It needs no other rank if they do not.
    ///
    /// # Errors
    /// Names the first that cannot.
    pub fn check(
        simulator: &mut Simulator,
        mut models: impl Iterator<Item = usize>,
        codecs: &Codecs,
    ) -> Result<(), Error> {
        models.try_for_each(|index| save_model(simulator, index, without_spaces(codecs)).map(drop))
    }

    /// The time, the name of the port and the encoded message of each pending injection.
    pub fn injections(&self) -> impl Iterator<Item = (Time, &str, &[u8])> {
        self.injections.iter().map(|injection| (injection.time, &*injection.port, &*injection.message.0))
    }

    /// Puts this state in place of that of a simulator which has neither run nor been placed on ranks.
    ///
    /// # Errors
    /// If its models or inputs are others, or cannot take the state. The simulator is then of no use.
    pub fn restore(&self, simulator: &mut Simulator, codecs: &Codecs) -> Result<(), Error> {
        self.check_models(simulator)?;
        self.restore_checked(simulator, without_spaces(codecs), &[])
    }

    /// Finds whether the simulator is new, and has the models that were saved.
    pub(super) fn check_models(&self, simulator: &Simulator) -> Result<(), Error> {
        if simulator.stage != Stage::New {
            return Err(Error::invalid("a simulator is resumed once, before it is placed on ranks and before it runs"));
        }
        let count = simulator.models().network.len();
        let own = Vec::from_iter((0..count).map(|index| simulator.directory.path_of_atomic(index)));
        let saved = Vec::from_iter(self.models.iter().map(|model| model.path.clone()));
        let difference = if own == saved {
            return Ok(());
        } else if let Some(path) = first_missing(&saved, &own) {
            format!("the program lacks `{path}`")
        } else if let Some(path) = first_missing(&own, &saved) {
            format!("it lacks `{path}`")
        } else {
            "its components were added in another order".to_owned()
        };
        Err(Error::invalid(format!("it was saved by another model: {difference}")))
    }

    /// Only the `overdue` models, which are sorted, may be due before the saved time.
    pub(super) fn restore_checked(
        &self,
        simulator: &mut Simulator,
        encodings: Encodings<'_>,
        overdue: &[usize],
    ) -> Result<(), Error> {
        let Simulator { run: Run::Whole(models), directory, .. } = simulator else {
            unreachable!("a new simulator is whole")
        };
        let last = self.last.map(|(time, round)| Moment { time, round });
        if !self.time.is_finite() || last.is_some_and(|last| last.time > self.time || last.round > u64::MAX / 2) {
            return Err(impossible_times());
        }
        self.restore_models(&mut models.network.nodes, directory, encodings, overdue)?;
        models.network.resume_at(self.time);
        models.injections = self.restore_injections(&models.inputs, encodings.messages)?;
        models.last = last;
        simulator.time = self.time;
        simulator.stage = Stage::Prepared;
        Ok(())
    }

    fn restore_models(
        &self,
        nodes: &mut [Node],
        directory: &Directory,
        encodings: Encodings<'_>,
        overdue: &[usize],
    ) -> Result<(), Error> {
        for (index, (saved, node)) in self.models.iter().zip(nodes).enumerate() {
            let blame = |error: Error| error.in_model(&directory.path_of_atomic(index));
            saved.restore(node, self.time, encodings).map_err(blame)?;
            let due = node.last + node.model.time_advance();
            if due < self.time && overdue.binary_search(&index).is_err() {
                let cause = format_args!("it would be due at {due}, and the run was saved at {}", self.time);
                return Err(blame(unfit_because(cause)));
            }
        }
        Ok(())
    }

    fn restore_injections(&self, inputs: &[RootInput], codecs: &Codecs) -> Result<Timetable, Error> {
        let mut injections = Timetable::default();
        for saved in &self.injections {
            if saved.time < self.time {
                return Err(impossible_times());
            }
            let injection = saved.read(inputs.iter().map(|input| &input.port), codecs)?;
            injections.add(saved.time, Box::<Injection>::new(injection));
        }
        Ok(injections)
    }
}

impl SavedModel {
    fn restore(&self, node: &mut Node, time: Time, encodings: Encodings<'_>) -> Result<(), Error> {
        if self.last_transition > time {
            return Err(impossible_times());
        }
        let mut state = StateReader { bytes: &self.state.0, encodings, time, last_transition: self.last_transition };
        node.model.restore_state(&mut state)?;
        node.last = self.last_transition;
        if state.bytes.is_empty() { Ok(()) } else { Err(unfit_because("more was saved than it reads")) }
    }
}

fn without_spaces(messages: &Codecs) -> Encodings<'_> {
    Encodings { messages, spaces: &() }
}

/// The first of `paths` that `others` lack.
fn first_missing<'a>(paths: &'a [String], others: &[String]) -> Option<&'a String> {
    let others: HashSet<_> = others.iter().collect();
    paths.iter().find(|path| !others.contains(path))
}

fn save_model(simulator: &mut Simulator, index: usize, encodings: Encodings<'_>) -> Result<SavedModel, Error> {
    let path = simulator.directory.path_of_atomic(index);
    let node = &mut simulator.models_mut().network.nodes[index];
    let mut state = StateWriter { bytes: Vec::new(), encodings };
    node.model.save_state(&mut state).map_err(|error| error.in_model(&path))?;
    Ok(SavedModel { path, last_transition: node.last, state: Bytes(state.bytes) })
}

fn save_injections(models: &Models, codecs: &Codecs) -> Result<Vec<SavedMessage>, Error> {
    let mut saved = Vec::new();
    for (time, injection) in models.injections.all() {
        let (input, message) = injection.downcast_ref::<Injection>().expect("only injections are added");
        let port = &models.inputs[*input].port;
        check_name(port, models.inputs.iter().map(|input| &input.port))?;
        saved.push(SavedMessage::new(time, port, &**message, codecs)?);
    }
    Ok(saved)
}
