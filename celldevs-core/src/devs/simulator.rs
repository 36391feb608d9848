//! Runs a coupled model.

use super::coupled::{Coupled, Handle};
use super::flatten::{Directory, flatten};
use crate::cancel::Canceller;
use crate::error::{Error, not_past};
use crate::events::{EventList, Ladder, List};
use crate::kernel::port::{InPort, Message, OutPort};
use crate::kernel::{Atomic, Network};
use crate::limit::{DEFAULT_ROUNDS, RoundLimit};
use crate::time::{IntoTime, Moment, Time};
use crate::timetable::Timetable;
use std::any::Any;
use std::fmt;
use std::mem;
use std::ops::{Index, Range};

/// A message for the root model, and the routes of its port.
type Injection = (Range<u32>, Box<dyn Any + Send>);

/// Runs a [`Coupled`] model from time 0. Index it with a [`Handle`] to read a component.
pub struct Simulator {
    pub(super) network: Network,
    pub(super) directory: Directory,
    pub(super) time: Time,
    last: Option<Moment>,
    pub(super) injections: Timetable,
    /// For each output of the root, the time of each message in its bag.
    output_times: Vec<Vec<Time>>,
    pub(super) limit: RoundLimit,
    canceller: Canceller,
    pub(super) failure: Option<Error>,
}

impl Simulator {
    /// Checks the couplings and flattens the hierarchy.
    ///
    /// # Errors
    /// Names the first illegal coupling, repeated component name or port that two models share.
    pub fn new(root: Coupled) -> Result<Self, Error> {
        Self::with_event_list(root, Ladder::default())
    }

    /// Like [`new`](Self::new), with another event list, which must be empty.
    ///
    /// # Errors
    /// As for `new`.
    pub fn with_event_list(root: Coupled, list: impl EventList + 'static) -> Result<Self, Error> {
        #[cfg(feature = "mpi")]
        crate::cluster::join();
        Self::build(root, List::new(list))
    }

    fn build(root: Coupled, list: List) -> Result<Self, Error> {
        let (network, directory) = flatten(root, list)?;
        Ok(Self {
            output_times: vec![Vec::new(); directory.outputs.len()],
            limit: RoundLimit::new(DEFAULT_ROUNDS, network.len()),
            network,
            directory,
            time: Time::ZERO,
            last: None,
            injections: Timetable::default(),
            canceller: Canceller::default(),
            failure: None,
        })
    }

    /// Sets how many transitions per component one instant may take before it counts as endless. The default is
    /// 2,000, and a model counts as having at least 1,000 components.
    #[must_use]
    pub fn max_rounds(mut self, rounds: u64) -> Self {
        self.limit = RoundLimit::new(rounds, self.network.len());
        self
    }

    /// The time that the run has reached.
    pub fn time(&self) -> Time {
        self.time
    }

    /// When something is next due, or infinity.
    pub fn next_time(&mut self) -> Time {
        self.network.next_time().min(self.injections.next_time())
    }

    /// A handle that stops this simulator's run from another thread.
    pub fn canceller(&self) -> Canceller {
        self.canceller.clone()
    }

    /// Schedules a message for an input of the root. In a bag it comes before those of components.
    ///
    /// # Errors
    /// If the time is past or the port is not the root's.
    pub fn inject<T: Message>(&mut self, time: impl IntoTime, port: InPort<T>, message: T) -> Result<(), Error> {
        let time = not_past(time, self.time)?;
        let routes = self.directory.inputs.get(&port.0);
        let routes =
            routes.ok_or_else(|| Error::invalid("messages can be injected only at an input of the root model"))?;
        self.injections.add(time, Box::<Injection>::new((routes.clone(), Box::new(message))));
        Ok(())
    }

    /// Removes and returns the messages that have left the root on `port`, with their times.
    ///
    /// # Errors
    /// If the port is not the root's.
    pub fn take_output<T: Message>(&mut self, port: OutPort<T>) -> Result<Vec<(Time, T)>, Error> {
        let index = self.directory.outputs.iter().position(|output| output.0 == port.0);
        let index =
            index.ok_or_else(|| Error::invalid("messages can be taken only from an output of the root model"))?;
        let bag = &mut self.network.bags.inlets[self.directory.outputs[index].1 as usize].bag;
        Ok(self.output_times[index].drain(..).zip(mem::take(bag.messages_mut())).collect())
    }

    /// Changes a component between two runs. It is then due at its last transition plus its new time advance, or
    /// now if that is past.
    ///
    /// # Panics
    /// If the handle is from another model.
    pub fn modify<A: Atomic, R>(&mut self, handle: Handle<A>, change: impl FnOnce(&mut A) -> R) -> R {
        self.network.modify(self.index_of(handle), self.time, change)
    }

    fn index_of<A>(&self, handle: Handle<A>) -> usize {
        *self.directory.handles.get(&handle.0).expect("the handle is not from this simulator's model")
    }

    /// Runs every round of the next instant, and returns its time, or `None` if nothing is pending.
    ///
    /// # Errors
    /// Stops with the model and the time if a model fails or the rounds do not end. A failed simulator returns
    /// that error from then on.
    pub fn advance(&mut self) -> Result<Option<Time>, Error> {
        self.check()?;
        let time = self.next_time();
        while time.is_finite() && self.next_time() == time {
            self.round(time).map_err(|(model, error)| {
                self.failure.insert(error.at(time).in_model(&self.directory.path_of_atomic(model))).clone()
            })?;
        }
        Ok(Some(time).filter(|time| time.is_finite()))
    }

    /// Runs every event due at or before `end`, and leaves the time at `end`. Two short runs equal one long run.
    ///
    /// # Errors
    /// As for [`advance`](Self::advance), or if `end` is past or the run is cancelled.
    pub fn run_until(&mut self, end: impl IntoTime) -> Result<(), Error> {
        self.check()?;
        let end = not_past(end, self.time)?;
        while self.next_time() <= end && self.advance()?.is_some() {}
        if end.is_finite() {
            self.time = end;
        }
        Ok(())
    }

    /// Runs until nothing is pending, and leaves the time at the last event.
    ///
    /// # Errors
    /// As for [`run_until`](Self::run_until).
    pub fn run(&mut self) -> Result<(), Error> {
        self.run_until(Time::INFINITY)
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        self.failure.clone().map_or_else(|| self.canceller.check(self.time), Err)
    }

    /// Moves on to the next round, and delivers its injections.
    #[inline]
    pub(super) fn begin_round(&mut self, time: Time) -> Moment {
        let now = Moment::after(self.last, time);
        (self.time, self.last) = (time, Some(now));
        for injection in self.injections.take(time) {
            let (routes, message) = *injection.downcast::<Injection>().expect("added above");
            self.network.routes.send_any(routes, &*message, &mut self.network.bags);
        }
        now
    }

    /// Gives a time to the messages that have left the root since the last call.
    #[inline]
    pub(super) fn date_outputs(&mut self, time: Time) {
        for (&(_, inlet), times) in self.directory.outputs.iter().zip(&mut self.output_times) {
            times.resize(self.network.bags.inlets[inlet as usize].bag.count(), time);
        }
    }

    fn round(&mut self, time: Time) -> Result<(), (usize, Error)> {
        let now = self.begin_round(time);
        let result = self.network.round(now, &());
        self.date_outputs(time);
        result?;
        let active = self.network.active();
        if self.limit.exceeded(now.round, active.len()) {
            return Err((*active.iter().min().expect("something ran"), RoundLimit::error()));
        }
        Ok(())
    }
}

impl<A: Atomic> Index<Handle<A>> for Simulator {
    type Output = A;

    /// # Panics
    /// If the handle is from another model.
    fn index(&self, handle: Handle<A>) -> &A {
        self.network.model(self.index_of(handle))
    }
}

impl fmt::Debug for Simulator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulator").field("time", &self.time).finish_non_exhaustive()
    }
}

/// Like [`Simulator::new`], for a program whose ranks all run the same code.
pub fn on_each_rank(root: Coupled) -> Result<Simulator, Error> {
    Simulator::build(root, List::new(Ladder::default()))
}
