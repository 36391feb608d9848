//! One simulator on many ranks, with the results of one process.
//!
//! Every rank builds the whole model, and keeps its own atomics as one subdomain. A model is *joined* if couplings
//! connect it to another rank. The ranks share each round of an instant in which a joined model or an injection is
//! due. Between two such instants no message can cross, so each runs by itself, in windows.

mod assignment;
mod failure;
mod subdomain;
#[cfg(test)]
mod tests;

pub(super) use assignment::Assignment;
pub use assignment::Home;

use super::flatten::Directory;
use super::models::{Fault, Models};
use super::saving::Wiring;
use crate::cancel::Canceller;
use crate::coordinator::{Coordinator, Factory, Findings, Outcome, Plan, Subdomain, Timing};
use crate::error::Error;
use crate::kernel::codec::Codecs;
use crate::ranks::{RankReport, Transport};
use crate::time::{Moment, Time};
use std::any::Any;
use std::cell::Cell;
use std::time::{Duration, Instant};
use subdomain::{MOST_WORK, RankModels};

/// All ranks must call the methods that talk to others together: `new`, `meet`, `advance` and `is_cancelled`.
pub(super) struct Distributed {
    coordinator: Coordinator,
    pub transport: &'static dyn Transport,
    /// What the ranks last agreed on.
    known: Outcome,
    /// The last instant that all ranks have run, and the last that any has.
    complete: Option<Time>,
    furthest: Option<Time>,
    /// The length of the next window. It follows the work, so that a rank seldom has to stop short.
    window_length: Time,
    /// Of the whole model, of which this rank keeps only a part.
    pub wiring: Wiring,
    /// The first failure so far.
    failure: Option<Moment>,
    /// When the run began, and the traffic until then.
    start: (Instant, (Duration, u64)),
}

/// The subdomain keeps what it finds.
struct NoFindings;

impl Findings for NoFindings {}

impl Distributed {
    pub fn new(
        models: Models,
        directory: &Directory,
        assignment: Assignment,
        codecs: &Codecs,
        transport: &'static dyn Transport,
        canceller: Canceller,
    ) -> Result<Self, Error> {
        let senders = assignment.senders(&models.network, directory, codecs)?;
        check_call(transport, assignment.digest())?;
        let wiring = Wiring::of(&models);
        let complete = models.last.map(|last| last.time);
        let plan = Plan { canceller, ..Plan::new(Timing::Timed, Vec::from_iter(0..transport.size()), 0) };
        let own = Cell::new(Some(RankModels::new(models, assignment, senders, transport)));
        let factory: Factory = Box::new(move |_, _| Ok(Box::new(own.take().expect("the subdomain never moves"))));
        let mut coordinator = Coordinator::new(plan, transport, factory, &())?;
        let known = coordinator.meet();
        Ok(Self {
            coordinator,
            transport,
            known,
            complete,
            furthest: complete,
            window_length: Time::ZERO,
            wiring,
            failure: None,
            start: (Instant::now(), transport.traffic().unwrap_or_default()),
        })
    }

    fn own(&self) -> &RankModels {
        let own = self.coordinator.get(self.transport.rank()).and_then(|own| (own as &dyn Any).downcast_ref());
        own.expect("each rank has its subdomain")
    }

    fn own_mut(&mut self) -> &mut RankModels {
        let own = self.coordinator.get_mut(self.transport.rank()).and_then(|own| (own as &mut dyn Any).downcast_mut());
        own.expect("each rank has its subdomain")
    }

    pub fn models(&self) -> &Models {
        &self.own().models
    }

    pub fn models_mut(&mut self) -> &mut Models {
        &mut self.own_mut().models
    }

    pub fn assignment(&self) -> &Assignment {
        &self.own().assignment
    }

    pub fn note_change(&mut self, model: usize) {
        self.own_mut().note_due_time(model);
    }

    /// Its times and bytes include what lies between the cycles, such as the outputs' way to rank 0.
    pub fn report(&self) -> RankReport {
        let (clock, (waited_before, sent_before)) = self.start;
        let (waited, sent) = self.transport.traffic().unwrap_or_default();
        let waiting = waited - waited_before;
        let busy = clock.elapsed().saturating_sub(waiting);
        RankReport { busy, waiting, bytes_sent: sent - sent_before, ..self.coordinator.report() }
    }

    /// Learns of what the program has changed on any rank.
    pub fn meet(&mut self) {
        self.known = self.coordinator.meet();
    }

    pub fn next_time(&self) -> Time {
        self.known.next
    }

    /// Whether no rank has run ahead of another.
    pub fn is_level(&self) -> bool {
        self.complete == self.furthest
    }

    /// Whether the run is to stop here, because it was cancelled on some rank.
    pub fn is_cancelled(&self, canceller: &Canceller) -> bool {
        self.is_level() && self.known.is_stopped && self.transport.any(canceller.is_requested())
    }

    /// The last round that any rank has run, if they are level. All ranks must call it.
    pub fn last_round(&self) -> Option<Moment> {
        let time = self.complete?;
        let mut round = [!self.models().last.filter(|last| last.time == time).map_or(0, |last| last.round)];
        self.transport.least(&mut round);
        Some(Moment { time, round: !round[0] })
    }

    /// Runs the next instant, which must exist, and perhaps more of them up to `end`, in which no joined model is due.
    /// Gives the last that all ranks have run.
    pub fn advance(&mut self, end: Time) -> (Time, Result<(), Fault>) {
        let next = self.known.next;
        // The program may have given more work to an instant that has run.
        let earlier = if self.complete == Some(next) { self.last_round() } else { None };
        let (time, has_outputs) = if earlier.is_some() || next == self.known.horizon {
            (next, self.run_instant(Moment::after(earlier, next)))
        } else {
            self.run_window(end.max(next))
        };
        self.complete = Some(time);
        self.furthest = self.furthest.max(self.complete);

        let transport = self.transport;
        let stop = self.failure.filter(|stop| stop.time == time);
        let own = self.own_mut();
        let fault = stop.map(|stop| own.log.first_fault(transport, stop, own.models.limit));
        if has_outputs {
            own.gather_outputs(Moment { time, round: fault.as_ref().map_or(u64::MAX, |(round, _)| *round) });
        }
        own.log.forget_before(time);
        (time, fault.map_or(Ok(()), |(_, fault)| Err(fault)))
    }

    /// Shares the rounds of an instant from `now` on, and says whether outputs may be waiting.
    fn run_instant(&mut self, mut now: Moment) -> bool {
        let mut is_stopped = false;
        loop {
            self.known = self.coordinator.round(&(), now, false, &mut NoFindings);
            is_stopped |= self.known.is_stopped;
            let own = self.own();
            if self.known.failure.is_some() || own.log.is_endless(self.transport, now, &own.models) {
                self.failure = Some(now);
            }
            if self.known.next > now.time || self.failure.is_some() {
                return is_stopped;
            }
            now.round += 1;
        }
    }

    /// Gives the last instant that all ranks have run, and whether outputs are waiting.
    fn run_window(&mut self, end: Time) -> (Time, bool) {
        let start = self.known.next;
        // Ranks that stopped short catch up before any goes further.
        let goal = self.furthest.filter(|_| !self.is_level()).unwrap_or(start + self.window_length);
        let failure_time = self.failure.map_or(Time::INFINITY, |failure| failure.time);
        let end = end.min(goal).min(failure_time).min(self.known.horizon - Time::TICK);
        self.known = self.coordinator.run_window(&(), end, &mut NoFindings);
        self.failure = self.failure.into_iter().chain(self.known.failure).min();

        let covered = (end + Time::TICK).min(self.known.next) - start;
        if self.known.most_work < MOST_WORK / 4 {
            self.window_length = self.window_length.max(covered * 2);
        } else if self.known.most_work > MOST_WORK / 2 {
            self.window_length = Time::from_ticks(covered.ticks() / 2);
        }

        let own = self.own_mut();
        let last = own.models.last.map_or(0, |last| last.time.ticks());
        let stopped_at = if own.next_time() <= end { last } else { u64::MAX };
        let mut numbers = [!last, stopped_at, u64::from(own.leaving.is_empty())];
        self.transport.least(&mut numbers);
        let [last, stopped_at, has_none] = numbers;
        let furthest = Time::from_ticks(!last);
        self.furthest = Some(furthest);
        let goal = self.failure.map_or(furthest, |failure| failure.time);
        (if self.known.next > goal { goal } else { Time::from_ticks(stopped_at).min(end) }, has_none == 0)
    }
}

/// What a rank whose program has ended gives in place of a call's digest.
const LEFT: u64 = 0;

/// Fails on every rank unless all give one digest. A program's calls start with this, so that no rank waits for ever
/// for one that has gone another way.
pub(super) fn check_call(transport: &dyn Transport, digest: u64) -> Result<(), Error> {
    match extremes(transport, digest.max(LEFT + 1)) {
        (least, most) if least == most => Ok(()),
        (LEFT, _) => Err(Error::invalid("the program has ended on another rank")),
        _ => Err(Error::invalid("the ranks differ in their models, placements, injections or calls of the simulator")),
    }
}

/// Answers the calls of other ranks until the program has ended on all.
pub(super) fn leave(transport: &dyn Transport) {
    while extremes(transport, LEFT) != (LEFT, LEFT) {}
}

fn extremes(transport: &dyn Transport, number: u64) -> (u64, u64) {
    let mut numbers = [number, !number];
    transport.least(&mut numbers);
    (numbers[0], !numbers[1])
}
