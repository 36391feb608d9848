//! FARSITE's landscape files: a header of fixed size, and then each cell's 5 to 10 bands as 16-bit integers.

use std::io::Read;
use std::path::Path;

use super::band::{self, Band};
use super::conversion::COVER_CLASSES;
use super::decode::{Body, Decoder, Description, Opened};
use super::error::{Result, fault, io_fault};
use super::georeference::Georeference;
use super::limits::{band_index, cell_count};
use super::no_data::Marker;
use super::projection::Projection;
use super::samples::{PIECE_CELLS, Samples};
use super::shape::shape_text;
use super::sidecar::read_prj;
use super::source::Source;
use super::value::{SampleType, Value};

const HEADER_BYTES: usize = 7316;
const NO_DATA: Value<'_> = Value::Integer(-9999);

// Where the header has each of these.
const CROWN_FUELS: usize = 0;
const GROUND_FUELS: usize = 4;
const COLUMNS: usize = 4164;
const ROWS: usize = 4168;
const WEST: usize = 4180;
const NORTH: usize = 4188;
const GRID_UNIT: usize = 4204;
const CELL_WIDTH: usize = 4208;
const CELL_HEIGHT: usize = 4216;
/// One code for each of the [`THEMES`].
const UNITS: usize = 4224;

const HEIGHT_UNITS: &[&str] = &["", "m", "ft", "m x 10", "ft x 10"];
/// Every band that a file may have, as GDAL names it, with the unit that each code stands for.
const THEMES: [(&str, &[&str]); 10] = [
    ("Elevation", &["m", "ft"]),
    ("Slope", &["degrees", "%"]),
    ("Aspect", &["GRASS categories", "GRASS degrees", "degrees"]),
    ("Fuel models", &[]),
    ("Canopy cover", &[COVER_CLASSES, "%"]),
    ("Canopy height", HEIGHT_UNITS),
    ("Canopy base height", HEIGHT_UNITS),
    ("Canopy bulk density", &["", "kg/m^3", "lb/ft^3", "kg/m^3 x 100", "lb/ft^3 x 1000"]),
    ("Duff", &["", "Mg/ha x 10", "ton/ac x 10"]),
    ("Coarse woody debris", &[]),
];
const FUEL: usize = 3;

struct Header(Vec<u8>);

struct Landscape {
    /// At the first cell.
    values: Source,
    cells: usize,
    bands: usize,
    index: usize,
}

pub(super) fn open(source: &Source, path: &Path, band: usize) -> Result<Opened> {
    let mut values = source.clone();
    let mut header = Header(vec![0; HEADER_BYTES]);
    values.read_exact(&mut header.0).map_err(io_fault)?;
    let bands = header.bands()?;
    let index = band_index(band, bands.len())?;
    let shape = [ROWS, COLUMNS].map(|at| usize::try_from(header.integer(at)).unwrap_or(0));
    let cells = cell_count(&shape)?;
    if source.length()? < HEADER_BYTES as u64 + 2 * cells as u64 * bands.len() as u64 {
        let size = shape_text(&shape);
        return Err(fault(format_args!("the file is too short for {size} cells; it may have been cut short")));
    }
    let landscape = Landscape { values, cells, bands: bands.len(), index };
    let mut description = Description { georeference: Some(header.place(path)?), bands, ..Description::of(&shape) };
    if index == FUEL && matches!(header.unit_code(FUEL), 2 | 3) {
        let cause = "its codes are meant for a conversion file, but are read as fuel models; convert them first";
        description.warnings.push(fault(cause));
    }
    Ok((description, Box::new(landscape)))
}

/// The number of the band for a field, if that is named like one that a landscape may have.
pub(super) fn band_for(bands: &[Band], field: &str) -> Result<Option<usize>> {
    let all = THEMES.map(|(name, _)| Band::named(name));
    band::find(&all, field).ok().map(|number| band::find(bands, THEMES[number - 1].0)).transpose()
}

impl Header {
    fn bytes<const N: usize>(&self, at: usize) -> [u8; N] {
        std::array::from_fn(|index| self.0[at + index])
    }

    fn integer(&self, at: usize) -> i32 {
        i32::from_le_bytes(self.bytes(at))
    }

    fn float(&self, at: usize) -> f64 {
        f64::from_le_bytes(self.bytes(at))
    }

    fn unit_code(&self, theme: usize) -> usize {
        u16::from_le_bytes(self.bytes(UNITS + 2 * theme)).into()
    }

    fn has(&self, fuels: usize) -> Result<bool> {
        match self.integer(fuels) {
            20 => Ok(false),
            21 => Ok(true),
            _ => Err(fault("not a FARSITE landscape: it does not start as one; if it is a GeoTIFF, name it .tif")),
        }
    }

    fn bands(&self) -> Result<Vec<Band>> {
        let mut themes: Vec<usize> = (0..5).collect();
        if self.has(CROWN_FUELS)? {
            themes.extend(5..8);
        }
        if self.has(GROUND_FUELS)? {
            themes.extend(8..10);
        }
        let band = |theme: usize| {
            let (name, units) = THEMES[theme];
            let code = self.unit_code(theme);
            let unit = units.get(code).map_or_else(|| format!("code {code}"), |&unit| unit.to_owned());
            Band { unit: Some(unit).filter(|unit| !units.is_empty() && !unit.is_empty()), ..Band::named(name) }
        };
        Ok(themes.into_iter().map(band).collect())
    }

    fn place(&self, path: &Path) -> Result<Georeference> {
        let cell_size = [self.float(CELL_HEIGHT), self.float(CELL_WIDTH)];
        let mut place = Georeference::new(self.float(WEST), self.float(NORTH), cell_size);
        place.validate()?;
        let unit = match self.integer(GRID_UNIT) {
            1 => Some(r#""Foot",0.3048"#),
            2 => Some(r#""Kilometer",1000.0"#),
            _ => None,
        };
        let local = unit.map(|unit| Projection::Prj(format!(r#"LOCAL_CS["Landscape",UNIT[{unit}]]"#)));
        place.projection = read_prj(path)?.or(local);
        Ok(place)
    }
}

impl Body for Landscape {
    fn sample_type(&self) -> SampleType {
        SampleType::I16
    }

    fn decoder(&self) -> Result<Box<dyn Decoder + '_>> {
        Ok(Box::new(Cells { landscape: self, file: self.values.clone(), left: self.cells }))
    }
}

struct Cells<'a> {
    landscape: &'a Landscape,
    file: Source,
    left: usize,
}

impl Decoder for Cells<'_> {
    fn read(&mut self, samples: &mut Samples) -> Result<bool> {
        let Landscape { bands, index, .. } = *self.landscape;
        let count = self.left.min(PIECE_CELLS);
        let mut stored = vec![0; 2 * bands * count];
        self.file.read_exact(&mut stored).map_err(io_fault)?;
        self.left -= count;
        let own = stored.as_chunks().0.iter().skip(index).step_by(bands);
        let bytes = own.flat_map(|&pair| i16::from_le_bytes(pair).to_ne_bytes()).collect();
        let mut piece = Samples::from_bytes(SampleType::I16, bytes);
        piece.mask(0, &Marker::new(NO_DATA))?;
        samples.append(piece)?;
        Ok(self.left > 0)
    }
}
