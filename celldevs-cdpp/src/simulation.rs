//! A loaded model, and its run.

use crate::diagnostic::{Diagnostic, Error};
use crate::network::{Input, Network};
use crate::space::{Block, ENDLESS, Space};
use crate::text::Text;
use crate::{Value, clock};
use celldevs::devs::Simulator;
use celldevs::frontend::unknown;
use celldevs::verify::TraceEntry;
use celldevs::{ErrorKind, IntoTime, Ranks, Time};
use celldevs_core::ranks::{Pooling, Transport, decode};
use celldevs_core::runtime::{Codecs, Home, RankControl, SavedRun, guarded};
use celldevs_core::wire::Wire;
use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

/// A value that left `[top]`.
///
/// ```
/// # use celldevs_cdpp::{Loader, Value};
/// # let mut simulation = Loader::new().load("examples/wave.ma")?;
/// simulation.run_until(1)?;
/// let last = simulation.take_outputs().pop().unwrap();
/// assert_eq!((last.time.as_f64(), &*last.port, last.value), (0.3, "shore", Value::Number(8.0)));
/// # Ok::<(), celldevs_cdpp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Output {
    /// In seconds.
    pub time: Time,
    /// In lower case.
    pub port: String,
    /// What the port carried.
    pub value: Value,
}

/// A model that a [`Loader`](crate::Loader) has read. Its unit of time is the second.
///
/// ```
/// # use celldevs_cdpp::Loader;
/// let mut simulation = Loader::new().load("examples/wave.ma")?;
/// simulation.inject(1, "push", 3.0)?;
/// simulation.run_until(2)?;
/// let arrived: Vec<_> = simulation.take_outputs().iter().map(|output| output.value.as_f64()).collect();
/// assert_eq!(arrived, [0.0, 8.0, 24.0]);
/// # Ok::<(), celldevs_cdpp::Error>(())
/// ```
pub struct Simulation {
    simulator: Simulator,
    /// The ranks that share the run. All must then make the same calls, and only rank 0 has results.
    world: Option<&'static dyn Transport>,
    pub(crate) network: Network,
    pub(crate) text: Arc<Text>,
    /// The values that travelled along links in the last advance, each with its time and the number of its path.
    pub(crate) traffic: Vec<(Time, (usize, Value))>,
    /// Those that will come from outside, which the tap does not see.
    injected: BTreeMap<Time, Vec<(usize, Value)>>,
    pub(crate) warnings: Vec<Diagnostic>,
    outputs: Vec<Output>,
    /// How many of each space's warnings have been taken.
    taken: Vec<usize>,
    /// The models that are spaces, by name.
    spaces: Vec<usize>,
    failure: Option<Error>,
}

impl fmt::Debug for Simulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulation")
            .field("model", &self.text.name())
            .field("time", &self.time())
            .field("spaces", &Vec::from_iter(self.spaces()))
            .finish_non_exhaustive()
    }
}

impl Simulation {
    pub(crate) fn new(simulator: Simulator, network: Network, text: Arc<Text>) -> Self {
        let mut spaces: Vec<_> =
            (0..network.models.len()).filter(|&model| network.models[model].block.is_some()).collect();
        spaces.sort_by_key(|&model| &network.models[model].name);
        Self {
            simulator,
            world: None,
            network,
            text,
            traffic: Vec::new(),
            injected: BTreeMap::new(),
            warnings: Vec::new(),
            outputs: Vec::new(),
            taken: vec![0; spaces.len()],
            spaces,
            failure: None,
        }
    }

    /// Leaves this rank its part of the model, which must have its inputs. All ranks must call it.
    pub(crate) fn distribute(self, world: &'static dyn Transport) -> Result<Self, Error> {
        let simulator = self.simulator.with_homes(world, &self.network.homes, &codecs()).map_err(Diagnostic::new)?;
        Ok(Self { simulator, world: Some(world), ..self })
    }

    pub(crate) fn max_rounds(self, rounds: u64) -> Self {
        Self { simulator: self.simulator.max_rounds(rounds), ..self }
    }

    /// The time that the run has reached.
    ///
    /// ```
    /// # use celldevs_cdpp::Loader;
    /// # let mut simulation = Loader::new().load("examples/wave.ma")?;
    /// simulation.run_until(0.25)?;
    /// assert_eq!(simulation.time().as_f64(), 0.25);
    /// # Ok::<(), celldevs_cdpp::Error>(())
    /// ```
    pub fn time(&self) -> Time {
        self.simulator.time()
    }

    /// When something is next due, or infinity.
    ///
    /// ```
    /// # use celldevs_cdpp::Loader;
    /// # let mut simulation = Loader::new().load("examples/wave.ma")?;
    /// simulation.run_until(0.25)?;
    /// assert_eq!(simulation.next_time().as_f64(), 0.3);
    /// # Ok::<(), celldevs_cdpp::Error>(())
    /// ```
    pub fn next_time(&mut self) -> Time {
        self.simulator.agreed_next_time()
    }

    /// Runs every round of the next instant, and returns its time, or `None` if nothing is pending.
    ///
    /// ```
    /// # use celldevs_cdpp::Loader;
    /// # let mut simulation = Loader::new().load("examples/wave.ma")?;
    /// let mut instants = Vec::new();
    /// while let Some(time) = simulation.advance()? {
    ///     instants.push(time.as_f64());
    /// }
    /// assert_eq!(instants, [0.0, 0.1, 0.2, 0.3]);
    /// # Ok::<(), celldevs_cdpp::Error>(())
    /// ```
    ///
    /// # Errors
    /// Stops with the cell, the time and the neighbourhood if no rule is true or a rule fails. A failed simulation
    /// returns that error from then on.
    pub fn advance(&mut self) -> Result<Option<Time>, Error> {
        self.advance_toward(Time::ZERO)
    }

    /// Like [`advance`](Self::advance). Ranks may go on, up to `end`, through instants in which no space runs.
    pub(crate) fn advance_toward(&mut self, end: Time) -> Result<Option<Time>, Error> {
        self.failure.clone().map_or(Ok(()), Err)?;
        let result = guarded(|| self.simulator.advance_toward(end));
        let time = self.time();
        self.traffic.clear();
        self.traffic.extend(self.injected.remove(&time).into_iter().flatten().map(|value| (time, value)));
        self.traffic.extend(self.simulator.take_output(self.network.routes.tap).map_err(Diagnostic::new)?);
        for &(time, (path, ref value)) in &self.traffic {
            let exits = self.network.routes.paths[path].iter().filter(|node| node.is_exit());
            self.outputs.extend(exits.map(|node| Output { time, port: node.port.clone(), value: value.clone() }));
        }
        let cause = match result {
            Ok(Ok(time)) => return Ok(time),
            Ok(Err(error)) => {
                // The kernel's message starts with its own spelling of the place.
                let (model, whole) = (error.model().unwrap_or_default().trim_start_matches("top."), error.to_string());
                let cause = match error.kind() {
                    // Its advice names a setting that a CD++ model lacks.
                    ErrorKind::Endless => ENDLESS,
                    _ => whole.split_once(": ").map_or(&*whole, |parts| parts.1),
                };
                format!("{model} at {}: {cause}", clock::short(time))
            }
            Err(panic) => {
                let cause = format!("at {}: the simulator {panic}", clock::short(time));
                // The other ranks are still waiting for the rest of the round.
                self.world.inspect(|world| world.abort(&cause));
                cause
            }
        };
        let of_space = self.spaces().find_map(|space| space.0.definition.remarks.failure.clone());
        Err(self.failure.insert(of_space.unwrap_or_else(|| Diagnostic::new(cause)).into()).clone())
    }

    /// Runs every event due at or before `end`, in seconds, and leaves the time at `end`. With infinity, it runs until
    /// nothing is pending. Two short runs equal one long run.
    ///
    /// ```
    /// # use celldevs_cdpp::Loader;
    /// # let mut simulation = Loader::new().load("examples/wave.ma")?;
    /// simulation.run_until(f64::INFINITY)?;
    /// assert_eq!(simulation.advance()?, None);
    /// # Ok::<(), celldevs_cdpp::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`advance`](Self::advance), or if `end` is past.
    pub fn run_until(&mut self, end: impl IntoTime) -> Result<(), Error> {
        self.failure.clone().map_or(Ok(()), Err)?;
        let end = end.into_time().map_err(Diagnostic::new)?;
        while self.next_time() <= end && self.advance()?.is_some() {}
        Ok(self.simulator.run_until(end).map_err(Diagnostic::new)?)
    }

    /// Schedules a value for an input of `[top]`, as a line of an `.ev` file does.
    ///
    /// ```
    /// # use celldevs_cdpp::{Loader, Value};
    /// # let mut simulation = Loader::new().load("examples/wave.ma")?;
    /// simulation.inject(1, "push", 5.0)?;
    /// simulation.run_until(1.1)?;
    /// assert_eq!(simulation.space("wave").unwrap().get("out", &[0, 0]), Some(Value::Number(5.0)));
    /// # Ok::<(), celldevs_cdpp::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the time is past, or there is no such port.
    pub fn inject(&mut self, time: impl IntoTime, port: &str, value: impl Into<Value>) -> Result<(), Error> {
        let inputs = &self.network.routes.inputs;
        let missing = || Diagnostic::new(unknown("inputs of `top`", port, inputs.keys().map(String::as_str)));
        let input = *inputs.get(&port.to_ascii_lowercase()).ok_or_else(missing)?;
        Ok(self.schedule(time.into_time().map_err(Diagnostic::new)?, input, value.into())?)
    }

    pub(crate) fn schedule(&mut self, time: Time, (port, path): Input, value: Value) -> Result<(), Diagnostic> {
        self.simulator.inject(time, port, value.clone()).map_err(Diagnostic::new)?;
        path.inspect(|&path| self.injected.entry(time).or_default().push((path, value)));
        Ok(())
    }

    /// Removes and returns the values that have left `[top]`. They pile up until taken.
    ///
    /// ```
    /// # use celldevs_cdpp::Loader;
    /// # let mut simulation = Loader::new().load("examples/wave.ma")?;
    /// simulation.run_until(1)?;
    /// // A cell publishes its initial value too.
    /// assert_eq!(simulation.take_outputs().len(), 2);
    /// assert!(simulation.take_outputs().is_empty());
    /// # Ok::<(), celldevs_cdpp::Error>(())
    /// ```
    pub fn take_outputs(&mut self) -> Vec<Output> {
        std::mem::take(&mut self.outputs)
    }

    /// Removes and returns the warnings of the load, and of the run so far.
    ///
    /// ```
    /// # use celldevs_cdpp::Loader;
    /// # let wave = std::fs::read_to_string("examples/wave.ma").unwrap();
    /// let mut simulation = Loader::new().files([("wave.ma", wave + "[wave] delay : slow")]).load("wave.ma")?;
    /// assert_eq!(simulation.take_warnings()[0].message(), "`slow` is not `inertial`, so it counts as `transport`");
    /// # Ok::<(), celldevs_cdpp::Error>(())
    /// ```
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        let mut warnings = std::mem::take(&mut self.warnings);
        let mut taken = std::mem::take(&mut self.taken);
        for (Space(block), taken) in self.spaces().zip(&mut taken) {
            let all = &block.definition.remarks.warnings;
            warnings.extend_from_slice(&all[*taken..]);
            *taken = all.len();
        }
        self.taken = taken;
        warnings
    }

    /// The cell spaces, in order of name.
    ///
    /// ```
    /// # use celldevs_cdpp::Loader;
    /// # let simulation = Loader::new().load("examples/wave.ma")?;
    /// assert!(simulation.spaces().map(|space| space.name()).eq(["wave"]));
    /// # Ok::<(), celldevs_cdpp::Error>(())
    /// ```
    pub fn spaces(&self) -> impl Iterator<Item = Space<'_>> {
        self.blocks().map(|(_, block)| Space(block))
    }

    /// The cell space of this name, in any letter case.
    ///
    /// ```
    /// # use celldevs_cdpp::Loader;
    /// # let simulation = Loader::new().load("examples/wave.ma")?;
    /// assert!(simulation.space("Wave").is_some() && simulation.space("top").is_none());
    /// # Ok::<(), celldevs_cdpp::Error>(())
    /// ```
    pub fn space(&self, name: &str) -> Option<Space<'_>> {
        self.spaces().find(|space| space.name().eq_ignore_ascii_case(name))
    }

    /// Gives rank 0 the published values of every space.
    pub(crate) fn gather(&mut self) {
        for block in self.spaces.iter().filter_map(|&model| self.network.models[model].block) {
            self.simulator.modify(block, Block::gather);
        }
    }

    /// Whether no rank has gone past the simulation's time, so that it can be saved.
    pub(crate) fn is_level(&self) -> bool {
        self.simulator.is_level()
    }

    /// Names an atomic model that cannot be saved, if there is one. It comes before [`distribute`](Self::distribute).
    pub(crate) fn check_saving(&mut self) -> Result<(), Diagnostic> {
        let homes = &self.network.homes;
        let atomics = (0..homes.len()).filter(|&model| homes[model] != Home::Everywhere);
        SavedRun::check(&mut self.simulator, atomics, &codecs()).map_err(|error| Diagnostic::new(reworded(&error)))
    }

    /// All ranks must call it, and only rank 0 is given the state.
    pub(crate) fn save(&mut self) -> Result<Option<SavedRun>, Diagnostic> {
        SavedRun::of(&mut self.simulator, &codecs()).map_err(|error| Diagnostic::new(reworded(&error)))
    }

    /// Takes a saved state in place of the first, and its events in place of any others.
    pub(crate) fn restore(&mut self, saved: &SavedRun) -> Result<(), String> {
        saved.restore(&mut self.simulator, &codecs()).map_err(|error| reworded(&error))?;
        self.injected.clear();
        for (time, port, mut value) in saved.injections() {
            if let Some(&(_, Some(path))) = self.network.routes.inputs.get(port) {
                self.injected.entry(time).or_default().push((path, decode(&mut value)));
            }
        }
        Ok(())
    }

    /// What each rank has done, if ranks share the run.
    pub(crate) fn ranks(&mut self) -> Option<Ranks> {
        let mut report = self.simulator.rank_report()?;
        report.cells = self.blocks().map(|(_, block)| block.own_cells() as u64).sum();
        let mut ranks = Ranks::default();
        ranks.each.push(report);
        self.world?.gather(&mut ranks.each);
        Some(ranks)
    }

    /// The trace of a model that keeps one, up to the simulation's time. All ranks must call it, and only rank 0 is given
    /// it.
    pub(crate) fn timeline(&self, model: &str) -> Vec<TraceEntry> {
        let mut trace = self.network.timelines.get(model).map_or(Vec::new(), |timeline| timeline(&self.simulator));
        if let Some(world) = self.world {
            world.gather(&mut trace);
        }
        // A rank may have run ahead of a failure.
        trace.retain(|entry| entry.time <= self.time());
        trace
    }

    /// In order of name, each with its number among the models.
    pub(crate) fn blocks(&self) -> impl Iterator<Item = (usize, &Block)> {
        self.spaces.iter().filter_map(|&model| Some((model, self.block(model)?)))
    }

    pub(crate) fn block(&self, model: usize) -> Option<&Block> {
        Some(&self.simulator[self.network.models[model].block?])
    }
}

/// Links carry only values.
fn codecs() -> Codecs {
    let mut codecs = Codecs::default();
    codecs.add(Value::put, |mut bytes| Value::get(&mut bytes).ok());
    codecs
}

/// An error of the kernel's, with the model named as in its file.
fn reworded(error: &celldevs::Error) -> String {
    error.to_string().replacen("`top.", "`", 1)
}
