//! Runs a flat network of atomic models. [`devs`](crate::devs) builds one from coupled models, and the modular and the
//! split engine each have one of their own.

pub(crate) mod atomic;
pub(crate) mod codec;
pub(crate) mod network;
pub(crate) mod port;
pub(crate) mod portable;
pub(crate) mod routes;
pub(crate) mod state;

pub use atomic::{Atomic, Event, Outbox};
pub(crate) use network::Network;
pub use port::{InPort, Message, OutPort, Port, Ports};
pub use portable::Portable;
pub use state::{StateReader, StateWriter};
