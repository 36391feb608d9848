//! Puts the page together: heading, panels and legend. What all frames share is drawn once.

use super::Rgb;
use super::canvas::{Canvas, Pen};
use super::frame::Frame;
use super::inks::{Depth, Ink, Inks};
use super::key::Key;
use super::layout::{LABEL_HEIGHT, Layout};
use super::legend::Legend;
use super::painter::Painter;
use super::style::Style;

const MARGIN: usize = 24;
const LINE_GAP: usize = 5;
/// A long heading widens the page up to this, and is then cut short.
const WIDEST_HEADING: usize = 960;

/// The block under each pixel of a panel, counted within the panel.
pub(super) struct Stencil(pub Vec<u32>);

/// In a stencil, bare paper.
pub(super) const NO_BLOCK: u32 = u32::MAX;
/// And the line between two polygons.
pub(super) const BORDER: u32 = NO_BLOCK - 1;

pub(super) struct Figure<'a> {
    pub inks: Inks,
    pub layout: &'a Layout,
    key: Key,
    /// By category, on level ground.
    pub category_inks: Vec<Ink>,
    /// The light on each block, NaN where the relief is masked.
    pub light: Vec<f32>,
    pub page: Canvas,
    time_corner: [usize; 2],
    map_corner: [usize; 2],
}

impl<'a> Figure<'a> {
    /// A page that suits all of `frames`. With `front`, the legend explains the front's colour.
    pub fn new(style: &Style, layout: &'a Layout, frames: &[&Frame], front: bool, depth: Depth) -> Self {
        let key = Key::new(&style.scale, frames);
        let inks = Inks::new(&key, style.relief.is_some(), depth);
        let light = match &style.relief {
            Some(relief) => relief.light(&layout.blocks, style.pitch),
            None => vec![0.0; layout.blocks.count()],
        };
        let legend = Legend::new(&key, &inks, front, layout.panel[0].max(layout.size()[0] - LABEL_HEIGHT));
        let note = layout.notes().join(", ");

        let line = |pen: Pen, width: usize| if width == 0 { 0 } else { pen.height + LINE_GAP };
        let title_width = Pen::TITLE.width(&style.title);
        let time_width = frames.iter().map(|frame| Pen::TIME.width(&frame.time)).max().unwrap_or(0);
        let time_corner = [MARGIN - LINE_GAP + line(Pen::TITLE, title_width), MARGIN];
        let map_corner = [time_corner[0] + line(Pen::TIME, time_width) + LINE_GAP, MARGIN];
        let legend_corner = [map_corner[0] + layout.corner(0)[0], 2 * MARGIN + layout.size()[1]];
        let note_top = map_corner[0] + layout.size()[0] + LINE_GAP;
        let note_width = Pen::NOTE.width(&note);
        let bottom = (note_top + line(Pen::NOTE, note_width)).max(legend_corner[0] + legend.size()[0]);
        let text_width = title_width.max(time_width).max(note_width).min(WIDEST_HEADING);
        let right = (legend_corner[1] + legend.size()[1]).max(MARGIN + text_width);

        let mut page = Canvas::new([bottom + MARGIN - LINE_GAP, right + MARGIN], inks.paper());
        page.write([MARGIN - LINE_GAP, MARGIN], &Pen::TITLE.fit(&style.title, right - MARGIN), Pen::TITLE, &inks);
        page.write([note_top, MARGIN], &note, Pen::NOTE, &inks);
        legend.draw(&mut page, legend_corner, &inks);
        let categories = if let Key::Categories { places, .. } = &key { places.len() } else { 0 };
        let ink = |position: usize| inks.level(key.level(position as f64, inks.levels), 0.0);
        let category_inks = (0..categories).map(ink).collect();
        let mut figure = Self { inks, layout, key, category_inks, light, page, time_corner, map_corner };
        figure.frame_panels();
        figure
    }

    pub fn size(&self) -> [usize; 2] {
        self.page.size
    }

    /// Finds the blocks at `within` each pixel, where `[0.5, 0.5]` is its centre.
    pub fn stencil(&self, within: [f64; 2]) -> Stencil {
        if let Some(outlines) = &self.layout.outlines {
            return outlines.stencil(self.layout.panel, within);
        }
        let [height, width] = self.layout.panel;
        let points = (0..height).flat_map(|y| (0..width).map(move |x| [y as f64 + within[0], x as f64 + within[1]]));
        let number = |[row, col]: [usize; 2]| self.layout.blocks.index([0, row, col]) as u32;
        Stencil(points.map(|point| self.layout.block_at(point).map_or(NO_BLOCK, number)).collect())
    }

    /// Writes the time on a copy of the page, in place of any other.
    pub fn write_time(&self, page: &mut Canvas, time: &str) {
        let lines = ..self.map_corner[0] * page.size[1];
        page.pixels[lines].copy_from_slice(&self.page.pixels[lines]);
        page.write(self.time_corner, &Pen::TIME.fit(time, page.size[1] - 2 * MARGIN), Pen::TIME, &self.inks);
    }

    /// Draws a frame in full colour, averaging several points in each pixel where cells have slanting sides.
    pub fn draw_smoothly(&self, frame: &Frame) -> Vec<Rgb> {
        let side: u16 = if self.layout.has_squares() { 1 } else { 3 };
        let mut sums = vec![[0u16; 3]; self.page.pixels.len()];
        for point in 0..side * side {
            let within = [point / side, point % side].map(|step| (f64::from(step) + 0.5) / f64::from(side));
            let mut painter = Painter::new(self, self.stencil(within));
            for (sum, &ink) in sums.iter_mut().zip(&painter.draw(frame, frame).pixels) {
                let color = self.inks.table[usize::from(ink)];
                *sum = [0, 1, 2].map(|channel| sum[channel] + u16::from(color[channel]));
            }
        }
        sums.into_iter().map(|sum| sum.map(|channel| (channel / (side * side)) as u8)).collect()
    }

    #[inline]
    pub fn ink(&self, value: f64, light: f32) -> Ink {
        if value.is_nan() || light.is_nan() {
            self.inks.paper()
        } else if value.is_infinite() {
            self.inks.ground(light)
        } else {
            self.inks.level(self.key.level(value, self.inks.levels), light)
        }
    }

    pub fn corner(&self, panel: usize) -> [usize; 2] {
        [0, 1].map(|axis| self.map_corner[axis] + self.layout.corner(panel)[axis])
    }

    /// Gives each panel its border and its label.
    fn frame_panels(&mut self) {
        let room = self.layout.panel[1];
        let labels: Vec<String> = (0..self.layout.panels()).filter_map(|panel| self.layout.label(panel)).collect();
        let word = if self.layout.blocks.step[0] == 1 { "layer " } else { "layers " };
        let roomy = labels.iter().all(|label| Pen::NOTE.width(word) + Pen::NOTE.width(label) <= room);
        for panel in 0..self.layout.panels() {
            let [top, left] = self.corner(panel);
            if self.layout.has_squares() {
                self.page.border([top, left], self.layout.panel, &self.inks);
            }
            if let Some(label) = labels.get(panel) {
                let label = if roomy { format!("{word}{label}") } else { Pen::NOTE.fit(label, room + 10) };
                self.page.write([top - LABEL_HEIGHT + 3, left], &label, Pen::NOTE, &self.inks);
            }
        }
    }
}
