//! Rasters over time in one file: the bands of a GeoTIFF, or a NumPy array with time first.
//!
//! Neither header can be written before the frames are counted, so they wait in a file that has no name.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};

use super::error::{Result, fault, io_fault};
use super::feed::Feed;
use super::format::Format;
use super::geotiff::{self, Deflater, Heading, USUAL_MARKER};
use super::npy;
use super::output::{OutputFile, spool_for};
use super::samples::Samples;
use super::sidecar::remove_stale_sidecars;
use super::value::SampleType;
use crate::background::Background;

const MOST_BANDS: usize = u16::MAX as usize;
/// About so much is compressed at a time.
const BATCH_BYTES: usize = 1 << 20;

pub(crate) struct Stack {
    path: PathBuf,
    /// That of a frame.
    shape: Vec<usize>,
    is_tiff: bool,
    /// The name of each frame so far.
    frames: Vec<String>,
    spool: Background<Spool>,
}

struct Spool {
    file: BufWriter<File>,
    sample: SampleType,
    /// For a GeoTIFF, with the cells of a band that are still to come and the length of each strip so far.
    deflater: Option<Deflater>,
    band_cells: usize,
    cells_left: usize,
    lengths: Vec<usize>,
    has_no_data: bool,
    outcome: Result<()>,
}

/// A type with room for no-data, if some may come. Only whole rasters can be searched for a number that they do not use.
fn stored_type(own: SampleType, is_tiff: bool, may_lack_data: bool) -> SampleType {
    let wider = SampleType::integer(true, 2 * own.size()).filter(|_| is_tiff && !own.is_signed());
    match own {
        SampleType::I8 if is_tiff => SampleType::I16,
        _ if own.is_float() || !may_lack_data => own,
        _ => wider.unwrap_or(SampleType::F64),
    }
}

/// The layers, rows and columns of a shape.
fn layers_of(shape: &[usize]) -> [usize; 3] {
    match *shape {
        [ref layers @ .., rows, columns] => [layers.iter().product(), rows, columns],
        _ => [1, 1, shape[0]],
    }
}

impl Stack {
    /// Checks that the file can be written, with this many `frames` if their number is known.
    pub fn create(
        path: &Path,
        shape: &[usize],
        sample: SampleType,
        may_lack_data: bool,
        frames: Option<usize>,
        has_thread: bool,
    ) -> Result<Self> {
        let create = || {
            let is_tiff = match Format::of(path) {
                Ok(Format::GeoTiff) => true,
                Ok(Format::Npy) => false,
                _ => {
                    return Err(fault(
                        "only a .tif or .npy holds many frames; put `{}` in the name for numbered files",
                    ));
                }
            };
            let sample = stored_type(sample, is_tiff, may_lack_data);
            let [_, rows, columns] = layers_of(shape);
            let spool = Spool {
                file: BufWriter::new(spool_for(path)?),
                sample,
                deflater: is_tiff.then(|| Deflater::new(rows, columns, sample)),
                band_cells: rows * columns,
                cells_left: rows * columns,
                lengths: Vec::new(),
                has_no_data: false,
                outcome: Ok(()),
            };
            let spool = Background::new(spool, has_thread);
            let stack = Self { path: path.to_owned(), shape: shape.to_vec(), is_tiff, frames: Vec::new(), spool };
            stack.check_count(frames.unwrap_or(1))?;
            Ok(stack)
        };
        OutputFile::check(path)?;
        create().map_err(|error| error.in_file(path))
    }

    fn check_count(&self, frames: usize) -> Result<()> {
        if self.is_tiff && frames.saturating_mul(layers_of(&self.shape)[0]) > MOST_BANDS {
            return Err(fault(format_args!(
                "a GeoTIFF holds at most {MOST_BANDS} bands; raise `--every`, or write a .npy"
            )));
        }
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.frames.len()
    }

    /// A failure of the frame before may be reported only now.
    pub fn add(&mut self, name: &str, frame: &Feed<'_>) -> Result<()> {
        let mut add = || {
            self.check_count(self.frames.len() + 1)?;
            self.spool.get().outcome.clone()?;
            let mut batch = Samples::new(frame.sample);
            let mut start = |batch: Samples| {
                self.spool.start(batch.bytes().len(), move |spool| {
                    spool.outcome = spool.outcome.clone().and_then(|()| spool.add(batch));
                });
            };
            frame.each_piece(|piece| {
                batch.append(piece.clone())?;
                if batch.bytes().len() >= BATCH_BYTES {
                    start(std::mem::replace(&mut batch, Samples::new(frame.sample)));
                }
                Ok(())
            })?;
            start(batch);
            self.frames.push(name.to_owned());
            Ok(())
        };
        add().map_err(|error: super::FileError| error.in_file(&self.path))
    }

    /// Writes the frames so far to `path`, with the place and the unit of `like`.
    pub fn finish(self, path: &Path, like: &Feed<'_>) -> Result<()> {
        let Self { shape, is_tiff, frames, spool, .. } = self;
        let finish = || {
            let Spool { mut file, sample, lengths, has_no_data, outcome, .. } = spool.into_inner();
            outcome?;
            file.rewind().map_err(io_fault)?;
            let mut spooled = BufReader::new(file.get_ref());
            let mut out = OutputFile::create(path)?;
            if is_tiff {
                let [layers, rows, columns] = layers_of(&shape);
                let name =
                    |frame: &String, layer| if layers > 1 { format!("{frame}, layer {layer}") } else { frame.clone() };
                let bands = frames.iter().flat_map(|frame| (0..layers).map(move |layer| name(frame, layer))).collect();
                let marker = (!sample.is_float()).then_some(USUAL_MARKER);
                let heading = Heading { rows, columns, sample, marker, bands, feed: like };
                geotiff::write_strips(&mut out, lengths.iter().sum(), &heading, &mut |write| {
                    let mut strip = Vec::new();
                    for &length in &lengths {
                        strip.resize(length, 0);
                        spooled.read_exact(&mut strip).map_err(io_fault)?;
                        write(&strip)?;
                    }
                    Ok(has_no_data)
                })?;
            } else {
                npy::write_header(&[&[frames.len()], &shape[..]].concat(), sample, &mut out)?;
                io::copy(&mut spooled, &mut out).map_err(io_fault)?;
            }
            out.commit()?;
            remove_stale_sidecars(path)
        };
        finish().map_err(|error| error.in_file(path))
    }
}

impl Spool {
    fn add(&mut self, mut samples: Samples) -> Result<()> {
        self.has_no_data = self.has_no_data || samples.has_no_data();
        if samples.sample_type() != self.sample {
            samples = match self.sample.is_float() {
                true => Samples::collect(self.sample, samples.values())?,
                false => samples.filled(self.sample, USUAL_MARKER)?,
            };
        }
        let Some(deflater) = &mut self.deflater else { return self.file.write_all(samples.bytes()).map_err(io_fault) };
        let mut write = |strip: &[u8]| {
            self.lengths.push(strip.len());
            self.file.write_all(strip).map_err(io_fault)
        };
        let mut bytes = samples.bytes();
        while !bytes.is_empty() {
            let cells = self.cells_left.min(bytes.len() / self.sample.size());
            deflater.add(bytes.split_off(..cells * self.sample.size()).expect("there are as many"), &mut write)?;
            self.cells_left -= cells;
            if self.cells_left == 0 {
                deflater.end_band(&mut write)?;
                self.cells_left = self.band_cells;
            }
        }
        Ok(())
    }
}
