//! What a scenario's own code can learn of a run, and say of it.

use super::failure::warn;
use super::inputs::Inputs;
use super::own_flags::OwnValues;
use crate::files::Georeference;
use crate::names::unknown;
use std::any::Any;
use std::fmt::{self, Display};
use std::path::Path;
use std::str::FromStr;
use std::sync::{Arc, Mutex, PoisonError};

/// The runs of an experiment may each have something of their own to say.
const MOST_REMARKS: usize = 20;

/// One run, as [`Runner::prepare_with`](super::Runner::prepare_with) and
/// [`Runner::conclude`](super::Runner::conclude) see it.
pub struct Run<'a> {
    inputs: &'a Inputs<'a>,
    flags: &'a OwnValues,
    warnings: &'a Warnings,
    pub(super) notes: Vec<String>,
    /// The warnings that it has given.
    pub(super) doubts: Vec<String>,
    /// Those of all runs, if they start from the same cells.
    pub(super) values: Arc<Values>,
}

/// What [`Run::once`] has worked out.
pub(super) type Values = Mutex<Vec<Arc<dyn Any + Send + Sync>>>;

/// An error of `prepare` that is nobody's mistake, such as a random start that falls in a lake.
///
/// An [experiment](super#runs-that-are-left-out) leaves the run out, and still succeeds. A single run fails.
#[derive(Clone, Debug)]
pub struct SkippedStart(String);

impl SkippedStart {
    /// One that gives this reason.
    pub fn new(reason: impl Display) -> Self {
        Self(reason.to_string())
    }
}

impl Display for SkippedStart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for SkippedStart {}

impl<'a> Run<'a> {
    pub(super) fn new(inputs: &'a Inputs<'a>, flags: &'a OwnValues, warnings: &'a Warnings) -> Self {
        Self { inputs, flags, warnings, notes: Vec::new(), doubts: Vec::new(), values: Arc::default() }
    }

    /// Where the input files lie on the map, if they say.
    pub fn georeference(&self) -> Option<&Georeference> {
        self.inputs.georeference.as_ref()
    }

    /// The file that `--init` gave for a field, if any.
    pub fn file_of(&self, field: &str) -> Option<&Path> {
        let layer = self.inputs.layers.iter().find(|layer| layer.input.field.name == field)?;
        Some(&layer.input.path)
    }

    /// The value of a flag that [`Runner::flag`](super::Runner::flag) has added, if it is given.
    ///
    /// # Errors
    /// If the value is not a `T`, or the program has no such flag.
    pub fn flag<T: FromStr<Err: Display>>(&self, name: &str) -> Result<Option<T>, Box<dyn std::error::Error>> {
        let value = self.flags.get(name).ok_or_else(|| unknown("program's flags", name, self.flags.keys().copied()))?;
        let Some(text) = value.as_ref().map(|value| value.text()) else { return Ok(None) };
        Ok(Some(text.parse().map_err(|cause| format!("--{name} {text}: {cause}"))?))
    }

    /// What `make` gives, which is called once for each type `T`. If the first states depend neither on the parameters
    /// nor on the seed, the runs of an experiment share the value, so `make` must not depend on those either.
    ///
    /// It is for what takes a pass over all cells, such as a check of the terrain.
    pub fn once<T: Send + Sync + 'static>(&self, make: impl FnOnce() -> T) -> Arc<T> {
        let values = || self.values.lock().unwrap_or_else(PoisonError::into_inner);
        let known = values().iter().find_map(|value| Arc::clone(value).downcast().ok());
        known.unwrap_or_else(|| {
            let value = Arc::new(make());
            values().push(value.clone());
            value
        })
    }

    /// Prints a warning, once however many runs give it.
    pub fn warn(&mut self, message: impl Display) {
        let message = message.to_string();
        if self.doubts.len() <= MOST_REMARKS && !self.doubts.contains(&message) {
            self.doubts.push(message.clone());
        }
        self.warnings.add(message);
    }

    /// Adds a line to the summary. That of an experiment says how many runs gave it.
    pub fn note(&mut self, line: impl Display) {
        let line = line.to_string();
        if !self.notes.contains(&line) {
            self.notes.push(line);
        }
    }
}

impl fmt::Debug for Run<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run").field("notes", &self.notes).finish_non_exhaustive()
    }
}

/// The warnings so far. A call may build its space many times, with the same doubts.
#[derive(Default)]
pub(super) struct Warnings(Mutex<Vec<String>>);

impl Warnings {
    pub fn add(&self, message: String) {
        let mut given = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if given.len() > MOST_REMARKS || given.contains(&message) {
            return;
        }
        warn(if given.len() < MOST_REMARKS { &message } else { "there are more warnings, which are left out" });
        given.push(message);
    }
}

/// The notes of an experiment's runs, each with the number of runs that gave it.
#[derive(Default)]
pub(super) struct NoteCounts {
    pub counts: Vec<(String, u64)>,
    pub is_cut: bool,
}

impl NoteCounts {
    pub fn add(&mut self, notes: Vec<String>) {
        for note in notes {
            match self.counts.iter().position(|(known, _)| *known == note) {
                Some(index) => self.counts[index].1 += 1,
                None if self.counts.len() < MOST_REMARKS => self.counts.push((note, 1)),
                None => self.is_cut = true,
            }
        }
    }

    pub fn lines(self, runs: u64) -> Vec<String> {
        let line = |(note, count)| if count == runs { note } else { format!("in {count} of {runs} runs: {note}") };
        let rest = self.is_cut.then(|| "there are more notes, which are left out".to_owned());
        self.counts.into_iter().map(line).chain(rest).collect()
    }
}
