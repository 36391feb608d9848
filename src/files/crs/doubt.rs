//! Finds the reasons why one cell size may not be true of a whole map.

use super::scale::TRUE_ON_EACH_AXIS;
use super::{Axes, Crs};
use crate::files::georeference::Georeference;
use crate::files::projection::Projection;

/// A skew of so many degrees puts diagonal distances out by as much as [`TRUE_ON_EACH_AXIS`] allows.
const MOST_SKEW: f64 = 2.3;

pub(crate) enum Doubt {
    /// The system is geographic, but the coordinates are not on the globe.
    NotAngles,
    /// The coordinates are taken as lengths, but look like longitudes and latitudes.
    LooksLikeDegrees,
    UnknownUnit,
    UnknownScale,
    /// The middle of the map lies beyond the edge of its projection.
    OffGlobe,
    /// East lies to the left of north.
    Mirrored,
    /// A cell's side somewhere differs by this share from that in the middle.
    Uneven(f64),
    /// On the ground, rows and columns are so many degrees from a right angle.
    Skewed(f64),
}

impl Georeference {
    /// The gravest doubt about [`ground_size`](Self::ground_size).
    pub(crate) fn doubt(&self, shape: &[usize]) -> Option<Doubt> {
        let crs = self.crs();
        // Bare GeoTIFF keys may say no more than that there is no system.
        let names_system = crs.label().is_some() || matches!(self.projection, Some(Projection::Prj(_)));
        match crs.axes {
            Axes::Geographic(degrees) if !self.fits_globe(degrees, shape) => Some(Doubt::NotAngles),
            Axes::Geographic(degrees) => self.doubt_of_angles(degrees, shape),
            Axes::Projected(metres) if metres <= 1.0 && self.looks_like_degrees(0.1, shape) => {
                Some(Doubt::LooksLikeDegrees)
            }
            Axes::Projected(_) => self.doubt_of_projection(&crs, shape),
            Axes::Local(_) => None,
            Axes::Unknown if self.looks_like_degrees(1.0, shape) => Some(Doubt::LooksLikeDegrees),
            Axes::Unknown => names_system.then_some(Doubt::UnknownUnit),
        }
    }

    /// A site's own grid may have cells under `limit` too, but it lies at its origin.
    fn looks_like_degrees(&self, limit: f64, shape: &[usize]) -> bool {
        let [left, bottom, right, top] = self.edges(shape);
        let cell = self.cell_width().max(self.cell_height());
        let touches_origin = left <= cell && bottom <= cell && right >= -cell && top >= -cell;
        let circles_globe = (right - left - 360.0).abs() <= 1.5 * cell;
        cell < limit && self.fits_globe(1.0, shape) && (circles_globe || !touches_origin)
    }

    fn doubt_of_angles(&self, degrees: f64, shape: &[usize]) -> Option<Doubt> {
        let width = |point: [f64; 2]| (point[1] * degrees).to_radians().cos();
        let middle = width(self.point([0.5; 2], shape));
        uneven(self.sample_points(shape).map(|point| width(point) / middle))
    }

    fn doubt_of_projection(&self, crs: &Crs, shape: &[usize]) -> Option<Doubt> {
        let Some(globe) = crs.globe() else { return Some(Doubt::UnknownScale) };
        let Some(middle) = globe.steps_at(self.point([0.5; 2], shape)) else { return Some(Doubt::OffGlobe) };
        if middle.is_mirrored() {
            return Some(Doubt::Mirrored);
        }
        if middle.skew() > MOST_SKEW {
            return Some(Doubt::Skewed(middle.skew()));
        }
        let others = self.sample_points(shape).filter_map(|point| globe.steps_at(point));
        uneven(others.flat_map(|steps| [0, 1].map(|axis| steps.lengths()[axis] / middle.lengths()[axis])))
    }

    /// The centres of five by five cells, from corner to corner.
    pub(super) fn sample_points(&self, shape: &[usize]) -> impl Iterator<Item = [f64; 2]> {
        let [left, bottom, right, top] = self.edges(shape);
        let spread = |low: f64, high: f64, cell: f64| {
            [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| low + cell / 2.0 + (high - low - cell) * share)
        };
        let xs = spread(left, right, self.cell_width());
        let ys = spread(bottom, top, self.cell_height());
        xs.into_iter().flat_map(move |x| ys.map(|y| [x, y]))
    }
}

fn uneven(ratios: impl Iterator<Item = f64>) -> Option<Doubt> {
    let most = ratios.map(|ratio| (ratio - 1.0).abs()).fold(0.0, f64::max);
    (most > TRUE_ON_EACH_AXIS).then_some(Doubt::Uneven(most))
}
