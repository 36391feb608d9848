//! A generator and an acceptor around any model (Wainer 2002).

use super::expected::{Comparable, Expected, check_end, moment, schedule};
use super::failure::{Difference, Failure, Mismatch, first_of};
use super::pattern::Pattern;
use crate::devs::{Atomic, Coupled, Event, InPort, Message, OutPort, Outbox, Port, Ports, Simulator};
use crate::error::Error;
use crate::time::{IntoTime, Moment, Time};
use crate::value::{CellValue, Scalar};
use std::collections::VecDeque;
use std::fmt::Debug;

/// Runs an atomic or coupled model against a script of inputs and outputs.
///
/// Each event is `(time, round, message)`, in any order. An output that a positive time advance brings is in round
/// 0, and one that answers an input at once is in the round after that input's.
#[must_use = "nothing is checked until `run_until` is called"]
pub struct Frame {
    top: Coupled,
    /// The ports of the model under test, less the outputs that have an acceptor.
    ports: Ports,
    generators: usize,
    verdicts: Vec<Verdict>,
    last_expected: Time,
    refusal: Option<Error>,
}

/// A time, a round, and some scalars of a message by their index.
type PartialEvent = (Time, u64, Vec<(usize, Scalar)>);

/// Asks an acceptor, after the run, for its first mismatch or else the first message that it still awaits.
type Verdict = Box<dyn Fn(&Simulator) -> Option<Box<Mismatch>>>;

impl Frame {
    /// Tests an atomic model, such as a cell space. Copy its ports first.
    pub fn atomic(model: impl Atomic) -> Self {
        let mut frame = Self::empty();
        model.ports(&mut frame.ports);
        frame.top.add("model", model);
        frame
    }

    /// Tests a coupled model through its own ports.
    pub fn coupled(model: Coupled) -> Self {
        let mut frame = Self::empty();
        frame.ports = Ports { inputs: model.ports.inputs.clone(), outputs: model.ports.outputs.clone() };
        frame.top.nest(model);
        frame
    }

    fn empty() -> Self {
        let (ports, generators, verdicts, last_expected, refusal) = Default::default();
        Self { top: Coupled::new("frame"), ports, generators, verdicts, last_expected, refusal }
    }

    fn script<T: IntoTime, V>(&mut self, events: impl Iterator<Item = (T, u64, V)>) -> VecDeque<(Moment, V)> {
        let mut script = VecDeque::new();
        for (time, round, value) in events {
            match moment(time, round) {
                Ok(at) => schedule(&mut script, at, value),
                Err(error) => _ = self.refusal.get_or_insert(error),
            }
        }
        script
    }

    /// Sends these messages to `port`.
    pub fn inputs<T: IntoTime, V: Message>(
        mut self,
        port: InPort<V>,
        events: impl IntoIterator<Item = (T, u64, V)>,
    ) -> Self {
        let generator = Generator { port: OutPort::new(), events: self.script(events.into_iter()), last: None };
        self.generators += 1;
        self.top.connect(generator.port, port);
        self.top.add(format!("generator {}", self.generators), generator);
        self
    }

    /// Lists all that `port` must send, which may be nothing. A port that is not named here is not checked.
    pub fn expect<T: IntoTime, V: Message + Debug + PartialEq>(
        self,
        port: OutPort<V>,
        events: impl IntoIterator<Item = (T, u64, V)>,
    ) -> Self {
        let events = events.into_iter().map(|(time, round, message)| (time, round, Plain(message)));
        self.accept(port, events, |message| Plain(message.clone()))
    }

    /// Like [`expect`](Self::expect), where only the listed scalars of each message count.
    #[doc(hidden)]
    pub fn expect_parts<V: CellValue>(self, port: OutPort<V>, events: &[PartialEvent], tolerance: f64) -> Self {
        let pattern = |parts| {
            let mut pattern = Pattern::partial::<V>(parts);
            pattern.tolerance = Some(tolerance);
            AtPort(pattern)
        };
        let events = events.iter().map(|(time, round, parts)| (*time, *round, pattern(parts)));
        self.accept(port, events, |message| AtPort(Pattern::of(message)))
    }

    /// The name of a port of the model under test, unless it is an output that has an acceptor.
    #[doc(hidden)]
    pub fn port_name<V>(&self, port: impl Port<V>) -> Option<&str> {
        let mut declared = self.ports.inputs.iter().chain(&self.ports.outputs);
        declared.find(|declared| declared.id == port.id()).map(|declared| &*declared.name)
    }

    /// Refuses a time or a round that no event can have.
    #[doc(hidden)]
    pub fn check_moment(time: Time, round: u64) -> Result<(), Error> {
        moment(time, round).map(drop)
    }

    fn accept<T: IntoTime, V: Message, C: Comparable + Send + 'static>(
        mut self,
        port: OutPort<V>,
        events: impl Iterator<Item = (T, u64, C)>,
        view: fn(&V) -> C,
    ) -> Self {
        let Some(index) = self.ports.outputs.iter().position(|declared| declared.id == port.0) else {
            self.refusal.get_or_insert(Error::invalid("`expect` takes each output of the model under test once"));
            return self;
        };
        let mut expected = Expected::new(&self.ports.outputs.remove(index).name);
        expected.events = self.script(events);
        self.last_expected = self.last_expected.max(expected.last_time());
        let acceptor = Acceptor { port: InPort::new(), expected, view, mismatch: None };
        self.top.connect(port, acceptor.port);
        let acceptor = self.top.add(format!("acceptor {}", self.verdicts.len() + 1), acceptor);
        self.verdicts.push(Box::new(move |simulator| {
            simulator[acceptor].mismatch.clone().or_else(|| simulator[acceptor].expected.missing())
        }));
        self
    }

    /// Runs the model up to and including `end`, which may be infinite if it comes to rest.
    ///
    /// # Errors
    /// At the first output that is wrong, missing or not expected. Also if the model fails, or the script names a
    /// port or a time that cannot be, or expects something after `end`.
    pub fn run_until(self, end: impl IntoTime) -> Result<(), Failure> {
        self.refusal.map_or(Ok(()), Err)?;
        let end = end.into_time()?;
        check_end(self.last_expected, end)?;
        let mut simulator = Simulator::new(self.top)?;
        let outcome = simulator.run_until(end);
        match (first_of(self.verdicts.iter().map(|verdict| verdict(&simulator))), outcome) {
            // What a failed model did not get to send is not the cause.
            (Err(mismatch), Err(error)) if mismatch.time >= simulator.time() && !is_acceptors(&error) => {
                Err(error.into())
            }
            (Err(mismatch), _) => Err(mismatch.into()),
            (Ok(()), outcome) => Ok(outcome?),
        }
    }
}

fn is_acceptors(error: &Error) -> bool {
    error.model().is_some_and(|path| path.starts_with("frame.acceptor "))
}

/// Unlike a [`Player`](crate::devs::Player), it waits for a round.
struct Generator<V> {
    port: OutPort<V>,
    events: VecDeque<(Moment, V)>,
    last: Option<Moment>,
}

impl<V> Generator<V> {
    /// It runs in every round of an instant up to its last message, and so can count them.
    fn next(&self) -> Option<Moment> {
        self.events.front().map(|event| Moment::after(self.last, event.0.time))
    }
}

impl<V: Message> Atomic for Generator<V> {
    fn ports(&self, ports: &mut Ports) {
        ports.output("output", self.port);
    }

    fn time_advance(&self) -> Time {
        self.next().map_or(Time::INFINITY, |next| next.time - self.last.unwrap_or_default().time)
    }

    fn output(&self, outbox: &mut Outbox<'_>) {
        let due = self.events.iter().take_while(|event| Some(event.0) == self.next());
        due.for_each(|event| outbox.send(self.port, event.1.clone()));
    }

    fn internal(&mut self, event: &Event<'_>) {
        self.last = Some(event.now);
        while self.events.pop_front_if(|sent| sent.0 == event.now).is_some() {}
    }
}

struct Plain<V>(V);

impl<V: Debug + PartialEq> Comparable for Plain<V> {
    fn show(&self) -> String {
        format!("{:?}", self.0)
    }

    fn difference(&self, actual: &Self, subject: &str) -> Option<Difference> {
        (self.0 != actual.0).then(|| [subject.to_owned(), self.show(), actual.show()])
    }
}

/// A field that differs goes by its port too.
struct AtPort(Pattern);

impl Comparable for AtPort {
    fn show(&self) -> String {
        self.0.show()
    }

    fn difference(&self, actual: &Self, port: &str) -> Option<Difference> {
        let [field, expected, actual] = self.0.difference(&actual.0, "")?;
        Some([if field.is_empty() { port.to_owned() } else { format!("{port}.{field}") }, expected, actual])
    }
}

/// Ends the run at the first mismatch.
struct Acceptor<V, C> {
    port: InPort<V>,
    expected: Expected<C>,
    view: fn(&V) -> C,
    mismatch: Option<Box<Mismatch>>,
}

impl<V: Message, C: Comparable + Send + 'static> Atomic for Acceptor<V, C> {
    fn ports(&self, ports: &mut Ports) {
        ports.input("input", self.port);
    }

    fn time_advance(&self) -> Time {
        Time::INFINITY
    }

    fn external(&mut self, event: &Event<'_>) {
        self.mismatch = self.expected.hear(event.now, event.bag(self.port).iter().map(self.view));
        self.mismatch.iter().for_each(|mismatch| event.fail(Error::custom(mismatch)));
    }
}
