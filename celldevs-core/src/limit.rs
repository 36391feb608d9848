//! Tells an endless series of rounds from a long one.
//!
//! The limit is on work, not on rounds as such. So a zero-delay wave may cross a space of any size, one cell a
//! round, while a large space that flips for ever is stopped after few rounds.

use crate::error::{Error, ErrorKind};

/// How often, on average, each cell or component may run within one instant.
pub(crate) const DEFAULT_ROUNDS: u64 = 2000;

/// Small models get the allowance of one this large.
const LEAST_SIZE: u64 = 1000;

#[derive(Clone, Copy)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct RoundLimit {
    allowed: u64,
    spent: u64,
}

impl RoundLimit {
    pub fn new(rounds: u64, size: usize) -> Self {
        Self { allowed: rounds.saturating_mul((size as u64).max(LEAST_SIZE)), spent: 0 }
    }

    /// Counts the `runs` of one round, and says whether the instant is now over its allowance.
    #[inline]
    pub fn exceeded(&mut self, round: u64, runs: usize) -> bool {
        self.spent = if round == 0 { 0 } else { self.spent + runs as u64 };
        self.spent > self.allowed
    }

    pub fn error() -> Error {
        let cause = "an endless series of rounds: zero delays keep time from advancing; \
                     if the series does end, raise `max_rounds`";
        Error::new(ErrorKind::Endless, cause)
    }
}
