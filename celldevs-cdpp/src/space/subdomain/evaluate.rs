//! The inner loop: runs the rules of each woken cell, and puts the results that are news on the agenda.
//!
//! Nothing is published here, so no cell sees what another has computed in the same round.

use super::Subdomain;
use crate::clock;
use crate::rules::firing::{self, Choice};
use crate::rules::{Fault, Scope};
use crate::space::agenda::Publication;
use crate::space::definition::Definition;
use crate::space::remarks::{Kind, PILED_UP};
use celldevs_core::coordinator::Moment;
use celldevs_core::runtime::Draws;
use std::cell::LazyCell;

/// How often a round looks at the memory that it has taken.
const CELLS_PER_REPORT: usize = 64;
/// What a publication will take in the journal, and what a send takes here and there.
const LISTED_BYTES: usize = 76;
const SEND_BYTES: usize = 72;

impl Subdomain {
    /// `indices` and the arrivals are in order of cell.
    pub(super) fn evaluate(&mut self, definition: &Definition, indices: &[u32], moment: Moment) {
        let Definition { lattice, rulebook, settings, wiring, .. } = definition;
        let Self { window, patterns, agenda, quantum, account, latest, first_input, .. } = self;
        // A subdomain's own cells never go round the end of its window.
        let origin = indices.first().map_or(0, |&index| window.cell(index as usize).wrapping_sub(index as usize));
        let now = moment.time;
        let planes = &self.planes[..];
        let publication_bytes = size_of::<Publication>() + usize::from(settings.lists_publications) * LISTED_BYTES;
        let mut arrivals = &self.arrivals[..];
        let mut undecided = Vec::new();
        let draws = || Draws::new(settings.seed, definition.number, now, moment.round);
        let mut scope = Scope {
            origin,
            index: 0,
            steps: &[],
            planes,
            out: &planes[0],
            variables: &mut self.variables,
            tuples: &mut self.tuples,
            shape: &lattice.shape,
            time: clock::as_ms(now),
            tolerance: settings.tolerance,
            draws: LazyCell::new(&draws),
            drawn: 0,
            inputs: &[],
            input: None,
            sends: &mut self.sends,
            counted: Scope::NOTHING_COUNTED,
            fault: None,
        };
        for (count, &index) in indices.iter().enumerate() {
            let index = index as usize;
            scope.index = index;
            scope.steps = &patterns.at(index).steps;
            scope.drawn = 0;
            scope.counted = Scope::NOTHING_COUNTED;
            let cell = scope.cell();
            if count % CELLS_PER_REPORT == 0 {
                let held = scope.tuples.bytes() + scope.sends.len() * SEND_BYTES;
                if let Err(excess) = account.report(held + agenda.bytes(publication_bytes)) {
                    scope.fail(definition.span, format!("{PILED_UP} {excess}"));
                    break;
                }
            }
            let mut program = rulebook.program_of(cell);
            if !latest.is_empty() {
                let inputs = wiring.inputs_of(cell..cell + 1);
                scope.inputs = &latest[inputs.start - *first_input..inputs.end - *first_input];
                scope.input = None;
                if let [(input, before), rest @ ..] = arrivals
                    && wiring.inputs[*input].0 == cell
                {
                    let value = latest[*input - *first_input].1;
                    arrivals = rest;
                    scope.input = Some(value);
                    program = rulebook.input_rules[*input];
                    // In an inertial space CD++ lets such an input set the timer, and no more.
                    let standing = agenda.standing(planes, 0, index);
                    let (old, new) = if definition.is_inertial { (*before, standing) } else { (standing, value) };
                    if program.is_none() && quantum.differs(index, value, old, scope.tuples) {
                        agenda.add(now + rulebook.default_delay, index, 0, new);
                    }
                }
            }
            let Some(program) = program else { continue };
            match firing::choose(&rulebook.programs, program, &mut scope) {
                Choice::Fires(rule) => {
                    if settings.is_strict
                        && let Some(rival) = firing::rival(&rulebook.programs[program], rule, &mut scope)
                    {
                        let other = definition.text.line(rival.span);
                        scope.fail(rule.span, format!("this rule and the one at {other} are both true, and disagree"));
                    }
                    let delay = firing::begin(rule, &mut scope);
                    for (port, term) in &rule.results {
                        let value = term.get(&mut scope);
                        if quantum.differs(index, value, agenda.standing(planes, *port, index), scope.tuples) {
                            agenda.add(now + delay, index, *port, value);
                        }
                    }
                    if settings.lists_firings {
                        self.firings.push((cell, rule.span, delay));
                    }
                }
                Choice::FallsBack(rule) => {
                    firing::begin(rule, &mut scope);
                    for (_, term) in &rule.results {
                        term.get(&mut scope);
                    }
                }
                Choice::Undecided(span) if undecided.iter().all(|&(_, known)| known != span) => {
                    undecided.push((cell, span))
                }
                Choice::Undecided(_) => {}
                Choice::Nothing(span) => _ = scope.fail(span, "no rule is true".to_owned()),
            }
            if scope.fault.is_some() {
                break;
            }
        }
        let cell = scope.cell();
        if let Some(Fault { span, message }) = scope.fault {
            self.remark(definition, Kind::Fault, (cell, now), span, &message);
        }
        for (cell, span) in undecided {
            let message = "no rule is true, but some are undefined or random; the cell does nothing";
            self.remark(definition, Kind::Undecided, (cell, now), span, message);
        }
    }
}
