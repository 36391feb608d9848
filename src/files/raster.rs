//! One band of values on a grid, apart from any file format.

use std::collections::BTreeMap;
use std::fmt;

use super::decode::Description;
use super::error::FileError;
use super::feed::{Feed, store_in_pieces};
use super::georeference::Georeference;
use super::samples::Samples;
use super::value::{SampleType, Value};

/// One band of values on a grid of one or more axes.
///
/// Cells are in row-major order, and row 0 is at the top. Each takes only the bytes of its [`SampleType`].
#[derive(Clone)]
pub struct Raster {
    description: Description,
    samples: Samples,
    names: BTreeMap<i128, String>,
}

impl Raster {
    /// Makes a raster from values in row-major order. NaN counts as no-data, and floats are rounded to `sample`.
    ///
    /// # Errors
    /// If the number of values is not that of the cells, or `sample` cannot hold one of them.
    pub fn new<'a>(
        shape: &[usize],
        sample: SampleType,
        values: impl IntoIterator<Item = Value<'a>>,
    ) -> Result<Raster, FileError> {
        let samples = store_in_pieces(shape, sample, values.into_iter(), |_| Ok(()))?;
        Ok(Self::from_samples(Description::of(shape), samples))
    }

    pub(super) fn from_samples(description: Description, mut samples: Samples) -> Self {
        debug_assert_eq!(description.shape.iter().product::<usize>(), samples.len());
        samples.shrink_to_fit();
        Self { description, samples, names: BTreeMap::new() }
    }

    pub(super) fn feed(&self) -> Feed<'_> {
        let mut feed = Feed::of(self.shape(), &self.samples);
        (feed.georeference, feed.names) = (self.georeference(), self.names.clone());
        feed.unit = self.unit();
        feed
    }

    /// Places the raster on the map, or where [another](Self::georeference) lies. ESRI ASCII grids and GeoTIFF files
    /// record the place.
    #[must_use]
    pub fn with_georeference<'a>(mut self, georeference: impl Into<Option<&'a Georeference>>) -> Raster {
        self.description.georeference = georeference.into().cloned();
        self
    }

    /// Gives names, such as an enum's variants, that CSV files show in place of these numbers.
    ///
    /// If a cell has no name, or one that would not read back as itself such as `NaN` or `=1+1`, all are numbers.
    #[must_use]
    pub fn with_names(mut self, names: impl IntoIterator<Item = (i128, String)>) -> Raster {
        self.names = names.into_iter().collect();
        self
    }

    /// Names the unit of the values, which a GeoTIFF records. It does not convert them.
    #[must_use]
    pub fn with_unit(mut self, unit: &str) -> Raster {
        self.description.unit = Some(unit.to_owned()).filter(|unit| !unit.is_empty());
        self
    }

    /// The length of each axis, slowest first: `[rows, columns]` for every format but `.npy`.
    pub fn shape(&self) -> &[usize] {
        &self.description.shape
    }

    /// The type in which the values are stored.
    pub fn sample_type(&self) -> SampleType {
        self.samples.sample_type()
    }

    /// The value at `position`, such as `[row, col]`, unless that is outside the raster or has other axes.
    pub fn get(&self, position: impl AsRef<[usize]>) -> Option<Value<'_>> {
        let position = Some(position.as_ref()).filter(|position| position.len() == self.shape().len())?;
        let mut axes = position.iter().zip(self.shape());
        let index = axes.try_fold(0, |index, (&x, &side)| (x < side).then(|| index * side + x))?;
        Some(self.samples.get(index))
    }

    /// The number at `position`, unless it has no-data, a name, or no [value](Self::get) at all.
    pub fn number(&self, position: impl AsRef<[usize]>) -> Option<f64> {
        self.get(position)?.as_f64()
    }

    /// Every value, in row-major order.
    pub fn values(&self) -> impl ExactSizeIterator<Item = Value<'_>> {
        self.samples.values()
    }

    /// Where the raster lies on the map, if its file says.
    pub fn georeference(&self) -> Option<&Georeference> {
        self.description.georeference.as_ref()
    }

    /// A cell's height and width on the ground, for [`Builder::cell_size`](crate::Builder::cell_size), if the file
    /// says. It is in metres at the middle of the map, whatever the unit and the scale of the coordinate system.
    /// Where that is unknown, or does not fit the coordinates, they are taken as they stand.
    pub fn cell_size(&self) -> Option<[f64; 2]> {
        Some(self.georeference()?.ground_size(self.shape()))
    }

    /// The unit of the values, if it was [named](Self::with_unit), is [a field's](Self::of), or was
    /// [read as declared](super::ReadOptions).
    pub fn unit(&self) -> Option<&str> {
        self.description.unit.as_deref()
    }

    /// What the file declares that could not be followed, each with the file, the cause and the cure.
    pub fn warnings(&self) -> &[FileError] {
        &self.description.warnings
    }

    /// The words above a CSV matrix that were skipped as the names of its columns.
    pub fn labels(&self) -> &[String] {
        &self.description.labels
    }

    /// Whether this is a Life pattern, which is meant to be centred in a larger space rather than to fill one.
    pub fn is_pattern(&self) -> bool {
        self.description.is_pattern
    }
}

impl fmt::Debug for Raster {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Raster")
            .field("shape", &self.shape())
            .field("sample_type", &self.sample_type())
            .field("georeference", &self.georeference())
            .finish_non_exhaustive()
    }
}
