//! The Parallel DEVS kernel, for any model.
//!
//! Implement [`Atomic`], join models in a [`Coupled`], and run it with a [`Simulator`]. Each instant is a series of
//! rounds. In a round every model that is due sends its output, the messages arrive, and then every model that is
//! due or has input makes one transition.

mod atomics;
mod coupled;
pub(crate) mod distributed;
mod flatten;
mod messages;
mod models;
pub(crate) mod outline;
mod placement;
pub(crate) mod real_time;
pub(crate) mod saving;
pub(crate) mod sibling;
mod simulator;

pub use crate::kernel::{
    Atomic, Event, InPort, Message, OutPort, Outbox, Port, Portable, Ports, StateReader, StateWriter,
};
pub use atomics::{Generator, Player, Processor, Queue, Report, Transducer};
pub use coupled::{Coupled, Handle};
pub(crate) use flatten::inspect;
pub use placement::{Cluster, Placement};
pub use real_time::{Clock, MissedDeadline, RealTime};
pub use simulator::Simulator;
