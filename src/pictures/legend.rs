//! The legend: a colour bar with ticks, named swatches, or both.

use super::canvas::{Canvas, Pen};
use super::inks::{Ink, Inks};
use super::key::{Key, position};
use super::ticks::{logarithmic_ticks, ticks};

const SWATCH: usize = 18;
/// From the left of a swatch or the bar to its label.
const INDENT: usize = SWATCH + 10;
const LINE: usize = 24;
const COLUMN_GAP: usize = 16;
/// The columns share this room for their names, and none takes more than half. A longer name is cut short.
const NAMES_WIDTH: usize = 880;
const MOST_LINES: usize = 30;
const MOST_SWATCHES: usize = 120;

pub(super) struct Legend {
    /// The ink of each row of the bar, from the top.
    bar: Vec<Ink>,
    /// Rows of the bar, with their labels.
    ticks: Vec<(usize, String)>,
    swatches: Vec<(Option<Ink>, String)>,
}

impl Legend {
    /// A legend to stand beside a map of `height` pixels.
    pub fn new(key: &Key, inks: &Inks, front: bool, height: usize) -> Self {
        let mut legend = Self { bar: Vec::new(), ticks: Vec::new(), swatches: Vec::new() };
        match *key {
            Key::Range { low, high, .. } if low == high => {
                let ink = inks.level(key.level(low, inks.levels), 0.0);
                legend.swatches.extend(ticks(low, high).into_iter().map(|(_, label)| (Some(ink), label)));
            }
            Key::Range { low, high, is_logarithmic, .. } => {
                let last = height.clamp(180, 400) - 1;
                let level = |row: usize| (row * (inks.levels - 1) + last / 2) / last;
                legend.bar = (0..=last).rev().map(|row| inks.level(level(row), 0.0)).collect();
                let row = |value| ((1.0 - position(value, low, high, is_logarithmic)) * last as f64).round() as usize;
                let ticks = if is_logarithmic { logarithmic_ticks(low, high) } else { ticks(low, high) };
                legend.ticks = ticks.into_iter().map(|(value, label)| (row(value), label)).collect();
            }
            Key::Categories { ref entries, .. } => {
                let listed = if entries.len() > MOST_SWATCHES { MOST_SWATCHES - 1 } else { entries.len() };
                let room = NAMES_WIDTH / listed.div_ceil(MOST_LINES).max(2);
                for (place, (name, _)) in entries[..listed].iter().enumerate() {
                    let ink = inks.level(place % inks.levels, 0.0);
                    legend.swatches.push((Some(ink), Pen::LABEL.fit(name, room)));
                }
                if listed < entries.len() {
                    legend.swatches.push((None, format!("{} more", entries.len() - listed)));
                }
            }
        }
        if front {
            legend.swatches.push((Some(inks.front()), "front".to_owned()));
        }
        legend
    }

    pub fn size(&self) -> [usize; 2] {
        let columns = self.swatches.len().div_ceil(self.lines()).max(1);
        let lines = self.lines().min(self.swatches.len());
        [self.swatches_top() + lines * LINE, columns * self.column_width() - COLUMN_GAP]
    }

    pub fn draw(&self, canvas: &mut Canvas, [top, left]: [usize; 2], inks: &Inks) {
        if !self.bar.is_empty() {
            canvas.border([top, left], [self.bar.len(), SWATCH], inks);
        }
        for (row, &ink) in self.bar.iter().enumerate() {
            canvas.fill([top + row, left], [1, SWATCH], ink);
        }
        for (row, label) in &self.ticks {
            canvas.fill([top + row, left + SWATCH], [1, 6], inks.grey(60.0));
            canvas.write([top + row - Pen::LABEL.height / 2 + 1, left + INDENT], label, Pen::LABEL, inks);
        }
        let column_width = self.column_width();
        for (index, (ink, name)) in self.swatches.iter().enumerate() {
            let y = top + self.swatches_top() + index % self.lines() * LINE;
            let x = left + index / self.lines() * column_width;
            if let Some(ink) = *ink {
                canvas.border([y, x], [SWATCH; 2], inks);
                canvas.fill([y, x], [SWATCH; 2], ink);
            }
            canvas.write([y + 1, x + INDENT], name, Pen::LABEL, inks);
        }
    }

    fn swatches_top(&self) -> usize {
        if self.bar.is_empty() || self.swatches.is_empty() { self.bar.len() } else { self.bar.len() + LINE }
    }

    /// The swatches in a column, with the columns evened out.
    fn lines(&self) -> usize {
        let count = self.swatches.len().max(1);
        count.div_ceil(count.div_ceil(MOST_LINES))
    }

    fn column_width(&self) -> usize {
        let labels = self.ticks.iter().map(|(_, label)| label).chain(self.swatches.iter().map(|(_, name)| name));
        labels.map(|label| INDENT + Pen::LABEL.width(label)).max().unwrap_or(0) + COLUMN_GAP
    }
}
