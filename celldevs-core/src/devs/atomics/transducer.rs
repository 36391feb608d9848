//! Measures a system from the jobs that enter and leave it.

use crate::kernel::state::{StateReader, StateWriter, unfit};
use crate::kernel::{Atomic, Event, InPort, Message, OutPort, Outbox, Ports};
use crate::wire::Bytes;
use crate::{Error, IntoTime, Time};
use std::collections::{HashMap, VecDeque};
use std::hash::Hash;

/// What a [`Transducer`] has seen since time 0. A mean over nothing is zero.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The number of jobs that arrived.
    pub arrived: u64,
    /// The number of jobs that were solved.
    pub solved: u64,
    /// Solved jobs per unit of time.
    pub throughput: f64,
    /// The mean time from a solved job's arrival to its solution.
    pub turnaround: f64,
    /// The mean over time of the number of open jobs.
    pub load: f64,
}

/// Matches solved jobs to their arrivals, and reports at an interval. A job that never arrived ends the run.
pub struct Transducer<T> {
    /// Where it hears of new jobs.
    pub arrived: InPort<T>,
    /// Where it hears of finished ones.
    pub solved: InPort<T>,
    /// Where reports leave. One covers what happened before its time.
    pub output: OutPort<Report>,
    period: Time,
    time: Time,
    open: HashMap<T, VecDeque<Time>>,
    arrivals: u64,
    solutions: u64,
    /// In ticks: the turnarounds of the solved jobs, and the integral of the open jobs up to `time`.
    turnarounds: u128,
    job_time: u128,
}

impl<T: Message + Eq + Hash> Transducer<T> {
    /// Reports every `period`; with an infinite one, never.
    ///
    /// # Errors
    /// If the period is not positive.
    pub fn new(period: impl IntoTime) -> Result<Self, Error> {
        let (arrived, solved, output, open) = Default::default();
        let (period, time) = (super::positive(period)?, Time::ZERO);
        Ok(Self { arrived, solved, output, period, time, open, arrivals: 0, solutions: 0, turnarounds: 0, job_time: 0 })
    }

    /// The figures up to `time`, such as the simulator's. A time before its last event counts as that event's.
    pub fn report(&self, time: Time) -> Report {
        let time = time.max(self.time);
        let mean = |total: f64, count: f64| if count == 0.0 { 0.0 } else { total / count };
        Report {
            arrived: self.arrivals,
            solved: self.solutions,
            throughput: mean(self.solutions as f64, time.as_f64()),
            turnaround: mean(self.turnarounds as f64, self.solutions as f64 * Time::from(1).ticks() as f64),
            load: mean(self.job_time_at(time) as f64, time.ticks() as f64),
        }
    }

    fn job_time_at(&self, time: Time) -> u128 {
        self.job_time + u128::from(self.arrivals - self.solutions) * u128::from((time - self.time).ticks())
    }
}

impl<T: Message + Eq + Hash> Atomic for Transducer<T> {
    fn ports(&self, ports: &mut Ports) {
        ports.input("arrived", self.arrived).input("solved", self.solved).output("output", self.output);
    }

    fn time_advance(&self) -> Time {
        self.time.next_multiple(self.period) - self.time
    }

    fn output(&self, outbox: &mut Outbox<'_>) {
        outbox.send(self.output, self.report(self.time.next_multiple(self.period)));
    }

    fn internal(&mut self, event: &Event<'_>) {
        (self.job_time, self.time) = (self.job_time_at(event.time()), event.time());
    }

    fn external(&mut self, event: &Event<'_>) {
        self.internal(event);
        for job in event.bag(self.arrived) {
            self.open.entry(job.clone()).or_default().push_back(self.time);
            self.arrivals += 1;
        }
        for job in event.bag(self.solved) {
            let Some(arrival) = self.open.get_mut(job).and_then(VecDeque::pop_front) else {
                return event.fail(Error::custom("a job was solved that had not arrived"));
            };
            if self.open[job].is_empty() {
                self.open.remove(job);
            }
            self.turnarounds += u128::from((self.time - arrival).ticks());
            self.solutions += 1;
        }
    }

    fn save_state(&mut self, state: &mut StateWriter<'_>) -> Result<(), Error> {
        let jobs = state.encode_all(self.open.keys())?;
        let arrivals = self.open.values().map(|times| Vec::from(times.clone()));
        let mut open = Vec::from_iter(jobs.into_iter().zip(arrivals));
        // A map's order differs from run to run, and a file's should not.
        open.sort_unstable();
        state.put_wire(&(self.period, self.time, open, self.solutions, (self.turnarounds, self.job_time)));
        Ok(())
    }

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<(), Error> {
        let (period, time, open, solutions, (turnarounds, job_time)): (_, Time, Vec<_>, u64, (u128, u128)) =
            state.get_wire()?;
        super::check_setting("period", period, self.period)?;
        let (jobs, arrivals): (Vec<Bytes>, Vec<Vec<Time>>) = open.into_iter().unzip();
        let is_too_large = solutions > u64::MAX / 4 || turnarounds.max(job_time) > u128::MAX / 4;
        if is_too_large || time > state.time || arrivals.iter().flatten().any(|&arrival| arrival > time) {
            return Err(unfit());
        }
        self.arrivals = solutions + arrivals.iter().flatten().count() as u64;
        self.open = state.decode_all(&jobs)?.into_iter().zip(arrivals.into_iter().map(VecDeque::from)).collect();
        self.time = time;
        self.solutions = solutions;
        self.turnarounds = turnarounds;
        self.job_time = job_time;
        Ok(())
    }
}
