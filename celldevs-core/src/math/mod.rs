//! Elementary functions without branches or library calls, which `celldevs::math` re-exports and explains.
//!
//! Users' results depend on every bit, so no operation or coefficient may change.

mod exponential;
mod format;
mod logarithm;
mod power;
mod trigonometry;

use format::Format;

/// `f32` or `f64`. No other type can implement it.
#[expect(private_bounds, reason = "this seals the trait, and keeps the methods of `Format` private")]
pub trait Float: Copy + Format {}

impl Float for f32 {}
impl Float for f64 {}

/// e to the power of `x`, within 1.1 ulps.
#[inline(always)]
#[must_use]
pub fn exp<F: Float>(x: F) -> F {
    exponential::exp(x).canonical()
}

/// The natural logarithm of `x`, within 0.6 ulps.
#[inline(always)]
#[must_use]
pub fn ln<F: Float>(x: F) -> F {
    logarithm::ln(x).canonical()
}

/// `base` to the power of `exponent`, within 1.1 + |`exponent`| / 25 ulps, and never more than 80.
///
/// A negative base needs a whole exponent, or the result is NaN. Even a power that the type can hold exactly may be
/// off by that error, so use multiplication for squares and cubes.
#[inline(always)]
#[must_use]
pub fn powf<F: Float>(base: F, exponent: F) -> F {
    power::powf(base, exponent).canonical()
}

/// The sine of `x` radians, within 1 ulp for |`x`| up to 10⁸.
///
/// From there to 10¹⁴ the angle may be off by an ulp of `x` as an `f64`. A finite angle beyond that counts as zero.
/// The result never leaves -1 to 1.
#[inline(always)]
#[must_use]
pub fn sin<F: Float>(x: F) -> F {
    trigonometry::sin(x).canonical()
}

/// The cosine of `x` radians, within 1 ulp for |`x`| up to 10⁸. Larger angles are treated as by [`sin`].
#[inline(always)]
#[must_use]
pub fn cos<F: Float>(x: F) -> F {
    trigonometry::cos(x).canonical()
}

/// The hyperbolic tangent of `x`, within 3 ulps. The result never leaves -1 to 1.
#[inline(always)]
#[must_use]
pub fn tanh<F: Float>(x: F) -> F {
    exponential::tanh(x).canonical()
}
