//! The atomic models of a simulator that run in this process, with what enters and leaves the root.

use crate::error::Error;
use crate::kernel::Network;
use crate::kernel::port::Declared;
use crate::limit::RoundLimit;
use crate::time::{Moment, Time};
use crate::timetable::Timetable;
use std::any::Any;
use std::ops::Range;

/// A message for the root, with the number of its input.
pub(super) type Injection = (usize, Box<dyn Any + Send>);

/// An error in a run, with the number of the model at fault.
pub(super) type Fault = (usize, Error);

pub(super) struct RootInput {
    pub port: Declared,
    pub routes: Range<u32>,
}

pub(super) struct RootOutput {
    pub port: Declared,
    pub inlet: u32,
    /// The time of each message in its bag.
    pub times: Vec<Time>,
}

pub(super) struct Models {
    pub network: Network,
    /// In the order declared, which is that of their ids.
    pub inputs: Vec<RootInput>,
    pub outputs: Vec<RootOutput>,
    pub injections: Timetable,
    /// The last round that has run here.
    pub last: Option<Moment>,
    pub limit: RoundLimit,
}

impl Models {
    #[inline]
    pub fn next_time(&mut self) -> Time {
        self.network.next_time().min(self.injections.next_time())
    }

    /// Delivers the injections of a round, and the outputs of the models that are due.
    #[inline]
    pub fn begin_round(&mut self, now: Moment) {
        self.last = Some(now);
        for injection in self.injections.take(now.time) {
            let (input, message) = *injection.downcast::<Injection>().expect("only injections are added");
            self.network.routes.send_any(self.inputs[input].routes.clone(), &*message, &mut self.network.bags);
        }
        self.network.send_outputs(now);
    }

    /// Gives a time to the messages that have left the root since the last call.
    #[inline]
    pub fn date_outputs(&mut self, time: Time) {
        for output in &mut self.outputs {
            output.times.resize(self.network.bags.inlets[output.inlet as usize].bag.count(), time);
        }
    }

    /// Runs every round at `time`, if all models are here.
    pub fn run_instant(&mut self, time: Time) -> Result<(), Fault> {
        while self.next_time() == time {
            let now = Moment::after(self.last, time);
            self.begin_round(now);
            let result = self.network.make_transitions(now, &());
            self.date_outputs(time);
            result?;
            let active = self.network.active();
            if self.limit.exceeded(now.round, active.len()) {
                return Err((*active.iter().min().expect("something ran"), RoundLimit::error()));
            }
        }
        Ok(())
    }
}
