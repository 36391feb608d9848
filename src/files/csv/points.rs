//! Lists of points on a regular grid, with a row for each cell: its x, its y and its values.

use std::path::Path;

use super::margins::Rows;
use super::spacing::Spacing;
use crate::files::band::Band;
use crate::files::decode::{Description, Opened};
use crate::files::error::{Result, fault, quoted};
use crate::files::georeference::Georeference;
use crate::files::limits::{band_index, cell_count};
use crate::files::memory::{grow, push};
use crate::files::projection::Projection;
use crate::files::samples::Samples;
use crate::files::shape::shape_text;
use crate::files::sidecar::read_prj;
use crate::files::token;
use crate::files::value::{SampleType, Value};

/// Scattered points fit any grid that is fine enough.
const MOST_CELLS_PER_POINT: usize = 10;
const GRID_HINT: &str = "make a raster of them with `gdal_grid` or `gdal_rasterize`";

#[derive(Clone, Copy, PartialEq)]
enum Axes {
    Map,
    Degrees,
    /// Columns and rows, which count from the top.
    Indices,
}

const NAMES: [(Axes, &[&str], &[&str]); 3] = [
    (
        Axes::Map,
        &["x", "easting", "east", "point_x", "xcoord", "x_coord"],
        &["y", "northing", "north", "point_y", "ycoord", "y_coord"],
    ),
    (Axes::Degrees, &["lon", "long", "lng", "longitude"], &["lat", "latitude"]),
    (Axes::Indices, &["col", "column"], &["row"]),
];

/// The names of columns that only number the points.
const ROW_LABELS: [&str; 5] = ["", "id", "fid", "objectid", "pointid"];

/// What the columns of a list are.
pub(super) struct Columns {
    axes: Axes,
    count: usize,
    x: usize,
    y: usize,
    /// Those that hold values, each with its name.
    bands: Vec<(usize, Option<String>)>,
}

impl Columns {
    /// Also gives the rows of points. `None` unless the first row names two coordinates, which are numbers in the next.
    pub fn in_header(rows: &Rows) -> Result<Option<(Self, Rows)>> {
        let (mut labels, points) = rows.split_first()?;
        if Self::named(&labels).is_none() {
            return Ok(None);
        }
        let (first, _) = points.split_first()?;
        // R's `write.table` has no label above its row numbers.
        if first.len() == labels.len() + 1 {
            labels.insert(0, String::new());
        }
        let is_number = |index: usize| first.get(index).is_some_and(|field| token::parse(field).as_f64().is_some());
        let columns = Self::named(&labels).filter(|columns| is_number(columns.x) && is_number(columns.y));
        Ok(columns.map(|columns| (columns, points)))
    }

    /// A unit may follow a name, as in `x (m)`.
    fn named(labels: &[String]) -> Option<Self> {
        let name = |label: &String| label.split([' ', '(', '[']).next().unwrap_or_default().to_lowercase();
        let find = |names: &[&str]| labels.iter().position(|label| names.contains(&name(label).as_str()));
        let (axes, x, y) = NAMES.iter().find_map(|&(axes, xs, ys)| Some((axes, find(xs)?, find(ys)?)))?;
        let holds_values =
            |&index: &usize| index != x && index != y && !ROW_LABELS.contains(&name(&labels[index]).as_str());
        let bands = (0..labels.len()).filter(holds_values).map(|index| (index, Some(labels[index].clone())));
        Some(Self { axes, count: labels.len(), x, y, bands: bands.collect() })
    }

    /// x, y and then the values.
    pub fn in_order(count: usize) -> Self {
        Self { axes: Axes::Map, count, x: 0, y: 1, bands: (2..count).map(|index| (index, None)).collect() }
    }

    pub fn has_values(&self) -> bool {
        !self.bands.is_empty()
    }
}

struct Points {
    xs: Vec<f64>,
    ys: Vec<f64>,
    lines: Vec<usize>,
    values: Samples,
}

/// Cells without a point are no-data.
pub(super) fn open(rows: &Rows, columns: &Columns, path: &Path, band: usize) -> Result<Opened> {
    if !columns.has_values() {
        return Err(fault("each line of a list of points needs an x, a y and a value"));
    }
    let points = Points::read(rows, columns, columns.bands[band_index(band, columns.bands.len())?].0)?;
    let irregular = || fault(format_args!("its points do not lie on a regular grid; {GRID_HINT}"));
    let across = Spacing::of(&points.xs)?.ok_or_else(irregular)?;
    let up = Spacing::of(&points.ys)?.ok_or_else(irregular)?;
    let shape = [up.count, across.count];
    if up.count.saturating_mul(across.count) / MOST_CELLS_PER_POINT > points.xs.len() {
        let (count, size) = (points.xs.len(), shape_text(&shape));
        return Err(fault(format_args!("its {count} points fill little of a grid of {size}; {GRID_HINT}")));
    }
    let row = |y| if columns.axes == Axes::Indices { up.index(y) } else { up.count - 1 - up.index(y) };
    let samples = points.arrange(cell_count(&shape)?, |x, y| row(y) * across.count + across.index(x))?;
    let georeference = (columns.axes != Axes::Indices).then(|| place(&across, &up, columns.axes, path)).transpose()?;
    let bands = columns.bands.iter().map(|(_, name)| Band { name: name.clone(), ..Band::default() }).collect();
    Ok((Description { georeference, bands, ..Description::of(&shape) }, Box::new(samples)))
}

/// Whether three columns without names hold each point of a grid once, which a matrix would hardly do by chance.
pub(super) fn fill_a_grid(rows: &Rows, count: usize, path: &Path) -> bool {
    let is_full = |(description, _): Opened| {
        description.shape.iter().all(|&side| side > 1) && description.shape.iter().product::<usize>() == count
    };
    open(rows, &Columns::in_order(3), path, 1).is_ok_and(is_full)
}

/// The points are the centres of the cells. Those of a single row or column are taken to be square.
fn place(across: &Spacing, up: &Spacing, axes: Axes, path: &Path) -> Result<Georeference> {
    let width = across.step.or(up.step).unwrap_or(1.0);
    let height = up.step.unwrap_or(width);
    let mut place = Georeference::new(across.first - width / 2.0, up.last + height / 2.0, [height, width]);
    place.validate()?;
    place.projection = read_prj(path)?.or_else(|| (axes == Axes::Degrees).then(Projection::longitude_and_latitude));
    Ok(place)
}

impl Points {
    fn read(rows: &Rows, columns: &Columns, wanted: usize) -> Result<Self> {
        let values = Samples::new(SampleType::I32);
        let mut points = Self { xs: Vec::new(), ys: Vec::new(), lines: Vec::new(), values };
        let mut marks = rows.csv.decimal_marks();
        let mut walk = rows.walk()?;
        let width = columns.count;
        while let Some(row) = walk.next()? {
            let line = row.line();
            if row.filled_len() == 0 {
                continue;
            }
            if row.filled_len() > width || row.fields().len() < width {
                let count = row.fields().len();
                return Err(fault(format_args!("this point has {count} fields, not {width}")).at_line(line));
            }
            for (index, field) in
                row.fields().enumerate().filter(|(index, _)| [columns.x, columns.y, wanted].contains(index))
            {
                let value = token::parse_cell(field).map_err(|error| error.at_line(line))?;
                marks.see(line, field, value);
                let coordinate = || {
                    let number = value.as_f64().filter(|x| x.is_finite());
                    number.ok_or_else(|| fault(format_args!("{} is not a coordinate", quoted(field))).at_line(line))
                };
                match index {
                    _ if index == columns.x => push(&mut points.xs, coordinate()?)?,
                    _ if index == columns.y => push(&mut points.ys, coordinate()?)?,
                    _ => points.values.push_widening(value)?,
                }
            }
            push(&mut points.lines, line)?;
        }
        marks.check()?;
        Ok(points)
    }

    fn arrange(&self, cells: usize, cell_at: impl Fn(f64, f64) -> usize) -> Result<Samples> {
        let mut owners: Vec<Option<usize>> = Vec::new();
        grow(&mut owners, cells)?;
        for (point, (&x, &y)) in self.xs.iter().zip(&self.ys).enumerate() {
            if let Some(earlier) = owners[cell_at(x, y)].replace(point) {
                let cause = format!("the point at {x}, {y} is already given on line {}", self.lines[earlier]);
                return Err(fault(cause).at_line(self.lines[point]));
            }
        }
        let values = owners.iter().map(|owner| owner.map_or(Value::NoData, |point| self.values.get(point)));
        Samples::collect(self.values.sample_type(), values)
    }
}
