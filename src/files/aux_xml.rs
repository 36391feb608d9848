//! The `.aux.xml` beside a raster, in which GDAL and ArcGIS keep what the raster's own format cannot hold.

use std::collections::BTreeMap;
use std::path::Path;

use super::band::Band;
use super::decode::Description;
use super::error::{FileError, Result, fault};
use super::georeference::Georeference;
use super::joint_no_data;
use super::projection::Projection;
use super::sidecar::find_appended;
use super::text::read_text;
use super::token;
use super::transform::{Transform, WARP_HINT};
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
    /// The text of its `NODATA_VALUES`.
    pub joint_no_data: Option<String>,
    transform: Option<Transform>,
    has_control_points: bool,
    /// What could not be followed.
    faults: Vec<FileError>,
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
        if aux.has_control_points {
            let cause = "its .aux.xml places it by control points, but it is taken as north-up";
            // Without this option, GDAL would prefer the place in a grid's header.
            aux.faults.push(fault(cause).and("put it on a grid with `gdalwarp -to SRC_METHOD=GCP_POLYNOMIAL`"));
        }
        aux
    }

    /// The same, with nothing that would change the values that a GeoTIFF stores, or their order.
    pub fn for_stored_values(mut self) -> Self {
        self.bands.clear();
        if let Err(error) = self.north_up_place(1) {
            self.faults.push(error);
            self.transform = None;
        }
        self
    }

    /// Gives a raster the warnings, and the place and the projection where it has none.
    pub fn complete(&self, description: &mut Description) {
        description.warnings.extend(self.faults.iter().cloned());
        // The reader of a GeoTIFF has turned its rows over as this file says.
        if let (&[rows, _], false) = (&description.shape[..], description.is_south_up) {
            match self.north_up_place(rows) {
                Ok(place) => description.georeference = description.georeference.take().or(place),
                Err(error) => description.warnings.push(error),
            }
        }
        if let Some(place) = &mut description.georeference {
            place.projection = place.projection.take().or_else(|| self.projection.clone());
        }
    }

    /// The error is for a warning.
    fn north_up_place(&self, rows: usize) -> Result<Option<Georeference>> {
        let place = self.place(rows).and_then(|found| match found {
            Some((_, true)) => Err(fault(format_args!("its first row is in the south; {WARP_HINT}"))),
            found => Ok(found.map(|(place, _)| place)),
        });
        place.map_err(|error| error.and("the place in its .aux.xml is left out"))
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
        // ArcGIS keeps its system and its control points in an element of its own.
        let esri = root.at(&["GeodataXform"]).or_else(|| root.at(&["Metadata", "GeodataXform"]));
        let systems = esri.and_then(|esri| esri.at(&["SpatialReference", "WKT"])).into_iter();
        let systems = systems.chain(root.children_named("SRS"));
        let system = systems.map(|element| element.text.trim()).find(|text| !text.is_empty());
        self.projection = system.map(|text| Projection::Prj(text.to_owned()));
        self.has_control_points = root.at(&["GCPList", "GCP"]).or_else(|| esri?.at(&["SourceGCPs"])).is_some();
        self.joint_no_data = dataset_item(&root, joint_no_data::KEY).map(str::to_owned);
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

fn dataset_item<'a>(root: &'a Element, key: &str) -> Option<&'a str> {
    let lists = root.children_named("Metadata").filter(|list| list.attribute("domain").is_none_or(str::is_empty));
    let mut items = lists.flat_map(|list| list.children_named("MDI"));
    let item = items.find(|item| item.attribute("key").is_some_and(|own| own.eq_ignore_ascii_case(key)))?;
    Some(&item.text)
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
