//! One rank's atomic models, as the coordinator sees them.
//!
//! A message travels as it was sent, once for each rank, and is translated where it arrives. Those for a bag that
//! other ranks add to are held until theirs are in, and all are then delivered in the order of their senders.

use super::assignment::{Assignment, Sender};
use super::failure::RunLog;
use crate::coordinator::{Exports, Findings, Progress, Shared, Subdomain, Task, Workers};
use crate::devs::models::Models;
use crate::error::Error;
use crate::events::{EventList, Ladder};
use crate::kernel::routes::Held;
use crate::order::sort_distinct;
use crate::ranks::{Transport, decode};
use crate::time::{Moment, Time};
use crate::wire::Wire;
use std::cell::RefCell;
use std::mem;
use std::ops::Range;

/// After this much work a rank stops short of a window's end, so that a run can always be interrupted.
pub(super) const MOST_WORK: u64 = 1 << 16;

/// Where this rank takes the held messages of one outlet.
struct HeldRoutes {
    to_models: Range<u32>,
    to_root: Range<u32>,
    /// Whether it is this rank that reports what leaves the root.
    is_reported: bool,
}

pub(super) struct RankModels {
    pub models: Models,
    pub assignment: Assignment,
    pub log: RunLog,
    /// What has left the root here and not yet gone to rank 0, in order of time.
    pub leaving: Vec<(Moment, Held)>,
    transport: &'static dyn Transport,
    rank: usize,
    neighbors: Vec<usize>,
    /// Both by outlet.
    senders: Vec<Sender>,
    routes: Vec<HeldRoutes>,
    /// When this rank's joined models are due.
    joined: Ladder,
    /// The round whose outputs have been sent, and whose transitions are still to come.
    open_round: Option<Moment>,
    /// Room for one encoded message.
    scratch: RefCell<Vec<u8>>,
}

impl RankModels {
    /// Drops the models of other ranks, and the routes to them.
    pub fn new(
        mut models: Models,
        assignment: Assignment,
        senders: Vec<Sender>,
        transport: &'static dyn Transport,
    ) -> Self {
        let rank = transport.rank();
        let network = &mut models.network;
        let owners = Vec::from_iter((0..network.bags.inlets.len() as u32).map(|inlet| network.bags.owner(inlet)));
        let is_here = |inlet: u32| owners[inlet as usize].is_some_and(|model| assignment.runs_on(model, rank));
        let mut hears_others = vec![false; owners.len()];
        let mut neighbors = Vec::new();
        for (outlet, sender) in (0..).zip(&senders) {
            if assignment.runs_on(sender.model, rank) {
                neighbors.extend(&sender.targets);
            } else if sender.targets.contains(&rank) {
                neighbors.push(assignment.owner(sender.model));
                for inlet in network.receivers(outlet).filter(|&inlet| is_here(inlet)) {
                    hears_others[inlet as usize] = true;
                }
            }
        }
        sort_distinct(&mut neighbors);

        for input in &mut models.inputs {
            input.routes = network.routes.narrowed(input.routes.clone(), &is_here);
        }
        let mut routes = Vec::new();
        for ((number, outlet), sender) in (0..).zip(&mut network.outlets).zip(&senders) {
            let all = outlet.routes.clone();
            let to_models = network.routes.narrowed(all.clone(), &|inlet| hears_others[inlet as usize]);
            let to_root = network.routes.narrowed(all.clone(), &|inlet| owners[inlet as usize].is_none());
            let is_reported = !to_root.is_empty() && assignment.owner(sender.model) == rank;
            outlet.routes = network.routes.narrowed(all, &|inlet| is_here(inlet) && !hears_others[inlet as usize]);
            outlet.held_as = (is_reported || !to_models.is_empty() || !sender.targets.is_empty()).then_some(number);
            routes.push(HeldRoutes { to_models, to_root, is_reported });
        }
        network.bags.used_boxes.resize_with(senders.len(), Vec::new);
        network.retain(|model| assignment.runs_on(model, rank));
        // Every rank has restored the outputs that wait, and they are rank 0's.
        for output in models.outputs.iter_mut().filter(|_| rank > 0) {
            network.bags.inlets[output.inlet as usize].bag.empty();
            output.times.clear();
        }

        let mut own = Self {
            models,
            assignment,
            log: RunLog::default(),
            leaving: Vec::new(),
            transport,
            rank,
            neighbors,
            senders,
            routes,
            joined: Ladder::default(),
            open_round: None,
            scratch: RefCell::default(),
        };
        for model in 0..own.models.network.len() {
            own.note_due_time(model);
        }
        own
    }

    /// Must follow any change of a model's time advance.
    #[inline]
    pub fn note_due_time(&mut self, model: usize) {
        if self.assignment.is_joined[model] {
            self.joined.schedule(model, self.models.network.due_time(model));
        }
    }

    /// Puts what has left the root up to `last` in rank 0's outputs. All ranks must call it.
    pub fn gather_outputs(&mut self, last: Moment) {
        let later = self.leaving.split_off(self.leaving.partition_point(|(moment, _)| *moment <= last));
        let mut ready = mem::replace(&mut self.leaving, later);
        if self.rank > 0 {
            let mut bytes = Vec::new();
            for (moment, held) in &ready {
                (moment.time, moment.round).put(&mut bytes);
                self.encode(held, &mut bytes);
            }
            return self.transport.send(0, &bytes);
        }
        for bytes in self.transport.exchange(&[], &self.transport.others(), &mut || {}) {
            let mut rest = &bytes[..];
            while !rest.is_empty() {
                let (time, round) = decode(&mut rest);
                ready.push((Moment { time, round }, self.decode(&mut rest)));
            }
        }
        ready.sort_by_key(|(moment, held)| (*moment, self.senders[held.outlet].model));
        for (moment, Held { outlet, message }) in ready {
            let network = &mut self.models.network;
            network.routes.send_any(self.routes[outlet].to_root.clone(), &*message, &mut network.bags);
            self.models.date_outputs(moment.time);
        }
    }

    /// Appends the outlet, the length and the message.
    fn encode(&self, held: &Held, bytes: &mut Vec<u8>) {
        let codec = self.senders[held.outlet].codec.as_ref().expect("checked with the assignment");
        let mut message = self.scratch.borrow_mut();
        message.clear();
        codec.encode(&*held.message, &mut message);
        (held.outlet, message.len()).put(bytes);
        bytes.extend_from_slice(&message);
    }

    fn decode(&mut self, bytes: &mut &[u8]) -> Held {
        let (outlet, len): (usize, usize) = decode(bytes);
        let used = self.models.network.bags.used_boxes[outlet].pop();
        let message = self.senders[outlet].codec.as_ref().and_then(|codec| codec.decode(bytes.split_off(..len)?, used));
        let cause = "a function given to `Placement::message_with` cannot decode what the other one encoded";
        Held { outlet, message: message.unwrap_or_else(|| self.transport.abort(&cause)) }
    }

    #[inline]
    fn open(&mut self, now: Moment) {
        if self.open_round.replace(now).is_none() {
            self.models.begin_round(now);
        }
    }

    /// Runs what is left of a round, and gives its work.
    #[inline]
    fn run_round(&mut self, now: Moment) -> u64 {
        self.open(now);
        self.open_round = None;
        if !self.models.network.bags.held.is_empty() {
            self.deliver_held(now);
        }
        let network = &mut self.models.network;
        let result = network.make_transitions(now, &());
        let active = network.active().iter().copied();
        let owned = active.clone().filter(|&model| self.assignment.owner(model) == self.rank);
        self.log.note(now, owned, result, self.models.limit);
        active.map(|model| network.nodes[model].model.work()).sum()
    }

    fn deliver_held(&mut self, now: Moment) {
        let network = &mut self.models.network;
        let mut all = mem::take(&mut network.bags.held);
        all.sort_by_key(|held| self.senders[held.outlet].model);
        for held in all.drain(..) {
            let routes = &self.routes[held.outlet];
            network.routes.send_any(routes.to_models.clone(), &*held.message, &mut network.bags);
            if routes.is_reported {
                self.leaving.push((now, held));
            } else {
                network.bags.used_boxes[held.outlet].push(held.message);
            }
        }
        network.bags.held = all;
    }

    fn run_window(&mut self, end: Time) -> u64 {
        let mut work = 0;
        loop {
            let now = Moment::after(self.models.last, self.next_time());
            if now.time > end || !now.time.is_finite() || (now.round == 0 && work >= MOST_WORK) {
                return work;
            }
            work += self.run_round(now);
        }
    }
}

impl Subdomain for RankModels {
    fn size(&self) -> usize {
        0
    }

    fn neighbors(&self) -> &[usize] {
        &self.neighbors
    }

    /// After a failure it waits, while ranks that are behind find out whether they fail earlier.
    #[inline]
    fn next_time(&mut self) -> Time {
        match self.open_round {
            Some(now) => now.time,
            None if self.log.stop.is_some() => Time::INFINITY,
            None => self.models.next_time(),
        }
    }

    fn horizon(&mut self) -> Time {
        self.joined.next_time().min(self.models.injections.next_time())
    }

    fn export(&mut self, _: Shared<'_>, task: Task, exports: &mut Exports) {
        let Task::Round(now) = task else { return };
        self.open(now);
        for held in &self.models.network.bags.held {
            for &rank in &self.senders[held.outlet].targets {
                self.encode(held, exports.to(rank));
            }
        }
    }

    fn import(&mut self, _: Shared<'_>, task: Task, mut message: &[u8]) {
        let Task::Round(now) = task else { unreachable!("messages cross only in rounds") };
        self.open(now);
        while !message.is_empty() {
            let held = self.decode(&mut message);
            self.models.network.bags.held.push(held);
        }
    }

    fn advance(&mut self, _: Shared<'_>, task: Task, _: &mut Workers) -> Progress {
        let work = match task {
            Task::Round(now) if self.next_time() == now.time => {
                let work = self.run_round(now);
                for place in 0..self.models.network.active().len() {
                    self.note_due_time(self.models.network.active()[place]);
                }
                work
            }
            Task::Window(end) => self.run_window(end),
            _ => 0,
        };
        Progress { work, failure: self.log.stop, needs_caller: !self.leaving.is_empty(), ..Progress::default() }
    }

    /// Models cannot be rewound. What they sent after the failure is never gathered.
    fn commit(&mut self, _: Shared<'_>, _: Task, _: Option<Moment>, _: &mut dyn Findings) {}

    fn save(&mut self, _: Shared<'_>, _: Range<usize>, _: &mut Vec<u8>) {}

    fn load(&mut self, _: Shared<'_>, _: Range<usize>, _: &[u8]) -> Result<(), Error> {
        Ok(())
    }
}
