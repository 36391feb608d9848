//! The processes that share a run, as the rest of the crate sees them. Only a build with the feature `mpi` has any.
//!
//! Unless a method says otherwise, all ranks must call it, and in one order.

#[cfg(feature = "mpi")]
mod mpi;

use celldevs::devs::Simulator;
use celldevs::{Ranks, Time};
use celldevs_core::ranks::{Transport, decode};
use celldevs_core::runtime::Home;
use celldevs_core::wire::Wire;

/// Runs one rank's part of a simulator.
pub(crate) trait Coordinator: Send {
    fn next_time(&mut self, simulator: &mut Simulator) -> Time;

    /// Runs an instant, and perhaps more of them up to `end`, in which no space runs.
    fn advance(&mut self, simulator: &mut Simulator, end: Time) -> Result<Option<Time>, celldevs::Error>;

    /// What each rank has done, given the cells that this one has. Only rank 0 is told.
    fn report(&mut self, cells: usize) -> Ranks;
}

/// Takes over a simulator that has not run. It needs no other rank.
#[cfg_attr(not(feature = "mpi"), expect(unused_variables))]
pub(crate) fn spread(simulator: &mut Simulator, homes: &[Home]) -> Box<dyn Coordinator> {
    #[cfg(feature = "mpi")]
    return mpi::spread(simulator, homes);
    #[cfg(not(feature = "mpi"))]
    unreachable!("only MPI gives ranks")
}

/// Lists that the ranks pool.
pub(crate) trait Pooling: Transport {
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
