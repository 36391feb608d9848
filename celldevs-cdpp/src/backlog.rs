//! Ends a run whose lists keep growing, while there is still memory to say so.
//!
//! A list that cannot grow aborts the process. So each model that has such lists reports their size, and whenever the
//! sum has risen by a quarter, the memory for their next doubling is asked for in advance.

use crate::limits;
use celldevs_core::runtime::probe;
use std::sync::{Arc, Mutex, PoisonError};

/// Less than this is not worth a look.
const SLACK: u64 = 1 << 20;

/// What the models of one run hold in this process.
#[derive(Clone, Default)]
pub(crate) struct Backlog(Arc<Mutex<Sums>>);

/// In bytes.
#[derive(Default)]
struct Sums {
    /// What the load has found room for.
    expected: u64,
    reported: u64,
    probed: u64,
}

/// One model's part of the backlog.
pub(crate) struct Account {
    backlog: Backlog,
    expected: u64,
    /// It never falls, since lists keep their room.
    reported: u64,
}

impl Backlog {
    /// For a model whose load has found room for `expected` bytes.
    pub fn account(&self, expected: u64) -> Account {
        self.change(|sums| {
            sums.expected += expected;
            sums.reported += expected;
            sums.probed += expected;
        });
        Account { backlog: self.clone(), expected, reported: expected }
    }

    fn change<T>(&self, change: impl FnOnce(&mut Sums) -> T) -> T {
        change(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

/// A subdomain that moves to another rank leaves its room to the one that comes.
impl Drop for Account {
    fn drop(&mut self) {
        self.backlog.change(|sums| {
            sums.expected -= self.expected;
            sums.reported -= self.reported;
            sums.probed = sums.probed.saturating_sub(self.reported);
        });
    }
}

impl Account {
    pub fn expected(&self) -> u64 {
        self.expected
    }

    /// The error ends a sentence that starts with what has piled up.
    #[inline]
    pub fn report(&mut self, bytes: usize) -> Result<(), String> {
        if bytes as u64 <= self.reported { Ok(()) } else { self.raise(bytes as u64) }
    }

    #[cold]
    fn raise(&mut self, bytes: u64) -> Result<(), String> {
        let before = std::mem::replace(&mut self.reported, bytes + bytes / 16);
        self.backlog.change(|sums| {
            sums.reported += self.reported - before;
            let most = limits::BACKLOG_BYTES + limits::BACKLOG_ROUNDS * sums.expected;
            if sums.reported > most {
                return Err(format!("have piled up to the limit of {} MiB", most >> 20));
            }
            if sums.reported > sums.probed + SLACK {
                let short = |_| format!("have piled up to about {} MiB, and memory is short", sums.reported >> 20);
                probe(u128::from(2 * sums.reported + 4 * SLACK)).map_err(short)?;
                sums.probed = sums.reported + sums.reported / 4;
            }
            Ok(())
        })
    }
}
