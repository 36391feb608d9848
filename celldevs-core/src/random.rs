//! Counter-based random numbers.
//!
//! A draw is a pure function of seed, space, cell, time, round or phase, and its number within the run of the
//! rule. That is why results do not depend on engine or threads. The function is part of the released
//! interface and never changes.

use crate::time::Moment;
use std::cell::Cell;

/// No cell has these ids. They key the draws of the global function, and those that shift the groups of a phase.
pub(crate) const GLOBAL_CELL: usize = usize::MAX;
pub(crate) const TILING_CELL: usize = usize::MAX - 1;

const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;
const DRAW_STRIDE: u64 = 0xD1B5_4A32_D192_ED03;

/// SplitMix64's finaliser, with `salt` folded in between its two multiplications.
#[inline(always)]
fn scramble(z: u64, salt: u64) -> u64 {
    let z = (z ^ (z >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9) ^ salt;
    let z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    z ^ (z >> 31)
}

/// SplitMix64's output for `state`.
#[inline(always)]
pub fn mix(state: u64) -> u64 {
    scramble(state.wrapping_add(GOLDEN), 0)
}

/// Adds a text to a digest. Checkpoints hold such digests, so it never changes.
pub(crate) fn mix_text(digest: u64, text: &str) -> u64 {
    text.bytes().chain([0xFF]).fold(mix(digest), |digest, byte| mix(digest ^ u64::from(byte)))
}

/// What all draws of one round or phase share.
#[derive(Clone, Copy, Default)]
pub(crate) struct Key {
    start: u64,
    salt: u64,
}

impl Key {
    #[inline(always)]
    pub fn new(seed: u64, space: u64, now: Moment) -> Self {
        let absorb = |first| mix(mix(mix(mix(first) ^ space) ^ now.time.ticks()) ^ now.round);
        Self { start: absorb(seed), salt: absorb(seed ^ DRAW_STRIDE) }
    }

    /// The salt keeps two rounds from walking the same sequence at different offsets.
    #[inline(always)]
    pub fn draw(self, cell: usize, draw: u64) -> u64 {
        self.draw_for(cell as u64, draw)
    }

    #[inline(always)]
    fn draw_for(self, cell: u64, draw: u64) -> u64 {
        let counter = cell.wrapping_mul(GOLDEN).wrapping_add(draw.wrapping_mul(DRAW_STRIDE));
        scramble(self.start.wrapping_add(counter), self.salt)
    }
}

/// The draws of one cell in one round, one after the other.
pub(crate) struct Draws {
    key: Key,
    cell: usize,
    count: Cell<u64>,
}

impl Draws {
    #[inline(always)]
    pub fn new(key: Key, cell: usize) -> Self {
        Self { key, cell, count: Cell::new(0) }
    }

    #[inline(always)]
    pub fn random(&self) -> f64 {
        // Those two ids must be the same where `usize` is narrower.
        let cell = if self.cell >= TILING_CELL { self.cell as isize as u64 } else { self.cell as u64 };
        unit(self.key.draw_for(cell, self.count.replace(self.count.get() + 1)))
    }

    /// One of `0..count`.
    #[inline(always)]
    pub fn index(&self, count: usize) -> usize {
        assert!(count > 0, "there is nothing to choose from");
        (self.random() * count as f64) as usize
    }
}

/// Maps 64 random bits evenly onto `0.0..1.0`.
#[inline(always)]
pub fn unit(bits: u64) -> f64 {
    // Filling a mantissa vectorises on every processor; converting an integer does not.
    f64::from_bits(1.0_f64.to_bits() | (bits >> 12)) - 1.0
}
