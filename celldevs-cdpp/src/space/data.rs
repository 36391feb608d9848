//! The files of initial values: `.val`, `.map` and `.var`.

use super::lattice::Lattice;
use crate::context::Context;
use crate::diagnostic::{Findings, Result};
use crate::number::{number_at_start, single};
use crate::position;
use crate::text::{Section, Source};
use crate::value::Value;

pub(super) struct DataFile {
    source: Source,
    has_quirks: bool,
}

impl DataFile {
    pub fn open(section: &Section<'_>, key: &str, cx: &Context<'_>) -> Result<Option<Self>> {
        let open =
            |word| section.open(word, &cx.files).map(|source| Self { source, has_quirks: cx.settings.has_quirks });
        section.first(key).map(open).transpose()
    }

    pub fn read_values(
        &self,
        lattice: &Lattice,
        findings: &mut Findings,
        mut set: impl FnMut(usize, Value),
    ) -> Result<()> {
        self.for_each_cell(lattice, findings, |cell, text, findings| {
            let (value, rest) = self.value(text)?;
            self.mind_rest(rest, findings);
            set(cell, value);
            Ok(())
        })
    }

    /// `set` takes the cell and the number of the variable.
    pub fn read_variables(
        &self,
        lattice: &Lattice,
        count: usize,
        findings: &mut Findings,
        mut set: impl FnMut(usize, usize, Value),
    ) -> Result<()> {
        self.for_each_cell(lattice, findings, |cell, text, findings| {
            let mut rest = text;
            for variable in 0..count {
                let wrong =
                    |_| self.source.error(text, format!("expected {count} numbers, one for each state variable"));
                let (value, after) = self.value(rest).map_err(wrong)?;
                set(cell, variable, value);
                rest = after;
            }
            if Value::parse_start(rest).is_some() {
                findings.doubt(|| self.source.error(rest.trim(), format!("there are only {count} state variables")));
            } else {
                self.mind_rest(rest, findings);
            }
            Ok(())
        })
    }

    /// CD++ cannot do without a last line that it drops, so here it is always read.
    pub fn read_map(&self, cells: usize, findings: &mut Findings, mut set: impl FnMut(usize, f64)) -> Result<()> {
        let text = &self.source.text;
        let mut lines = text.split_inclusive('\n').filter(|line| !line.trim().is_empty() && !line.starts_with('%'));
        for count in 0..cells {
            let short = || self.source.error_at_end(format!("the map ends after {count} of {cells} cells"));
            let line = lines.next().ok_or_else(short)?;
            let wrong = || self.source.error(line.trim(), "expected one number, or ?");
            let (number, rest) = number_at_start(line.trim()).ok_or_else(wrong)?;
            self.mind_rest(rest, findings);
            set(count, single(number));
            if !line.ends_with('\n') {
                findings
                    .warn(|| self.source.error(line, "CD++ 4.1 would drop this line, which has no line end, and stop"));
            }
        }
        if let Some(line) = lines.next() {
            findings.doubt(|| self.source.error(line.trim(), format!("the space has only {cells} cells")));
        }
        Ok(())
    }

    fn value<'a>(&self, text: &'a str) -> Result<(Value, &'a str)> {
        Value::parse_start(text).ok_or_else(|| self.source.error(text.trim(), "expected a number, ? or a tuple"))
    }

    /// CD++ ignores what follows a value, which would hide a decimal comma, a delay or a second cell.
    fn mind_rest(&self, rest: &str, findings: &mut Findings) {
        if rest.strip_prefix(',').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit())) {
            findings.warn(|| self.source.error(rest.trim(), "this is ignored; a decimal is written with a point"));
        } else if holds_data(rest) {
            findings.warn(|| {
                self.source.error(rest.trim(), "this is ignored; a line gives one cell, and ends with its value")
            });
        }
    }

    /// Visits the lines `(position) = text`.
    fn for_each_cell(
        &self,
        lattice: &Lattice,
        findings: &mut Findings,
        mut visit: impl FnMut(usize, &str, &mut Findings) -> Result<()>,
    ) -> Result<()> {
        let (dims, text) = (lattice.shape.len(), &self.source.text);
        if !text.contains('=') {
            findings.warn(|| self.source.error(text, "the file sets no cell; a line is (row,column) = value"));
            return Ok(());
        }
        for line in text.split_inclusive('\n') {
            if !line.contains('=') && holds_data(line) {
                findings.warn(|| self.source.error(line.trim(), "this line is ignored, since it has no `=`"));
            }
            let Some((left, right)) = line.split_once('=').filter(|_| line.ends_with('\n') || !self.has_quirks) else {
                continue;
            };
            let (is_comment, error) = (left.contains('%'), |message: &str| self.source.error(line.trim(), message));
            let found = left.find('(').and_then(|start| position::parse(&left[start..]));
            let Some((position, between)) = found.filter(|(position, _)| position.len() == dims) else {
                match is_comment {
                    true => continue,
                    false => return Err(error(&format!("expected a position of {dims} whole numbers before `=`"))),
                }
            };
            let Some(cell) = lattice.cell(&position) else {
                findings.doubt(|| error("this cell is outside the space, and is ignored"));
                continue;
            };
            if is_comment && Value::parse_start(right).is_none() {
                continue;
            }
            visit(cell, right.trim(), findings)?;
            if holds_data(between) {
                findings
                    .warn(|| self.source.error(between.trim(), "this is ignored; a line gives only its first cell"));
            }
            if is_comment {
                findings.warn(|| error("this line counts, as in CD++: here `%` starts no comment"));
            }
            if !line.ends_with('\n') {
                let message = "CD++ 4.1 would drop this line, which has no line end";
                findings.warn(|| error(message).note("it is used; --quirks drops it (val-last-line)"));
            }
        }
        Ok(())
    }
}

/// Whether there is a value or a position before any comment. Mere words and signs are taken for remarks.
fn holds_data(text: &str) -> bool {
    let end = ["%", "#", "//", "/*"].iter().filter_map(|mark| text.find(mark)).min().unwrap_or(text.len());
    text[..end].contains(|c: char| c.is_ascii_digit() || c == '?')
}
