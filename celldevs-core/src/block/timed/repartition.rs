//! Decides when a timed space is cut into stripes, cut anew, or made whole again.
//!
//! Stripes cost a sparse model up to half its speed, and regrouping takes time too. So the grouping changes only
//! once keeping it has lost as much time as the change will take.

use crate::threads::WORTH_SHARING;
use crate::tuning::{Size, Tuning};
use std::time::Duration;

/// About what regrouping takes, in nanoseconds for each cell and besides.
const CELL_COST: f64 = 5.0;
const FIXED_COST: f64 = 200_000.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Grouping {
    Whole,
    Stripes,
}

/// The time spent on some windows.
pub(super) struct Load {
    pub windows: u32,
    pub total: Duration,
    /// That of the busiest stripe.
    pub longest: Duration,
}

pub(super) struct RepartitionPolicy {
    threads: f64,
    /// Regroups after so many weighings, whatever they say.
    period: Option<usize>,
    weighings: usize,
    /// Nanoseconds.
    lost: f64,
    patience: f64,
}

impl RepartitionPolicy {
    pub fn new(cells: usize, threads: usize, tuning: &Tuning) -> Self {
        Self {
            threads: threads as f64,
            period: tuning.fixed(Size::RegroupPeriod),
            weighings: 0,
            lost: 0.0,
            patience: FIXED_COST + CELL_COST * cells as f64,
        }
    }

    /// The grouping to change to, if it is time.
    pub fn weigh(&mut self, grouping: Grouping, load: Load) -> Option<Grouping> {
        self.weighings += 1;
        if let Some(period) = self.period {
            // Cut, cut anew, and join.
            let next = [Grouping::Stripes, Grouping::Stripes, Grouping::Whole][(self.weighings - 1) / period % 3];
            return (self.weighings - 1).is_multiple_of(period).then_some(next);
        }
        let (total, longest) = (load.total.as_nanos() as f64, load.longest.as_nanos() as f64);
        let (window, imbalance) = (total / f64::from(load.windows.max(1)), (longest - total / self.threads).max(0.0));
        let (better, lost) = match grouping {
            Grouping::Whole if window > 4.0 * WORTH_SHARING => (Grouping::Stripes, imbalance),
            // A burst that is soon over is forgotten.
            Grouping::Whole => (Grouping::Whole, -total / 4.0),
            Grouping::Stripes if window < 2.0 * WORTH_SHARING => (Grouping::Whole, total / 3.0),
            Grouping::Stripes => (Grouping::Stripes, imbalance),
        };
        self.lost = (self.lost + lost).max(0.0);
        if self.lost < self.patience {
            return None;
        }
        // The change may not help, so the next must wait longer.
        (self.lost, self.patience) = (0.0, 2.0 * self.patience);
        Some(better)
    }
}
