//! ESRI and GRASS ASCII grids.

mod entries;
mod grass;
mod header;
mod read;
mod write;

pub(super) use read::{has_header, open};
pub(super) use write::write;
