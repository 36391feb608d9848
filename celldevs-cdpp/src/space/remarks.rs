//! The warnings and the errors of a space's run.

use crate::diagnostic::Diagnostic;
use crate::text::Span;
use crate::{Value, limits};
use celldevs_core::wire::wire;
use std::collections::BTreeSet;

pub(crate) const ENDLESS: &str = "an endless series of rounds: zero delays keep time from advancing";
pub(super) const PILED_UP: &str = "delayed results, tuples and messages";

/// In the order in which a round comes upon them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    TwoInputs,
    Undecided,
    Fault,
    Unlinked,
}

pub(super) struct Remark {
    pub kind: Kind,
    pub cell: usize,
    pub span: Span,
    pub diagnostic: Diagnostic,
}

wire!(enum Kind { 0 TwoInputs 1 Undecided 2 Fault 3 Unlinked });
wire!(struct Remark { kind cell span diagnostic });

#[derive(Default)]
pub(crate) struct Remarks {
    pub warnings: Vec<Diagnostic>,
    pub failure: Option<Diagnostic>,
    /// Each place warns once.
    pub(super) warned: BTreeSet<Span>,
}

impl Remarks {
    /// Whether a remark might count, after those that its subdomain has `made` in this round.
    pub(super) fn wants(&self, kind: Kind, span: Span, made: &[Remark]) -> bool {
        let mut alike = made.iter().filter(|remark| remark.kind == kind);
        let is_full = || self.warned.len() + alike.clone().count() >= limits::DIAGNOSTICS;
        kind == Kind::Fault || !(self.warned.contains(&span) || is_full() || alike.any(|remark| remark.span == span))
    }

    /// Takes the remarks of a round, and gives the cell that failed in it. Other subdomains may have gone on past
    /// that cell, which a single one would not have, so what they found there is dropped.
    pub(super) fn settle(&mut self, remarks: &mut Vec<Remark>) -> Option<usize> {
        remarks.sort_by_key(|remark| (remark.kind, remark.cell));
        let failed = remarks.iter().find(|remark| remark.kind == Kind::Fault).map(|remark| remark.cell);
        for Remark { kind, cell, span, diagnostic } in remarks.drain(..) {
            match kind {
                _ if kind != Kind::TwoInputs && failed.is_some_and(|failed| cell > failed) => {}
                Kind::Fault => self.failure = Some(diagnostic),
                _ if self.warned.len() >= limits::DIAGNOSTICS => {}
                _ => self.warnings.extend(self.warned.insert(span).then(|| diagnostic.into_warning())),
            }
        }
        failed
    }
}

/// `name = value` for each of a list. A long list is cut short, and so is a long tuple.
pub(super) fn listing(items: impl Iterator<Item = (String, Value)>) -> String {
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
