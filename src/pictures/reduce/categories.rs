//! A block of categories shows the rarest sparse one that it holds, or else that of its first cell.

use super::{BARE, BLANK, Code, STRIP_CELLS, add_to_blocks, is_sparse};
use crate::pictures::strips::{Part, Strips};

#[derive(Clone, Debug)]
pub(super) struct Categories {
    geometry: Strips,
    strips: Vec<Strip>,
    /// By category, the blocks that hold it.
    pub holding: Vec<usize>,
    /// The blocks that are not blank.
    occupied: usize,
    /// Rarest first.
    sparse: Vec<Code>,
    shown: Vec<Code>,
}

#[derive(Clone, Debug, Default)]
struct Strip {
    /// By block, the first category. Failing that, it is bare if any cell is.
    samples: Vec<Code>,
    /// Each category that occurs, with a bit for each block that holds it.
    holders: Vec<(Code, u128)>,
    occupied: usize,
}

/// The least of `codes` from `least` on, if it is a category.
#[inline]
fn next_category(codes: &[Code], least: Code) -> Option<Code> {
    let distance = codes.iter().fold(Code::MAX, |nearest, &code| nearest.min(code.wrapping_sub(least)));
    least.checked_add(distance).filter(|&code| code < BARE)
}

/// A bit for each byte, which is 0 or 1.
fn packed(bytes: &[u8; STRIP_CELLS]) -> u128 {
    let gather = |eight: &[u8; 8]| (u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
    let eights = bytes.as_chunks().0;
    u128::from_le_bytes(std::array::from_fn(|index| gather(&eights[index])))
}

impl Categories {
    pub fn new(geometry: Strips, count: usize) -> Self {
        let strips = vec![Strip::default(); geometry.count()];
        Self { geometry, strips, holding: vec![0; count], occupied: 0, sparse: Vec::new(), shown: Vec::new() }
    }

    pub fn add(&mut self, part: &Part, codes: &[Code]) {
        let strip = &mut self.strips[part.strip];
        let step = self.geometry.blocks.step[2];
        if part.is_first {
            for (code, blocks) in strip.holders.drain(..) {
                self.holding[usize::from(code)] -= blocks.count_ones() as usize;
            }
            self.occupied -= strip.occupied;
            if strip.samples.is_empty() {
                strip.samples.resize(self.geometry.blocks_of(part.strip).len(), BLANK);
            }
            strip.samples.fill(BLANK);
        }
        add_to_blocks(&mut strip.samples, step, part.offset, codes, |kept, code| {
            *kept = if *kept < BARE { *kept } else { code.min(*kept) };
        });
        let mut least = 0;
        while let Some(category) = next_category(codes, least) {
            let mut holds = [0; STRIP_CELLS];
            add_to_blocks(&mut holds, step, part.offset, codes, |holds, code| *holds |= u8::from(code == category));
            match strip.holders.iter_mut().find(|(code, _)| *code == category) {
                Some((_, blocks)) => *blocks |= packed(&holds),
                None => strip.holders.push((category, packed(&holds))),
            }
            least = category + 1;
        }
        if part.is_last {
            for &(code, blocks) in &strip.holders {
                self.holding[usize::from(code)] += blocks.count_ones() as usize;
            }
            strip.occupied = strip.samples.iter().map(|&code| u16::from(code != BLANK)).sum::<u16>().into();
            self.occupied += strip.occupied;
        }
    }

    /// Decides which categories are sparse, and adds the strips that this may change.
    pub fn choose(&mut self, changed: &mut Vec<usize>) {
        if !self.geometry.blocks.is_reduced() {
            return;
        }
        let holding = |code: &Code| self.holding[usize::from(*code)];
        let all = (0..BARE).take(self.holding.len());
        let mut sparse: Vec<_> =
            all.filter(|code| holding(code) > 0 && is_sparse(holding(code), self.occupied)).collect();
        sparse.sort_by_key(holding);
        if sparse != self.sparse {
            changed.extend((0..self.strips.len()).filter(|&strip| self.strips[strip].holders.len() > 1));
            self.sparse = sparse;
        }
    }

    pub fn shown(&mut self, strip: usize) -> &[Code] {
        let Strip { samples, holders, .. } = &self.strips[strip];
        self.shown.clone_from(samples);
        for category in self.sparse.iter().rev() {
            let mut blocks = holders.iter().find(|(code, _)| code == category).map_or(0, |(_, blocks)| *blocks);
            while blocks != 0 {
                self.shown[blocks.trailing_zeros() as usize] = *category;
                blocks &= blocks - 1;
            }
        }
        &self.shown
    }
}
