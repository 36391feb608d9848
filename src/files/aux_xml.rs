//! The `.aux.xml` beside a raster, in which GDAL and ArcGIS keep what the raster's own format cannot hold.

use std::collections::BTreeMap;
use std::path::Path;

use super::band::Band;
use super::error::{FileError, Result, fault};
use super::georeference::Georeference;
use super::projection::Projection;
use super::sidecar::find_appended;
use super::text::read_text;
use super::token;
use super::transform::Transform;
use super::xml::Element;

/// It may hold a large attribute table.
const MOST_MIB: u64 = 64;
/// What GDAL writes for a raster that has no place.
const UNPLACED: [f64; 6] = [0.0, 1.0, 0.0, 0.0, 0.0, 1.0];

#[derive(Default)]
pub(super) struct AuxXml {
    /// By number.
    pub bands: BTreeMap<usize, Band>,
    pub projection: Option<Projection>,
    transform: Option<Transform>,
    /// What could not be followed.
    pub faults: Vec<FileError>,
}

impl AuxXml {
    /// It is empty if there is no such file. As in GDAL, a damaged one does not keep the raster from being read.
    pub fn beside(raster: &Path) -> Self {
        let mut aux = Self::default();
        let Some(path) = find_appended(raster, "aux.xml") else { return aux };
        if let Err(error) = aux.read(&path) {
            aux.faults.push(error);
        }
        let advise = |error: FileError| error.in_file(&path).and("that is not followed; mend or remove this file");
        aux.faults = aux.faults.into_iter().take(1).map(advise).collect();
        aux
    }

    /// As [`Transform::place`], if it has a transform.
    pub fn place(&self, rows: usize) -> Result<Option<(Georeference, bool)>> {
        self.transform.as_ref().map(|transform| transform.place(rows)).transpose()
    }

    pub fn has_no_data_for(&self, band: usize) -> bool {
        self.bands.get(&band).is_some_and(|band| band.no_data.is_some())
    }

    fn read(&mut self, path: &Path) -> Result<()> {
        let text = read_text(path, MOST_MIB)?;
        if text.trim().is_empty() {
            return Ok(());
        }
        let root = Element::parse(&text, "PAMDataset")?;
        let system = root.children_named("SRS").map(|element| element.text.trim()).find(|text| !text.is_empty());
        self.projection = system.map(|text| Projection::Prj(text.to_owned()));
        for element in root.children_named("PAMRasterBand") {
            self.read_band(element);
        }
        if let Some(element) = root.children_named("GeoTransform").next() {
            self.transform = transform(&element.text)?;
        }
        Ok(())
    }

    fn read_band(&mut self, element: &Element) {
        let Some(number) = element.attribute("band").and_then(|number| number.trim().parse().ok()) else {
            self.faults.push(fault("a `PAMRasterBand` has no band number"));
            return;
        };
        let band = self.bands.entry(number).or_default();
        for property in &element.children {
            self.faults.extend(band.declare(&property.name, &property.text).err());
        }
        for item in element.children_named("Metadata").flat_map(|metadata| metadata.children_named("MDI")) {
            band.note(item.attribute("key").unwrap_or_default(), &item.text);
        }
    }
}

fn transform(text: &str) -> Result<Option<Transform>> {
    let numbers: Option<Vec<_>> = text.split(',').map(|word| token::parse(word.trim()).as_f64()).collect();
    match numbers.as_deref() {
        Some(numbers) if numbers == UNPLACED => Ok(None),
        Some(&[x, step_x, skew_x, y, skew_y, step_y]) => Ok(Some(Transform {
            origin: [x, y],
            is_centred: false,
            to_next_column: [step_x, skew_y],
            to_next_row: [skew_x, step_y],
        })),
        _ => Err(fault("a `GeoTransform` holds six numbers, with commas between them")),
    }
}
