//! The patterns of Life and its kin, in the formats that Golly reads.

mod listed;
mod macrocell;
mod plain;
mod rle;
mod rule;
mod runs;

pub(super) use macrocell::open as open_macrocell;
pub(super) use plain::{open_cells, open_lif};
pub(super) use rle::{open as open_rle, write};
pub(crate) use rule::Rule;
