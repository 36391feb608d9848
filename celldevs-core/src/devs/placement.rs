//! Puts the atomic models of a simulator on ranks, in a program that every rank runs.

use super::coupled::Handle;
use super::distributed::{Assignment, Home, leave};
use super::simulator::{Simulator, Stage};
use crate::error::Error;
use crate::kernel::Portable;
use crate::kernel::codec::Codecs;
use crate::kernel::port::{Id, Message};
use crate::ranks::{self, ALL_RUN_PROGRAM, OneProcess, Transport};
use std::fmt;

/// This process among those that `mpirun` started, all of which run the program. Without a launcher, or without the
/// feature `mpi`, it is the only one.
///
/// Keep it until the last simulator is done with: dropping it waits for the other ranks, and shuts MPI down.
#[must_use = "dropping it leaves the cluster"]
pub struct Cluster {
    transport: &'static dyn Transport,
}

impl Cluster {
    /// Says that from here on every rank runs the program. A space then stays whole, in the process that makes it.
    ///
    /// # Errors
    /// Under a launcher, if this is not the first call, or comes after a space, a simulator or a runner was made.
    pub fn join() -> Result<Self, Error> {
        let Some(transport) = ranks::join() else { return Ok(Self { transport: &OneProcess }) };
        match ALL_RUN_PROGRAM.set(true) {
            Ok(()) => Ok(Self { transport }),
            Err(_) => Err(Error::invalid(
                "`Cluster::join` must be called once, and before any space, simulator or runner is made",
            )),
        }
    }

    /// This process's number, from 0.
    pub fn rank(&self) -> usize {
        self.transport.rank()
    }

    /// How many processes there are.
    pub fn size(&self) -> usize {
        self.transport.size()
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        // The others may be waiting for the rest of a round.
        if std::thread::panicking() && self.size() > 1 {
            self.transport.abort(&format_args!("rank {} panicked", self.rank()));
        }
        leave(self.transport);
        self.transport.finish();
    }
}

impl fmt::Debug for Cluster {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cluster").field("rank", &self.rank()).field("size", &self.size()).finish()
    }
}

/// The rank of each atomic model, and the types of message that may pass between ranks. See [`Simulator::place`].
#[derive(Clone)]
#[must_use = "it takes effect in `Simulator::place`"]
pub struct Placement {
    transport: &'static dyn Transport,
    ranks: Vec<(Id, usize)>,
    codecs: Codecs,
}

impl Placement {
    /// Has every model on rank 0.
    pub fn new(cluster: &Cluster) -> Self {
        Self::on(cluster.transport)
    }

    pub(super) fn on(transport: &'static dyn Transport) -> Self {
        Self { transport, ranks: Vec::new(), codecs: Codecs::default() }
    }

    /// Puts a model on a rank. A single process takes the part of every rank.
    pub fn rank<A>(mut self, model: Handle<A>, rank: usize) -> Self {
        self.ranks.push((model.0, rank));
        self
    }

    /// Lets output ports that carry `T` be coupled to other ranks.
    pub fn message<T: Portable>(self) -> Self {
        self.message_with(T::encode, |mut bytes| Some(T::decode(&mut bytes)))
    }

    /// Like [`message`](Self::message), for any type. `encode` writes a message into an empty list, and `decode` gets
    /// those bytes. If it gives `None`, every rank ends with an error.
    pub fn message_with<T: Message>(
        mut self,
        encode: impl Fn(&T, &mut Vec<u8>) + Send + Sync + 'static,
        decode: impl Fn(&[u8]) -> Option<T> + Send + Sync + 'static,
    ) -> Self {
        self.codecs.add(encode, decode);
        self
    }
}

impl fmt::Debug for Placement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Placement").finish_non_exhaustive()
    }
}

impl Simulator {
    /// Leaves each rank its own models, which changes no result. The root's outputs appear on rank 0.
    ///
    /// Every rank must build the same model and placement, and from then on make the same calls of `inject`,
    /// `next_time`, `advance`, `run_until` and `run`. If they do not, the run ends with an error on all.
    ///
    /// # Errors
    /// If a port is coupled to another rank and its type of message is not registered, if a handle or a rank does not
    /// exist, or if the simulator has run or is already on several ranks.
    pub fn place(mut self, placement: Placement) -> Result<Self, Error> {
        let Placement { transport, ranks, codecs } = placement;
        if self.is_distributed() || self.stage == Stage::Running {
            return Err(Error::invalid("a simulator is placed once, and before it runs"));
        }
        let mut homes = vec![Home::Rank(0); self.models().network.len()];
        let size = transport.size();
        for (id, rank) in ranks {
            let model = self.directory.handles.get(&id);
            let &model = model.ok_or_else(|| Error::invalid("the placement has a handle from another model"))?;
            if rank >= size && size > 1 {
                let cause = format!("there is no rank {rank}: the launcher started ranks 0 to {}", size - 1);
                return Err(Error::invalid(cause).in_model(&self.directory.path_of_atomic(model)));
            }
            homes[model] = Home::Rank(rank);
        }
        self.stage = Stage::Prepared;
        let assignment = Assignment::new(&homes, &self.models().network, size);
        if size > 1 {
            return self.distribute(transport, assignment, &codecs);
        }
        // A mistake shows in one process too.
        assignment.senders(&self.models().network, &self.directory, &codecs)?;
        Ok(self)
    }
}
