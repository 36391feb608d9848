//! Splits the expanded text into sections, keys and words. Any text splits; what makes no sense is found later.

use super::expanded::{Span, Text};
use super::macros::MACRO_COMMENT;
use super::section::{Entry, Section, Word};
use crate::diagnostic::{Findings, Result};
use crate::limits;
use crate::number::parse_number;
use celldevs::frontend::unknown;
use std::cell::Cell;
use std::collections::BTreeMap;

pub(crate) struct Document<'a> {
    sections: BTreeMap<&'a str, Section<'a>>,
    pub text: &'a Text,
}

impl<'a> Document<'a> {
    pub fn new(text: &'a Text) -> Self {
        let (all, mut at) = (&*text.text, 0);
        let word = |start: usize, end: usize| Word { text: &all[start..end], span: Span::new(start..end) };
        let mut sections = BTreeMap::new();
        let mut current: Option<&mut Section<'a>> = None;
        while let Some(gap) = all[at..].find(|c: char| !c.is_whitespace()) {
            let start = at + gap;
            if let Some(length) = heading(all, start) {
                at = start + length;
                let inner = all[start + 1..at - 1].trim_start();
                let name = word(at - 1 - inner.len(), at - 1 - inner.len() + inner.trim_end().len());
                let new = || Section { name, entries: Vec::new(), text, is_used: Cell::new(false) };
                current = Some(sections.entry(name.text).or_insert_with(new));
                continue;
            }
            at = start + word_length(&all[start..]);
            let (found, rest) = (word(start, at), all[at..].trim_start());
            let Some(section) = &mut current else { continue };
            if rest.starts_with(':') && !rest.starts_with(":=") {
                at = all.len() - rest.len() + 1;
                section.entries.push(Entry { key: found, words: Vec::new() });
            } else if let Some(entry) =
                section.entries.last_mut().filter(|e| found.text != MACRO_COMMENT || e.key.text == "rule")
            {
                entry.words.push(found);
            }
        }
        Self { sections, text }
    }

    pub fn get(&self, name: &str) -> Option<&Section<'a>> {
        self.sections.get(name).inspect(|section| section.is_used.set(true))
    }

    /// The section that `word` names.
    pub fn named(&self, word: Word<'_>) -> Result<&Section<'a>> {
        let missing =
            || self.text.error(word.span, unknown("sections", word.text, self.sections.keys().copied().take(100)));
        self.get(word.text).ok_or_else(missing)
    }

    /// In order of name. This does not count as using them.
    pub fn sections(&self) -> impl Iterator<Item = &Section<'a>> {
        self.sections.values()
    }

    pub fn with_key(&self, key: &str) -> Option<&Section<'a>> {
        self.sections.values().find(|section| section.first(key).is_some())
    }

    pub fn doubt_unused(&self, findings: &mut Findings) {
        for section in self.sections.values().filter(|section| !section.is_used.get()) {
            findings.doubt(|| section.error(section.name, format!("nothing uses the section {}", section.heading())));
        }
    }
}

/// The length of the `[name]` at `start`. A number in brackets is a tuple, a neighbour or a range, unless it has the
/// line to itself.
fn heading(all: &str, start: usize) -> Option<usize> {
    let rest = all[start..].strip_prefix('[')?;
    let end = rest.bytes().take(limits::HEADING_BYTES).position(|byte| b"[](){},$?\n".contains(&byte))?;
    let name = rest[..end].trim();
    let is_number = parse_number(name).is_some() || name.contains("..") || name.contains(':');
    let is_blank = |c: char| c.is_whitespace() && c != '\n';
    let is_alone = || {
        all[..start].trim_end_matches(is_blank).ends_with('\n')
            && rest[end + 1..].trim_start_matches(is_blank).starts_with('\n')
    };
    (rest[end..].starts_with(']') && !name.is_empty() && (!is_number || is_alone())).then_some(end + 2)
}

/// A word ends at white space or a colon, but digits joined by colons are one time, and `c:\` starts a path.
fn word_length(text: &str) -> usize {
    if text.starts_with(':') {
        return if text.starts_with(":=") { 2 } else { 1 };
    }
    let mut is_time = true;
    for (at, c) in text.char_indices() {
        let goes_on = |next: char| (is_time && next.is_ascii_digit()) || (at == 1 && "\\/".contains(next));
        if c.is_whitespace() || (c == ':' && !text[at + 1..].starts_with(goes_on)) {
            return at;
        }
        is_time = c.is_ascii_digit() && is_time || "[:,".contains(c) || (c == '.' && is_time);
    }
    text.len()
}
