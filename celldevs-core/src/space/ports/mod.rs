//! A space as an atomic model of the kernel (Shiginah 4.1; Wainer and Giambiasi's Xlist and Ylist).

mod saving;

pub use saving::{Rebuild, SpaceEncoding};

use super::watch::Listeners;
use super::{CellInput, CellOutput, Space};
use crate::error::Error;
use crate::kernel::{Atomic, Event, InPort, OutPort, Outbox, Ports, StateReader, StateWriter};
use crate::lattice::Region;
use crate::model::capability::{HasInput, HasOutput};
use crate::model::{Facts, Model};
use crate::order::sort_distinct;
use crate::time::Time;
use crate::value::{CellValue, canonical};
use saving::{SavedOutput, restore_outputs, save_outputs};
use std::borrow::Cow;
use std::mem;

/// An output port that follows a field.
trait Tap<M: Model>: Send {
    fn region(&self) -> Region<M::Position>;
    fn declare(&self, ports: &mut Ports);
    /// Notes what a cell of the region now shows.
    fn poll(&mut self, position: M::Position, state: Option<M>);
    fn send(&self, outbox: &mut Outbox<'_>);
    fn has_news(&self) -> bool;
    fn clear(&mut self);
    fn save_news(&self) -> Vec<SavedOutput>;
    fn restore_news(&mut self, saved: &[SavedOutput]) -> Result<(), Error>;
}

struct FieldPort<P, T, F> {
    name: Cow<'static, str>,
    port: OutPort<CellOutput<P, T>>,
    region: Region<P>,
    read: F,
    /// What was last sent for each cell of the region.
    sent: Vec<Option<T>>,
    news: Vec<CellOutput<P, T>>,
}

impl<M: Model, T: CellValue, F: Fn(&M) -> T + Send> Tap<M> for FieldPort<M::Position, T, F> {
    fn region(&self) -> Region<M::Position> {
        self.region
    }

    fn declare(&self, ports: &mut Ports) {
        ports.output(self.name.clone(), self.port);
    }

    fn poll(&mut self, from: M::Position, state: Option<M>) {
        let index =
            (0..M::DIMS).fold(0, |index, axis| index * self.region.side(axis) + from[axis] - self.region.start[axis]);
        let value = state.map(|state| canonical((self.read)(&state)));
        if !mem::replace(&mut self.sent[index], value).is_alike(&value, true) {
            self.news.extend(value.map(|value| CellOutput { from, value }));
        }
    }

    fn send(&self, outbox: &mut Outbox<'_>) {
        self.news.iter().for_each(|&news| outbox.send(self.port, news));
    }

    fn has_news(&self) -> bool {
        !self.news.is_empty()
    }

    fn clear(&mut self) {
        self.news.clear();
    }

    fn save_news(&self) -> Vec<SavedOutput> {
        save_outputs(&self.news)
    }

    fn restore_news(&mut self, saved: &[SavedOutput]) -> Result<(), Error> {
        self.news = restore_outputs(saved, self.region)?;
        Ok(())
    }
}

pub(super) struct SpacePorts<M: Model> {
    input: InPort<CellInput<M::Position, M::Input>>,
    output: OutPort<CellOutput<M::Position, M::Output>>,
    sends: Vec<CellOutput<M::Position, M::Output>>,
    taps: Vec<Box<dyn Tap<M>>>,
    /// The time of the last transition, once the space is in a simulator.
    transition: Option<Time>,
}

impl<M: Model> Default for SpacePorts<M> {
    fn default() -> Self {
        Self { input: InPort::new(), output: OutPort::new(), sends: Vec::new(), taps: Vec::new(), transition: None }
    }
}

impl<M: Model> SpacePorts<M> {
    pub fn is_coupled(&self) -> bool {
        self.transition.is_some()
    }

    pub fn has_taps(&self) -> bool {
        self.transition.is_some() && !self.taps.is_empty()
    }
}

/// # Ports
impl<M: Model> Space<M> {
    /// The port whose messages reach `on_input`.
    pub fn input(&self) -> InPort<CellInput<M::Position, M::Input>>
    where
        M: HasInput,
    {
        self.ports.input
    }

    /// The port that carries what rules `send`, ordered by cell and then by sending order.
    pub fn output(&self) -> OutPort<CellOutput<M::Position, M::Output>>
    where
        M: HasOutput,
    {
        self.ports.output
    }

    /// Adds an output port that follows a field, or any function of a cell, over a region. It sends each cell's
    /// value at the start, and again in the round after that has changed.
    ///
    /// # Errors
    /// If the region reaches outside the space, or the space is already in a simulator.
    pub fn field_port<T: CellValue>(
        &mut self,
        name: impl Into<Cow<'static, str>>,
        region: impl Into<Region<M::Position>>,
        read: impl Fn(&M) -> T + Send + 'static,
    ) -> Result<OutPort<CellOutput<M::Position, T>>, Error> {
        let (region, port) = (region.into(), OutPort::new());
        self.check_region(region)?;
        if self.ports.transition.is_some() {
            return Err(Error::invalid("a space cannot get a new port once it is in a simulator"));
        }
        let sent = crate::memory::filled(None, region.volume())?;
        self.ports.taps.push(Box::new(FieldPort { name: name.into(), port, region, read, sent, news: Vec::new() }));
        Ok(port)
    }

    pub(super) fn poll_ports(&mut self, cells: impl Iterator<Item = usize>) {
        for cell in cells.take_while(|_| self.ports.transition.is_some()) {
            let position = self.env.topology.position(cell);
            for tap in self.ports.taps.iter_mut().filter(|tap| tap.region().contains(position)) {
                tap.poll(position, self.engine.get(&self.env, cell));
            }
        }
    }

    fn poll_whole_ports(&mut self) {
        for tap in &mut self.ports.taps {
            for position in tap.region().positions() {
                tap.poll(position, self.engine.get(&self.env, self.env.topology.id(position)));
            }
        }
    }

    /// Prepares the output of the round that has just run.
    pub(super) fn fill_ports(&mut self) {
        if self.ports.transition.is_none() {
            return;
        }
        let sends = self.effects.sends.iter();
        self.ports.sends.extend(
            sends.map(|&(cell, value)| CellOutput { from: self.env.topology.position(cell), value: canonical(value) }),
        );
        if M::IS_TIMED {
            let publishers = self.effects.publications.iter().map(|publication| publication.cell);
            let mut touched: Vec<_> = publishers.chain(self.effects.transitions.iter().copied()).collect();
            sort_distinct(&mut touched);
            self.poll_ports(touched.into_iter());
        } else {
            self.poll_whole_ports();
        }
    }

    fn take_event(&mut self, event: &Event<'_>) -> Result<(), Error> {
        self.check()?;
        let time = crate::error::not_past(event.time(), self.time)?;
        self.ports.transition = Some(time);
        self.ports.sends.clear();
        self.ports.taps.iter_mut().for_each(|tap| tap.clear());
        if self.has_stopped() {
            return Ok(());
        }
        if M::SPEC.has_input {
            event.bag(self.ports.input).iter().try_for_each(|&input| self.accept(time, input))?;
        }
        if self.next_time() <= time {
            self.trace(false);
            self.round(event.now, &mut Listeners::default())?;
        }
        self.time = time;
        Ok(())
    }
}

impl<M: Model> Atomic for Space<M> {
    fn ports(&self, ports: &mut Ports) {
        if M::SPEC.has_input {
            ports.input("input", self.ports.input);
        }
        if M::SPEC.has_output {
            ports.output("output", self.ports.output);
        }
        self.ports.taps.iter().for_each(|tap| tap.declare(ports));
    }

    fn time_advance(&self) -> Time {
        let has_output = !self.ports.sends.is_empty() || self.ports.taps.iter().any(|tap| tap.has_news());
        if has_output { Time::ZERO } else { self.next_time() - self.ports.transition.unwrap_or_default() }
    }

    fn output(&self, outbox: &mut Outbox<'_>) {
        self.ports.sends.iter().for_each(|&send| outbox.send(self.ports.output, send));
        self.ports.taps.iter().for_each(|tap| tap.send(outbox));
    }

    fn internal(&mut self, event: &Event<'_>) {
        if let Err(error) = self.take_event(event) {
            event.fail(error);
        }
    }

    fn external(&mut self, event: &Event<'_>) {
        self.internal(event);
    }

    /// Publications and inputs of one round reach a cell together, which is the papers' τ_con.
    fn confluent(&mut self, event: &Event<'_>) {
        self.internal(event);
    }

    fn save_state(&mut self, state: &mut StateWriter<'_>) -> Result<(), Error> {
        self.save(state)
    }

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<(), Error> {
        self.restore(state)
    }

    fn enlist(&mut self, spaces: &mut u64) -> Result<(), Error> {
        if self.has_begun {
            return Err(Error::invalid("a space that has already run cannot join a simulator, which starts at time 0"));
        }
        self.env_mut().ordinal = mem::replace(spaces, *spaces + 1);
        self.ports.transition = Some(Time::ZERO);
        self.poll_whole_ports();
        Ok(())
    }
}
