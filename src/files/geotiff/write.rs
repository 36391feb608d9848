//! Writes one band as a GeoTIFF, in deflated strips.

use std::fs::File;
use std::io::{BufWriter, Read};

use flate2::bufread::ZlibEncoder;
use tiff::TiffResult;
use tiff::encoder::{DirectoryEncoder, Rational, TiffEncoder, TiffKind, TiffKindBig, TiffKindStandard};
use tiff::tags::{CompressionMethod, PhotometricInterpretation, ResolutionUnit, SampleFormat, Tag};

use super::keys::{RASTER_TYPE, key_tags};
use super::metadata::{GDAL_METADATA, with_unit};
use crate::files::error::{Result, fault};
use crate::files::feed::Feed;
use crate::files::geokeys::Key;
use crate::files::georeference::Georeference;
use crate::files::output::OutputFile;
use crate::files::projection::Projection;
use crate::files::shape::rows_and_columns;
use crate::files::value::SampleType;

const USUAL_MARKER: i128 = -9999;
const STRIP_BYTES: usize = 1 << 18;
/// Deflate may add a little, and a classic TIFF ends at 4 GiB.
const BIG_TIFF_BYTES: usize = 4_000_000_000;

type Directory<'a, 'b, K> = DirectoryEncoder<'a, &'b mut BufWriter<File>, K>;

pub(in crate::files) fn write(feed: &Feed<'_>, out: &mut OutputFile) -> Result<()> {
    let (sample, marker) = stored_type(feed)?;
    let is_small = feed.shape.iter().product::<usize>() * sample.size() < BIG_TIFF_BYTES;
    let encode = if is_small { encode::<TiffKindStandard> } else { encode::<TiffKindBig> };
    out.write_seeking(|file| encode(feed, sample, marker, file))
}

/// The type of the samples in the file and, if they must be changed to go there, the integer for no-data.
fn stored_type(feed: &Feed<'_>) -> Result<(SampleType, Option<i128>)> {
    let own = feed.sample;
    if own == SampleType::I8 {
        // Before version 3.7, GDAL takes signed bytes for unsigned ones.
        return Ok((SampleType::I16, Some(USUAL_MARKER)));
    }
    if own.is_float() {
        return Ok((own, None));
    }
    // If the cells use every number of their type, the next wider type has one to spare.
    let types = [own.size(), 2 * own.size()].into_iter().filter_map(|size| SampleType::integer(own.is_signed(), size));
    for (sample, range) in types.filter_map(|sample| Some((sample, sample.range()?))) {
        match feed.unused_integer(&[USUAL_MARKER], range, |value| value.as_i128())? {
            (_, false) => return Ok((own, None)),
            (None, true) => {}
            (marker, true) => return Ok((sample, marker)),
        }
    }
    Err(fault("the values leave no number free to stand for no-data"))
}

fn encode<K: TiffKind>(
    feed: &Feed<'_>,
    sample: SampleType,
    marker: Option<i128>,
    file: &mut BufWriter<File>,
) -> Result<()> {
    let (rows, columns) = rows_and_columns(feed.shape);
    let strip_rows = (STRIP_BYTES / (columns * sample.size())).clamp(1, rows);
    let strip_bytes = strip_rows * columns * sample.size();
    let mut encoder = TiffEncoder::<_, K>::new_generic(file).map_err(fault)?;
    let directory = encoder.image_directory().map_err(fault)?;
    let mut image = Image { directory, strip: Vec::new(), offsets: Vec::new(), lengths: Vec::new() };
    let mut has_no_data = false;
    feed.each_piece(|piece| {
        has_no_data = has_no_data || piece.has_no_data();
        let filled = marker.map(|marker| piece.filled(sample, marker)).transpose()?;
        image.add(filled.as_ref().unwrap_or(piece).bytes(), strip_bytes).map_err(fault)
    })?;
    let marker = has_no_data.then(|| marker.map_or_else(|| "nan".to_owned(), |marker| marker.to_string()));
    image.finish(feed, sample, strip_rows, marker.as_deref()).map_err(fault)
}

struct Image<'a, 'b, K: TiffKind> {
    directory: Directory<'a, 'b, K>,
    /// The samples that are yet to be written.
    strip: Vec<u8>,
    offsets: Vec<K::OffsetType>,
    lengths: Vec<K::OffsetType>,
}

impl<K: TiffKind> Image<'_, '_, K> {
    fn add(&mut self, mut bytes: &[u8], strip_bytes: usize) -> TiffResult<()> {
        while !bytes.is_empty() {
            if self.strip.len() == strip_bytes {
                self.write_strip()?;
            }
            let (fitting, rest) = bytes.split_at(bytes.len().min(strip_bytes - self.strip.len()));
            self.strip.extend_from_slice(fitting);
            bytes = rest;
        }
        Ok(())
    }

    fn write_strip(&mut self) -> TiffResult<()> {
        let mut deflated = Vec::new();
        let length = ZlibEncoder::new(&self.strip[..], flate2::Compression::new(3)).read_to_end(&mut deflated)?;
        self.lengths.push(length.try_into()?);
        // What follows should start on an even offset.
        deflated.resize(length.next_multiple_of(2), 0);
        self.offsets.push(K::convert_offset(self.directory.write_data(&deflated[..])?)?);
        self.strip.clear();
        Ok(())
    }

    fn finish(
        mut self,
        feed: &Feed<'_>,
        sample: SampleType,
        strip_rows: usize,
        marker: Option<&str>,
    ) -> TiffResult<()> {
        self.write_strip()?;
        let (Self { mut directory, offsets, lengths, .. }, (rows, columns)) = (self, rows_and_columns(feed.shape));
        let format = match sample {
            _ if sample.is_float() => SampleFormat::IEEEFP,
            _ if sample.is_signed() => SampleFormat::Int,
            _ => SampleFormat::Uint,
        };
        directory.write_tag(Tag::ImageWidth, u32::try_from(columns)?)?;
        directory.write_tag(Tag::ImageLength, u32::try_from(rows)?)?;
        directory.write_tag(Tag::BitsPerSample, 8 * sample.size() as u16)?;
        directory.write_tag(Tag::SampleFormat, format.to_u16())?;
        directory.write_tag(Tag::SamplesPerPixel, 1u16)?;
        directory.write_tag(Tag::PhotometricInterpretation, PhotometricInterpretation::BlackIsZero.to_u16())?;
        directory.write_tag(Tag::Compression, CompressionMethod::Deflate.to_u16())?;
        directory.write_tag(Tag::RowsPerStrip, u32::try_from(strip_rows)?)?;
        directory.write_tag(Tag::StripOffsets, K::convert_slice(&offsets))?;
        directory.write_tag(Tag::StripByteCounts, K::convert_slice(&lengths))?;
        // Every TIFF must have these. They say that its pixels have no size on paper.
        directory.write_tag(Tag::XResolution, Rational { n: 1, d: 1 })?;
        directory.write_tag(Tag::YResolution, Rational { n: 1, d: 1 })?;
        directory.write_tag(Tag::ResolutionUnit, ResolutionUnit::None.to_u16())?;
        if let Some(place) = feed.georeference {
            write_place(place, &mut directory)?;
        }
        if let Some(unit) = feed.unit {
            write_text(GDAL_METADATA, &with_unit(unit), &mut directory)?;
        }
        if let Some(marker) = marker {
            write_text(Tag::GdalNodata, marker, &mut directory)?;
        }
        directory.finish()
    }
}

fn write_place<K: TiffKind>(place: &Georeference, directory: &mut Directory<'_, '_, K>) -> TiffResult<()> {
    const PIXEL_IS_AREA: u16 = 1;
    directory.write_tag(Tag::ModelPixelScaleTag, &[place.cell_width(), place.cell_height(), 0.0][..])?;
    directory.write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, place.left(), place.top(), 0.0][..])?;
    let Some(mut keys) = place.projection.as_ref().and_then(Projection::to_keys) else { return Ok(()) };
    keys.insert(RASTER_TYPE, Key::Shorts(vec![PIXEL_IS_AREA]));
    let tags = key_tags(&keys);
    directory.write_tag(Tag::GeoKeyDirectoryTag, &tags.shorts[..])?;
    if !tags.doubles.is_empty() {
        directory.write_tag(Tag::GeoDoubleParamsTag, &tags.doubles[..])?;
    }
    if !tags.text.is_empty() {
        write_text(Tag::GeoAsciiParamsTag, &tags.text, directory)?;
    }
    Ok(())
}

/// What follows must start on an even offset, and the crate does not see to that.
fn write_text<K: TiffKind>(tag: Tag, text: &str, directory: &mut Directory<'_, '_, K>) -> TiffResult<()> {
    directory.write_tag(tag, text)?;
    if directory.write_data(&[0u8; 0][..])? % 2 == 1 {
        directory.write_data(0u8)?;
    }
    Ok(())
}
