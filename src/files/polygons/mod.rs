//! Polygons with properties, in GeoJSON, and the borders that they share.

// Only the runner takes properties for fields, and writes them.
#![cfg_attr(not(feature = "runner"), allow(dead_code))]

mod borders;
mod edge;
mod geometry;
mod ground;
mod json;
mod nesting;
mod read;
mod tolerance;
mod write;

use std::collections::BTreeSet;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use celldevs_core::untyped::SpaceView;
use rstar::{AABB, Envelope};
use serde_json::{Map, Value as Json};

use super::error::{FileError, Result, fault, quoted};
use super::limits::MOST_GEOJSON_MIB;
use super::text::read_text;
use borders::Borders;
use geometry::{Part, Point, Ring};
use ground::Ground;

pub(crate) const NEEDS_GRAPH: &str = "polygons need a model with `neighbors = graph`";

/// A feature's properties, in the file's order.
pub(crate) type Properties = Map<String, Json>;

/// The features of a [GeoJSON file](super#polygons), numbered from 0. Clones share them.
#[derive(Clone)]
pub struct Polygons {
    path: PathBuf,
    collection: Arc<Collection>,
    borders: Arc<Borders>,
    warnings: Vec<FileError>,
}

/// Which polygons are neighbours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Contiguity {
    /// Those that share a stretch of border.
    #[default]
    Rook,
    /// Those whose borders share at least a point.
    Queen,
}

/// What the link between two polygons weighs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weights {
    /// 1.
    #[default]
    Equal,
    /// The length of their shared border, in the unit of the file's coordinates.
    Length,
    /// That length in metres on the ground. A file that names no system is in longitude and latitude.
    Metres,
}

/// A cell, its neighbour and the weight.
type Link = ([usize; 1], [usize; 1], f64);

struct Collection {
    features: Vec<Feature>,
    /// The member that names the coordinate system, which GeoJSON had before RFC 7946 and GDAL still writes.
    crs: Option<Json>,
}

struct Feature {
    id: Option<Json>,
    properties: Properties,
    /// As JSON, so that heights and the direction of rings are written as they were read.
    geometry: String,
    parts: Vec<Part>,
}

impl Collection {
    fn rings(&self) -> impl Iterator<Item = &Ring> {
        self.features.iter().flat_map(Feature::rings)
    }

    /// The least x and y, and the greatest.
    fn bounds(&self) -> [Point; 2] {
        let bounds = self.rings().fold(AABB::new_empty(), |all, ring| all.merged(&ring.bounds));
        [bounds.lower(), bounds.upper()]
    }
}

impl Feature {
    fn rings(&self) -> impl Iterator<Item = &Ring> {
        self.parts.iter().flat_map(|part| &part.rings)
    }
}

impl Polygons {
    /// Reads the file at `path`, and finds the borders that its features share.
    ///
    /// # Errors
    /// If it is not GeoJSON, has no features, is over a [limit](super#limits), or has a feature that is not a polygon.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = read_text(path, MOST_GEOJSON_MIB)?;
        let mut polygons = Self::from_text(path, text)?;
        polygons.survey().map_err(|error| error.in_file(path))?;
        Ok(polygons)
    }

    /// Polygons to draw and to write, which have no links.
    pub(crate) fn from_text(path: &Path, text: String) -> Result<Self> {
        let collection = read::collection(text, path).map_err(|error| error.in_file(path))?;
        Ok(Self { path: path.to_owned(), collection: collection.into(), borders: Arc::default(), warnings: Vec::new() })
    }

    fn survey(&mut self) -> Result<()> {
        // Simplifying a map flattens its smallest districts, which are cells all the same.
        let is_flat = |&index: &usize| self.collection.features[index].rings().all(|ring| ring.area == 0.0);
        let flat: Vec<_> = (0..self.count()).filter(is_flat).collect();
        if let Some(&first) = flat.first() {
            let cause = format!("it has no area{}", and_more(flat.len(), "features"));
            let fault = self.error(first, cause).and("its ring lies on one line, or crosses itself");
            if flat.len() == self.count() {
                return Err(fault);
            }
            self.warnings.push(fault);
        }
        let mut survey = borders::survey(&self.collection)?;
        survey.overlaps.extend(nesting::nested(&self.collection));
        let (within, between): (BTreeSet<_>, BTreeSet<_>) = survey.overlaps.into_iter().partition(|[a, b]| a == b);
        if let Some(&[first, _]) = within.first() {
            let cause = format!("its rings cross or overlap{}", and_more(within.len(), "features"));
            self.warnings.push(self.error(first, cause).and("`ogr2ogr -makevalid` mends that"));
        }
        if let Some(&[first, second]) = between.first() {
            let cause = format!("it overlaps {}{}", self.label(second), and_more(between.len(), "pairs"));
            self.warnings.push(self.error(first, cause).and("only borders that coincide count as shared"));
        }
        self.borders = survey.borders.into();
        Ok(())
    }

    /// The number of features.
    pub fn count(&self) -> usize {
        self.collection.features.len()
    }

    /// Each link in both directions, in order, as [`Builder::links`](crate::Builder::links) takes them.
    ///
    /// # Errors
    /// If the weights are metres, and the coordinates cannot be measured on the ground.
    pub fn links(&self, contiguity: Contiguity, weights: Weights) -> Result<Vec<Link>> {
        let ground = match weights {
            Weights::Equal => None,
            Weights::Length => Some(Ground::Plane(1.0)),
            Weights::Metres => Some(Ground::of(&self.collection).map_err(|error| error.in_file(&self.path))?),
        };
        let mut links = Vec::new();
        for (&[first, second], stretches) in self.borders.iter() {
            if contiguity == Contiguity::Rook && stretches.is_empty() {
                continue;
            }
            let weight = match &ground {
                Some(ground) => stretches.iter().try_fold(0.0, |sum, &[from, to]| Some(sum + ground.metres(from, to)?)),
                None => Some(1.0),
            };
            let weight = weight.ok_or_else(|| self.error(first, "a part of its border is not on the globe"))?;
            links.extend([([first], [second], weight), ([second], [first], weight)]);
        }
        links.sort_unstable_by_key(|&(from, to, _)| (from, to));
        Ok(links)
    }

    /// The faults of geometry that did not stop the reading, for people to read.
    pub fn warnings(&self) -> &[FileError] {
        &self.warnings
    }

    /// Says why `space` is not a graph with a cell for each feature.
    pub(crate) fn check_space(&self, space: &dyn SpaceView) -> std::result::Result<(), String> {
        match (space.shape()[0], self.count()) {
            _ if !space.schema().is_graph() => Err(NEEDS_GRAPH.to_owned()),
            (cells, count) if cells != count => {
                Err(format!("the space has {cells} cells, but there are {count} polygons"))
            }
            _ => Ok(()),
        }
    }

    /// The first feature that holds the point.
    pub(crate) fn feature_at(&self, point: Point) -> Option<usize> {
        let is_around = |ring: &&Ring| ring.bounds.contains_point(&point) && nesting::encloses(ring, point);
        let holds = |part: &Part| part.rings.iter().filter(is_around).count() % 2 == 1;
        self.collection.features.iter().position(|feature| feature.parts.iter().any(holds))
    }

    pub(crate) fn properties(&self, feature: usize) -> &Properties {
        &self.collection.features[feature].properties
    }

    pub(crate) fn name(&self, feature: usize) -> Option<String> {
        name_in(self.properties(feature))
    }

    pub(crate) fn label(&self, feature: usize) -> String {
        label(feature, self.properties(feature))
    }

    pub(crate) fn error(&self, feature: usize, cause: impl fmt::Display) -> FileError {
        fault(cause).at(self.label(feature)).in_file(&self.path)
    }
}

/// The property called `name`: spelt exactly so, or else in any letter case.
pub(crate) fn property<'a>(properties: &'a Properties, name: &str) -> Option<(&'a String, &'a Json)> {
    let is_alike = |key: &str| key.chars().flat_map(char::to_lowercase).eq(name.chars().flat_map(char::to_lowercase));
    properties.get_key_value(name).or_else(|| properties.iter().find(|(key, _)| is_alike(key.trim())))
}

fn name_in(properties: &Properties) -> Option<String> {
    let name = match property(properties, "name")?.1 {
        Json::String(text) => text.trim().to_owned(),
        // A shapefile keeps whole numbers as reals.
        Json::Number(number) => number.to_string().trim_end_matches(".0").to_owned(),
        _ => return None,
    };
    Some(name).filter(|name| !name.is_empty())
}

/// A feature, as messages name it.
fn label(index: usize, properties: &Properties) -> String {
    match name_in(properties) {
        Some(name) => format!("feature {index} ({})", quoted(&name)),
        None => format!("feature {index}"),
    }
}

/// What follows the first of `count` like faults.
pub(crate) fn and_more(count: usize, things: &str) -> String {
    if count > 1 { format!(" (the first of {count} such {things})") } else { String::new() }
}

impl fmt::Debug for Polygons {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Polygons").field("path", &self.path).field("count", &self.count()).finish_non_exhaustive()
    }
}
