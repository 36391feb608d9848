//! Runs a model as a block and cell by cell, and compares the two (Shiginah 6.6).

use super::comparison::{Comparison, Run, Trace};
use super::failure::Failure;
use crate::cancel::Canceller;
use crate::devs::{Coupled, Handle, Simulator};
use crate::error::Error;
use crate::model::Model;
use crate::space::{AnySpace, Engine, Space};
use crate::time::{IntoTime, Time};
use std::any::Any;
use std::marker::PhantomData;

/// Runs one model on both engines in step, and finds the first time, cell and field at which they part.
///
/// After each step or instant it compares the cells, bit for bit and with their `private` fields. For a space on
/// its own it also compares what rules send and, in a timed model, each round's publications.
///
/// The engines part if a rule depends on anything but `self` and its context.
pub struct Equivalence<M: Model> {
    comparison: Comparison,
    model: PhantomData<M>,
}

/// A space in a simulator.
struct Component<M: Model> {
    simulator: Simulator,
    space: Handle<Space<M>>,
}

impl<M: Model> Run for Component<M> {
    fn space(&self) -> &dyn AnySpace {
        &self.simulator[self.space]
    }

    fn time(&self) -> Time {
        self.simulator.time()
    }

    fn next_time(&mut self) -> Time {
        self.simulator.next_time()
    }

    fn run_until(&mut self, end: Time) -> Result<Trace, Error> {
        self.simulator.run_until(end).map(|()| Trace::default())
    }
}

impl<M: Model> Equivalence<M> {
    /// `build` makes the same space each time that it is called, on the engine that it is given.
    ///
    /// # Errors
    /// Those of `build`.
    pub fn new<E>(mut build: impl FnMut(Engine) -> Result<Space<M>, E>) -> Result<Self, E> {
        let [modular, block, unwatched] = Comparison::ENGINES;
        let mut space = |engine| build(engine).map(|space| Box::new(space) as Box<dyn AnySpace>);
        Ok(Self {
            comparison: Comparison::new([space(modular)?, space(block)?, space(unwatched)?]),
            model: PhantomData,
        })
    }

    /// Like [`new`](Self::new), for a space inside a coupled model.
    ///
    /// # Errors
    /// Those of `build` and of [`Simulator::new`].
    pub fn coupled(mut build: impl FnMut(Engine) -> Result<(Coupled, Handle<Space<M>>), Error>) -> Result<Self, Error> {
        let mut run = |engine| -> Result<Box<dyn Run>, Error> {
            let (top, space) = build(engine)?;
            Ok(Box::new(Component { simulator: Simulator::new(top)?, space }))
        };
        Ok(Self { comparison: Comparison::of([run(Engine::Modular)?, run(Engine::Block)?], None), model: PhantomData })
    }

    /// The space on the block engine, as far as it has run.
    pub fn space(&self) -> &Space<M> {
        (self.comparison.space() as &dyn Any).downcast_ref().expect("it was built of this model")
    }

    /// How many steps or instants have been compared.
    pub fn instants(&self) -> u64 {
        self.comparison.instants()
    }

    /// A handle that stops the comparison from another thread. Running again goes on from there.
    pub fn canceller(&self) -> Canceller {
        self.comparison.canceller()
    }

    /// Compares the runs up to and including `end`, which may be infinite for a model that comes to rest.
    ///
    /// # Errors
    /// A mismatch where they part, or the error with which both end; later calls return the same. Also if `end` is
    /// past, if `build` did not use the engine that it was given, or if the run is cancelled.
    pub fn run_until(&mut self, end: impl IntoTime) -> Result<(), Failure> {
        self.comparison.run_until(end.into_time()?)
    }
}
