//! The preprocessor: comments, `#include` and `#macro`.

use super::expanded::{Origin, Text};
use super::files::Files;
use super::source::Source;
use crate::diagnostic::Result;
use crate::limits;
use celldevs::frontend::{quoted, unknown};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

/// Stands where a macro's body had a comment or a macro call. CD++ leaves those in, and a list of rules ends there.
pub(crate) const MACRO_COMMENT: &str = "%";
/// About the most memory that noting a macro takes, beside its name.
const MEMORY_OF_DEFINITION: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Expansion {
    None,
    /// A key within a comment in a macro counts, as in CD++.
    Quirky,
    Full,
}

impl Text {
    pub fn expand(source: Source, files: &Files<'_>, expansion: Expansion) -> Result<Self> {
        let mut text = Self::default();
        text.sources.push(Arc::new(source));
        let (source, origin) = (text.sources[0].clone(), Origin { file: 0, offset: 0, call: None });
        match expansion {
            Expansion::None => text.push(&source.text, origin)?,
            _ => Expander {
                out: &mut text,
                files,
                expansion,
                macros: BTreeMap::new(),
                unclosed: BTreeSet::new(),
                included: BTreeSet::new(),
                budget: limits::TEXT_BYTES,
            }
            .paste(0..source.text.len(), origin, 0)?,
        }
        source.afford_list(text.text.len())?;
        text.text.make_ascii_lowercase();
        Ok(text)
    }
}

struct Expander<'a> {
    out: &'a mut Text,
    files: &'a Files<'a>,
    expansion: Expansion,
    /// The file and the body of each.
    macros: BTreeMap<String, (usize, Range<usize>)>,
    unclosed: BTreeSet<String>,
    /// The names of the files asked for so far, so that none is read again and again.
    included: BTreeSet<String>,
    /// How many more bytes may be pasted, comments included.
    budget: usize,
}

impl Expander<'_> {
    /// Adds a stretch of the file of `from`.
    fn paste(&mut self, range: Range<usize>, from: Origin, depth: usize) -> Result<()> {
        let source = self.out.sources[from.file].clone();
        let at = |part: &str| Origin { offset: part.as_ptr().addr() - source.text.as_ptr().addr(), ..from };
        for line in source.text[range].split_inclusive('\n') {
            let (mut rest, comment) = line.split_at(line.find(['%', '\n']).unwrap_or(line.len()));
            if let Some((name, _)) = directive(rest.trim_start(), "#include") {
                self.include(name, at(name), depth)?;
                rest = &rest[rest.len()..];
            }
            while let Some((start, (name, length))) =
                rest.match_indices('#').find_map(|(start, _)| Some((start, directive(&rest[start..], "#macro")?)))
            {
                self.out.push(&rest[..start], at(rest))?;
                self.call(name, at(&rest[start..]), length, depth)?;
                rest = &rest[start + length..];
            }
            self.out.push(rest, at(rest))?;
            if depth > 0 && comment.starts_with('%') {
                self.leave_comment(comment, at(comment))?;
            }
            self.out.push("\n", at(comment))?;
        }
        Ok(())
    }

    /// To CD++ the word before a colon is a key even here, and only the words before that join the rules.
    fn leave_comment(&mut self, comment: &str, origin: Origin) -> Result<()> {
        let key = comment.find(':').filter(|&colon| !comment[colon..].starts_with(":="));
        let key = key.map(|colon| comment[..colon].trim_end().trim_end_matches(|c: char| !c.is_whitespace()).len());
        if key != Some(0) {
            self.mark(origin)?;
        }
        if let Some(key) = key.filter(|_| self.expansion == Expansion::Quirky) {
            self.out.push(&comment[key..], Origin { offset: origin.offset + key, ..origin })?;
        }
        Ok(())
    }

    fn mark(&mut self, origin: Origin) -> Result<()> {
        [" ", MACRO_COMMENT, " "].into_iter().try_for_each(|text| self.out.push(text, origin))
    }

    fn call(&mut self, name: &str, origin: Origin, length: usize, depth: usize) -> Result<()> {
        let refusal = match self.macros.get(&name.to_lowercase()).cloned() {
            None if !self.out.missing.is_empty() => return Err(self.out.missing.remove(0)),
            None if self.unclosed.contains(&name.to_lowercase()) => {
                format!("the macro {} has no #EndMacro", quoted(name))
            }
            None => unknown("macros included so far", name, self.macros.keys().map(String::as_str)),
            Some(_) if depth >= limits::MACRO_DEPTH => {
                let message = format!("macros are nested over {} deep; does one call itself?", limits::MACRO_DEPTH);
                return Err(self.out.error_at(Origin { call: None, ..origin }, length, message));
            }
            Some(_) if self.out.calls.len() >= limits::MACRO_CALLS => {
                format!("macros are pasted over {} times", limits::MACRO_CALLS)
            }
            Some((_, body)) if body.len() > self.budget => {
                format!("the macros expand to over {} MiB", limits::TEXT_BYTES >> 20)
            }
            Some((file, body)) => {
                if depth > 0 {
                    self.mark(origin)?;
                }
                self.budget -= body.len();
                let call = Some(self.out.add_call(origin, length)?);
                return self.paste(body, Origin { file, offset: 0, call }, depth + 1);
            }
        };
        Err(self.out.error_at(origin, length, refusal))
    }

    /// Notes the macros of a file. The first definition of a name counts.
    fn include(&mut self, name: &str, origin: Origin, depth: usize) -> Result<()> {
        let refuse = |out: &Text, message: &str| out.error_at(origin, name.len(), message);
        if !self.included.insert(name.to_owned()) {
            return Ok(());
        } else if depth >= limits::MACRO_DEPTH || self.included.len() > limits::INCLUDES {
            let (files, depth) = (limits::INCLUDES, limits::MACRO_DEPTH);
            return Err(refuse(self.out, &format!("the limit is {files} included files, nested {depth} deep")));
        }
        let source = match self.files.open(name.trim_matches('"')) {
            Ok(source) => Arc::new(source),
            Err(error) if matches!(self.files, Files::Disk(_)) => {
                self.out.missing.push(refuse(self.out, error.message()));
                return Ok(());
            }
            Err(error) => return Err(refuse(self.out, error.message())),
        };
        if self.out.sources[1..].iter().any(|known| known.name == source.name) {
            return Ok(());
        }
        let bytes: usize = self.out.sources[1..].iter().chain([&source]).map(|file| file.text.len()).sum();
        if bytes > limits::TEXT_BYTES {
            let most = limits::TEXT_BYTES >> 20;
            return Err(refuse(self.out, &format!("the included files are over {most} MiB in all")));
        }
        let definitions = source.text.lines().filter(|line| starts_with(line.trim_start(), "#beginmacro"));
        source.afford(definitions.map(|line| line.len() + MEMORY_OF_DEFINITION).sum())?;
        let file = self.out.sources.len();
        self.out.sources.push(source.clone());
        let offset = |part: &str| part.as_ptr().addr() - source.text.as_ptr().addr();
        let mut open: Vec<(String, usize)> = Vec::new();
        for line in source.text.split_inclusive('\n') {
            let code = line.split('%').next().unwrap_or_default();
            if let Some((name, _)) = directive(code.trim_start(), "#beginmacro") {
                open.push((name.to_lowercase(), offset(line) + line.len()));
            } else if let Some((end, _)) =
                code.match_indices('#').find(|&(at, _)| starts_with(&code[at..], "#endmacro"))
            {
                let end = offset(line) + if code[..end].trim().is_empty() { 0 } else { end };
                open.drain(..).for_each(|(name, start)| _ = self.macros.entry(name).or_insert((file, start..end)));
            } else if let Some((name, _)) = directive(code.trim_start(), "#include").filter(|_| open.is_empty()) {
                self.include(name, Origin { file, offset: offset(name), call: None }, depth + 1)?;
            }
        }
        self.unclosed.extend(open.into_iter().map(|(name, _)| name));
        Ok(())
    }
}

fn starts_with(text: &str, keyword: &str) -> bool {
    text.get(..keyword.len()).is_some_and(|start| start.eq_ignore_ascii_case(keyword))
}

/// If `text` starts with `keyword(argument)`: the argument, and the length of the whole.
fn directive<'a>(text: &'a str, keyword: &str) -> Option<(&'a str, usize)> {
    let inner = starts_with(text, keyword).then(|| &text[keyword.len()..])?.trim_start().strip_prefix('(')?;
    // Stopping at the next directive keeps a line of unclosed ones from being read again and again.
    let end = inner.find([')', '#']).filter(|&end| inner[end..].starts_with(')'))?;
    Some((inner[..end].trim(), text.len() - inner.len() + end + 1))
}
