//! Runs a stepped model: a cycle for each phase or, where that pays, one for a pass of several steps.
//!
//! A pass runs every cell, and learns nothing of where the activity is. So a series of passes starts only after a
//! step that left most cells active, goes on only while it is faster than that step, and is never long.

use super::{Coordinator, Findings, Outcome, Plan, Shared, Task};
use crate::time::{Moment, Time};
use std::mem;
use std::ops::Range;
use std::time::{Duration, Instant};

/// A smaller space gains nothing from passes, and some cache might hold one that is smaller than the second.
const LEAST_BYTES: usize = 3 << 20;
const UNCACHED_BYTES: usize = 48 << 20;

/// The most steps in a series of passes, and the first rest after one that did not pay.
const SERIES: u64 = 64;

/// Every rank tells it the same, so all decide alike.
pub(super) struct PassPolicy {
    /// The steps left in this series.
    left: u64,
    /// The least that a single step took in the last series of them, and whether a pass or a lull has ended that.
    single: Duration,
    is_stale: bool,
    /// The single steps to take before the next try, and after the next failure.
    rest: u64,
    next_rest: u64,
    /// The steps that have been taken in passes, and the most in one.
    passed: u64,
    longest: u64,
}

impl PassPolicy {
    /// A space that some cache might hold takes a few steps to show how fast single ones are.
    pub fn new(plan: &Plan) -> Option<Self> {
        let bytes = plan.step_bytes.filter(|&bytes| plan.tuning.pays(bytes >= LEAST_BYTES))?;
        let rest = if plan.tuning.pays(bytes >= UNCACHED_BYTES) { 0 } else { 4 };
        Some(Self { left: 0, single: Duration::MAX, is_stale: false, rest, next_rest: SERIES, passed: 0, longest: 0 })
    }

    fn after_step(&mut self, spent: Duration, is_busy: bool) {
        self.single = if mem::replace(&mut self.is_stale, !is_busy) { spent } else { spent.min(self.single) };
        self.rest = self.rest.saturating_sub(1);
        self.left = if is_busy && self.rest == 0 { SERIES } else { 0 };
    }

    /// `spent` is `None` for a pass that was dropped, or not possible.
    fn after_pass(&mut self, steps: u64, spent: Option<Duration>) {
        self.is_stale = true;
        if spent.is_some() {
            self.passed += steps;
            self.longest = self.longest.max(steps);
        }
        if spent.is_some_and(|spent| spent < self.single * steps as u32) {
            self.left -= steps;
            self.next_rest = SERIES;
        } else {
            self.left = 0;
            self.rest = self.next_rest;
            self.next_rest = (2 * self.next_rest).min(1 << 12);
        }
    }
}

impl Coordinator {
    pub(crate) fn may_make_passes(&self) -> bool {
        self.pass_policy.is_some()
    }

    /// A clause for the engine's description, once a pass has been made.
    pub(crate) fn describe_passes(&self) -> String {
        match &self.pass_policy {
            Some(PassPolicy { passed: passed @ 1.., longest, .. }) => {
                format!(", {passed} steps so far in passes of up to {longest}")
            }
            _ => String::new(),
        }
    }

    /// Runs the step at `time`. It ends at the phase of its first failure, and that phase changes nothing.
    pub(super) fn step(&mut self, shared: Shared<'_>, time: Time, phases: u64, findings: &mut dyn Findings) -> Outcome {
        let mut outcome = self.cycle(shared, Task::Round(Moment { time, round: 0 }), false, findings).0;
        for round in 1..phases {
            if outcome.failure.is_some() {
                break;
            }
            let phase = self.cycle(shared, Task::Round(Moment { time, round }), false, findings).0;
            let most_work = outcome.most_work + phase.most_work;
            outcome = Outcome { most_work, is_stopped: outcome.is_stopped || phase.is_stopped, ..phase };
        }
        self.rebalance(shared, &outcome);
        outcome
    }

    /// Runs steps after `span.start` and up to `span.end`, and returns the last.
    pub(super) fn run_steps(
        &mut self,
        shared: Shared<'_>,
        span: Range<Time>,
        step: Time,
        phases: u64,
        findings: &mut dyn Findings,
    ) -> Moment {
        let mut done = span.start.ticks() / step.ticks();
        let wanted = span.end.ticks() / step.ticks();
        loop {
            let (steps, outcome) = self.try_pass(shared, step * done, wanted - done, findings).unwrap_or_else(|| {
                let clock = self.pass_policy.as_ref().map(|_| Instant::now());
                let outcome = self.step(shared, step * (done + 1), phases, findings);
                if let Some(clock) = clock {
                    self.weigh_step(clock.elapsed());
                }
                // If no cell ran, none ever will.
                (if outcome.most_work == 0 && outcome.failure.is_none() { wanted - done } else { 1 }, outcome)
            });
            findings.skip_round();
            done += steps;
            if done == wanted || outcome.is_stopped || outcome.failure.is_some() {
                return Moment { time: step * done, round: 0 };
            }
        }
    }

    fn weigh_step(&mut self, spent: Duration) {
        let active: usize = self.held().map(|subdomain| subdomain.active_cells()).sum();
        let mut numbers = [u64::from(2 * active >= self.cells()), !(spent.as_nanos() as u64)];
        self.transport.least(&mut numbers);
        if let Some(policy) = &mut self.pass_policy {
            policy.after_step(Duration::from_nanos(!numbers[1]), self.plan.tuning.pays(numbers[0] == 1));
        }
    }

    /// Takes some of the `available` steps after `last` in one pass, if that pays and works, and says how many.
    #[inline]
    fn try_pass(
        &mut self,
        shared: Shared<'_>,
        last: Time,
        available: u64,
        findings: &mut dyn Findings,
    ) -> Option<(u64, Outcome)> {
        let wanted = Some(self.pass_policy.as_ref()?.left.min(available)).filter(|&steps| steps > 1)?;
        let cells = self.cells();
        let mut most = [u64::MAX];
        for subdomain in self.subdomains.iter_mut().flatten() {
            most[0] = most[0].min(subdomain.most_steps(shared, cells, &mut self.workers));
        }
        self.transport.least(&mut most);
        if most[0] == 0 {
            self.pass_policy.as_mut()?.after_pass(0, None);
            return None;
        }
        // Passes come out about equally long.
        let steps = wanted.div_ceil(wanted.div_ceil(most[0]));
        let clock = Instant::now();
        let outcome = self.cycle(shared, Task::Pass { last, steps }, false, findings).0;
        let mut spent = [!self.plan.tuning.cost(clock.elapsed().as_nanos() as u64)];
        self.transport.least(&mut spent);
        let is_done = outcome.failure.is_none();
        self.pass_policy.as_mut()?.after_pass(steps, is_done.then(|| Duration::from_nanos(!spent[0])));
        is_done.then_some((steps, outcome))
    }
}
