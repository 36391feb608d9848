//! DEVS graphs: atomic models written as states with lifetimes, and transitions between them (Wainer 2002).

mod read;

use super::{read_state, unfit_state, write_state};
use crate::number::finite;
use crate::rules::{Custom, Memory, Routine};
use crate::{Value, clock};
use celldevs::Time;
use celldevs::devs::{Atomic, Event, InPort, OutPort, Outbox, Ports, StateReader, StateWriter};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

pub(crate) struct Graph {
    inputs: BTreeMap<String, Port<InPort<Value>>>,
    outputs: BTreeMap<String, Port<OutPort<Value>>>,
    states: Vec<State>,
    tolerance: f64,
    current: usize,
    /// How long the model has been in its state.
    age: Time,
    last_input: f64,
    /// `None` if it has no variables.
    memory: Option<Memory>,
}

#[derive(Clone, Copy)]
struct Port<P> {
    port: P,
    is_whole: bool,
}

struct State {
    name: String,
    lifetime: Time,
    /// The state that follows when the lifetime ends. Without one, the model waits.
    next: Option<usize>,
    outputs: Vec<(Port<OutPort<Value>>, Output)>,
    /// That of the internal transition.
    routine: Option<Routine>,
    externals: Vec<External>,
}

enum Output {
    Number(f64),
    /// A registered function of the last input.
    Function(Custom),
    Variable(usize),
}

struct External {
    port: String,
    /// `None` is any.
    value: Option<f64>,
    ages: RangeInclusive<Time>,
    next: usize,
    routine: Option<Routine>,
}

impl<P> Port<P> {
    fn cut(&self, number: f64) -> f64 {
        if self.is_whole { number.trunc() } else { number }
    }
}

impl Graph {
    /// The name of its state.
    pub fn phase(&self) -> String {
        self.states[self.current].name.clone()
    }
}

impl Atomic for Graph {
    fn ports(&self, ports: &mut Ports) {
        self.inputs.iter().for_each(|(name, input)| _ = ports.input(name.clone(), input.port));
        self.outputs.iter().for_each(|(name, output)| _ = ports.output(name.clone(), output.port));
    }

    fn time_advance(&self) -> Time {
        let state = &self.states[self.current];
        if state.next.is_some() { state.lifetime - self.age } else { Time::INFINITY }
    }

    fn output(&self, outbox: &mut Outbox<'_>) {
        for (port, output) in &self.states[self.current].outputs {
            let number = match output {
                Output::Number(number) => *number,
                Output::Function(custom) => (custom.function)(&[self.last_input]),
                Output::Variable(number) => {
                    self.memory.as_ref().map_or(f64::NAN, |memory| memory.variables[*number][0])
                }
            };
            outbox.send(port.port, port.cut(number).into());
        }
    }

    fn internal(&mut self, event: &Event<'_>) {
        run(&self.states[self.current].routine, &mut self.memory, self.last_input, event);
        (self.current, self.age) = (self.states[self.current].next.unwrap_or(self.current), Time::ZERO);
    }

    /// An input that no transition expects changes nothing.
    fn external(&mut self, event: &Event<'_>) {
        self.age += event.elapsed();
        for (name, input) in &self.inputs {
            for value in event.bag(input.port).iter().map(|value| input.cut(value.as_f64())) {
                let state = &self.states[self.current];
                let is_near = |expected: f64| (expected - value).abs() <= self.tolerance;
                let expects = |external: &&External| external.port == *name && external.value.is_none_or(is_near);
                let mut expecting = state.externals.iter().filter(expects).peekable();
                let is_expected = expecting.peek().is_some();
                if let Some(external) = expecting.find(|external| external.ages.contains(&self.age)) {
                    (self.current, self.age, self.last_input) = (external.next, Time::ZERO, value);
                    run(&external.routine, &mut self.memory, value, event);
                } else if is_expected {
                    let (age, state) = (clock::as_ms(self.age), &state.name);
                    let message =
                        format!("{name}?{value} came after {age} ms in the state `{state}`, outside its time range");
                    return event.fail(celldevs::Error::custom(message));
                }
            }
        }
    }

    fn save_state(&mut self, state: &mut StateWriter<'_>) -> Result<(), celldevs::Error> {
        let phase = (self.states[self.current].name.clone(), self.age, self.last_input);
        match &self.memory {
            None => write_state(state, &phase),
            Some(memory) => write_state(state, &(phase, memory.variables.concat(), memory.drawn)),
        }
    }

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<(), celldevs::Error> {
        let (name, age, last_input): (String, Time, f64) = match &mut self.memory {
            None => read_state(state)?,
            Some(memory) => {
                let (phase, values, drawn): (_, Vec<f64>, _) = read_state(state)?;
                if values.len() != memory.variables.len() {
                    return Err(unfit_state());
                }
                memory.variables = values.into_iter().map(|value| vec![finite(value)]).collect();
                memory.drawn = drawn;
                phase
            }
        };
        let fits = |state: &State| state.name == name && (state.next.is_none() || age <= state.lifetime);
        self.current = self.states.iter().position(fits).ok_or_else(unfit_state)?;
        self.age = age;
        self.last_input = last_input;
        Ok(())
    }
}

fn run(routine: &Option<Routine>, memory: &mut Option<Memory>, input: f64, event: &Event<'_>) {
    if let (Some(routine), Some(memory)) = (routine, memory)
        && let Err(cause) = routine.run(memory, event.time(), input)
    {
        event.fail(celldevs::Error::custom(cause));
    }
}
