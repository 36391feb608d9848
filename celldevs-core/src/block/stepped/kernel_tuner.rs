//! Finds out whether a tile's rows are faster run plainly or [by cases](crate::model::cases).
//!
//! Running by cases wins many times over if the rule then vectorises, and loses as badly if it does not. Only a
//! trial can tell. A row can be run any number of times, with the same result.

use super::row::{Progress, Rows, Writer};
use crate::model::Model;
use std::time::Instant;

/// The rows between trials, for each time that the loser was as slow as the winner.
const PATIENCE: f64 = 128.0;

#[derive(Clone, Copy, Default)]
pub(super) struct KernelTuner {
    pub by_cases: bool,
    rows_to_trial: u32,
}

impl KernelTuner {
    /// Runs `rows` in the way that is faster.
    #[inline(always)]
    pub fn run<M: Model>(&mut self, writer: &mut Writer<'_, M>, rows: &Rows<'_, M>, progress: &mut Progress) {
        let is_open = writer.has_cases() && !rows.env.tuning.ignores_cost;
        if is_open && self.rows_to_trial == 0 {
            let first = Rows { height: 1, ..*rows };
            self.hold_trial(&mut |by_cases| run(writer, &first, by_cases, &mut Progress::default()));
        }
        self.rows_to_trial = self.rows_to_trial.saturating_sub(rows.height as u32);
        run(writer, rows, writer.has_cases() && (self.by_cases || !is_open), progress);
    }

    #[inline(never)]
    fn hold_trial(&mut self, run: &mut dyn FnMut(bool)) {
        // This stands if the trial panics.
        self.give_up_cases();
        // The first run also fills the cache.
        let [_, plain, by_cases] = [false, false, true].map(|by_cases| {
            let clock = Instant::now();
            run(by_cases);
            clock.elapsed().as_nanos() as f64 + 1.0
        });
        self.by_cases = by_cases < plain;
        self.rows_to_trial = (PATIENCE * (2.0 + plain / by_cases + by_cases / plain)).min(65536.0) as u32;
    }

    /// Goes plainly for a long while. A rule may panic on states that never occur.
    pub fn give_up_cases(&mut self) {
        *self = Self { by_cases: false, rows_to_trial: 1 << 16 };
    }
}

/// Compiled once for all who call it.
#[inline(never)]
fn run<M: Model>(writer: &mut Writer<'_, M>, rows: &Rows<'_, M>, by_cases: bool, progress: &mut Progress) {
    writer.run_rows(rows, by_cases, progress);
}
