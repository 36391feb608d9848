//! What a transition of a DEVS graph does: assignments in the language of rules, as for a cell without neighbours.

use super::code::Term;
use super::compile::Compiler;
use super::parser::parse_assignments;
use super::scope::Scope;
use super::syntax::{Expression, Form};
use super::tuples::Tuples;
use super::vocabulary::Vocabulary;
use crate::clock;
use crate::diagnostic::{Findings, Result};
use crate::settings::Settings;
use crate::text::{Section, Word};
use celldevs::Time;
use celldevs_core::runtime::Draws;
use std::cell::{Cell, LazyCell};
use std::collections::BTreeMap;

const FOR_CELLS: [&str; 6] = ["truecount", "falsecount", "undefcount", "statecount", "cellpos", "send"];

pub(crate) struct Routine {
    /// Each with the number of its variable.
    assignments: Vec<(usize, Term)>,
    /// Its file and line.
    place: String,
    tolerance: f64,
}

/// What the routines of one model keep.
pub(crate) struct Memory {
    /// Each is a list of one, as for a space of one cell.
    pub variables: Vec<Vec<f64>>,
    pub draws: Draws,
    /// How many random numbers they have used.
    pub drawn: u64,
}

impl Routine {
    /// `words` are `{ $variable := value; ... }`.
    pub fn compile<'a>(
        section: &Section<'a>,
        words: &[Word<'a>],
        variables: &[String],
        settings: &Settings,
        findings: &mut Findings,
    ) -> Result<Self> {
        let vocabulary = Vocabulary {
            dims: 0,
            slots: BTreeMap::new(),
            neighbors: 0,
            is_numbered: false,
            ports: &[],
            variables,
            inputs: &[],
            outputs: &[],
            functions: &settings.functions,
            tolerance: settings.tolerance,
            has_quirks: false,
        };
        let mut compiler = Compiler { vocabulary: &vocabulary, text: section.text, findings, effects: 0 };
        let mut assignments = Vec::new();
        for (name, value) in parse_assignments(section, words)? {
            refuse_parts_for_cells(&value, section, settings)?;
            assignments.push((compiler.variable(name)?, compiler.term(&value)?));
        }
        Ok(Self { assignments, place: section.text.line(words[0].span), tolerance: settings.tolerance })
    }

    /// `input` is what `portValue(thisPort)` gives. An error is a message.
    pub fn run(&self, memory: &mut Memory, time: Time, input: f64) -> Result<(), String> {
        let draws = memory.draws;
        let draws: &dyn Fn() -> Draws = &|| draws;
        let mut scope = Scope {
            index: 0,
            origin: 0,
            steps: &[],
            planes: &[],
            out: &[],
            variables: &mut memory.variables,
            tuples: &mut Tuples::default(),
            shape: &[],
            time: clock::as_ms(time),
            tolerance: self.tolerance,
            draws: LazyCell::new(draws),
            drawn: memory.drawn,
            inputs: &[],
            input: Some(input),
            sends: &mut Vec::new(),
            counted: Scope::NOTHING_COUNTED,
            fault: None,
        };
        for (variable, term) in &self.assignments {
            scope.variables[*variable][0] = term.get(&mut scope);
        }
        memory.drawn = scope.drawn;
        scope.fault.map_or(Ok(()), |fault| Err(format!("in the routine at {}, {}", self.place, fault.message)))
    }
}

fn refuse_parts_for_cells(value: &Expression<'_>, section: &Section<'_>, settings: &Settings) -> Result<()> {
    let is_for_cells = |part: &Expression<'_>| match &part.form {
        Form::Neighbor(..) | Form::Numbered(..) | Form::Port(_) | Form::Tuple(_) | Form::Element(_) => true,
        Form::Call(name, _) if settings.functions.contains_key(name.text) => false,
        Form::Call(Word { text: "portvalue", .. }, ports) => {
            ports.iter().any(|port| section.text.get(port.span) != "thisport")
        }
        Form::Call(name, _) => FOR_CELLS.contains(&name.text),
        _ => false,
    };
    let found = Cell::new(None);
    value.any(&|part| is_for_cells(part) && found.replace(Some(part.span)).is_none());
    found.get().map_or(Ok(()), |span| {
        let advice = "a routine has numbers, its variables, `time`, `portValue(thisPort)` and functions of those";
        Err(section.text.error(span, "only the rules of cells can use this").note(advice))
    })
}
