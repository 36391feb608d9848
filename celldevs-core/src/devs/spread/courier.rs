//! Carries messages to the ranks of their receivers, and those that leave the root to rank 0.
//!
//! A message travels as it was sent, once for each rank, and is translated where it arrives. A joined model's messages
//! wait until those of the other ranks are in, and all are then delivered in the order of their senders.

use super::plan::Plan;
use super::routing::{receivers, select};
use crate::devs::simulator::Simulator;
use crate::kernel::port::{InPort, Message, Ports};
use crate::kernel::routes::{Bags, OUTSIDE, Route, Routes, Translation};
use crate::ranks::{World, decode, encode};
use crate::time::Moment;
use crate::wire::Wire;
use std::collections::BTreeSet;
use std::mem;
use std::ops::Range;
use std::sync::Arc;

/// What this rank does with the messages of one output port.
struct Port {
    model: usize,
    /// To this rank's models, unless the messages go to them directly.
    inward: Range<u32>,
    /// To the outputs of the root.
    outward: Range<u32>,
    /// Whether it is this rank that reports what leaves the root.
    is_reported: bool,
    /// The other ranks with receivers, by their place among the targets.
    targets: Vec<usize>,
}

pub(super) struct Courier<T> {
    world: &'static World,
    /// By outlet.
    ports: Vec<Port>,
    /// The bag that takes the messages to be carried, each with its outlet.
    inlet: u32,
    /// The ranks that this one sends to in each shared round, with the batch for each.
    targets: Vec<(usize, Vec<u8>)>,
    sources: Vec<usize>,
    /// What has left the root here and not yet gone to rank 0, in order of time.
    pub leaving: Vec<(Moment, usize, T)>,
}

impl<T: Message + Wire> Courier<T> {
    /// Rewrites the simulator's routes for this rank.
    pub fn new(world: &'static World, simulator: &mut Simulator, plan: &Plan) -> Self {
        let (network, mut declared) = (&mut simulator.network, Ports::default());
        declared.input("", InPort::<(usize, T)>::new());
        let inlet = network.add_inlet(&declared.inputs[0], OUTSIDE);
        let (routes, bags) = (&mut network.routes, &network.bags);
        let is_here = |receiver: Option<usize>| receiver.is_some_and(|model| plan.runs_on(model, world.rank));
        for range in simulator.directory.inputs.values_mut() {
            let own = select(routes, range.clone(), bags, &is_here);
            *range = routes.add(own);
        }

        let (mut ports, mut targets, mut sources) = (Vec::new(), BTreeSet::new(), BTreeSet::new());
        for (model, node) in network.nodes.iter().enumerate() {
            for outlet in node.outlets.clone().map(|outlet| outlet as usize) {
                let (range, mut found) = (network.outlets[outlet].routes.clone(), Vec::new());
                receivers(routes, range.clone(), bags, &mut found);
                let mut direct = select(routes, range.clone(), bags, &is_here);
                let outward = select(routes, range, bags, &|receiver| receiver.is_none());
                let is_reported = !outward.is_empty() && plan.ranks[model].unwrap_or(0) == world.rank;
                let mut remote = Vec::new();
                match plan.ranks[model] {
                    Some(rank) if rank == world.rank => {
                        let is_needed = |other| found.iter().flatten().any(|&receiver| plan.runs_on(receiver, other));
                        remote.extend((0..world.size).filter(|&other| other != rank && is_needed(other)));
                        targets.extend(remote.iter().copied());
                    }
                    Some(rank) if !direct.is_empty() => _ = sources.insert(rank),
                    _ => {}
                }
                let inward = if plan.is_joined[model] { mem::take(&mut direct) } else { Vec::new() };
                if is_reported || !inward.is_empty() || !remote.is_empty() {
                    direct.push(routes.translated(label::<T>(outlet), vec![Route::Inlet(inlet)]));
                }
                network.outlets[outlet].routes = routes.add(direct);
                let (inward, outward) = (routes.add(inward), routes.add(outward));
                ports.push(Port { model, inward, outward, is_reported, targets: remote });
            }
        }
        let targets: Vec<_> = targets.into_iter().map(|rank| (rank, Vec::new())).collect();
        for rank in ports.iter_mut().flat_map(|port| &mut port.targets) {
            *rank = targets.partition_point(|target| target.0 < *rank);
        }
        Self { world, ports, inlet, targets, sources: sources.into_iter().collect(), leaving: Vec::new() }
    }

    /// Takes the outputs of a round. If all ranks run it together, it also trades messages with them.
    #[inline]
    pub fn carry(&mut self, now: Moment, is_shared: bool, routes: &Routes, bags: &mut Bags) {
        if is_shared || bags.inlets[self.inlet as usize].filled {
            let mut sent: Vec<(usize, T)> = mem::take(bags.inlets[self.inlet as usize].bag.messages_mut());
            let reported = sent.iter().filter(|(outlet, _)| self.ports[*outlet].is_reported);
            self.leaving.extend(reported.map(|(outlet, message)| (now, *outlet, message.clone())));
            if is_shared && !(self.targets.is_empty() && self.sources.is_empty()) {
                self.trade(&mut sent);
            }
            for (outlet, message) in sent.drain(..) {
                routes.send(self.ports[outlet].inward.clone(), &message, bags);
            }
            *bags.inlets[self.inlet as usize].bag.messages_mut() = sent;
        }
    }

    fn trade(&mut self, sent: &mut Vec<(usize, T)>) {
        self.targets.iter_mut().for_each(|(_, batch)| batch.clear());
        for letter in sent.iter() {
            self.ports[letter.0].targets.iter().for_each(|&target| letter.put(&mut self.targets[target].1));
        }
        for batch in self.world.lock().exchange(&self.targets, &self.sources, &mut || {}) {
            let mut rest = &batch[..];
            while !rest.is_empty() {
                sent.push(decode(&mut rest));
            }
        }
        sent.sort_by_key(|&(outlet, _)| self.ports[outlet].model);
    }

    /// Puts what has left the root up to `last` in rank 0's outputs. All ranks must call it.
    pub fn report(&mut self, last: Moment, simulator: &mut Simulator) {
        let mut ready: Vec<_> = self.leaving.drain(..self.leaving.partition_point(|left| left.0 <= last)).collect();
        if self.world.rank > 0 {
            return self.world.lock().send(0, &encode(&ready));
        }
        let others: Vec<_> = (1..self.world.size).collect();
        for batch in self.world.lock().exchange(&[(0, []); 0], &others, &mut || {}) {
            ready.extend(decode::<Vec<_>>(&mut &batch[..]));
        }
        ready.sort_by_key(|&(moment, outlet, _)| (moment, self.ports[outlet].model));
        for (moment, outlet, message) in ready {
            let network = &mut simulator.network;
            network.routes.send(self.ports[outlet].outward.clone(), &message, &mut network.bags);
            simulator.date_outputs(moment.time);
        }
    }
}

fn label<T: Message>(outlet: usize) -> Translation {
    Arc::new(move |message, send| {
        let message: &T = message.downcast_ref().expect("the coupled outputs of a spread model carry one type");
        send(&(outlet, message.clone()));
    })
}
crate::wire::wire!(struct Moment { time round });
