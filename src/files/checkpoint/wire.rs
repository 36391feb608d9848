//! How a checkpoint spells its parts. A later format version may add to this, but never changes it.

use crate::files::error::{FileError, fault, io_fault};
use crate::files::geokeys::Key;
use crate::files::georeference::Georeference;
use crate::files::projection::Projection;
use celldevs_core::untyped::SavedCell;
use celldevs_core::wire::{Wire, byte, nonsense, wire};
use std::io::{self, BufRead};

/// Words what went wrong in reading values.
pub(super) fn misread(error: io::Error) -> FileError {
    match error.kind() {
        io::ErrorKind::InvalidData => fault("its contents are not those of a checkpoint"),
        io::ErrorKind::OutOfMemory => fault("there is not enough memory to read it"),
        _ => io_fault(error),
    }
}

wire!(as Georeference: (f64, f64, f64, f64, Option<Projection>),
    |x| (x.left(), x.top(), x.cell_width(), x.cell_height(), x.projection.clone()),
    |(left, top, width, height, projection)| {
        let mut map = Georeference::new(left, top, [height, width]);
        map.projection = projection;
        Some(map)
    }
);
wire!(enum Key { 0 Shorts(x) 1 Doubles(x) 2 Text(x) });
wire!(enum Projection { 0 Keys(x) 1 Prj(x) });

/// A cell starts with a byte of these, and goes on with the parts that they name. A masked one has none.
const PRESENT: u8 = 1;
const OWN: u8 = 2;
const QUEUE: u8 = 4;
const WAKE_UP: u8 = 8;
const LAST_RUN: u8 = 16;
/// Since version 2. It names no part.
const SETTLED: u8 = 32;

pub(super) fn put_cell(cell: Option<&SavedCell>, out: &mut Vec<u8>) {
    let Some(SavedCell { published, own, queue, wake_up, last_run, is_settled }) = cell else { return out.push(0) };
    let parts = [
        (OWN, !own.is_empty()),
        (QUEUE, !queue.is_empty()),
        (WAKE_UP, wake_up.is_some()),
        (LAST_RUN, last_run.is_some()),
        (SETTLED, *is_settled),
    ];
    out.push(parts.iter().filter(|part| part.1).fold(PRESENT, |all, part| all | part.0));
    published.iter().chain(own).for_each(|scalar| scalar.put(out));
    if !queue.is_empty() {
        queue.put(out);
    }
    wake_up.iter().chain(last_run).for_each(|time| time.put(out));
}

/// Says whether the cell is there. A state is `width` scalars.
pub(super) fn get_cell(input: &mut impl BufRead, width: usize, cell: &mut SavedCell) -> io::Result<bool> {
    let parts = byte(input)?;
    if parts & PRESENT == 0 || parts >= 2 * SETTLED {
        return if parts == 0 { Ok(false) } else { Err(nonsense()) };
    }
    for (state, part) in [(&mut cell.published, PRESENT), (&mut cell.own, OWN)] {
        state.clear();
        for _ in 0..if parts & part == 0 { 0 } else { width } {
            state.push(Wire::get(input)?);
        }
    }
    cell.queue = if parts & QUEUE == 0 { Vec::new() } else { Wire::get(input)? };
    cell.wake_up = (parts & WAKE_UP != 0).then(|| Wire::get(input)).transpose()?;
    cell.last_run = (parts & LAST_RUN != 0).then(|| Wire::get(input)).transpose()?;
    cell.is_settled = parts & SETTLED != 0;
    Ok(true)
}
