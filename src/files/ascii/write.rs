//! Writes a grid, and the `.prj` file beside it.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use crate::files::error::{FileError, Result, fault, io_fault};
use crate::files::feed::Feed;
use crate::files::georeference::Georeference;
use crate::files::output::{OutputFile, unwritable};
use crate::files::shape::rows_and_columns;
use crate::files::value::Value;

pub(in crate::files) fn write(feed: &Feed<'_>, path: &Path) -> Result<()> {
    let replaces_a_grid = path.is_file();
    let mut grid = OutputFile::create(path)?;
    let marker = no_data_marker(feed)?;
    write_header(feed, marker, &mut grid).map_err(io_fault)?;
    write_values(feed, marker, &mut grid)?;
    grid.flush().map_err(io_fault)?;

    let prj_path = path.with_extension("prj");
    match feed.georeference.and_then(|place| place.projection.as_ref()?.to_prj()) {
        Some(text) => {
            let mut prj = OutputFile::create(&prj_path)?;
            prj.write_all(text.as_bytes()).and_then(|()| prj.flush()).map_err(|e| unwritable(&prj_path, e))?;
            grid.commit()?;
            prj.commit()
        }
        // The old grid's projection would be taken for that of the new one.
        None if replaces_a_grid && prj_path.is_file() => {
            grid.commit()?;
            fs::remove_file(&prj_path).map_err(|error| {
                FileError::new(&prj_path, format_args!("belongs to the old grid, and cannot be removed: {error}"))
            })
        }
        None => grid.commit(),
    }
}

fn write_header(feed: &Feed<'_>, marker: i128, out: &mut impl Write) -> io::Result<()> {
    let (rows, columns) = rows_and_columns(feed.shape);
    let unplaced = Georeference::new(0.0, rows as f64, [1.0; 2]);
    let place = &squared(feed.georeference.unwrap_or(&unplaced), feed.shape);
    writeln!(out, "ncols {columns}\nnrows {rows}\nxllcorner {}\nyllcorner {}", place.left(), bottom(place, rows))?;
    if place.cell_width() == place.cell_height() {
        writeln!(out, "cellsize {}", place.cell_width())?;
    } else {
        writeln!(out, "dx {}\ndy {}", place.cell_width(), place.cell_height())?;
    }
    writeln!(out, "NODATA_value {marker}")
}

fn write_values(feed: &Feed<'_>, marker: i128, out: &mut impl Write) -> Result<()> {
    let (_, columns) = rows_and_columns(feed.shape);
    feed.each(|index, value| {
        let end = if (index + 1) % columns == 0 { '\n' } else { ' ' };
        let value = if value.as_f64().is_some_and(f64::is_finite) { value } else { Value::Integer(marker) };
        write!(out, "{value}{end}").map_err(io_fault)
    })
}

/// Makes cells square if only rounding keeps them from it, since few programs read `dx` and `dy`.
fn squared(place: &Georeference, shape: &[usize]) -> Georeference {
    let (width, height) = (place.cell_width(), place.cell_height());
    let sides = width.min(height)..=width.max(height);
    let middle = width.midpoint(height);
    let mut rounded = (0..17).filter_map(|digits| format!("{middle:.digits$e}").parse::<f64>().ok());
    let side = rounded.find(|side| sides.contains(side)).unwrap_or(width);
    let square = Georeference::new(place.left(), place.top(), [side; 2]);
    let is_rounding = (width / height - 1.0).abs() < 1e-6 && square.has_same_extent(place, shape);
    if is_rounding { square } else { place.clone() }
}

/// The shortest bottom edge that leads back to the same top, so that a header passes through without rounding noise.
fn bottom(place: &Georeference, rows: usize) -> f64 {
    let height = rows as f64 * place.cell_height();
    let bottom = place.top() - height;
    let mut rounded = (0..17).filter_map(|digits| format!("{bottom:.digits$e}").parse::<f64>().ok());
    rounded.find(|bottom| bottom + height == place.top()).unwrap_or(bottom)
}

/// A number that no cell equals, even for a reader that rounds both to `f32`.
fn no_data_marker(feed: &Feed<'_>) -> Result<i128> {
    // The whole numbers from here to -9999 are exact in an `f32`.
    const LOWEST: i128 = -(1 << 24);
    let rounded = |value: Value<'_>| Value::Float((value.as_f64()? as f32).into()).as_i128();
    let (marker, _) = feed.unused_integer(&[-9999, -99_999, -999_999, -9_999_999, LOWEST], LOWEST..=-9999, rounded)?;
    marker.ok_or_else(|| fault("the values leave no number free to stand for no-data; write a .tif"))
}
