//! What the page needs to draw and edit a model: its sections, keys and words, each with its place in the file.
//!
//! The page has no parser of its own. It changes the text at these places, and asks again. `page/outline.js` gives the
//! types.

use crate::Loader;
use crate::diagnostic::{Diagnostic, Findings};
use crate::text::{Document, Entry, MACRO_COMMENT, Section, Span, Text};
use serde_json::{Value, json};
use std::path::Path;

/// A longer model is checked and run, but not drawn.
const MOST_BYTES: usize = 1 << 20;

/// Its `sections` are null if the macros cannot be pasted.
pub(super) fn of(loader: &Loader, model: &Path, findings: &Findings) -> Option<Value> {
    let source = loader.open(model, model).ok().filter(|source| source.text.len() <= MOST_BYTES)?;
    let text = loader.expand(model).ok();
    if text.as_ref().is_some_and(|text| text.text.len() > MOST_BYTES + 1) {
        return None;
    }
    let sections = text.map(|text| {
        let words = Words { text: &text, offsets: utf16_offsets(&source.text) };
        Vec::from_iter(Document::new(&text).sections().map(|section| words.section(section)))
    });
    let finding = |found: &Diagnostic| {
        let place = found.outermost_place().filter(|place| place.file() == source.name);
        let place = place.map(|place| [place.line(), place.column()]);
        json!({ "isError": found.is_error(), "message": found.message(), "full": found.to_string(), "place": place })
    };
    Some(json!({
        "text": source.text,
        "sections": sections,
        "findings": Vec::from_iter(findings.errors.iter().chain(&findings.warnings).map(finding)),
        "ports": findings.ports,
        "types": Vec::from_iter(loader.types()),
    }))
}

/// For each byte and for the end, the offset that JavaScript gives it.
fn utf16_offsets(text: &str) -> Vec<usize> {
    let mut offsets = Vec::new();
    let mut offset = 0;
    for c in text.chars() {
        offsets.extend(std::iter::repeat_n(offset, c.len_utf8()));
        offset += c.len_utf16();
    }
    offsets.push(offset);
    offsets
}

struct Words<'a> {
    text: &'a Text,
    offsets: Vec<usize>,
}

impl Words<'_> {
    fn section(&self, section: &Section<'_>) -> Value {
        let entries = Vec::from_iter(section.entries.iter().map(|entry| self.entry(entry)));
        json!({ "name": self.word(section.name.span), "entries": entries })
    }

    fn entry(&self, entry: &Entry<'_>) -> Value {
        let key = entry.key.span;
        let colon = self.text.text[key.end as usize..].find(':').unwrap_or(0);
        let head = Span { start: key.start, end: key.end + colon as u32 + 1 };
        let words = entry.groups(self.text).into_iter().filter(|word| word.text != MACRO_COMMENT);
        let words = Vec::from_iter(words.map(|word| self.word(word.span)));
        json!({ "key": self.word(key), "head": self.word(head), "words": words })
    }

    fn word(&self, span: Span) -> Value {
        let (range, is_pasted) = self.text.written(span).unwrap_or((0..0, true));
        let [start, end] = [range.start, range.end].map(|byte| self.offsets[byte.min(self.offsets.len() - 1)]);
        json!({ "text": self.text.get(span), "start": start, "end": end, "isPasted": is_pasted })
    }
}
