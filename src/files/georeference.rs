//! Where a grid lies on the map.

use std::fmt::{self, Display};

use super::crs::{Axes, Crs};
use super::error::{Result, fault};
use super::projection::Projection;
use super::shape::rows_and_columns;

/// How far, in cells, two edges may lie apart and still be one edge. Text headers round their coordinates.
const EDGE_TOLERANCE: f64 = 0.01;

/// The place of a north-up grid on the map.
///
/// One that was read from a file also carries that file's projection, and passes it on to outputs.
#[derive(Clone, Debug, PartialEq)]
pub struct Georeference {
    left: f64,
    top: f64,
    cell_width: f64,
    cell_height: f64,
    pub(super) projection: Option<Projection>,
}

impl Georeference {
    /// A grid whose top-left cell has its outer corner at (`left`, `top`), with no projection.
    ///
    /// The size of a cell is its height and then its width, as everywhere in this crate. To be written, all four
    /// numbers must be finite, and the cell's sides above zero.
    pub fn new(left: f64, top: f64, [cell_height, cell_width]: [f64; 2]) -> Self {
        Self { left, top, cell_width, cell_height, projection: None }
    }

    /// The x coordinate of the grid's left edge.
    pub fn left(&self) -> f64 {
        self.left
    }

    /// The y coordinate of the grid's top edge.
    pub fn top(&self) -> f64 {
        self.top
    }

    /// The width of a cell, in the map's units.
    pub fn cell_width(&self) -> f64 {
        self.cell_width
    }

    /// The height of a cell, in the map's units.
    pub fn cell_height(&self) -> f64 {
        self.cell_height
    }

    /// Whether the file says that its coordinates are longitudes and latitudes, be it in degrees or another unit.
    pub fn is_geographic(&self) -> bool {
        matches!(self.crs().axes, Axes::Geographic(_))
    }

    /// The row and column of the cell that holds the point (`x`, `y`), or `None` if it lies outside a grid of `shape`.
    ///
    /// The point is in the map's own coordinates. As in GDAL, a cell includes its top and left edges.
    pub fn cell_at(&self, x: f64, y: f64, shape: &[usize]) -> Option<[usize; 2]> {
        let (rows, columns) = rows_and_columns(shape);
        let index = |cells: f64, count: usize| (0.0..count as f64).contains(&cells).then_some(cells as usize);
        Some([index((self.top - y) / self.cell_height, rows)?, index((x - self.left) / self.cell_width, columns)?])
    }

    /// The map's x and y for a longitude east of Greenwich and a latitude, both in degrees.
    ///
    /// They are taken to be on the map's own datum. An old one, such as NAD27, may lie some hundred metres from that
    /// of GPS. `None` if there is no projection, it cannot be followed to the globe, or it has no such point.
    pub fn project(&self, longitude: f64, latitude: f64) -> Option<[f64; 2]> {
        if !(longitude.abs() <= 360.0 && latitude.abs() <= 90.0) {
            return None;
        }
        self.crs().globe()?.place([longitude, latitude].map(f64::to_radians))
    }

    /// The direction of true north at the middle of a grid of `shape`, in degrees clockwise from the top of the map,
    /// from -180 to 180.
    ///
    /// `None` if there is no projection, or it cannot be followed to the globe.
    pub fn true_north(&self, shape: &[usize]) -> Option<f64> {
        let crs = self.crs();
        if matches!(crs.axes, Axes::Geographic(_)) {
            return Some(0.0);
        }
        Some(crs.globe()?.steps_at(self.point([0.5; 2], shape))?.north())
    }

    /// The length of the map's unit in metres, if the file gives one and it is not an angle.
    pub(crate) fn linear_unit(&self) -> Option<f64> {
        self.crs().linear_unit()
    }

    /// The length in metres of the unit in which the projection says that heights are given.
    pub(crate) fn vertical_unit(&self) -> Option<f64> {
        self.crs().vertical_unit
    }

    /// The same place for values that are not heights: with no vertical system or unit.
    #[cfg_attr(not(feature = "runner"), allow(dead_code))]
    pub(crate) fn without_vertical(&self) -> Self {
        Self { projection: self.projection.as_ref().map(Projection::without_vertical), ..*self }
    }

    pub(super) fn crs(&self) -> Crs {
        self.projection.as_ref().map(Crs::of).unwrap_or_default()
    }

    /// The x and y of the point that lies these shares of the way across and down a grid of `shape`.
    pub(super) fn point(&self, [across, down]: [f64; 2], shape: &[usize]) -> [f64; 2] {
        let (rows, columns) = rows_and_columns(shape);
        [self.left + self.cell_width * columns as f64 * across, self.top - self.cell_height * rows as f64 * down]
    }

    /// The left, bottom, right and top edges of a grid of `shape`.
    pub(crate) fn edges(&self, shape: &[usize]) -> [f64; 4] {
        let [right, bottom] = self.point([1.0; 2], shape);
        [self.left, bottom, right, self.top]
    }

    /// Whether a grid of `shape` covers the same ground under both, to a hundredth of a cell at each edge.
    ///
    /// Projections are not compared, since one projection has many spellings.
    pub fn has_same_extent(&self, other: &Georeference, shape: &[usize]) -> bool {
        let (rows, columns) = rows_and_columns(shape);
        let near = |x: f64, y: f64| {
            x.abs() <= EDGE_TOLERANCE * self.cell_width && y.abs() <= EDGE_TOLERANCE * self.cell_height
        };
        let (x, y) = (self.left - other.left, self.top - other.top);
        let wider = (self.cell_width - other.cell_width) * columns as f64;
        let taller = (self.cell_height - other.cell_height) * rows as f64;
        near(x, y) && near(x + wider, y - taller)
    }

    pub(super) fn validate(&self) -> Result<()> {
        let finite = [self.left, self.top, self.cell_width, self.cell_height].iter().all(|x| x.is_finite());
        if finite && self.cell_width > 0.0 && self.cell_height > 0.0 {
            return Ok(());
        }
        Err(fault(format_args!("the grid has {self}, but these must be finite, and the cell size above zero")))
    }
}

impl Display for Georeference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = if self.crs().axes == Axes::Geographic(1.0) { " degrees" } else { "" };
        write!(
            f,
            "cells of {} by {}{unit} from left {}, top {}",
            self.cell_width, self.cell_height, self.left, self.top
        )
    }
}
