//! One moment of a field, reduced and packed until the colours are known.

use std::sync::Arc;

use super::reduce::{BARE, BLANK, Code, Reducer, Values};
use super::scale::{Kind, Scale};

#[derive(Clone, Debug)]
pub(super) struct Frame {
    pub time: String,
    /// The least and greatest finite value of the cells, for a continuous scale.
    pub extremes: Option<(f64, f64)>,
    /// Whether each category occurs, and last whether any other value does.
    pub occurs: Vec<bool>,
    /// A value within the colour range. Packing is relative to it, so that 10⁹ + 1 and 10⁹ + 2 stay apart.
    origin: Option<f64>,
    /// Frames share those that have not changed.
    strips: Vec<Packed>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Packed {
    Numbers(Arc<[u32]>),
    Codes(Arc<[Code]>),
}

impl Frame {
    /// At most.
    pub const BYTES_PER_BLOCK: usize = size_of::<u32>();

    /// `last` is the frame that `reducer` gave before. The two round alike, so a cell that keeps its value keeps its
    /// colour.
    pub fn new(reducer: &mut Reducer, scale: &Scale, last: Option<&Self>, time: &str) -> Self {
        let changed = reducer.finish();
        let extremes = reducer.extremes();
        let mut origin = last.and_then(|last| last.origin);
        // On a logarithmic scale, an origin would swallow the values that are far smaller.
        if let Kind::Continuous { low, high, is_logarithmic: false, .. } = scale.0 {
            origin = origin.or(low).or(high).or(extremes.map(|(least, _)| least));
        }
        let floor = scale.floor().unwrap_or(f64::NEG_INFINITY);
        let pack = |&value: &f64| pack(if value < floor { f64::INFINITY } else { value }, origin.unwrap_or(0.0));
        let mut strips = last.map(|last| last.strips.clone()).unwrap_or_default();
        for strip in changed {
            let packed = match reducer.shown(strip) {
                Values::Numbers(numbers) => Packed::Numbers(numbers.iter().map(pack).collect()),
                Values::Codes(codes) => Packed::Codes(codes.into()),
            };
            match strips.get_mut(strip) {
                Some(old) if *old == packed => {}
                Some(old) => *old = packed,
                None => strips.push(packed),
            }
        }
        Self { time: time.to_owned(), extremes, occurs: reducer.occurs(), origin, strips }
    }

    pub fn strip(&self, strip: usize) -> &Packed {
        &self.strips[strip]
    }

    /// Whether it is known to show the same there as `other`.
    pub fn shares(&self, other: &Self, strip: usize) -> bool {
        match (&self.strips[strip], &other.strips[strip]) {
            (Packed::Numbers(own), Packed::Numbers(other)) => Arc::ptr_eq(own, other),
            (Packed::Codes(own), Packed::Codes(other)) => Arc::ptr_eq(own, other),
            _ => false,
        }
    }

    pub fn unpack(&self, bits: u32) -> f64 {
        (f64::from_bits(u64::from(bits) << 32) + self.origin.unwrap_or(0.0) / 2.0) * 2.0
    }

    /// A bit for each block of a strip that has a value now, and had nothing yet in `before`.
    pub fn reached_since(&self, before: &Self, strip: usize) -> u128 {
        fn bits<T: Copy>(now: &[T], before: &[T], is_reached: impl Fn(T, T) -> bool) -> u128 {
            let pairs = || now.iter().zip(before).map(|(&now, &before)| is_reached(now, before));
            // Most strips have none, which takes no time to see.
            if pairs().fold(false, |any, is_so| any | is_so) {
                pairs().rfold(0, |bits, is_so| bits << 1 | u128::from(is_so))
            } else {
                0
            }
        }
        match (&self.strips[strip], &before.strips[strip]) {
            _ if self.shares(before, strip) => 0,
            (Packed::Numbers(own), Packed::Numbers(other)) => {
                bits(own, other, |now, then| before.unpack(then).is_infinite() & self.unpack(now).is_finite())
            }
            (Packed::Codes(own), Packed::Codes(other)) => {
                bits(own, other, |now, then| (then == BARE) & (now != BARE) & (now != BLANK))
            }
            _ => 0,
        }
    }

    /// Whether any block is reached.
    pub fn has_front(&self, before: &Self) -> bool {
        (0..self.strips.len()).any(|strip| self.reached_since(before, strip) != 0)
    }
}

/// Keeps the upper half of an `f64`: its whole range, unlike an `f32`, and six digits, which is ample for a colour.
fn pack(value: f64, origin: f64) -> u32 {
    let offset = if value.is_nan() { f64::NAN } else { value / 2.0 - origin / 2.0 };
    (offset.to_bits() >> 32) as u32
}
