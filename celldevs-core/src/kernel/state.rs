//! What an atomic model writes its state to for a checkpoint, and reads it from. The encodings never change.

use super::codec::Codecs;
use super::port::Message;
use super::portable::{Portable, check_tag, put_tag};
use crate::error::Error;
use crate::random::mix_text;
use crate::time::Time;
use crate::wire::{Bytes, Wire};
use std::any::{Any, type_name};
use std::fmt;

/// What one kind of checkpoint offers the models that it holds.
#[derive(Clone, Copy)]
pub(crate) struct Encodings<'a> {
    pub messages: &'a Codecs,
    /// For cell spaces, which the kernel does not know.
    pub spaces: &'a dyn Any,
}

/// Takes the values of [`Atomic::save_state`](super::Atomic::save_state), one after another.
pub struct StateWriter<'a> {
    pub(crate) bytes: Vec<u8>,
    pub(crate) encodings: Encodings<'a>,
}

impl StateWriter<'_> {
    /// Adds a value. For a list, add its length and then its items.
    pub fn put<T: Portable>(&mut self, value: &T) {
        value.save(&mut self.bytes);
    }

    /// Adds bytes in an encoding of your own.
    pub fn put_bytes(&mut self, bytes: &[u8]) {
        put_tag(mix_text(0, "bytes"), &mut self.bytes);
        bytes.len().put(&mut self.bytes);
        self.bytes.extend_from_slice(bytes);
    }

    pub(crate) fn put_wire(&mut self, value: &impl Wire) {
        value.put(&mut self.bytes);
    }

    /// Fails for a type that is not registered even if there is no message, so that the mistake shows at once.
    pub(crate) fn encode_all<'m, T: Message>(
        &self,
        messages: impl IntoIterator<Item = &'m T>,
    ) -> Result<Vec<Bytes>, Error> {
        let codec = self.encodings.messages.for_jobs::<T>()?;
        Ok(messages.into_iter().map(|message| codec.bytes_of(message)).collect())
    }
}

/// Gives [`Atomic::restore_state`](super::Atomic::restore_state) the saved values, in the order in which they were put.
pub struct StateReader<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) encodings: Encodings<'a>,
    /// The time at which the run was saved.
    pub(crate) time: Time,
    pub(crate) last_transition: Time,
}

impl<'a> StateReader<'a> {
    /// Takes the next value.
    ///
    /// # Errors
    /// If there is none, or it has another type. A struct or an enum may have been renamed, but not changed.
    pub fn get<T: Portable>(&mut self) -> Result<T, Error> {
        T::load(&mut self.bytes)
            .ok_or_else(|| unfit_because(format_args!("the next value is no `{}`", type_name::<T>())))
    }

    /// Takes what [`StateWriter::put_bytes`] added.
    ///
    /// # Errors
    /// If something else comes next, or nothing.
    pub fn get_bytes(&mut self) -> Result<&'a [u8], Error> {
        let mut read = || {
            check_tag(mix_text(0, "bytes"), &mut self.bytes)?;
            let len = usize::get(&mut self.bytes).ok()?;
            self.bytes.split_off(..len)
        };
        read().ok_or_else(|| unfit_because("the next value is not from `put_bytes`"))
    }

    pub(crate) fn get_wire<T: Wire>(&mut self) -> Result<T, Error> {
        T::get(&mut self.bytes).map_err(|_| unfit())
    }

    pub(crate) fn decode_all<T: Message>(&self, messages: &[Bytes]) -> Result<Vec<T>, Error> {
        let codec = self.encodings.messages.for_jobs::<T>()?;
        let decode = |message: &Bytes| Some(*codec.decode(&message.0, None)?.downcast().ok()?);
        let decoded: Option<Vec<T>> = messages.iter().map(decode).collect();
        decoded.ok_or_else(|| unfit_because(format_args!("a job is no `{}`", type_name::<T>())))
    }
}

pub(crate) fn unfit() -> Error {
    Error::invalid("its saved state does not fit it")
}

pub(crate) fn unfit_because(cause: impl fmt::Display) -> Error {
    Error::invalid(format!("{}: {cause}", unfit()))
}

impl fmt::Debug for StateWriter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StateWriter").finish_non_exhaustive()
    }
}

impl fmt::Debug for StateReader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StateReader").finish_non_exhaustive()
    }
}
