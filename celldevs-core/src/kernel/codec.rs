//! Turns messages into bytes and back, for other ranks and for checkpoints.

use super::port::{Declared, Message};
use super::portable::Portable;
use super::routes::boxed;
use crate::error::Error;
use crate::wire::Bytes;
use std::any::{Any, TypeId, type_name};
use std::collections::HashMap;
use std::fmt::Display;
use std::sync::Arc;

/// The encoding of one type of message.
pub(crate) trait Codec: Send + Sync {
    fn encode(&self, message: &dyn Any, bytes: &mut Vec<u8>);
    fn decode(&self, bytes: &[u8], used: Option<Box<dyn Any + Send>>) -> Option<Box<dyn Any + Send>>;

    fn bytes_of(&self, message: &dyn Any) -> Bytes {
        let mut bytes = Vec::new();
        self.encode(message, &mut bytes);
        Bytes(bytes)
    }
}

struct Functions<E, D> {
    encode: E,
    decode: D,
}

impl<T, E, D> Codec for Functions<E, D>
where
    T: Message,
    E: Fn(&T, &mut Vec<u8>) + Send + Sync,
    D: Fn(&[u8]) -> Option<T> + Send + Sync,
{
    fn encode(&self, message: &dyn Any, bytes: &mut Vec<u8>) {
        (self.encode)(message.downcast_ref().expect("a codec is chosen by its type"), bytes);
    }

    fn decode(&self, bytes: &[u8], used: Option<Box<dyn Any + Send>>) -> Option<Box<dyn Any + Send>> {
        Some(boxed((self.decode)(bytes)?, used))
    }
}

/// The types of message that can be turned into bytes.
#[derive(Clone, Default)]
pub struct Codecs(HashMap<TypeId, Arc<dyn Codec>>);

impl Codecs {
    /// `encode` is given an empty list, and `decode` all that it wrote there.
    pub fn add<T: Message>(
        &mut self,
        encode: impl Fn(&T, &mut Vec<u8>) + Send + Sync + 'static,
        decode: impl Fn(&[u8]) -> Option<T> + Send + Sync + 'static,
    ) {
        self.0.insert(TypeId::of::<T>(), Arc::new(Functions { encode, decode }));
    }

    /// Adds a type in the encoding that checkpoints hold.
    pub fn add_saved<T: Portable>(&mut self) {
        self.add(T::save, |mut bytes| T::load(&mut bytes).filter(|_| bytes.is_empty()));
    }

    pub(super) fn for_jobs<T: Message>(&self) -> Result<&dyn Codec, Error> {
        let codec = self.0.get(&TypeId::of::<T>()).ok_or_else(|| unregistered("it holds jobs", type_name::<T>()))?;
        Ok(&**codec)
    }

    pub(crate) fn of(&self, port: &Declared) -> Option<&Arc<dyn Codec>> {
        self.0.get(&(port.new_bag)().message_type().0)
    }
}

/// For a checkpoint that needs the type `name`.
pub(crate) fn unregistered(need: impl Display, name: &str) -> Error {
    Error::invalid(format!("{need}, so `CoupledCheckpoint::message` must register `{name}`"))
}
