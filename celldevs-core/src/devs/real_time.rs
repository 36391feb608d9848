//! Paces a simulator by a wall clock (Wainer 2002).

use super::simulator::Simulator;
use crate::error::{Error, not_past};
use crate::kernel::port::{InPort, Message};
use crate::time::{IntoTime, Time};
use std::sync::mpsc::{Receiver, TryRecvError};
use std::time::{Duration, Instant};

/// The longest that input or a cancellation waits to be noticed.
const POLL: Duration = Duration::from_millis(1);

/// A wall clock. Tests supply one of their own.
pub trait Clock {
    /// The time since some fixed moment. It never decreases.
    fn now(&mut self) -> Duration;
    /// Lets at least `duration` go by.
    fn sleep(&mut self, duration: Duration);
}

impl Clock for Instant {
    fn now(&mut self) -> Duration {
        self.elapsed()
    }

    fn sleep(&mut self, duration: Duration) {
        std::thread::sleep(duration);
    }
}

/// An instant that was finished too late.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MissedDeadline {
    /// Its simulation time.
    pub time: Time,
    /// How long after its wall-clock time it was finished.
    pub lateness: Duration,
}

/// Ties simulation time to wall-clock time, which counts from the start of the run.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    start: Time,
    /// The nanoseconds that one unit of simulation time takes.
    unit: u128,
    tolerance: Duration,
}

impl Pace {
    /// The run begins at `start`, and an instant may be finished up to `tolerance` late.
    ///
    /// # Errors
    /// If the unit is zero.
    pub fn new(start: Time, unit: Duration, tolerance: Duration) -> Result<Self, Error> {
        if unit.is_zero() {
            return Err(Error::invalid("a unit of simulation time must take some wall-clock time"));
        }
        Ok(Self { start, unit: unit.as_nanos(), tolerance })
    }

    /// When an instant is due.
    pub fn wall_time(&self, time: Time) -> Duration {
        if !time.is_finite() {
            return Duration::MAX;
        }
        let ticks = u128::from((time - self.start).ticks());
        Duration::from_nanos(saturated(ticks.saturating_mul(self.unit).div_ceil(ticks_per_unit())))
    }

    /// The simulation time that the clock shows.
    pub fn time_at(&self, now: Duration) -> Time {
        self.start + Time::from_ticks(saturated(now.as_nanos() * ticks_per_unit() / self.unit))
    }

    /// How long to sleep, while waiting for `time`, before looking for input again.
    pub fn pause(&self, now: Duration, time: Time) -> Duration {
        POLL.min(self.wall_time(time).saturating_sub(now))
    }

    /// Judges an instant that has just been finished.
    pub fn miss(&self, time: Time, now: Duration) -> Option<MissedDeadline> {
        let lateness = now.saturating_sub(self.wall_time(time));
        (lateness > self.tolerance).then_some(MissedDeadline { time, lateness })
    }
}

fn ticks_per_unit() -> u128 {
    Time::from(1).ticks().into()
}

fn saturated(count: u128) -> u64 {
    u64::try_from(count).unwrap_or(u64::MAX)
}

/// Injects what a channel holds at the given time, and says whether more may come.
type Channel<'a> = Box<dyn FnMut(&mut Simulator, Time) -> Result<bool, Error> + 'a>;
type Observer<'a> = Box<dyn FnMut(&mut Simulator, Option<MissedDeadline>) + 'a>;

/// A run in real time, from [`Simulator::real_time`].
///
/// No instant runs early. One that is late still runs, and the run then catches up as fast as it can.
#[must_use = "nothing runs until `run_until` is called"]
pub struct RealTime<'a> {
    simulator: &'a mut Simulator,
    unit: Duration,
    tolerance: Duration,
    clock: Box<dyn Clock + 'a>,
    channels: Vec<Channel<'a>>,
    observers: Vec<Observer<'a>>,
}

impl Simulator {
    /// Starts a run in which one unit of simulation time takes `unit` of wall-clock time.
    pub fn real_time(&mut self, unit: Duration) -> RealTime<'_> {
        let (tolerance, clock) = (Duration::from_millis(10), Box::new(Instant::now()));
        RealTime { simulator: self, unit, tolerance, clock, channels: Vec::new(), observers: Vec::new() }
    }
}

impl<'a> RealTime<'a> {
    /// Sets how late an instant may be finished without missing its deadline, in place of 10 ms.
    pub fn tolerance(self, tolerance: Duration) -> Self {
        Self { tolerance, ..self }
    }

    /// Replaces the system's clock.
    pub fn clock(self, clock: impl Clock + 'a) -> Self {
        Self { clock: Box::new(clock), ..self }
    }

    /// Injects whatever arrives on `channel` at an input of the root, at the time that the clock then shows.
    pub fn input<T: Message>(mut self, port: InPort<T>, channel: &'a Receiver<T>) -> Self {
        self.channels.push(Box::new(move |simulator, time| {
            // A sender that never pauses must not keep the run from its events.
            for _ in 0..1024 {
                match channel.try_recv() {
                    Ok(message) => simulator.inject(time, port, message)?,
                    Err(reason) => return Ok(reason == TryRecvError::Empty),
                }
            }
            Ok(true)
        }));
        self
    }

    /// Calls `observer` after each instant, to take its output or to hear at once that it was late.
    pub fn on_instant(mut self, observer: impl FnMut(&mut Simulator, Option<MissedDeadline>) + 'a) -> Self {
        self.observers.push(Box::new(observer));
        self
    }

    /// Runs from the simulator's time to `end`, and returns the deadlines that were missed. With an infinite `end`
    /// it runs until nothing is pending and every channel is closed.
    ///
    /// # Errors
    /// As for [`Simulator::run_until`], if the unit is zero, or if the simulator runs on several ranks.
    pub fn run_until(mut self, end: impl IntoTime) -> Result<Vec<MissedDeadline>, Error> {
        if self.simulator.is_distributed() {
            return Err(Error::invalid(
                "a simulator on several ranks cannot run in real time, since their clocks differ",
            ));
        }
        let start = self.simulator.time();
        let origin = self.clock.now();
        let end = not_past(end, start)?;
        let pace = Pace::new(start, self.unit, self.tolerance)?;
        let mut missed = Vec::new();
        loop {
            self.simulator.check()?;
            let now = self.clock.now().saturating_sub(origin);
            let shown = pace.time_at(now).max(self.simulator.time());
            let mut is_open = false;
            for channel in &mut self.channels {
                is_open |= channel(self.simulator, shown)?;
            }
            let next = self.simulator.next_time();
            if next.is_finite() && next <= end && pace.wall_time(next) <= now {
                self.simulator.advance()?;
                let miss = pace.miss(next, self.clock.now().saturating_sub(origin));
                self.observers.iter_mut().for_each(|observer| observer(self.simulator, miss));
                missed.extend(miss);
            } else if pace.wall_time(end) <= now || !(end.is_finite() || next.is_finite() || is_open) {
                return self.simulator.run_until(end).map(|()| missed);
            } else {
                self.clock.sleep(pace.pause(now, next.min(end)));
            }
        }
    }
}
