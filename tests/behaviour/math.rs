//! The errors that `math` states, its special values, and its bits.

use celldevs::math;
use celldevs_core::runtime::mix;
use std::f64::consts::FRAC_PI_2;

const EXP: f64 = 1.1;
const LN: f64 = 0.6;
const SINE: f64 = 1.0;
const TANH: f64 = 3.0;

fn powf_bound(exponent: f64) -> f64 {
    (1.1 + exponent.abs() / 25.0).min(80.0)
}

/// Evenly from -1 to 1.
fn uniform(seed: u64) -> f64 {
    (mix(seed) >> 11) as f64 / (1_u64 << 52) as f64 - 1.0
}

/// The same tests for each type. The reference is the standard library's `f64`, whose error in ulps of the type is
/// at most `$slack`, and thrice that for `tanh`.
macro_rules! tests {
    ($module:ident: $float:ident, nan = $nan:literal, slack = $slack:literal, hash = $hash:literal) => {
        mod $module {
            use super::*;

            /// Of either sign: any bits, numbers near 1, those near a multiple of π / 2, and several scales.
            fn arguments() -> impl Iterator<Item = $float> {
                (0..100_000).map(|i| match i % 8 {
                    0 => $float::from_bits(mix(i) as _),
                    1 => 1.0 + uniform(i) as $float / (1_u64 << (i / 8 % 50)) as $float,
                    2 => ((mix(i) >> (39 + i / 8 % 25)) as f64 * FRAC_PI_2) as $float,
                    kind => {
                        (uniform(i) * [0.1, 2.0, 20.0, 0.75 * f64::from($float::MAX_EXP), 1e8][kind as usize - 3])
                            as $float
                    }
                })
            }

            /// Each base with a small exponent, a whole one, and one that takes the power anywhere in the range.
            fn pairs() -> impl Iterator<Item = ($float, $float)> {
                arguments().zip(1 << 32..).flat_map(|(x, seed)| {
                    let small = 8.0 * uniform(seed) as $float;
                    let wide = small * $float::MAX_EXP as $float / 10.0 / math::ln(x.abs());
                    [(x.abs(), small), (x, small.round()), (x.abs(), wide)]
                })
            }

            fn specials() -> Vec<$float> {
                let last_odd = 2.0 / $float::EPSILON - 1.0;
                let small = [0.0, $float::from_bits(1), $float::MIN_POSITIVE, 0.5, 1.0, 1.5, 2.0, 3.0, 2000.0, 2001.0];
                let large = [last_odd / 2.0, last_odd, last_odd + 1.0, last_odd + 3.0, $float::MAX, $float::INFINITY];
                let nans = [$float::NAN, $float::from_bits($nan + 5)];
                small.into_iter().chain(large).chain(nans).flat_map(|x| [x, -x]).collect()
            }

            fn is_within(bound: f64, actual: $float, expected: f64) -> bool {
                let rounded = expected as $float;
                if expected.is_nan() {
                    return actual.to_bits() == $nan;
                }
                if expected == 0.0 || rounded.is_infinite() {
                    return actual.to_bits() == rounded.to_bits();
                }
                let magnitude = rounded.abs().min($float::MAX.next_down());
                let ulp = magnitude.next_up() - magnitude;
                let error = (f64::from(actual) - expected).abs() / f64::from(ulp);
                error <= bound + $slack && actual.is_sign_negative() == expected.is_sign_negative()
            }

            #[test]
            fn errors_are_as_stated() {
                for x in arguments().chain(specials()) {
                    let wide = f64::from(x);
                    assert!(is_within(EXP, math::exp(x), wide.exp()), "exp {x:e}");
                    assert!(is_within(LN, math::ln(x), wide.ln()), "ln {x:e}");
                    assert!(is_within(TANH + 2.0 * $slack, math::tanh(x), wide.tanh()), "tanh {x:e}");
                    if x.abs() <= 1e8 || !x.is_finite() {
                        assert!(is_within(SINE, math::sin(x), wide.sin()), "sin {x:e}");
                        assert!(is_within(SINE, math::cos(x), wide.cos()), "cos {x:e}");
                    }
                }
            }

            #[test]
            fn powers_are_as_stated() {
                let special_pairs = specials().into_iter().flat_map(|x| specials().into_iter().map(move |y| (x, y)));
                for (x, y) in pairs().chain(special_pairs) {
                    let expected = f64::from(x).powf(y.into());
                    assert!(is_within(powf_bound(y.into()), math::powf(x, y), expected), "{x:e} to the {y:e}");
                }
            }

            #[test]
            fn ones_are_exact() {
                for x in specials() {
                    assert_eq!([math::powf(x, 0.0), math::powf(x, -0.0), math::powf(1.0, x)], [1.0; 3], "{x:e}");
                }
                let (zero, infinity): ($float, _) = (0.0, $float::INFINITY);
                assert_eq!(
                    [math::exp(zero), math::cos(zero), math::tanh(infinity), math::powf(-1.0, infinity)],
                    [1.0; 4]
                );
            }

            #[test]
            fn large_angles_lose_digits_but_stay_bounded() {
                for x in arguments().map(|x| x * 1e6).filter(|x| x.is_finite() && x.abs() > 1e8) {
                    let (wide, sin, cos) = (f64::from(x), math::sin(x), math::cos(x));
                    let angle = if wide.abs() > 1e14 { 0.0 } else { wide };
                    let allowed = (angle.abs().next_up() - angle.abs()) + f64::from($float::EPSILON);
                    assert!((f64::from(sin) - angle.sin()).abs() <= allowed && sin.abs() <= 1.0, "sin {x:e}");
                    assert!((f64::from(cos) - angle.cos()).abs() <= allowed && cos.abs() <= 1.0, "cos {x:e}");
                }
            }

            /// Users' results depend on these bits, in every build and on every machine.
            #[test]
            fn bits_never_change() {
                let singles = arguments().chain(specials());
                let results =
                    singles.flat_map(|x| [math::exp(x), math::ln(x), math::sin(x), math::cos(x), math::tanh(x)]);
                let powers = pairs().map(|(x, y)| math::powf(x, y));
                let hash = results.chain(powers).fold(0, |hash, result| mix(hash ^ u64::from(result.to_bits())));
                assert_eq!(hash, $hash);
            }
        }
    };
}

tests!(single: f32, nan = 0x7FC0_0000, slack = 1e-8, hash = 0x1F69_CE7F_8B46_09D8);
tests!(double: f64, nan = 0x7FF8_0000_0000_0000, slack = 1.0, hash = 0xE2EF_4D16_6343_A88F);

/// The true values are from mpmath at 80 digits: the nearest `f64`, and the ulps from it to the truth.
#[test]
fn doubles_agree_with_exact_values() {
    let cases: [(f64, f64, f64, f64); _] = [
        (math::exp(0.3), 1.3498588075760032, -0.425, EXP),
        (math::exp(-37.25), 6.64554417291507e-17, -0.048, EXP),
        (math::exp(709.78), 1.7928227943945155e308, 0.415, EXP),
        (math::exp(-730.5), 5.596044e-318, -0.478, EXP),
        (math::ln(1.4), 0.3364722366212129, -0.495, LN),
        (math::ln(0.9999999999), -1.000000082790371e-10, -0.326, LN),
        (math::ln(5e-324), -744.4400719213812, -0.389, LN),
        (math::ln(1e308), 709.1962086421661, -0.119, LN),
        (math::powf(0.8, 2.4), 0.5853504664669779, -0.414, powf_bound(2.4)),
        (math::powf(1e-100, -3.01), 9.999999999999508e300, 0.460, powf_bound(-3.01)),
        (math::powf(1.0000001, 1000000000.0), 2.6881038582144647e43, -0.286, powf_bound(1000000000.0)),
        (math::powf(1.41, 2000.0), 2.742996861934711e298, -0.479, powf_bound(2000.0)),
        (math::sin(0.7), 0.644217687237691, 0.026, SINE),
        (math::sin(355.0), -3.014435335948845e-5, 0.384, SINE),
        (math::sin(100000000.0), 0.931639027109726, -0.058, SINE),
        (math::cos(0.7), 0.7648421872844885, -0.362, SINE),
        (math::cos(45.553093477052), -6.189806365883577e-19, 0.058, SINE),
        (math::cos(14461176.67027838), -1.6985038298986004e-18, 0.016, SINE),
        (math::tanh(1e-5), 9.999999999666668e-6, -0.270, TANH),
        (math::tanh(0.03), 0.029991003238820143, 0.156, TANH),
        (math::tanh(-7.5), -0.9999993881955461, -0.224, TANH),
    ];
    for (actual, nearest, offset, bound) in cases {
        let ulp = nearest.abs().next_up() - nearest.abs();
        assert!(((actual - nearest) / ulp - offset).abs() <= bound, "{actual:e} is not {nearest:e}");
    }
}
