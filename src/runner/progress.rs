//! Shows progress on a terminal, and ends a run that is interrupted.
//!
//! A second thread cancels the run ten times a second, and the run is then taken up again. So the engines run at
//! full speed in between, however long or short a step is.

use super::failure::{Failure, warn};
use super::interrupts::is_interrupted;
use crate::{Canceller, Error, ErrorKind, Time};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

const LENGTH: u64 = 1000;
/// After so long, a debug build says that it is one.
const PATIENCE: Duration = Duration::from_secs(3);

/// What came of a stretch of a run.
type Ran = Result<(), Error>;

/// It is cleared when dropped.
pub(super) struct Bar<'a> {
    bar: ProgressBar,
    end: Time,
    unit: &'a str,
}

impl<'a> Bar<'a> {
    fn new(length: u64, template: &str, end: Time, unit: &'a str) -> Self {
        let style = ProgressStyle::with_template(template).expect("a valid template");
        Self { bar: ProgressBar::new(length).with_style(style).with_finish(ProgressFinish::AndClear), end, unit }
    }

    pub fn hidden() -> Self {
        Self { bar: ProgressBar::hidden(), end: Time::INFINITY, unit: "" }
    }

    pub fn of_time(end: Time, unit: &'a str) -> Self {
        let template =
            if end.is_finite() { "{wide_bar} {percent:>3}%  {msg}  {eta} left" } else { "{spinner} {msg}  {elapsed}" };
        Self::new(LENGTH, template, end, unit)
    }

    pub fn of_runs(done: u64, count: u64) -> Self {
        let runs = Self::new(count, "{wide_bar} {pos} of {len} runs  {eta} left", Time::INFINITY, "");
        runs.bar.set_position(done);
        runs.bar.reset_eta();
        runs.bar.tick();
        runs
    }

    pub fn count_run(&self) {
        self.bar.inc(1);
        self.mention_debug_build();
    }

    fn mention_debug_build(&self) {
        static START: OnceLock<Instant> = OnceLock::new();
        static HAS_WARNED: AtomicBool = AtomicBool::new(false);
        let is_long = cfg!(debug_assertions) && START.get_or_init(Instant::now).elapsed() > PATIENCE;
        if is_long && !HAS_WARNED.swap(true, Ordering::Relaxed) {
            self.bar.suspend(|| warn("this is a debug build; with `--release` it runs some 80 times as fast"));
        }
    }

    fn show(&self, time: Time) {
        self.mention_debug_build();
        self.bar.set_message(format!("t = {time:.1}{}", self.unit));
        self.bar.set_position((time.as_f64() / self.end.as_f64() * LENGTH as f64) as u64);
    }

    /// Calls `run` until it is no longer cancelled.
    pub fn follow(self, canceller: Canceller, run: &mut dyn FnMut() -> Result<Ran, Failure>) -> Result<(), Failure> {
        self.show(Time::ZERO);
        std::thread::scope(|scope| {
            let (_running, done) = mpsc::channel::<()>();
            scope.spawn(move || {
                while done.recv_timeout(Duration::from_millis(100)) == Err(RecvTimeoutError::Timeout) {
                    canceller.cancel();
                }
            });
            loop {
                match run()? {
                    _ if is_interrupted() => return Err(Failure::Interrupted),
                    Err(error) if error.kind() == ErrorKind::Cancelled => self.show(error.time().unwrap_or_default()),
                    outcome => return Ok(outcome?),
                }
            }
        })
    }
}
