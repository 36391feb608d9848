//! Reads timed inputs from a CSV table.

use super::columns::{CELL, Columns};
use super::layout::Layout;
use super::locator::{Locator, Spot};
use super::places;
use crate::files::{FileError, Georeference, Table, afford};
use crate::leaves::{checked, leaves};
use crate::{Error, IntoTime, Time};
use celldevs_core::untyped::{AnySpace, Scalar};
use std::ops::Range;
use std::path::Path;

/// On a graph that stands for a grid, each row of an event's box is an event of its own.
const MOST_ROWS: usize = 10_000_000;
/// About the most memory that an event takes beside its input, from file to engine.
const EVENT_BYTES: usize = 512;

/// Its time, a range on each axis of the space, and its input.
pub(super) type Event<'a> = (Time, Vec<Range<usize>>, &'a [Scalar]);

#[derive(Clone)]
pub(super) struct Events {
    /// Each with a range on every axis of `shape`.
    events: Vec<(Time, Vec<Range<usize>>, Vec<Scalar>)>,
    shape: Vec<usize>,
    /// Those of the space, which has one where a graph stands for a grid.
    dims: usize,
    /// Those of the events that points on the map have placed.
    pub spots: Vec<Spot>,
    pub warnings: Vec<String>,
}

impl Events {
    pub fn read(path: &Path, layout: &Layout, georeference: Option<&Georeference>) -> Result<Self, FileError> {
        let places = &layout.places;
        let parts = leaves(layout.schema.input);
        let default = layout.schema.default_input();
        let table = Table::read_with(path, &mut |_, fields| places.has(fields[0]))?;
        let mut columns = Columns::new(&table, path);
        let times = columns.require(&["time"])?;
        let locator = Locator::new(&mut columns, places, georeference, CELL)?;
        columns.take_leaves(&parts, true)?;
        let event_bytes = EVENT_BYTES + 2 * size_of_val(&default[..]);
        columns.afford(event_bytes)?;
        let (mut events, mut rows, warnings) = (Vec::new(), 0, columns.rest()?.into_iter().collect());
        let mut spots = Vec::new();
        for row in table.rows() {
            let time = row.get(times).as_f64().and_then(|time| time.into_time().ok());
            let time = time.filter(|time| time.is_finite()).ok_or_else(|| {
                columns.error(row, format!("a time is a number from 0 to 1.8e10, not {}", columns.shown(row, times)))
            })?;
            let ranges = locator.ranges(row).map_err(|cause| columns.error(row, cause))?;
            spots.extend(locator.has_points().then(|| locator.spot(row, ranges.clone())));
            let input = checked(&default, &columns.patch(row)?, &parts).map_err(|cause| columns.error(row, cause))?;
            if ranges.len() != layout.shape.len() {
                rows += ranges.iter().rev().skip(1).map(Range::len).product::<usize>();
                if rows > MOST_ROWS {
                    let cause = format!("the events cover over {MOST_ROWS} rows of cells; use a model on a lattice");
                    return Err(columns.error(row, cause));
                }
            }
            events.push((time, ranges, input));
        }
        afford(rows, event_bytes / 4, "rows of cells").map_err(|error| error.in_file(path))?;
        Ok(Self { events, shape: places.shape.clone(), dims: layout.shape.len(), spots, warnings })
    }

    pub fn len(&self) -> usize {
        self.events.len()
    }

    pub fn each(&self) -> impl Iterator<Item = Event<'_>> {
        self.events.iter().flat_map(|(time, ranges, input)| {
            let whole = (ranges.len() == self.dims).then(|| ranges.clone());
            let rows = whole.is_none().then(|| runs(&self.shape, ranges)).into_iter().flatten();
            whole.into_iter().chain(rows.map(|run| vec![run])).map(|to| (*time, to, &input[..]))
        })
    }

    pub fn inject(&self, space: &mut dyn AnySpace) -> Result<(), Error> {
        self.each().try_for_each(|(time, to, input)| space.inject(time, &to, input))
    }
}

/// The rows of a box on a grid, as ranges of cell numbers.
pub(super) fn runs(shape: &[usize], ranges: &[Range<usize>]) -> impl Iterator<Item = Range<usize>> {
    let sides: Vec<_> = ranges.iter().map(Range::len).collect();
    let width = sides[sides.len() - 1];
    (0..sides.iter().product()).step_by(width).map(move |inside| {
        let first: Vec<_> = places::coordinates(&sides, inside).zip(ranges).map(|(x, range)| range.start + x).collect();
        let first = places::number(shape, &first);
        first..first + width
    })
}
