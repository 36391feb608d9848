//! What differs between `f32` and `f64`, and the few operations that the functions are made of.
//!
//! Each operation is exactly specified by IEEE 754, and has a vector instruction in SSE2. That rules out `mul_add`,
//! `round`, conversions to integers and tables. `&` and `|` stand for `&&` and `||`, which would be branches.

use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Shl, Shr, Sub};

/// The polynomials are minimax fits for the relative error of the whole function, lowest power first. They come from
/// Lawson's reweighted least squares on 80 Chebyshev nodes, at 70 digits, over a range 0.1% wider than stated. The two
/// leading coefficients were rounded in turn, and the others fitted again.
pub(super) trait Format:
    Copy
    + PartialOrd
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + 'static
{
    type Bits: Copy
        + From<u8>
        + Add<Output = Self::Bits>
        + Sub<Output = Self::Bits>
        + BitAnd<Output = Self::Bits>
        + BitOr<Output = Self::Bits>
        + BitXor<Output = Self::Bits>
        + Shl<u32, Output = Self::Bits>
        + Shr<u32, Output = Self::Bits>;

    const FRACTION_BITS: u32;
    const EXPONENT_BIAS: Self;
    const MIN_NORMAL: Self;
    /// The standard library does not promise the bits of its own.
    const NAN: Self;
    /// Beyond this, on either side, e^x is infinite or zero.
    const EXP_LIMIT: Self;
    /// ln 2 as a sum. The first part is short enough that its product with any exponent is exact.
    const LN_2: [Self; 2];
    /// (e^r - 1 - r) / r² in r, for |r| ≤ ln 2 / 2.
    const EXP: &[Self];
    /// (2 atanh s - 2s) / s³ in s², for |s| ≤ (√2 - 1) / (√2 + 1).
    const LN: &[Self];
    /// (sin r - r) / r³ in r², for |r| ≤ π / 4.
    const SIN: &[Self];
    /// (cos r - 1 + r² / 2) / r⁴ in r², for |r| ≤ π / 4.
    const COS: &[Self];

    fn of(x: f64) -> Self;
    fn to_f64(self) -> f64;
    fn from_bits(bits: Self::Bits) -> Self;
    fn to_bits(self) -> Self::Bits;
    fn abs(self) -> Self;
    fn is_nan(self) -> bool;

    /// From this power of two to the next, the numbers are the integers, and the fraction's bits count them.
    #[inline(always)]
    fn integer_base() -> Self {
        Self::of((1_u64 << Self::FRACTION_BITS) as f64)
    }

    /// The nearest integer, for magnitudes below half of `integer_base`.
    #[inline(always)]
    fn nearest_integer(self) -> Self {
        let shift = Self::of(1.5) * Self::integer_base();
        (self + shift) - shift
    }

    /// 2 to the power of this integer, which must give a normal number.
    #[inline(always)]
    fn power_of_two(self) -> Self {
        let biased = self + (Self::integer_base() + Self::EXPONENT_BIAS);
        Self::from_bits(biased.to_bits() << Self::FRACTION_BITS)
    }

    /// The leading half of the digits. The product of two such numbers is exact.
    #[inline(always)]
    fn upper_half(self) -> Self {
        let dropped = Self::FRACTION_BITS / 2 + 1;
        Self::from_bits(self.to_bits() >> dropped << dropped)
    }

    /// Negated if `other` has its sign bit set.
    #[inline(always)]
    fn times_sign_of(self, other: Self) -> Self {
        let sign = other.to_bits() & Self::of(-0.0).to_bits();
        Self::from_bits(self.to_bits() ^ sign)
    }

    /// Processors differ in which NaN an operation gives.
    #[inline(always)]
    fn canonical(self) -> Self {
        select(self.is_nan(), Self::NAN, self)
    }

    /// Horner's rule on pairs of terms, which halves the chain of operations that wait for each other.
    #[inline(always)]
    fn polynomial(self, coefficients: &[Self]) -> Self {
        let square = self * self;
        let mut left = (coefficients.len() - 1) / 2 * 2;
        let mut sum = coefficients[left];
        if left + 1 < coefficients.len() {
            sum = sum + coefficients[left + 1] * self;
        }
        while left > 0 {
            left -= 2;
            sum = sum * square + (coefficients[left] + coefficients[left + 1] * self);
        }
        sum
    }
}

/// A choice between values that are both computed, as vector instructions make it.
#[inline(always)]
pub(super) fn select<T>(condition: bool, then: T, otherwise: T) -> T {
    std::hint::select_unpredictable(condition, then, otherwise)
}

/// The items that read the same for both types.
macro_rules! primitives {
    ($float:ident, $bits:ident) => {
        type Bits = $bits;

        const FRACTION_BITS: u32 = $float::MANTISSA_DIGITS - 1;
        const EXPONENT_BIAS: Self = ($float::MAX_EXP - 1) as $float;
        const MIN_NORMAL: Self = $float::MIN_POSITIVE;

        #[inline(always)]
        fn of(x: f64) -> Self {
            x as $float
        }

        #[inline(always)]
        fn to_f64(self) -> f64 {
            self as f64
        }

        #[inline(always)]
        fn from_bits(bits: $bits) -> Self {
            $float::from_bits(bits)
        }

        #[inline(always)]
        fn to_bits(self) -> $bits {
            $float::to_bits(self)
        }

        #[inline(always)]
        fn abs(self) -> Self {
            $float::abs(self)
        }

        #[inline(always)]
        fn is_nan(self) -> bool {
            $float::is_nan(self)
        }
    };
}

impl Format for f32 {
    primitives!(f32, u32);

    const NAN: Self = f32::from_bits(0x7FC0_0000);
    const EXP_LIMIT: Self = 105.0;
    const LN_2: [Self; 2] = [0.69314575, 1.4286068e-6];
    const EXP: &[Self] = &[0.49999994, 0.16666521, 0.041668274, 0.008368686, 0.0013820089];
    const LN: &[Self] = &[0.66666776, 0.3997757, 0.2987135];
    const SIN: &[Self] = &[-0.16666655, 0.008332188, -0.000195181];
    const COS: &[Self] = &[0.041666646, -0.0013887311, 2.4432553e-5];
}

impl Format for f64 {
    primitives!(f64, u64);

    const NAN: Self = f64::from_bits(0x7FF8_0000_0000_0000);
    const EXP_LIMIT: Self = 750.0;
    const LN_2: [Self; 2] = [0.6931471803691238, 1.9082149292705877e-10];
    const EXP: &[Self] = &[
        0.5000000000000011,
        0.16666666666666427,
        0.04166666666652671,
        0.00833333333348533,
        0.001388888894446579,
        0.00019841269526250067,
        2.4801492274090806e-5,
        2.7557568739542284e-6,
        2.76305339843143e-7,
        2.500569997230228e-8,
    ];
    const LN: &[Self] = &[
        0.6666666666666735,
        0.3999999999940986,
        0.28571428743495947,
        0.22222198454852254,
        0.18183570733499094,
        0.15313879857585883,
        0.14797725639262874,
    ];
    const SIN: &[Self] = &[
        -0.1666666666666663,
        0.0083333333333219,
        -0.0001984126982943548,
        2.755731357262115e-6,
        -2.5050740630803677e-8,
        1.5895837788494992e-10,
    ];
    const COS: &[Self] = &[
        0.041666666666666595,
        -0.0013888888888873327,
        2.4801587288985684e-5,
        -2.75573142107472e-7,
        2.0875704368426482e-9,
        -1.1358688506185843e-11,
    ];
}
