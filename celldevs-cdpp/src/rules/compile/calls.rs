//! Compiles constants and calls of functions.

use super::{Compiler, apply};
use crate::diagnostic::Result;
use crate::number::finite;
use crate::rules::code::Term;
use crate::rules::functions::{BINARY, CONSTANTS, UNARY, find};
use crate::rules::random::DISTRIBUTIONS;
use crate::rules::syntax::{Expression, Form};
use crate::rules::vocabulary::Custom;
use crate::text::{Span, Word};
use celldevs::frontend::quoted;
use celldevs_core::runtime::guarded;

impl Compiler<'_> {
    fn check_count(&self, name: Word<'_>, given: usize, wanted: usize) -> Result<()> {
        let noun = if wanted == 1 { "argument" } else { "arguments" };
        let wrong = || self.text.error(name.span, format!("{} takes {wanted} {noun}, not {given}", quoted(name.text)));
        if given == wanted { Ok(()) } else { Err(wrong()) }
    }

    pub(super) fn terms<const N: usize>(&mut self, name: Word<'_>, arguments: &[Expression<'_>]) -> Result<[Term; N]> {
        self.check_count(name, arguments.len(), N)?;
        self.padded_terms(arguments)
    }

    fn padded_terms<const N: usize>(&mut self, arguments: &[Expression<'_>]) -> Result<[Term; N]> {
        let mut terms = [const { Term::Constant(0.0) }; N];
        for (term, argument) in terms.iter_mut().zip(arguments) {
            *term = self.term(argument)?;
        }
        Ok(terms)
    }

    pub(super) fn call(&mut self, name: Word<'_>, arguments: &[Expression<'_>], span: Span) -> Result<Term> {
        if let Some(custom) = self.vocabulary.functions.get(name.text) {
            self.custom(name, custom.clone(), arguments, span)
        } else if let Some(constant) = find(CONSTANTS, name.text) {
            self.terms(name, arguments).map(|[]| Term::Constant(constant))
        } else if let Some(function) = find(UNARY, name.text) {
            let [x] = self.terms(name, arguments)?;
            Ok(Term::new(move |scope| apply(scope, [&x], span, |[x]| function(x))))
        } else if let Some(function) = find(BINARY, name.text) {
            let [a, b] = self.terms(name, arguments)?;
            Ok(Term::new(move |scope| apply(scope, [&a, &b], span, |[a, b]| function(a, b))))
        } else if let Some((distribution, arity)) = find(DISTRIBUTIONS, name.text) {
            self.check_count(name, arguments.len(), arity)?;
            let [a, b] = self.padded_terms(arguments)?;
            Ok(Term::new(move |scope| {
                let parameters = [a.get(scope), b.get(scope)];
                finite(distribution.sample(parameters, *scope.draws, scope.cell(), &mut scope.drawn))
            }))
        } else {
            self.special(name, arguments, span)
        }
    }

    fn custom(&mut self, name: Word<'_>, custom: Custom, arguments: &[Expression<'_>], span: Span) -> Result<Term> {
        self.check_count(name, arguments.len(), custom.arity)?;
        let arguments = arguments.iter().map(|argument| self.term(argument)).collect::<Result<Vec<_>>>()?;
        self.effects += 1;
        Ok(Term::new(move |scope| {
            let numbers: Vec<_> = arguments.iter().map(|argument| apply(scope, [argument], span, |[x]| x)).collect();
            let result = guarded(|| (custom.function)(&numbers));
            result.map_or_else(|panic| scope.fail(span, format!("the function {panic}")), finite)
        }))
    }

    fn special(&mut self, name: Word<'_>, arguments: &[Expression<'_>], span: Span) -> Result<Term> {
        match name.text {
            "if" | "ifu" => self.choice(name, arguments),
            "truecount" => self.count(name, arguments, Some(1.0)),
            "falsecount" => self.count(name, arguments, Some(0.0)),
            "undefcount" => self.count(name, arguments, Some(f64::NAN)),
            "statecount" => self.count(name, arguments, None),
            "time" => self.terms(name, arguments).map(|[]| Term::new(|scope| scope.time)),
            "cellpos" => {
                let ([axis], dims) = (self.terms(name, arguments)?, self.vocabulary.dims);
                let wrong = move || format!("cellPos takes a number from 0 to {}", dims - 1);
                let is_axis = move |axis: f64| (0.0..dims as f64).contains(&axis);
                if matches!(axis, Term::Constant(axis) if !is_axis(axis)) {
                    return Ok(self.failing(span, wrong()));
                }
                Ok(Term::new(move |scope| match axis.get(scope) {
                    axis if is_axis(axis) => scope.coordinate(axis as usize) as f64,
                    _ => scope.fail(span, wrong()),
                }))
            }
            "portvalue" => {
                self.check_count(name, arguments.len(), 1)?;
                self.port_value(&arguments[0], span)
            }
            "send" => {
                self.check_count(name, arguments.len(), 2)?;
                let (port, value) = (self.linked(&arguments[0], self.vocabulary.outputs), self.term(&arguments[1])?);
                self.effects += 1;
                Ok(Term::new(move |scope| {
                    let value = value.get(scope);
                    scope.sends.push((scope.cell(), port, value, span));
                    0.0
                }))
            }
            _ if self.vocabulary.knows(name.text) => Err(self.not_a_value(span)),
            _ => Err(self.unknown_name(name)),
        }
    }

    fn choice(&mut self, name: Word<'_>, arguments: &[Expression<'_>]) -> Result<Term> {
        self.check_count(name, arguments.len(), if name.text == "if" { 3 } else { 4 })?;
        let (test, last) = (self.test(&arguments[0])?, arguments.len() - 2);
        let (branches, must_run) = self.watch(|this| this.padded_terms::<3>(&arguments[1..]))?;
        Ok(Term::new(move |scope| {
            let chosen = [1, last, 0][test.get(scope) as usize];
            if must_run {
                branches.each_ref().map(|branch| branch.get(scope))[chosen]
            } else {
                branches[chosen].get(scope)
            }
        }))
    }

    fn count(&mut self, name: Word<'_>, arguments: &[Expression<'_>], sought: Option<f64>) -> Result<Term> {
        let (port, arguments) = match arguments.split_last() {
            Some((Expression { form: Form::Port(port), .. }, others)) => (self.port(Some(*port))?, others),
            _ => (0, arguments),
        };
        let [sought] = match sought {
            Some(sought) => self.terms(name, arguments).map(|[]| [Term::Constant(sought)])?,
            None => self.terms(name, arguments)?,
        };
        Ok(Term::new(move |scope| {
            let sought = sought.get(scope);
            scope.count(port, sought)
        }))
    }

    fn port_value(&mut self, port: &Expression<'_>, span: Span) -> Result<Term> {
        if self.text.get(port.span) == "thisport" {
            let wrong = "thisPort has a meaning only in the rules of a portInTransition";
            return Ok(Term::new(move |scope| scope.input.unwrap_or_else(|| scope.fail(span, wrong.to_owned()))));
        }
        let port = self.linked(port, self.vocabulary.inputs);
        Ok(Term::new(move |scope| scope.inputs.iter().find(|input| input.0 == port).map_or(f64::NAN, |input| input.1)))
    }

    /// The number of a port's name, which is out of range if no link uses it. A name such as `in-a` parses as a sum,
    /// so it is taken from the text.
    fn linked(&mut self, port: &Expression<'_>, known: &[String]) -> usize {
        let name = self.text.get(port.span);
        known.binary_search_by(|known| known.as_str().cmp(name)).unwrap_or_else(|_| {
            self.findings.doubt(|| self.text.error(port.span, format!("no link uses a cell's port {}", quoted(name))));
            known.len()
        })
    }
}
