//! `powi` without a library call, which would keep a row's loop from vectorising.

use super::columns::{from_bits, to_bits};
use std::any::TypeId;
use std::ops::Mul;

/// `base.powi(exponent)`, if those are a float and a small `i32`. A macro cannot know their types.
///
/// It multiplies in the library's order, and so gives the same bits. Microsoft's library has another method.
#[inline(always)]
pub fn small_power<B, E, R>(base: &B, exponent: &E) -> Option<R> {
    if cfg!(target_env = "msvc") || typeid::of::<E>() != TypeId::of::<i32>() || typeid::of::<B>() != typeid::of::<R>() {
        return None;
    }
    let exponent = u8::try_from(to_bits(exponent)?).ok()?;
    let bits = to_bits(base)?;
    if typeid::of::<B>() == TypeId::of::<f64>() {
        Some(from_bits(by_squaring(1.0, f64::from_bits(bits), exponent).to_bits()))
    } else if typeid::of::<B>() == TypeId::of::<f32>() {
        Some(from_bits(by_squaring(1.0, f32::from_bits(bits as u32), exponent).to_bits().into()))
    } else {
        None
    }
}

#[inline(always)]
fn by_squaring<T: Copy + Mul<Output = T>>(one: T, mut square: T, exponent: u8) -> T {
    let mut power = one;
    for bit in 0..u8::BITS {
        power = power * if exponent >> bit & 1 == 1 { square } else { one };
        square = square * square;
    }
    power
}

#[cfg(all(test, not(target_env = "msvc")))]
mod tests {
    use super::small_power;
    use std::hint::black_box;

    #[test]
    fn it_gives_the_bits_of_the_library() {
        for base in [0.88, -1.0001, 3.7, 1e-3, -0.0, 0.0, f64::INFINITY, -1e200] {
            for exponent in 0..256 {
                let expected = black_box(base).powi(black_box(exponent));
                assert_eq!(small_power(&base, &exponent).map(f64::to_bits), Some(expected.to_bits()));
                let expected = black_box(base as f32).powi(black_box(exponent));
                assert_eq!(small_power(&(base as f32), &exponent).map(f32::to_bits), Some(expected.to_bits()));
            }
        }
    }

    #[test]
    fn it_leaves_all_else_to_the_method() {
        assert_eq!(small_power::<f64, i32, f64>(&2.0, &256), None);
        assert_eq!(small_power::<f64, i32, f64>(&2.0, &-1), None);
        assert_eq!(small_power::<f64, u32, f64>(&2.0, &3), None);
        assert_eq!(small_power::<u64, i32, u64>(&2, &3), None);
    }
}
