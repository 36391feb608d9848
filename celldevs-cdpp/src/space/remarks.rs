//! The warnings and the errors of a space's run.

use super::lattice::Lattice;
use super::store::Store;
use crate::diagnostic::Diagnostic;
use crate::text::{Span, Text};
use crate::{Value, clock, limits, position};
use celldevs::Time;
use celldevs_core::wire::wire;
use std::collections::HashSet;
use std::sync::Arc;

pub(crate) const ENDLESS: &str = "an endless series of rounds: zero delays keep time from advancing";

/// In the order in which a round comes upon them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    TwoInputs,
    Undecided,
    Fault,
    Unlinked,
}

pub(super) struct Remark {
    kind: Kind,
    cell: usize,
    span: Span,
    diagnostic: Diagnostic,
}

wire!(enum Kind { 0 TwoInputs 1 Undecided 2 Fault 3 Unlinked });
wire!(struct Remark { kind cell span diagnostic });

pub(crate) struct Remarks {
    pub warnings: Vec<Diagnostic>,
    pub failure: Option<Diagnostic>,
    /// Those of this round. The ranks pool them before any counts.
    pub(super) fresh: Vec<Remark>,
    /// Each place warns once.
    warned: HashSet<Span>,
    space: String,
    text: Arc<Text>,
}

impl Remarks {
    pub(super) fn new(space: &str, text: Arc<Text>) -> Self {
        let (warnings, failure, fresh, warned) = Default::default();
        Self { warnings, failure, fresh, warned, space: space.to_owned(), text }
    }

    /// Adds the cell, the time and all that the cell could see.
    pub(super) fn add(
        &mut self,
        kind: Kind,
        (cell, now): (usize, Time),
        (span, message): (Span, &str),
        lattice: &Lattice,
        Store { window, patterns, state, .. }: &Store,
    ) {
        let is_known = || self.warned.contains(&span) || self.fresh.iter().any(|r| (r.kind, r.span) == (kind, span));
        let is_full = self.warned.len() + self.fresh.len() >= limits::DIAGNOSTICS;
        if kind != Kind::Fault && (is_full || is_known()) {
            return;
        }
        let (position, time) = (position::spell(&lattice.position(cell)), clock::short(now));
        let mut diagnostic = self.text.error(span, format!("{}{position} at {time}: {message}", self.space));
        let index = window.index(cell).expect("a rank remarks on its own cells");
        for (port, plane) in state.ports.iter().zip(&state.planes) {
            let seen = patterns.at(index).steps.iter().enumerate().map(|(slot, &step)| {
                let value = plane.get(index.wrapping_add(step)).map_or(Value::Undefined, |&x| state.tuples.unpack(x));
                (lattice.spell_slot(slot), value)
            });
            diagnostic = diagnostic.note(format_args!("the neighbourhood on `{port}`:\n{}", listing(seen)));
        }
        if !state.variables.is_empty() {
            let variables = state.variable_names.iter().zip(&state.variables);
            let variables = variables.map(|(name, values)| (format!("${name}"), state.tuples.unpack(values[index])));
            diagnostic = diagnostic.note(listing(variables));
        }
        self.fresh.push(Remark { kind, cell, span, diagnostic });
    }

    /// Ends a round, and gives the cell that failed in it. Other ranks may have gone on past that cell, which one
    /// process would not have, so what they found there is dropped.
    pub(super) fn settle(&mut self) -> Option<usize> {
        self.fresh.sort_by_key(|remark| (remark.kind, remark.cell));
        let failed = self.fresh.iter().find(|remark| remark.kind == Kind::Fault).map(|remark| remark.cell);
        for Remark { kind, cell, span, diagnostic } in self.fresh.drain(..) {
            match kind {
                _ if kind != Kind::TwoInputs && failed.is_some_and(|failed| cell > failed) => {}
                Kind::Fault => self.failure = Some(diagnostic),
                _ if self.warned.len() == limits::DIAGNOSTICS => {}
                _ => self.warnings.extend(self.warned.insert(span).then(|| diagnostic.into_warning())),
            }
        }
        failed
    }
}

/// `name = value` for each of a list. A long list is cut short, and so is a long tuple.
fn listing(items: impl Iterator<Item = (String, Value)>) -> String {
    const MOST: usize = 125;
    const MOST_ELEMENTS: usize = 16;
    let spell = |(name, value)| match value {
        Value::Tuple(elements) if elements.len() > MOST_ELEMENTS => {
            format!("{name} = {}", Value::Tuple(elements[..MOST_ELEMENTS].into()).to_string().replace(']', ";…]"))
        }
        value => format!("{name} = {value}"),
    };
    let mut items: Vec<_> = items.take(MOST + 1).map(spell).collect();
    items.iter_mut().skip(MOST).for_each(|last| *last = "…".to_owned());
    items.chunks(5).map(|line| line.join(", ")).collect::<Vec<_>>().join(",\n")
}
