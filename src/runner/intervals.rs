//! The times at which a run is looked at.

use super::failure::Failure;
use super::setup::{Setup, USUAL_COUNT};
use crate::Time;

/// No run is worth more rows of statistics than this, unless it has as many steps.
const MOST_LOOKS: u64 = 100_000_000;
/// With no end in sight, the interval doubles when it has fitted this often. That leaves about a hundred.
const DOUBLES_AT: u64 = 140;
/// The first interval of such a run fits this often before its first event, so that a short run has frames too.
const LEAD: u64 = 64;
/// In ticks. Doubling this comes to one unit of time.
const ROUND_BASE: u64 = 5_u64.pow(9);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Intervals {
    Fixed(Time),
    /// The length of the run is not known, and nor is yet when anything happens.
    Undecided,
    /// Each time that the interval doubles, every other frame is dropped.
    Doubling {
        base: Time,
        interval: Time,
    },
}

impl Intervals {
    /// `base` is that of the run that is resumed.
    pub fn new(setup: &Setup<'_>, base: Option<Time>, now: Time) -> Self {
        let step = setup.outline.schema.spec.fixed_step();
        match (setup.settings.every, base) {
            (Some(interval), _) => Self::Fixed(interval),
            (None, _) if setup.end.is_finite() => Self::Fixed(frame_interval(setup.end, step)),
            (None, _) if let Some(step) = step => Self::Fixed(step),
            (None, Some(base)) => Self::doubling(base, now),
            (None, None) => Self::Undecided,
        }
    }

    fn doubling(base: Time, now: Time) -> Self {
        let mut interval = base;
        while now.ticks() / interval.ticks() >= DOUBLES_AT {
            interval = interval * 2;
        }
        Self::Doubling { base, interval }
    }

    /// Those that hold after a look at `now`. A live page should show something at its first step.
    pub fn after(self, now: Time, next_event: Time, is_live: bool) -> Self {
        match self {
            Self::Fixed(_) => self,
            Self::Undecided => {
                let longest = (next_event.ticks() / if is_live { 1 } else { LEAD }).max(1);
                let base = match longest / ROUND_BASE {
                    0 => 5_u64.pow(longest.ilog(5)),
                    times => ROUND_BASE << times.ilog2(),
                };
                Self::doubling(Time::from_ticks(base), now)
            }
            Self::Doubling { base, .. } => Self::doubling(base, now),
        }
    }

    pub fn interval(self) -> Time {
        match self {
            Self::Fixed(interval) | Self::Doubling { interval, .. } => interval,
            Self::Undecided => Time::TICK,
        }
    }

    pub fn base(self) -> Option<Time> {
        if let Self::Doubling { base, .. } = self { Some(base) } else { None }
    }

    /// While they double: the number of the frame at `time`, and that of which the numbers of lasting frames are
    /// multiples.
    pub fn numbering(self, time: Time) -> Option<(u64, u64)> {
        let base = self.base()?.ticks();
        Some((time.ticks().div_ceil(base), self.interval().ticks() / base))
    }

    /// Whether what was taken at `time` is still wanted.
    pub fn keeps(self, time: Time) -> bool {
        self.base().is_none() || time.ticks().is_multiple_of(self.interval().ticks())
    }
}

/// Refuses an `--every` that would never let the run get to `time`.
pub(super) fn check_reach(setup: &Setup<'_>, time: Time) -> Result<(), Failure> {
    let step = setup.outline.schema.spec.fixed_step().unwrap_or(Time::INFINITY);
    let Some(interval) = setup.settings.every.filter(|&interval| interval < step && time.is_finite()) else {
        return Ok(());
    };
    match time.ticks() / interval.ticks() {
        ..=MOST_LOOKS => Ok(()),
        looks => Err(Failure::Call(format!(
            "`--every {interval}` asks for {looks} rows or frames by time {time}, and the limit is {MOST_LOOKS}; raise it"
        ))),
    }
}

/// A whole number of steps, or else a time with two significant digits.
fn frame_interval(end: Time, step: Option<Time>) -> Time {
    let ticks = (end.ticks() / USUAL_COUNT).max(1);
    let grain = step.map_or(10_u64.pow(ticks.ilog10().saturating_sub(1)), Time::ticks);
    Time::from_ticks(ticks.div_ceil(grain).saturating_mul(grain))
}
