//! Runs a timed model's bands on all ranks, conservatively.
//!
//! Nothing can be queued or dropped within `min_delay` of the present. So the ranks agree on the earliest time, pass
//! on that window's publications, and run it apart. With no `min_delay` they do the same for each round.

use super::block::Update;
use super::stripe::Stripe;
use crate::block::Block;
use crate::block::bands::{At, Columns, Driver, Held, Share};
use crate::block::cells::Cells;
use crate::engine::{Record, Stimuli};
use crate::error::Error;
use crate::limit::RoundLimit;
use crate::model::{Env, Model};
use crate::order::sort_by_key;
use crate::threads::{self, Sharing};
use crate::time::{Moment, Time};
use crate::wire::wire;
use std::mem;
use std::time::{Duration, Instant};

wire!(<M: Model> struct Update<M> { due cell state });

type Band<M> = Columns<Stripe<M>>;

impl<M: Model> Block<M> for Stripe<M> {
    fn new(env: &Env<M>, cells: Cells<M>) -> Result<Self, Error> {
        Block::new(env, cells).map(Self::new)
    }

    fn cells(&self) -> &Cells<M> {
        self.block.cells()
    }

    fn cells_mut(&mut self) -> &mut Cells<M> {
        self.block.cells_mut()
    }

    fn record(&self, index: usize) -> Option<Record<M>> {
        self.block.record(index)
    }

    #[inline]
    fn put(&mut self, env: &Env<M>, index: usize, record: Option<Record<M>>) -> Result<(), Error> {
        self.block.put(env, index, record)
    }

    fn put_ghost(&mut self, env: &Env<M>, ghost: usize, state: Option<M>) -> Result<(), Error> {
        self.block.put_ghost(env, ghost, state)
    }
}

pub(in crate::block) struct Windows {
    sharing: Sharing,
    /// How many cells ran here in the last cycle, which is the forecast for the next.
    last_runs: usize,
    /// That of the share when the ghosts were last written.
    epoch: u64,
}

/// What the ranks agree on after a cycle.
struct Verdict {
    next: Time,
    /// The time of the first fault, or infinity.
    failure: Time,
    is_cancelled: bool,
}

impl Windows {
    /// Passes on the publications that are due by `end`.
    fn announce<M: Model>(&mut self, At { share, env, guard, .. }: &mut At<'_, M, Band<M>>, end: Time) {
        if mem::replace(&mut self.epoch, share.epoch) != share.epoch {
            share.show_edges(env, guard, &mut |_| {});
        }
        let mut mail = Vec::new();
        for held in &mut share.held {
            held.band.0.block.announce(env, end, |to, update| mail.push((to, update)));
        }
        share.relay(guard, mail.into_iter(), |held, update| held.band.0.block.inbox.push(update), &mut |_| {});
        for inbox in share.held.iter_mut().map(|held| &mut held.band.0.block.inbox).filter(|inbox| inbox.len() > 1) {
            sort_by_key(inbox, |update| !update.due.ticks());
        }
    }

    /// Does `work` on the bands that `is_due` picks, and meets the other ranks.
    fn cycle<M: Model>(
        &mut self,
        At { share, env, guard, .. }: &mut At<'_, M, Band<M>>,
        mut is_due: impl FnMut(&mut Held<Band<M>>) -> bool,
        work: impl Fn(&mut Stripe<M>) + Sync,
    ) -> Verdict {
        let mut due: Vec<_> = share.held.iter_mut().filter_map(|held| is_due(held).then_some(held)).collect();
        let is_clocked = self.sharing.wants_timing(due.len());
        threads::for_each(self.sharing.pool_for(due.len(), self.last_runs), &mut due, |_, held| {
            let (stripe, clock) = (&mut held.band.0, is_clocked.then(Instant::now));
            work(stripe);
            stripe.spent = clock.map_or(Duration::ZERO, |clock| clock.elapsed());
            held.work += stripe.effects.get_mut().runs as u64;
        });
        self.last_runs = due.iter_mut().map(|held| held.band.0.effects.get_mut().runs).sum();
        if is_clocked {
            self.sharing.learn(self.last_runs, due.iter().map(|held| held.band.0.spent).sum());
        }
        let failure = due.iter_mut().filter_map(|held| held.band.0.failure()).min();
        let mut agreed = [
            <Self as Driver<M>>::next_time(share).ticks(),
            failure.map_or(Time::INFINITY, |failure| failure.time).ticks(),
            u64::from(!env.canceller.is_requested()),
            !(self.last_runs as u64),
        ];
        guard.least(&mut agreed);
        share.count(self.last_runs as u64, !agreed[3]);
        Verdict {
            next: Time::from_ticks(agreed[0]),
            failure: Time::from_ticks(agreed[1]),
            is_cancelled: agreed[2] == 0,
        }
    }

    fn run_round<M: Model>(&mut self, at: &mut At<'_, M, Band<M>>, now: Moment, stimuli: &Stimuli<M>) -> Verdict {
        self.announce(at, now.time);
        let (env, mut stirred) = (at.env, Vec::new());
        for &cell in stimuli.woken.iter().chain(&stimuli.input_cells) {
            if let Some(held) = at.share.holder_mut(cell) {
                held.band.0.block.wake_cell(env, cell);
                stirred.extend(Some(held.number).filter(|number| !stirred.contains(number)));
            }
        }
        let is_due = |held: &mut Held<Band<M>>| {
            stimuli.wake_all || held.band.0.block.next_time() <= now.time || stirred.contains(&held.number)
        };
        let verdict = self.cycle(at, is_due, |stripe| {
            (stripe.block.history, stripe.last) = (None, Some(now));
            stripe.block.round(env, now, stimuli, &stripe.effects);
        });
        for stripe in at.share.held.iter_mut().map(|held| &mut held.band.0) {
            stripe.last = None;
            at.effects.absorb(stripe.effects.get_mut());
        }
        if !verdict.failure.is_finite() {
            at.share.weigh(env, at.guard);
        }
        verdict
    }

    /// Also gives this rank's last round or, after a fault anywhere, that of the first fault.
    fn run_window<M: Model>(&mut self, at: &mut At<'_, M, Band<M>>, end: Time) -> (Verdict, Option<Moment>) {
        self.announce(at, end);
        let env = at.env;
        let verdict = self.cycle(at, |held| held.band.0.block.next_time() <= end, |stripe| stripe.run_apart(env, end));
        let failure = verdict.failure.is_finite().then(|| {
            let failures = at.share.held.iter_mut().filter_map(|held| held.band.0.failure());
            let rounds = failures.filter(|failure| failure.time == verdict.failure).map(|failure| failure.round);
            let mut round = [rounds.min().unwrap_or(u64::MAX)];
            at.guard.least(&mut round);
            Moment { time: verdict.failure, round: round[0] }
        });
        let last = Stripe::conclude(at.share.held.iter_mut().map(|held| &mut held.band.0), failure, at.effects);
        if failure.is_none() {
            at.share.weigh(env, at.guard);
        }
        (verdict, last)
    }

    /// Runs every round of the instant at `time`, and also gives the last.
    fn run_instant<M: Model>(&mut self, at: &mut At<'_, M, Band<M>>, time: Time) -> (Verdict, Option<Moment>) {
        let (mut now, mut limit) = (Moment { time, round: 0 }, at.env.limit);
        loop {
            let mut verdict = self.run_round(at, now, &Stimuli::default());
            let (mut runs, first_run) =
                ([mem::take(&mut at.effects.runs) as u64], mem::replace(&mut at.effects.first_run, usize::MAX));
            at.effects.sends.clear();
            if now.round > 0 {
                at.guard.total(&mut runs);
            }
            if limit.exceeded(now.round, runs[0] as usize) && !verdict.failure.is_finite() {
                at.effects.fault(first_run, RoundLimit::error());
                verdict.failure = time;
            }
            if verdict.next > time || verdict.failure.is_finite() {
                return (verdict, Some(now));
            }
            now.round += 1;
        }
    }
}

impl<M: Model> Driver<M> for Windows {
    type Band = Band<M>;

    fn new(env: &Env<M>) -> Self {
        Self { sharing: Sharing::new(env.threads, env.tuning), last_runs: 0, epoch: 0 }
    }

    fn next_time(share: &mut Share<Band<M>>) -> Time {
        share.held.iter_mut().map(|held| held.band.0.block.next_time()).fold(Time::INFINITY, Time::min)
    }

    fn round(&mut self, mut at: At<'_, M, Band<M>>, now: Moment, stimuli: &Stimuli<M>) {
        if stimuli.wake_all {
            self.last_runs = at.share.cells();
        }
        self.run_round(&mut at, now, stimuli);
    }

    fn leap(&mut self, mut at: At<'_, M, Band<M>>, _: Moment, end: Time) -> Option<Moment> {
        let (mut start, mut last) = ([<Self as Driver<M>>::next_time(at.share).ticks()], None);
        at.guard.least(&mut start);
        let mut start = Time::from_ticks(start[0]);
        loop {
            let (verdict, reached) = match const { M::SPEC.min_delay.ticks() > 0 } {
                true => self.run_window(&mut at, end.min(start + (M::SPEC.min_delay - Time::TICK))),
                false => self.run_instant(&mut at, start),
            };
            (start, last) = (verdict.next, reached.or(last));
            if start > end || verdict.failure.is_finite() || verdict.is_cancelled {
                return last;
            }
        }
    }

    fn describe(&self, _: &Env<M>) -> String {
        match M::SPEC.min_delay {
            window if window > Time::ZERO && !M::SPEC.dynamic => {
                format!("timed blocks in windows of {window}, {}", self.sharing)
            }
            _ => format!("timed blocks, round by round, {}", self.sharing),
        }
    }
}
