//! Exact simulation time.
//!
//! Time is a whole number of ticks, so sums do not drift and simultaneous events are exactly so.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Mul, Sub};

const TICKS_PER_UNIT: u64 = 1_000_000_000;

/// A time or a delay, in billionths of the model's unit.
///
/// The last finite time is a little over 1.8 × 10¹⁰ units. Anything later is [`Time::INFINITY`].
///
/// It compares with a number as with the time that the number converts to.
///
/// ```
/// # use celldevs_core::Time;
/// assert_eq!(Time::new(0.1) + Time::new(0.2), 0.3);
/// assert!(Time::new(2.5) < 3 && Time::ZERO > -1 && Time::ZERO != f64::NAN);
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(u64);

impl Time {
    /// The start of every run.
    pub const ZERO: Self = Self(0);
    /// The shortest positive delay.
    pub const TICK: Self = Self(1);
    /// The time that never comes.
    pub const INFINITY: Self = Self(u64::MAX);

    /// Converts a number of units. [`IntoTime::into_time`] is the form that does not panic.
    ///
    /// # Panics
    /// If `units` is negative or NaN.
    #[track_caller]
    pub fn new(units: impl IntoTime) -> Self {
        match units.into_time() {
            Ok(time) => time,
            Err(invalid) => panic!("{invalid}"),
        }
    }

    /// The time that is this many billionths of a unit.
    pub const fn from_ticks(ticks: u64) -> Self {
        Self(ticks)
    }

    /// The count of billionths of a unit.
    pub const fn ticks(self) -> u64 {
        self.0
    }

    /// Whether this time ever comes.
    pub const fn is_finite(self) -> bool {
        self.0 != u64::MAX
    }

    /// The nearest `f64` to the number of units.
    #[inline(always)]
    pub const fn as_f64(self) -> f64 {
        if self.0 < 1 << 53 {
            self.0 as i64 as f64 / TICKS_PER_UNIT as f64
        } else if self.is_finite() {
            // Rounding twice is harmless here. The sum's rounding boundaries are multiples of 2⁻³⁰, a count of
            // billionths that is not on one is 2⁻⁵¹ or more away, and the quotient errs by at most 2⁻⁵⁴.
            (self.0 / TICKS_PER_UNIT) as f64 + (self.0 % TICKS_PER_UNIT) as f64 / TICKS_PER_UNIT as f64
        } else {
            f64::INFINITY
        }
    }

    #[inline]
    pub(crate) const fn from_f64(units: f64) -> Result<Self, InvalidTime> {
        if units.is_nan() || units < 0.0 {
            return Err(InvalidTime(units));
        }
        if units == 0.0 {
            return Ok(Self::ZERO);
        }
        if units < 1e-9 {
            return Ok(Self::TICK);
        }
        if units > 2e10 {
            return Ok(Self::INFINITY);
        }
        // A product of floats would round before the ticks do.
        let bits = units.to_bits();
        let mantissa = (bits & ((1 << 52) - 1)) | (1 << 52);
        let shift = 1075 - (bits >> 52);
        let ticks = (((mantissa as u128 * TICKS_PER_UNIT as u128) >> (shift - 1)) + 1) >> 1;
        Ok(if ticks < u64::MAX as u128 { Self(ticks as u64) } else { Self::INFINITY })
    }

    /// The first multiple of `period` that is later than `self`.
    pub(crate) fn next_multiple(self, period: Self) -> Self {
        period * (self.0 / period.0) + period
    }
}

impl Add for Time {
    type Output = Self;

    /// A sum past the last finite time is infinite.
    #[inline]
    fn add(self, delay: Self) -> Self {
        Self(self.0.saturating_add(delay.0))
    }
}

impl AddAssign for Time {
    #[inline]
    fn add_assign(&mut self, delay: Self) {
        *self = *self + delay;
    }
}

impl Sub for Time {
    type Output = Self;

    /// Infinity less anything is infinite.
    ///
    /// # Panics
    /// If `earlier` is the later one.
    #[inline]
    #[track_caller]
    fn sub(self, earlier: Self) -> Self {
        assert!(earlier <= self, "a time cannot be negative: {self} - {earlier}");
        if self.is_finite() { Self(self.0 - earlier.0) } else { self }
    }
}

impl Mul<u64> for Time {
    type Output = Self;

    #[inline]
    fn mul(self, count: u64) -> Self {
        Self(self.0.saturating_mul(count))
    }
}

impl From<u32> for Time {
    fn from(units: u32) -> Self {
        Self(u64::from(units) * TICKS_PER_UNIT)
    }
}

impl fmt::Display for Time {
    /// Writes the exact decimal, or rounds it if the format gives a precision.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.is_finite() || f.precision().is_some() {
            return self.as_f64().fmt(f);
        }
        let text = format!("{}.{:09}", self.0 / TICKS_PER_UNIT, self.0 % TICKS_PER_UNIT);
        f.pad_integral(true, "", text.trim_end_matches('0').trim_end_matches('.'))
    }
}

impl fmt::Debug for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A negative number or a NaN where a time was needed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct InvalidTime(pub(crate) f64);

impl fmt::Display for InvalidTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a time must be zero or more, not {}", self.0)
    }
}

impl std::error::Error for InvalidTime {}

/// A number of time units: any integer, any float, or a [`Time`].
#[diagnostic::on_unimplemented(message = "`{Self}` is not a time", label = "give a number or a `Time`")]
pub trait IntoTime: Copy {
    /// Floats go to the nearest tick, but a positive one never to zero.
    ///
    /// # Errors
    /// If the number is negative or NaN.
    fn into_time(self) -> Result<Time, InvalidTime>;
}

impl IntoTime for Time {
    #[inline(always)]
    fn into_time(self) -> Result<Time, InvalidTime> {
        Ok(self)
    }
}

macro_rules! numbers_are_times {
    ($($number:ty)*) => {$(
        impl IntoTime for $number {
            // Every integer that is a finite time is exact as an `f64`.
            #[inline(always)]
            fn into_time(self) -> Result<Time, InvalidTime> {
                Time::from_f64(self as f64)
            }
        }

        impl PartialEq<$number> for Time {
            #[inline(always)]
            fn eq(&self, units: &$number) -> bool {
                units.into_time() == Ok(*self)
            }
        }

        impl PartialOrd<$number> for Time {
            #[inline(always)]
            fn partial_cmp(&self, units: &$number) -> Option<Ordering> {
                match units.into_time() {
                    Ok(time) => Some(self.cmp(&time)),
                    Err(InvalidTime(units)) => 0.0.partial_cmp(&units),
                }
            }
        }
    )*};
}
numbers_are_times!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize f32 f64);

/// A time and a round within it. Moments order every event of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment {
    /// The instant.
    pub time: Time,
    /// Counted from 0.
    pub round: u64,
}

impl Moment {
    /// The moment of the next round at `time`, given the last round so far.
    #[inline]
    pub fn after(last: Option<Self>, time: Time) -> Self {
        Self { time, round: last.filter(|last| last.time == time).map_or(0, |last| last.round + 1) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::mix;

    #[test]
    fn as_f64_agrees_with_the_standard_parser() {
        for i in 0..200_000 {
            let time = Time(mix(i) >> (i % 64));
            assert_eq!(time.as_f64(), time.to_string().parse::<f64>().unwrap(), "{time}");
        }
    }

    #[test]
    fn floats_go_to_the_tick_that_the_standard_formatter_prints() {
        for i in 0..200_000 {
            let units = ((mix(i) >> 11) | 1) as f64 / 2f64.powi(30 + (i % 40) as i32);
            let ticks: u64 = format!("{units:.9}").replace('.', "").parse().unwrap();
            assert_eq!(Time::new(units).ticks(), ticks.max(1), "{units}");
        }
    }

    #[test]
    fn the_ends_of_the_range() {
        assert_eq!(Time::new(f64::MIN_POSITIVE), Time::TICK);
        assert_eq!(Time::new(-0.0), Time::ZERO);
        assert_eq!(Time::new(18_446_744_073_u64).ticks(), 18_446_744_073_000_000_000);
        assert_eq!(Time::new(18_446_744_074_u64), Time::INFINITY);
        assert_eq!(Time::new(f64::INFINITY).as_f64(), f64::INFINITY);
        assert_eq!(Time::new(1e10) + Time::new(1e10), Time::INFINITY);
        assert!((-1).into_time().is_err() && f32::NAN.into_time().is_err());
    }

    #[test]
    fn prints_the_exact_decimal() {
        assert_eq!(
            format!("{} {} {:>6} {:.2}", Time::ZERO, Time::new(100), Time::new(0.25), Time::TICK),
            "0 100   0.25 0.00"
        );
    }
}
