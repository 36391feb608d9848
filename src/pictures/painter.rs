//! Draws frames on a figure's page, each time only where they differ from the last.

use std::ops::Range;

use super::canvas::Canvas;
use super::figure::{BORDER, Figure, Stencil};
use super::frame::{Frame, Packed};
use super::inks::Ink;
use super::reduce::{BARE, BLANK, Code, strips_of};
use super::strips::Strips;

pub(super) struct Painter<'a> {
    figure: &'a Figure<'a>,
    stencil: Stencil,
    strips: Strips,
    /// By row of a panel's pixels, the strips of the first panel that it shows.
    spans: Vec<Range<usize>>,
    /// By block.
    colors: Vec<Ink>,
    page: Canvas,
    /// The last frame, and that against which its front was found.
    last: Option<[&'a Frame; 2]>,
}

impl<'a> Painter<'a> {
    pub fn new(figure: &'a Figure<'a>, stencil: Stencil) -> Self {
        let strips = strips_of(figure.layout.blocks);
        let span = |row: &[u32]| {
            let blocks = row.iter().filter(|&&block| block < BORDER).map(|&block| block as usize);
            let ends = blocks.clone().min().zip(blocks.max());
            ends.map_or(0..0, |(first, last)| strips.of_block(first)..strips.of_block(last) + 1)
        };
        let spans = stencil.0.chunks(figure.layout.panel[1]).map(span).collect();
        let colors = vec![0; strips.blocks.count()];
        Self { figure, stencil, strips, spans, colors, page: figure.page.clone(), last: None }
    }

    /// Blocks that had nothing in `before` and now have a value are drawn as the front.
    pub fn draw(&mut self, frame: &'a Frame, before: &'a Frame) -> &Canvas {
        let mut is_new = vec![false; self.strips.count()];
        for (strip, is_new) in is_new.iter_mut().enumerate() {
            let is_kept =
                |[last, last_before]: [&Frame; 2]| frame.shares(last, strip) && before.shares(last_before, strip);
            *is_new = !self.last.is_some_and(is_kept);
            if *is_new {
                self.color_strip(frame, before, strip);
            }
        }
        self.paint_panels(&is_new);
        self.figure.write_time(&mut self.page, &frame.time);
        self.last = Some([frame, before]);
        &self.page
    }

    fn color_strip(&mut self, frame: &Frame, before: &Frame, strip: usize) {
        let figure = self.figure;
        let blocks = self.strips.blocks_of(strip);
        let light = &figure.light[blocks.clone()];
        let colors = &mut self.colors[blocks];
        let number = |code: Code| match code {
            BLANK => f64::NAN,
            BARE => f64::INFINITY,
            code => code.into(),
        };
        match frame.strip(strip) {
            Packed::Numbers(packed) => {
                for ((color, &bits), &light) in colors.iter_mut().zip(&**packed).zip(light) {
                    *color = figure.ink(frame.unpack(bits), light);
                }
            }
            Packed::Codes(codes) => {
                for ((color, &code), &light) in colors.iter_mut().zip(&**codes).zip(light) {
                    let on_level_ground = figure.category_inks.get(usize::from(code)).filter(|_| light == 0.0);
                    *color = on_level_ground.copied().unwrap_or_else(|| figure.ink(number(code), light));
                }
            }
        }
        let reached = frame.reached_since(before, strip);
        for block in (0..colors.len()).take_while(|&block| reached >> block != 0) {
            if reached >> block & 1 == 1 && !light[block].is_nan() {
                colors[block] = figure.inks.front();
            }
        }
    }

    fn paint_panels(&mut self, is_new: &[bool]) {
        let layout = self.figure.layout;
        let width = layout.panel[1];
        let paper = self.figure.inks.paper();
        let border = self.figure.inks.border();
        let colors = self.colors.chunks(self.colors.len() / layout.panels());
        for (panel, (colors, is_new)) in colors.zip(is_new.chunks(is_new.len() / layout.panels())).enumerate() {
            let [top, left] = self.figure.corner(panel);
            for (y, (blocks, span)) in self.stencil.0.chunks(width).zip(&self.spans).enumerate() {
                if self.last.is_none() || is_new[span.clone()].contains(&true) {
                    for (pixel, &block) in self.page.row_mut([top + y, left], width).iter_mut().zip(blocks) {
                        *pixel =
                            colors.get(block as usize).copied().unwrap_or(if block == BORDER { border } else { paper });
                    }
                }
            }
        }
    }
}
