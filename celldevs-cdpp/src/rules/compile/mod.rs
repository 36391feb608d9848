//! Turns expressions into closures, resolving every name.
//!
//! CD++ evaluates every operand. Here one is skipped only if it cannot send or fail, so that nobody can tell.

mod calls;

use super::code::{Term, Test};
use super::functions::{PREDICATES, TINY, find};
use super::logic::Truth;
use super::scope::Scope;
use super::syntax::{Comparison, Connective, Expression, Form, Operator};
use super::vocabulary::Vocabulary;
use crate::diagnostic::{Diagnostic, Findings, Result};
use crate::number::finite;
use crate::text::{Span, Text, Word};
use celldevs::frontend::{nearest, quoted, unknown};

pub(super) struct Compiler<'a> {
    pub vocabulary: &'a Vocabulary<'a>,
    pub text: &'a Text,
    pub findings: &'a mut Findings,
    /// Counts the parts so far that may send or fail.
    pub effects: usize,
}

impl Compiler<'_> {
    /// Also says whether the code must run even where its result is not needed.
    fn watch<T>(&mut self, compile: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, bool)> {
        let before = self.effects;
        Ok((compile(self)?, self.effects > before))
    }

    pub fn test(&mut self, expression: &Expression<'_>) -> Result<Test> {
        let span = expression.span;
        let not_one = || self.text.error(span, "expected a condition, found a value").note("compare it with something");
        Ok(match &expression.form {
            Form::Number(number) if number.is_nan() => Test::Constant(Truth::Undefined),
            Form::Not(inner) => match self.test(inner)? {
                Test::Constant(truth) => Test::Constant(truth.not()),
                inner => Test::new(move |scope| inner.get(scope).not()),
            },
            Form::Compare(comparison, sides) => self.comparison(*comparison, sides, span)?,
            Form::Logic(first, rest) => self.logic(first, rest)?,
            Form::Call(name, arguments) => match (name.text, find(PREDICATES, name.text)) {
                ("t" | "f", _) if arguments.is_empty() => Test::Constant((name.text == "t").into()),
                ("isundefined", _) => {
                    let [x] = self.terms(*name, arguments)?;
                    Test::new(move |scope| {
                        let x = x.get(scope);
                        (x.is_nan() && scope.tuples.get(x).is_none()).into()
                    })
                }
                (_, Some(predicate)) => {
                    let [x] = self.terms(*name, arguments)?;
                    Test::new(move |scope| predicate(x.get(scope)).into())
                }
                _ if self.vocabulary.knows(name.text) => return Err(not_one()),
                _ => return Err(self.unknown_name(*name)),
            },
            _ => return Err(not_one()),
        })
    }

    fn comparison(&mut self, comparison: Comparison, [a, b]: &[Expression<'_>; 2], span: Span) -> Result<Test> {
        let (a, b) = (self.term(a)?, self.term(b)?);
        // One closure for each comparison leaves no choice to make at run time.
        macro_rules! specialise {
            ($($kind:ident)*) => {
                match (comparison, a, b) {
                    (_, Term::Constant(a), Term::Constant(b)) if !a.is_nan() && !b.is_nan() => {
                        Test::Constant(comparison.holds(a, b, self.vocabulary.tolerance).into())
                    }
                    $(
                        (Comparison::$kind, Term::Neighbor(slot), Term::Constant(b)) => Test::new(move |scope| {
                            scope.compare(Comparison::$kind, scope.neighbor(scope.out, slot), b, span)
                        }),
                        (Comparison::$kind, a, b) => Test::new(move |scope| {
                            let (a, b) = (a.get(scope), b.get(scope));
                            scope.compare(Comparison::$kind, a, b, span)
                        }),
                    )*
                }
            };
        }
        Ok(specialise!(Equal Unequal Less Greater AtMost AtLeast))
    }

    fn logic(&mut self, first: &Expression<'_>, rest: &[(Connective, Expression<'_>)]) -> Result<Test> {
        let (first, mut links) = (self.test(first)?, Vec::new());
        for (connective, operand) in rest {
            let (operand, must_run) = self.watch(|this| this.test(operand))?;
            links.push((*connective, operand, must_run));
        }
        if links.iter().all(|&(connective, _, must_run)| connective == Connective::And && !must_run) {
            return Ok(Test::new(move |scope| {
                let (mut truth, mut links) = (first.get(scope), links.iter());
                while truth != Truth::False
                    && let Some((_, operand, _)) = links.next()
                {
                    truth = truth.min(operand.get(scope));
                }
                truth
            }));
        }
        Ok(Test::new(move |scope| {
            links.iter().fold(first.get(scope), |truth, (connective, operand, must_run)| match (connective, truth) {
                (Connective::And, Truth::False) | (Connective::Or, Truth::True) if !must_run => truth,
                _ => connective.apply(truth, operand.get(scope)),
            })
        }))
    }

    pub fn term(&mut self, expression: &Expression<'_>) -> Result<Term> {
        let span = expression.span;
        Ok(match &expression.form {
            Form::Number(number) => Term::Constant(*number),
            Form::Call(name, arguments) => self.call(*name, arguments, span)?,
            Form::Variable(name) => {
                let variable = self.variable(Word { text: name, span })?;
                Term::new(move |scope| scope.variables[variable][scope.index])
            }
            Form::Neighbor(offset, port) => {
                let (slot, dims) = (self.vocabulary.slot(offset), self.vocabulary.dims);
                if slot.is_some() && offset.len() != dims {
                    let message = || format!("the space has {dims} dimensions; missing coordinates are taken as 0");
                    self.findings.warn(|| self.text.error(span, message()));
                }
                self.neighbor(slot, *port, span)?
            }
            Form::Numbered(slot, port) => {
                self.neighbor(Some(*slot).filter(|&slot| slot < self.vocabulary.neighbors), *port, span)?
            }
            Form::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.term(part)).collect::<Result<Vec<_>>>()?;
                Term::new(move |scope| {
                    let elements = parts.iter().map(|part| apply(scope, [part], span, |[x]| x)).collect();
                    scope.tuples.add(elements)
                })
            }
            Form::Element(parts) => {
                let (tuple, index) = (self.term(&parts[0])?, self.term(&parts[1])?);
                Term::new(move |scope| element(tuple.get(scope), index.get(scope), scope, span))
            }
            Form::Minus(inner) => match self.term(inner)? {
                Term::Constant(number) => Term::Constant(finite(-number)),
                inner => Term::new(move |scope| apply(scope, [&inner], span, |[x]| -x)),
            },
            Form::Arithmetic(first, rest) => {
                let first = self.term(first)?;
                let rest = rest.iter().map(|(operator, part)| Ok((*operator, self.term(part)?)));
                let rest = rest.collect::<Result<Vec<_>>>()?;
                Term::new(move |scope| {
                    rest.iter()
                        .fold(first.get(scope), |a, (operator, b)| operate(*operator, a, b.get(scope), scope, span))
                })
            }
            Form::Port(_) => return Err(self.text.error(span, "a port needs a neighbour before it, as in (0,0)~port")),
            Form::Not(_) | Form::Compare(..) | Form::Logic(..) => return Err(self.not_a_value(span)),
        })
    }

    fn not_a_value(&self, span: Span) -> Diagnostic {
        self.text.error(span, "expected a value, found a condition").note("if(condition, 1, 0) gives a value")
    }

    fn neighbor(&mut self, slot: Option<usize>, port: Option<Word<'_>>, span: Span) -> Result<Term> {
        Ok(match (slot, self.port(port)?) {
            (Some(slot), 0) => Term::Neighbor(slot),
            (Some(slot), port) => Term::new(move |scope| scope.neighbor(&scope.planes[port], slot)),
            (None, _) => {
                let written: String = self.text.get(span).split('~').take(1).flat_map(str::split_whitespace).collect();
                self.failing(span, format!("{} is not in the neighbourhood", quoted(&written)))
            }
        })
    }

    /// CD++ minds such a mistake only if it is evaluated, and working models have them.
    fn failing(&mut self, span: Span, message: String) -> Term {
        self.effects += 1;
        if self.findings.is_checking {
            self.findings.error(|| self.text.error(span, &message).note("a run stops if it evaluates this"));
        }
        Term::new(move |scope| scope.fail(span, message.clone()))
    }

    pub fn port(&self, name: Option<Word<'_>>) -> Result<usize> {
        match name {
            Some(name) if name.text != "neighborchange" => {
                self.position("neighbour ports", self.vocabulary.ports, name)
            }
            _ => Ok(0),
        }
    }

    pub fn variable(&self, name: Word<'_>) -> Result<usize> {
        self.position("state variables", self.vocabulary.variables, name)
    }

    fn position(&self, things: &str, known: &[String], name: Word<'_>) -> Result<usize> {
        let missing = || self.text.error(name.span, unknown(things, name.text, known.iter().map(String::as_str)));
        known.iter().position(|known| known == name.text).ok_or_else(missing)
    }

    fn unknown_name(&self, name: Word<'_>) -> Diagnostic {
        let hint = nearest(name.text, self.vocabulary.names()).map(|near| format!("; did you mean `{near}`?"));
        self.text.error(name.span, format!("unknown name {}{}", quoted(name.text), hint.unwrap_or_default()))
    }
}

/// Gives `?` for a `?` among the arguments.
#[inline(always)]
fn apply<const N: usize>(
    scope: &mut Scope<'_>,
    terms: [&Term; N],
    span: Span,
    function: impl Fn([f64; N]) -> f64,
) -> f64 {
    let arguments = terms.map(|term| term.get(scope));
    if arguments.iter().any(|x| x.is_nan()) { scope.undefined(&arguments, span) } else { finite(function(arguments)) }
}

#[inline(always)]
fn operate(operator: Operator, a: f64, b: f64, scope: &mut Scope<'_>, span: Span) -> f64 {
    let result = match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide if b.abs() <= TINY => f64::NAN,
        Operator::Divide => a / b,
    };
    if result.is_nan() { scope.undefined(&[a, b], span) } else { finite(result) }
}

fn element(tuple: f64, index: f64, scope: &mut Scope<'_>, span: Span) -> f64 {
    let Some(elements) = scope.tuples.get(tuple) else { return f64::NAN };
    match elements.get(index as usize).filter(|_| index >= 0.0) {
        Some(&element) => element,
        None => scope.fail(span, format!("a tuple of {} has no element {index}; the first is 0", elements.len())),
    }
}
