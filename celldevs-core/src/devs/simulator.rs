//! Runs a coupled model.

use super::coupled::{Coupled, Handle};
use super::distributed::{Assignment, Distributed, check_call};
use super::flatten::{Directory, flatten};
use super::models::{Injection, Models};
use super::saving::Wiring;
use crate::cancel::Canceller;
use crate::error::{Error, not_past};
use crate::events::{EventList, Ladder, List};
use crate::kernel::Atomic;
use crate::kernel::codec::Codecs;
use crate::kernel::port::{InPort, Message, OutPort};
use crate::limit::RoundLimit;
use crate::random::mix;
use crate::ranks::{OneProcess, Transport};
use crate::time::{IntoTime, Time};
use std::fmt;
use std::mem;
use std::ops::Index;

/// Runs a [`Coupled`] model from time 0. Index it with a [`Handle`] to read a component.
pub struct Simulator {
    pub(super) run: Run,
    pub(super) directory: Directory,
    pub(super) time: Time,
    pub(super) stage: Stage,
    /// Stands for the restored state and the times and ports of all injections, which must be alike on all ranks.
    pub(super) history_digest: u64,
    canceller: Canceller,
    pub(super) failure: Option<Error>,
}

pub(super) enum Run {
    Whole(Box<Models>),
    Distributed(Box<Distributed>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    New,
    /// Restored or placed.
    Prepared,
    Running,
}

/// The calls that all ranks must make together.
#[derive(Clone, Copy)]
pub(super) enum Call {
    NextTime,
    Advance,
    RunUntil,
    Save,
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

    pub(super) fn build(root: Coupled, list: List) -> Result<Self, Error> {
        let (models, directory) = flatten(root, list)?;
        let run = Run::Whole(Box::new(models));
        Ok(Self {
            run,
            directory,
            time: Time::ZERO,
            stage: Stage::New,
            history_digest: 0,
            canceller: Canceller::default(),
            failure: None,
        })
    }

    /// Leaves this rank its part of a simulator that is whole. All ranks must call it.
    pub(super) fn distribute(
        self,
        transport: &'static dyn Transport,
        assignment: Assignment,
        codecs: &Codecs,
    ) -> Result<Self, Error> {
        let Run::Whole(models) = self.run else { unreachable!("a simulator is distributed once") };
        let part = Distributed::new(*models, &self.directory, assignment, codecs, transport, self.canceller.clone())?;
        Ok(Self { run: Run::Distributed(Box::new(part)), stage: Stage::Prepared, ..self })
    }

    pub(super) fn is_distributed(&self) -> bool {
        matches!(self.run, Run::Distributed(_))
    }

    pub(super) fn transport(&self) -> &'static dyn Transport {
        match &self.run {
            Run::Whole(_) => &OneProcess,
            Run::Distributed(part) => part.transport,
        }
    }

    pub(super) fn wiring(&self) -> Wiring {
        match &self.run {
            Run::Whole(models) => Wiring::of(models),
            Run::Distributed(part) => part.wiring.clone(),
        }
    }

    pub(super) fn models(&self) -> &Models {
        match &self.run {
            Run::Whole(models) => models,
            Run::Distributed(part) => part.models(),
        }
    }

    pub(super) fn models_mut(&mut self) -> &mut Models {
        match &mut self.run {
            Run::Whole(models) => models,
            Run::Distributed(part) => part.models_mut(),
        }
    }

    /// Sets how many transitions per component one instant may take before it counts as endless. The default is
    /// 2,000, and a model counts as having at least 1,000 components.
    #[must_use]
    pub fn max_rounds(mut self, rounds: u64) -> Self {
        let models = self.models_mut();
        models.limit = RoundLimit::new(rounds, models.network.len());
        self
    }

    /// The time that the run has reached.
    pub fn time(&self) -> Time {
        self.time
    }

    /// When something is next due, or infinity.
    pub fn next_time(&mut self) -> Time {
        self.meet(Call::NextTime, Time::ZERO);
        self.known_next_time()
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
        let models = self.models_mut();
        let input = models.inputs.binary_search_by_key(&port.0, |input| input.port.id);
        let input = input.map_err(|_| Error::invalid("messages can be injected only at an input of the root model"))?;
        models.injections.add(time, Box::<Injection>::new((input, Box::new(message))));
        self.history_digest = mix(mix(self.history_digest ^ time.ticks()) ^ !(input as u64));
        Ok(())
    }

    /// Removes and returns the messages that have left the root on `port`, with their times. On several ranks,
    /// rank 0 has them all.
    ///
    /// # Errors
    /// If the port is not the root's.
    pub fn take_output<T: Message>(&mut self, port: OutPort<T>) -> Result<Vec<(Time, T)>, Error> {
        let Models { network, outputs, .. } = self.models_mut();
        let output = outputs.iter_mut().find(|output| output.port.id == port.0);
        let output =
            output.ok_or_else(|| Error::invalid("messages can be taken only from an output of the root model"))?;
        let bag = &mut network.bags.inlets[output.inlet as usize].bag;
        Ok(output.times.drain(..).zip(mem::take(bag.messages_mut())).collect())
    }

    /// A component, unless it is [placed](Self::place) on another rank or the handle is from another model.
    pub fn get<A: Atomic>(&self, handle: Handle<A>) -> Option<&A> {
        let index = *self.directory.handles.get(&handle.0)?;
        self.other_rank(index).is_none().then(|| self.models().network.model(index))
    }

    /// Changes a component between two runs. It is then due at its last transition plus its new time advance, or
    /// now if that is past.
    ///
    /// # Panics
    /// If [`get`](Self::get) would give `None`.
    #[track_caller]
    pub fn modify<A: Atomic, R>(&mut self, handle: Handle<A>, change: impl FnOnce(&mut A) -> R) -> R {
        let index = self.index_of(handle);
        let now = self.time;
        let result = self.models_mut().network.modify(index, now, change);
        if let Run::Distributed(part) = &mut self.run {
            part.note_change(index);
        }
        result
    }

    #[track_caller]
    fn index_of<A>(&self, handle: Handle<A>) -> usize {
        let index = *self.directory.handles.get(&handle.0).expect("the handle is not from this simulator's model");
        if let Some(rank) = self.other_rank(index) {
            let path = self.directory.path_of_atomic(index);
            panic!("`{path}` runs on rank {rank}, and only there; `Simulator::get` tells whether a model is here");
        }
        index
    }

    /// `None` if the model is in every process.
    pub(super) fn rank_of(&self, index: usize) -> Option<usize> {
        let Run::Distributed(part) = &self.run else { return None };
        part.assignment().ranks[index]
    }

    /// The rank of a model that does not run here.
    fn other_rank(&self, index: usize) -> Option<usize> {
        let Run::Distributed(part) = &self.run else { return None };
        self.rank_of(index).filter(|&rank| rank != part.transport.rank())
    }

    /// Runs every round of the next instant, and returns its time, or `None` if nothing is pending.
    ///
    /// # Errors
    /// Stops with the model and the time if a model fails or the rounds do not end. A failed simulator returns
    /// that error from then on.
    pub fn advance(&mut self) -> Result<Option<Time>, Error> {
        self.meet(Call::Advance, Time::ZERO);
        self.check()?;
        self.run_some(Time::ZERO)
    }

    /// Runs every event due at or before `end`, and leaves the time at `end`. Two short runs equal one long run.
    ///
    /// # Errors
    /// As for [`advance`](Self::advance), or if `end` is past or the run is cancelled.
    pub fn run_until(&mut self, end: impl IntoTime) -> Result<(), Error> {
        let end = not_past(end, self.time);
        self.meet(Call::RunUntil, *end.as_ref().unwrap_or(&Time::ZERO));
        self.check()?;
        let end = end?;
        while self.known_next_time() <= end {
            self.check()?;
            if self.run_some(end)?.is_none() {
                break;
            }
        }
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

    /// Starts a call on all ranks. If they differ, the simulator has failed.
    #[inline]
    pub(super) fn meet(&mut self, call: Call, end: Time) {
        if let (Run::Distributed(part), None) = (&mut self.run, &self.failure) {
            match check_call(part.transport, mix(mix(self.history_digest ^ call as u64) ^ end.ticks())) {
                Ok(()) => part.meet(),
                Err(error) => self.failure = Some(error),
            }
        }
    }

    /// On several ranks, it is that of their last meeting.
    #[inline]
    pub(super) fn known_next_time(&mut self) -> Time {
        match &mut self.run {
            Run::Whole(models) => models.next_time(),
            Run::Distributed(part) => part.next_time(),
        }
    }

    #[inline]
    pub(super) fn check(&self) -> Result<(), Error> {
        self.failure.clone().map_or(Ok(()), Err)?;
        if let Run::Distributed(part) = &self.run {
            if !part.is_cancelled(&self.canceller) {
                return Ok(());
            }
            self.canceller.cancel();
        }
        self.canceller.check(self.time)
    }

    /// Runs the next instant. Ranks may go on up to `end`.
    pub(super) fn run_some(&mut self, end: Time) -> Result<Option<Time>, Error> {
        let next = self.known_next_time();
        if !next.is_finite() {
            return Ok(None);
        }
        self.time = next;
        self.stage = Stage::Running;
        let (time, result) = match &mut self.run {
            Run::Whole(models) => (next, models.run_instant(next)),
            Run::Distributed(part) => part.advance(end),
        };
        self.time = time;
        let Err((model, error)) = result else { return Ok(Some(time)) };
        Err(self.failure.insert(error.at(time).in_model(&self.directory.path_of_atomic(model))).clone())
    }
}

impl<A: Atomic> Index<Handle<A>> for Simulator {
    type Output = A;

    /// # Panics
    /// If [`get`](Simulator::get) would give `None`.
    fn index(&self, handle: Handle<A>) -> &A {
        self.models().network.model(self.index_of(handle))
    }
}

impl fmt::Debug for Simulator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulator").field("time", &self.time).finish_non_exhaustive()
    }
}
