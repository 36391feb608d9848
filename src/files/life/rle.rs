//! Life's run-length encoded patterns, with two states or, as in Golly, up to 256.

use std::cell::Cell;
use std::io::{self, Write};

use super::rule::{LIFE, Rule};
use super::runs::{Cells, Run};
use crate::files::decode::{Body, Decoder, Description, Opened};
use crate::files::error::{Result, fault, io_fault, quoted};
use crate::files::feed::Feed;
use crate::files::limits::cell_count;
use crate::files::shape::rows_and_columns;
use crate::files::source::Source;
use crate::files::text::Lines;
use crate::files::value::SampleType;

const LINE_LENGTH: usize = 70;
/// States are `A` to `X`, then `pA` to `pX`, and so on.
const LETTERS: u8 = 24;

struct Pattern {
    source: Source,
    ignores_case: bool,
    shape: [usize; 2],
    sample: SampleType,
}

pub(in crate::files) fn open(source: &Source) -> Result<Opened> {
    let mut tags = Tags::after_header(source)?;
    let (number, header) = (tags.lines.number, tags.lines.text.trim().to_owned());
    let declared = parse_header(&header).map_err(|error| error.at_line(number))?;
    // Golly writes an empty pattern as 0 by 0, and some programs write that when they have not counted.
    let declared = Some(declared).filter(|&shape| shape != [0, 0]);
    declared.map(|shape| cell_count(&shape)).transpose().map_err(|error| error.at_line(number))?;

    let ignores_case = is_life_in_capitals(&header, &mut tags)?;
    let (mut runs, mut reach, mut sample) = (Runs::new(source, declared, ignores_case)?, [1, 1], SampleType::Bool);
    while let Some(run) = runs.next()? {
        reach = [run.row.saturating_add(1), run.columns.end.max(reach[1])];
        sample = if run.state > 1 { SampleType::U8 } else { sample };
    }
    let shape = declared.unwrap_or(reach);
    cell_count(&shape)?;
    let pattern = Pattern { source: source.clone(), ignores_case, shape, sample };
    let rule = rule_in(&header).or(tags.remarked_rule);
    Ok((Description { is_pattern: true, rule, ..Description::of(&shape) }, Box::new(pattern)))
}

impl Body for Pattern {
    fn sample_type(&self) -> SampleType {
        self.sample
    }

    fn decoder(&self) -> Result<Box<dyn Decoder + '_>> {
        let mut runs = Runs::new(&self.source, Some(self.shape), self.ignores_case)?;
        Ok(Box::new(Cells::new(self.shape, self.sample, move || runs.next())?))
    }
}

/// The characters below the header, without spaces and comments.
struct Tags {
    lines: Lines,
    /// How much of the current line has been given.
    at: usize,
    /// That of a `#r` line above the header, as XLife writes it.
    remarked_rule: Option<Rule>,
}

impl Tags {
    fn after_header(source: &Source) -> Result<Self> {
        let mut lines = Lines::open(source)?.cut_after(|byte| b"$bo.".contains(byte));
        let remarked_rule = Cell::new(None);
        let is_remark = |line: &str| {
            if let Some(text) = line.strip_prefix("#r ").filter(|text| text.contains('/')) {
                remarked_rule.set(Rule::parse(text));
            }
            !(line.trim_start().starts_with(['x', 'X', 'y', 'Y']) && line.contains('='))
        };
        if !lines.advance_past(is_remark)? {
            return Err(fault("there is no header line such as `x = 3, y = 3`"));
        }
        Ok(Self { at: lines.text.len(), lines, remarked_rule: remarked_rule.take() })
    }

    fn next(&mut self) -> Result<Option<char>> {
        let tag = self.peek()?;
        self.at += tag.map_or(0, char::len_utf8);
        Ok(tag)
    }

    fn peek(&mut self) -> Result<Option<char>> {
        loop {
            let rest = self.lines.text[self.at..].trim_start();
            if let Some(tag) = rest.chars().next() {
                self.at = self.lines.text.len() - rest.len();
                return Ok(Some(tag));
            }
            self.at = 0;
            if !self.lines.advance_past(|line| line.trim_start().starts_with('#'))? {
                return Ok(None);
            }
        }
    }
}

fn rule_in(header: &str) -> Option<Rule> {
    let start = header.to_ascii_lowercase().find("rule")?;
    Rule::parse(header[start..].split_once(['=', ':'])?.1)
}

/// The rows and columns.
fn parse_header(line: &str) -> Result<[usize; 2]> {
    let line = line.to_lowercase();
    let sizes = line.split("rule").next().unwrap_or_default();
    let words: Vec<&str> =
        sizes.split(|c: char| c.is_whitespace() || "=,;".contains(c)).filter(|w| !w.is_empty()).collect();
    let (["x", x, "y", y] | ["y", y, "x", x]) = words[..] else {
        return Err(fault(format_args!("the header should be like `x = 3, y = 3`, not {}", quoted(&line))));
    };
    let size = |text: &str| text.parse().map_err(|_| fault(format_args!("{} is not a size in cells", quoted(text))));
    Ok([size(y)?, size(x)?])
}

/// `B` and `O` are states 2 and 15, unless they stand alone under a header in capitals or with a two-state rule.
fn is_life_in_capitals(header: &str, tags: &mut Tags) -> Result<bool> {
    let mut may_be = header.starts_with(['X', 'Y']) || header.matches('/').count() == 1;
    while may_be && let Some(tag) = tags.next()?.filter(|&tag| tag != '!') {
        may_be = "boBO".contains(tag) || !(tag.is_alphabetic() || tag == '.');
    }
    Ok(may_be)
}

struct Runs {
    tags: Tags,
    bounds: Option<[usize; 2]>,
    ignores_case: bool,
    row: usize,
    column: usize,
}

impl Runs {
    fn new(source: &Source, bounds: Option<[usize; 2]>, ignores_case: bool) -> Result<Self> {
        Ok(Self { tags: Tags::after_header(source)?, bounds, ignores_case, row: 0, column: 0 })
    }

    fn next(&mut self) -> Result<Option<Run>> {
        let (mut count, mut prefix) = (None::<usize>, None);
        while let Some(tag) = self.tags.next()? {
            let (line, tag) = (self.tags.lines.number, if self.ignores_case { tag.to_ascii_lowercase() } else { tag });
            let state = match (prefix.take(), tag) {
                (None, '0') if count.is_none() => return Err(fault("a count cannot start with 0").at_line(line)),
                (None, '0'..='9') => {
                    count = Some(count.unwrap_or(0).saturating_mul(10).saturating_add(tag as usize - '0' as usize));
                    continue;
                }
                (None, 'p'..='y') if matches!(self.tags.peek()?, Some('A'..='X')) => {
                    prefix = Some(tag);
                    continue;
                }
                (None, '$') => {
                    (self.row, self.column) = (self.row.saturating_add(count.take().unwrap_or(1)), 0);
                    continue;
                }
                (None, '!') => return Ok(None),
                (None, 'b' | '.') => Some(0),
                // Some collections mark live cells with the last three letters.
                (None, 'o' | 'x'..='z') => Some(1),
                (None, 'A'..='X') => Some(tag as u8 - b'A' + 1),
                (Some(prefix), 'A'..='X') => ((prefix as u8 - b'o') * LETTERS).checked_add(tag as u8 - b'A' + 1),
                _ => None,
            };
            let Some(state) = state else {
                let shown = quoted(&tag.to_string());
                return Err(fault(format_args!("{shown} is not a cell's state, `$` or `!`")).at_line(line));
            };
            let (row, columns) = (self.row, self.column..self.column.saturating_add(count.take().unwrap_or(1)));
            self.column = columns.end;
            if state > 0 {
                if let Some([y, x]) = self.bounds.filter(|&[y, x]| row >= y || columns.end > x) {
                    let cause = format!("a live cell lies outside the header's x = {x}, y = {y}");
                    return Err(fault(cause).at_line(line));
                }
                return Ok(Some(Run { row, columns, state }));
            }
        }
        Err(fault("the pattern does not end with `!`; the file may have been cut short"))
    }
}

pub(in crate::files) fn write(feed: &Feed<'_>, out: &mut impl Write) -> Result<()> {
    let (largest, _) = feed.largest_up_to(u8::MAX.into(), "a Life pattern", false)?;
    let (rows, columns) = rows_and_columns(feed.shape);
    let rule = rule_for(feed.rule, largest).map(|rule| format!(", rule = {rule}")).unwrap_or_default();
    writeln!(out, "x = {columns}, y = {rows}{rule}").map_err(io_fault)?;
    let mut writer = Writer { out, two_states: largest <= 1, line_length: 0, row: 0 };
    let mut row = Vec::new();
    feed.each(|index, value| {
        row.push(value.as_i128().unwrap_or(0) as u8);
        if row.len() == columns {
            writer.put_row(index / columns, &row).map_err(io_fault)?;
            row.clear();
        }
        Ok(())
    })?;
    writer.put(1, "!").and_then(|()| writeln!(writer.out)).map_err(io_fault)
}

/// Golly takes a pattern without a rule for Life, and refuses states that its rule lacks.
fn rule_for(given: Option<&Rule>, largest: i128) -> Option<String> {
    match given {
        Some(rule) if largest <= 1 || !rule.has_two_states() => Some(rule.to_string()).filter(|rule| rule != LIFE),
        // A rule of the Generations family, with no births and no survivals.
        _ => (largest > 1).then(|| format!("//{}", largest + 1)),
    }
}

struct Writer<W> {
    out: W,
    two_states: bool,
    line_length: usize,
    /// The last one that had live cells.
    row: usize,
}

impl<W: Write> Writer<W> {
    fn put_row(&mut self, index: usize, row: &[u8]) -> io::Result<()> {
        let Some(last) = row.iter().rposition(|&state| state > 0) else { return Ok(()) };
        if index > self.row {
            self.put(index - self.row, "$")?;
            self.row = index;
        }
        row[..=last].chunk_by(u8::eq).try_for_each(|run| self.put(run.len(), &tag(run[0], self.two_states)))
    }

    fn put(&mut self, count: usize, tag: &str) -> io::Result<()> {
        let item = if count == 1 { tag.to_owned() } else { format!("{count}{tag}") };
        if self.line_length + item.len() > LINE_LENGTH {
            writeln!(self.out)?;
            self.line_length = 0;
        }
        self.line_length += item.len();
        self.out.write_all(item.as_bytes())
    }
}

fn tag(state: u8, two_states: bool) -> String {
    match (state, two_states) {
        (0, true) => "b".to_owned(),
        (_, true) => "o".to_owned(),
        (0, false) => ".".to_owned(),
        _ => {
            let prefix = (state > LETTERS).then(|| b'o' + (state - 1) / LETTERS);
            prefix.into_iter().chain([b'A' + (state - 1) % LETTERS]).map(char::from).collect()
        }
    }
}
