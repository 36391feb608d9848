//! How a TIFF arranges its samples, and how to get one band's samples out of a row.

use tiff::tags::Tag;

use super::compression::CONVERT_HINT;
use super::tags::{Tags, tag_fault, unsigned};
use crate::files::error::{Result, fault};
use crate::files::limits::{band_index, cell_count, decoded_size};
use crate::files::samples::{store, to_native_order, unpack};
use crate::files::value::SampleType;

/// A chunk is a tile, or a strip, which is a tile as wide as the image.
pub(super) struct Layout {
    pub rows: usize,
    pub columns: usize,
    pub bands: usize,
    pub tiled: bool,
    pub chunk_rows: usize,
    pub chunk_columns: usize,
    /// The index of the band's first chunk.
    pub first_chunk: usize,
    /// Of all bands.
    pub chunk_count: usize,
    /// Bytes in one row of a chunk.
    pub row_bytes: usize,
    pub sample: SampleType,
    /// Bytes in one extracted sample: 2 for a 16-bit float, and otherwise the size of `sample`.
    pub size: usize,
    bits: usize,
    /// Samples per pixel in a chunk, and which of them is the band's.
    stride: usize,
    offset: usize,
    big_endian: bool,
    predictor: Predictor,
}

#[derive(Clone, Copy)]
enum Predictor {
    None,
    Horizontal,
    Float,
}

impl Layout {
    pub fn read(tags: &Tags, band: usize, takes_predictor: bool) -> Result<Self> {
        const Y_CB_CR: usize = 6;
        let rows = tags.side(Tag::ImageLength)?;
        let columns = tags.side(Tag::ImageWidth)?;
        let cells = cell_count(&[rows, columns])?;
        if tags.number(Tag::PhotometricInterpretation)? == Some(Y_CB_CR) {
            return Err(fault(format_args!("YCbCr colour is not supported; {CONVERT_HINT}")));
        }
        let bands = tags.numbers::<u16>(Tag::SamplesPerPixel)?.first().map_or(1, |&bands| bands.into());
        let band = band_index(band, bands)?;
        let bits = tags.number(Tag::BitsPerSample)?.unwrap_or(1);
        let sample = sample_type(tags.number(Tag::SampleFormat)?.unwrap_or(1), bits)?;
        let size = if sample.is_float() { bits / 8 } else { sample.size() };

        let tiled = tags.has(Tag::TileOffsets);
        let (chunk_rows, chunk_columns) = if tiled {
            (tags.side(Tag::TileLength)?, tags.side(Tag::TileWidth)?)
        } else if tags.has(Tag::RowsPerStrip) {
            (tags.side(Tag::RowsPerStrip)?.min(rows), columns)
        } else {
            (rows, columns)
        };
        cell_count(&[chunk_rows, chunk_columns])?;
        let chunks = rows.div_ceil(chunk_rows) * columns.div_ceil(chunk_columns);
        let (stride, offset, first_chunk) = match tags.number(Tag::PlanarConfiguration)? {
            None | Some(1) => (bands, band, 0),
            Some(2) => (1, 0, band * chunks),
            Some(other) => return Err(tag_fault(Tag::PlanarConfiguration, format_args!("{other} is not known"))),
        };
        decoded_size(&[cells, sample.size()])?;
        decoded_size(&[chunks, chunk_rows, chunk_columns, stride, size])?;

        let predictor = match tags.number(Tag::Predictor)?.filter(|_| takes_predictor) {
            None | Some(1) => Predictor::None,
            Some(2) if bits == 8 * size => Predictor::Horizontal,
            Some(3) if sample.is_float() => Predictor::Float,
            Some(other) => {
                let cause = format!("predictor {other} does not apply to {bits}-bit samples of type {sample}");
                return Err(tag_fault(Tag::Predictor, cause));
            }
        };
        Ok(Self {
            rows,
            columns,
            bands,
            tiled,
            chunk_rows,
            chunk_columns,
            first_chunk,
            chunk_count: chunks * (bands / stride),
            row_bytes: (chunk_columns * stride * bits).div_ceil(8),
            sample,
            size,
            bits,
            stride,
            offset,
            big_endian: tags.is_big_endian,
            predictor,
        })
    }

    /// Fills `out` with the band's first samples in one decompressed `row`, in the machine's byte order.
    pub fn extract(&self, row: &mut [u8], out: &mut [u8]) {
        let size = self.size;
        let sources = (self.offset..).step_by(self.stride);
        if self.bits != 8 * size {
            sources.zip(out.chunks_exact_mut(size)).for_each(|(at, out)| store(out, unpack(row, at, self.bits)));
        } else if let Predictor::Float = self.predictor {
            // The row holds differences of bytes: first the top byte of every sample, then the next, and so on.
            for at in self.stride..row.len() {
                row[at] = row[at].wrapping_add(row[at - self.stride]);
            }
            let plane = row.len() / size;
            for (at, out) in sources.zip(out.chunks_exact_mut(size)) {
                store(out, (0..size).fold(0, |bits, byte| bits << 8 | u64::from(row[byte * plane + at])));
            }
        } else if let Predictor::Horizontal = self.predictor {
            let mut sum = 0u64;
            for (at, out) in sources.zip(out.chunks_exact_mut(size)) {
                sum = sum.wrapping_add(unsigned(&row[at * size..][..size], self.big_endian));
                store(out, sum);
            }
        } else {
            if self.stride == 1 {
                out.copy_from_slice(&row[..out.len()]);
            } else {
                sources
                    .zip(out.chunks_exact_mut(size))
                    .for_each(|(at, out)| out.copy_from_slice(&row[at * size..][..size]));
            }
            to_native_order(out, size, self.big_endian);
        }
    }
}

fn sample_type(format: usize, bits: usize) -> Result<SampleType> {
    let (kind, sample) = match (format, bits) {
        // Writers disagree on the byte order of 24-bit samples.
        (1 | 4, 1..=23 | 25..=32 | 64) => {
            ("unsigned", SampleType::integer(false, bits.div_ceil(8).next_power_of_two()))
        }
        (1 | 4, _) => ("unsigned", None),
        (2, _) => ("signed", SampleType::integer(true, bits / 8).filter(|_| bits.is_multiple_of(8))),
        (3, 16 | 32) => ("float", Some(SampleType::F32)),
        (3, _) => ("float", Some(SampleType::F64).filter(|_| bits == 64)),
        (5 | 6, _) => ("complex", None),
        _ => ("unknown", None),
    };
    sample.ok_or_else(|| {
        fault(format_args!(
            "{bits}-bit {kind} samples are not supported; convert them with `gdal_translate -ot Float64`"
        ))
    })
}
