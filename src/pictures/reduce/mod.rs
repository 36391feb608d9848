//! Picks one value for each block, such that sparse patterns survive and dense ones keep their look.
//!
//! What is known of each strip is kept, so that a later frame needs only the strips that have changed.

mod categories;
mod numbers;

use std::io;
use std::ops::Range;

use super::blocks::Blocks;
use super::scale::{Category, Kind, position_among};
use super::strips::{Part, Strips};
use super::{Palette, Scale, invalid};
use categories::Categories;
use numbers::Numbers;

/// No strip is wider, in cells, unless it is one block. So a `u128` has a bit for each of its blocks.
const STRIP_CELLS: usize = u128::BITS as usize;

/// The position of a category in its list, or one of the two below.
pub(crate) type Code = u16;
/// Stands for an infinity.
pub(crate) const BARE: Code = Code::MAX - 1;
/// Stands for NaN.
pub(crate) const BLANK: Code = Code::MAX;

/// Those of some cells or blocks, as a continuous scale takes them or as one with categories does.
#[derive(Clone, Copy)]
pub(crate) enum Values<'a> {
    Numbers(&'a [f64]),
    Codes(&'a [Code]),
}

impl Values<'_> {
    pub fn part(self, range: Range<usize>) -> Self {
        match self {
            Self::Numbers(numbers) => Self::Numbers(&numbers[range]),
            Self::Codes(codes) => Self::Codes(&codes[range]),
        }
    }
}

pub(crate) fn code_among(categories: &[Category], number: f64) -> Code {
    match number {
        _ if number.is_nan() => BLANK,
        _ if number.is_infinite() => BARE,
        _ => position_among(categories, number).min(usize::from(BARE - 1)) as Code,
    }
}

impl Scale {
    /// `numbers` as it takes them. `codes` is room for that.
    pub(crate) fn values<'a>(&self, numbers: &'a [f64], codes: &'a mut Vec<Code>) -> Values<'a> {
        let Kind::Categories(categories) = &self.0 else { return Values::Numbers(numbers) };
        codes.clear();
        codes.extend(numbers.iter().map(|&number| code_among(categories, number)));
        Values::Codes(codes)
    }
}

/// Those that a [`Reducer`] goes by.
pub(crate) fn strips_of(blocks: Blocks) -> Strips {
    Strips::new(blocks, STRIP_CELLS)
}

/// Goes over a value for each cell, and checks that there are as many.
pub(crate) fn scan_all(
    strips: &Strips,
    scale: &Scale,
    numbers: &mut dyn Iterator<Item = f64>,
    visit: &mut dyn FnMut(&[Part], Values<'_>),
) -> io::Result<()> {
    const PIECE: usize = 1024;
    let mut piece = Vec::new();
    let mut codes = Vec::new();
    let mut given = 0;
    strips.scan(&Vec::from_iter(0..strips.count()), PIECE, &mut |cells, parts| {
        piece.clear();
        piece.extend((&mut *numbers).take(cells.len()));
        given += piece.len();
        (piece.len() == cells.len()).then(|| visit(parts, scale.values(&piece, &mut codes)))
    });
    let cells = strips.blocks.values;
    let given = match given == cells {
        true if numbers.next().is_none() => return Ok(()),
        // The surplus is not counted, as it may be endless.
        true => "more".to_owned(),
        false => given.to_string(),
    };
    Err(invalid(format!("the map has {cells} cells, but was given {given} values")))
}

/// The mean of each block's finite values.
pub(super) fn means(blocks: Blocks, numbers: &mut dyn Iterator<Item = f64>) -> io::Result<Vec<f64>> {
    let strips = strips_of(blocks);
    let mut reduced = Numbers::new(strips, true);
    scan_all(&strips, &Scale::default(), numbers, &mut |parts, values| {
        let Values::Numbers(numbers) = values else { unreachable!("the scale is continuous") };
        parts.iter().for_each(|part| reduced.add(part, &numbers[part.values.clone()]));
    })?;
    Ok(reduced.into_means())
}

/// One field, reduced to blocks.
#[derive(Clone, Debug)]
pub(crate) struct Reducer {
    pub strips: Strips,
    blocks: Reduced,
    /// The strips that have been read since the last frame.
    read: Vec<usize>,
    /// For a logarithmic scale, each strip's least value above zero, or infinity. Otherwise empty.
    least_positive: Vec<f64>,
}

#[derive(Clone, Debug)]
enum Reduced {
    Numbers(Numbers),
    Categories(Categories),
}

impl Reducer {
    pub fn new(blocks: Blocks, scale: &Scale) -> Self {
        let strips = strips_of(blocks);
        let blocks = match &scale.0 {
            // Angles have no plain mean.
            Kind::Continuous { palette, .. } => Reduced::Numbers(Numbers::new(strips, *palette != Palette::Cyclic)),
            Kind::Categories(categories) => Reduced::Categories(Categories::new(strips, categories.len() + 1)),
        };
        let least_positive = if scale.is_logarithmic() { vec![f64::INFINITY; strips.count()] } else { Vec::new() };
        Self { strips, blocks, read: Vec::new(), least_positive }
    }

    /// Takes in what [`Strips::scan`] has visited.
    pub fn add(&mut self, parts: &[Part], values: Values<'_>) {
        for part in parts {
            match (&mut self.blocks, values.part(part.values.clone())) {
                (Reduced::Numbers(blocks), Values::Numbers(numbers)) => {
                    blocks.add(part, numbers);
                    if let Some(least) = self.least_positive.get_mut(part.strip) {
                        let before = if part.is_first { f64::INFINITY } else { *least };
                        *least = numbers
                            .iter()
                            .copied()
                            .filter(|&number| number >= f64::MIN_POSITIVE)
                            .fold(before, f64::min);
                    }
                }
                (Reduced::Categories(blocks), Values::Codes(codes)) => blocks.add(part, codes),
                _ => unreachable!("the values are as its scale takes them"),
            }
            self.read.extend(part.is_last.then_some(part.strip));
        }
    }

    /// Ends a frame. Gives the strips that may show something else than in the last, in order.
    pub fn finish(&mut self) -> Vec<usize> {
        let mut changed = std::mem::take(&mut self.read);
        if !changed.is_empty() {
            match &mut self.blocks {
                Reduced::Numbers(blocks) => blocks.choose(&mut changed),
                Reduced::Categories(blocks) => blocks.choose(&mut changed),
            }
        }
        changed.sort_unstable();
        changed.dedup();
        changed
    }

    /// What the blocks of a strip show.
    pub fn shown(&mut self, strip: usize) -> Values<'_> {
        match &mut self.blocks {
            Reduced::Numbers(blocks) => Values::Numbers(blocks.shown(strip)),
            Reduced::Categories(blocks) => Values::Codes(blocks.shown(strip)),
        }
    }

    /// The least and the greatest finite value of the cells, for a continuous scale. A logarithmic one counts only
    /// those above zero.
    pub fn extremes(&self) -> Option<(f64, f64)> {
        let Reduced::Numbers(blocks) = &self.blocks else { return None };
        let (least, greatest) = blocks.extremes()?;
        let least = if self.least_positive.is_empty() { least } else { self.least_positive()? };
        Some((least, greatest))
    }

    /// The least finite value above zero, for a logarithmic scale.
    pub fn least_positive(&self) -> Option<f64> {
        self.least_positive.iter().copied().reduce(f64::min).filter(|least| least.is_finite())
    }

    /// Whether each category occurs, and last whether any other value does.
    pub fn occurs(&self) -> Vec<bool> {
        let Reduced::Categories(blocks) = &self.blocks else { return Vec::new() };
        blocks.holding.iter().map(|&blocks| blocks > 0).collect()
    }
}

/// Whether something that is in `holding` of the `occupied` blocks may take those blocks over.
fn is_sparse(holding: usize, occupied: usize) -> bool {
    holding * 4 < occupied
}

/// Adds each of a part's `values` to its block. Loops with a fixed step vectorise.
#[inline(always)]
fn add_to_blocks<B, T: Copy>(blocks: &mut [B], step: usize, offset: usize, values: &[T], add: impl Fn(&mut B, T)) {
    #[inline(always)]
    fn add_whole<B, T: Copy>(blocks: &mut [B], step: usize, values: &[T], add: &impl Fn(&mut B, T)) {
        for (block, values) in blocks.iter_mut().zip(values.chunks_exact(step)) {
            values.iter().for_each(|&value| add(block, value));
        }
    }
    let (head, rest) = values.split_at((offset.next_multiple_of(step) - offset).min(values.len()));
    head.iter().for_each(|&value| add(&mut blocks[offset / step], value));
    let blocks = &mut blocks[offset.div_ceil(step)..];
    match step {
        1 => add_whole(blocks, 1, rest, &add),
        2 => add_whole(blocks, 2, rest, &add),
        4 => add_whole(blocks, 4, rest, &add),
        _ => add_whole(blocks, step, rest, &add),
    }
    let whole = rest.len() / step;
    rest[whole * step..].iter().for_each(|&value| add(&mut blocks[whole], value));
}
