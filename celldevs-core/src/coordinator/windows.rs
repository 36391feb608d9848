//! Runs a timed model, conservatively.
//!
//! Before the earliest horizon, no subdomain can learn anything that the others could not tell it now. So they
//! exchange what they know of that window, and run it apart. Where the horizon is the present, they go round by round.

use super::repartition::{Grouping, Load};
use super::{Coordinator, Findings, Outcome, Progress, Shared, Task};
use crate::time::{Moment, Time};
use crate::tuning::Size;

impl Coordinator {
    /// How the caller should [regroup](Self::regroup) the cells, if their load has called for that long enough.
    #[inline]
    pub(crate) fn take_wanted_grouping(&mut self) -> Option<Grouping> {
        self.repartition.as_mut()?.wanted.take()
    }

    /// A lone subdomain reads the clock once in this many windows or rounds.
    fn clock_period(&self) -> u32 {
        if self.subdomains.len() == 1 { self.plan.tuning.size(Size::ClockPeriod, 32) as u32 } else { 1 }
    }

    fn weigh(&mut self, load: Load, outcome: &Outcome) {
        let grouping = if self.subdomains.len() == 1 { Grouping::Whole } else { Grouping::Divided };
        if let Some(policy) = self.repartition.as_mut().filter(|_| outcome.failure.is_none()) {
            policy.weigh(grouping, load);
        }
    }

    pub(super) fn timed_round(
        &mut self,
        shared: Shared<'_>,
        now: Moment,
        wakes_all: bool,
        findings: &mut dyn Findings,
    ) -> Outcome {
        let period = self.clock_period();
        let is_clocked = !wakes_all && self.repartition.as_mut().is_some_and(|policy| policy.samples_round(period));
        if wakes_all {
            self.expected_work = self.cells();
        }
        let (outcome, load) = self.cycle(shared, Task::Round(now), is_clocked, findings);
        if wakes_all {
            self.expected_work = 0;
        }
        if is_clocked {
            self.weigh(Load { windows: period, total: load.total * period, longest: load.longest * period }, &outcome);
        }
        self.rebalance(shared, &outcome);
        outcome
    }

    /// Agrees with the other ranks on the next time and the horizon, as each round and window will from now on. It is
    /// for a caller that chooses between them itself.
    pub fn meet(&mut self) -> Outcome {
        self.wants_horizon = true;
        let next = self.next_time();
        self.agree(Progress::default(), next)
    }

    /// Runs one window up to `end`, which must be before the horizon. Subdomains may stop short of it.
    pub fn run_window(&mut self, shared: Shared<'_>, end: Time, findings: &mut dyn Findings) -> Outcome {
        self.metered(|coordinator| coordinator.window(shared, Task::Window(end), findings))
    }

    pub(super) fn run_windows(&mut self, shared: Shared<'_>, end: Time, findings: &mut dyn Findings) -> Option<Moment> {
        let mut outcome = self.meet();
        let mut last = None;
        loop {
            outcome = if self.subdomains.len() == 1 && !self.is_spread {
                let windows = if self.repartition.is_some() { self.clock_period() } else { u32::MAX };
                self.window(shared, Task::Alone { end, windows }, findings)
            } else if outcome.horizon > outcome.next {
                self.window(shared, Task::Window(end.min(outcome.horizon - Time::TICK)), findings)
            } else {
                self.instant(shared, outcome.next, findings)
            };
            findings.skip_round();
            last = outcome.last.or(last);
            let wants_regrouping = self.repartition.as_ref().is_some_and(|policy| policy.wanted.is_some());
            if outcome.next > end || outcome.failure.is_some() || outcome.is_stopped || wants_regrouping {
                self.wants_horizon = false;
                return last;
            }
        }
    }

    fn window(&mut self, shared: Shared<'_>, task: Task, findings: &mut dyn Findings) -> Outcome {
        let (outcome, load) = self.cycle(shared, task, self.repartition.is_some(), findings);
        self.weigh(load, &outcome);
        self.rebalance(shared, &outcome);
        outcome
    }

    /// Runs every round at `time`.
    fn instant(&mut self, shared: Shared<'_>, time: Time, findings: &mut dyn Findings) -> Outcome {
        let mut now = Moment { time, round: 0 };
        let mut limit = self.plan.limit;
        let mut is_stopped = false;
        loop {
            let mut outcome = self.timed_round(shared, now, false, findings);
            let mut work = [outcome.work];
            if now.round > 0 {
                self.transport.total(&mut work);
            }
            if limit.exceeded(now.round, work[0] as usize) && outcome.failure.is_none() {
                findings.fail_as_endless();
                outcome.failure = Some(now);
            }
            is_stopped |= outcome.is_stopped;
            if outcome.next > time || outcome.failure.is_some() {
                return Outcome { last: Some(now), is_stopped, ..outcome };
            }
            findings.skip_round();
            now.round += 1;
        }
    }
}
