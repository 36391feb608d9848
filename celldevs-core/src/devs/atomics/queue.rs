//! A first-in, first-out buffer.

use crate::kernel::state::{StateReader, StateWriter, unfit};
use crate::kernel::{Atomic, Event, InPort, Message, OutPort, Outbox, Ports};
use crate::wire::Bytes;
use crate::{Error, IntoTime, Time};
use std::collections::VecDeque;

/// Hands on jobs in order, each once the one before it is done (Wainer 2002).
pub struct Queue<T> {
    /// Where jobs arrive.
    pub input: InPort<T>,
    /// Any message here says that the consumer is free. Couple a processor's output to it.
    pub done: InPort<T>,
    /// Where jobs leave.
    pub output: OutPort<T>,
    jobs: VecDeque<T>,
    preparation: Time,
    /// What is left of the preparation of the first job.
    remaining: Time,
    consumer_is_free: bool,
}

impl<T: Message> Queue<T> {
    /// A job leaves `preparation` after it is first in line with the consumer free.
    ///
    /// # Errors
    /// If that time is negative or NaN.
    pub fn new(preparation: impl IntoTime) -> Result<Self, Error> {
        let ((input, done, output), preparation) = (Default::default(), preparation.into_time()?);
        Ok(Self {
            input,
            done,
            output,
            jobs: VecDeque::new(),
            preparation,
            remaining: preparation,
            consumer_is_free: true,
        })
    }

    /// The jobs that have not left, first in line first.
    pub fn waiting(&self) -> impl ExactSizeIterator<Item = &T> {
        self.jobs.iter()
    }

    fn is_preparing(&self) -> bool {
        self.consumer_is_free && !self.jobs.is_empty()
    }
}

impl<T: Message> Atomic for Queue<T> {
    fn ports(&self, ports: &mut Ports) {
        ports.input("input", self.input).input("done", self.done).output("output", self.output);
    }

    fn time_advance(&self) -> Time {
        if self.is_preparing() { self.remaining } else { Time::INFINITY }
    }

    fn output(&self, outbox: &mut Outbox<'_>) {
        self.jobs.iter().take(1).for_each(|job| outbox.send(self.output, job.clone()));
    }

    fn internal(&mut self, _: &Event<'_>) {
        self.jobs.pop_front();
        (self.remaining, self.consumer_is_free) = (self.preparation, false);
    }

    fn external(&mut self, event: &Event<'_>) {
        if self.is_preparing() {
            self.remaining = self.remaining - event.elapsed();
        }
        self.consumer_is_free |= !event.bag(self.done).is_empty();
        self.jobs.extend(event.bag(self.input).iter().cloned());
    }

    fn save_state(&mut self, state: &mut StateWriter<'_>) -> Result<(), Error> {
        let jobs = state.encode_all(&self.jobs)?;
        state.put_wire(&(self.preparation, jobs, self.remaining, self.consumer_is_free));
        Ok(())
    }

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<(), Error> {
        let (preparation, jobs, remaining, consumer_is_free): (_, Vec<Bytes>, _, _) = state.get_wire()?;
        super::check_setting("preparation", preparation, self.preparation)?;
        if remaining > preparation {
            return Err(unfit());
        }
        self.jobs = state.decode_all(&jobs)?.into();
        self.remaining = remaining;
        self.consumer_is_free = consumer_is_free;
        Ok(())
    }
}
