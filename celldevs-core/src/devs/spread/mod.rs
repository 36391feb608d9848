//! One simulator on many ranks, with the results of one process.
//!
//! Every rank builds the whole model, and runs its own atomics. A model is *joined* if couplings connect it to another
//! rank. The ranks share each instant in which a joined model or an injection is due, and meet after each of its
//! rounds. Between two such instants no message can cross, so each rank runs ahead by itself, a stint at a time.

mod courier;
mod ledger;
mod plan;
mod routing;

use super::home::Home;
use super::simulator::Simulator;
use crate::error::Error;
use crate::events::{EventList, Ladder};
use crate::kernel::Network;
use crate::kernel::port::Message;
use crate::ranks::{Meter, World};
use crate::time::{Moment, Time};
use crate::wire::Wire;
use courier::Courier;
use ledger::Ledger;
use plan::Plan;

/// The transitions that a rank makes by itself between two meetings.
const STINT: u64 = 1 << 14;
/// A rank that is ahead of the others waits once it holds this many outputs and entries of the ledger.
const MOST_HELD: usize = 1 << 18;

/// Runs this rank's part of a [`Simulator`] whose components all send `T`. The root's outputs appear on rank 0.
pub struct Spread<T> {
    world: &'static World,
    plan: Plan,
    courier: Courier<T>,
    ledger: Ledger,
    /// When this rank's joined models are due.
    joined: Ladder,
    /// When anything is next due on any rank, and when they next share an instant. `None` is before the first meeting.
    agreed: Option<[Time; 2]>,
    /// The last instant that this rank has run.
    last: Time,
    /// This rank's work since the last meeting.
    work: u64,
    /// The earliest time at which a rank is known to have stopped.
    doom: Time,
    /// Has the work of each cycle. Times and traffic are the caller's to add.
    pub meter: Meter,
}

/// What the ranks learn at a meeting.
struct News {
    /// How far all of them have come, unless all have come as far as they may.
    reached: Time,
    /// The last instant that any has run.
    last: Time,
    has_outputs: bool,
}

impl<T: Message + Wire> Spread<T> {
    /// Takes over a simulator that has its injections and has not run. `homes` has one for each atomic model, in the
    /// order in which they were added.
    pub fn new(world: &'static World, simulator: &mut Simulator, homes: &[Home]) -> Self {
        let plan = Plan::new(homes, &couplings(&simulator.network), world.size);
        let (network, mut joined) = (&mut simulator.network, Ladder::default());
        network.immediate.retain(|&model| plan.runs_on(model, world.rank));
        for model in 0..network.len() {
            if !plan.runs_on(model, world.rank) {
                network.list.cancel(model);
            } else if plan.is_joined[model] {
                joined.schedule(model, due_time(network, model));
            }
        }
        Self {
            courier: Courier::new(world, simulator, &plan),
            ledger: Ledger::new(world, simulator.limit),
            agreed: None,
            last: Time::ZERO,
            work: 0,
            doom: Time::INFINITY,
            meter: Meter::default(),
            world,
            plan,
            joined,
        }
    }

    /// When something is next due on any rank. All ranks must call it.
    pub fn next_time(&mut self, simulator: &mut Simulator) -> Time {
        self.agreed(simulator)[0]
    }

    /// Runs the next instant, and perhaps more of them up to `end`, in which no joined model is due. It gives the time
    /// of the last, or `None` if nothing is pending. All ranks must call it.
    ///
    /// # Errors
    /// As for [`Simulator::advance`], on every rank.
    pub fn advance(&mut self, simulator: &mut Simulator, end: Time) -> Result<Option<Time>, Error> {
        simulator.failure.clone().map_or(Ok(()), Err)?;
        let [next, shared] = self.agreed(simulator);
        if !next.is_finite() {
            return Ok(None);
        }
        let news = match next == shared {
            true => self.share_instant(simulator, next),
            false => self.run_ahead(simulator, end.max(next).min(shared - Time::TICK).min(self.doom)),
        };
        let time = news.reached.min(news.last).min(self.doom);
        let failure = (time == self.doom).then(|| self.ledger.verdict(time));
        if news.has_outputs {
            let round = failure.as_ref().map_or(u64::MAX, |&(round, ..)| round);
            self.courier.report(Moment { time, round }, simulator);
        }
        self.ledger.forget(time);
        simulator.time = time;
        let Some((_, model, error)) = failure else { return Ok(Some(time)) };
        Err(simulator.failure.insert(error.at(time).in_model(&simulator.directory.path_of_atomic(model))).clone())
    }

    fn agreed(&mut self, simulator: &mut Simulator) -> [Time; 2] {
        loop {
            match self.agreed {
                Some(times) => return times,
                None => self.meet(simulator, Time::INFINITY),
            };
        }
    }

    fn share_instant(&mut self, simulator: &mut Simulator, time: Time) -> News {
        loop {
            let now = self.round(simulator, time, true);
            let network = &simulator.network;
            for &model in network.active().iter().filter(|&&model| self.plan.is_joined[model]) {
                self.joined.schedule(model, due_time(network, model));
            }
            self.ledger.audit(now, network.len());
            let news = self.meet(simulator, Time::INFINITY);
            if self.doom == time || self.next_time(simulator) > time {
                return news;
            }
        }
    }

    fn run_ahead(&mut self, simulator: &mut Simulator, end: Time) -> News {
        loop {
            let (time, held) = (simulator.network.next_time(), self.courier.leaving.len() + self.ledger.len());
            if time > end || self.ledger.stop_time().is_finite() {
                return self.meet(simulator, Time::INFINITY);
            } else if time > self.last && (self.work >= STINT || held >= MOST_HELD) {
                return self.meet(simulator, self.last);
            }
            self.round(simulator, time, false);
        }
    }

    #[inline]
    fn round(&mut self, simulator: &mut Simulator, time: Time, is_shared: bool) -> Moment {
        let (now, network) = (simulator.begin_round(time), &mut simulator.network);
        let result = network.round_with(now, &(), |routes, bags| self.courier.carry(now, is_shared, routes, bags));
        let active = network.active().iter().copied();
        self.work += active.clone().map(|model| network.nodes[model].model.work()).sum::<u64>();
        // A model that is on every rank counts once.
        self.ledger.note(now, active.filter(|&model| self.plan.ranks[model].unwrap_or(0) == self.world.rank), result);
        self.last = time;
        now
    }

    fn meet(&mut self, simulator: &mut Simulator, reached: Time) -> News {
        let (stop, shared) = (self.ledger.stop_time(), self.joined.next_time().min(simulator.injections.next_time()));
        let [next, shared, reached, doom] = [simulator.next_time().min(stop), shared, reached, stop].map(Time::ticks);
        let held = self.courier.leaving.len() as u64;
        let mut numbers = [next, shared, reached, doom, !self.last.ticks(), !self.work, !held];
        self.world.lock().least(&mut numbers);
        let [next, shared, reached, doom, last, work, held] = numbers;
        self.meter.cycle(std::mem::take(&mut self.work), !work);
        (self.agreed, self.doom) = (Some([next, shared].map(Time::from_ticks)), Time::from_ticks(doom));
        News { reached: Time::from_ticks(reached), last: Time::from_ticks(!last), has_outputs: !held > 0 }
    }
}

/// Each sender and receiver.
fn couplings(network: &Network) -> Vec<(usize, usize)> {
    let (mut couplings, mut found) = (Vec::new(), Vec::new());
    for (model, node) in network.nodes.iter().enumerate() {
        for outlet in node.outlets.clone().map(|outlet| &network.outlets[outlet as usize]) {
            routing::receivers(&network.routes, outlet.routes.clone(), &network.bags, &mut found);
        }
        couplings.extend(found.drain(..).flatten().map(|receiver| (model, receiver)));
    }
    couplings
}

fn due_time(network: &Network, model: usize) -> Time {
    if network.nodes[model].due { network.time } else { network.nodes[model].listed }
}
