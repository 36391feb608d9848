//! Reads the rules of a section, by recursive descent.

use super::lexer::{Kind, Token, tokens};
use super::syntax::{Comparison, Connective, Expression, Form, Operator, Rule};
use super::vocabulary::Vocabulary;
use crate::diagnostic::{Diagnostic, Findings, Result};
use crate::limits;
use crate::number::single;
use crate::text::{Section, Span, Word};
use celldevs::frontend::quoted;

const CONNECTIVES: [(&str, Connective); 5] = [
    ("and", Connective::And),
    ("or", Connective::Or),
    ("xor", Connective::Xor),
    ("imp", Connective::Imp),
    ("eqv", Connective::Eqv),
];
const COMPARISONS: [(&str, Comparison); 6] = [
    ("=", Comparison::Equal),
    ("!=", Comparison::Unequal),
    ("<", Comparison::Less),
    (">", Comparison::Greater),
    ("<=", Comparison::AtMost),
    (">=", Comparison::AtLeast),
];
const SUMS: [(&str, Operator); 2] = [("+", Operator::Add), ("-", Operator::Subtract)];
const PRODUCTS: [(&str, Operator); 2] = [("*", Operator::Multiply), ("/", Operator::Divide)];

/// After an error, reading goes on at the next `rule` key.
pub(super) fn parse<'a>(section: &Section<'a>, vocabulary: &Vocabulary<'_>, findings: &mut Findings) -> Vec<Rule<'a>> {
    let tokens = tokens(section, section.entries("rule").map(|entry| &entry.words[..]));
    let mut parser = Parser { tokens, at: 0, depth: 0, section, is_numbered: vocabulary.is_numbered };
    let (mut rules, mut cut) = (Vec::new(), None);
    while parser.peek().kind != Kind::End && !findings.is_full() {
        let (token, start) = (parser.peek(), parser.at);
        let is_stray = token.kind == Kind::Stray || (token.kind == Kind::Name && !vocabulary.knows(token.word.text));
        let stray = token.comment.or(is_stray.then_some(token.word.span));
        if stray.is_some() && vocabulary.has_quirks {
            break;
        }
        // Junk is passed over, but a whole rule that starts with an unknown name is an error.
        let is_junk = (is_stray && !token.follows_key) || ["#", "/", ";"].contains(&token.word.text);
        if is_junk {
            findings.doubt(|| {
                section.error(token.word, "this is no part of a rule, and is ignored; comments start with `%`")
            });
        }
        cut = cut.or(stray.map(|stray| (stray, rules.len())));
        if is_junk && ["rule", ";"].contains(&token.word.text) {
            parser.at += 1;
        } else if let Some(rule) = (!is_junk).then(|| findings.keep(parser.rule())).flatten() {
            rules.push(rule);
        } else {
            parser.skip_from(start);
        }
    }
    if let Some((stray, before)) = cut.filter(|&(_, before)| before < rules.len()) {
        let message = format!("CD++ 4.1 would end the rules here, and drop the {} after", rules.len() - before);
        findings.warn(|| section.text.error(stray, message).note("they are used; --quirks drops them (cut-rule-list)"));
    }
    rules
}

/// Reads `{ $variable := value; ... }`, which must be all of `words`.
pub(super) fn parse_assignments<'a>(
    section: &Section<'a>,
    words: &[Word<'a>],
) -> Result<Vec<(Word<'a>, Expression<'a>)>> {
    let mut parser =
        Parser { tokens: tokens(section, [words].into_iter()), at: 0, depth: 0, section, is_numbered: false };
    let assignments = parser.block(Parser::variable)?;
    if parser.peek().kind == Kind::End { Ok(assignments) } else { Err(parser.expected("nothing after the routine")) }
}

struct Parser<'a, 's> {
    tokens: Vec<Token<'a>>,
    at: usize,
    depth: usize,
    section: &'s Section<'a>,
    is_numbered: bool,
}

impl<'a> Parser<'a, '_> {
    fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.at + distance).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    /// Goes on to the next `rule` key. `#` and `//` are meant as comments, so a key on their line does not count.
    fn skip_from(&mut self, start: usize) {
        let (first, text) = (self.tokens[start].word, &self.section.text.text);
        let rest = if ["#", "/"].contains(&first.text) { &text[first.span.end as usize..] } else { "" };
        let end = first.span.end as usize + rest.find('\n').unwrap_or(rest.len());
        let is_next =
            |token: &Token<'_>| token.kind == Kind::End || (token.follows_key && token.word.span.start as usize >= end);
        self.at = start + 1 + self.tokens[start + 1..].iter().take_while(|token| !is_next(token)).count();
    }

    fn eat(&mut self, text: &str) -> bool {
        self.eat_one_of(&[(text, ())]).is_some()
    }

    fn eat_one_of<T: Copy>(&mut self, table: &[(&str, T)]) -> Option<T> {
        let found = table.iter().find(|(text, _)| *text == self.peek().word.text)?;
        self.at += 1;
        Some(found.1)
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn expected(&self, what: &str) -> Diagnostic {
        match self.peek() {
            Token { kind: Kind::End, word, .. } => self.section.error(word, format!("expected {what} after this")),
            Token { word, .. } => self.section.error(word, format!("expected {what}, found {}", quoted(word.text))),
        }
    }

    fn since(&self, start: Span, form: Form<'a>) -> Expression<'a> {
        Expression { form, span: start.to(self.tokens[self.at - 1].word.span) }
    }

    fn rule(&mut self) -> Result<Rule<'a>> {
        let start = self.peek().word.span;
        let results = if self.peek().word.text == "{" && ["~", "}"].contains(&self.ahead(1).word.text) {
            self.block(|parser| parser.port()?.map(Some).ok_or_else(|| parser.expected("`~port` or `}`")))?
        } else {
            vec![(None, self.simple("a result")?)]
        };
        let assigns =
            self.peek().word.text == "{" && (self.ahead(2).word.text == ":=" || self.ahead(1).word.text == "}");
        let assignments = if assigns { self.block(Self::variable)? } else { Vec::new() };
        let delay = self.simple("a delay")?;
        if self.peek().word.text != "{" {
            return Err(self.expected("a condition in braces").note("a rule is: result delay { condition }"));
        }
        let condition = self.simple("a condition")?;
        Ok(Rule { span: start.to(self.tokens[self.at - 1].word.span), results, assignments, delay, condition })
    }

    /// `{ target := value; ... }`.
    fn block<T>(&mut self, target: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<(T, Expression<'a>)>> {
        let mut items = Vec::new();
        self.expect("{")?;
        while !self.eat("}") {
            let target = target(self)?;
            self.expect(":=")?;
            items.push((target, self.expression()?));
            if self.peek().word.text != "}" {
                self.expect(";")?;
            }
        }
        Ok(items)
    }

    fn variable(&mut self) -> Result<Word<'a>> {
        let Token { kind: Kind::Variable, word, .. } = self.peek() else { return Err(self.expected("`$variable`")) };
        self.at += 1;
        Ok(Word { text: &word.text[1..], ..word })
    }

    fn port(&mut self) -> Result<Option<Word<'a>>> {
        if !self.eat("~") {
            return Ok(None);
        }
        let Token { kind: Kind::Name, word, .. } = self.peek() else { return Err(self.expected("a port's name")) };
        self.at += 1;
        Ok(Some(word))
    }

    /// A value in braces, or one that needs none.
    fn simple(&mut self, what: &str) -> Result<Expression<'a>> {
        if self.eat("{") {
            let inner = self.expression()?;
            return self.expect("}").map(|()| inner);
        }
        let Token { kind, word, .. } = self.peek();
        if matches!(kind, Kind::End | Kind::Stray) || (kind == Kind::Sign && !"+-?[(".contains(word.text)) {
            return Err(self.expected(what));
        }
        self.signed()
    }

    fn nested(&mut self, inner: fn(&mut Self) -> Result<Expression<'a>>) -> Result<Expression<'a>> {
        if self.depth >= limits::NESTING {
            let message = format!("the expression is nested over {} deep", limits::NESTING);
            return Err(self.section.error(self.peek().word, message));
        }
        self.depth += 1;
        let result = inner(self);
        self.depth -= 1;
        result
    }

    fn chain<T: Copy>(
        &mut self,
        table: &[(&str, T)],
        operand: fn(&mut Self) -> Result<Expression<'a>>,
        form: fn(Box<Expression<'a>>, Vec<(T, Expression<'a>)>) -> Form<'a>,
    ) -> Result<Expression<'a>> {
        let (start, first, mut rest) = (self.peek().word.span, operand(self)?, Vec::new());
        while let Some(operator) = self.eat_one_of(table) {
            rest.push((operator, operand(self)?));
        }
        Ok(if rest.is_empty() { first } else { self.since(start, form(Box::new(first), rest)) })
    }

    fn expression(&mut self) -> Result<Expression<'a>> {
        self.nested(|parser| parser.chain(&CONNECTIVES, Self::comparison, Form::Logic))
    }

    fn comparison(&mut self) -> Result<Expression<'a>> {
        let start = self.peek().word.span;
        if self.eat("not") {
            let inner = self.nested(Self::comparison)?;
            return Ok(self.since(start, Form::Not(Box::new(inner))));
        }
        let left = self.sum()?;
        let Some(comparison) = self.eat_one_of(&COMPARISONS) else { return Ok(left) };
        let right = self.sum()?;
        Ok(self.since(start, Form::Compare(comparison, Box::new([left, right]))))
    }

    fn sum(&mut self) -> Result<Expression<'a>> {
        self.chain(&SUMS, |parser| parser.chain(&PRODUCTS, Self::signed, Form::Arithmetic), Form::Arithmetic)
    }

    fn signed(&mut self) -> Result<Expression<'a>> {
        let start = self.peek().word.span;
        let form = if let Some(sign) = self.eat_one_of(&SUMS) {
            match self.nested(Self::signed)? {
                inner if sign == Operator::Add => inner.form,
                Expression { form: Form::Number(number), .. } if !number.is_nan() => Form::Number(-number),
                inner => Form::Minus(Box::new(inner)),
            }
        } else {
            let tuple = self.primary()?;
            if !self.eat("!") {
                return Ok(tuple);
            }
            Form::Element(Box::new([tuple, self.primary()?]))
        };
        Ok(self.since(start, form))
    }

    fn primary(&mut self) -> Result<Expression<'a>> {
        let Token { kind, word, .. } = self.peek();
        let form = match (kind, word.text) {
            (Kind::Variable, _) => Form::Variable(self.variable()?.text),
            (Kind::Sign, "~") => Form::Port(self.port()?.unwrap_or(word)),
            (Kind::Number(_) | Kind::Name, _) | (Kind::Sign, "?" | "(" | "[") => {
                self.at += 1;
                match (kind, word.text) {
                    (Kind::Number(number), _) => Form::Number(single(number)),
                    (Kind::Name, _) => Form::Call(word, if self.eat("(") { self.list(")")? } else { Vec::new() }),
                    (_, "?") => Form::Number(f64::NAN),
                    (_, "(") => match self.list(")")? {
                        mut one if one.len() == 1 => return Ok(one.remove(0)),
                        parts => {
                            Form::Neighbor(parts.iter().map(|x| self.whole(x)).collect::<Result<_>>()?, self.port()?)
                        }
                    },
                    _ => match self.list("]")? {
                        one if one.len() == 1 && self.is_numbered => {
                            Form::Numbered(self.whole(&one[0])? as usize, self.port()?)
                        }
                        none if none.is_empty() => return Err(self.section.error(word, "a tuple cannot be empty")),
                        parts => Form::Tuple(parts),
                    },
                }
            }
            _ => return Err(self.expected("a value")),
        };
        Ok(self.since(word.span, form))
    }

    fn list(&mut self, close: &str) -> Result<Vec<Expression<'a>>> {
        let mut parts = Vec::new();
        while !self.eat(close) {
            if !parts.is_empty() && !self.eat(",") {
                return Err(self.expected(&format!("`{close}`")));
            }
            parts.push(self.expression()?);
        }
        Ok(parts)
    }

    fn whole(&self, part: &Expression<'a>) -> Result<isize> {
        match part.form {
            Form::Number(number) if number.fract() == 0.0 => Ok(number as i32 as isize),
            _ => Err(self.section.text.error(part.span, "a neighbour is named by plain whole numbers")),
        }
    }
}
