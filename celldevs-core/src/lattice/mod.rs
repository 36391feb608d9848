//! The geometry of a space, with no state in it.

mod graph;
mod neighborhood;
mod position;
mod topology;

pub(crate) use graph::{Adjacency, Link};
pub use neighborhood::{Border, Neighborhood};
pub(crate) use position::{Coords, for_each_in_halo};
pub use position::{MAX_DIMS, Position, Region};
pub use topology::MAX_CELLS;
pub(crate) use topology::{Occupant, Topology};

/// What a neighbouring position holds besides a state: a set of bits. Zero is an ordinary cell or a fixed border.
pub(crate) mod mark {
    /// `neighbors()` skips it.
    pub const ABSENT: u8 = 1;
    /// A flow that is sent to it comes back.
    pub const RETURNS: u8 = 2;
    pub const MASKED: u8 = ABSENT | RETURNS;
    /// In a timed model, what it shows has changed in this round.
    pub const CHANGED: u8 = 128;
}
