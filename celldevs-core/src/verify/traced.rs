//! Keeps what an atomic model hears, sends and becomes (Wainer 2002, figure 49).

use crate::devs::{Atomic, Event, Message, Outbox, Ports, StateReader, StateWriter};
use crate::error::Error;
use crate::kernel::port::{Declared, Id};
use crate::time::{Moment, Time};
use crate::wire::{Wire, byte, nonsense};
use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt::{self, Debug, Display};
use std::io::{self, BufRead};

/// One thing that happened to a [`Traced`] model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TraceEntry {
    /// When.
    pub time: Time,
    /// The round of that instant.
    pub round: u64,
    /// What.
    pub event: TraceEvent,
}

/// What a [`TraceEntry`] tells. A transition has its outputs, then its inputs, and then the phase that it leads to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TraceEvent {
    /// The model started, or made a transition.
    Phase {
        /// Its phase since.
        name: String,
        /// How long that lasts if no input comes.
        time_advance: Time,
    },
    /// A message arrived.
    Input {
        /// The name of its port.
        port: String,
        /// Empty if its type is not registered.
        message: String,
    },
    /// A message left.
    Output {
        /// The name of its port.
        port: String,
        /// Empty if its type is not registered.
        message: String,
    },
}

type Show = Box<dyn Fn(&dyn Any) -> String + Send>;

/// An atomic model that behaves as the one inside it does, with the same ports, and keeps a trace of it in memory.
pub struct Traced<A> {
    model: A,
    phase: Box<dyn Fn(&A) -> String + Send>,
    ports: Ports,
    shows: HashMap<TypeId, Show>,
    /// What has been sent in this round. Only the transition is told the time.
    sent: RefCell<Vec<TraceEvent>>,
    entries: Vec<TraceEntry>,
}

impl<A: Atomic> Traced<A> {
    /// `phase` names the model's state, at the start and after each transition.
    pub fn new<P: Display>(model: A, phase: impl Fn(&A) -> P + Send + 'static) -> Self {
        let mut ports = Ports::default();
        model.ports(&mut ports);
        let phase = Box::new(move |model: &A| phase(model).to_string());
        let mut traced =
            Self { model, phase, ports, shows: HashMap::new(), sent: RefCell::default(), entries: Vec::new() };
        traced.note_phase(Moment::default());
        traced
    }

    /// Shows the messages of type `T` as `Debug` does. Those of a type that is not registered are listed without text.
    #[must_use]
    pub fn message<T: Message + Debug>(self) -> Self {
        self.message_with(|message: &T| format!("{message:?}"))
    }

    /// Like [`message`](Self::message), in words of your own.
    #[must_use]
    pub fn message_with<T: Message>(mut self, show: impl Fn(&T) -> String + Send + 'static) -> Self {
        let show = move |message: &dyn Any| show(message.downcast_ref().expect("it is chosen by its type"));
        self.shows.insert(TypeId::of::<T>(), Box::new(show));
        self
    }

    /// The model inside.
    pub fn model(&self) -> &A {
        &self.model
    }

    /// All that has happened, in order. After a checkpoint is resumed, it starts with the last saved transition's phase.
    pub fn trace(&self) -> &[TraceEntry] {
        &self.entries
    }

    fn show(&self, message: &dyn Any) -> String {
        self.shows.get(&message.type_id()).map_or_else(String::new, |show| show(message))
    }

    fn note(&mut self, now: Moment, event: TraceEvent) {
        self.entries.push(TraceEntry { time: now.time, round: now.round, event });
    }

    fn note_phase(&mut self, now: Moment) {
        self.note(now, TraceEvent::Phase { name: (self.phase)(&self.model), time_advance: self.model.time_advance() });
    }

    fn change(&mut self, transition: fn(&mut A, &Event<'_>), event: &Event<'_>) {
        let mut messages = self.sent.take();
        for port in &self.ports.inputs {
            for inlet in event.inlets.iter().filter(|inlet| inlet.id == port.id) {
                for place in 0..inlet.bag.count() {
                    messages.push(TraceEvent::Input {
                        port: port.name.to_string(),
                        message: self.show(inlet.bag.message(place)),
                    });
                }
            }
        }
        for message in messages {
            self.note(event.now, message);
        }
        transition(&mut self.model, event);
        self.note_phase(event.now);
    }
}

fn name_of(ports: &[Declared], id: Id) -> String {
    ports.iter().find(|port| port.id == id).map_or_else(String::new, |port| port.name.to_string())
}

impl<A: Atomic> Atomic for Traced<A> {
    fn ports(&self, ports: &mut Ports) {
        self.model.ports(ports);
    }

    fn time_advance(&self) -> Time {
        self.model.time_advance()
    }

    fn output(&self, outbox: &mut Outbox<'_>) {
        let outer = outbox.listener;
        let listener = |port: Id, message: &dyn Any| {
            let sent = TraceEvent::Output { port: name_of(&self.ports.outputs, port), message: self.show(message) };
            self.sent.borrow_mut().push(sent);
            if let Some(outer) = outer {
                outer(port, message);
            }
        };
        self.model.output(&mut Outbox { bags: &mut *outbox.bags, listener: Some(&listener), ..*outbox });
    }

    fn internal(&mut self, event: &Event<'_>) {
        self.change(A::internal, event);
    }

    fn external(&mut self, event: &Event<'_>) {
        self.change(A::external, event);
    }

    fn confluent(&mut self, event: &Event<'_>) {
        self.change(A::confluent, event);
    }

    fn save_state(&mut self, state: &mut StateWriter<'_>) -> Result<(), Error> {
        self.model.save_state(state)
    }

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<(), Error> {
        self.model.restore_state(state)?;
        self.entries.clear();
        self.note_phase(Moment { time: state.last_transition, round: 0 });
        Ok(())
    }

    fn enlist(&mut self, spaces: &mut u64) -> Result<(), Error> {
        // A space may have something to send from then on.
        self.model.enlist(spaces)?;
        self.entries.clear();
        self.note_phase(Moment::default());
        Ok(())
    }

    fn work(&self) -> u64 {
        self.model.work()
    }
}

impl<A> Debug for Traced<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Traced").field("entries", &self.entries.len()).finish_non_exhaustive()
    }
}

/// For the way to rank 0.
impl Wire for TraceEntry {
    fn put(&self, out: &mut Vec<u8>) {
        (self.time, self.round).put(out);
        match self.event.clone() {
            TraceEvent::Phase { name, time_advance } => (0_u8, name, time_advance).put(out),
            TraceEvent::Input { port, message } => (1_u8, port, message).put(out),
            TraceEvent::Output { port, message } => (2_u8, port, message).put(out),
        }
    }

    fn get(input: &mut impl BufRead) -> io::Result<Self> {
        let (time, round) = Wire::get(input)?;
        let event = match byte(input)? {
            0 => TraceEvent::Phase { name: Wire::get(input)?, time_advance: Wire::get(input)? },
            1 => TraceEvent::Input { port: Wire::get(input)?, message: Wire::get(input)? },
            2 => TraceEvent::Output { port: Wire::get(input)?, message: Wire::get(input)? },
            _ => return Err(nonsense()),
        };
        Ok(Self { time, round, event })
    }
}
