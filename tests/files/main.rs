//! Rasters and tables, read and written.
#![cfg(feature = "files")]

mod ascii;
mod aux_xml;
mod checkpoint;
mod coupled_checkpoint;
mod csv;
mod damage;
mod declared;
mod gdal;
mod geotiff;
mod heap;
mod limits;
mod migration;
mod models;
mod npy;
mod other_formats;
#[cfg(feature = "runner")]
mod parsers;
mod png;
mod polygons;
mod projections;
mod raster;
mod real_files;
mod rle;
mod streaming;
mod support;
mod writing;
