//! A server for one job at a time.

use crate::kernel::state::{StateReader, StateWriter, unfit};
use crate::kernel::{Atomic, Event, InPort, Message, OutPort, Outbox, Ports};
use crate::wire::Bytes;
use crate::{Error, IntoTime, InvalidTime, Time};

type ServiceTime<T> = Box<dyn FnMut(u64, &T) -> Result<Time, InvalidTime> + Send>;

/// Works on one job at a time. A job that arrives just as another is done is taken.
pub struct Processor<T> {
    /// Where jobs arrive.
    pub input: InPort<T>,
    /// Where they leave when they are done.
    pub output: OutPort<T>,
    /// Where a job that found the processor busy leaves, in the next round.
    pub rejected: OutPort<T>,
    service_time: ServiceTime<T>,
    /// Whether `service_time` may remember its calls, in a place that a checkpoint cannot see.
    may_remember: bool,
    /// How many jobs it has taken.
    taken: u64,
    /// The job in hand, and the time that it still needs.
    job: Option<(Time, T)>,
    turned_away: Vec<T>,
}

impl<T: Message> Processor<T> {
    /// A job takes `service_time(&job)`. A negative or NaN time ends the run.
    ///
    /// It can be saved only if `service_time` captures nothing. Otherwise use [`numbered`](Self::numbered).
    pub fn new<D: IntoTime>(mut service_time: impl FnMut(&T) -> D + Send + 'static) -> Self {
        let may_remember = size_of_val(&service_time) > 0;
        Self::with(Box::new(move |_, job| service_time(job).into_time()), may_remember)
    }

    /// A job takes `service_time(number, &job)`, where `number` counts the jobs that were taken before it. Since the
    /// function changes nothing, the processor can be saved. For random times, seed a generator with the number.
    pub fn numbered<D: IntoTime>(service_time: impl Fn(u64, &T) -> D + Send + 'static) -> Self {
        Self::with(Box::new(move |number, job| service_time(number, job).into_time()), false)
    }

    fn with(service_time: ServiceTime<T>, may_remember: bool) -> Self {
        let (input, output, rejected) = Default::default();
        Self { input, output, rejected, service_time, may_remember, taken: 0, job: None, turned_away: Vec::new() }
    }

    /// Whether it has a job in hand.
    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    fn work(&mut self, elapsed: Time) {
        if let Some((left, _)) = &mut self.job {
            *left = *left - elapsed.min(*left);
        }
    }
}

impl<T: Message> Atomic for Processor<T> {
    fn ports(&self, ports: &mut Ports) {
        ports.input("input", self.input).output("output", self.output).output("rejected", self.rejected);
    }

    fn time_advance(&self) -> Time {
        if self.turned_away.is_empty() { self.job.as_ref().map_or(Time::INFINITY, |job| job.0) } else { Time::ZERO }
    }

    fn output(&self, outbox: &mut Outbox<'_>) {
        self.turned_away.iter().for_each(|job| outbox.send(self.rejected, job.clone()));
        self.job
            .iter()
            .filter(|job| job.0 == self.time_advance())
            .for_each(|job| outbox.send(self.output, job.1.clone()));
    }

    fn internal(&mut self, event: &Event<'_>) {
        self.turned_away.clear();
        self.work(event.elapsed());
        self.job.take_if(|job| job.0 == Time::ZERO);
    }

    fn external(&mut self, event: &Event<'_>) {
        self.work(event.elapsed());
        for job in event.bag(self.input) {
            if self.is_busy() {
                self.turned_away.push(job.clone());
                continue;
            }
            match (self.service_time)(self.taken, job) {
                Ok(time) => self.job = Some((time, job.clone())),
                Err(invalid) => event.fail(invalid.into()),
            }
            self.taken = self.taken.wrapping_add(1);
        }
    }

    fn save_state(&mut self, state: &mut StateWriter<'_>) -> Result<(), Error> {
        if self.may_remember {
            return Err(Error::invalid(
                "this processor cannot be saved, since its function captures values that it may change; \
                 make it with `Processor::numbered`",
            ));
        }
        let left = self.job.as_ref().map(|job| job.0);
        let jobs = state.encode_all(self.turned_away.iter().chain(self.job.as_ref().map(|job| &job.1)))?;
        state.put_wire(&(self.taken, left, jobs));
        Ok(())
    }

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<(), Error> {
        let (taken, left, jobs): (_, Option<Time>, Vec<Bytes>) = state.get_wire()?;
        self.taken = taken;
        self.turned_away = state.decode_all(&jobs)?;
        self.job = match left {
            Some(left) => Some((left, self.turned_away.pop().ok_or_else(unfit)?)),
            None => None,
        };
        Ok(())
    }
}
