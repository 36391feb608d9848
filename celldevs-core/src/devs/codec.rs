//! Turns messages into bytes and back, for other ranks and for checkpoints.

use super::atomics::Report;
use crate::kernel::port::{Declared, Message};
use crate::kernel::routes::boxed;
use crate::lattice::Region;
use crate::ranks;
use crate::space::{CellInput, CellOutput};
use crate::value::{CellValue, pack, unpack};
use crate::wire::Wire;
use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::sync::Arc;

/// A message that the library can send to another rank as it is.
///
/// Every [`CellValue`] is one, and so are `String`, [`Report`], and a [`CellInput`] or [`CellOutput`] of one. It
/// cannot be implemented by hand: for another type, use [`Placement::message_with`](super::Placement::message_with).
#[diagnostic::on_unimplemented(
    message = "the library cannot turn `{Self}` into bytes",
    note = "put `#[derive(Clone, Copy, CellValue)]` on it, or register it with `Placement::message_with`"
)]
pub trait Portable: Message + Encoding {}

impl<T: Message + Encoding> Portable for T {}

/// Only the same build can read these bytes. No user can name the trait, so they are ours to change.
pub trait Encoding: Sized {
    fn encode(&self, bytes: &mut Vec<u8>);
    fn decode(bytes: &mut &[u8]) -> Self;
}

impl<T: CellValue> Encoding for T {
    fn encode(&self, bytes: &mut Vec<u8>) {
        pack(self, bytes);
    }

    fn decode(bytes: &mut &[u8]) -> Self {
        unpack(bytes)
    }
}

impl Encoding for String {
    fn encode(&self, bytes: &mut Vec<u8>) {
        self.put(bytes);
    }

    fn decode(bytes: &mut &[u8]) -> Self {
        ranks::decode(bytes)
    }
}

macro_rules! by_fields {
    ($name:ident $(<$($param:ident),*>)? { $($field:ident)* }) => {
        impl$(<$($param: Encoding),*>)? Encoding for $name$(<$($param),*>)? {
            fn encode(&self, bytes: &mut Vec<u8>) {
                $(self.$field.encode(bytes);)*
            }

            fn decode(bytes: &mut &[u8]) -> Self {
                Self { $($field: Encoding::decode(bytes)),* }
            }
        }
    };
}

by_fields!(Region<P> { start end });
by_fields!(CellInput<P, T> { to value });
by_fields!(CellOutput<P, T> { from value });
by_fields!(Report { arrived solved throughput turnaround load });

/// The encoding of one type of message.
pub(super) trait Codec: Send + Sync {
    fn encode(&self, message: &dyn Any, bytes: &mut Vec<u8>);
    fn decode(&self, bytes: &[u8], used: Option<Box<dyn Any + Send>>) -> Option<Box<dyn Any + Send>>;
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

    pub(super) fn of(&self, port: &Declared) -> Option<&Arc<dyn Codec>> {
        self.0.get(&(port.new_bag)().message_type().0)
    }
}
