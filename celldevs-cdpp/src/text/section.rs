//! The keys of one section, read as words, numbers, times and files. Each error points at the word at fault.

use super::expanded::{Span, Text};
use super::files::Files;
use super::macros::MACRO_COMMENT;
use super::source::Source;
use crate::clock;
use crate::diagnostic::{Diagnostic, Findings, Result};
use crate::number::parse_number;
use celldevs::Time;
use celldevs::frontend::{nearest, quoted};
use std::cell::Cell;
use std::fmt::Display;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Word<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// One use of a key.
pub(crate) struct Entry<'a> {
    pub key: Word<'a>,
    pub words: Vec<Word<'a>>,
}

/// Everything under the headings of one name.
pub(crate) struct Section<'a> {
    pub name: Word<'a>,
    pub entries: Vec<Entry<'a>>,
    pub text: &'a Text,
    pub(super) is_used: Cell<bool>,
}

impl<'a> Entry<'a> {
    /// The words, with those that share a bracket joined: `(0, 1)` is one.
    pub fn groups(&self, text: &'a Text) -> Vec<Word<'a>> {
        let (mut spans, mut depth) = (Vec::<Span>::new(), 0);
        for word in &self.words {
            match spans.last_mut() {
                Some(span) if depth > 0 => span.end = word.span.end,
                _ => spans.push(word.span),
            }
            depth += word.text.matches(['(', '[']).count();
            depth = depth.saturating_sub(word.text.matches([')', ']']).count());
        }
        spans.into_iter().map(|span| Word { text: text.get(span), span }).collect()
    }
}

impl<'a> Section<'a> {
    pub fn heading(&self) -> String {
        quoted(&format!("[{}]", self.name.text))
    }

    pub fn error(&self, word: Word<'_>, message: impl Display) -> Diagnostic {
        self.text.error(word.span, message)
    }

    /// The length of its keys and words, with a space after each.
    pub fn bytes(&self) -> usize {
        let words = self.entries.iter().flat_map(|entry| entry.words.iter().chain([&entry.key]));
        words.map(|word| word.text.len() + 1).sum()
    }

    pub fn entries<'s>(&'s self, key: &'s str) -> impl Iterator<Item = &'s Entry<'a>> {
        self.entries.iter().filter(move |entry| entry.key.text.eq_ignore_ascii_case(key))
    }

    /// The [groups](Entry::groups) of every use of `key`.
    pub fn list(&self, key: &str) -> Vec<Word<'a>> {
        self.entries(key).flat_map(|entry| entry.groups(self.text)).collect()
    }

    pub fn first(&self, key: &str) -> Option<Word<'a>> {
        self.entries(key).find_map(|entry| entry.groups(self.text).first().copied())
    }

    pub fn required(&self, key: &str) -> Result<Word<'a>> {
        self.first(key).ok_or_else(|| self.error(self.name, format!("{} needs the key `{key}`", self.heading())))
    }

    /// A number, or NaN for `?`.
    pub fn number(&self, word: Word<'_>) -> Result<f64> {
        parse_number(word.text).ok_or_else(|| self.error(word, format!("{} is not a number", quoted(word.text))))
    }

    /// Whole milliseconds, or `hh:mm:ss:ms`.
    pub fn duration(&self, word: Word<'_>) -> Result<Time> {
        match parse_number(word.text) {
            Some(ms @ 0.0..) => Ok(clock::whole_ms(ms)),
            Some(_) => Err(self.error(word, "a time must be zero or more")),
            None => clock::parse(word.text).map_err(|message| self.error(word, message)),
        }
    }

    /// The file that `word` names.
    pub fn open(&self, word: Word<'_>, files: &Files<'_>) -> Result<Source> {
        files.open(word.text).map_err(|error| self.error(word, error.message()))
    }

    /// The list of `key`, two words at a time.
    pub fn pairs(&self, key: &str) -> Result<Vec<[Word<'a>; 2]>> {
        let list = self.list(key);
        match list.as_chunks() {
            (pairs, []) => Ok(pairs.to_vec()),
            (_, rest) => {
                let odd = self.entries(key).find(|entry| entry.groups(self.text).len() % 2 == 1);
                Err(self.error(odd.map_or(rest[0], |entry| entry.key), format!("`{key}` takes two words")))
            }
        }
    }

    pub fn doubt_other_keys(&self, known: &[&str], findings: &mut Findings) {
        let is_known =
            |key: &str| key.starts_with(MACRO_COMMENT) || known.iter().any(|name| name.eq_ignore_ascii_case(key));
        for Entry { key, .. } in self.entries.iter().filter(|entry| !is_known(entry.key.text)) {
            findings.doubt(|| {
                let hint = nearest(key.text, known.iter().copied()).map(|name| format!("; did you mean `{name}`?"));
                self.error(*key, format!("the key {} is ignored here{}", quoted(key.text), hint.unwrap_or_default()))
            });
        }
    }
}
