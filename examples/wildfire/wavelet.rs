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
/// How far new weather may move the shape of an ellipse, as about 6° of wind do, before its wavelets start anew.
const SHAPE_TOLERANCE: f64 = 0.1;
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

    fn times(self, factor: f64) -> Self {
        Self { flank: self.flank * factor, head: self.head * factor }
    }

    /// It points to the head of the fire, and its length is the eccentricity.
    fn shape(self) -> Vector {
        self.head * (1.0 / self.flank)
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

    /// What is left of its way at the time `now`, before it arrives. One that has stopped has all of it left.
    pub fn way_left(self, now: f64) -> Vector {
        let minutes = self.pace.minutes(self.way);
        if minutes > 0.0 { self.way * ((self.arrival() - now) / minutes).clamp(0.0, 1.0) } else { self.way }
    }

    /// One that has stopped, this far from the cell.
    pub fn stopped(way: Vector) -> Self {
        Self::new(f64::INFINITY, way, Pace::default())
    }

    /// The one that goes on from where this is at `now`, when the cell's pace turns from `old` to `new`.
    pub fn resumed(self, now: f64, old: Option<Pace>, new: Pace) -> Self {
        let left = self.way_left(now);
        let Some(old) = old.filter(|_| self.since.is_finite()) else { return Self::new(now, left, new) };
        if (old.shape() - new.shape()).length() < SHAPE_TOLERANCE {
            // A wavelet that starts anew spreads less evenly, so this one goes on as if it had always been so fast.
            let slowing = new.minutes(self.way) / old.minutes(self.way);
            return Self { since: now - (now - self.since) * slowing, pace: self.pace.times(slowing), ..self };
        }
        // The ground on its way is still that much slower or faster than the cell's own.
        Self::new(now, left, new.times(self.pace.minutes(self.way) / old.minutes(self.way)))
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
