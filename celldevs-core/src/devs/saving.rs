//! All that a simulator needs to go on, as a value that depends on no rank.

use super::codec::Codecs;
use super::models::{Injection, Models, RootInput};
use super::simulator::{Run, Simulator};
use crate::error::Error;
use crate::ranks::{OneProcess, Pooling, Transport};
use crate::time::{Moment, Time};
use crate::timetable::Timetable;
use crate::wire::{Wire, nonsense, wire};
use std::collections::HashMap;
use std::io::{self, BufRead, Read};

/// A simulator between two instants, without the outputs that wait to be taken. Checkpoints hold its encoding, which
/// never changes.
#[derive(Hash)]
pub struct SavedRun {
    time: Time,
    /// The time and the number of the last round.
    last: Option<(Time, u64)>,
    injections: Vec<SavedInjection>,
    models: Vec<SavedModel>,
}

#[derive(Hash)]
struct SavedInjection {
    time: Time,
    port: String,
    message: Bytes,
}

#[derive(Hash)]
struct SavedModel {
    path: String,
    last_transition: Time,
    state: Bytes,
}

/// Is written as its length and itself, where a `Vec<u8>` would spell each byte as a number.
#[derive(Hash)]
struct Bytes(Vec<u8>);

impl Wire for Bytes {
    fn put(&self, out: &mut Vec<u8>) {
        self.0.len().put(out);
        out.extend_from_slice(&self.0);
    }

    fn get(input: &mut impl BufRead) -> io::Result<Self> {
        let len = u64::get(input)?;
        let mut bytes = Vec::new();
        if input.take(len).read_to_end(&mut bytes)? as u64 == len { Ok(Self(bytes)) } else { Err(nonsense()) }
    }
}

wire!(struct SavedRun { time last injections models });
wire!(struct SavedInjection { time port message });
wire!(struct SavedModel { path last_transition state });

impl SavedRun {
    /// The state of a simulator whose ranks are level. All must call it, and only rank 0 is given it.
    ///
    /// # Errors
    /// If the simulator has failed, a model cannot be saved, or `codecs` lacks the type of a pending injection.
    pub fn of(simulator: &mut Simulator, codecs: &Codecs) -> Result<Option<Self>, Error> {
        simulator.failure.clone().map_or(Ok(()), Err)?;
        let (transport, last): (&dyn Transport, _) = match &simulator.run {
            Run::Whole(models) => (&OneProcess, models.last),
            Run::Distributed(part) => (part.transport, part.last_round()),
        };
        let mut saved = Vec::new();
        let mut errors = Vec::new();
        for index in 0..simulator.models().network.len() {
            let owner = simulator.rank_of(index);
            if owner.is_some_and(|rank| rank != transport.rank()) {
                continue;
            }
            match save_model(simulator, index) {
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
            injections: save_injections(simulator.models(), codecs)?,
            models: saved.into_iter().map(|(_, model)| model).collect(),
        };
        Ok((transport.rank() == 0).then_some(run))
    }

    /// Finds before a run whether these atomic models, by number, can be saved. It needs no other rank if they do not.
    ///
    /// # Errors
    /// Names the first that cannot.
    pub fn check(simulator: &mut Simulator, mut models: impl Iterator<Item = usize>) -> Result<(), Error> {
        models.try_for_each(|index| save_model(simulator, index).map(drop))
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
        let Simulator { run: Run::Whole(models), directory, .. } = simulator else {
            return Err(Error::invalid("a simulator is restored before it is placed on ranks"));
        };
        if models.network.len() != self.models.len() {
            let (saved, own) = (self.models.len(), models.network.len());
            return Err(Error::invalid(format!("it holds {saved} atomic models, and there are {own}")));
        }
        let last = self.last.map(|(time, round)| Moment { time, round });
        if !self.time.is_finite() || last.is_some_and(|last| last.time > self.time || last.round == u64::MAX) {
            return Err(impossible_times());
        }
        for (index, (saved, node)) in self.models.iter().zip(&mut models.network.nodes).enumerate() {
            let path = directory.path_of_atomic(index);
            if saved.path != path {
                return Err(Error::invalid(format!("`{}` was saved in its place", saved.path)).in_model(&path));
            }
            node.model.restore_state(&saved.state.0).map_err(|error| error.in_model(&path))?;
            node.last = saved.last_transition;
            if node.last > self.time || node.last + node.model.time_advance() < self.time {
                return Err(impossible_times().in_model(&path));
            }
        }
        models.network.resume_at(self.time);
        models.injections = self.restore_injections(&models.inputs, codecs)?;
        models.last = last;
        simulator.time = self.time;
        Ok(())
    }

    fn restore_injections(&self, inputs: &[RootInput], codecs: &Codecs) -> Result<Timetable, Error> {
        let numbers: HashMap<_, _> =
            inputs.iter().enumerate().map(|(number, input)| (&*input.port.name, number)).collect();
        let mut injections = Timetable::default();
        for (time, port, bytes) in self.injections() {
            let read = || {
                let &input = numbers.get(port)?;
                Some((input, codecs.of(&inputs[input].port)?.decode(bytes, None)?))
            };
            let unfit = || Error::invalid(format!("a message for the input `{port}` does not fit the model"));
            if time < self.time {
                return Err(impossible_times());
            }
            injections.add(time, Box::<Injection>::new(read().ok_or_else(unfit)?));
        }
        Ok(injections)
    }
}

fn impossible_times() -> Error {
    Error::invalid("the saved times cannot be those of a run")
}

fn save_model(simulator: &mut Simulator, index: usize) -> Result<SavedModel, Error> {
    let path = simulator.directory.path_of_atomic(index);
    let node = &mut simulator.models_mut().network.nodes[index];
    let state = node.model.save_state().map_err(|error| error.in_model(&path))?;
    Ok(SavedModel { path, last_transition: node.last, state: Bytes(state) })
}

fn save_injections(models: &Models, codecs: &Codecs) -> Result<Vec<SavedInjection>, Error> {
    let mut saved = Vec::new();
    for (time, injection) in models.injections.all() {
        let (input, message) = injection.downcast_ref::<Injection>().expect("only injections are added");
        let port = &models.inputs[*input].port;
        let unknown = || Error::invalid(format!("a message for the input `{}` cannot be saved", port.name));
        let mut bytes = Vec::new();
        codecs.of(port).ok_or_else(unknown)?.encode(&**message, &mut bytes);
        saved.push(SavedInjection { time, port: port.name.to_string(), message: Bytes(bytes) });
    }
    Ok(saved)
}
