//! Decides when threads pay.

mod pool;

pub(crate) use pool::{Pool, for_each};

use crate::tuning::Tuning;
use pool::LINGER;
use std::fmt;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// More threads than any machine has cores is a mistake.
pub const MAX_THREADS: usize = 4096;

/// The least work, in nanoseconds, that is worth sharing with helpers that are awake, and with ones that are not.
pub(crate) const WORTH_SHARING: f64 = 25_000.0;
const WORTH_WAKING: f64 = 400_000.0;

pub(crate) fn available() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
}

/// Learns what a unit of an engine's work costs, and shares out only batches that are long enough.
pub(crate) struct Sharing {
    threads: usize,
    tuning: Tuning,
    pool: Option<Arc<Pool>>,
    /// Nanoseconds.
    unit_cost: f64,
    /// Until when helpers would be awake, had the last batch that was worth sharing been shared.
    awake_until: Option<Instant>,
    batches: u32,
}

impl Sharing {
    pub fn new(threads: usize, tuning: Tuning) -> Self {
        Self { threads, tuning, pool: None, unit_cost: 0.25, awake_until: None, batches: 0 }
    }

    /// Whether the tasks of the coming batch should be timed for [`learn`](Self::learn). Clocks are not free.
    #[inline]
    pub fn wants_timing(&mut self, tasks: usize) -> bool {
        if self.threads < 2 || tasks < 2 {
            return false;
        }
        self.batches = self.batches.wrapping_add(1);
        self.batches < 4 || self.batches.is_multiple_of(16)
    }

    /// `spent` is the sum over the tasks, whichever threads ran them.
    pub fn learn(&mut self, units: usize, spent: Duration) {
        self.unit_cost = spent.as_nanos() as f64 / units.max(1) as f64;
    }

    /// The pool for a batch of `tasks` with `units` of work between them, or `None` to run it here.
    #[inline]
    pub fn pool_for(&mut self, tasks: usize, units: usize) -> Option<&Pool> {
        let length = self.unit_cost * units as f64;
        if self.threads < 2 || tasks < 2 || !self.tuning.pays(length >= WORTH_SHARING) {
            return None;
        }
        let now = Instant::now();
        let follows_closely = self.awake_until.is_some_and(|until| now < until);
        self.awake_until = Some(now + LINGER + Duration::from_nanos(length.min(WORTH_WAKING) as u64));
        if self.tuning.pays(follows_closely || length > WORTH_WAKING) { self.start() } else { None }
    }

    fn start(&mut self) -> Option<&Pool> {
        if self.pool.is_none() {
            self.pool = Pool::of(self.threads - 1);
        }
        if self.pool.is_none() {
            self.threads = 1;
        }
        self.pool.as_deref()
    }
}

impl fmt::Display for Sharing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.threads, &self.pool) {
            (1, _) => write!(f, "1 thread"),
            (threads, Some(_)) => write!(f, "{threads} threads"),
            (threads, None) => write!(f, "1 of {threads} threads so far"),
        }
    }
}
