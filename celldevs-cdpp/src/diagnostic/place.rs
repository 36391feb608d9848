//! A place in a file, and how it is shown.

use annotate_snippets::{AnnotationKind, Group, Origin, Snippet};
use celldevs_core::wire::wire;
use std::fmt;
use std::ops::Range;

/// How much of a long line is kept on either side of a place.
const CONTEXT_BYTES: usize = 200;

/// Where in a file a [`Diagnostic`](crate::Diagnostic) points. It prints as `file:line:column`.
///
/// ```
/// # use celldevs_cdpp::Loader;
/// let loader = Loader::new().files([("a.ma", "[top]\ncomponents : a b")]);
/// let found = loader.check("a.ma");
/// let place = found[1].place().unwrap();
/// assert_eq!((place.file(), place.line(), place.column()), ("a.ma", 2, 16));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    file: String,
    line: usize,
    column: usize,
    excerpt: String,
    /// Where in the excerpt it starts and ends.
    marked: (usize, usize),
}

impl Place {
    /// `range` starts on a character, which is at `line` and `column`.
    pub(crate) fn new(file: &str, text: &str, range: Range<usize>, (line, column): (usize, usize)) -> Self {
        let start = range.start;
        let from = text.floor_char_boundary(start.saturating_sub(CONTEXT_BYTES));
        let from = text[from..start].rfind('\n').map_or(from, |end| from + end + 1);
        let last = text.ceil_char_boundary(start + 3 * CONTEXT_BYTES);
        let last = text[start..last].find('\n').map_or(last, |length| start + length);
        let end = text.ceil_char_boundary(range.end.clamp(start, last).min(start + CONTEXT_BYTES));
        let to = text.ceil_char_boundary(last.min(end + CONTEXT_BYTES));
        Self {
            file: file.to_owned(),
            line,
            column,
            excerpt: text[from..to].replace(|c: char| c.is_ascii_control(), " "),
            marked: (start - from, end - from),
        }
    }

    /// The file's path, or its name among the [files given](crate::Loader::files).
    pub fn file(&self) -> &str {
        &self.file
    }

    /// From 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// In characters, from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    pub(super) fn add_to<'a>(&'a self, group: Group<'a>) -> Group<'a> {
        let snippet = Snippet::source(&self.excerpt)
            .line_start(self.line)
            .annotation(AnnotationKind::Primary.span(self.marked.0..self.marked.1));
        // The renderer counts columns from the start of the excerpt.
        if self.excerpt[..self.marked.0].chars().count() + 1 == self.column {
            group.element(snippet.path(&self.file))
        } else {
            group.element(Origin::path(&self.file).line(self.line).char_column(self.column)).element(snippet)
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

wire!(struct Place { file line column excerpt marked });
