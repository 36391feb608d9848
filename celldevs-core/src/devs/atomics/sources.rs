//! Models that only send.

use crate::kernel::state::{StateReader, StateWriter, unfit_because};
use crate::kernel::{Atomic, Event, InPort, Message, OutPort, Outbox, Ports};
use crate::{Error, IntoTime, InvalidTime, Time};

type Jobs<T> = Box<dyn Iterator<Item = (Result<Time, InvalidTime>, T)> + Send>;

/// Sends a series of messages, which may be endless.
///
/// A checkpoint holds only how far it has come. On resuming it draws the series again up to there, so that must be the
/// same in every run.
pub struct Generator<T> {
    /// Where the messages leave.
    pub output: OutPort<T>,
    /// Any message here ends the series.
    pub stop: InPort<()>,
    next: Option<(Time, T)>,
    rest: Jobs<T>,
    /// How many messages it has sent, and the sum of their delays.
    progress: (u64, Time),
}

impl<T: Message> Generator<T> {
    /// Sends `message(0)` at time 0, `message(1)` a `period` later, and so on.
    ///
    /// # Errors
    /// If the period is not positive.
    pub fn new(period: impl IntoTime, mut message: impl FnMut(u64) -> T + Send + 'static) -> Result<Self, Error> {
        let period = super::positive(period)?;
        Self::with_delays((0..).map(move |count| (if count == 0 { Time::ZERO } else { period }, message(count))))
    }

    /// Sends each message its delay after the one before it.
    ///
    /// # Errors
    /// If the first delay is negative or NaN. A later one that is ends the run.
    pub fn with_delays<D: IntoTime>(
        series: impl IntoIterator<Item = (D, T), IntoIter: Send + 'static>,
    ) -> Result<Self, Error> {
        let rest = Box::new(series.into_iter().map(|(delay, message)| (delay.into_time(), message)));
        let mut generator =
            Self { output: OutPort::new(), stop: InPort::new(), next: None, rest, progress: (0, Time::ZERO) };
        generator.draw()?;
        Ok(generator)
    }

    fn draw(&mut self) -> Result<(), InvalidTime> {
        if let Some((delay, _)) = self.next {
            self.progress = (self.progress.0 + 1, self.progress.1 + delay);
        }
        self.next = self.rest.next().map(|(delay, message)| delay.map(|delay| (delay, message))).transpose()?;
        Ok(())
    }
}

impl<T: Message> Atomic for Generator<T> {
    fn ports(&self, ports: &mut Ports) {
        ports.input("stop", self.stop).output("output", self.output);
    }

    fn time_advance(&self) -> Time {
        self.next.as_ref().map_or(Time::INFINITY, |next| next.0)
    }

    fn output(&self, outbox: &mut Outbox<'_>) {
        self.next.iter().for_each(|next| outbox.send(self.output, next.1.clone()));
    }

    fn internal(&mut self, event: &Event<'_>) {
        if let Err(invalid) = self.draw() {
            event.fail(invalid.into());
        }
    }

    fn external(&mut self, _: &Event<'_>) {
        self.next = None;
    }

    fn save_state(&mut self, state: &mut StateWriter<'_>) -> Result<(), Error> {
        state.put_wire(&(self.progress, self.next.as_ref().map(|next| next.0)));
        Ok(())
    }

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<(), Error> {
        let ((sent, time), delay): ((u64, Time), Option<Time>) = state.get_wire()?;
        // One that has ended will draw nothing more.
        if delay.is_none() {
            self.next = None;
            self.progress = (sent, time);
        }
        while self.next.is_some() && self.progress.0 < sent && self.progress.1 <= time.min(state.time) {
            self.draw()?;
        }
        if self.progress != (sent, time) || self.next.as_ref().map(|next| next.0) != delay {
            return Err(unfit_because("its series had other delays"));
        }
        Ok(())
    }
}

/// Plays a list of timed events. Those with the same time leave in one bag, in the order given.
pub struct Player<T> {
    /// Where the events leave.
    pub output: OutPort<T>,
    /// Latest first.
    events: Vec<(Time, T)>,
    time: Time,
}

impl<T: Message> Player<T> {
    /// The events may come in any order.
    ///
    /// # Errors
    /// If a time is negative or NaN.
    pub fn new<D: IntoTime>(events: impl IntoIterator<Item = (D, T)>) -> Result<Self, Error> {
        let events = events.into_iter().map(|(time, event)| Ok((time.into_time()?, event)));
        let mut events = events.collect::<Result<Vec<_>, Error>>()?;
        events.sort_by_key(|event| event.0);
        events.reverse();
        Ok(Self { output: OutPort::new(), events, time: Time::ZERO })
    }

    fn next_time(&self) -> Time {
        self.events.last().map_or(Time::INFINITY, |event| event.0)
    }
}

impl<T: Message> Atomic for Player<T> {
    fn ports(&self, ports: &mut Ports) {
        ports.output("output", self.output);
    }

    fn time_advance(&self) -> Time {
        self.next_time() - self.time
    }

    fn output(&self, outbox: &mut Outbox<'_>) {
        let due = self.events.iter().rev().take_while(|event| event.0 == self.next_time());
        due.for_each(|event| outbox.send(self.output, event.1.clone()));
    }

    fn internal(&mut self, event: &Event<'_>) {
        self.time = event.time();
        while self.events.pop_if(|played| played.0 <= self.time).is_some() {}
    }

    fn save_state(&mut self, state: &mut StateWriter<'_>) -> Result<(), Error> {
        state.put_wire(&(self.time, self.events.len(), self.next_time()));
        Ok(())
    }

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<(), Error> {
        let (time, left, next): (Time, usize, Time) = state.get_wire()?;
        let has_played =
            self.events.get(left..).is_some_and(|played| played.first().map_or(Time::ZERO, |last| last.0) == time);
        self.events.truncate(left);
        self.time = time;
        if !has_played || self.next_time() != next {
            return Err(unfit_because("its list had other events"));
        }
        Ok(())
    }
}
