//! The input and output lines of CD++'s log.
//!
//! The log is an index, and a file for each model and cell with the messages that it receives. Components and cells
//! are numbered before the model that holds them. CD++ leaves the files above 100 empty; here only those of cells and
//! atomic models are left out.

use super::Recorder;
use crate::command::sink::{Folder, Sink, is_stream};
use crate::diagnostic::{Diagnostic, Result};
use crate::network::TOP;
use crate::space::{Block, Definition, Patterns};
use crate::value::Padding;
use crate::{Output, Simulation, Value, clock, position};
use celldevs::Time;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const LAST_FILE: usize = 100;

/// A model and perhaps one of its cells; `None` is the root above `[top]`.
type Party = Option<(usize, Option<usize>)>;

pub(super) struct Log<'a> {
    /// By model. Its cells follow it.
    numbers: Vec<usize>,
    /// The index, or the whole log if that goes to a stream.
    main: Sink<'a>,
    /// By the receiver's number.
    files: Option<BTreeMap<usize, Sink<'a>>>,
    /// Who reads each cell, by the number of a model that is a space.
    patterns: BTreeMap<usize, Patterns>,
    has_inputs: bool,
    has_outputs: bool,
    padding: Padding,
    /// That of the instant being written.
    time: String,
}

impl<'a> Log<'a> {
    pub fn new(
        simulation: &Simulation,
        folder: &'a Folder,
        path: &Path,
        types: &str,
        padding: Padding,
    ) -> Result<Self> {
        let (numbers, main) = (number_models(simulation), folder.create(path)?);
        let (has_inputs, has_outputs) = (types.contains('X'), types.contains('Y'));
        let mut log = Self {
            numbers,
            main,
            files: None,
            patterns: BTreeMap::new(),
            has_inputs,
            has_outputs,
            padding,
            time: String::new(),
        };
        if is_stream(path) {
            return Ok(log);
        }
        let (mut parties, mut files) = (vec![None], BTreeMap::new());
        for (model, number) in log.numbers.iter().copied().enumerate() {
            let cells = simulation.block(model).map_or(0, |block| block.definition.lattice.cells);
            let is_kept = number <= LAST_FILE || cells > 0 || simulation.network.models[model].is_coupled;
            parties.extend(is_kept.then_some(Some((model, None))));
            parties.extend((0..cells.min(LAST_FILE.saturating_sub(number))).map(|cell| Some((model, Some(cell)))));
        }
        log.main.line(format_args!("[logfiles]"))?;
        for party in parties {
            let mut file = PathBuf::from(path).into_os_string();
            file.push(format!("{:02}", log.number(party)));
            log.main.line(format_args!("{} : {}", name(party, simulation), file.display()))?;
            files.insert(log.number(party), folder.create(file.as_ref())?);
        }
        Ok(Self { files: Some(files), ..log })
    }

    fn number(&self, party: Party) -> usize {
        party.map_or(0, |(model, cell)| self.numbers[model] + cell.map_or(0, |cell| 1 + cell))
    }

    /// A message between `party` and the model that holds it.
    fn write(
        &mut self,
        is_input: bool,
        party: (usize, Option<usize>),
        port: &str,
        value: &Value,
        simulation: &Simulation,
    ) -> Result<()> {
        let holder = if party.1.is_some() { Some(party.0) } else { simulation.network.models[party.0].parent };
        let holder = holder.map(|model| (model, None));
        let (kind, ends) = if is_input { ('X', [holder, Some(party)]) } else { ('Y', [Some(party), holder]) };
        let [from, to] = ends.map(|end| self.number(end));
        let sink = self.files.as_mut().map_or(Some(&mut self.main), |files| files.get_mut(&to));
        let Some(sink) = sink.filter(|_| if is_input { self.has_inputs } else { self.has_outputs }) else {
            return Ok(());
        };
        let ([sender, receiver], value) = (ends.map(|end| name(end, simulation)), value.padded(self.padding));
        sink.line(format_args!(
            "0 / L / {kind} / {} / {sender}({from:02}) / {port} / {value} / {receiver}({to:02})",
            self.time
        ))
    }

    fn write_publications(&mut self, model: usize, block: &Block, simulation: &Simulation) -> Result<()> {
        let Definition { ports, lattice, .. } = &block.definition;
        let heard_as = |port| if port == 0 { "neighborchange".to_owned() } else { format!("in_{}", ports[port]) };
        let names: Vec<_> = (0..ports.len()).map(|port| (block.definition.link_name(port), heard_as(port))).collect();
        let patterns = match self.patterns.remove(&model) {
            Some(patterns) => patterns,
            None => Patterns::of_whole(lattice).map_err(Diagnostic::new)?,
        };
        for (cell, port, value) in &block.journal.publications {
            self.write(false, (model, Some(*cell)), &names[*port].0, value, simulation)?;
            for reader in patterns.readers(*cell) {
                self.write(true, (model, Some(reader)), &names[*port].1, value, simulation)?;
            }
        }
        self.patterns.insert(model, patterns);
        Ok(())
    }
}

impl Recorder for Log<'_> {
    fn record(&mut self, simulation: &Simulation, _: &[Output], _: Time) -> Result<()> {
        self.time = clock::long(simulation.time());
        for (model, block) in simulation.blocks().filter(|(_, block)| block.journal.time == simulation.time()) {
            self.write_publications(model, block, simulation)?;
        }
        let mut spelt = simulation.time();
        for (time, (path, value)) in &simulation.traffic {
            if std::mem::replace(&mut spelt, *time) != *time {
                self.time = clock::long(*time);
            }
            for node in &simulation.network.routes.paths[*path] {
                let of_cell = simulation.block(node.model).filter(|_| node.cell.is_some() && !node.is_input);
                let is_publication = |Block { definition, .. }: &Block| {
                    (0..definition.ports.len()).any(|port| definition.link_name(port) == node.port)
                };
                if !of_cell.is_some_and(is_publication) {
                    self.write(node.is_input, (node.model, node.cell), &node.port, value, simulation)?;
                }
            }
        }
        Ok(())
    }

    fn finish(self: Box<Self>, _: &Simulation) -> Result<()> {
        self.files.into_iter().flat_map(BTreeMap::into_values).chain([self.main]).try_for_each(Sink::commit)
    }
}

fn name(party: Party, simulation: &Simulation) -> String {
    let Some((model, cell)) = party else { return "ParallelRoot".to_owned() };
    let cell = cell
        .zip(simulation.block(model))
        .map(|(cell, block)| position::spell(&block.definition.lattice.position(cell)));
    format!("{}{}", simulation.network.models[model].name, cell.unwrap_or_default())
}

fn number_models(simulation: &Simulation) -> Vec<usize> {
    let models = &simulation.network.models;
    let (mut numbers, mut open, mut last) = (vec![0; models.len()], vec![TOP], 0);
    for next in 1..=models.len() {
        let parent = models.get(next).and_then(|model| model.parent);
        while let Some(done) = open.pop_if(|model| Some(*model) != parent) {
            numbers[done] = last + 1;
            last += 1 + simulation.block(done).map_or(0, |block| block.definition.lattice.cells);
        }
        open.push(next);
    }
    numbers
}
