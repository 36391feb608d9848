//! Lists that the ranks pool.

use super::{Transport, decode};
use crate::wire::Wire;

/// What any [`Transport`] can do with lists. All ranks that take part must make the call, and in one order.
pub trait Pooling: Transport {
    /// Adds the items of the other `senders` to each rank's own.
    fn share<T: Wire>(&self, items: &mut Vec<T>, senders: &[usize]) {
        let receivers = if senders.contains(&self.rank()) { self.others() } else { Vec::new() };
        self.trade(items, &receivers, &Vec::from_iter(senders.iter().copied().filter(|&rank| rank != self.rank())));
    }

    /// Moves all items to rank 0, in order of rank.
    fn gather<T: Wire>(&self, items: &mut Vec<T>) {
        if self.rank() == 0 {
            self.trade(items, &[], &self.others());
        } else {
            self.trade(&mut std::mem::take(items), &[0], &[]);
        }
    }

    /// Sends the items to each of `receivers`, and adds those of `senders`.
    fn trade<T: Wire>(&self, items: &mut Vec<T>, receivers: &[usize], senders: &[usize]) {
        let mut bytes = Vec::new();
        if !receivers.is_empty() {
            items.put(&mut bytes);
        }
        let outgoing = Vec::from_iter(receivers.iter().map(|&rank| (rank, &bytes[..])));
        for message in self.exchange(&outgoing, senders, &mut || {}) {
            items.extend(decode::<Vec<T>>(&mut &message[..]));
        }
    }
}

impl<T: Transport + ?Sized> Pooling for T {}
