//! How two straight pieces of border meet.

use super::geometry::Point;
use super::tolerance::Tolerance;

/// On an edge of fewer steps of rounding, a step is part of the shape and no mere error.
const FEWEST_STEPS_IN_EDGE: f64 = 100.0;
/// Two corners that rounding has pushed into each other do not share a stretch.
const FEWEST_STEPS_IN_STRETCH: f64 = 10.0;

pub(super) struct Edge {
    pub ends: [Point; 2],
    pub feature: usize,
    /// Above 0.
    length: f64,
}

pub(super) enum Contact {
    Point,
    Crossing,
    Stretch([Point; 2]),
}

/// `hypot` differs between systems in its last bit.
pub(super) fn distance(from: Point, to: Point) -> f64 {
    let [x, y] = difference(from, to);
    (x * x + y * y).sqrt()
}

fn difference(from: Point, to: Point) -> Point {
    [to[0] - from[0], to[1] - from[1]]
}

impl Edge {
    /// `None` for a point that is repeated.
    pub fn new(ends: [Point; 2], feature: usize) -> Option<Self> {
        let length = distance(ends[0], ends[1]);
        (length > 0.0).then_some(Self { ends, feature, length })
    }

    fn direction(&self) -> Point {
        difference(self.ends[0], self.ends[1])
    }

    /// Features whose shared stretch runs the same way for both lie on the same side of it.
    pub fn runs_with(&self, other: &Self) -> bool {
        let (own, other) = (self.direction(), other.direction());
        own[0] * other[0] + own[1] * other[1] > 0.0
    }

    /// How far `point` lies along the edge, and to its left.
    fn locate(&self, point: Point) -> [f64; 2] {
        let [dx, dy] = self.direction();
        let [x, y] = difference(self.ends[0], point);
        [(x * dx + y * dy) / self.length, (y * dx - x * dy) / self.length]
    }

    /// How far `point` is from the edge, if it counts as on it.
    fn offset_of(&self, point: Point, Tolerance { noise, step }: Tolerance) -> Option<f64> {
        let [along, left] = self.locate(point);
        if !(-noise..=self.length + noise).contains(&along) {
            return None;
        }
        // Rounding moves the point and the edge by half a step on each axis, so it parts them by less than this.
        let [dx, dy] = self.direction();
        let rounding = step * (dx.abs() + dy.abs()) / self.length - noise;
        let is_rounded_off = self.length >= FEWEST_STEPS_IN_EDGE * step && left.abs() < rounding;
        (left.abs() <= noise || is_rounded_off).then_some(left.abs())
    }

    /// Whether all of `other` lies over `reach` to one side. Most edges that are near are ruled out so.
    fn passes_by(&self, other: &Self, reach: f64) -> bool {
        let [first, second] = [self.locate(other.ends[0])[1], self.locate(other.ends[1])[1]];
        first.min(second) > reach || first.max(second) < -reach
    }

    fn separates(&self, ends: [Point; 2], noise: f64) -> bool {
        let [first, second] = ends.map(|end| self.locate(end)[1]);
        first.min(second) < -noise && first.max(second) > noise
    }

    pub fn contact(&self, other: &Self, tolerance: Tolerance) -> Option<Contact> {
        if self.passes_by(other, tolerance.reach()) {
            return None;
        }
        // Whatever two straight edges share, short of a crossing, starts and stops at an end of one of them.
        let mut shared: Option<[Point; 2]> = None;
        let mut is_exact = true;
        for (edge, ends) in [(other, self.ends), (self, other.ends)] {
            for end in ends {
                let Some(offset) = edge.offset_of(end, tolerance) else { continue };
                is_exact &= offset <= tolerance.noise;
                let [first, last] = shared.get_or_insert([end; 2]);
                let along = |point| self.locate(point)[0];
                if along(end) < along(*first) {
                    *first = end;
                } else if along(end) > along(*last) {
                    *last = end;
                }
            }
        }
        let Some([first, last]) = shared else {
            let cross = self.separates(other.ends, tolerance.noise) && other.separates(self.ends, tolerance.noise);
            return cross.then_some(Contact::Crossing);
        };
        let shortest = if is_exact { 4.0 * tolerance.noise } else { FEWEST_STEPS_IN_STRETCH * tolerance.step };
        Some(if distance(first, last) > shortest { Contact::Stretch([first, last]) } else { Contact::Point })
    }
}
