//! `--stats`: the runner's table of statistics, with columns for each port of each space.

use super::{Recorder, frames};
use crate::diagnostic::{Diagnostic, Result};
use crate::{Output, Simulation};
use celldevs::Time;
use celldevs::frontend::add_statistics;
use celldevs::runner::StatisticsFile;
use std::path::Path;

pub(super) struct Statistics {
    file: StatisticsFile,
    every: Option<Time>,
}

impl Statistics {
    pub fn new(simulation: &Simulation, path: &Path, every: Option<Time>) -> Result<Self> {
        if simulation.spaces().next().is_none() {
            return Err(Diagnostic::new(format_args!("{} has no cell space for --stats", simulation.text.name())));
        }
        Ok(Self { file: StatisticsFile::create(path).map_err(Diagnostic::new)?, every })
    }

    /// A tuple counts as its first number.
    fn add_rows(&mut self, simulation: &Simulation, times: impl IntoIterator<Item = Time>) -> Result<()> {
        let mut cells = 0;
        let mut fields = Vec::new();
        for (_, block) in simulation.blocks() {
            cells += block.definition.lattice.cells;
            for (port, name) in block.definition.ports.iter().enumerate() {
                let numbers = block.values(port).map(|value| value.as_f64());
                fields.push((format!("{}.{name}", block.definition.name), block.definition.lattice.cells, numbers));
            }
        }
        add_statistics(&mut self.file, times, cells, fields).map_err(Diagnostic::new)
    }
}

impl Recorder for Statistics {
    fn record(&mut self, simulation: &Simulation, _: &[Output], next: Time) -> Result<()> {
        let now = simulation.time();
        match self.every {
            _ if !next.is_finite() => self.add_rows(simulation, [now]),
            Some(every) if !frames(every, now, next).is_empty() => {
                self.add_rows(simulation, frames(every, now, next).map(|frame| every * frame))
            }
            None if simulation.blocks().any(|(_, block)| block.journal.time == now) => self.add_rows(simulation, [now]),
            _ => Ok(()),
        }
    }

    fn finish(self: Box<Self>, _: &Simulation) -> Result<()> {
        self.file.finish().map_err(Diagnostic::new)
    }
}
