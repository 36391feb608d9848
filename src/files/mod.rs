//! Rasters, tables and polygons, read and written.
//!
#![doc = include_str!("../../docs/files.md")]

mod ascii;
mod aux_xml;
mod band;
pub(crate) mod checkpoint;
mod columns;
mod conversion;
mod crs;
mod csv;
mod declared;
mod decode;
mod encoding;
pub(crate) mod error;
mod feed;
mod foreign;
mod format;
mod geokeys;
mod georeference;
mod geotiff;
mod joint_no_data;
mod landscape;
mod life;
mod limits;
mod masked;
mod memory;
mod no_data;
mod npy;
mod options;
pub(crate) mod output;
mod png;
pub(crate) mod polygons;
mod projection;
mod raster;
mod samples;
mod shape;
mod sidecar;
mod source;
#[cfg(feature = "runner")]
mod stack;
#[cfg(feature = "runner")]
mod stream;
mod temporary;
pub(crate) mod text;
mod token;
mod transform;
mod value;
mod wkt;
mod xml;

#[cfg(feature = "runner")]
pub(crate) use checkpoint::{Changes, Reading};
pub use checkpoint::{Checkpoint, CoupledCheckpoint, Migration};
pub use csv::{Row, Table};
pub use error::FileError;
pub use georeference::Georeference;
pub use options::ReadOptions;
pub use polygons::{Contiguity, Polygons, Weights};
pub use raster::Raster;
pub use value::{SampleType, Value};

pub(crate) use error::quoted;
pub(crate) use memory::afford;
#[cfg(feature = "runner")]
pub(crate) use {
    conversion::Conversion,
    crs::{Agreement, Doubt},
    feed::Feed,
    foreign::conversion_to_geojson,
    life::Rule,
    output::{OutputFile, partial_name, unwritable},
    sidecar::remove_stale_sidecars,
    stack::Stack,
    stream::{Cursor, RasterFile},
    text::read_text,
    token::is_no_data,
};
