//! The inner loops of totals, which are compiled once. A *tap* is a distance from a cell's place in an array of terms.

use crate::model::columns::Number;
use crate::tuning::Vectors;
use crate::vectors::vectorized;
use std::ops::{Add, Mul};

/// The bytes of totals that stay in registers while all taps are applied to them. That is enough sums at once to hide
/// the delay of each addition.
const CHUNK_BYTES: usize = 256;

/// How many terms may be read past the last that is needed.
pub(super) const SLACK: usize = CHUNK_BYTES;

/// For sums down each column: where each unbroken column of `places` ends, and where that before its start is.
pub(super) fn column_ends(places: &[[isize; 2]], reach: [usize; 2], width: usize) -> Vec<(usize, usize)> {
    let columns = 2 * reach[1] + 1;
    let lines = 2 * reach[0] + 2;
    let mut is_there = vec![false; columns * lines];
    for &[down, right] in places {
        is_there[reach[1].wrapping_add_signed(right) * lines + reach[0].wrapping_add_signed(down)] = true;
    }
    let mut taps = Vec::new();
    for (column, is_there) in is_there.chunks(lines).enumerate() {
        let mut line = 0;
        for run in is_there.chunk_by(|a, b| a == b) {
            if run[0] {
                taps.push(((line + run.len()) * width + column, line * width + column));
            }
            line += run.len();
        }
    }
    taps
}

/// Applies every tap to each total. `totals` has rows of `width`, and `terms` of `stride`.
#[inline(always)]
fn apply<T: Copy + Default, Tap, const N: usize>(
    totals: &mut [T],
    width: usize,
    terms: &[T],
    stride: usize,
    taps: &[Tap],
    add: impl Fn(&mut [T; N], &[T], &Tap),
) {
    for (row, totals) in totals.chunks_mut(width).enumerate() {
        let (chunks, rest) = totals.as_chunks_mut::<N>();
        let mut last = [T::default(); N];
        last[..rest.len()].copy_from_slice(rest);
        for number in 0..width.div_ceil(N) {
            let chunk = chunks.get_mut(number).unwrap_or(&mut last);
            let terms = &terms[row * stride + number * N..];
            let mut sums = *chunk;
            for tap in taps {
                add(&mut sums, terms, tap);
            }
            *chunk = sums;
        }
        let len = rest.len();
        rest.copy_from_slice(&last[..len]);
    }
}

#[inline(always)]
fn chunk<T, const N: usize>(terms: &[T], tap: usize) -> &[T; N] {
    terms.array_windows().nth(tap).expect("there is slack after the terms")
}

/// The bits of a whole number.
pub(super) trait Whole: Number {
    fn truncate(bits: u64) -> Self;
    fn wrapping_add(self, other: Self) -> Self;
    /// Adds the term at the first tap of each pair, less that at the second.
    fn add_differences(
        vectors: Vectors,
        totals: &mut [Self],
        width: usize,
        terms: &[Self],
        stride: usize,
        taps: &[(usize, usize)],
    );
}

/// `f32` or `f64`.
#[diagnostic::on_unimplemented(message = "a weighted sum is of `f32` or `f64`, not of `{Self}`")]
pub trait Real: Number + PartialEq + Add<Output = Self> + Mul<Output = Self> {
    #[doc(hidden)]
    const ZERO: Self;
    /// Adds the term at each tap, times its weight.
    #[doc(hidden)]
    fn add_products(
        vectors: Vectors,
        totals: &mut [Self],
        width: usize,
        terms: &[Self],
        stride: usize,
        taps: &[(usize, Self)],
    );
}

macro_rules! wholes {
    ($($type:ty)*) => {$(
        impl Whole for $type {
            #[inline(always)]
            fn truncate(bits: u64) -> Self {
                bits as Self
            }

            #[inline(always)]
            fn wrapping_add(self, other: Self) -> Self {
                Self::wrapping_add(self, other)
            }

            fn add_differences(vectors: Vectors, totals: &mut [Self], width: usize, terms: &[Self], stride: usize, taps: &[(usize, usize)]) {
                const N: usize = CHUNK_BYTES / size_of::<$type>();
                vectorized(vectors, #[inline(always)] || {
                    apply::<_, _, N>(totals, width, terms, stride, taps, #[inline(always)] |sums, terms, &(end, start)| {
                        let [ends, starts] = [chunk::<_, N>(terms, end), chunk::<_, N>(terms, start)];
                        for lane in 0..N {
                            sums[lane] = sums[lane].wrapping_add(ends[lane]).wrapping_sub(starts[lane]);
                        }
                    });
                });
            }
        }
    )*};
}

macro_rules! reals {
    ($($type:ty)*) => {$(
        impl Real for $type {
            const ZERO: Self = 0.0;

            fn add_products(vectors: Vectors, totals: &mut [Self], width: usize, terms: &[Self], stride: usize, taps: &[(usize, Self)]) {
                const N: usize = CHUNK_BYTES / size_of::<$type>();
                vectorized(vectors, #[inline(always)] || {
                    apply::<_, _, N>(totals, width, terms, stride, taps, #[inline(always)] |sums, terms, &(tap, weight)| {
                        let values = chunk::<_, N>(terms, tap);
                        for lane in 0..N {
                            sums[lane] += weight * values[lane];
                        }
                    });
                });
            }
        }
    )*};
}

wholes!(u8 u16 u32 u64);
reals!(f32 f64);
