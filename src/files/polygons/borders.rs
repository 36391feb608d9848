//! Finds where features meet, edge against edge, so that they need not share vertices.

use std::collections::{BTreeMap, BTreeSet};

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
    let mut near = Vec::new();
    for (number, edge) in edges.iter().enumerate() {
        let found = tree.locate_in_envelope_intersecting(around(edge).envelope());
        near.clear();
        near.extend(found.map(|other| other.data).filter(|&other| other > number));
        // Lengths are then added up in an order that does not depend on the tree.
        near.sort_unstable();
        let known = survey.borders.len();
        for other in near.iter().map(|&other| &edges[other]) {
            if let Some(contact) = edge.contact(other, tolerance) {
                contacts += usize::from(matches!(contact, Contact::Stretch(_)));
                survey.add(edge, other, contact);
            }
        }
        contacts += survey.borders.len() - known;
        comparisons += near.len();
        if comparisons > MOST_COMPARISONS + 16 * edges.len() || contacts > MOST_CONTACTS + edges.len() {
            let place = label(edge.feature, &collection.features[edge.feature].properties);
            return Err(fault("so many borders meet or crowd here that the search is over its limit").at(place));
        }
    }
    Ok(survey)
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
