//! Writes a GeoTIFF, in deflated strips.

use std::fs::File;
use std::io::{BufWriter, Read};

use flate2::bufread::ZlibEncoder;
use tiff::TiffResult;
use tiff::encoder::{DirectoryEncoder, Rational, TiffEncoder, TiffKind, TiffKindBig, TiffKindStandard};
use tiff::tags::{
    CompressionMethod, PhotometricInterpretation, PlanarConfiguration, ResolutionUnit, SampleFormat, Tag,
};

use super::keys::{RASTER_TYPE, key_tags};
use super::metadata::{GDAL_METADATA, metadata_text};
use crate::files::error::{Result, fault};
use crate::files::feed::Feed;
use crate::files::geokeys::Key;
use crate::files::georeference::Georeference;
use crate::files::output::OutputFile;
use crate::files::projection::Projection;
use crate::files::shape::rows_and_columns;
use crate::files::value::SampleType;

pub(in crate::files) const USUAL_MARKER: i128 = -9999;
const STRIP_BYTES: usize = 1 << 18;
/// Deflate may add a little, and a classic TIFF ends at 4 GiB.
const BIG_TIFF_BYTES: usize = 4_000_000_000;

type Directory<'a, 'b, K> = DirectoryEncoder<'a, &'b mut BufWriter<File>, K>;

/// Takes a deflated strip.
type StripWriter<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;
/// Writes all strips, band after band, and says whether they hold any no-data.
type Strips<'a> = &'a mut dyn FnMut(StripWriter<'_>) -> Result<bool>;

/// What a file says of its values.
pub(in crate::files) struct Heading<'a> {
    pub rows: usize,
    pub columns: usize,
    pub sample: SampleType,
    /// The integer for no-data.
    pub marker: Option<i128>,
    /// Their names; empty for one that has none.
    pub bands: Vec<String>,
    /// It has the place and the unit.
    pub feed: &'a Feed<'a>,
}

pub(in crate::files) fn write(feed: &Feed<'_>, out: &mut OutputFile) -> Result<()> {
    let (sample, marker) = stored_type(feed)?;
    let (rows, columns) = rows_and_columns(feed.shape);
    let heading = Heading { rows, columns, sample, marker, bands: Vec::new(), feed };
    write_strips(out, rows * columns * sample.size(), &heading, &mut |write| {
        let mut deflater = Deflater::new(rows, columns, sample);
        let mut has_no_data = false;
        feed.each_piece(|piece| {
            has_no_data = has_no_data || piece.has_no_data();
            let filled = marker.map(|marker| piece.filled(sample, marker)).transpose()?;
            deflater.add(filled.as_ref().unwrap_or(piece).bytes(), write)
        })?;
        deflater.end_band(write)?;
        Ok(has_no_data)
    })
}

/// The strips take about so many `bytes`, or fewer.
pub(in crate::files) fn write_strips(
    out: &mut OutputFile,
    bytes: usize,
    heading: &Heading<'_>,
    strips: Strips<'_>,
) -> Result<()> {
    let encode = if bytes < BIG_TIFF_BYTES { encode::<TiffKindStandard> } else { encode::<TiffKindBig> };
    out.write_seeking(|file| encode(heading, strips, file))
}

/// The type of the samples in the file and, if they must be changed to go there, the integer for no-data.
fn stored_type(feed: &Feed<'_>) -> Result<(SampleType, Option<i128>)> {
    let own = feed.sample;
    if own == SampleType::I8 {
        // Before version 3.7, GDAL takes signed bytes for unsigned ones.
        return Ok((SampleType::I16, Some(USUAL_MARKER)));
    }
    if own.is_float() || !feed.has_no_data()? {
        return Ok((own, None));
    }
    // If the cells use every number of their type, the next wider type has one to spare.
    let types = [own.size(), 2 * own.size()].into_iter().filter_map(|size| SampleType::integer(own.is_signed(), size));
    for (sample, range) in types.filter_map(|sample| Some((sample, sample.range()?))) {
        if let (marker @ Some(_), _) = feed.unused_integer(&[USUAL_MARKER], range, |value| value.as_i128())? {
            return Ok((sample, marker));
        }
    }
    Err(fault("the values leave no number free to stand for no-data"))
}

fn strip_rows(rows: usize, columns: usize, sample: SampleType) -> usize {
    (STRIP_BYTES / (columns * sample.size())).clamp(1, rows)
}

/// Cuts samples into strips, and deflates those.
pub(in crate::files) struct Deflater {
    /// The samples that are yet to be written.
    strip: Vec<u8>,
    strip_bytes: usize,
}

impl Deflater {
    pub fn new(rows: usize, columns: usize, sample: SampleType) -> Self {
        Self { strip: Vec::new(), strip_bytes: strip_rows(rows, columns, sample) * columns * sample.size() }
    }

    pub fn add(&mut self, mut bytes: &[u8], write: StripWriter<'_>) -> Result<()> {
        while !bytes.is_empty() {
            if self.strip.len() == self.strip_bytes {
                self.end_band(write)?;
            }
            let (fitting, rest) = bytes.split_at(bytes.len().min(self.strip_bytes - self.strip.len()));
            self.strip.extend_from_slice(fitting);
            bytes = rest;
        }
        Ok(())
    }

    /// Writes what is left, which may be less than a whole strip.
    pub fn end_band(&mut self, write: StripWriter<'_>) -> Result<()> {
        let mut deflated = Vec::new();
        ZlibEncoder::new(&self.strip[..], flate2::Compression::new(3)).read_to_end(&mut deflated).map_err(fault)?;
        self.strip.clear();
        write(&deflated)
    }
}

fn encode<K: TiffKind>(heading: &Heading<'_>, strips: Strips<'_>, file: &mut BufWriter<File>) -> Result<()> {
    let mut encoder = TiffEncoder::<_, K>::new_generic(file).map_err(fault)?;
    let directory = encoder.image_directory().map_err(fault)?;
    let mut image = Image { directory, offsets: Vec::new(), lengths: Vec::new() };
    let has_no_data = strips(&mut |strip| image.add(strip).map_err(fault))?;
    image.finish(heading, has_no_data).map_err(fault)
}

struct Image<'a, 'b, K: TiffKind> {
    directory: Directory<'a, 'b, K>,
    offsets: Vec<K::OffsetType>,
    lengths: Vec<K::OffsetType>,
}

impl<K: TiffKind> Image<'_, '_, K> {
    fn add(&mut self, strip: &[u8]) -> TiffResult<()> {
        self.lengths.push(strip.len().try_into()?);
        self.offsets.push(K::convert_offset(self.directory.write_data(strip)?)?);
        // What follows should start on an even offset.
        if strip.len() % 2 == 1 {
            self.directory.write_data(0u8)?;
        }
        Ok(())
    }

    fn finish(self, heading: &Heading<'_>, has_no_data: bool) -> TiffResult<()> {
        let Self { mut directory, offsets, lengths } = self;
        let &Heading { rows, columns, sample, marker, feed, .. } = heading;
        let bands = heading.bands.len().max(1);
        let format = match sample {
            _ if sample.is_float() => SampleFormat::IEEEFP,
            _ if sample.is_signed() => SampleFormat::Int,
            _ => SampleFormat::Uint,
        };
        directory.write_tag(Tag::ImageWidth, u32::try_from(columns)?)?;
        directory.write_tag(Tag::ImageLength, u32::try_from(rows)?)?;
        directory.write_tag(Tag::BitsPerSample, &vec![8 * sample.size() as u16; bands][..])?;
        directory.write_tag(Tag::SampleFormat, &vec![format.to_u16(); bands][..])?;
        directory.write_tag(Tag::SamplesPerPixel, u16::try_from(bands)?)?;
        if bands > 1 {
            directory.write_tag(Tag::PlanarConfiguration, PlanarConfiguration::Planar.to_u16())?;
            directory.write_tag(Tag::ExtraSamples, &vec![0u16; bands - 1][..])?;
        }
        directory.write_tag(Tag::PhotometricInterpretation, PhotometricInterpretation::BlackIsZero.to_u16())?;
        directory.write_tag(Tag::Compression, CompressionMethod::Deflate.to_u16())?;
        directory.write_tag(Tag::RowsPerStrip, u32::try_from(strip_rows(rows, columns, sample))?)?;
        directory.write_tag(Tag::StripOffsets, K::convert_slice(&offsets))?;
        directory.write_tag(Tag::StripByteCounts, K::convert_slice(&lengths))?;
        // Every TIFF must have these. They say that its pixels have no size on paper.
        directory.write_tag(Tag::XResolution, Rational { n: 1, d: 1 })?;
        directory.write_tag(Tag::YResolution, Rational { n: 1, d: 1 })?;
        directory.write_tag(Tag::ResolutionUnit, ResolutionUnit::None.to_u16())?;
        if let Some(place) = feed.georeference {
            write_place(place, &mut directory)?;
        }
        if let Some(text) = metadata_text(feed.unit, feed.runs, &heading.bands) {
            write_text(GDAL_METADATA, &text, &mut directory)?;
        }
        if has_no_data {
            let marker = marker.map_or_else(|| "nan".to_owned(), |marker| marker.to_string());
            write_text(Tag::GdalNodata, &marker, &mut directory)?;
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
