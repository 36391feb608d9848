//! Evens out the work of the ranks. They swap subdomains, which keeps each one's memory as it was.

use super::{Coordinator, Outcome, Shared, Subdomain};
use crate::error::Error;
use crate::tuning::Size;
use std::collections::BTreeMap;
use std::ops::Range;

/// The most cells in a message that fills or reads a subdomain.
pub(crate) const PIECE: usize = 1 << 15;

/// Cuts `cells` into pieces that each make one message.
pub fn pieces(cells: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    cells.clone().step_by(PIECE).map(move |start| start..cells.end.min(start + PIECE))
}

pub(super) struct Balance {
    /// By subdomain, the work that this rank has done on it. Older work counts less.
    pub work: Vec<u64>,
    /// The work of the busiest rank, summed over the cycles since the last weighing.
    unweighed: u64,
    pub moves: usize,
}

impl Balance {
    pub fn new(subdomains: usize) -> Self {
        Self { work: vec![0; subdomains], unweighed: 0, moves: 0 }
    }
}

impl Coordinator {
    /// Now and then, swaps subdomains between ranks whose work has been uneven. The work between two weighings is that
    /// of many moves, so moving never takes over.
    #[inline]
    pub(super) fn rebalance(&mut self, shared: Shared<'_>, outcome: &Outcome) {
        let Some(cost) = self.plan.move_cost.filter(|_| self.is_spread && outcome.failure.is_none()) else { return };
        self.balance.unweighed += outcome.most_work;
        let period = self.plan.tuning.size(Size::BalancePeriod, (16 * cost as usize).max(1 << 14));
        if self.balance.unweighed >= period as u64 {
            self.swap_subdomains(shared, self.plan.tuning.cost(cost));
        }
    }

    fn swap_subdomains(&mut self, shared: Shared<'_>, cost: u64) {
        let mut work = self.balance.work.clone();
        self.transport.total(&mut work);
        let moves = choose_swaps(&mut self.plan.owners, &work, cost);
        // All ranks go through the moves in one order, so none waits for ever.
        for &(number, from) in &moves {
            let to = self.plan.owners[number];
            if let Some(mut subdomain) = self.subdomains[number].take() {
                for cells in pieces(0..subdomain.size()) {
                    let mut bytes = Vec::new();
                    subdomain.save(shared, cells, &mut bytes);
                    self.transport.send(to, &bytes);
                }
            } else if to == self.transport.rank() {
                // Only want of memory can stop it, and the other ranks have gone ahead by then.
                let received = self.receive(shared, number, from);
                self.subdomains[number] = Some(received.unwrap_or_else(|error| self.transport.abort(&error)));
            }
        }
        for (number, subdomain) in self.subdomains.iter().enumerate() {
            self.balance.work[number] = if subdomain.is_some() { work[number] / 2 } else { 0 };
        }
        self.balance.unweighed = 0;
        self.balance.moves += moves.len();
        if !moves.is_empty() {
            self.take_stock();
        }
    }

    fn receive(&self, shared: Shared<'_>, number: usize, from: usize) -> Result<Box<dyn Subdomain>, Error> {
        let mut subdomain = (self.factory)(shared, number)?;
        for cells in pieces(0..subdomain.size()) {
            subdomain.load(shared, cells, &self.transport.receive(from))?;
        }
        Ok(subdomain)
    }
}

/// A rank's work, and its subdomains that have not moved.
#[derive(Default)]
struct RankLoad {
    work: u64,
    subdomains: Vec<usize>,
}

/// Swaps owners between the busiest and the idlest rank for as long as that takes more than `cost` off the busiest.
/// `work` is by subdomain. Returns each subdomain that moved, with the rank that had it.
fn choose_swaps(owners: &mut [usize], work: &[u64], cost: u64) -> Vec<(usize, usize)> {
    let mut loads = BTreeMap::<usize, RankLoad>::new();
    for (number, &rank) in owners.iter().enumerate() {
        let load = loads.entry(rank).or_default();
        load.work += work[number];
        load.subdomains.push(number);
    }
    let mut loads = Vec::from_iter(loads);
    let mut moves = Vec::new();
    loop {
        loads.sort_by_key(|(rank, load)| (load.work, *rank));
        let [(idle_rank, idle), .., (busy_rank, busy)] = &mut loads[..] else { return moves };
        let gain = |&(heavy, light): &(usize, usize)| {
            let moved = work[heavy].saturating_sub(work[light]);
            moved.min((busy.work - idle.work).saturating_sub(moved))
        };
        let pairs = busy.subdomains.iter().flat_map(|&heavy| idle.subdomains.iter().map(move |&light| (heavy, light)));
        let Some((heavy, light)) = pairs.max_by_key(gain).filter(|pair| gain(pair) > cost) else { return moves };
        busy.work -= work[heavy] - work[light];
        idle.work += work[heavy] - work[light];
        owners.swap(heavy, light);
        busy.subdomains.retain(|&number| number != heavy);
        idle.subdomains.retain(|&number| number != light);
        moves.extend([(heavy, *busy_rank), (light, *idle_rank)]);
    }
}
