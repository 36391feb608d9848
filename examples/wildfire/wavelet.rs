//! Huygens's wavelets on a grid.
//!
//! A path from cell to cell is longer than the straight line, and in a wind it is far slower. So a fire is timed along
//! the line from the origin of its wavelet, for as long as the ground stays much the same and the path keeps to that
//! line. Where it does not, a new wavelet starts.

use super::rothermel::Spread;
use super::vector::Vector;
use celldevs::CellValue;

/// How many times faster or slower than its mean a wavelet may move. Beyond that, the front is refracted.
const PACE_TOLERANCE: f64 = 1.25;
/// How far a path may lie to one side of its line on average, in cells. More would cut the corners of barriers.
const MOST_DRIFT: f64 = 0.5;
/// The cosine of the widest angle between a step and the line.
const LEAST_ALIGNMENT: f64 = 0.7;

/// The inverse of a [`Spread`], in min/m. Unlike rates, paces can be averaged along a path.
#[derive(Clone, Copy, Default, CellValue)]
pub struct Pace {
    flank: f64,
    head: Vector,
}

impl Pace {
    /// `None` if the fuel is too wet to burn.
    pub fn of(spread: Spread) -> Option<Self> {
        let flank = 1.0 / spread.flank_rate;
        flank.is_finite().then_some(Self { flank, head: spread.head * flank })
    }

    /// `way` is in metres.
    pub fn minutes(self, way: Vector) -> f64 {
        way.length() * self.flank - way.dot(self.head)
    }

    /// The mean over a path of which `share` is covered at the `other` pace.
    pub fn mixed(self, other: Self, share: f64) -> Self {
        Self {
            flank: self.flank + (other.flank - self.flank) * share,
            head: self.head + (other.head - self.head) * share,
        }
    }
}

/// The ellipse on whose edge the fire reaches a cell.
#[derive(Clone, Copy, CellValue)]
pub struct Wavelet {
    /// From its origin to the cell, in metres.
    pub way: Vector,
    /// When it left there.
    since: f64,
    pace: Pace,
    /// Between its path and the straight way, in m². It has a sign, so that the two sides cancel.
    area: f64,
}

impl Wavelet {
    /// One that starts at the time `since`, after its first `step`.
    pub fn new(since: f64, step: Vector, pace: Pace) -> Self {
        Self { way: step, since, pace, area: 0.0 }
    }

    /// One that has yet to start, in the cell itself.
    pub fn due_at(time: f64) -> Self {
        Self::new(time, Vector::default(), Pace::default())
    }

    pub fn arrival(self) -> f64 {
        self.since + self.pace.minutes(self.way)
    }

    /// The same wavelet after one more `step` at this `pace`, unless it cannot take that. `steps` are all that lead
    /// to the cell, and `side` is a cell's.
    pub fn extended(self, step: Vector, pace: Pace, steps: impl Iterator<Item = Vector>, side: f64) -> Option<Self> {
        let way = self.way + step;
        let change = pace.minutes(way) / self.pace.minutes(way);
        if step.cosine(way) < LEAST_ALIGNMENT || !(1.0 / PACE_TOLERANCE..PACE_TOLERANCE).contains(&change) {
            return None;
        }
        let area = self.area + self.way.cross(step) / 2.0;
        let is_straight = area.abs() < MOST_DRIFT * side * way.length() || self.has_no_straighter(step, steps);
        let share = 1.0 - self.way.length() / way.length();
        is_straight.then(|| Self { way, area, pace: self.pace.mixed(pace, share), ..self })
    }

    /// On the flanks of a long fire the cells that lie nearest the line burn too late to pass it on, and the path
    /// has to drift.
    fn has_no_straighter(self, step: Vector, mut steps: impl Iterator<Item = Vector>) -> bool {
        let way = self.way + step;
        let alignment = step.cosine(way) + 1e-9;
        let minutes = self.pace.minutes(way);
        !steps.any(|other| other.cosine(way) > alignment && self.pace.minutes(way - other) < minutes)
    }
}
