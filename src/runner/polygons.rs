//! Reads a graph from polygons: their names, their properties as fields, and their borders as links.

use super::layout::{Group, Layout};
use super::places::{Places, key};
use super::properties::{self, States};
use super::settings::has_extension;
use crate::fields::column;
use crate::files::polygons::{NEEDS_GRAPH, and_more};
use crate::files::{Contiguity, FileError, Polygons, Weights, conversion_to_geojson, quoted};
use crate::leaves::fields;
use celldevs_core::untyped::{Schema, SpaceView};
use std::collections::HashMap;
use std::path::Path;

/// Lengths in degrees get a warning where one to the east is shorter than this share of one to the north.
const LEAST_EVEN_DEGREE: f64 = 0.9;

const OTHER_FORMATS: [&str; 8] = ["shp", "gpkg", "kml", "kmz", "gml", "fgb", "topojson", "parquet"];

pub(super) fn is_geojson(path: &Path) -> bool {
    ["geojson", "json", "geojsonl", "geojsons"].iter().any(|extension| has_extension(path, extension))
}

fn is_other_format(path: &Path) -> bool {
    OTHER_FORMATS.iter().any(|extension| has_extension(path, extension))
}

/// Whether a file of cells is meant as polygons, and not as a table.
pub(super) fn holds_polygons(path: &Path) -> bool {
    is_geojson(path) || is_other_format(path)
}

impl Layout {
    pub fn read_polygons(
        schema: &'static Schema,
        path: &Path,
        contiguity: Contiguity,
        weights: Weights,
    ) -> Result<Self, FileError> {
        let (mut layout, polygons) = Self::read_features(schema, path)?;
        let links = polygons.links(contiguity, weights)?;
        layout.links = links.into_iter().map(|([from], [to], weight)| (from, to, weight)).collect();

        let has_links = |cell: &usize| layout.links.binary_search_by_key(cell, |link| link.0).is_ok();
        let islands: Vec<_> = (0..polygons.count()).filter(|cell| !has_links(cell)).collect();
        if let Some(&first) = islands.first() {
            let cause = format!("it has no neighbours{}", and_more(islands.len(), "features"));
            layout.warnings.push(polygons.error(first, cause).to_string());
        }
        if weights == Weights::Length && polygons.x_scale() < LEAST_EVEN_DEGREE {
            layout.warnings.push(format!(
                "{}: its borders seem to be in degrees, which are shorter to the east than to the north; \
                 `--weights metres` measures them on the ground",
                path.display()
            ));
        }
        Ok(layout)
    }

    pub fn write_polygons(&self, space: &dyn SpaceView, path: &Path) -> Result<(), FileError> {
        let polygons =
            self.places.polygons.as_ref().ok_or_else(|| FileError::new(path, "the layout has no polygons"))?;
        polygons.check_space(space).map_err(|cause| FileError::new(path, cause))?;
        let fields = fields(self.schema);
        properties::write(path, polygons, &fields, &fields, |field| column(space, field))
    }

    /// The cells, without links.
    pub(super) fn read_features(schema: &'static Schema, path: &Path) -> Result<(Self, Polygons), FileError> {
        if !schema.is_graph() {
            return Err(FileError::new(path, NEEDS_GRAPH));
        }
        if is_other_format(path) {
            return Err(FileError::new(path, format!("polygons must be GeoJSON; {}", conversion_to_geojson(path))));
        }
        let polygons = Polygons::read(path)?;
        let mut warnings: Vec<_> = polygons.warnings().iter().map(FileError::to_string).collect();
        let mut places = named(&polygons, &mut warnings);
        places.polygons = Some(polygons.clone());
        let states = States::read(schema, &polygons, path)?;
        warnings.extend(states.warnings);
        let layout = Self {
            group_of: (0..polygons.count()).map(|cell| (cell, cell)).collect(),
            groups: states.patches.into_iter().map(|state| Group { state, zone: 0 }).collect(),
            warnings,
            ..Self::new(schema, places)
        };
        Ok((layout, polygons))
    }
}

/// Many a map has two districts of one name. Each then gets its index after it, so that the bare name finds neither.
fn named(polygons: &Polygons, warnings: &mut Vec<String>) -> Places {
    let names: Vec<_> = (0..polygons.count()).map(|cell| polygons.name(cell).unwrap_or(cell.to_string())).collect();
    let mut uses: HashMap<String, usize> = HashMap::new();
    for name in &names {
        *uses.entry(key(name)).or_default() += 1;
    }
    let mut places = Places::grid(&[0]);
    let mut renamed = Vec::new();
    for (cell, mut name) in names.into_iter().enumerate() {
        if uses[&key(&name)] > 1 {
            renamed.push(cell);
            while uses.contains_key(&key(&name)) {
                name = format!("{name} ({cell})");
            }
        }
        places.add(&name);
    }
    if let Some(&first) = renamed.first() {
        let (name, more) = (quoted(&places.names[first]), and_more(renamed.len(), "features"));
        warnings.push(polygons.error(first, format!("it shares its name, and goes by {name}{more}")).to_string());
    }
    places
}
