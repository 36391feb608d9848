//! Compiles a function once for each set of vector instructions, and picks one at run time.

#![allow(unsafe_code)]

use crate::tuning::Vectors;

/// Whether nearly every processor has wider instructions, so that the portable version need not be the fastest.
pub(crate) const PORTABLE_IS_RARE: bool = cfg!(all(target_arch = "x86_64", not(debug_assertions)));

/// Defines `$name`, which takes a [`Vectors`] and then the arguments of `$body`, an `#[inline(always)]` function
/// whose last generic parameter tells the versions apart.
///
/// The versions are never inlined, so what their `&mut` arguments promise reaches the vectoriser. A debug build
/// vectorises nothing, and so is spared compiling more than one.
macro_rules! versions {
    ($(#[$meta:meta])* $visibility:vis unsafe fn $name:ident[$($generics:tt)*][$($names:tt)*]($($arg:ident: $type:ty),*) -> $output:ty = $body:ident) => {
        $(#[$meta])*
        #[inline(always)]
        #[allow(clippy::too_many_arguments)]
        $visibility unsafe fn $name<$($generics)*>(vectors: $crate::tuning::Vectors, $($arg: $type),*) -> $output {
            #[inline(never)]
            unsafe fn portable<$($generics)*>($($arg: $type),*) -> $output {
                // SAFETY: the caller's.
                unsafe { $body::<$($names)*, 0>($($arg),*) }
            }
            #[cfg(all(target_arch = "x86_64", not(debug_assertions)))]
            #[inline(never)]
            #[target_feature(enable = "avx2,fma,bmi1,bmi2,popcnt")]
            unsafe fn avx2<$($generics)*>($($arg: $type),*) -> $output {
                // SAFETY: the caller's.
                unsafe { $body::<$($names)*, 1>($($arg),*) }
            }
            #[cfg(all(target_arch = "x86_64", not(debug_assertions)))]
            #[inline(never)]
            #[target_feature(enable = "avx2,fma,bmi1,bmi2,popcnt,avx512f,avx512bw,avx512dq,avx512vl")]
            unsafe fn avx512<$($generics)*>($($arg: $type),*) -> $output {
                // SAFETY: the caller's.
                unsafe { $body::<$($names)*, 2>($($arg),*) }
            }
            // SAFETY: the caller vouches for the body, and that the processor has these instructions.
            unsafe {
                match vectors {
                    #[cfg(all(target_arch = "x86_64", not(debug_assertions)))]
                    $crate::tuning::Vectors::Avx512 => avx512::<$($names)*>($($arg),*),
                    #[cfg(all(target_arch = "x86_64", not(debug_assertions)))]
                    $crate::tuning::Vectors::Avx2 => avx2::<$($names)*>($($arg),*),
                    _ => portable::<$($names)*>($($arg),*),
                }
            }
        }
    };
}
pub(crate) use versions;

#[inline(always)]
unsafe fn call<R, F: FnOnce() -> R, const VERSION: u8>(work: F) -> R {
    work()
}

versions! {
    unsafe fn call_with[R, F: FnOnce() -> R][R, F](work: F) -> R = call
}

/// Runs `work`, an `#[inline(always)]` closure, with the widest instructions up to `vectors` that the processor has.
#[inline(always)]
pub(crate) fn vectorized<R>(vectors: Vectors, work: impl FnOnce() -> R) -> R {
    // SAFETY: `call` is safe, and the processor has been asked.
    unsafe { call_with(vectors.min(Vectors::best()), work) }
}

/// Lets a closure be `#[inline(always)]`, which it can only be as an argument.
#[inline(always)]
pub(crate) fn inlined<F>(closure: F) -> F {
    closure
}
