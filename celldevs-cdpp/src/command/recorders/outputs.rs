//! CD++'s `.out` file: the values that leave `[top]`.

use super::Recorder;
use crate::command::sink::Sink;
use crate::diagnostic::Result;
use crate::value::Padding;
use crate::{Output, Simulation, clock};
use celldevs::Time;
use std::io::Write;

pub(super) struct Outputs<'a> {
    pub sink: Sink<'a>,
    pub padding: Padding,
    /// Whether a reader is waiting for each line.
    pub is_live: bool,
}

impl Recorder for Outputs<'_> {
    fn announce(&mut self, outputs: &[Output]) -> Result<()> {
        for Output { time, port, value } in outputs {
            self.sink.line(format_args!("{} {port} {}", clock::long(*time), value.padded(self.padding)))?;
        }
        if self.is_live { self.sink.with(Write::flush) } else { Ok(()) }
    }

    fn record(&mut self, _: &Simulation, _: &[Output], _: Time) -> Result<()> {
        Ok(())
    }

    fn finish(self: Box<Self>, _: &Simulation) -> Result<()> {
        self.sink.commit()
    }
}
