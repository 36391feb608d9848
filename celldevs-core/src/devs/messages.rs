//! The library's own types of message, as bytes.

use super::atomics::Report;
use crate::kernel::codec::Codecs;
use crate::kernel::portable::{Encoding, by_fields};
use crate::lattice::Region;
use crate::space::{CellInput, CellOutput};
use crate::time::Time;

by_fields!(Region<P> { start end });
by_fields!(CellInput<P, T> { to value });
by_fields!(CellOutput<P, T> { from value });
by_fields!(Report { arrived solved throughput turnaround load });

impl Codecs {
    /// The types that a checkpoint knows without being told.
    pub fn of_plain_types() -> Self {
        let mut codecs = Self::default();
        macro_rules! add {
            ($($type:ty)*) => { $(codecs.add_saved::<$type>();)* };
        }
        add!(() bool u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize f32 f64 Time String Report);
        codecs
    }
}
