//! Makes a graph from its section.

use super::{External, Graph, Output, Port, State};
use crate::Value;
use crate::context::Context;
use crate::diagnostic::Result;
use crate::number::parse_number;
use crate::rules::{Memory, Routine};
use crate::settings::Settings;
use crate::space::{names, state_values};
use crate::text::{Entry, Section, Word};
use celldevs::Time;
use celldevs::devs::OutPort;
use celldevs::frontend::{quoted, unknown};
use celldevs_core::runtime::Draws;
use std::collections::BTreeMap;

const KEYS: [&str; 6] = ["in", "out", "state", "initial", "int", "ext"];

impl Graph {
    pub fn read(section: &Section<'_>, cx: &mut Context<'_>) -> Result<Self> {
        let settings = cx.settings;
        let variables = names(section, "stateVariables", &[])?;
        let (mut states, mut numbers) = (Vec::new(), BTreeMap::new());
        let lifetimes: BTreeMap<_, _> = section.entries.iter().rev().map(|e| (e.key.text, e.words.first())).collect();
        section.required("state")?;
        for name in section.list("state") {
            if numbers.insert(name.text, states.len()).is_some() || KEYS.contains(&name.text) {
                return Err(section.error(name, format!("{} is already a state or a key", quoted(name.text))));
            }
            let lifetime = match lifetimes.get(name.text).copied().flatten() {
                None => {
                    return Err(section.error(name, format!("the state needs a lifetime, as in `{} : 10`", name.text)));
                }
                Some(Word { text: "inf" | "infinite" | "infinity" | "...", .. }) => Time::INFINITY,
                Some(&word) => section.duration(word)?,
            };
            states.push(State {
                name: name.text.to_owned(),
                lifetime,
                next: None,
                outputs: Vec::new(),
                routine: None,
                externals: Vec::new(),
            });
        }
        let state = |word: Word<'_>| look_up(section, "states", &numbers, word).copied();
        let (inputs, outputs) = (read_ports(section, "in")?, read_ports(section, "out")?);
        let current = section.first("initial").map_or(Ok(0), state)?;
        let mut graph = Self {
            inputs,
            outputs,
            states,
            tolerance: settings.tolerance,
            current,
            age: Time::ZERO,
            last_input: f64::NAN,
            memory: read_memory(section, variables.len(), cx)?,
        };
        for entry in section.entries("int").chain(section.entries("ext")) {
            let (words, routine) = split_at_routine(entry, section);
            let compile = |words: Vec<_>| Routine::compile(section, &words, &variables, settings, &mut cx.findings);
            let routine = routine.map(compile).transpose()?;
            let [from, to, ref rest @ ..] = words[..] else {
                return Err(section.error(entry.key, "a transition starts with two states"));
            };
            let (start, next) = (state(from)?, state(to)?);
            if entry.key.text == "ext" {
                let external = graph.read_external(section, entry, rest, next)?;
                graph.states[start].externals.push(External { routine, ..external });
            } else if graph.states[start].next.replace(next).is_some() {
                return Err(section.error(from, "this state already has an internal transition"));
            } else {
                let outputs = rest.iter().map(|&word| graph.read_output(section, word, &variables, settings));
                graph.states[start].outputs = outputs.collect::<Result<_>>()?;
                graph.states[start].routine = routine;
            }
        }
        Ok(graph)
    }

    /// `port!value`.
    fn read_output(
        &self,
        section: &Section<'_>,
        word: Word<'_>,
        variables: &[String],
        settings: &Settings,
    ) -> Result<(Port<OutPort<Value>>, Output)> {
        let (port, text) = word.text.split_once('!').ok_or_else(|| section.error(word, "expected `port!value`"))?;
        let function =
            || settings.functions.get(text).filter(|custom| custom.arity == 1).cloned().map(Output::Function);
        let wrong = || {
            section.error(word, "expected a number, a `$variable` or a registered function of one argument after `!`")
        };
        let output = match text.strip_prefix('$') {
            Some(name) => {
                let missing =
                    || section.error(word, unknown("state variables", name, variables.iter().map(String::as_str)));
                Output::Variable(variables.iter().position(|known| known == name).ok_or_else(missing)?)
            }
            None => parse_number(text).map(Output::Number).or_else(function).ok_or_else(wrong)?,
        };
        Ok((*look_up(section, "outputs", &self.outputs, Word { text: port, ..word })?, output))
    }

    /// `port value` or `port?value`, and perhaps `[from..to]`.
    fn read_external(
        &self,
        section: &Section<'_>,
        entry: &Entry<'_>,
        words: &[Word<'_>],
        next: usize,
    ) -> Result<External> {
        let wrong = || section.error(entry.key, "expected: ext : from to port value [earliest..latest]");
        let (port, value, rest) = match (words, words.first().and_then(|word| word.text.split_once('?'))) {
            (&[word, ref rest @ ..], Some((port, text))) => (Word { text: port, ..word }, Word { text, ..word }, rest),
            (&[port, value, ref rest @ ..], None) => (port, value, rest),
            _ => return Err(wrong()),
        };
        let ages = match *rest {
            [] => Time::ZERO..=Time::INFINITY,
            [range] => {
                let inner = range.text.trim_matches(['[', ']']);
                let (from, to) = ["...", "..", ","].iter().find_map(|dots| inner.split_once(dots)).ok_or_else(wrong)?;
                let end = |text: &str| section.duration(Word { text: text.trim(), ..range });
                end(from)?..=end(to)?
            }
            _ => return Err(wrong()),
        };
        look_up(section, "inputs", &self.inputs, port)?;
        let value = (value.text != "any").then(|| section.number(value)).transpose()?;
        Ok(External { port: port.text.to_owned(), value, ages, next, routine: None })
    }
}

fn read_memory(section: &Section<'_>, count: usize, cx: &mut Context<'_>) -> Result<Option<Memory>> {
    if count == 0 {
        return Ok(None);
    }
    let mut values = state_values(section, count, &mut cx.findings)?;
    values.resize(count, f64::NAN);
    let draws = Draws::new(cx.settings.seed, cx.next_number(), Time::ZERO, 0);
    Ok(Some(Memory { variables: values.into_iter().map(|value| vec![value]).collect(), draws, drawn: 0 }))
}

/// The groups of a transition's words before the first `{`, and the words from there on.
fn split_at_routine<'a>(entry: &Entry<'a>, section: &Section<'a>) -> (Vec<Word<'a>>, Option<Vec<Word<'a>>>) {
    let mut words = entry.words.clone();
    let routine = words.iter().position(|word| word.text.starts_with('{')).map(|start| words.split_off(start));
    (Entry { key: entry.key, words }.groups(section.text), routine)
}

fn look_up<'m, K, T>(section: &Section<'_>, things: &str, known: &'m BTreeMap<K, T>, name: Word<'_>) -> Result<&'m T>
where
    K: Ord + std::borrow::Borrow<str>,
{
    known.get(name.text).ok_or_else(|| section.error(name, unknown(things, name.text, known.keys().map(K::borrow))))
}

/// In `in : a:float b`, the colon makes `a` a key, and the list goes on in its entry.
fn read_ports<P: Default>(section: &Section<'_>, key: &str) -> Result<BTreeMap<String, Port<P>>> {
    let (mut ports, mut is_listing) = (BTreeMap::new(), false);
    let mut add = |name: &str, is_whole| _ = ports.insert(name.to_owned(), Port { port: P::default(), is_whole });
    for entry in &section.entries {
        let mut names =
            entry.words.iter().flat_map(|word| word.text.split([',', ';'])).filter(|name| !name.is_empty()).peekable();
        match names.next_if(|kind| ["integer", "int", "float", "real", "double"].contains(kind)) {
            Some(kind) if is_listing => add(entry.key.text.trim_start_matches(','), kind.starts_with("int")),
            Some(_) => {}
            None => is_listing = entry.key.text == key,
        }
        names.filter(|_| is_listing).for_each(|name| add(name, true));
    }
    match section.first("var") {
        Some(word) => Err(section.error(word, "a graph lists its variables in `stateVariables`, as a space does")),
        None => Ok(ports),
    }
}
