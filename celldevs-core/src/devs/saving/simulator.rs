//! A run together with what a program's own simulator needs besides: its outputs, and a check of its couplings.

use super::{SavedMessage, SavedRun, Wiring, check_name, impossible_times};
use crate::devs::models::Models;
use crate::devs::simulator::{Call, Simulator};
use crate::error::Error;
use crate::kernel::codec::Codecs;
use crate::kernel::state::Encodings;
use crate::random::mix;
use crate::ranks::{Pooling, encode};
use crate::space::SpaceEncoding;
use crate::wire::wire;

/// All of a simulator between two instants.
pub struct SavedSimulator {
    run: SavedRun,
    wiring: Wiring,
    /// The models that `modify` has made due before the saved time.
    overdue: Vec<usize>,
    /// Those that wait to be taken.
    outputs: Vec<SavedMessage>,
}

wire!(struct SavedSimulator { run wiring overdue outputs });

impl SavedSimulator {
    /// Gives the state to `write`, on rank 0. All ranks must call it, and all get the same result.
    ///
    /// # Errors
    /// If the simulator has failed, a model cannot be saved, `messages` lacks a type, or `write` fails.
    pub fn save(
        simulator: &mut Simulator,
        messages: &Codecs,
        spaces: &SpaceEncoding,
        write: impl FnOnce(&Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        simulator.meet(Call::Save, simulator.time);
        let run = SavedRun::with_encodings(simulator, Encodings { messages, spaces })?;
        let overdue = overdue_models(simulator);
        let finish = |run| {
            let outputs = save_outputs(simulator.models(), messages)?;
            write(&Self { run, wiring: simulator.wiring(), overdue, outputs })
        };
        let mut errors = Vec::from_iter(run.map(finish).and_then(Result::err));
        simulator.transport().share(&mut errors, &[0]);
        errors.pop().map_or(Ok(()), Err)
    }

    /// Puts this state in place of that of a new simulator.
    ///
    /// # Errors
    /// If that has another model, or one that cannot take the state.
    pub fn restore(
        &self,
        mut simulator: Simulator,
        messages: &Codecs,
        spaces: &SpaceEncoding,
    ) -> Result<Simulator, Error> {
        self.run.check_models(&simulator)?;
        if let Some(model) = simulator.wiring().first_difference(&self.wiring) {
            let cause = "it was saved by another model: this one has other ports, or other couplings to them";
            return Err(Error::invalid(cause).in_model(&simulator.directory.path_of_atomic(model)));
        }
        self.run.restore_checked(&mut simulator, Encodings { messages, spaces }, &self.overdue)?;
        self.restore_outputs(simulator.models_mut(), messages)?;
        // Each rank reads a file of its own, and they must be alike.
        simulator.history_digest = encode(self).into_iter().fold(0, |digest, byte| mix(digest ^ u64::from(byte)));
        Ok(simulator)
    }

    fn restore_outputs(&self, models: &mut Models, codecs: &Codecs) -> Result<(), Error> {
        for saved in &self.outputs {
            if saved.time > self.run.time {
                return Err(impossible_times());
            }
            let (number, message) = saved.read(models.outputs.iter().map(|output| &output.port), codecs)?;
            let output = &mut models.outputs[number];
            models.network.bags.inlets[output.inlet as usize].bag.put(&*message);
            output.times.push(saved.time);
        }
        Ok(())
    }
}

/// All ranks must call it, and rank 0 is given them.
fn overdue_models(simulator: &Simulator) -> Vec<usize> {
    let nodes = &simulator.models().network.nodes;
    let is_overdue = |&index: &usize| nodes[index].last + nodes[index].model.time_advance() < simulator.time;
    let mut overdue = Vec::from_iter((0..nodes.len()).filter(is_overdue));
    simulator.transport().gather(&mut overdue);
    overdue.sort_unstable();
    overdue
}

fn save_outputs(models: &Models, codecs: &Codecs) -> Result<Vec<SavedMessage>, Error> {
    let mut saved = Vec::new();
    for output in models.outputs.iter().filter(|output| !output.times.is_empty()) {
        check_name(&output.port, models.outputs.iter().map(|output| &output.port))?;
        let bag = &models.network.bags.inlets[output.inlet as usize].bag;
        for (place, &time) in output.times.iter().enumerate() {
            saved.push(SavedMessage::new(time, &output.port, bag.message(place), codecs)?);
        }
    }
    Ok(saved)
}
