//! Says how to convert a file whose format is not read.

use std::path::Path;

use super::error::{FileError, fault};

/// `unknown` says that the extension is.
pub(super) fn refusal(path: &Path, extension: &str, unknown: FileError) -> FileError {
    match extension {
        "nc" | "nc4" | "cdf" => fault("NetCDF is not read").and(conversion(path)).and(format_args!(
            "if it has several variables, name one in place of the file, as in `NETCDF:{}:VARIABLE`",
            argument(path)
        )),
        "gz" | "zip" | "bz2" | "xz" | "7z" => fault("a packed file is not read; unpack it first"),
        "shp" | "geojson" | "kml" => fault("this holds shapes, not cells; make a raster of it with `gdal_rasterize`"),
        _ => unknown
            .and(".txt, .dem, .grd, .xyz, .lcp, .cells, .lif and .mc are read too")
            .and(format_args!("if GDAL reads it, {}", conversion(path))),
    }
}

/// Advice, with a command that replaces no file.
pub(super) fn conversion(path: &Path) -> String {
    let tiff = Some(path.with_extension("tif")).filter(|tiff| !tiff.exists());
    let tiff = tiff.unwrap_or_else(|| path.with_added_extension("tif"));
    format!("convert it with `gdal_translate {} {}`", argument(path), argument(&tiff))
}

/// The same for a file of shapes.
pub(crate) fn conversion_to_geojson(path: &Path) -> String {
    let target = Some(path.with_extension("geojson")).filter(|target| !target.exists());
    let target = target.unwrap_or_else(|| path.with_added_extension("geojson"));
    format!("if GDAL reads it, convert it with `ogr2ogr {} {}`", argument(&target), argument(path))
}

/// As a shell takes it.
fn argument(path: &Path) -> String {
    let text = path.display().to_string();
    let is_plain = text.chars().all(|c| c.is_alphanumeric() || "._-/:\\".contains(c));
    if is_plain { text } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
