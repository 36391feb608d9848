//! A flat network of atomic models, run one round at a time.
//!
//! A round touches only the models that are due and those that they send to. Models send in the order in which
//! they were added, which is what orders each bag.

use super::atomic::{Atomic, Event, Outbox};
use super::port::{Declared, Id, InPort, Message, OutPort, Ports};
use super::routes::{Bags, Inlet, OUTSIDE, Outlet, Route, Routes};
use crate::error::Error;
use crate::events::{EventList, List};
use crate::time::{Moment, Time};
use std::any::Any;
use std::cell::Cell;
use std::mem;
use std::ops::Range;

pub(crate) struct Node {
    pub model: Box<dyn Atomic>,
    /// The time of its last transition.
    pub last: Time,
    /// The time under which the event list holds the model, or infinity.
    listed: Time,
    inlets: Range<u32>,
    pub outlets: Range<u32>,
    due: bool,
    has_input: bool,
}

pub(crate) struct Network {
    pub(crate) nodes: Vec<Node>,
    pub(crate) outlets: Vec<Outlet>,
    pub(crate) routes: Routes,
    pub(crate) bags: Bags,
    list: List,
    time: Time,
    /// Models with a time advance of zero, which skip the event list.
    immediate: Vec<usize>,
    /// The models of the last round.
    active: Vec<usize>,
    /// The first model to fail in this round.
    failure: Option<(usize, Error)>,
}

/// Keeps the place of a model that has been dropped.
struct Absent;

impl Atomic for Absent {
    fn ports(&self, _: &mut Ports) {}

    fn time_advance(&self) -> Time {
        Time::INFINITY
    }
}

/// Takes what model `index` has left in `reported`, and keeps it if no earlier model has failed.
#[inline]
fn note_failure(first: &mut Option<(usize, Error)>, index: usize, reported: &Cell<Option<Error>>) {
    if let Some(error) = reported.take().filter(|_| first.as_ref().is_none_or(|first| index < first.0)) {
        *first = Some((index, error));
    }
}

fn slice<'a, T>(items: &'a [T], range: &Range<u32>) -> &'a [T] {
    &items[range.start as usize..range.end as usize]
}

impl Network {
    pub fn new(list: List, time: Time) -> Self {
        Self {
            nodes: Vec::new(),
            outlets: Vec::new(),
            routes: Routes::default(),
            bags: Bags::default(),
            list,
            time,
            immediate: Vec::new(),
            active: Vec::new(),
            failure: None,
        }
    }

    /// Adds a model, as if it had just made a transition. Its index is the count of models before it.
    pub fn add(&mut self, model: Box<dyn Atomic>) -> Ports {
        let mut ports = Ports::default();
        model.ports(&mut ports);
        ports.inputs.sort_by_key(|port| port.id);
        ports.outputs.sort_by_key(|port| port.id);
        let (index, first_inlet, first_outlet) = (self.nodes.len(), self.bags.inlets.len(), self.outlets.len());
        ports.inputs.iter().for_each(|port| _ = self.add_inlet(port, index as u32));
        self.outlets.extend(ports.outputs.iter().map(|port| Outlet { id: port.id, routes: 0..0, held_as: None }));
        let (inlets, outlets) =
            (first_inlet as u32..self.bags.inlets.len() as u32, first_outlet as u32..self.outlets.len() as u32);
        let (last, listed) = (self.time, Time::INFINITY);
        self.nodes.push(Node { model, last, listed, inlets, outlets, due: false, has_input: false });
        self.reschedule(index, self.time);
        ports
    }

    pub(crate) fn add_inlet(&mut self, port: &Declared, owner: u32) -> u32 {
        self.bags.inlets.push(Inlet { id: port.id, owner, filled: false, bag: (port.new_bag)() });
        self.bags.inlets.len() as u32 - 1
    }

    pub(crate) fn inlet(&self, model: usize, id: Id) -> u32 {
        let inlets = &self.nodes[model].inlets;
        let found = slice(&self.bags.inlets, inlets).binary_search_by_key(&id, |inlet| inlet.id);
        inlets.start + found.expect("a declared port") as u32
    }

    pub(crate) fn set_routes(&mut self, model: usize, id: Id, routes: Vec<Route>) {
        let outlets = &self.nodes[model].outlets;
        let found = slice(&self.outlets, outlets).binary_search_by_key(&id, |outlet| outlet.id);
        self.outlets[outlets.start as usize + found.expect("a declared port")].routes = self.routes.add(routes);
    }

    /// Couples an output port to all of its receivers.
    pub fn couple<T>(&mut self, model: usize, port: OutPort<T>, receivers: impl Iterator<Item = (usize, InPort<T>)>) {
        let routes = receivers.map(|(receiver, port)| Route::Inlet(self.inlet(receiver, port.0))).collect();
        self.set_routes(model, port.0, routes);
    }

    /// The inlets that the messages of an outlet end in.
    pub fn receivers(&self, outlet: u32) -> impl Iterator<Item = u32> + use<> {
        let mut inlets = Vec::new();
        self.routes.list_inlets(self.outlets[outlet as usize].routes.clone(), &mut inlets);
        inlets.into_iter()
    }

    /// Drops all models but those to `keep`, which keep their numbers. No route may lead to the others.
    pub fn retain(&mut self, keep: impl Fn(usize) -> bool) {
        self.immediate.retain(|&index| keep(index));
        for index in (0..self.len()).filter(|&index| !keep(index)) {
            self.nodes[index].model = Box::new(Absent);
            self.reschedule(index, self.time);
        }
    }

    /// Puts a message in a model's bag for the next round.
    pub fn deliver<T: Message>(&mut self, model: usize, port: InPort<T>, message: T) {
        let inlet = self.inlet(model, port.0);
        self.bags.open(inlet).messages_mut().push(message);
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn model<A: Atomic>(&self, index: usize) -> &A {
        (&*self.nodes[index].model as &dyn Any).downcast_ref().expect("a model keeps its type")
    }

    /// For a change that leaves the model's time advance as it is.
    pub fn model_mut<A: Atomic>(&mut self, index: usize) -> &mut A {
        (&mut *self.nodes[index].model as &mut dyn Any).downcast_mut().expect("a model keeps its type")
    }

    /// Changes a model between rounds. It is then due after its new time advance, but not before `now`.
    pub fn modify<A: Atomic, R>(&mut self, index: usize, now: Time, change: impl FnOnce(&mut A) -> R) -> R {
        let result = change(self.model_mut(index));
        self.refresh(index, now);
        result
    }

    /// Takes note of such a change that has been made already.
    pub fn refresh(&mut self, index: usize, now: Time) {
        if mem::take(&mut self.nodes[index].due) {
            self.immediate.retain(|&model| model != index);
        }
        self.reschedule(index, now.max(self.time));
    }

    /// Takes note that the time is now `time`, and that every model may have changed.
    pub fn resume_at(&mut self, time: Time) {
        self.time = time;
        self.immediate.clear();
        for index in 0..self.len() {
            self.reschedule(index, time);
        }
    }

    #[inline]
    fn reschedule(&mut self, index: usize, now: Time) {
        let node = &mut self.nodes[index];
        let mut next = (node.last + node.model.time_advance()).max(now);
        node.due = next == self.time;
        if node.due {
            self.immediate.push(index);
            next = Time::INFINITY;
        }
        if mem::replace(&mut node.listed, next) != next {
            self.list.schedule(index, next);
        }
    }

    pub fn next_time(&mut self) -> Time {
        if self.immediate.is_empty() { self.list.next_time() } else { self.time }
    }

    pub fn due_time(&self, index: usize) -> Time {
        if self.nodes[index].due { self.time } else { self.nodes[index].listed }
    }

    /// The models that made a transition in the last round.
    pub fn active(&self) -> &[usize] {
        &self.active
    }

    /// Runs one round, which must not be later than [`next_time`](Self::next_time).
    ///
    /// The error is that of the first model to fail, with its index.
    pub fn round(&mut self, now: Moment, ambient: &dyn Any) -> Result<(), (usize, Error)> {
        self.send_outputs(now);
        self.make_transitions(now, ambient)
    }

    /// The first half of a round. The caller may then add to the bags.
    #[inline]
    pub fn send_outputs(&mut self, now: Moment) {
        self.time = now.time;
        let mut active = mem::take(&mut self.active);
        active.clear();
        mem::swap(&mut active, &mut self.immediate);
        if self.list.next_time() == now.time {
            let immediate = active.len();
            self.list.take_imminent(&mut active);
            for &index in &active[immediate..] {
                self.nodes[index].due = true;
                self.nodes[index].listed = Time::INFINITY;
            }
        }
        active.sort_unstable();

        let failure = Cell::new(None);
        for &index in &active {
            let node = &self.nodes[index];
            let outlets = slice(&self.outlets, &node.outlets);
            let (routes, bags) = (&self.routes, &mut self.bags);
            node.model.output(&mut Outbox { outlets, routes, bags, failure: &failure, listener: None });
            note_failure(&mut self.failure, index, &failure);
        }
        self.active = active;
    }

    /// The second half of a round.
    #[inline]
    pub fn make_transitions(&mut self, now: Moment, ambient: &dyn Any) -> Result<(), (usize, Error)> {
        let mut active = mem::take(&mut self.active);
        let failure = Cell::new(None);
        for &inlet in &self.bags.filled {
            let owner = self.bags.inlets[inlet as usize].owner;
            if let Some(node) = self.nodes.get_mut(owner as usize)
                && !mem::replace(&mut node.has_input, true)
                && !node.due
            {
                active.push(owner as usize);
            }
        }
        for &index in &active {
            let node = &mut self.nodes[index];
            let elapsed = now.time - mem::replace(&mut node.last, now.time);
            let event =
                Event { now, elapsed, inlets: slice(&self.bags.inlets, &node.inlets), failure: &failure, ambient };
            match (node.due, mem::take(&mut node.has_input)) {
                (true, true) => node.model.confluent(&event),
                (true, false) => node.model.internal(&event),
                (false, _) => node.model.external(&event),
            }
            note_failure(&mut self.failure, index, &failure);
            self.reschedule(index, now.time);
        }
        for inlet in self.bags.filled.drain(..) {
            let inlet = &mut self.bags.inlets[inlet as usize];
            inlet.filled = false;
            if inlet.owner != OUTSIDE {
                inlet.bag.empty();
            }
        }
        self.active = active;
        self.failure.take().map_or(Ok(()), Err)
    }
}
