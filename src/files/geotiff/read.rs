//! Reads one band of a GeoTIFF's first image.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use tiff::tags::Tag;

use super::compression::{Compression, too_short};
use super::layout::Layout;
use super::metadata::read_metadata;
use super::place::read_place;
use super::tags::{Tags, tag_fault};
use crate::files::aux_xml::AuxXml;
use crate::files::decode::{Body, Decoder, Description, Opened};
use crate::files::error::{Result, fault, io_fault, quoted};
use crate::files::memory::grow;
use crate::files::no_data::Marker;
use crate::files::samples::Samples;
use crate::files::source::Source;
use crate::files::value::SampleType;

/// About how much of an uncompressed chunk is read at a time. Some programs write an image as one strip.
const PLAIN_BYTES: usize = 1 << 18;

/// One band of one image.
pub(super) struct Plane {
    source: Source,
    file_length: u64,
    layout: Layout,
    compression_code: usize,
    low_bit_first: bool,
    south_up: bool,
    marker: Option<Marker>,
    /// Whether chunks that the file leaves out are no-data, and not zero.
    has_blank_chunks: bool,
    offsets: Vec<u64>,
    lengths: Vec<u64>,
}

/// As in GDAL, the place and the no-data value of an `.aux.xml` count for more than the file's own.
pub(in crate::files) fn open(source: &Source, path: &Path, band: usize, aux: Option<&AuxXml>) -> Result<Opened> {
    let tags = Tags::read(source)?;
    let mut plane = Plane::open(source, &tags, band, false)?;
    let mut description = Description::of(&plane.shape());
    let (georeference, south_up) = read_place(&tags, path, plane.layout.rows, aux)?.unzip();
    plane.south_up = south_up == Some(true);
    description.georeference = georeference;
    description.is_south_up = plane.south_up;

    read_metadata(&tags, plane.layout.bands, &mut description);
    let is_overridden = aux.is_some_and(|aux| aux.has_no_data_for(band));
    if !is_overridden {
        plane.marker = no_data_marker(&tags)?.map(|marker| marker.for_type(plane.layout.sample));
    }
    plane.has_blank_chunks = is_overridden || plane.marker.is_some();
    Ok((description, Box::new(plane)))
}

fn no_data_marker(tags: &Tags) -> Result<Option<Marker>> {
    let text = tags.text(Tag::GdalNodata)?;
    let text = String::from_utf8_lossy(&text);
    if text.trim().is_empty() {
        return Ok(None);
    }
    let wrong = || tag_fault(Tag::GdalNodata, format!("{} is not a number", quoted(text.trim())));
    Marker::parse(&text).map(Some).ok_or_else(wrong)
}

impl Plane {
    pub fn open(source: &Source, tags: &Tags, band: usize, south_up: bool) -> Result<Self> {
        let compression_code = tags.number(Tag::Compression)?.unwrap_or(1);
        let layout = Layout::read(tags, band, Compression::from_code(compression_code)?.takes_predictor())?;
        let (offsets, lengths) = if layout.tiled {
            (Tag::TileOffsets, Tag::TileByteCounts)
        } else {
            (Tag::StripOffsets, Tag::StripByteCounts)
        };
        let count = layout.chunk_count;
        let of_chunks = |tag| match tags.numbers(tag)? {
            list if list.len() == count => Ok(list),
            list => Err(tag_fault(tag, format!("it should have {count} numbers, but has {}", list.len()))),
        };
        Ok(Self {
            source: source.clone(),
            file_length: source.length()?,
            layout,
            compression_code,
            low_bit_first: tags.number(Tag::FillOrder)? == Some(2),
            south_up,
            marker: None,
            has_blank_chunks: false,
            offsets: of_chunks(offsets)?,
            lengths: of_chunks(lengths)?,
        })
    }

    pub fn shape(&self) -> [usize; 2] {
        [self.layout.rows, self.layout.columns]
    }
}

impl Body for Plane {
    fn sample_type(&self) -> SampleType {
        self.layout.sample
    }

    fn decoder(&self) -> Result<Box<dyn Decoder + '_>> {
        let compression = Compression::from_code(self.compression_code)?;
        Ok(Box::new(Chunks { band: self, compression, unread: 0..self.layout.rows }))
    }
}

/// Reads a row of chunks at a time.
struct Chunks<'a> {
    band: &'a Plane,
    compression: Compression,
    /// Rows, as the file numbers them.
    unread: Range<usize>,
}

impl Decoder for Chunks<'_> {
    fn read(&mut self, samples: &mut Samples) -> Result<bool> {
        let Plane { ref layout, south_up, marker, has_blank_chunks, .. } = *self.band;
        let (rows, line_bytes) = (self.take_rows(), layout.columns * layout.size);
        let first = layout.first_chunk + rows.start / layout.chunk_rows * layout.columns.div_ceil(layout.chunk_columns);
        let (mut bytes, mut absent) = (Vec::new(), Vec::new());
        for (index, left) in (first..).zip((0..layout.columns).step_by(layout.chunk_columns)) {
            let kind = if layout.tiled { "tile" } else { "strip" };
            let columns = left..layout.columns.min(left + layout.chunk_columns);
            let chunk = self.read_chunk(index, &rows).map_err(|error| error.at(format_args!("{kind} {index}")))?;
            let Some(mut chunk) = chunk else {
                absent.push(columns);
                continue;
            };
            // Memory is taken only once there is data to put in it.
            grow(&mut bytes, rows.len() * line_bytes)?;
            for (row, line) in chunk.chunks_exact_mut(layout.row_bytes).zip(bytes.chunks_exact_mut(line_bytes)) {
                layout.extract(row, &mut line[columns.start * layout.size..columns.end * layout.size]);
            }
        }
        grow(&mut bytes, rows.len() * line_bytes)?;
        if south_up {
            // The first reversal turns the rows over, and the second puts each back in order.
            bytes.reverse();
            bytes.chunks_exact_mut(line_bytes).for_each(<[u8]>::reverse);
        }
        let mut piece = Samples::from_stored(layout.sample, layout.size, bytes)?;
        if let Some(marker) = marker {
            piece.mask(0, &marker)?;
        }
        if has_blank_chunks {
            // A sparse file leaves out chunks that are all no-data or, if it declares no such value, all zero.
            for row in 0..rows.len() {
                absent.iter().cloned().flatten().try_for_each(|at| piece.set_no_data(row * layout.columns + at))?;
            }
        }
        samples.append(piece).map(|()| !self.unread.is_empty())
    }
}

impl Chunks<'_> {
    /// The next rows from the north, all in one row of chunks.
    fn take_rows(&mut self) -> Range<usize> {
        let (Layout { chunk_rows, row_bytes, .. }, Range { start, end }) = (&self.band.layout, self.unread.clone());
        let most =
            if let Compression::None = self.compression { PLAIN_BYTES.div_ceil(*row_bytes) } else { *chunk_rows };
        if self.band.south_up {
            self.unread.end = end.saturating_sub(most).max((end - 1) / chunk_rows * chunk_rows);
            self.unread.end..end
        } else {
            self.unread.start = (start + most).min((start + 1).next_multiple_of(*chunk_rows)).min(end);
            start..self.unread.start
        }
    }

    /// Decompresses these `rows` of a chunk, if the file has it.
    fn read_chunk(&mut self, index: usize, rows: &Range<usize>) -> Result<Option<Vec<u8>>> {
        let Plane { layout, offsets, lengths, .. } = self.band;
        let (offset, length) = (offsets[index], lengths[index]);
        match (offset, length) {
            (0, 0) => return Ok(None),
            (0, _) | (_, 0) => return Err(fault("its position or its length is zero")),
            _ if offset.saturating_add(length) > self.band.file_length => {
                return Err(fault("it lies past the end of the file, which may have been cut short"));
            }
            _ => {}
        }
        let (size, whole) = (rows.len() * layout.row_bytes, layout.chunk_rows * layout.row_bytes);
        let (offset, length) = if let Compression::None = self.compression {
            let above = rows.start % layout.chunk_rows;
            let needed = layout.chunk_rows.min(layout.rows - (rows.start - above)) * layout.row_bytes;
            if length < needed as u64 {
                return Err(too_short(length, needed));
            }
            (offset + (above * layout.row_bytes) as u64, size as u64)
        } else {
            // No codec doubles its input. Without this cap, every chunk could have the whole file read again.
            (offset, length.min(2 * whole as u64 + 1024))
        };
        let (mut file, mut stored, mut chunk) = (self.band.source.clone(), Vec::new(), Vec::new());
        // The length lies within the file. Reserving it makes for one read in place of many.
        _ = stored.try_reserve_exact(length as usize);
        file.seek(SeekFrom::Start(offset))
            .and_then(|_| file.take(length).read_to_end(&mut stored))
            .map_err(io_fault)?;
        if self.band.low_bit_first {
            stored.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        self.compression.expand(&mut stored, size, whole, &mut chunk)?;
        Ok(Some(chunk))
    }
}
