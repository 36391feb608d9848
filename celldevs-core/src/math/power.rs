//! `powf`, as e^(y ln |x|) with the product kept to extra digits, since `exp` magnifies its error.

use super::exponential::{Extended, exp_extended};
use super::format::{Format, select};
use super::logarithm::ln_extended;

/// Infinity counts as whole.
#[inline(always)]
fn is_whole<F: Format>(x: F) -> bool {
    let (magnitude, base) = (x.abs(), F::integer_base());
    (magnitude >= base) | ((magnitude + base) - base == magnitude)
}

#[inline(always)]
pub(super) fn powf<F: Format>(x: F, y: F) -> F {
    let (zero, one, infinity) = (F::of(0.0), F::of(1.0), F::of(f64::INFINITY));
    let logarithm = ln_extended(x);
    let y_upper = y.upper_half();
    let magnitude = exp_extended(Extended {
        head: y_upper * logarithm.head,
        tail: (y - y_upper) * logarithm.head + y * logarithm.tail,
        rounded: y * logarithm.rounded,
    });

    // Most of this is compiled away when the exponent is a constant.
    let is_odd = is_whole(y) & !is_whole(y * F::of(0.5));
    let is_complex = (x < zero) & (x > -infinity) & !is_whole(y);
    let is_one = (y == zero) | ((x == one) & y.is_nan()) | ((x.abs() == one) & (y.abs() == infinity));
    let result = select(is_odd, magnitude.times_sign_of(x), magnitude);
    let result = select(is_complex, F::NAN, result);
    select(is_one, one, result)
}
