//! The inner loop: runs the rules of each woken cell, and puts the results that are news on the agenda.
//!
//! Nothing is published here, so no cell sees what another has computed in the same round.

use super::Block;
use crate::clock;
use crate::rules::firing::{self, Choice};
use crate::rules::{Fault, Scope};
use crate::space::remarks::Kind;
use crate::space::store::Store;
use celldevs_core::runtime::Draws;

/// How often a round looks at the memory that it has taken.
const CELLS_PER_REPORT: usize = 64;

/// An input's number, and the value that its port had before.
pub(super) type Arrival = (usize, f64);

impl Block {
    /// Both lists are in order of cell.
    pub(super) fn evaluate(&mut self, indices: &[u32], mut arrivals: &[Arrival], round: u64) {
        let Self { store, lattice, rulebook, settings, wiring, latest, .. } = self;
        let Store { window, patterns, state, agenda, quantum, account, publication_bytes, .. } = store;
        // A process's own cells never go round the end of its window.
        let origin = indices.first().map_or(0, |&index| window.cell(index as usize).wrapping_sub(index as usize));
        let (now, planes, mut undecided) = (self.now, &state.planes[..], Vec::new());
        let mut scope = Scope {
            origin,
            index: 0,
            steps: &[],
            planes,
            out: &planes[0],
            variables: &mut state.variables,
            tuples: &mut state.tuples,
            shape: &lattice.shape,
            time: clock::as_ms(now),
            tolerance: settings.tolerance,
            draws: Draws::new(settings.seed, self.number, now, round),
            drawn: 0,
            inputs: &[],
            input: None,
            sends: &mut self.sends,
            counted: Scope::NOTHING_COUNTED,
            fault: None,
        };
        for (count, &index) in indices.iter().enumerate() {
            (scope.index, scope.steps) = (index as usize, &patterns.at(index as usize).steps);
            let (cell, index) = (scope.cell(), scope.index);
            (scope.drawn, scope.counted) = (0, Scope::NOTHING_COUNTED);
            if count % CELLS_PER_REPORT == 0 {
                let held = scope.tuples.bytes() + size_of_val(&**scope.sends) + self.journal.bytes();
                if let Err(excess) = account.report(held + agenda.bytes(*publication_bytes)) {
                    scope.fail(self.span, format!("delayed results, tuples and messages {excess}"));
                    break;
                }
            }
            let mut program = rulebook.program_of(cell);
            if !latest.is_empty() {
                (scope.inputs, scope.input) = (&latest[wiring.inputs_of(cell)], None);
                if let [(input, before), rest @ ..] = arrivals
                    && wiring.inputs[*input].0 == cell
                {
                    let value = latest[*input].1;
                    (arrivals, scope.input, program) = (rest, Some(value), self.input_rules[*input]);
                    // In an inertial space CD++ lets such an input set the timer, and no more.
                    let standing = agenda.standing(planes, 0, index);
                    let (old, new) = if agenda.is_inertial() { (*before, standing) } else { (standing, value) };
                    if program.is_none() && quantum.differs(index, value, old, scope.tuples) {
                        agenda.add(now + self.default_delay, index, 0, new);
                    }
                }
            }
            let Some(program) = program else { continue };
            match firing::choose(&rulebook.programs, program, &mut scope) {
                Choice::Fires(rule) => {
                    if settings.is_strict
                        && let Some(rival) = firing::rival(&rulebook.programs[program], rule, &mut scope)
                    {
                        let other = self.text.line(rival.span);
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
                        self.journal.firings.push((cell, rule.span, delay));
                    }
                }
                Choice::FallsBack(rule) => {
                    firing::begin(rule, &mut scope);
                    rule.results.iter().for_each(|(_, term)| _ = term.get(&mut scope));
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
        if let (cell, Some(Fault { span, message })) = (scope.cell(), scope.fault) {
            self.remark(Kind::Fault, cell, span, &message);
        }
        for (cell, span) in undecided {
            let message = "no rule is true, but some are undefined or random; the cell does nothing";
            self.remark(Kind::Undecided, cell, span, message);
        }
    }
}
