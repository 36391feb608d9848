//! The sizes past which a file is refused, before any memory is taken for it.

use super::error::{Result, fault};
use super::shape::shape_text;

pub(super) const MOST_AXES: usize = 32;
pub(super) const MOST_CELLS: u64 = 1 << 32;
/// The most that reading one band may decompress or hold.
pub(super) const MOST_DECODED_BYTES: u64 = 8 << 30;
pub(super) const MOST_TEXT_BYTES: u64 = 4 << 30;
/// The most that a quoted field may hold and still go on to another line.
pub(super) const MOST_QUOTED_BYTES: usize = 16 << 20;
/// Of a table, or of one row of a matrix.
pub(super) const MOST_FIELDS: usize = 1 << 28;
pub(super) const MOST_COLUMNS: usize = 1 << 16;
/// Of a Life pattern in any format but RLE.
pub(super) const MOST_LIVE_CELLS: usize = 1 << 24;
/// The different values in a raster that has names.
pub(super) const MOST_ENTRIES: usize = 1 << 20;
pub(super) const MOST_GEOJSON_MIB: u64 = 1024;
/// Of edges with other edges, beside the few that each has in any map.
pub(super) const MOST_COMPARISONS: usize = 1 << 28;
/// The pairs of polygons that meet and the stretches that they share, beside one for each edge.
pub(super) const MOST_CONTACTS: usize = 1 << 22;

/// The number of cells in `shape`, if it is within the limits.
pub(super) fn cell_count(shape: &[usize]) -> Result<usize> {
    if !(1..=MOST_AXES).contains(&shape.len()) {
        return Err(fault(format_args!("a raster has 1 to {MOST_AXES} axes, but this has {}", shape.len())));
    }
    if shape.contains(&0) {
        return Err(fault(format_args!("a grid of {} has no cells", shape_text(shape))));
    }
    let cells = shape.iter().try_fold(1usize, |cells, &side| cells.checked_mul(side));
    cells
        .filter(|&cells| cells as u64 <= MOST_CELLS)
        .ok_or_else(|| fault(format_args!("a grid of {} is over the limit of {MOST_CELLS} cells", shape_text(shape))))
}

/// The product of `factors`, as a number of bytes, if it is within the limit.
pub(super) fn decoded_size(factors: &[usize]) -> Result<usize> {
    let bytes = factors.iter().try_fold(1usize, |bytes, &factor| bytes.checked_mul(factor));
    bytes.filter(|&bytes| bytes as u64 <= MOST_DECODED_BYTES).ok_or_else(|| {
        fault(format_args!("the values would take more than the limit of {} GiB", MOST_DECODED_BYTES >> 30))
    })
}

/// The index, from 0, of `band`, which counts from 1.
pub(super) fn band_index(band: usize, bands: usize) -> Result<usize> {
    match (band, bands) {
        (0, _) => Err(fault("bands count from 1, so there is no band 0")),
        _ if band <= bands => Ok(band - 1),
        (_, 1) => Err(fault(format_args!("the file has one band, so there is no band {band}"))),
        _ => Err(fault(format_args!("the file has {bands} bands, so there is no band {band}"))),
    }
}
