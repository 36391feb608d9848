//! All that a simulator needs to go on, as a value that depends on no rank. Checkpoints hold the encodings, which never
//! change.

mod run;
mod simulator;
mod wiring;

pub use run::SavedRun;
pub use simulator::SavedSimulator;
pub(super) use wiring::Wiring;

use crate::error::Error;
use crate::kernel::codec::{Codec, Codecs};
use crate::kernel::port::Declared;
use crate::time::Time;
use crate::wire::{Bytes, wire};
use std::any::Any;

/// A message that waits at a port of the root.
struct SavedMessage {
    time: Time,
    port: String,
    message: Bytes,
}

wire!(struct SavedMessage { time port message });

impl SavedMessage {
    fn new(time: Time, port: &Declared, message: &dyn Any, codecs: &Codecs) -> Result<Self, Error> {
        Ok(Self { time, port: port.name.to_string(), message: codec_of(port, codecs)?.bytes_of(message) })
    }

    /// The number of its port among `ports`, and the message.
    fn read<'a>(
        &self,
        ports: impl Iterator<Item = &'a Declared>,
        codecs: &Codecs,
    ) -> Result<(usize, Box<dyn Any + Send>), Error> {
        let unfit = || Error::invalid(format!("a message at the port `{}` does not fit the model", self.port));
        let (number, port) = ports.enumerate().find(|(_, port)| port.name == self.port).ok_or_else(unfit)?;
        let message = codec_of(port, codecs)?.decode(&self.message.0, None).ok_or_else(unfit)?;
        Ok((number, message))
    }
}

fn codec_of<'a>(port: &Declared, codecs: &'a Codecs) -> Result<&'a dyn Codec, Error> {
    let codec = codecs.of(port).ok_or_else(|| {
        let waiting = format_args!("messages wait at the port `{}`", port.name);
        crate::kernel::codec::unregistered(waiting, (port.new_bag)().message_type().1)
    })?;
    Ok(&**codec)
}

/// Saved messages find their port by its name, so no other may have it.
fn check_name<'a>(port: &Declared, ports: impl Iterator<Item = &'a Declared>) -> Result<(), Error> {
    if ports.filter(|other| other.name == port.name).count() > 1 {
        return Err(Error::invalid(format!("messages wait at the port `{}`, and another has that name", port.name)));
    }
    Ok(())
}

fn impossible_times() -> Error {
    Error::invalid("the saved times cannot be those of a run")
}
