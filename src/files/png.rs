//! PNG files as grids of numbers, rather than as pictures.

use std::io::{BufReader, Read, Write};
use std::path::Path;

use png::{BitDepth, ColorType, DecodeOptions, DecodingError, Info};

use super::band::Band;
use super::decode::{Body, Decoder, Description, Opened};
use super::error::{FileError, Result, fault, io_fault};
use super::feed::Feed;
use super::limits::{band_index, cell_count, decoded_size};
use super::memory::{afford, grow};
use super::samples::{Samples, to_native_order, unpack};
use super::shape::rows_and_columns;
use super::sidecar::read_world;
use super::source::Source;
use super::transform::WARP_HINT;
use super::value::{SampleType, Value};
use crate::png_mark::PICTURE_MARK;

/// Deflate cannot do better than this, so a header that claims more is wrong.
const MOST_COMPRESSION: u64 = 1032;
/// The decoder's own limit.
const MOST_ROW_BYTES: usize = 64 << 20;

struct Image {
    source: Source,
    /// The size, and how pixels are stored.
    header: Info<'static>,
    channel: usize,
}

pub(super) fn open(source: &Source, path: &Path, band: usize) -> Result<Opened> {
    let header = start(source).read_header_info().map_err(png_fault)?.clone();
    if is_picture(source) {
        return Err(fault("this is a picture with a legend, not a grid of values; save those as .tif, .asc or .npy"));
    }
    let shape = [header.height as usize, header.width as usize];
    cell_count(&shape)?;
    let channel = band_index(band, header.color_type.samples())?;
    if decoded_size(&[shape[0], header.raw_row_length() - 1])? as u64
        > source.length()?.saturating_mul(MOST_COMPRESSION)
    {
        return Err(fault("the file is too short for the size in its header; it may have been cut short"));
    }
    if header.raw_row_length() > MOST_ROW_BYTES {
        return Err(fault(format_args!("a row is over the limit of {} MiB", MOST_ROW_BYTES >> 20)));
    }
    // The decoder holds a few rows.
    afford(shape[1], 8 * header.bytes_per_pixel(), "columns")?;
    let (georeference, south_up) = read_world(path, &["pgw", "pngw", "wld"], shape[0])?.unzip();
    if south_up == Some(true) {
        return Err(fault(format_args!("its world file puts the first row in the south; {WARP_HINT}")));
    }
    let image = Image { source: source.clone(), header, channel };
    let bands = channels(image.header.color_type);
    Ok((Description { georeference, bands, ..Description::of(&shape) }, Box::new(image)))
}

fn channels(colors: ColorType) -> Vec<Band> {
    let names: &[&str] = match colors {
        ColorType::Grayscale | ColorType::Indexed => return vec![Band::default()],
        ColorType::GrayscaleAlpha => &["grey", "alpha"],
        ColorType::Rgb => &["red", "green", "blue"],
        ColorType::Rgba => &["red", "green", "blue", "alpha"],
    };
    names.iter().map(|&name| Band { is_alpha: Some(name == "alpha"), ..Band::named(name) }).collect()
}

fn is_picture(source: &Source) -> bool {
    // The signature, the header and the next chunk's length come first.
    const MARK_START: usize = 37;
    let mark = format!("tEXt{}", PICTURE_MARK.join("\0"));
    let mut first = vec![0; MARK_START + mark.len()];
    source.clone().read_exact(&mut first).is_ok() && first.ends_with(mark.as_bytes())
}

fn start(source: &Source) -> png::Decoder<BufReader<Source>> {
    let mut options = DecodeOptions::default();
    options.set_ignore_text_chunk(true);
    options.set_ignore_iccp_chunk(true);
    // Passing over a damaged transparency chunk would turn no-data into values.
    options.set_skip_ancillary_crc_failures(false);
    png::Decoder::new_with_options(BufReader::new(source.clone()), options)
}

impl Body for Image {
    fn sample_type(&self) -> SampleType {
        if self.header.bit_depth == BitDepth::Sixteen { SampleType::U16 } else { SampleType::U8 }
    }

    fn decoder(&self) -> Result<Box<dyn Decoder + '_>> {
        let reader = start(&self.source).read_info().map_err(png_fault)?;
        let form = |info: &Info<'_>| {
            let size = info.frame_control.map_or(info.size(), |frame| (frame.width, frame.height));
            (size, info.color_type, info.bit_depth)
        };
        if form(reader.info()) != form(&self.header) {
            return Err(fault("not a valid PNG: its first frame does not fill the image"));
        }
        Ok(Box::new(Rows { reader, channel: self.channel, bytes: Vec::new() }))
    }
}

struct Rows {
    reader: png::Reader<BufReader<Source>>,
    channel: usize,
    bytes: Vec<u8>,
}

impl Decoder for Rows {
    fn read(&mut self, samples: &mut Samples) -> Result<bool> {
        let Self { reader, channel, bytes } = self;
        let &Info { width, height, bit_depth, color_type, interlaced, .. } = reader.info();
        let row_bytes = reader.info().raw_row_length() - 1;
        // No row of an interlaced image is whole until late in the file.
        if interlaced {
            grow(bytes, height as usize * row_bytes)?;
            reader.next_frame(bytes).map_err(png_fault)?;
        } else {
            let Some(row) = reader.next_row().map_err(png_fault)? else { return Ok(false) };
            row.data().clone_into(bytes);
        }
        let (bits, channels) = (bit_depth as usize, color_type.samples());
        for (row, column) in bytes.chunks_exact(row_bytes).flat_map(|row| (0..width as usize).map(move |at| (row, at)))
        {
            let sample = |channel: usize| match (bits, column * channels + channel) {
                (8, at) => u16::from(row[at]),
                (16, at) => u16::from_be_bytes([row[2 * at], row[2 * at + 1]]),
                (_, at) => unpack(row, at, bits) as u16,
            };
            let is_data = !is_transparent(reader.info(), *channel, sample);
            samples.push(if is_data { Value::Integer(sample(*channel).into()) } else { Value::NoData })?;
        }
        Ok(!interlaced)
    }
}

/// Whether the pixel whose channels `sample` gives is fully transparent. The alpha channel itself is always data.
fn is_transparent(info: &Info<'_>, channel: usize, sample: impl Fn(usize) -> u16) -> bool {
    let channels = info.color_type.samples();
    match (info.color_type, info.trns.as_deref()) {
        (ColorType::GrayscaleAlpha | ColorType::Rgba, _) => channel != channels - 1 && sample(channels - 1) == 0,
        (ColorType::Indexed, Some(alphas)) => alphas.get(usize::from(sample(0))) == Some(&0),
        // The decoder keeps two bytes a channel only for 16-bit images.
        (_, Some(colour)) if info.bit_depth == BitDepth::Sixteen => colour
            .as_chunks()
            .0
            .iter()
            .take(channels)
            .map(|&pair| u16::from_be_bytes(pair))
            .eq((0..channels).map(sample)),
        (_, Some(colour)) => {
            let levels = 1 << info.bit_depth as u8;
            colour.iter().map(|&byte| u16::from(byte) % levels).eq((0..channels).map(sample))
        }
        (_, None) => false,
    }
}

fn png_fault(error: DecodingError) -> FileError {
    match error {
        DecodingError::IoError(error) => io_fault(error),
        error => fault(format_args!("not a valid PNG: {error}")),
    }
}

/// Writes grey levels that equal the values, with one unused level made transparent for no-data.
pub(super) fn write(feed: &Feed<'_>, out: &mut impl Write) -> Result<()> {
    let (rows, columns) = rows_and_columns(feed.shape);
    let (largest, has_no_data) = feed.largest_up_to(u16::MAX.into(), "a PNG", true)?;
    let marker_up_to = |most: i128| match (largest <= most, has_no_data) {
        (true, true) => feed.unused_integer(&[], 0..=most, |value| value.as_i128()).map(|(marker, _)| marker),
        (fits, _) => Ok(fits.then_some(0)),
    };
    let (sample, depth, marker) = match marker_up_to(u8::MAX.into())? {
        Some(marker) => (SampleType::U8, BitDepth::Eight, Some(marker)),
        None => (SampleType::U16, BitDepth::Sixteen, marker_up_to(u16::MAX.into())?),
    };
    let marker =
        marker.ok_or_else(|| fault("the values leave no grey level free to stand for no-data; write a .tif"))?;
    // Only a `Raster` comes here, whose values are in memory anyway: the runner draws its PNG files as maps.
    let mut bytes = Vec::new();
    feed.each_piece(|piece| piece.filled(sample, marker).map(|filled| bytes.extend_from_slice(filled.bytes())))?;
    // Swapping bytes is its own inverse.
    to_native_order(&mut bytes, sample.size(), true);

    let mut encoder = png::Encoder::new(out, columns as u32, rows as u32);
    encoder.set_color(ColorType::Grayscale);
    encoder.set_depth(depth);
    if has_no_data {
        encoder.set_trns((marker as u16).to_be_bytes().to_vec());
    }
    let mut writer = encoder.write_header().map_err(fault)?;
    writer.write_image_data(&bytes).and_then(|()| writer.finish()).map_err(fault)
}
