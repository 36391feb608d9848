//! Writes pixels as PNG or GIF. Sizes are `[height, width]`, and the layout keeps them far below 16 bits.

use std::io::{self, Write};

use super::Rgb;
use super::canvas::Canvas;
use crate::background::Background;
use crate::png_mark::PICTURE_MARK;

/// The index that leaves a pixel as it was.
const UNCHANGED: u8 = 255;

pub(super) fn png(size: [usize; 2], pixels: &[Rgb], mut out: impl Write) -> io::Result<()> {
    // Encoding to memory hands the caller the writer's own error, and needs no buffering from them.
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, size[1] as u32, size[0] as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.add_text_chunk(PICTURE_MARK[0].to_owned(), PICTURE_MARK[1].to_owned())?;
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels.as_flattened())?;
    writer.finish()?;
    out.write_all(&bytes)?;
    out.flush()
}

/// A looping GIF on its way out.
pub(super) struct Gif<'a> {
    encoder: gif::Encoder<io::BufWriter<&'a mut dyn Write>>,
    shown: Option<Canvas>,
    /// The last frame, which is not yet written.
    compressed: Background<Option<gif::Frame<'static>>>,
}

impl<'a> Gif<'a> {
    pub fn new(size: [usize; 2], table: &[Rgb], out: &'a mut dyn Write, has_thread: bool) -> io::Result<Self> {
        let mut palette = table.to_vec();
        palette.resize(256, [255; 3]);
        let [height, width] = size.map(|length| length as u16);
        let mut encoder =
            gif::Encoder::new(io::BufWriter::new(out), width, height, palette.as_flattened()).map_err(to_io)?;
        encoder.set_repeat(gif::Repeat::Infinite).map_err(to_io)?;
        Ok(Self { encoder, shown: None, compressed: Background::new(None, has_thread) })
    }

    /// The delay is in hundredths of a second.
    pub fn add(&mut self, page: &Canvas, delay: u16) -> io::Result<()> {
        let mut frame = match &self.shown {
            Some(shown) => difference(shown, page),
            None => patch([0, 0], page.size, page.pixels.iter().map(|&ink| ink as u8).collect()),
        };
        frame.delay = delay;
        self.shown.get_or_insert_with(|| page.clone()).pixels.copy_from_slice(&page.pixels);
        self.write_last()?;
        self.compressed.start(frame.buffer.len(), move |compressed| {
            frame.make_lzw_pre_encoded();
            *compressed = Some(frame);
        });
        Ok(())
    }

    fn write_last(&mut self) -> io::Result<()> {
        let Some(frame) = self.compressed.get().take() else { return Ok(()) };
        self.encoder.write_lzw_pre_encoded_frame(&frame).map_err(to_io)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.write_last()?;
        self.encoder.into_inner().map_err(to_io)?.flush()
    }
}

/// The smallest rectangle that turns `before` into `after`.
fn difference(before: &Canvas, after: &Canvas) -> gif::Frame<'static> {
    let width = after.size[1];
    let rows = || before.pixels.chunks(width).zip(after.pixels.chunks(width));
    let bounds = rows().enumerate().filter(|(_, (old, new))| old != new).filter_map(|(y, (old, new))| {
        let mut pairs = old.iter().zip(new);
        Some([y, pairs.clone().position(|(a, b)| a != b)?, y, pairs.rposition(|(a, b)| a != b)?])
    });
    // A frame cannot be empty.
    let [top, left, bottom, right] =
        bounds.reduce(|a, b| [a[0], a[1].min(b[1]), b[2], a[3].max(b[3])]).unwrap_or_default();
    let mut indices = Vec::new();
    for (old, new) in rows().take(bottom + 1).skip(top) {
        let pairs = old[left..=right].iter().zip(&new[left..=right]);
        indices.extend(pairs.map(|(old, &new)| if *old == new { UNCHANGED } else { new as u8 }));
    }
    let mut frame = patch([top, left], [bottom - top + 1, right - left + 1], indices);
    frame.transparent = Some(UNCHANGED);
    frame
}

fn patch(corner: [usize; 2], size: [usize; 2], indices: Vec<u8>) -> gif::Frame<'static> {
    let ([top, left], [height, width]) = (corner.map(|at| at as u16), size.map(|length| length as u16));
    let dispose = gif::DisposalMethod::Keep;
    gif::Frame { top, left, height, width, dispose, buffer: indices.into(), ..Default::default() }
}

fn to_io(error: gif::EncodingError) -> io::Error {
    match error {
        gif::EncodingError::Io(error) => error,
        error => io::Error::other(error),
    }
}
