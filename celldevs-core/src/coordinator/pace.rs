//! Measures how long a unit of work takes, from a sample of the cycles.

use std::time::{Duration, Instant};

/// So many short cycles go by between two that are timed. Clocks are not free. A prime meets every phase in turn.
const PERIOD: u32 = 61;
const SHORT: Duration = Duration::from_micros(20);
/// Less time than this says little.
const LEAST: Duration = Duration::from_millis(5);

#[derive(Default)]
pub(super) struct Pace {
    /// The cycles until the next that is timed.
    wait: u32,
    spent: Duration,
    work: u64,
}

impl Pace {
    /// A clock, if the coming cycle is to be timed.
    #[inline]
    pub fn start(&mut self) -> Option<Instant> {
        self.wait = self.wait.saturating_sub(1);
        (self.wait == 0).then(Instant::now)
    }

    pub fn stop(&mut self, clock: Instant, work: u64) {
        let spent = clock.elapsed();
        self.wait = if spent < SHORT { PERIOD } else { 1 };
        self.spent += spent;
        self.work += work;
    }

    pub fn nanoseconds(&self) -> Option<f64> {
        (self.spent >= LEAST && self.work > 0).then(|| self.spent.as_nanos() as f64 / self.work as f64)
    }
}
