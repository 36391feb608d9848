//! `exp` and `tanh`, from e^x = 2^n e^r with a whole n and a small r.

use super::format::{Format, select};
use std::f64::consts::LOG2_E;

/// `head + tail`, which has more digits than one number holds.
#[derive(Clone, Copy)]
pub(super) struct Extended<F> {
    pub head: F,
    pub tail: F,
    /// Their sum, near enough. Only this is meaningful for a value that is infinite or NaN.
    pub rounded: F,
}

impl<F: Format> Extended<F> {
    #[inline(always)]
    fn new(x: F) -> Self {
        // Adding -0 changes nothing, so the compiler drops it.
        Self { head: x, tail: F::of(-0.0), rounded: x }
    }
}

/// n and e^r - 1.
#[inline(always)]
fn reduce<F: Format>(x: Extended<F>) -> (F, F) {
    let n = (x.rounded * F::of(LOG2_E)).nearest_integer();
    let r = (x.head - n * F::LN_2[0]) + (x.tail - n * F::LN_2[1]);
    (n, r + r * r * r.polynomial(F::EXP))
}

#[inline(always)]
pub(super) fn exp_extended<F: Format>(x: Extended<F>) -> F {
    let (n, excess) = reduce(x);
    // 2^n itself may be out of range. In two factors, the last product overflows or underflows as it should.
    let half = (n * F::of(0.5)).nearest_integer();
    let result = (F::of(1.0) + excess) * half.power_of_two() * (n - half).power_of_two();
    let result = select(x.rounded < -F::EXP_LIMIT, F::of(0.0), result);
    select(x.rounded > F::EXP_LIMIT, F::of(f64::INFINITY), result)
}

#[inline(always)]
pub(super) fn exp<F: Format>(x: F) -> F {
    exp_extended(Extended::new(x))
}

/// (e^2x - 1) / (e^2x + 1), with a numerator that keeps its digits near zero.
#[inline(always)]
pub(super) fn tanh<F: Format>(x: F) -> F {
    // From here on the result rounds to 1.
    let limit = F::of(20.0);
    let magnitude = select(x.abs() > limit, limit, x.abs());
    let (n, excess) = reduce(Extended::new(magnitude + magnitude));
    let scale = n.power_of_two();
    let numerator = scale * excess + (scale - F::of(1.0));
    (numerator / (numerator + F::of(2.0))).times_sign_of(x)
}
