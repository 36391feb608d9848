//! `--timeline`: the phases, inputs and outputs of an atomic model over time.

use crate::Simulation;
use crate::diagnostic::{Diagnostic, Result};
use celldevs::frontend::{OutputFile, unknown};
use celldevs::verify::{TraceEntry, write_trace};
use std::path::PathBuf;

#[derive(Clone)]
pub(super) struct Timeline {
    /// In lower case.
    pub model: String,
    pub path: PathBuf,
}

impl Timeline {
    /// Reads `MODEL=FILE`.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let parts = text.split_once('=').filter(|(model, path)| !model.is_empty() && !path.is_empty());
        let (model, path) = parts.ok_or("expected the name of an atomic model and a file, such as cpu=cpu.svg")?;
        Ok(Self { model: model.to_ascii_lowercase(), path: path.into() })
    }

    /// Refuses, before the run, one that could not be written.
    pub fn check(&self, simulation: &Simulation) -> Result<()> {
        if !simulation.network.timelines.contains_key(&self.model) {
            let atomics = simulation.network.models.iter().filter(|model| !model.is_coupled && model.block.is_none());
            let names = atomics.map(|model| &*model.name).take(100);
            return Err(Diagnostic::new(unknown("atomic models", &self.model, names)));
        }
        OutputFile::check(&self.path).map_err(Diagnostic::new)
    }

    pub fn write(&self, trace: &[TraceEntry]) -> Result<()> {
        write_trace(trace, &self.path).map_err(Diagnostic::new)
    }
}
