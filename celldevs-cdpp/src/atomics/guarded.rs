//! Turns a panic in a registered atomic model, or in a function that a graph calls, into a failure of that model.
//!
//! The round then ends as it does after any error, so the ranks stay in step and the files get finished.

use celldevs::Time;
use celldevs::devs::{Atomic, Event, Outbox, Ports, StateReader, StateWriter};
use celldevs_core::runtime::guarded;
use std::cell::Cell;

pub(crate) struct Guarded<A> {
    model: A,
    /// Asked for with each transition, since only a transition can fail.
    time_advance: Time,
    /// From the output function.
    panic: Cell<Option<String>>,
}

impl<A: Atomic> Guarded<A> {
    pub fn new(model: A) -> Self {
        Self { time_advance: model.time_advance(), model, panic: Cell::new(None) }
    }

    pub fn model(&self) -> &A {
        &self.model
    }

    fn change(&mut self, transition: fn(&mut A, &Event<'_>), event: &Event<'_>) {
        let run = || {
            transition(&mut self.model, event);
            self.model.time_advance()
        };
        match self.panic.take().map_or_else(|| guarded(run), Err) {
            Ok(time_advance) => self.time_advance = time_advance,
            Err(panic) => event.fail(failure(panic)),
        }
    }
}

impl<A: Atomic> Atomic for Guarded<A> {
    fn ports(&self, ports: &mut Ports) {
        self.model.ports(ports);
    }

    fn time_advance(&self) -> Time {
        self.time_advance
    }

    fn output(&self, outbox: &mut Outbox<'_>) {
        self.panic.set(guarded(|| self.model.output(outbox)).err());
    }

    fn internal(&mut self, event: &Event<'_>) {
        self.change(A::internal, event);
    }

    fn external(&mut self, event: &Event<'_>) {
        self.change(A::external, event);
    }

    fn confluent(&mut self, event: &Event<'_>) {
        self.change(A::confluent, event);
    }

    fn enlist(&mut self, spaces: &mut u64) -> Result<(), celldevs::Error> {
        self.model.enlist(spaces)
    }

    fn save_state(&mut self, state: &mut StateWriter<'_>) -> Result<(), celldevs::Error> {
        guarded(|| self.model.save_state(state)).map_err(failure)?
    }

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<(), celldevs::Error> {
        let restore = || self.model.restore_state(state).map(|()| self.model.time_advance());
        self.time_advance = guarded(restore).map_err(failure)??;
        Ok(())
    }
}

fn failure(panic: String) -> celldevs::Error {
    celldevs::Error::custom(format_args!("the model {panic}"))
}
