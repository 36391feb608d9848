//! `-v`: which rule fired at each evaluation of a cell.

use super::Recorder;
use crate::command::sink::Sink;
use crate::diagnostic::Result;
use crate::text::Span;
use crate::{Output, Simulation, clock, position};
use celldevs::Time;
use std::collections::HashMap;

pub(super) struct Trace<'a> {
    sink: Sink<'a>,
    /// The file and the line of each rule so far.
    places: HashMap<Span, String>,
}

impl<'a> Trace<'a> {
    pub fn new(sink: Sink<'a>) -> Self {
        Self { sink, places: HashMap::new() }
    }
}

impl Recorder for Trace<'_> {
    fn record(&mut self, simulation: &Simulation, _: &[Output], _: Time) -> Result<()> {
        let time = clock::long(simulation.time());
        for (_, block) in simulation.blocks().filter(|(_, block)| block.journal.time == simulation.time()) {
            for &(cell, rule, delay) in &block.journal.firings {
                let place = self.places.entry(rule).or_insert_with(|| simulation.text.line(rule));
                let (cell, delay) = (position::spell(&block.definition.lattice.position(cell)), clock::as_ms(delay));
                self.sink.line(format_args!("{time} {}{cell} rule {place} delay {delay}", block.definition.name))?;
            }
        }
        Ok(())
    }

    fn finish(self: Box<Self>, _: &Simulation) -> Result<()> {
        self.sink.commit()
    }
}
