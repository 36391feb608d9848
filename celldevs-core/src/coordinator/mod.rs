//! Runs the subdomains of a model in step, on threads and on ranks.
//!
//! Every rank has a [`Coordinator`] for the subdomains that it holds, and all make the same calls. They go in
//! *cycles*: exchange halos, advance what is due, agree on what came of it, and commit. Within a process messages are
//! handed over in memory, and between processes a [`Transport`] carries them.
//!
//! Nothing here knows a model's type, or what shape a subdomain has.

mod balance;
mod cycle;
mod pace;
mod repartition;
mod steps;
mod subdomain;
mod windows;

pub use crate::time::Moment;
#[cfg(feature = "mpi")]
pub(crate) use balance::PIECE;
pub use balance::pieces;
pub(crate) use repartition::Grouping;
pub use subdomain::{Exports, Findings, Progress, Shared, Subdomain, Task, Workers};

use crate::cancel::Canceller;
use crate::error::Error;
use crate::events::{EventList, Ladder};
use crate::limit::{DEFAULT_ROUNDS, RoundLimit};
use crate::order::sort_distinct;
use crate::ranks::{Meter, RankReport, Transport};
use crate::time::Time;
use crate::tuning::Tuning;
use balance::Balance;
use cycle::Job;
use pace::Pace;
use repartition::RepartitionPolicy;
use std::time::Instant;
use steps::PassPolicy;

/// Makes the subdomain with a number, for its cells to be [loaded](Subdomain::load) or filled.
pub type Factory = Box<dyn Fn(Shared<'_>, usize) -> Result<Box<dyn Subdomain>, Error> + Send>;

/// How a model's time advances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    /// In steps. Subdomains advance in turn, each with all the threads.
    Stepped {
        /// The length of a step.
        step: Time,
        /// The cycles in a step.
        phases: u64,
    },
    /// From event to event. Subdomains advance side by side, each on one thread.
    Timed,
}

/// How a model is to be run. It is the same on all ranks, but for `threads`.
pub struct Plan {
    /// How its time advances.
    pub timing: Timing,
    /// By subdomain, the rank that holds it.
    pub owners: Vec<usize>,
    /// The work that takes as long as moving a subdomain to another rank. `None` keeps each where it is.
    pub move_cost: Option<u64>,
    /// The most threads to use in this process.
    pub threads: usize,
    /// The memory that a step goes through, if passes are possible.
    pub(crate) step_bytes: Option<usize>,
    /// The number of cells, if the caller can cut them anew.
    pub(crate) regroups: Option<usize>,
    pub(crate) limit: RoundLimit,
    pub(crate) canceller: Canceller,
    pub(crate) tuning: Tuning,
}

impl Plan {
    /// For a model of `size` cells or components, whose subdomains stay where they are and share one thread.
    pub fn new(timing: Timing, owners: Vec<usize>, size: usize) -> Self {
        Self {
            timing,
            owners,
            move_cost: None,
            threads: 1,
            step_bytes: None,
            regroups: None,
            limit: RoundLimit::new(DEFAULT_ROUNDS, size),
            canceller: Canceller::default(),
            tuning: Tuning::default(),
        }
    }
}

/// What all ranks know after a cycle.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    /// When anything is next due, in a timed model.
    pub next: Time,
    /// The earliest of the subdomains' horizons, if they may run in windows.
    pub horizon: Time,
    /// The first failure.
    pub failure: Option<Moment>,
    /// Whether a subdomain needs the caller, or the run has been cancelled.
    pub is_stopped: bool,
    /// The work of the busiest rank.
    pub most_work: u64,
    /// The last round that this rank ran, or else the failure. Other ranks may know a later one.
    pub last: Option<Moment>,
    /// The work of this rank.
    pub work: u64,
}

/// One rank's subdomains. All ranks must call the methods that take a [`Shared`] together, and in one order.
pub struct Coordinator {
    plan: Plan,
    transport: &'static dyn Transport,
    is_spread: bool,
    factory: Factory,
    /// By number. `None` is on another rank or, during a cycle, among the jobs.
    subdomains: Vec<Option<Box<dyn Subdomain>>>,
    /// When each is due. A lone subdomain is simply asked.
    due: Ladder,
    /// Those that the caller may have changed since `due` was right.
    touched: Vec<usize>,
    /// Whether halos have yet to be filled.
    is_stale: bool,
    /// The other ranks that hold a neighbour, and by subdomain whether it has a neighbour there.
    peers: Vec<usize>,
    is_outer: Vec<bool>,
    exports: Exports,
    jobs: Vec<Job>,
    /// By subdomain, its place among the jobs while it is there.
    job_of: Vec<usize>,
    /// Whether the next cycle may be a window.
    wants_horizon: bool,
    /// Room for a cycle's lists of subdomains.
    numbers: Vec<usize>,
    workers: Workers,
    /// The work of the last cycle, which is the forecast for the next.
    expected_work: usize,
    pass_policy: Option<PassPolicy>,
    repartition: Option<RepartitionPolicy>,
    balance: Balance,
    pace: Pace,
    meter: Meter,
}

impl Coordinator {
    /// Makes this rank's subdomains. It needs no other rank.
    ///
    /// # Errors
    /// As `factory` fails.
    pub fn new(
        plan: Plan,
        transport: &'static dyn Transport,
        factory: Factory,
        shared: Shared<'_>,
    ) -> Result<Self, Error> {
        let mut subdomains = Vec::with_capacity(plan.owners.len());
        for (number, &owner) in plan.owners.iter().enumerate() {
            subdomains.push(if owner == transport.rank() { Some(factory(shared, number)?) } else { None });
        }
        let mut coordinator = Self {
            transport,
            is_spread: transport.size() > 1,
            factory,
            due: Ladder::default(),
            touched: Vec::new(),
            is_stale: true,
            peers: Vec::new(),
            is_outer: Vec::new(),
            exports: Exports::new(subdomains.len()),
            jobs: Vec::new(),
            job_of: Vec::new(),
            wants_horizon: false,
            numbers: Vec::new(),
            workers: Workers::new(plan.threads, plan.tuning),
            expected_work: 0,
            pass_policy: PassPolicy::new(&plan),
            repartition: RepartitionPolicy::new(&plan),
            balance: Balance::new(subdomains.len()),
            pace: Pace::default(),
            meter: Meter::default(),
            subdomains,
            plan,
        };
        coordinator.take_stock();
        Ok(coordinator)
    }

    /// What joins it to the other ranks.
    pub fn transport(&self) -> &'static dyn Transport {
        self.transport
    }

    /// By subdomain, the rank that holds it now.
    pub fn owners(&self) -> &[usize] {
        &self.plan.owners
    }

    /// A subdomain, if this rank holds it.
    #[inline]
    pub fn get(&self, number: usize) -> Option<&dyn Subdomain> {
        self.subdomains[number].as_deref()
    }

    /// A subdomain to change between cycles, if this rank holds it. It is then asked anew when it is due.
    pub fn get_mut(&mut self, number: usize) -> Option<&mut dyn Subdomain> {
        if self.touched.len() > self.subdomains.len() {
            self.list_touched();
        }
        if self.touched.last() != Some(&number) {
            self.touched.push(number);
        }
        self.subdomains[number].as_deref_mut()
    }

    /// Like [`get_mut`](Self::get_mut), for every number in turn.
    pub fn subdomains_mut(&mut self) -> impl Iterator<Item = Option<&mut dyn Subdomain>> {
        self.touched = (0..self.subdomains.len()).collect();
        self.subdomains.iter_mut().map(Option::as_deref_mut)
    }

    /// Those that this rank holds, in order.
    pub fn held(&self) -> impl Iterator<Item = &dyn Subdomain> {
        self.subdomains.iter().filter_map(Option::as_deref)
    }

    /// When a subdomain of this rank is next due.
    pub fn next_time(&mut self) -> Time {
        if let [Some(lone)] = &mut self.subdomains[..] {
            return lone.next_time();
        }
        self.list_touched();
        self.due.next_time()
    }

    /// Runs one round of a timed model, which must not be later than any rank's next time, or one whole step.
    /// `wakes_all` says that every cell is to run, which is no guide to the rounds that follow.
    pub fn round(&mut self, shared: Shared<'_>, now: Moment, wakes_all: bool, findings: &mut dyn Findings) -> Outcome {
        self.metered(|coordinator| match coordinator.plan.timing {
            Timing::Stepped { phases, .. } => coordinator.step(shared, now.time, phases, findings),
            Timing::Timed => coordinator.timed_round(shared, now, wakes_all, findings),
        })
    }

    /// Runs whole instants after `last` and up to `end`, at least one, for as long as the caller is not needed. Returns
    /// the last round that this rank ran, or that of the first failure.
    pub fn run(&mut self, shared: Shared<'_>, last: Time, end: Time, findings: &mut dyn Findings) -> Option<Moment> {
        self.metered(|coordinator| match coordinator.plan.timing {
            Timing::Stepped { step, phases } => Some(coordinator.run_steps(shared, last..end, step, phases, findings)),
            Timing::Timed => coordinator.run_windows(shared, end, findings),
        })
    }

    /// What this rank has done so far.
    pub fn report(&self) -> RankReport {
        self.meter.report(self.cells() as u64)
    }

    /// How many threads are in use, in words.
    pub fn describe_threads(&self) -> String {
        self.workers.sharing.to_string()
    }

    /// The nanoseconds that a unit of work has taken, once there has been enough to tell.
    pub(crate) fn pace(&self) -> Option<f64> {
        self.pace.nanoseconds()
    }

    /// How many subdomains have moved to another rank.
    pub fn moves(&self) -> usize {
        self.balance.moves
    }

    /// Moves this rank's cells to subdomains from another factory, one at a time. It needs no other rank, but all must
    /// do it between the same two cycles.
    pub(crate) fn rebuild(&mut self, shared: Shared<'_>, factory: Factory, plan: Plan) -> Result<(), Error> {
        let mut bytes = Vec::new();
        for (number, old) in self.subdomains.iter_mut().enumerate() {
            let Some(old) = old else { continue };
            let mut new = factory(shared, number)?;
            for cells in pieces(0..old.size()) {
                bytes.clear();
                old.save(shared, cells.clone(), &mut bytes);
                new.load(shared, cells, &bytes)?;
            }
            *old = new;
        }
        self.factory = factory;
        self.plan = Plan { owners: std::mem::take(&mut self.plan.owners), ..plan };
        self.pass_policy = PassPolicy::new(&self.plan);
        self.take_stock();
        Ok(())
    }

    /// Lets `regroup` replace the subdomains, all of which are in this process, by any others.
    pub(crate) fn regroup(&mut self, regroup: impl FnOnce(&mut Vec<Box<dyn Subdomain>>)) {
        let mut subdomains = self.subdomains.drain(..).flatten().collect();
        regroup(&mut subdomains);
        self.plan.owners = vec![0; subdomains.len()];
        self.exports = Exports::new(subdomains.len());
        self.balance = Balance::new(subdomains.len());
        self.subdomains.extend(subdomains.into_iter().map(Some));
        self.take_stock();
    }

    /// Gives up a subdomain, after which nothing can be run.
    pub(crate) fn take(&mut self, number: usize) -> Option<Box<dyn Subdomain>> {
        self.subdomains[number].take()
    }

    fn cells(&self) -> usize {
        self.held().map(Subdomain::size).sum()
    }

    /// Starts afresh from the subdomains that are here now.
    fn take_stock(&mut self) {
        self.due = Ladder::default();
        self.touched = (0..self.subdomains.len()).collect();
        self.job_of = vec![0; self.subdomains.len()];
        self.is_stale = true;
        self.peers.clear();
        self.is_outer.clear();
        let rank = self.transport.rank();
        for subdomain in &self.subdomains {
            let known = self.peers.len();
            let neighbors = subdomain.iter().flat_map(|subdomain| subdomain.neighbors());
            self.peers.extend(neighbors.map(|&neighbor| self.plan.owners[neighbor]).filter(|&owner| owner != rank));
            self.is_outer.push(self.peers.len() > known);
        }
        sort_distinct(&mut self.peers);
    }

    fn list_touched(&mut self) {
        for number in self.touched.drain(..) {
            if let Some(subdomain) = &mut self.subdomains[number] {
                self.due.schedule(number, subdomain.next_time());
            }
        }
    }

    /// Counts the time and the traffic of `work`, unless this is a plain process.
    #[inline]
    fn metered<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let start = self.transport.traffic().map(|traffic| (Instant::now(), traffic));
        let result = work(self);
        if let Some((clock, (waited, sent))) = start
            && let Some((waiting, bytes_sent)) = self.transport.traffic()
        {
            self.meter.spend(clock.elapsed(), (waiting - waited, bytes_sent - sent));
        }
        result
    }
}
