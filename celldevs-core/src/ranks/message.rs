//! Values as messages between ranks.

use crate::wire::Wire;

/// The bytes of a message.
pub fn encode(value: &impl Wire) -> Vec<u8> {
    let mut bytes = Vec::new();
    value.put(&mut bytes);
    bytes
}

/// Takes the next value from a message.
///
/// # Panics
/// If another program wrote it.
pub fn decode<T: Wire>(bytes: &mut &[u8]) -> T {
    T::get(bytes).expect("all ranks must run the same build of the program")
}
