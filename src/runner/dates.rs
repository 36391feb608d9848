//! Reads dates as weather stations write them.

use jiff::civil::DateTime;
use jiff::{SignedDuration, Timestamp, tz::Offset};

/// A moment, with whether it names its offset from UTC.
#[derive(Clone, Copy)]
pub(super) struct Date {
    instant: Timestamp,
    pub has_offset: bool,
}

impl Date {
    /// The year comes first, since 01/02 is another day on each side of the Atlantic.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim().replace('/', "-");
        let in_utc = ["UTC", "GMT"].iter().find_map(|name| text.strip_suffix(name));
        let text = in_utc.map_or_else(|| text.clone(), |local| format!("{}Z", local.trim_end()));
        let text = text.replace(" +", "+").replace(" -", "-");
        if let Ok(instant) = text.parse() {
            return Some(Self { instant, has_offset: true });
        }
        // Spreadsheets drop leading zeros.
        let unpadded = ["%Y-%m-%d %H:%M:%S", "%Y-%m-%d %H:%M", "%Y-%m-%d"].iter();
        let local = text.parse().ok().or_else(|| unpadded.flat_map(|form| DateTime::strptime(form, &text)).next())?;
        let has_year = text.bytes().take(4).all(|byte| byte.is_ascii_digit());
        Some(Self { instant: Offset::UTC.to_timestamp(local).ok().filter(|_| has_year)?, has_offset: false })
    }

    /// In the unit that has this many seconds.
    pub fn since(self, first: Self, unit: f64) -> f64 {
        SignedDuration::as_secs_f64(&self.instant.duration_since(first.instant)) / unit
    }
}

/// The seconds in a unit of time. A year is the calendar's mean.
pub(super) fn seconds_in(unit: &str) -> Option<f64> {
    Some(match unit.trim().to_lowercase().as_str() {
        "ms" => 1e-3,
        "s" | "sec" | "second" | "seconds" => 1.0,
        "min" | "minute" | "minutes" => 60.0,
        "h" | "hr" | "hour" | "hours" => 3600.0,
        "d" | "day" | "days" => 86_400.0,
        "week" | "weeks" => 604_800.0,
        "a" | "y" | "yr" | "year" | "years" => 31_556_952.0,
        _ => return None,
    })
}
