//! One recorded field as it stands, from which come a row of statistics and the difference from the last frame.

use super::column::{BLANK, Difference, word_of};
use crate::pictures::Scale;
use crate::pictures::blocks::Blocks;
use crate::pictures::reduce::{Reducer, Values};
use crate::pictures::strips::Part;
use crate::tracking::{Figures, Tally};

/// Values this close together, for their size, would lose their pattern if they were rounded.
const NARROW_RANGE: f64 = 1.0 / 256.0;

/// A field's values at one time, in brief.
pub(super) struct Summary {
    pub figures: Figures,
    /// Only for a logarithmic scale.
    pub least_positive: Option<f64>,
}

pub(super) struct Layer {
    pub scale: Scale,
    tally: Tally,
    reducer: Reducer,
    /// By place, what the last frame showed.
    words: Vec<u64>,
    /// Whether those are not rounded.
    is_exact: bool,
    differences: Vec<u64>,
}

impl Layer {
    pub fn new(blocks: Blocks, scale: &Scale) -> Self {
        let reducer = Reducer::new(blocks, scale);
        Self {
            scale: scale.clone(),
            tally: Tally::new(reducer.strips.count(), scale),
            reducer,
            words: vec![0; blocks.count()],
            is_exact: false,
            differences: Vec::new(),
        }
    }

    pub fn add(&mut self, parts: &[Part], values: Values<'_>) {
        self.tally.add(parts, values);
        self.reducer.add(parts, values);
    }

    pub fn summary(&mut self) -> Summary {
        Summary { figures: self.tally.figures(), least_positive: self.reducer.least_positive() }
    }

    /// Makes a frame of the values, whose `figures` these are.
    pub fn difference(&mut self, figures: &Figures) -> Difference {
        let strips = self.reducer.strips;
        let mut changed = self.reducer.finish();
        let is_exact = matches!(*figures, Figures::Numbers { min, max, .. } if max - min < NARROW_RANGE * max.abs());
        if std::mem::replace(&mut self.is_exact, is_exact) != is_exact {
            changed = Vec::from_iter(0..strips.count());
        }
        let mut difference = Difference::default();
        for strip in changed {
            let places = strips.blocks_of(strip);
            let words = self.words[places.clone()].iter_mut();
            let replace = |(old, new): (&mut u64, u64)| std::mem::replace(old, new) ^ new;
            self.differences.clear();
            match self.reducer.shown(strip) {
                Values::Numbers(numbers) => {
                    let new = numbers.iter().map(|&number| word_of(number, is_exact));
                    self.differences.extend(words.zip(new).map(replace));
                }
                Values::Codes(codes) => {
                    let new = codes.iter().map(|&code| code.min(BLANK.into()).into());
                    self.differences.extend(words.zip(new).map(replace));
                }
            }
            for (place, &word) in places.zip(&self.differences) {
                difference.add(place, word);
            }
        }
        difference
    }
}
