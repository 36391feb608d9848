//! Many runs, over seeds and parameters, in parallel.
//!
//! Results are handed over in the order of the runs, so nothing made from them depends on the thread count.

use super::values::{self, Chances};
use crate::leaves::{Leaf, Patch, find, leaves};
use crate::{Error, ErrorKind};
use celldevs_core::runtime::{mix, unit};
use celldevs_core::untyped::{Kind, Scalar, error};
use std::sync::mpsc::sync_channel;
use std::thread;

/// How many results a thread may hold ready, so that one long run does not idle the others at once.
pub(super) const BACKLOG: usize = 2;
/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// What an [`Experiment`](super::Experiment) holds, for parameters of any type.
#[derive(Clone)]
pub(super) struct Plan {
    kind: Kind,
    pub params: Vec<Scalar>,
    sweeps: Vec<(Leaf, Vec<Scalar>)>,
    draws: Vec<(Leaf, Chances)>,
    pub runs: u64,
    pub seed: u64,
    pub threads: usize,
}

/// One run of an [`Experiment`](super::Experiment).
#[derive(Clone, Debug)]
pub struct Trial<P> {
    number: u64,
    seed: u64,
    params: P,
    /// The parameters that vary.
    pub(super) patch: Patch,
    /// Their names and values, as flags would give them.
    pub(super) settings: Vec<(String, String)>,
}

impl<P> Trial<P> {
    /// Its place among all the runs, from 0.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The seed to give the space.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The parameters to give the space.
    pub fn params(&self) -> &P {
        &self.params
    }

    pub(super) fn with_params<Q>(&self, params: Q) -> Trial<Q> {
        Trial {
            number: self.number,
            seed: self.seed,
            params,
            patch: self.patch.clone(),
            settings: self.settings.clone(),
        }
    }
}

fn invalid(cause: String) -> Error {
    error(ErrorKind::Invalid, cause)
}

impl Plan {
    pub fn new(kind: Kind, params: Vec<Scalar>) -> Self {
        Self { kind, params, sweeps: Vec::new(), draws: Vec::new(), runs: 1, seed: 0, threads: 0 }
    }

    pub fn sweep(mut self, name: &str, values: &str) -> Result<Self, Error> {
        let leaf = self.fixed_param(name)?;
        let values = values::list(&leaf, values).map_err(invalid)?;
        self.sweeps.push((leaf, values));
        Ok(self)
    }

    pub fn random(mut self, name: &str, values: &str) -> Result<Self, Error> {
        let leaf = self.fixed_param(name)?;
        let chances = Chances::parse(&leaf, values).map_err(invalid)?;
        self.draws.push((leaf, chances));
        Ok(self)
    }

    fn fixed_param(&self, name: &str) -> Result<Leaf, Error> {
        let mut varying = self.sweeps.iter().map(|sweep| &sweep.0).chain(self.draws.iter().map(|draw| &draw.0));
        if varying.any(|leaf| leaf.name == name) {
            return Err(invalid(format!("`{name}` already varies")));
        }
        let params = leaves(self.kind);
        let leaf = find(&params, "parameters", name).map_err(invalid)?;
        leaf.check_chosen(&self.params).map_err(invalid)?;
        Ok(leaf.clone())
    }

    /// How many runs there are in all, or `u64::MAX` if there are more.
    pub fn count(&self) -> u64 {
        self.sweeps.iter().fold(self.runs, |count, (_, values)| count.saturating_mul(values.len() as u64))
    }

    /// The seed changes fastest, and the first sweep slowest.
    pub fn trial(&self, number: u64) -> Trial<()> {
        let (seed, mut point) = (self.seed.wrapping_add(number % self.runs), number / self.runs);
        let mut chosen = Vec::new();
        for (leaf, values) in self.sweeps.iter().rev() {
            chosen.insert(0, (leaf, values[(point % values.len() as u64) as usize]));
            point /= values.len() as u64;
        }
        chosen.extend(self.draws.iter().map(|(leaf, chances)| {
            let key = leaf.name.bytes().fold(mix(!seed), |key, byte| mix(key ^ u64::from(byte)));
            (leaf, chances.pick(leaf, unit(key)))
        }));
        let patch: Patch = chosen.iter().map(|(leaf, value)| (leaf.index, *value)).collect();
        let settings = chosen.iter().map(|(leaf, value)| (leaf.name.clone(), leaf.text(*value))).collect();
        Trial { number, seed, params: (), patch, settings }
    }

    /// How many runs go on at once, on a machine with so many `cores`.
    pub fn workers(&self, share: Share, cores: usize) -> usize {
        let threads = if self.threads == 0 { cores } else { self.threads };
        threads.min(self.numbers(share).take(threads).count()).max(1)
    }

    pub fn numbers(&self, share: Share) -> impl Iterator<Item = u64> + Send + use<> {
        (share.first..self.count()).step_by(share.step)
    }

    /// Calls `run` for each trial of a share on one of so many threads, and `take` with each result in order on this
    /// one. Each thread keeps a state from run to run.
    pub fn run<S: Default, T: Send, E>(
        &self,
        share: Share,
        workers: usize,
        run: impl Fn(&mut S, &Trial<()>) -> T + Sync,
        mut take: impl FnMut(&Trial<()>, T) -> Result<(), E>,
    ) -> Result<(), E> {
        let run = &run;
        thread::scope(|scope| {
            let start = |worker: usize| {
                let (results, receiver) = sync_channel(BACKLOG);
                let work = move || {
                    let mut state = S::default();
                    let mut trials = self.numbers(share).skip(worker).step_by(workers).map(|number| self.trial(number));
                    _ = trials.try_for_each(|trial| results.send(run(&mut state, &trial)).map_err(drop));
                };
                thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).ok().map(|_| receiver)
            };
            let receivers: Vec<_> = (0..workers).map(start).collect();
            let mut state = S::default();
            for (number, receiver) in self.numbers(share).zip(receivers.iter().cycle()) {
                let trial = self.trial(number);
                // Where the system gave no thread, this one does the work.
                match receiver.as_ref().map_or_else(|| Ok(run(&mut state, &trial)), |receiver| receiver.recv()) {
                    Ok(result) => take(&trial, result)?,
                    // `run` has panicked, and the scope passes that on.
                    Err(_) => break,
                }
            }
            Ok(())
        })
    }
}

/// The runs that one process does: that with the `first` number, and every `step`th after it.
#[derive(Clone, Copy)]
pub(super) struct Share {
    pub first: u64,
    pub step: usize,
}

/// Those of this machine.
pub(super) fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}
