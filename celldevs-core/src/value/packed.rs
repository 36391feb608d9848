//! Values as the bytes of their scalars, with no padding and no tags. Only the same build can read them.

use super::CellValue;
use super::leaf::{Leaf, ScalarSink, ScalarSource};

struct Bytes<'a, B>(&'a mut B);

impl ScalarSink for Bytes<'_, Vec<u8>> {
    #[inline(always)]
    fn add<T: Leaf>(&mut self, value: T) {
        self.0.extend_from_slice(value.to_bytes().as_ref());
    }
}

impl ScalarSource for Bytes<'_, &[u8]> {
    #[inline(always)]
    fn scalar<T: Leaf>(&mut self) -> Option<T> {
        let mut bytes = T::Bytes::default();
        bytes.as_mut().copy_from_slice(self.0.split_off(..size_of::<T::Bytes>())?);
        Some(T::from_bytes(bytes))
    }
}

/// Appends `value`, in as many bytes as any other of its type.
#[inline]
pub fn pack<T: CellValue>(value: &T, bytes: &mut Vec<u8>) {
    value.to_scalars(&mut Bytes(bytes));
}

/// Takes the next value from `bytes`.
///
/// # Panics
/// If [`pack`] did not write one there.
#[inline]
pub fn unpack<T: CellValue>(bytes: &mut &[u8]) -> T {
    T::from_scalars(&mut Bytes(bytes)).expect("all ranks must run the same build of the program")
}
