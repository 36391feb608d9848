//! What each format provides so that its values can be read in pieces.

use super::band::Band;
use super::error::{FileError, Result};
use super::georeference::Georeference;
use super::life::Rule;
use super::samples::{PIECE_CELLS, Samples};
use super::value::SampleType;

/// What a file says of its raster, apart from the values.
#[derive(Clone)]
pub(crate) struct Description {
    pub shape: Vec<usize>,
    pub georeference: Option<Georeference>,
    /// The words that were skipped as the names of a matrix's columns.
    pub labels: Vec<String>,
    pub is_pattern: bool,
    /// The rule that a pattern is meant for.
    pub rule: Option<Rule>,
    /// That of the values, once they are converted.
    pub unit: Option<String>,
    /// What the file declares, but is not followed.
    pub warnings: Vec<FileError>,
    /// All those of the file, of which one is read.
    pub(super) bands: Vec<Band>,
    /// Whether the file names a no-data value itself, so that an `.aux.xml` cannot.
    pub(super) has_marker: bool,
    /// The text of its `NODATA_VALUES`.
    pub(super) joint_no_data: Option<String>,
    /// Whether the rows are stored from the south, as those of a mask then are.
    pub(super) is_south_up: bool,
}

impl Description {
    pub(super) fn of(shape: &[usize]) -> Self {
        Self {
            shape: shape.to_vec(),
            georeference: None,
            labels: Vec::new(),
            is_pattern: false,
            rule: None,
            unit: None,
            warnings: Vec::new(),
            bands: vec![Band::default()],
            has_marker: false,
            joint_no_data: None,
            is_south_up: false,
        }
    }
}

/// A file whose header has been read.
pub(super) type Opened = (Description, Box<dyn Body>);

/// The values in a file. They can be gone through any number of times, also at once.
pub(super) trait Body: Send + Sync {
    /// Text declares no type: it starts with this one, and widens it as its values need.
    fn sample_type(&self) -> SampleType;

    fn decoder(&self) -> Result<Box<dyn Decoder + '_>>;

    fn read_all(&self) -> Result<Samples> {
        let mut decoder = self.decoder()?;
        let mut samples = Samples::new(self.sample_type());
        while decoder.read(&mut samples)? {}
        Ok(samples)
    }
}

/// One pass over the values, in row-major order.
pub(super) trait Decoder {
    /// Appends the next piece to `samples`, and says whether to call again. The file is sound only once this has
    /// said no, and by then it has given a value for each cell.
    fn read(&mut self, samples: &mut Samples) -> Result<bool>;
}

/// The values of a file that had to be read whole.
impl Body for Samples {
    fn sample_type(&self) -> SampleType {
        Samples::sample_type(self)
    }

    fn decoder(&self) -> Result<Box<dyn Decoder + '_>> {
        Ok(Box::new(Held { all: self, done: 0 }))
    }
}

struct Held<'a> {
    all: &'a Samples,
    done: usize,
}

impl Decoder for Held<'_> {
    fn read(&mut self, samples: &mut Samples) -> Result<bool> {
        let end = self.all.len().min(self.done + PIECE_CELLS);
        for index in self.done..end {
            samples.push(self.all.get(index))?;
        }
        self.done = end;
        Ok(end < self.all.len())
    }
}
