//! A sheet of inks, with rectangles and smooth text. Points and sizes are `[y, x]`.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, Glyph, ScaleFont, point};

use super::inks::{Ink, Inks};

static FONT: LazyLock<FontRef<'static>> =
    LazyLock::new(|| FontRef::try_from_slice(dejavu::sans::regular()).expect("the built-in font is valid"));

/// A style of text.
#[derive(Clone, Copy)]
pub(super) struct Pen {
    /// The height of a line in pixels.
    pub height: usize,
    grey: f32,
}

impl Pen {
    pub const TITLE: Self = Self { height: 26, grey: 15.0 };
    pub const TIME: Self = Self { height: 20, grey: 60.0 };
    pub const LABEL: Self = Self { height: 18, grey: 35.0 };
    pub const NOTE: Self = Self { height: 15, grey: 90.0 };

    pub fn width(self, text: &str) -> usize {
        self.set(text).last().map_or(0, |(_, end)| end.ceil() as usize)
    }

    /// `text`, cut short with an ellipsis if it is wider than `room`.
    pub fn fit(self, text: &str, room: usize) -> String {
        if self.width(text) <= room {
            return text.to_owned();
        }
        let room = room.saturating_sub(self.width("…")) as f32;
        text.chars().zip(self.set(text)).take_while(|(_, (_, end))| *end <= room).map(|(c, _)| c).chain(['…']).collect()
    }

    /// Each character's glyph, and where it ends.
    fn set(self, text: &str) -> impl Iterator<Item = (Glyph, f32)> {
        let font = FONT.as_scaled(self.height as f32);
        let (mut end, mut previous) = (0.0, None);
        text.chars().map(move |c| {
            let id = font.glyph_id(if c.is_control() { ' ' } else { c });
            let start = end + previous.replace(id).map_or(0.0, |previous| font.kern(previous, id));
            end = start + font.h_advance(id);
            (id.with_scale_and_position(font.scale(), point(start, font.ascent().round())), end)
        })
    }
}

#[derive(Clone)]
pub(super) struct Canvas {
    pub size: [usize; 2],
    pub pixels: Vec<Ink>,
}

impl Canvas {
    pub fn new(size: [usize; 2], paper: Ink) -> Self {
        Self { size, pixels: vec![paper; size[0] * size[1]] }
    }

    pub fn row_mut(&mut self, [y, x]: [usize; 2], width: usize) -> &mut [Ink] {
        &mut self.pixels[y * self.size[1] + x..][..width]
    }

    pub fn fill(&mut self, [top, left]: [usize; 2], [height, width]: [usize; 2], ink: Ink) {
        for y in top..top + height {
            self.row_mut([y, left], width).fill(ink);
        }
    }

    /// Fills a rectangle and one more pixel all round, which stays as a border once the rectangle is painted.
    pub fn border(&mut self, corner: [usize; 2], size: [usize; 2], inks: &Inks) {
        self.fill(corner.map(|at| at - 1), size.map(|length| length + 2), inks.border());
    }

    /// Writes one line on bare paper, from its top left.
    pub fn write(&mut self, [top, left]: [usize; 2], text: &str, pen: Pen, inks: &Inks) {
        for outline in pen.set(text).filter_map(|(glyph, _)| FONT.outline_glyph(glyph)) {
            let corner = outline.px_bounds().min;
            outline.draw(|x, y, coverage| {
                let y = (top + y as usize).wrapping_add_signed(corner.y as isize);
                let x = (left + x as usize).wrapping_add_signed(corner.x as isize);
                if y < self.size[0] && x < self.size[1] {
                    // The greys come first and run from dark to light, so overlapping glyphs keep the darker.
                    let pixel = &mut self.pixels[y * self.size[1] + x];
                    *pixel = inks.grey(255.0 - coverage.min(1.0) * (255.0 - pen.grey)).min(*pixel);
                }
            });
        }
    }
}
