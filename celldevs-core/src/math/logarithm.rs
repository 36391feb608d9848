//! `ln`, from x = 2^k m with m near 1, and ln m = 2 atanh s with s = (m - 1) / (m + 1).

use super::exponential::Extended;
use super::format::{Format, select};
use std::f64::consts::FRAC_1_SQRT_2;

/// k and m, with m from √½ to √2. `x` has no sign.
#[inline(always)]
fn reduce<F: Format>(x: F) -> (F, F) {
    let base = F::integer_base();
    let is_subnormal = x < F::MIN_NORMAL;
    let normal = x * select(is_subnormal, base, F::of(1.0));
    let bias = base + F::EXPONENT_BIAS;
    let bias = select(is_subnormal, bias + F::of(F::FRACTION_BITS.into()), bias);

    // This carries into the exponent just when the significand is √2 or more.
    let lowest = F::of(FRAC_1_SQRT_2).to_bits();
    let bits = normal.to_bits() + (F::of(1.0).to_bits() - lowest);
    let k = F::from_bits(base.to_bits() | bits >> F::FRACTION_BITS) - bias;
    let fraction = bits & (F::MIN_NORMAL.to_bits() - F::Bits::from(1));
    (k, F::from_bits(lowest + fraction))
}

/// ln |x|, with about five more bits than the type has. The head has only half of its digits.
#[inline(always)]
pub(super) fn ln_extended<F: Format>(x: F) -> Extended<F> {
    let (one, infinity) = (F::of(1.0), F::of(f64::INFINITY));
    let x = x.abs();
    let (k, m) = reduce(x);
    let f = m - one;
    let s = f / (m + one);

    // The first term of the series, 2s, in two parts. The second comes from the division's exact remainder, since
    // 2 / (2 + f) = 1 - s.
    let (s_upper, f_upper) = (s.upper_half(), f.upper_half());
    let first_term = s_upper + s_upper;
    let remainder = (f - first_term) - s_upper * f_upper - s_upper * (f - f_upper);
    let correction = remainder * (one - s);
    let square = s * s;
    let other_terms = s * square * square.polynomial(F::LN);

    let octaves = k * F::LN_2[0];
    let head = (octaves + first_term).upper_half();
    let dropped = (octaves - head) + first_term;
    let tail = (dropped + (k * F::LN_2[1] + correction)) + other_terms;

    let special = select(x == F::of(0.0), -infinity, x);
    let rounded = select((x > F::of(0.0)) & (x < infinity), head + tail, special);
    Extended { head, tail, rounded }
}

#[inline(always)]
pub(super) fn ln<F: Format>(x: F) -> F {
    select(x < F::of(0.0), F::NAN, ln_extended(x).rounded)
}
