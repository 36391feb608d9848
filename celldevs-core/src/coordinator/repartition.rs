//! Decides when a timed space is cut into subdomains for threads, cut anew, or made whole again.
//!
//! Subdomains cost a sparse model up to half its speed, and regrouping takes time too. So the grouping changes only
//! once keeping it has lost as much time as the change will take.

use super::Plan;
use crate::threads::WORTH_SHARING;
use crate::tuning::Size;
use std::time::Duration;

/// About what regrouping takes, in nanoseconds for each cell and besides.
const CELL_COST: f64 = 5.0;
const FIXED_COST: f64 = 200_000.0;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Grouping {
    Whole,
    Divided,
}

/// The time spent on some windows.
pub(super) struct Load {
    pub windows: u32,
    pub total: Duration,
    /// That of the busiest subdomain.
    pub longest: Duration,
}

pub(super) struct RepartitionPolicy {
    /// The grouping to change to, once it is time.
    pub wanted: Option<Grouping>,
    rounds: u32,
    threads: f64,
    /// Regroups after so many weighings, whatever they say.
    period: Option<usize>,
    weighings: usize,
    /// Nanoseconds.
    lost: f64,
    patience: f64,
}

impl RepartitionPolicy {
    pub fn new(plan: &Plan) -> Option<Self> {
        Some(Self {
            wanted: None,
            rounds: 0,
            threads: plan.threads as f64,
            period: plan.tuning.fixed(Size::RegroupPeriod),
            weighings: 0,
            lost: 0.0,
            patience: FIXED_COST + CELL_COST * plan.regroups? as f64,
        })
    }

    /// Counts a round, and says whether it is the one in `period` that is timed.
    pub fn samples_round(&mut self, period: u32) -> bool {
        self.rounds = self.rounds.wrapping_add(1);
        self.rounds.is_multiple_of(period)
    }

    pub fn weigh(&mut self, grouping: Grouping, load: Load) {
        if let Some(period) = self.period {
            // Cut, cut anew, and join.
            let next = [Grouping::Divided, Grouping::Divided, Grouping::Whole][self.weighings / period % 3];
            self.wanted = self.weighings.is_multiple_of(period).then_some(next);
            self.weighings += 1;
            return;
        }
        let total = load.total.as_nanos() as f64;
        let window = total / f64::from(load.windows.max(1));
        let imbalance = (load.longest.as_nanos() as f64 - total / self.threads).max(0.0);
        let (better, lost) = match grouping {
            Grouping::Whole if window > 4.0 * WORTH_SHARING => (Grouping::Divided, imbalance),
            // A burst that is soon over is forgotten.
            Grouping::Whole => (Grouping::Whole, -total / 4.0),
            Grouping::Divided if window < 2.0 * WORTH_SHARING => (Grouping::Whole, total / 3.0),
            Grouping::Divided => (Grouping::Divided, imbalance),
        };
        self.lost = (self.lost + lost).max(0.0);
        if self.lost >= self.patience {
            self.wanted = Some(better);
            self.lost = 0.0;
            // The change may not help, so the next must wait longer.
            self.patience *= 2.0;
        }
    }
}
