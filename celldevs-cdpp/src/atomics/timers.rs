//! Models that send at a fixed pace: Troccoli's `ConstGenerator` and Wainer's `StoppableQueue`.

use super::waiting::Jobs;
use super::{Parameters, read_state, unfit_state, write_state};
use crate::{Error, Value, clock};
use celldevs::Time;
use celldevs::devs::{Atomic, Event, InPort, OutPort, Outbox, Ports, StateReader, StateWriter};

/// Sends 0 at the end of each period.
pub(super) struct ConstGenerator {
    out: OutPort<Value>,
    period: Time,
}

impl ConstGenerator {
    pub fn new(parameters: &Parameters<'_>) -> Result<Self, Error> {
        let key = if parameters.word("frequency").is_some() { "frequency" } else { "frecuency" };
        Ok(Self { out: OutPort::new(), period: parameters.period(key, None)? })
    }
}

impl Atomic for ConstGenerator {
    fn ports(&self, ports: &mut Ports) {
        ports.output("out", self.out);
    }

    fn time_advance(&self) -> Time {
        self.period
    }

    fn output(&self, outbox: &mut Outbox<'_>) {
        outbox.send(self.out, 0.0.into());
    }

    fn save_state(&mut self, _: &mut StateWriter<'_>) -> Result<(), celldevs::Error> {
        Ok(())
    }

    fn restore_state(&mut self, _: &mut StateReader<'_>) -> Result<(), celldevs::Error> {
        Ok(())
    }
}

/// Hands on each job once it has been first in line for the preparation. Its clock stands still while it is stopped.
pub(super) struct StoppableQueue {
    input: InPort<Value>,
    stop: InPort<Value>,
    out: OutPort<Value>,
    preparation: Time,
    jobs: Jobs,
    /// What is left of the preparation of the first job.
    left: Time,
    is_stopped: bool,
}

impl StoppableQueue {
    pub fn new(parameters: &Parameters<'_>) -> Result<Self, Error> {
        let (input, stop, out) = Default::default();
        let preparation = parameters.time("preparation", Some(clock::whole_ms(1.0)))?;
        Ok(Self { input, stop, out, preparation, jobs: Jobs::new(parameters), left: preparation, is_stopped: false })
    }

    fn is_preparing(&self) -> bool {
        !self.is_stopped && self.jobs.first().is_some()
    }
}

impl Atomic for StoppableQueue {
    fn ports(&self, ports: &mut Ports) {
        ports.input("in", self.input).input("stop", self.stop).output("out", self.out);
    }

    fn time_advance(&self) -> Time {
        if self.is_preparing() { self.left } else { Time::INFINITY }
    }

    fn output(&self, outbox: &mut Outbox<'_>) {
        if let Some(job) = self.jobs.first() {
            outbox.send(self.out, job.clone());
        }
    }

    fn internal(&mut self, _: &Event<'_>) {
        self.jobs.remove_first();
        self.left = self.preparation;
    }

    fn external(&mut self, event: &Event<'_>) {
        if self.is_preparing() {
            self.left = self.left - event.elapsed();
        }
        if let Some(signal) = event.bag(self.stop).last() {
            self.is_stopped = signal.as_f64() != 0.0;
        }
        self.jobs.add(event.bag(self.input), event);
    }

    fn save_state(&mut self, state: &mut StateWriter<'_>) -> Result<(), celldevs::Error> {
        write_state(state, &(self.jobs.to_vec(), self.left, self.is_stopped))
    }

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<(), celldevs::Error> {
        let jobs;
        (jobs, self.left, self.is_stopped) = read_state(state)?;
        self.jobs.replace(jobs);
        if self.left <= self.preparation { Ok(()) } else { Err(unfit_state()) }
    }
}
