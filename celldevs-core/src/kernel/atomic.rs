//! Atomic models, and what their functions are given.

use super::port::{Id, InPort, Message, OutPort, Ports};
use super::routes::{Bags, Held, Inlet, Outlet, Routes, boxed, find};
use super::state::{StateReader, StateWriter};
use crate::error::Error;
use crate::time::{Moment, Time};
use std::any::Any;
use std::cell::Cell;

/// An atomic model of Parallel DEVS.
pub trait Atomic: Any + Send {
    /// Declares every port that the model reads or sends on.
    fn ports(&self, ports: &mut Ports);

    /// How long after its last transition the model is due, if no input comes: the time advance, ta.
    fn time_advance(&self) -> Time;

    /// Sends messages just before an internal or confluent transition: the output function, λ.
    fn output(&self, outbox: &mut Outbox<'_>) {
        let _ = outbox;
    }

    /// The transition when the model is due and has no input, δ_int.
    fn internal(&mut self, event: &Event<'_>) {
        let _ = event;
    }

    /// The transition when the model has input and is not due, δ_ext.
    fn external(&mut self, event: &Event<'_>) {
        let _ = event;
    }

    /// The transition when the model is due and has input, δ_con. Unless replaced, it is the internal transition
    /// followed by the external one with no time elapsed.
    fn confluent(&mut self, event: &Event<'_>) {
        self.internal(event);
        self.external(&Event { elapsed: Time::ZERO, ..*event });
    }

    /// Puts all that the model needs to go on from between two instants in a checkpoint. The kernel keeps the time of
    /// its last transition. The call must not change how the model behaves.
    ///
    /// # Errors
    /// Unless replaced, it says that the model cannot be saved.
    fn save_state(&mut self, state: &mut StateWriter<'_>) -> Result<(), Error> {
        let _ = state;
        Err(Error::invalid("this model cannot be saved: its type does not implement `Atomic::save_state`"))
    }

    /// Takes all that [`save_state`](Self::save_state) put into a model that was made alike, and has not run.
    ///
    /// # Errors
    /// If the values are not those of such a model. Unless replaced, it says that the model cannot be restored.
    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<(), Error> {
        let _ = state;
        Err(Error::invalid("this model cannot be restored: its type does not implement `Atomic::restore_state`"))
    }

    /// Numbers the cell spaces of a simulator, so that each draws its own random numbers.
    #[doc(hidden)]
    fn enlist(&mut self, spaces: &mut u64) -> Result<(), Error> {
        let _ = spaces;
        Ok(())
    }

    /// What the last transition counts for in the report of a rank's work.
    #[doc(hidden)]
    fn work(&self) -> u64 {
        1
    }
}

/// The occasion of a transition: its time and its input.
pub struct Event<'a> {
    pub(crate) now: Moment,
    pub(crate) elapsed: Time,
    pub(crate) inlets: &'a [Inlet],
    pub(crate) failure: &'a Cell<Option<Error>>,
    /// What an engine that runs a kernel of its own shares with its models.
    pub(crate) ambient: &'a dyn Any,
}

impl Event<'_> {
    /// The simulation time.
    pub fn time(&self) -> Time {
        self.now.time
    }

    /// How many rounds have already run at this time.
    pub fn round(&self) -> u64 {
        self.now.round
    }

    /// The time since the model's last transition.
    pub fn elapsed(&self) -> Time {
        self.elapsed
    }

    /// The messages that arrived on `port` in this round, ordered by source, then by sending order.
    ///
    /// A port that the model did not declare ends the run.
    #[inline]
    pub fn bag<T: Message>(&self, port: InPort<T>) -> &[T] {
        match find(self.inlets, port.0, |inlet| inlet.id) {
            Some(inlet) if inlet.filled => inlet.bag.messages(),
            Some(_) => &[],
            None => {
                fail(self.failure, undeclared("read"));
                &[]
            }
        }
    }

    /// Ends the run with `error` after this round. The kernel adds the model's path and the time.
    pub fn fail(&self, error: Error) {
        fail(self.failure, error);
    }
}

/// Takes the messages of an output function.
pub struct Outbox<'a> {
    pub(crate) outlets: &'a [Outlet],
    pub(crate) routes: &'a Routes,
    pub(crate) bags: &'a mut Bags,
    pub(crate) failure: &'a Cell<Option<Error>>,
    pub(crate) listener: Option<Listener<'a>>,
}

/// Is shown each message that a model sends, with its port.
pub(crate) type Listener<'a> = &'a dyn Fn(Id, &dyn Any);

impl Outbox<'_> {
    /// Sends `message` to every port that `port` is coupled to. It arrives in this round.
    ///
    /// A port that the model did not declare ends the run.
    #[inline]
    pub fn send<T: Message>(&mut self, port: OutPort<T>, message: T) {
        let Some(outlet) = find(self.outlets, port.0, |outlet| outlet.id) else {
            return fail(self.failure, undeclared("sent on"));
        };
        if let Some(listener) = self.listener {
            listener(port.0, &message);
        }
        self.routes.send(outlet.routes.clone(), &message, self.bags);
        if let Some(outlet) = outlet.held_as {
            let message = boxed(message, self.bags.used_boxes[outlet as usize].pop());
            self.bags.held.push(Held { outlet: outlet as usize, message });
        }
    }
}

fn fail(failure: &Cell<Option<Error>>, error: Error) {
    failure.set(failure.take().or(Some(error)));
}

#[cold]
fn undeclared(verb: &str) -> Error {
    Error::invalid(format!("the model {verb} a port that its `ports` function does not declare"))
}
