//! `--changes`: a row for each cell and port at time 0, and then one whenever an instant leaves it changed.

use super::Recorder;
use crate::command::sink::Sink;
use crate::diagnostic::Result;
use crate::space::Block;
use crate::{Output, Simulation, Value, clock, position};
use celldevs::Time;

pub(super) struct Changes<'a> {
    sink: Sink<'a>,
    /// For each space, the last value written for each cell and port.
    written: Vec<Vec<Option<Value>>>,
}

impl<'a> Changes<'a> {
    pub fn new(mut sink: Sink<'a>) -> Result<Self> {
        sink.line(format_args!("time_ms,model,cell,port,value"))?;
        Ok(Self { sink, written: Vec::new() })
    }

    /// Counts the values of a resumed run as written.
    pub fn continuing(mut self, simulation: &Simulation) -> Self {
        for (_, block) in simulation.blocks() {
            let ports = block.definition.ports.len();
            let places = 0..block.definition.lattice.cells * ports;
            self.written.push(places.map(|place| Some(block.value(place % ports, place / ports))).collect());
        }
        self
    }

    fn add(&mut self, index: usize, block: &Block) -> Result<()> {
        let Block { journal, definition, .. } = block;
        let lattice = &definition.lattice;
        let written = &mut self.written[index];
        let time = clock::as_ms(journal.time);
        let name = field(&definition.name);
        let ports: Vec<_> = definition.ports.iter().map(|port| field(port)).collect();
        written.resize(lattice.cells * ports.len(), None);
        let mut published: Vec<_> = journal.publications.iter().map(|&(cell, port, _)| (cell, port)).collect();
        published.sort_unstable_by_key(|&(cell, port)| (cell, &definition.ports[port]));
        for (cell, port) in published {
            let value = block.value(port, cell);
            let last = &mut written[cell * ports.len() + port];
            if !last.as_ref().is_some_and(|last| is_same(last, &value)) {
                let cell = position::join(&lattice.position(cell), ":");
                self.sink.line(format_args!("{time},{name},{cell},{},{}", ports[port], last.insert(value)))?;
            }
        }
        Ok(())
    }
}

impl Recorder for Changes<'_> {
    fn record(&mut self, simulation: &Simulation, _: &[Output], _: Time) -> Result<()> {
        self.written.resize(simulation.blocks().count(), Vec::new());
        let mut active =
            simulation.blocks().enumerate().filter(|(_, (_, block))| block.journal.time == simulation.time());
        active.try_for_each(|(index, (_, block))| self.add(index, block))
    }

    fn finish(self: Box<Self>, _: &Simulation) -> Result<()> {
        self.sink.commit()
    }
}

fn is_same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Tuple(a), Value::Tuple(b)) => a.iter().map(|&x| Value::from(x)).eq(b.iter().map(|&x| Value::from(x))),
        _ => a == b,
    }
}

/// A name stays one field, and no spreadsheet takes it for a formula, even one that splits it at another separator.
fn field(name: &str) -> String {
    const BREAKS: [char; 4] = [',', ';', '\t', '\n'];
    let guard = |part: &str| {
        let is_formula = part.trim_start_matches(['"', ' ']).starts_with(['=', '+', '-', '@']);
        format!("{}{part}", if is_formula { "'" } else { "" })
    };
    let name: String = name.split_inclusive(BREAKS).map(guard).collect();
    if name.contains(BREAKS) || name.contains('"') { format!("\"{}\"", name.replace('"', "\"\"")) } else { name }
}
