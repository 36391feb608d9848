//! GeoTIFF.
//!
//! The `tiff` crate writes the tags, but reading is done here. Its own decoder is made for pictures: it refuses
//! palettes, inverts WhiteIsZero values, fails on some valid LZW tiles, and takes memory on a tag's word.

mod compression;
mod keys;
mod layout;
mod mask;
mod metadata;
mod place;
mod read;
mod tags;
mod write;

pub(super) use mask::{open_alpha, open_inner_mask, open_mask_file};
pub(super) use read::open;
pub(super) use write::write;
#[cfg(feature = "runner")]
pub(super) use write::{Deflater, Heading, USUAL_MARKER, write_strips};
