//! Finds the overlaps that no edge shows: a polygon within another that has no hole for it, and a stray hole.

use std::collections::BTreeSet;

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{Envelope, RTree};

use super::Collection;
use super::geometry::{Part, Point, Ring};
use crate::files::limits::MOST_COMPARISONS;

/// The features that overlap so, the lower first. They only get a warning, so a search that grows long is given up.
pub(super) fn nested(collection: &Collection) -> BTreeSet<[usize; 2]> {
    let features = collection.features.iter().enumerate();
    let parts: Vec<_> =
        features.flat_map(|(index, feature)| feature.parts.iter().map(move |part| (index, part))).collect();
    let boxes = parts.iter().map(|(_, part)| Rectangle::from_aabb(part.rings[0].bounds));
    let tree = RTree::bulk_load(boxes.zip(0..).map(|(bounds, number)| GeomWithData::new(bounds, number)).collect());

    let mut pairs = BTreeSet::new();
    let mut comparisons = 0;
    for (number, &(index, part)) in parts.iter().enumerate() {
        let outer = &part.rings[0].bounds;
        if part.rings[1..].iter().any(|hole| !outer.contains_envelope(&hole.bounds)) {
            pairs.insert([index; 2]);
        }
        let Some(point) = inner_point(part) else { continue };
        for found in tree.locate_all_at_point(point).filter(|found| found.data != number) {
            let (other_index, other): (usize, &Part) = parts[found.data];
            comparisons += other.rings.len();
            if other.rings[0].bounds.contains_envelope(outer) {
                let around = other.rings.iter().filter(|ring| ring.bounds.contains_point(&point));
                let around = around.inspect(|ring| comparisons += ring.points.len());
                if around.filter(|ring| encloses(ring, point)).count() % 2 == 1 {
                    pairs.insert([index.min(other_index), index.max(other_index)]);
                }
            }
            if comparisons > MOST_COMPARISONS || pairs.len() > 16 * parts.len() {
                return pairs;
            }
        }
    }
    pairs
}

pub(super) fn encloses(ring: &Ring, [x, y]: Point) -> bool {
    ring.crossings(y).filter(|&crossing| crossing < x).count() % 2 == 1
}

/// The middle of the widest span on a level near the middle.
fn inner_point(part: &Part) -> Option<Point> {
    let middle = part.rings[0].bounds.center()[1];
    // A level through a vertex could run along a border.
    let levels = || part.rings.iter().flat_map(|ring| &ring.points).map(|point| point[1]);
    let below = levels().filter(|&y| y <= middle).reduce(f64::max)?;
    let above = levels().filter(|&y| y > middle).reduce(f64::min)?;
    let y = below.midpoint(above);
    let mut crossings: Vec<_> = part.rings.iter().flat_map(|ring| ring.crossings(y)).collect();
    crossings.sort_by(f64::total_cmp);
    let spans = crossings.as_chunks::<2>().0.iter().filter(|[left, right]| left < right);
    let [left, right] = spans.max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])))?;
    Some([left.midpoint(*right), y])
}
