//! CD++'s generator, queue, processor and transducer. They differ from the core's in ways that models rely on.
//!
//! Inputs that arrive together are taken in order of port name.

use super::samples::Samples;
use super::waiting::{Jobs, report};
use super::{Parameters, read_state, unfit_state, write_state};
use crate::backlog::Account;
use crate::{Error, Value};
use celldevs::Time;
use celldevs::devs::{Atomic, Event, InPort, OutPort, Outbox, Ports, StateReader, StateWriter};
use std::collections::HashSet;

pub(super) struct Generator {
    stop: InPort<Value>,
    out: OutPort<Value>,
    samples: Samples,
    count: f64,
    increment: f64,
    left: Time,
}

impl Generator {
    pub fn new(parameters: &Parameters<'_>) -> Result<Self, Error> {
        Ok(Self {
            stop: InPort::new(),
            out: OutPort::new(),
            samples: Samples::new(parameters)?,
            count: parameters.number("initial", Some(0.0))?.trunc(),
            increment: parameters.number("increment", Some(1.0))?.trunc(),
            left: Time::ZERO,
        })
    }
}

impl Atomic for Generator {
    fn ports(&self, ports: &mut Ports) {
        ports.input("stop", self.stop).output("out", self.out);
    }

    fn time_advance(&self) -> Time {
        self.left
    }

    fn output(&self, outbox: &mut Outbox<'_>) {
        outbox.send(self.out, self.count.into());
    }

    fn internal(&mut self, _: &Event<'_>) {
        (self.count, self.left) = (self.count + self.increment, self.samples.next());
    }

    fn external(&mut self, _: &Event<'_>) {
        self.left = Time::INFINITY;
    }

    fn save_state(&mut self, state: &mut StateWriter<'_>) -> Result<(), celldevs::Error> {
        write_state(state, &(self.samples.drawn, self.count, self.left))
    }

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<(), celldevs::Error> {
        (self.samples.drawn, self.count, self.left) = read_state(state)?;
        Ok(())
    }
}

pub(super) struct Queue {
    input: InPort<Value>,
    done: InPort<Value>,
    out: OutPort<Value>,
    preparation: Time,
    jobs: Jobs,
    left: Time,
}

impl Queue {
    pub fn new(parameters: &Parameters<'_>) -> Result<Self, Error> {
        let (input, done, out) = Default::default();
        let preparation = parameters.time("preparation", None)?;
        Ok(Self { input, done, out, preparation, jobs: Jobs::new(parameters), left: Time::INFINITY })
    }
}

impl Atomic for Queue {
    fn ports(&self, ports: &mut Ports) {
        ports.input("in", self.input).input("done", self.done).output("out", self.out);
    }

    fn time_advance(&self) -> Time {
        self.left
    }

    fn output(&self, outbox: &mut Outbox<'_>) {
        self.jobs.first().inspect(|&head| outbox.send(self.out, head.clone()));
    }

    fn internal(&mut self, _: &Event<'_>) {
        self.left = Time::INFINITY;
    }

    fn external(&mut self, event: &Event<'_>) {
        self.left = self.left - event.elapsed();
        for _ in event.bag(self.done) {
            self.jobs.remove_first();
            self.left = if self.jobs.first().is_none() { Time::INFINITY } else { self.preparation };
        }
        if self.jobs.first().is_none() && !event.bag(self.input).is_empty() {
            self.left = self.preparation;
        }
        self.jobs.add(event.bag(self.input), event);
    }

    fn save_state(&mut self, state: &mut StateWriter<'_>) -> Result<(), celldevs::Error> {
        write_state(state, &(self.jobs.to_vec(), self.left))
    }

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<(), celldevs::Error> {
        let jobs;
        (jobs, self.left) = read_state(state)?;
        self.jobs.replace(jobs);
        Ok(())
    }
}

pub(super) struct Cpu {
    input: InPort<Value>,
    out: OutPort<Value>,
    samples: Samples,
    job: f64,
    left: Time,
}

impl Cpu {
    pub fn new(parameters: &Parameters<'_>) -> Result<Self, Error> {
        Ok(Self {
            input: InPort::new(),
            out: OutPort::new(),
            samples: Samples::new(parameters)?,
            job: 0.0,
            left: Time::INFINITY,
        })
    }
}

impl Atomic for Cpu {
    fn ports(&self, ports: &mut Ports) {
        ports.input("in", self.input).output("out", self.out);
    }

    fn time_advance(&self) -> Time {
        self.left
    }

    fn output(&self, outbox: &mut Outbox<'_>) {
        outbox.send(self.out, self.job.into());
    }

    fn internal(&mut self, _: &Event<'_>) {
        self.left = Time::INFINITY;
    }

    fn external(&mut self, event: &Event<'_>) {
        if let Some(job) = event.bag(self.input).last() {
            (self.job, self.left) = (job.as_f64().trunc(), self.samples.next());
        }
    }

    fn save_state(&mut self, state: &mut StateWriter<'_>) -> Result<(), celldevs::Error> {
        write_state(state, &(self.samples.drawn, self.job, self.left))
    }

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<(), celldevs::Error> {
        (self.samples.drawn, self.job, self.left) = read_state(state)?;
        Ok(())
    }
}

pub(super) struct Transducer {
    arrived: InPort<Value>,
    solved: InPort<Value>,
    throughput: OutPort<Value>,
    usage: OutPort<Value>,
    period: Time,
    unit: Time,
    open: HashSet<i64>,
    account: Account,
    finished: f64,
    /// The sum over time of the open jobs, up to `now`.
    load: f64,
    now: Time,
    due: Time,
}

impl Transducer {
    pub fn new(parameters: &Parameters<'_>) -> Result<Self, Error> {
        let positive = |key, default| parameters.period(key, Some(default));
        let minute = Time::new(60);
        let period = positive("frecuence", positive("frequency", minute)?)?;
        let (unit, account) = (positive("timeUnit", minute)?, parameters.backlog.account(0));
        let (arrived, solved, throughput, usage, open, finished, load, now) = Default::default();
        Ok(Self { arrived, solved, throughput, usage, period, unit, open, account, finished, load, now, due: period })
    }

    fn load_at(&self, time: Time) -> f64 {
        self.load + (time - self.now).as_f64() * self.open.len() as f64
    }
}

impl Atomic for Transducer {
    fn ports(&self, ports: &mut Ports) {
        ports.input("arrived", self.arrived).input("solved", self.solved);
        ports.output("throughput", self.throughput).output("cpuUsage", self.usage);
    }

    fn time_advance(&self) -> Time {
        self.due - self.now
    }

    fn output(&self, outbox: &mut Outbox<'_>) {
        outbox.send(self.throughput, (self.finished * self.unit.as_f64() / self.due.as_f64()).into());
        outbox.send(self.usage, (self.load_at(self.due) / self.due.as_f64()).into());
    }

    fn internal(&mut self, _: &Event<'_>) {
        (self.load, self.now, self.due) = (self.load_at(self.due), self.due, self.due + self.period);
    }

    fn external(&mut self, event: &Event<'_>) {
        (self.load, self.now) = (self.load_at(event.time()), event.time());
        for job in event.bag(self.arrived).iter().filter(|job| !self.open.insert(job.as_f64() as i64)) {
            event.fail(celldevs::Error::custom(format_args!("job {job} arrived while it was still open")));
        }
        for job in event.bag(self.solved).iter().filter(|job| !self.open.remove(&(job.as_f64() as i64))) {
            event.fail(celldevs::Error::custom(format_args!("job {job} was solved, but was not open")));
        }
        self.finished += event.bag(self.solved).len() as f64;
        report(&mut self.account, self.open.len() * 2 * size_of::<i64>(), event);
    }

    fn save_state(&mut self, state: &mut StateWriter<'_>) -> Result<(), celldevs::Error> {
        let mut open = Vec::from_iter(self.open.iter().copied());
        open.sort_unstable();
        write_state(state, &(open, self.finished, self.load, self.now, self.due))
    }

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<(), celldevs::Error> {
        let open: Vec<i64>;
        (open, self.finished, self.load, self.now, self.due) = read_state(state)?;
        if self.now > self.due {
            return Err(unfit_state());
        }
        self.open = open.into_iter().collect();
        Ok(())
    }
}
