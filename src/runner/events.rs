//! Reads timed inputs from a CSV table.

use super::columns::{CELL, Columns};
use super::layout::Layout;
use super::places::{self, Places};
use super::values::split_range;
use crate::files::{FileError, Table, afford, quoted};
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
    pub warnings: Vec<String>,
}

impl Events {
    pub fn read(path: &Path, layout: &Layout) -> Result<Self, FileError> {
        let places = &layout.places;
        let parts = leaves(layout.schema.input);
        let default = layout.schema.default_input();
        let table = Table::read_with(path, &mut |_, fields| places.has(fields[0]))?;
        let mut columns = Columns::new(&table, path);
        let times = columns.require(&["time"])?;
        let require = |name: &String| match name.as_str() {
            "cell" => columns.require(CELL),
            "col" => columns.require(&["col", "column"]),
            name => columns.require(&[name]),
        };
        let axes = places.columns().iter().map(require).collect::<Result<Vec<_>, _>>()?;
        columns.take_leaves(&parts, true)?;
        let event_bytes = EVENT_BYTES + 2 * size_of_val(&default[..]);
        columns.afford(event_bytes)?;
        let (mut events, mut rows, warnings) = (Vec::new(), 0, columns.rest()?.into_iter().collect());
        for row in table.rows() {
            let time = row.get(times).as_f64().and_then(|time| time.into_time().ok());
            let time = time.filter(|time| time.is_finite()).ok_or_else(|| {
                columns.error(row, format!("a time is a number from 0 to 1.8e10, not {}", columns.shown(row, times)))
            })?;
            let ranges = axes.iter().enumerate().map(|(axis, &column)| range(places, axis, row.text(column)));
            let ranges = ranges.collect::<Result<Vec<_>, _>>().map_err(|cause| columns.error(row, cause))?;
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
        Ok(Self { events, shape: places.shape.clone(), dims: layout.shape.len(), warnings })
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

/// Reads a name, a coordinate, a range of coordinates or `*`.
fn range(places: &Places, axis: usize, text: &str) -> Result<Range<usize>, String> {
    let side = places.shape[axis];
    if text == "*" {
        return Ok(0..side);
    }
    if places.is_named() {
        return places.find(text).map(|cell| cell..cell + 1);
    }
    // pandas and spreadsheets write whole numbers as `3.0` or `3,00`.
    let whole = |text: &str| {
        let (digits, decimals) = text.split_once(['.', ',']).unwrap_or((text, ""));
        digits.parse::<usize>().ok().filter(|_| decimals.bytes().all(|digit| digit == b'0'))
    };
    let (start, end, includes_end) = split_range(text).unwrap_or((text, text, true));
    let name = || places.columns().swap_remove(axis);
    match whole(start).zip(whole(end)).map(|(start, end)| start..end.saturating_add(includes_end.into())) {
        None => Err(format!("`{}` is a whole number, a range like `2..5`, or `*`, not {}", name(), quoted(text))),
        Some(range) if range.is_empty() => Err(format!("the range {} is empty", quoted(text))),
        Some(range) if range.end > side => Err(format!("`{}` is {text}, but runs from 0 to {}", name(), side - 1)),
        Some(range) => Ok(range),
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
