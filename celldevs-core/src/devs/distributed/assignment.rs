//! Gives each atomic model a rank, and finds what must pass between ranks. Every rank works out the same.

use crate::devs::flatten::Directory;
use crate::error::Error;
use crate::kernel::codec::{Codec, Codecs};
use crate::kernel::{Network, Ports};
use crate::order::sort_distinct;
use crate::random::mix;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

/// Where an atomic model is to run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    /// With the models that it is coupled to.
    Anywhere,
    /// On this rank.
    Rank(usize),
    /// The model shares its own work out. Each rank has a copy, which gets every input and makes every transition.
    /// The copies must agree on their outputs and their time advance, and may talk to each other to do so.
    Everywhere,
}

pub(in crate::devs) struct Assignment {
    /// By model. `None` is every rank.
    pub ranks: Vec<Option<usize>>,
    /// By model: whether couplings lead from it, in either direction and at any remove, to another rank.
    pub is_joined: Vec<bool>,
    size: usize,
}

/// An output port of an atomic model.
pub(in crate::devs) struct Sender {
    pub model: usize,
    /// The ranks with receivers, other than the model's own.
    pub targets: Vec<usize>,
    /// It has one if its messages go to another rank, or leave the root from one other than 0.
    pub codec: Option<Arc<dyn Codec>>,
}

impl Assignment {
    pub fn new(homes: &[Home], network: &Network, size: usize) -> Self {
        let mut couplings = Vec::new();
        for (model, node) in network.nodes.iter().enumerate() {
            let inlets = node.outlets.clone().flat_map(|outlet| network.receivers(outlet));
            couplings.extend(inlets.filter_map(|inlet| Some((model, network.bags.owner(inlet)?))));
        }
        let group_of = groups(homes.len(), couplings.iter().copied().filter(|&(from, to)| homes[from] == homes[to]));
        let chosen = deal(homes, &group_of, size);
        let rank = |model: usize| match homes[model] {
            Home::Anywhere => Some(chosen[group_of[model]]),
            Home::Rank(rank) => Some(rank),
            Home::Everywhere => None,
        };
        let ranks = Vec::from_iter((0..homes.len()).map(rank));

        let group_of = groups(homes.len(), couplings.into_iter());
        let mut spans = vec![false; homes.len()];
        for (rank, &group) in ranks.iter().zip(&group_of) {
            spans[group] |= rank.is_none() || *rank != ranks[group];
        }
        Self { is_joined: group_of.iter().map(|&group| spans[group]).collect(), ranks, size }
    }

    pub fn runs_on(&self, model: usize, rank: usize) -> bool {
        self.ranks[model].is_none_or(|own| own == rank)
    }

    /// The rank that answers for a model, so that one which is everywhere counts once.
    #[inline]
    pub fn owner(&self, model: usize) -> usize {
        self.ranks[model].unwrap_or(0)
    }

    pub fn digest(&self) -> u64 {
        self.ranks.iter().fold(0, |digest, rank| mix(digest ^ rank.map_or(0, |rank| !(rank as u64))))
    }

    /// By outlet.
    pub fn senders(&self, network: &Network, directory: &Directory, codecs: &Codecs) -> Result<Vec<Sender>, Error> {
        let mut senders = Vec::new();
        for (model, node) in network.nodes.iter().enumerate() {
            let mut ports = Ports::default();
            node.model.ports(&mut ports);
            ports.outputs.sort_by_key(|port| port.id);
            for (outlet, port) in node.outlets.clone().zip(&ports.outputs) {
                let receivers = Vec::from_iter(network.receivers(outlet).map(|inlet| network.bags.owner(inlet)));
                let targets = self.targets(model, receivers.iter().copied().flatten());
                let root = (receivers.contains(&None) && self.owner(model) > 0).then_some(0);
                let codec = codecs.of(port).cloned();
                if let (Some(target), None) = (targets.first().copied().or(root), &codec) {
                    let message = (port.new_bag)().message_type().1;
                    let cause = format!(
                        "the output `{}` leads to rank {target}, so `Placement::message` must register `{message}`",
                        port.name
                    );
                    return Err(Error::invalid(cause).in_model(&directory.path_of_atomic(model)));
                }
                senders.push(Sender { model, targets, codec });
            }
        }
        Ok(senders)
    }

    fn targets(&self, sender: usize, receivers: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut targets = Vec::new();
        for receiver in receivers {
            targets.extend(self.ranks[receiver].map_or(0..self.size, |rank| rank..rank.saturating_add(1)));
        }
        targets.retain(|&rank| !self.runs_on(sender, rank));
        sort_distinct(&mut targets);
        targets
    }
}

/// A rank for each group that may run anywhere: the largest first, each to the rank with the fewest models so far.
fn deal(homes: &[Home], group_of: &[usize], size: usize) -> Vec<usize> {
    let mut members = vec![0; homes.len()];
    for &group in group_of {
        members[group] += 1;
    }
    let mut unplaced = Vec::from_iter((0..homes.len()).filter(|&group| homes[group] == Home::Anywhere));
    unplaced.sort_by_key(|&group| Reverse(members[group]));
    let mut loads = BinaryHeap::from_iter((0..size).map(|rank| Reverse((0, rank))));
    let mut chosen = vec![0; homes.len()];
    for group in unplaced {
        let Reverse((load, rank)) = &mut *loads.peek_mut().expect("there is a rank");
        *load += members[group];
        chosen[group] = *rank;
    }
    chosen
}

/// For each model, the first of those that the couplings connect it to.
fn groups(models: usize, couplings: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
    let mut earlier: Vec<_> = (0..models).collect();
    for (from, to) in couplings {
        let [from, to] = [from, to].map(|mut model| {
            while earlier[model] != model {
                earlier[model] = earlier[earlier[model]];
                model = earlier[model];
            }
            model
        });
        earlier[from.max(to)] = from.min(to);
    }
    for model in 0..models {
        earlier[model] = earlier[earlier[model]];
    }
    earlier
}
