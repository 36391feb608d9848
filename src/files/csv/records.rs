//! Splits CSV text into rows of fields.

use std::ops::Range;

use super::decimals::DecimalMarks;
use super::dialect::{declared_separator, detect_separator, is_skipped};
use crate::files::error::{FileError, Result, fault};
use crate::files::limits::{MOST_FIELDS, MOST_QUOTED_BYTES};
use crate::files::memory::{push, push_str};
use crate::files::source::Source;
use crate::files::text::Lines;

/// A CSV file whose separator is known.
#[derive(Clone)]
pub(super) struct Csv {
    source: Source,
    separator: u8,
    /// Whether the first line only names the separator.
    is_declared: bool,
}

impl Csv {
    pub fn open(source: &Source) -> Result<Self> {
        let mut lines = Lines::open(source)?;
        let declared = lines.advance()?.then(|| declared_separator(&lines.text)).flatten();
        let separator = declared.map_or_else(|| detect_separator(Lines::open(source)?), Ok)?;
        Ok(Self { source: source.clone(), separator, is_declared: declared.is_some() })
    }

    /// Starts at the first row.
    pub fn reader(&self) -> Result<Reader> {
        let mut lines = Lines::open(&self.source)?;
        if self.is_declared {
            lines.advance()?;
        }
        Ok(Reader { lines, at: 0, separator: self.separator, field: String::new() })
    }

    pub fn decimal_marks(&self) -> DecimalMarks {
        DecimalMarks::new(self.separator)
    }
}

/// Trimmed fields, end to end.
#[derive(Clone, Default)]
pub(super) struct Fields {
    text: String,
    ends: Vec<usize>,
}

impl Fields {
    pub fn clear(&mut self) {
        self.text.clear();
        self.ends.clear();
    }

    pub fn get(&self, index: usize) -> &str {
        &self.text[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }

    pub fn of(&self, row: &Record) -> impl DoubleEndedIterator<Item = &str> + ExactSizeIterator + Clone + use<'_> {
        row.fields.clone().map(|index| self.get(index))
    }

    /// The number of fields in `row`, without the empty ones at its end.
    pub fn filled_len(&self, row: &Record) -> usize {
        self.of(row).rposition(|field| !field.is_empty()).map_or(0, |last| last + 1)
    }

    fn push(&mut self, field: &str) -> Result<()> {
        if self.ends.len() == MOST_FIELDS {
            return Err(fault(format_args!("the file is over the limit of {MOST_FIELDS} fields")));
        }
        push_str(&mut self.text, field)?;
        push(&mut self.ends, self.text.len())
    }
}

/// A row: the line on which it starts, and where it is in some [`Fields`].
#[derive(Clone)]
pub(super) struct Record {
    pub line: usize,
    pub fields: Range<usize>,
}

/// Reads the rows that are not blank or comments.
pub(super) struct Reader {
    lines: Lines,
    /// How much of the current line has been read.
    at: usize,
    separator: u8,
    /// The current field, if it is in quotes, without them.
    field: String,
}

impl Reader {
    /// Appends the next row to `fields`.
    pub fn read(&mut self, fields: &mut Fields) -> Result<Option<Record>> {
        if !self.lines.advance_past(is_skipped)? {
            return Ok(None);
        }
        self.split(fields, true).map(Some)
    }

    /// As [`read`](Self::read), but also gives the comments that may be rows, which have no space after their `#`.
    /// It says whether the row is such a one.
    pub fn read_with_comments(&mut self, fields: &mut Fields) -> Result<Option<(Record, bool)>> {
        let may_be_row = |line: &str| {
            let after_mark = line.trim_start_matches(' ').strip_prefix('#');
            after_mark.is_some_and(|rest| rest.starts_with(|c: char| !c.is_whitespace()))
        };
        while self.lines.advance_past(|line| is_skipped(line) && !may_be_row(line))? {
            let is_comment = is_skipped(&self.lines.text);
            match self.split(fields, !is_comment) {
                // A comment need not close its quotes.
                Err(_) if is_comment => {}
                row => return Ok(Some((row?, is_comment))),
            }
        }
        Ok(None)
    }

    /// Splits the row that starts on the current line.
    fn split(&mut self, fields: &mut Fields, may_span_lines: bool) -> Result<Record> {
        let (line, first, mut more) = (self.lines.number, fields.ends.len(), true);
        self.at = 0;
        while more {
            // A quote after spaces still opens the field.
            self.at += self.rest().bytes().take_while(|&byte| byte == b' ').count();
            let is_quoted = self.rest().starts_with('"');
            if is_quoted {
                self.read_quoted(line, may_span_lines)?;
            }
            let rest = &self.lines.text[self.at..];
            let end = rest.bytes().position(|byte| byte == self.separator);
            let plain = &rest[..end.unwrap_or(rest.len())];
            (self.at, more) = (self.at + plain.len() + 1, end.is_some());
            if is_quoted {
                // As in spreadsheets, text after the closing quote belongs to the field.
                if plain.matches('"').count() % 2 == 1 {
                    return Err(unclosed(line, "never closed"));
                }
                push_str(&mut self.field, plain)?;
                fields.push(self.field.trim())?;
            } else if self.separator != b' ' || more || !plain.trim().is_empty() {
                fields.push(plain.trim())?;
            }
        }
        Ok(Record { line, fields: first..fields.ends.len() })
    }

    fn rest(&self) -> &str {
        &self.lines.text[self.at..]
    }

    /// Reads from an opening quote to its closing one, which may be on a later line than the row's first.
    fn read_quoted(&mut self, line: usize, may_span_lines: bool) -> Result<()> {
        self.field.clear();
        self.at += 1;
        loop {
            let rest = &self.lines.text[self.at..];
            let end = rest.find('"');
            push_str(&mut self.field, &rest[..end.unwrap_or(rest.len())])?;
            if let Some(end) = end {
                self.at += end + 1;
                if !self.rest().starts_with('"') {
                    return Ok(());
                }
                push_str(&mut self.field, "\"")?;
                self.at += 1;
            } else if self.field.len() > MOST_QUOTED_BYTES {
                return Err(unclosed(line, &format!("not closed within {} MiB", MOST_QUOTED_BYTES >> 20)));
            } else if may_span_lines && self.lines.advance()? {
                self.at = 0;
            } else {
                return Err(unclosed(line, "never closed"));
            }
        }
    }
}

fn unclosed(line: usize, how: &str) -> FileError {
    fault(format_args!("a quote opens here and is {how}")).at_line(line)
}
