//! Measures a grid's cells on the ground.

use super::{Axes, Crs, Globe};
use crate::files::georeference::Georeference;

/// The mean length of a degree of latitude on the Earth.
const METRES_PER_DEGREE: f64 = 111_195.0;
const EARTH_RADIUS: f64 = 6_371_000.0;
/// A projection that is this true on average keeps the round cell size that its users know.
const TRUE_ON_AVERAGE: f64 = 0.005;
/// An equal-area projection shrinks one axis as it stretches the other. National grids stay within this.
pub(super) const TRUE_ON_EACH_AXIS: f64 = 0.02;

impl Georeference {
    /// As [`Raster::cell_size`](crate::files::Raster::cell_size), for a grid of `shape`.
    pub(crate) fn ground_size(&self, shape: &[usize]) -> [f64; 2] {
        let crs = self.crs();
        let middle = self.point([0.5; 2], shape);
        let size = [self.cell_height(), self.cell_width()];
        match crs.axes {
            Axes::Geographic(degrees) if self.fits_globe(degrees, shape) => {
                let [height, width] = size.map(|side| side * degrees);
                let degree = metres_per_degree(&crs);
                [height * degree, width * (degree * (middle[1] * degrees).to_radians().cos())]
            }
            Axes::Projected(metres) => {
                let scale = crs.globe().and_then(|globe| globe.steps_at(middle)).map(|steps| steps.lengths());
                let scale = scale.filter(|&scale| !is_nearly_true(scale)).unwrap_or([1.0; 2]);
                [0, 1].map(|axis| size[axis] * metres * scale[axis])
            }
            Axes::Local(metres) => size.map(|side| side * metres),
            Axes::Geographic(_) | Axes::Unknown => size,
        }
    }

    /// Whether its coordinates can be longitudes and latitudes, in a unit of so many `degrees`.
    pub(super) fn fits_globe(&self, degrees: f64, shape: &[usize]) -> bool {
        let [left, bottom, right, top] = self.edges(shape).map(|edge| edge * degrees);
        // Some grids have the middle of a row on the pole, and some go on round the globe past 360°.
        let farthest = 90.0 + 0.51 * self.cell_height() * degrees;
        let has_latitudes = top <= farthest && bottom >= -farthest && (top + bottom).abs() < 180.0;
        has_latitudes && left >= -540.0 && right <= 540.0
    }
}

fn is_nearly_true([down, across]: [f64; 2]) -> bool {
    let is_within = |scale: f64, tolerance| (scale - 1.0).abs() <= tolerance;
    is_within((down * across).sqrt(), TRUE_ON_AVERAGE)
        && is_within(down, TRUE_ON_EACH_AXIS)
        && is_within(across, TRUE_ON_EACH_AXIS)
}

/// On the Earth, whichever ellipsoid stands for it, or on another body.
fn metres_per_degree(crs: &Crs) -> f64 {
    let radius = crs.globe().as_ref().map(Globe::radius);
    radius.filter(|radius| (radius / EARTH_RADIUS - 1.0).abs() > 0.01).map_or(METRES_PER_DEGREE, f64::to_radians)
}
