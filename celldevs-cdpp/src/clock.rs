//! CD++'s way of writing time. The kernel's unit is the second.

use celldevs::Time;
use celldevs::frontend::quoted;

const TICKS_PER_MS: u64 = 1_000_000;

/// The whole milliseconds of `ms`, which must not be negative.
#[inline]
pub(crate) fn whole_ms(ms: f64) -> Time {
    Time::from_ticks((ms as u64).saturating_mul(TICKS_PER_MS))
}

pub(crate) fn as_ms(time: Time) -> f64 {
    (time.ticks() / TICKS_PER_MS) as f64 + fraction(time)
}

fn fraction(time: Time) -> f64 {
    (time.ticks() % TICKS_PER_MS) as f64 / TICKS_PER_MS as f64
}

/// Reads `hh:mm:ss:ms`, which may lack the milliseconds or go on to a fraction of one. The error is a message.
pub(crate) fn parse(text: &str) -> Result<Time, String> {
    let wrong = || format!("{} is not a time; write hh:mm:ss:ms, such as 00:00:01:500", quoted(text));
    let parts: Vec<_> = text.trim().split(':').collect();
    let (whole, fraction) = match parts.split_at(parts.len().min(4)) {
        (whole @ [_, _, _, ..], []) => (whole, 0.0),
        (whole, [fraction]) => (whole, fraction.parse().ok().filter(|f| (0.0..1.0).contains(f)).ok_or_else(wrong)?),
        _ => return Err(wrong()),
    };
    let mut time = Time::from_ticks((fraction * TICKS_PER_MS as f64).round() as u64);
    for (part, ms) in whole.iter().zip([3_600_000, 60_000, 1000, 1]) {
        time += Time::from_ticks(ms * TICKS_PER_MS) * part.parse().map_err(|_| wrong())?;
    }
    if time.is_finite() { Ok(time) } else { Err(format!("{} is past the last time, in 584 years", quoted(text))) }
}

/// `hh:mm:ss:mmm`, as people write it.
pub(crate) fn short(time: Time) -> String {
    let ms = time.ticks() / TICKS_PER_MS;
    format!("{:02}:{:02}:{:02}:{:03}", ms / 3_600_000, ms / 60_000 % 60, ms / 1000 % 60, ms % 1000)
}

/// With the fraction of a millisecond, as in CD++'s output.
pub(crate) fn long(time: Time) -> String {
    if time.is_finite() { format!("{}:{}", short(time), fraction(time)) } else { "...".to_owned() }
}
