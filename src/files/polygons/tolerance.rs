//! How far a vertex may lie from a border that it is meant to be on.

use super::Collection;

/// Of the largest coordinate. It covers arithmetic, and numbers that were printed with 12 digits or more.
const NOISE: f64 = 1e-11;
/// Coordinates with fewer decimals are taken to be exact.
const FEWEST_DECIMALS: i32 = 2;
/// So are those of a map that is fewer steps of the last decimal across.
const FEWEST_STEPS: f64 = 1e4;

#[derive(Clone, Copy)]
pub(super) struct Tolerance {
    /// Points this near are one point.
    pub noise: f64,
    /// The step to which all coordinates were rounded, or 0.
    pub step: f64,
}

impl Tolerance {
    pub fn of(collection: &Collection) -> Self {
        let [low, high] = collection.bounds();
        let noise = NOISE * low.iter().chain(&high).fold(0.0, |largest, x| x.abs().max(largest));
        let extent = (high[0] - low[0]).max(high[1] - low[1]);
        let has_steps = |&per_unit: &f64| {
            let mut coordinates = collection.rings().flat_map(|ring| ring.points.as_flattened());
            coordinates.all(|x| ((x * per_unit).round() / per_unit - x).abs() <= noise / 1e3)
        };
        let steps_per_unit = (0..=15).map(|decimals| 10_u64.pow(decimals) as f64);
        let found = steps_per_unit.take_while(|per_unit| noise * per_unit < 1.0).find(has_steps);
        let is_rounded =
            |&per_unit: &f64| per_unit >= 10_f64.powi(FEWEST_DECIMALS) && extent * per_unit >= FEWEST_STEPS;
        Self { noise, step: found.filter(is_rounded).map_or(0.0, f64::recip) }
    }

    /// No vertex that is farther from an edge lies on it.
    pub fn reach(self) -> f64 {
        self.noise + 2.0 * self.step
    }
}
