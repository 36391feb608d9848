//! A model's text with its macros expanded, and where each part of it came from.

use super::source::Source;
use crate::diagnostic::{Diagnostic, Result};
use celldevs_core::wire::wire;
use std::fmt::Display;
use std::ops::Range;
use std::sync::Arc;

/// A stretch of the expanded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

wire!(struct Span { start end });

impl Span {
    pub fn new(range: Range<usize>) -> Self {
        Self { start: range.start as u32, end: range.end as u32 }
    }

    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }
}

/// Where text came from.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub file: usize,
    pub offset: usize,
    /// The call that pasted it.
    pub call: Option<usize>,
}

/// A model file in lower case, with its macros expanded.
#[derive(Default)]
pub(crate) struct Text {
    pub text: String,
    /// The includes that could not be read. CD++ does not mind, as long as it finds every macro.
    pub missing: Vec<Diagnostic>,
    pub(super) sources: Vec<Arc<Source>>,
    /// By their start in the text.
    pieces: Vec<(usize, Origin)>,
    /// Each with its length.
    pub(super) calls: Vec<(Origin, usize)>,
}

impl Text {
    pub fn name(&self) -> &str {
        &self.sources[0].name
    }

    pub fn get(&self, span: Span) -> &str {
        &self.text[span.start as usize..span.end as usize]
    }

    pub fn error(&self, span: Span, message: impl Display) -> Diagnostic {
        match self.origin(span) {
            Some(origin) => self.error_at(origin, (span.end - span.start) as usize, message),
            None => Diagnostic::new(message),
        }
    }

    /// The file and the line, for a message that mentions a second place.
    pub fn line(&self, span: Span) -> String {
        self.error(span, "").place().map(|at| format!("{}:{}", at.file(), at.line())).unwrap_or_default()
    }

    /// Where a span that is not empty stands in the model's own file, and whether a macro pasted any of it. The call
    /// stands for what it pasted.
    pub fn written(&self, span: Span) -> Option<(Range<usize>, bool)> {
        let of_byte = |start| {
            let origin = self.origin(Span { start, end: start + 1 })?;
            let (outermost, length) = self.chain(origin, 1).last()?;
            Some((outermost.offset..outermost.offset + length, origin.call.is_some()))
        };
        let (first, is_first_pasted) = of_byte(span.start)?;
        let (last, is_last_pasted) = of_byte(span.end.checked_sub(1)?)?;
        Some((first.start..last.end, is_first_pasted || is_last_pasted))
    }

    /// A place with its length, and then each call that pasted it.
    fn chain(&self, origin: Origin, length: usize) -> impl Iterator<Item = (Origin, usize)> {
        std::iter::successors(Some((origin, length)), |(origin, _)| Some(self.calls[origin.call?]))
    }

    fn origin(&self, span: Span) -> Option<Origin> {
        let piece = self.pieces.partition_point(|piece| piece.0 <= span.start as usize).checked_sub(1)?;
        let (start, origin) = self.pieces[piece];
        Some(Origin { offset: origin.offset + span.start as usize - start, ..origin })
    }

    pub(super) fn error_at(&self, origin: Origin, length: usize, message: impl Display) -> Diagnostic {
        self.chain(origin, length).fold(
            Diagnostic::new(message),
            |diagnostic, (Origin { file, offset, .. }, length)| {
                diagnostic.at(self.sources[file].place(offset..offset + length))
            },
        )
    }

    pub(super) fn push(&mut self, text: &str, origin: Origin) -> Result<()> {
        self.pieces.try_reserve(1).and(self.text.try_reserve(text.len())).map_err(|_| self.exhausted())?;
        let follows = self.pieces.last().is_some_and(|&(start, last)| {
            (last.file, last.call, last.offset + self.text.len() - start) == (origin.file, origin.call, origin.offset)
        });
        if !follows {
            self.pieces.push((self.text.len(), origin));
        }
        self.text.push_str(text);
        Ok(())
    }

    /// Notes a call of a macro, and gives its number.
    pub(super) fn add_call(&mut self, origin: Origin, length: usize) -> Result<usize> {
        self.calls.try_reserve(1).map_err(|_| self.exhausted())?;
        self.calls.push((origin, length));
        Ok(self.calls.len() - 1)
    }

    fn exhausted(&self) -> Diagnostic {
        Diagnostic::new(format_args!("{} needs more memory than is available, with its macros pasted", self.name()))
    }
}
