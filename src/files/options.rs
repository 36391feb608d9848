//! Reads a raster's values as its file declares them.

use std::path::Path;

use super::conversion::Conversion;
use super::declared::{self, Declared};
use super::error::{FileError, fault};
use super::no_data::Marker;
use super::raster::Raster;
use super::samples::Samples;
use super::shape::cell_text;
use super::value::{SampleType, Value};

/// Reads values as their file declares them, where [`Raster::read`] gives them as stored.
///
/// It follows masks, scale, offset, unit and any `.aux.xml`: see [declared values](super#declared-values).
///
/// ```no_run
/// use celldevs::files::ReadOptions;
///
/// let heights = ReadOptions::new().band_named("ELEV").no_data(-9999.0).unit("m").read("landscape.tif")?;
/// for warning in heights.warnings() {
///     eprintln!("{warning}");
/// }
/// # Ok::<_, celldevs::files::FileError>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use = "nothing is read until `read` is called"]
pub struct ReadOptions {
    pub(super) band: Option<BandChoice>,
    pub(super) no_data: Vec<Marker>,
    pub(super) file_unit: Option<String>,
    pub(super) unit: Option<String>,
    pub(super) field: Option<Field>,
}

#[derive(Clone, Debug)]
pub(super) enum BandChoice {
    Number(usize),
    Name(String),
}

/// The field that the runner reads a file for.
#[derive(Clone, Debug)]
pub(super) struct Field {
    pub name: String,
    pub is_two_state: bool,
}

impl ReadOptions {
    /// The first band, in the file's own unit.
    pub fn new() -> Self {
        Self::default()
    }

    /// Picks a band by its number, from 1.
    pub fn band(self, number: usize) -> Self {
        Self { band: Some(BandChoice::Number(number)), ..self }
    }

    /// Picks a band by its name, in any letter case, or by words that only its name has.
    pub fn band_named(self, name: &str) -> Self {
        Self { band: Some(BandChoice::Name(name.to_owned())), ..self }
    }

    /// Adds a stored value that stands for no data, beside any that the file declares.
    pub fn no_data(self, stored: f64) -> Self {
        self.no_data_value(Value::Float(stored))
    }

    pub(crate) fn no_data_value(mut self, stored: Value<'_>) -> Self {
        self.no_data.push(Marker::new(stored));
        self
    }

    /// States the unit of the file's values, once scaled, in place of any that it declares.
    pub fn file_unit(self, unit: &str) -> Self {
        Self { file_unit: Some(unit.to_owned()), ..self }
    }

    /// Converts the values to this unit. Those of a file that has no unit are taken to be in it.
    pub fn unit(self, unit: &str) -> Self {
        Self { unit: Some(unit.to_owned()).filter(|unit| !unit.is_empty()), ..self }
    }

    #[cfg(feature = "runner")]
    pub(crate) fn for_field(self, name: &str, is_two_state: bool) -> Self {
        Self { field: Some(Field { name: name.to_owned(), is_two_state }), ..self }
    }

    /// Reads the file at `path`. Numbers that are scaled or converted become `f64`.
    ///
    /// What the file declares but cannot be followed is in [`Raster::warnings`].
    ///
    /// # Errors
    /// As [`Raster::read`], and if there is no such band, or the stated unit cannot be converted.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Raster, FileError> {
        let path = path.as_ref();
        declared::open(path, self).and_then(read_all).map_err(|error| error.in_file(path))
    }

    /// Advice to do something, with the flag for it if the runner is reading.
    pub(super) fn cure(&self, flag: &str, value: &str, advice: &str) -> String {
        match &self.field {
            Some(field) => format!("{advice}, as with `--{flag} {}={value}`", field.name),
            None => advice.to_owned(),
        }
    }
}

fn read_all(Declared { description, body, conversion, .. }: Declared) -> Result<Raster, FileError> {
    let stored = body.read_all()?;
    if conversion == Conversion::None {
        return Ok(Raster::from_samples(description, stored));
    }
    let has_names = stored.sample_type() == SampleType::Text;
    let mut samples = Samples::new(if has_names { SampleType::Text } else { SampleType::F64 });
    for (index, value) in stored.values().enumerate() {
        samples
            .push(conversion.apply(value).map_err(|cause| fault(cause).at(cell_text(&description.shape, index)))?)?;
    }
    Ok(Raster::from_samples(description, samples))
}
