//! What each rank did in a run.

use std::fmt;
use std::time::Duration;

/// How a run was shared between the ranks of MPI. Its `Display` is a table.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Ranks {
    /// By rank.
    pub each: Vec<RankReport>,
}

/// One rank's part in a run.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct RankReport {
    /// The positions that it holds now.
    pub cells: u64,
    /// How often it has run a rule or made a transition.
    pub work: u64,
    /// The time that it has spent running the model, without its waiting.
    pub busy: Duration,
    /// The time that it has spent waiting for other ranks while the model ran.
    pub waiting: Duration,
    /// What it has sent to other ranks while the model ran.
    pub bytes_sent: u64,
    /// Its work in a cycle over that of the busiest rank, averaged over the cycles in which any had work. A cycle is
    /// what the ranks do between two meetings.
    pub usage: f64,
}

impl Ranks {
    /// Troccoli's measure (his section 8.3): the mean [`usage`](RankReport::usage). It is 1 if all ranks always have
    /// as much to do, and 1 over their number if one does everything.
    pub fn parallelism(&self) -> f64 {
        self.each.iter().map(|rank| rank.usage).sum::<f64>() / self.each.len() as f64
    }
}

impl fmt::Display for Ranks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "rank {:>13} {:>16} {:>10} {:>10} {:>14}", "cells", "work", "busy", "waiting", "bytes sent")?;
        for (rank, RankReport { cells, work, busy, waiting, bytes_sent, .. }) in self.each.iter().enumerate() {
            let [busy, waiting] = [busy, waiting].map(Duration::as_secs_f64);
            writeln!(f, "{rank:4} {cells:13} {work:16} {busy:8.3} s {waiting:8.3} s {bytes_sent:14}")?;
        }
        write!(f, "parallelism {:.2}", self.parallelism())
    }
}

/// Keeps one rank's figures.
#[derive(Clone, Copy, Default)]
pub struct Meter {
    report: RankReport,
    cycles: u64,
}

impl Meter {
    /// Notes a cycle in which this rank did `work`, and the busiest `most`.
    pub fn cycle(&mut self, work: u64, most: u64) {
        if most > 0 {
            self.report.work += work;
            self.report.usage += work as f64 / most as f64;
            self.cycles += 1;
        }
    }

    /// Notes a stretch of running that took `spent`, with the traffic in it.
    pub fn spend(&mut self, spent: Duration, (waiting, bytes_sent): (Duration, u64)) {
        self.report.busy += spent.saturating_sub(waiting);
        self.report.waiting += waiting;
        self.report.bytes_sent += bytes_sent;
    }

    /// The figures of a rank that holds `cells`.
    pub fn report(&self, cells: u64) -> RankReport {
        let usage = if self.cycles == 0 { 1.0 } else { self.report.usage / self.cycles as f64 };
        RankReport { cells, usage, ..self.report }
    }
}

mod encoding {
    use super::{Duration, RankReport, Ranks};
    use crate::wire::wire;

    wire!(as Duration: u64, |x| x.as_nanos() as u64, |x| Some(Duration::from_nanos(x)));
    wire!(struct RankReport { cells work busy waiting bytes_sent usage });
    wire!(struct Ranks { each });
}
