//! Reads a raster that need not fit in memory.

use std::path::{Path, PathBuf};

use super::conversion::Conversion;
use super::declared::{self, Declared};
use super::decode::{Body, Decoder, Description};
use super::error::{FileError, Result, fault};
use super::options::ReadOptions;
use super::samples::Samples;
use super::source::Source;
use super::value::{SampleType, Value};

/// One band of a file that has been read through once, and found sound.
pub(crate) struct RasterFile {
    pub description: Description,
    /// A cursor gives values as they are stored, and this is what they stand for.
    pub conversion: Conversion,
    path: PathBuf,
    source: Source,
    body: Box<dyn Body>,
    /// All the values if `is_kept`. Otherwise none, in the type that holds them all.
    samples: Samples,
    is_kept: bool,
}

impl RasterFile {
    /// Unless it `is_kept` in memory, the file is read again on each pass.
    pub fn open(path: &Path, options: &ReadOptions, is_kept: bool) -> Result<Self> {
        let open = || {
            let Declared { source, description, body, conversion } = declared::open(path, options)?;
            let mut samples = Samples::new(body.sample_type());
            let (mut decoder, mut more) = (body.decoder()?, true);
            while more {
                more = decoder.read(&mut samples)?;
                if !is_kept {
                    samples.clear();
                }
            }
            drop(decoder);
            Ok(Self { description, conversion, path: path.to_owned(), source, body, samples, is_kept })
        };
        open().map_err(|error: FileError| error.in_file(path))
    }

    pub fn sample_type(&self) -> SampleType {
        self.samples.sample_type()
    }

    /// Starts a pass over the values.
    pub fn cursor(&self) -> Result<Cursor<'_>> {
        let decoder = (!self.is_kept).then(|| self.body.decoder()).transpose().map_err(|error| self.blame(error))?;
        Ok(Cursor { file: self, decoder, piece: Samples::new(self.samples.sample_type()), first: 0, end: 0 })
    }

    /// A file that was sound may have changed since, which is then the real cause.
    fn blame(&self, error: FileError) -> FileError {
        if self.source.has_changed() { changed() } else { error }.in_file(&self.path)
    }
}

fn changed() -> FileError {
    fault("the file changed while it was in use")
}

/// One pass over the values of a [`RasterFile`].
pub(crate) struct Cursor<'a> {
    file: &'a RasterFile,
    /// `None` after the last piece.
    decoder: Option<Box<dyn Decoder + 'a>>,
    /// The values of the cells from `first` to just before `end`.
    piece: Samples,
    first: usize,
    end: usize,
}

impl Cursor<'_> {
    /// The value at `index`, in row-major order. No call may ask for an earlier cell than the call before it.
    #[inline]
    pub fn get(&mut self, index: usize) -> Result<Value<'_>> {
        if self.file.is_kept {
            return Ok(self.file.samples.get(index));
        }
        while index >= self.end {
            self.advance()?;
        }
        Ok(self.piece.get(index.checked_sub(self.first).expect("cells are asked for in row-major order")))
    }

    /// Checks that the values given were those of the file as it was opened.
    pub fn finish(self) -> Result<()> {
        if !self.file.is_kept && self.file.source.has_changed() { Err(self.file.blame(changed())) } else { Ok(()) }
    }

    fn advance(&mut self) -> Result<()> {
        self.piece.clear();
        let more = self.decoder.as_mut().map_or_else(|| Err(changed()), |decoder| decoder.read(&mut self.piece));
        if !matches!(more, Ok(true)) {
            self.decoder = None;
        }
        (self.first, self.end) = (self.end, self.end + self.piece.len());
        more.map(drop).map_err(|error| self.file.blame(error))
    }
}
