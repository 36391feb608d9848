//! Orders and replies as bytes. Cells themselves travel [packed](crate::value::pack), which is faster.

use crate::value::{CellValue, pack, unpack};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Appends `value` to a message.
pub(super) fn encode(value: &impl Serialize, message: Vec<u8>) -> Vec<u8> {
    postcard::to_extend(value, message).expect("memory takes any value")
}

/// Takes the next value from a message.
pub(super) fn decode<T: DeserializeOwned>(message: &mut &[u8]) -> T {
    let (value, rest) = postcard::take_from_bytes(message).expect("all ranks must run the same build of the program");
    *message = rest;
    value
}

/// Any of the user's values, or a time.
#[derive(Clone, Copy)]
pub(super) struct Packed<T>(pub T);

impl<T: CellValue> Serialize for Packed<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut bytes = Vec::new();
        pack(&self.0, &mut bytes);
        serializer.serialize_bytes(&bytes)
    }
}

impl<'de, T: CellValue> Deserialize<'de> for Packed<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        <&[u8]>::deserialize(deserializer).map(|mut bytes| Self(unpack(&mut bytes)))
    }
}

/// For `#[serde(with)]`: a public type that has an encoding already, and is not to promise another.
pub(super) mod wired {
    use crate::wire::Wire;
    use serde::{Deserialize, Deserializer, Serializer, de};

    pub fn serialize<S: Serializer>(value: &impl Wire, serializer: S) -> Result<S::Ok, S::Error> {
        let mut bytes = Vec::new();
        value.put(&mut bytes);
        serializer.serialize_bytes(&bytes)
    }

    pub fn deserialize<'de, D: Deserializer<'de>, T: Wire>(deserializer: D) -> Result<T, D::Error> {
        T::get(&mut <&[u8]>::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}
