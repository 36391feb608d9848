//! The timed block engine.
//!
//! With threads, a `min_delay` and enough going on, the space is cut into stripes. Nothing can be queued or dropped
//! within `min_delay` of the present, so the stripes tell each other that window's publications and then run it apart.

mod agenda;
mod block;
mod flags;
mod publish;
mod regroup;
mod repartition;
mod run;
mod schedule;
mod stripe;
#[cfg(feature = "mpi")]
mod windows;
mod woken;

pub(super) use block::{TimedBlock, Update};
#[cfg(feature = "mpi")]
pub(super) use windows::Windows;

use super::partition::Partition;
use super::patch::Packing;
use super::{Block, assemble};
use crate::engine::{Backend, Record, Source, Stimuli};
use crate::error::Error;
use crate::lattice::Region;
use crate::model::{Effects, Env, Facts, Model};
use crate::order::sort_by_key;
use crate::threads::{self, Sharing};
use crate::time::{Moment, Time};
use crate::tuning::{Size, Tuning};
use repartition::{Grouping, Load, RepartitionPolicy};
use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};
use stripe::Stripe;

/// A whole space reads the clock once in this many windows or rounds.
fn clock_period(tuning: &Tuning) -> u32 {
    tuning.size(Size::ClockPeriod, 32) as u32
}

pub(super) struct Stripes<M: Model> {
    stripes: Vec<Stripe<M>>,
    /// The column at which each stripe starts, and then the width of the space.
    cuts: Vec<usize>,
    packing: Packing,
    /// By stripe, kept apart so that finding the busy ones reads little.
    next_times: Vec<Time>,
    updates: Vec<(usize, Update<M>)>,
    sharing: Sharing,
    /// `None` if the space is never cut.
    policy: Option<RepartitionPolicy>,
    rounds: u32,
    /// How many cells ran in the last window, which is the forecast for the next.
    last_runs: usize,
}

impl<M: Model> Stripes<M> {
    /// The links of a graph need not stay near, and structure changes without warning.
    const CAN_SHARE: bool = M::SPEC.min_delay.ticks() > 0 && !M::SPEC.dynamic && !M::IS_GRAPH;

    pub fn new(env: &Env<M>, source: Source<'_, M>) -> Result<Self, Error> {
        let (shape, threads): (M::Position, _) = (env.topology.shape(), if Self::CAN_SHARE { env.threads } else { 1 });
        let packing = Packing::of(env, shape[M::DIMS - 1], threads);
        let threads = if packing.strip_width().is_some() { threads } else { 1 };
        let mut block: TimedBlock<M> =
            assemble(env, Partition::new(Region::whole(shape), shape), packing, source)?.remove(0);
        Ok(Self {
            next_times: vec![block.next_time()],
            stripes: vec![Stripe::new(block)],
            cuts: vec![0, shape[M::DIMS - 1]],
            packing,
            updates: Vec::new(),
            sharing: Sharing::new(threads, env.tuning),
            policy: (threads > 1).then(|| RepartitionPolicy::new(env.topology.cells, threads, &env.tuning)),
            rounds: 0,
            last_runs: 0,
        })
    }

    fn owner(&self, env: &Env<M>, cell: usize) -> usize {
        regroup::owner(&self.cuts, cell % env.topology.shape[M::DIMS - 1] as usize)
    }

    /// Regroups the stripes, between rounds, if their load has called for that long enough.
    fn weigh(&mut self, env: &Env<M>, load: Load, effects: &Effects<M>) {
        let grouping = if self.stripes.len() == 1 { Grouping::Whole } else { Grouping::Stripes };
        if const { Self::CAN_SHARE }
            && effects.fault.is_none()
            && let Some(wanted) = self.policy.as_mut().and_then(|policy| policy.weigh(grouping, load))
        {
            let cuts = match self.packing.strip_width().filter(|_| wanted == Grouping::Stripes) {
                Some(strip) => {
                    regroup::even_cuts(env, strip, &Vec::from_iter(self.stripes.iter().map(|stripe| &stripe.block)))
                }
                None => vec![0, self.cuts[self.stripes.len()]],
            };
            if cuts != self.cuts {
                let mut blocks = self.stripes.drain(..).map(|stripe| stripe.block).collect();
                // Short of memory, the old grouping will do.
                if regroup::regroup(env, self.packing, &mut blocks, &cuts).is_ok() {
                    self.cuts = cuts;
                }
                self.next_times = blocks.iter_mut().map(TimedBlock::next_time).collect();
                self.stripes = blocks.into_iter().map(Stripe::new).collect();
            }
        }
    }

    /// Passes on every publication across a seam that is due by `end`.
    fn exchange(&mut self, env: &Env<M>, end: Time) {
        for (stripe, _) in self.stripes.iter_mut().zip(&self.next_times).filter(|(_, next)| **next <= end) {
            stripe.block.announce(env, end, |to, update| self.updates.push((to, update)));
        }
        sort_by_key(&mut self.updates, |(_, update)| !update.due.ticks());
        for (to, update) in self.updates.drain(..) {
            self.stripes[to].block.inbox.push(update);
            self.next_times[to] = self.next_times[to].min(update.due);
        }
    }

    /// Does `work` on each stripe that is due by `end`, on threads if `units` cell runs are enough for that.
    fn for_each_due(
        &mut self,
        end: Time,
        units: usize,
        is_clocked: bool,
        work: impl Fn(&mut Stripe<M>) + Sync,
    ) -> Load {
        let tasks = self.next_times.iter().filter(|&&next| next <= end).count();
        threads::for_each(self.sharing.pool_for(tasks, units), &mut self.stripes, |number, stripe| {
            if self.next_times[number] <= end {
                let clock = is_clocked.then(Instant::now);
                work(stripe);
                stripe.spent = clock.map_or(Duration::ZERO, |clock| clock.elapsed());
            }
        });
        let (mut load, mut runs) = (Load { windows: 1, total: Duration::ZERO, longest: Duration::ZERO }, 0);
        for (stripe, next) in self.stripes.iter_mut().zip(&mut self.next_times).filter(|(_, next)| **next <= end) {
            (*next, runs) = (stripe.block.next_time(), runs + stripe.effects.get_mut().runs);
            (load.total, load.longest) = (load.total + stripe.spent, load.longest.max(stripe.spent));
        }
        if is_clocked {
            self.sharing.learn(runs, load.total);
        }
        load
    }

    /// Runs the whole space up to `end` or, if it might be cut, for some windows. Returns the last round.
    fn stretch(&mut self, env: &Env<M>, end: Time, effects: &mut Effects<M>) -> Option<Moment> {
        let (stripe, clock) = (&mut self.stripes[0], self.policy.as_ref().map(|_| Instant::now()));
        let (mut windows, mut window_end) = (1, self.next_times[0] + M::SPEC.min_delay);
        let most = clock_period(&env.tuning);
        stripe.block.history = None;
        stripe.run_through(env, end, |time| {
            if Self::CAN_SHARE && clock.is_some() && time >= window_end {
                (windows, window_end) = (windows + 1, time + M::SPEC.min_delay);
            }
            windows > most || env.canceller.is_requested()
        });
        self.next_times[0] = stripe.block.next_time();
        effects.absorb(stripe.effects.get_mut());
        let last = stripe.last.take();
        if let Some(total) = clock.map(|clock| clock.elapsed()) {
            self.weigh(env, Load { windows, total, longest: total }, effects);
        }
        last
    }

    /// Runs the stripes apart up to `end`. Returns the last round or, after a fault, that of the first fault.
    fn window(&mut self, env: &Env<M>, end: Time, effects: &mut Effects<M>) -> Option<Moment> {
        self.exchange(env, end);
        let load = self.for_each_due(end, self.last_runs, true, |stripe| stripe.run_apart(env, end));
        let failure = self.stripes.iter_mut().filter_map(Stripe::failure).min();
        let last = Stripe::conclude(self.stripes.iter_mut(), failure, effects);
        self.last_runs = std::mem::take(&mut effects.runs);
        self.weigh(env, load, effects);
        last
    }
}

impl<M: Model> Backend<M> for Stripes<M> {
    fn next_time(&mut self) -> Time {
        self.next_times.iter().copied().fold(Time::INFINITY, Time::min)
    }

    fn round(&mut self, env: &Arc<Env<M>>, now: Moment, stimuli: &Stimuli<M>, effects: &mut Effects<M>) {
        self.exchange(env, now.time);
        for &cell in stimuli.woken.iter().chain(&stimuli.input_cells) {
            let owner = self.owner(env, cell);
            self.stripes[owner].block.wake_cell(env, cell);
            self.next_times[owner] = now.time;
        }
        if stimuli.wake_all {
            self.next_times.fill(now.time);
        }
        self.rounds = self.rounds.wrapping_add(1);
        let weight = if self.stripes.len() > 1 { 1 } else { clock_period(&env.tuning) };
        // That every cell runs says nothing of the rounds to come.
        let is_clocked = self.policy.is_some() && self.rounds.is_multiple_of(weight) && !stimuli.wake_all;
        let units = if stimuli.wake_all { env.topology.cells } else { self.last_runs };
        let load = self.for_each_due(now.time, units, is_clocked, |stripe| {
            stripe.block.history = None;
            stripe.block.round(env, now, stimuli, &stripe.effects);
        });
        self.stripes.iter_mut().for_each(|stripe| effects.absorb(stripe.effects.get_mut()));
        self.last_runs = if stimuli.wake_all { 0 } else { effects.runs };
        if is_clocked {
            self.weigh(
                env,
                Load { windows: weight, total: load.total * weight, longest: load.longest * weight },
                effects,
            );
        }
    }

    fn leap(&mut self, env: &Env<M>, _: Moment, end: Time, effects: &mut Effects<M>) -> Option<Moment> {
        if M::SPEC.dynamic {
            return None;
        }
        let mut start = self.next_time();
        loop {
            let last = match const { Self::CAN_SHARE } && self.stripes.len() > 1 {
                true => self.window(env, end.min(start + (M::SPEC.min_delay - Time::TICK)), effects),
                false => self.stretch(env, end, effects),
            };
            start = self.next_time();
            if start > end || effects.fault.is_some() || env.canceller.is_requested() {
                return last;
            }
        }
    }

    fn get(&self, env: &Env<M>, cell: usize) -> Option<M> {
        self.stripes[self.owner(env, cell)].block.get(env, cell)
    }

    fn states(&self, env: &Env<M>, cells: Range<usize>, states: &mut Vec<Option<M>>) {
        match self.owner(env, cells.start) {
            owner if owner == self.owner(env, cells.end - 1) => self.stripes[owner].block.states(env, cells, states),
            _ => states.extend(cells.map(|cell| self.get(env, cell))),
        }
    }

    fn record(&self, env: &Env<M>, cell: usize) -> Option<Record<M>> {
        let block = &self.stripes[self.owner(env, cell)].block;
        block.record(block.index(env, cell))
    }

    fn put(&mut self, env: &Env<M>, cell: usize, record: Option<Record<M>>) -> Result<(), Error> {
        let (owner, state) = (self.owner(env, cell), record.as_ref().map(|record| record.published));
        for importer in self.stripes[owner].block.cells().patch.importers(Some(cell)) {
            self.stripes[importer].block.show(env, cell, state)?;
        }
        self.stripes[owner].block.replace(env, cell, record)?;
        self.next_times[owner] = self.stripes[owner].block.next_time();
        Ok(())
    }

    fn relink(&mut self, env: &Env<M>, cells: &[usize]) -> bool {
        self.stripes[0].block.cells_mut().patch.relink(&env.topology, cells)
    }

    fn describe(&self, _: &Env<M>) -> String {
        match self.stripes.len() {
            1 => format!("timed block: one event list, {}", self.sharing),
            stripes => format!("timed block: {stripes} stripes in windows of {}, {}", M::SPEC.min_delay, self.sharing),
        }
    }
}
