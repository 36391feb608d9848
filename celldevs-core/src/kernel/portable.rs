//! The values that the library can turn into bytes by itself.

use super::port::Message;
use crate::random::mix_text;
use crate::ranks;
use crate::value::{CellValue, Kind, Member, Scalar, flattened, pack, unpack};
use crate::wire::Wire;

/// A value that the library can send to another rank, or keep in a checkpoint, as it is.
///
/// Every [`CellValue`] is one, and so are `String`, [`Report`](crate::devs::Report), and a
/// [`CellInput`](crate::CellInput) or [`CellOutput`](crate::CellOutput) of one. It cannot be implemented by hand: for
/// another type of message, use [`Placement::message_with`](crate::devs::Placement::message_with).
#[diagnostic::on_unimplemented(
    message = "the library cannot turn `{Self}` into bytes",
    note = "put `#[derive(Clone, Copy, CellValue)]` on it, or give its bytes with `message_with` or `put_bytes`"
)]
pub trait Portable: Message + Encoding {}

impl<T: Message + Encoding> Portable for T {}

/// No user can name this trait.
pub trait Encoding: Sized {
    /// For another rank. Only the same build can read these bytes, so they are ours to change.
    fn encode(&self, bytes: &mut Vec<u8>);
    fn decode(bytes: &mut &[u8]) -> Self;

    /// For a checkpoint. These bytes tell the type too, and never change.
    fn save(&self, bytes: &mut Vec<u8>);
    /// `None` if something else was saved.
    fn load(bytes: &mut &[u8]) -> Option<Self>;
}

impl<T: CellValue> Encoding for T {
    fn encode(&self, bytes: &mut Vec<u8>) {
        pack(self, bytes);
    }

    fn decode(bytes: &mut &[u8]) -> Self {
        unpack(bytes)
    }

    fn save(&self, bytes: &mut Vec<u8>) {
        put_tag(digest(0, &T::KIND), bytes);
        for scalar in flattened(self) {
            scalar.put(bytes);
        }
    }

    fn load(bytes: &mut &[u8]) -> Option<Self> {
        check_tag(digest(0, &T::KIND), bytes)?;
        let scalars: Option<Vec<Scalar>> = (0..T::KIND.width()).map(|_| Scalar::get(bytes).ok()).collect();
        T::from_scalars(&mut scalars?.iter())
    }
}

impl Encoding for String {
    fn encode(&self, bytes: &mut Vec<u8>) {
        self.put(bytes);
    }

    fn decode(bytes: &mut &[u8]) -> Self {
        ranks::decode(bytes)
    }

    fn save(&self, bytes: &mut Vec<u8>) {
        put_tag(mix_text(0, "String"), bytes);
        self.put(bytes);
    }

    fn load(bytes: &mut &[u8]) -> Option<Self> {
        check_tag(mix_text(0, "String"), bytes)?;
        Self::get(bytes).ok()
    }
}

/// Makes a struct of portable fields portable.
macro_rules! by_fields {
    ($name:ident $(<$($param:ident),*>)? { $($field:ident)* }) => {
        impl$(<$($param: Encoding),*>)? Encoding for $name$(<$($param),*>)? {
            fn encode(&self, bytes: &mut Vec<u8>) {
                $(self.$field.encode(bytes);)*
            }

            fn decode(bytes: &mut &[u8]) -> Self {
                Self { $($field: Encoding::decode(bytes)),* }
            }

            fn save(&self, bytes: &mut Vec<u8>) {
                $(self.$field.save(bytes);)*
            }

            fn load(bytes: &mut &[u8]) -> Option<Self> {
                Some(Self { $($field: Encoding::load(bytes)?),* })
            }
        }
    };
}
pub(crate) use by_fields;

/// A saved value starts with four bytes of its type's digest.
pub(super) fn put_tag(digest: u64, bytes: &mut Vec<u8>) {
    bytes.extend_from_slice(&digest.to_le_bytes()[..4]);
}

pub(super) fn check_tag(digest: u64, bytes: &mut &[u8]) -> Option<()> {
    *bytes = bytes.strip_prefix(&digest.to_le_bytes()[..4])?;
    Some(())
}

/// The names of types are left out, so they may change.
fn digest(start: u64, kind: &Kind) -> u64 {
    match *kind {
        Kind::Bool => mix_text(start, "bool"),
        Kind::Integer { signed, bits } => mix_text(start ^ u64::from(bits), if signed { "i" } else { "u" }),
        Kind::Float(bits) => mix_text(start ^ u64::from(bits), "f"),
        Kind::Time => mix_text(start, "Time"),
        Kind::Array(element, len) => digest(mix_text(start ^ len as u64, "["), element),
        Kind::Struct(_, members) => digest_members(start, members),
        Kind::Enum(_, variants) => variants
            .iter()
            .fold(mix_text(start, "|"), |sum, variant| digest_members(mix_text(sum, variant.name), variant.members)),
    }
}

fn digest_members(start: u64, members: &[Member]) -> u64 {
    let start = mix_text(start ^ members.len() as u64, "{");
    members.iter().fold(start, |sum, member| digest(mix_text(sum, member.name), &member.kind))
}
