//! A scale fitted to the data: the range of the numbers, or the categories that occur.

use super::Rgb;
use super::frame::Frame;
use super::scale::{Kind, OTHER, Palette, Scale};

pub(super) enum Key {
    Range {
        palette: Palette,
        low: f64,
        high: f64,
        is_logarithmic: bool,
    },
    /// `places` gives each of the scale's categories its place among the `entries`, which are those that occur.
    Categories {
        entries: Vec<(String, Rgb)>,
        places: Vec<usize>,
    },
}

impl Key {
    pub fn new(scale: &Scale, frames: &[&Frame]) -> Self {
        match scale.0 {
            Kind::Continuous { palette, is_logarithmic, .. } => {
                let extremes = frames.iter().filter_map(|frame| frame.extremes);
                match scale.ends(extremes.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))) {
                    Some((low, high)) => Self::Range { palette, low, high, is_logarithmic },
                    // There is nothing to colour, and so nothing to explain.
                    None => Self::Categories { entries: Vec::new(), places: Vec::new() },
                }
            }
            Kind::Categories(ref categories) => {
                let all = categories.iter().map(|category| (&*category.name, category.color)).chain([("other", OTHER)]);
                let (mut entries, mut places) = (Vec::new(), Vec::new());
                for (position, (name, color)) in all.enumerate() {
                    places.push(entries.len());
                    if frames.iter().any(|frame| frame.occurs[position]) {
                        entries.push((name.to_owned(), color));
                    }
                }
                Self::Categories { entries, places }
            }
        }
    }

    /// The colour of each level, of which there are at least one and at most `most`.
    pub fn colors(&self, most: usize) -> Vec<Rgb> {
        match self {
            Self::Range { palette, .. } => {
                // An odd count gives the middle of the range a level of its own.
                let last = (most.min(256) - 1) & !1;
                (0..=last).map(|level| palette.color(level as f64 / last as f64)).collect()
            }
            Self::Categories { entries, .. } if entries.is_empty() => vec![OTHER],
            Self::Categories { entries, .. } => entries.iter().take(most).map(|&(_, color)| color).collect(),
        }
    }

    /// Which of `levels` a frame's finite value has.
    pub fn level(&self, value: f64, levels: usize) -> usize {
        match *self {
            Self::Range { low, high, is_logarithmic, .. } => {
                (position(value, low, high, is_logarithmic) * (levels - 1) as f64 + 0.5) as usize
            }
            Self::Categories { ref places, .. } => places[value as usize] % levels,
        }
    }
}

/// Where `value` lies in a range, from 0 to 1. A range of one value has it in the middle.
pub(super) fn position(value: f64, low: f64, high: f64, is_logarithmic: bool) -> f64 {
    let [value, low, high] = if is_logarithmic { [value, low, high].map(f64::log10) } else { [value, low, high] };
    // Halves cannot overflow.
    let position = (value / 2.0 - low / 2.0) / (high / 2.0 - low / 2.0);
    if position.is_nan() { 0.5 } else { position.clamp(0.0, 1.0) }
}
