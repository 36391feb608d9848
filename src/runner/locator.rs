//! Reads where a row of a table lies: at cells that it names, or at a point on the map.

use super::columns::Columns;
use super::events::runs;
use super::places::Places;
use super::values::split_range;
use crate::files::{FileError, Georeference, Polygons, Row, quoted};
use celldevs_core::untyped::SpaceView;
use std::ops::Range;
use std::path::Path;

const X_Y: [&[&str]; 2] = [&["x"], &["y"]];
const DEGREES: [&[&str]; 2] = [&["longitude", "lon", "long", "lng"], &["latitude", "lat"]];

/// What gives coordinates their meaning.
#[derive(Clone, Copy)]
enum Map<'a> {
    Grid(&'a Georeference),
    Polygons(&'a Polygons),
}

struct Point<'a> {
    map: Map<'a>,
    columns: [usize; 2],
    is_in_degrees: bool,
}

pub(super) struct Locator<'a> {
    places: &'a Places,
    /// The column of each axis that no point gives.
    axes: Vec<usize>,
    point: Option<Point<'a>>,
}

/// A row's place, which must not turn out to be masked. That is known only once the space is built.
#[derive(Clone)]
pub(super) struct Spot {
    ranges: Vec<Range<usize>>,
    line: usize,
    /// As a message names it.
    label: String,
}

impl Spot {
    /// Lets messages say whose it is.
    pub fn of(self, owner: &str) -> Self {
        Self { label: format!("{} of {owner}", self.label), ..self }
    }

    /// `path` is that of its table.
    pub fn check(&self, path: &Path, places: &Places, space: &dyn SpaceView) -> Result<(), FileError> {
        if runs(&places.shape, &self.ranges).flatten().any(|cell| space.has_cell(cell)) {
            return Ok(());
        }
        let cause = format!("{} lies in a cell that is masked or has no data", self.label);
        Err(FileError::new(path, cause).at(format!("line {}", self.line)))
    }
}

impl<'a> Locator<'a> {
    /// Takes its columns. Those that name cells come before a point, and `cell_names` are the spellings of `cell`.
    pub fn new(
        columns: &mut Columns<'_>,
        places: &'a Places,
        georeference: Option<&'a Georeference>,
        cell_names: &[&str],
    ) -> Result<Self, FileError> {
        let axis_names = places.columns();
        let spellings = |name| match name {
            "cell" => cell_names.to_vec(),
            "col" => vec!["col", "column"],
            name => vec![name],
        };
        let mut names = Vec::from_iter(axis_names.iter().map(|name| spellings(name.as_str())));
        // A point stands for the last two axes, or for a polygon.
        let leading = names.len().saturating_sub(2);
        let names_cells = names[leading..].iter().all(|names| columns.has(names));
        let given = [X_Y, DEGREES].into_iter().find(|pair| !names_cells && pair.iter().all(|names| columns.has(names)));
        let mut point = None;
        if let Some(pair) = given {
            let grid = georeference.filter(|_| names.len() > 1).map(Map::Grid);
            let map = places.polygons.as_ref().map(Map::Polygons).or(grid).ok_or_else(|| {
                let ([x, y], own) = (pair.map(|names| names[0]), axis_names[leading..].join("` and `"));
                columns.fault(format!("`{x}` and `{y}` need input files that say where the cells lie; use `{own}`"))
            })?;
            let taken = [columns.require(pair[0])?, columns.require(pair[1])?];
            point = Some(Point { map, columns: taken, is_in_degrees: pair == DEGREES });
            names.truncate(leading);
        }
        let axes = names.iter().map(|names| columns.require(names)).collect::<Result<_, _>>()?;
        Ok(Self { places, axes, point })
    }

    pub fn has_points(&self) -> bool {
        self.point.is_some()
    }

    /// One on each axis of the places.
    pub fn ranges(&self, row: Row<'_>) -> Result<Vec<Range<usize>>, String> {
        let ranges = self.axes.iter().enumerate().map(|(axis, &column)| range(self.places, axis, row.text(column)));
        let mut ranges = ranges.collect::<Result<Vec<_>, _>>()?;
        if let Some(point) = &self.point {
            ranges.extend(point.cell(row, &self.places.shape)?.into_iter().map(|x| x..x + 1));
        }
        Ok(ranges)
    }

    pub fn spot(&self, row: Row<'_>, ranges: Vec<Range<usize>>) -> Spot {
        let label = self.point.as_ref().map_or_else(|| "the place".to_owned(), |point| point.label(row));
        Spot { ranges, line: row.line(), label }
    }
}

impl Point<'_> {
    fn label(&self, row: Row<'_>) -> String {
        let [x, y] = self.columns.map(|column| row.text(column));
        format!("the point ({x}, {y})")
    }

    /// Its row and column, or its polygon.
    fn cell(&self, row: Row<'_>, shape: &[usize]) -> Result<Vec<usize>, String> {
        let number = |column: usize| {
            let number = row.get(column).as_f64().filter(|number| number.is_finite());
            number.ok_or_else(|| format!("a coordinate is a number, not {}", quoted(row.text(column))))
        };
        let given = [number(self.columns[0])?, number(self.columns[1])?];
        let [x, y] = if self.is_in_degrees { self.project(given, row)? } else { given };
        match self.map {
            Map::Grid(place) => place.cell_at(x, y, shape).map(Vec::from).ok_or_else(|| {
                let [left, bottom, right, top] = place.edges(shape);
                let projected = if self.is_in_degrees { format!(", at x = {x} and y = {y},") } else { String::new() };
                let extent = format!("x from {left} to {right} and y from {bottom} to {top}");
                format!("{}{projected} is off the map, which has {extent}", self.label(row))
            }),
            Map::Polygons(polygons) => match polygons.feature_at([x, y]) {
                Some(feature) => Ok(vec![feature]),
                None => Err(format!("{} is off the map: it lies in no polygon", self.label(row))),
            },
        }
    }

    fn project(&self, [longitude, latitude]: [f64; 2], row: Row<'_>) -> Result<[f64; 2], String> {
        if longitude.abs() > 360.0 || latitude.abs() > 90.0 {
            return Err(format!("{} is not a longitude and a latitude in degrees", self.label(row)));
        }
        let point = match self.map {
            Map::Grid(place) => place.project(longitude, latitude),
            Map::Polygons(polygons) => polygons.project(longitude, latitude),
        };
        point.ok_or_else(|| {
            let cause = "the map's coordinate system is not known, or does not reach there; use `x` and `y`";
            format!("{} cannot be placed: {cause}", self.label(row))
        })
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
