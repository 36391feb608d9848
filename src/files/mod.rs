//! Rasters and tables, read and written.
//!
#![doc = include_str!("../../docs/files.md")]

mod ascii;
mod checkpoint;
mod crs;
mod csv;
mod decode;
mod encoding;
pub(crate) mod error;
mod feed;
mod format;
mod geokeys;
mod georeference;
mod geotiff;
mod limits;
mod memory;
mod npy;
pub(crate) mod output;
mod png;
mod projection;
mod raster;
mod rle;
mod samples;
mod shape;
mod sidecar;
mod source;
#[cfg(feature = "runner")]
mod stream;
pub(crate) mod text;
mod token;
mod transform;
mod value;
mod wkt;

pub use checkpoint::{Checkpoint, Migration};
pub use csv::{Row, Table};
pub use error::FileError;
pub use georeference::Georeference;
pub use raster::Raster;
pub use value::{SampleType, Value};

pub(crate) use error::{fault, quoted};
pub(crate) use memory::afford;
#[cfg(feature = "runner")]
pub(crate) use {
    decode::Description,
    feed::Feed,
    output::{OutputFile, unwritable},
    stream::{Cursor, RasterFile},
    text::read_text,
};
