//! Finds where features meet, edge against edge, so that they need not share vertices.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{RTree, RTreeObject};

use super::edge::{Contact, Edge};
use super::geometry::Point;
use super::tolerance::Tolerance;
use super::{Collection, label};
use crate::files::error::{Result, fault};
use crate::files::limits::{MOST_COMPARISONS, MOST_CONTACTS};

/// For each two features that meet, the lower first, the stretches that they share. Points are not listed.
pub(super) type Borders = BTreeMap<[usize; 2], Vec<[Point; 2]>>;

#[derive(Default)]
pub(super) struct Survey {
    pub borders: Borders,
    /// The lower first. A feature may overlap itself.
    pub overlaps: BTreeSet<[usize; 2]>,
}

pub(super) fn survey(collection: &Collection) -> Result<Survey> {
    let tolerance = Tolerance::of(collection);
    let edges = edges(collection);
    let around = |edge: &Edge| {
        let bounds = Rectangle::from_corners(edge.ends[0], edge.ends[1]);
        let margin = tolerance.reach() / 2.0;
        Rectangle::from_corners(bounds.lower().map(|x| x - margin), bounds.upper().map(|x| x + margin))
    };
    let boxes = edges.iter().enumerate().map(|(number, edge)| GeomWithData::new(around(edge), number));
    let tree = RTree::bulk_load(boxes.collect());

    let mut survey = Survey::default();
    let mut comparisons = 0;
    let mut contacts = 0;
    for (number, edge) in edges.iter().enumerate() {
        let known = survey.borders.len();
        _ = tree.locate_in_envelope_intersecting_int(around(edge).envelope(), |found| {
            if found.data > number {
                comparisons += 1;
                let other = &edges[found.data];
                if let Some(contact) = edge.contact(other, tolerance) {
                    contacts += usize::from(matches!(contact, Contact::Stretch(_)));
                    survey.add(edge, other, contact);
                }
            }
            ControlFlow::<()>::Continue(())
        });
        contacts += survey.borders.len() - known;
        if comparisons > MOST_COMPARISONS + 16 * edges.len() || contacts > MOST_CONTACTS + edges.len() {
            let place = label(edge.feature, &collection.features[edge.feature].properties);
            return Err(fault("so many borders meet or crowd here that the search is over its limit").at(place));
        }
    }
    survey.borders.values_mut().for_each(put_in_order);
    Ok(survey)
}

/// Lengths then add up alike whatever the tree, and a ring that doubles back on itself counts once.
fn put_in_order(stretches: &mut Vec<[Point; 2]>) {
    for stretch in stretches.iter_mut().filter(|[from, to]| from > to) {
        stretch.reverse();
    }
    stretches.sort_by(|a, b| a.partial_cmp(b).expect("coordinates are finite"));
    stretches.dedup();
}

/// In order of feature.
fn edges(collection: &Collection) -> Vec<Edge> {
    let mut edges = Vec::new();
    for (index, feature) in collection.features.iter().enumerate() {
        for ring in feature.rings() {
            edges.extend(ring.points.array_windows().filter_map(|&ends| Edge::new(ends, index)));
        }
    }
    edges
}

impl Survey {
    fn add(&mut self, edge: &Edge, other: &Edge, contact: Contact) {
        let pair = [edge.feature, other.feature];
        let overlaps = match contact {
            Contact::Point => false,
            Contact::Crossing => true,
            Contact::Stretch(_) => edge.runs_with(other),
        };
        if overlaps {
            self.overlaps.insert(pair);
        }
        if edge.feature != other.feature {
            let stretches = self.borders.entry(pair).or_default();
            if let Contact::Stretch(stretch) = contact {
                stretches.push(stretch);
            }
        }
    }
}
