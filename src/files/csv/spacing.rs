//! Finds the even steps that the coordinates of a list of points take along one axis.

use crate::files::error::Result;
use crate::files::limits::MOST_CELLS;
use crate::files::memory::push;

/// How far from its place, in steps, rounding may have put a coordinate.
const TOLERANCE: f64 = 0.05;

pub(super) struct Spacing {
    pub first: f64,
    pub last: f64,
    /// `None` if all the coordinates are one.
    pub step: Option<f64>,
    /// The places from the first to the last, whether or not a point has them.
    pub count: usize,
}

impl Spacing {
    /// `None` if the steps are not even.
    pub fn of(coordinates: &[f64]) -> Result<Option<Self>> {
        let mut sorted = Vec::new();
        for run in coordinates.chunk_by(|a, b| a == b) {
            push(&mut sorted, run[0])?;
        }
        sorted.sort_unstable_by(f64::total_cmp);
        let (Some(&first), Some(&last)) = (sorted.first(), sorted.last()) else { return Ok(None) };
        // Arithmetic leaves traces in the last digits.
        let noise = 1e-12 * first.abs().max(last.abs());
        sorted.dedup_by(|later, earlier| *later - *earlier <= noise);
        let gaps = || sorted.windows(2).map(|pair| pair[1] - pair[0]);
        let Some(least) = gaps().reduce(f64::min) else { return Ok(Some(Self { first, last, step: None, count: 1 })) };
        // Rounding makes the least gap too small, which would add up over a wide one.
        let single = || gaps().filter(|&gap| gap < 1.5 * least);
        let usual = single().sum::<f64>() / single().count() as f64;
        let steps: f64 = gaps().map(|gap| (gap / usual).round()).sum();
        let step = (last - first) / steps;
        let is_in_place = |x: &f64| {
            let place = (x - first) / step;
            (place - place.round()).abs() <= TOLERANCE
        };
        let is_even = steps < MOST_CELLS as f64 && sorted.iter().all(is_in_place);
        Ok(is_even.then(|| Self { first, last, step: Some(step), count: steps as usize + 1 }))
    }

    pub fn index(&self, coordinate: f64) -> usize {
        let index = self.step.map_or(0, |step| ((coordinate - self.first) / step).round() as usize);
        index.min(self.count - 1)
    }
}
