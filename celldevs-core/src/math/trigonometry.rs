//! `sin` and `cos`, from x = n π / 2 + r with a whole n and a small r.

use super::format::{Format, select};
use std::f64::consts::FRAC_2_PI;

/// π / 2 as a sum. All parts but the last have 26 bits, so their products with n are exact up to 2^27.
const QUARTER_TURN: [f64; 5] =
    [1.5707963109016418, 1.5893254712295857e-8, 6.123233601181349e-17, 3.945554081778929e-24, 8.4784276603689e-32];

/// Up to here, rounding leaves r near enough to the range of the polynomials.
const LARGEST_ANGLE: f64 = 1e14;

/// n in the low bits of an integer, and r as a head and a tail. Near a multiple of π / 2 most digits cancel, so `f32`
/// too is reduced as `f64`.
#[inline(always)]
fn reduce<F: Format>(magnitude: F) -> (u64, F, F) {
    let x = magnitude.to_f64();
    // The product makes infinity NaN.
    let x = select(x > LARGEST_ANGLE, x * 0.0, x);
    let shifted = x * FRAC_2_PI + f64::integer_base();
    let n = shifted - f64::integer_base();

    let exact = (x - n * QUARTER_TURN[0]) - n * QUARTER_TURN[1];
    let third = n * QUARTER_TURN[2];
    let head = exact - third;
    let tail = ((exact - head) - third) - n * QUARTER_TURN[3];
    let rounded = F::of(head + tail);
    let rest = ((head - rounded.to_f64()) + tail) - n * QUARTER_TURN[4];
    (shifted.to_bits(), rounded, F::of(rest))
}

/// The sine of `quarter_turns` π / 2 + `r` + `tail`.
#[inline(always)]
fn sine<F: Format>(quarter_turns: u64, r: F, tail: F) -> F {
    let one = F::of(1.0);
    let square = r * r;
    let half_square = square * F::of(0.5);
    let parabola = one - half_square;
    let dropped = (one - parabola) - half_square;
    let sin = r + (r * square * square.polynomial(F::SIN) + tail * parabola);
    let cos = parabola + (dropped + (square * square * square.polynomial(F::COS) - tail * r));
    let result = select(quarter_turns & 1 == 0, sin, cos);
    select(quarter_turns & 2 == 0, result, -result)
}

#[inline(always)]
pub(super) fn sin<F: Format>(x: F) -> F {
    let (quarter_turns, r, tail) = reduce(x.abs());
    sine(quarter_turns, r, tail).times_sign_of(x)
}

#[inline(always)]
pub(super) fn cos<F: Format>(x: F) -> F {
    let (quarter_turns, r, tail) = reduce(x.abs());
    sine(quarter_turns.wrapping_add(1), r, tail)
}
