//! Patterns that are drawn with a character for each cell, or listed by coordinates: `.cells`, Life 1.05 and 1.06.

use super::listed::LiveCells;
use super::rule::{LIFE, Rule};
use crate::files::decode::Opened;
use crate::files::error::{Result, fault, quoted};
use crate::files::source::Source;
use crate::files::text::Lines;

/// A blank line between the rows is a row of dead cells.
pub(in crate::files) fn open_cells(source: &Source) -> Result<Opened> {
    let mut lines = Lines::open(source)?.commented_by(b"!#");
    let mut cells = LiveCells::default();
    let mut row = 0;
    let mut far_corner: Option<[i64; 2]> = None;
    while lines.advance_past(|line| line.trim_start().starts_with(['!', '#']))? {
        let width = draw(&lines.text, [row, 0], &mut cells).map_err(|error| error.at_line(lines.number))?;
        if width > 0 {
            far_corner = Some([row, far_corner.map_or(0, |[_, column]| column).max(width - 1)]);
        }
        row += i64::from(far_corner.is_some());
    }
    cells.into_pattern(&[[0, 0], far_corner.ok_or_else(|| fault("the file has no cells"))?], None)
}

/// The two versions differ in every line of cells, so the header is not needed to tell them apart.
pub(in crate::files) fn open_lif(source: &Source) -> Result<Opened> {
    let mut lines = Lines::open(source)?;
    let mut file = LifFile::default();
    while lines.advance()? {
        file.take(lines.text.trim()).map_err(|error| error.at_line(lines.number))?;
    }
    if !file.has_pattern {
        return Err(fault("the file has no cells"));
    }
    file.cells.into_pattern(&[], file.rule)
}

#[derive(Default)]
struct LifFile {
    cells: LiveCells,
    rule: Option<Rule>,
    /// Where the next drawn row starts.
    pen: [i64; 2],
    has_pattern: bool,
}

impl LifFile {
    fn take(&mut self, line: &str) -> Result<()> {
        let Some(remark) = line.strip_prefix('#') else { return self.take_cells(line) };
        let (word, rest) = remark.split_once(char::is_whitespace).unwrap_or((remark, ""));
        match word.to_ascii_uppercase().as_str() {
            "LIFE" => self.has_pattern = true,
            "P" if rest.is_empty() => self.pen = [0, 0],
            "P" => self.pen = position(rest)?,
            "N" if rest.is_empty() => self.rule = Rule::parse(LIFE),
            "R" => self.rule = Rule::parse(rest),
            _ => {}
        }
        Ok(())
    }

    fn take_cells(&mut self, line: &str) -> Result<()> {
        if line.is_empty() {
            return Ok(());
        }
        self.has_pattern = true;
        if line.starts_with(['x', 'X']) && line.contains('=') {
            return Err(fault("this is a run-length encoded pattern; name the file .rle"));
        }
        if line.contains(|c: char| c.is_ascii_digit()) {
            return self.cells.add(position(line)?, 1);
        }
        draw(line, self.pen, &mut self.cells)?;
        self.pen[0] += 1;
        Ok(())
    }
}

/// Reads `x y`, and gives the row and the column.
fn position(text: &str) -> Result<[i64; 2]> {
    let words = text.split(|c: char| c.is_whitespace() || c == ',' || c == ';').filter(|word| !word.is_empty());
    let numbers: Option<Vec<i32>> = words.take(3).map(|word| word.replace('−', "-").parse().ok()).collect();
    match numbers.as_deref() {
        Some(&[x, y]) => Ok([y.into(), x.into()]),
        _ => Err(fault(format_args!("{} is not a cell's x and y, as two whole numbers", quoted(text)))),
    }
}

/// Adds the live cells of a drawn row, and gives its length.
fn draw(line: &str, [row, left]: [i64; 2], cells: &mut LiveCells) -> Result<i64> {
    let mut length = 0;
    for mark in line.trim().chars() {
        match mark {
            '.' => {}
            'O' | 'o' | '*' | 'X' | 'x' => cells.add([row, left + length], 1)?,
            _ => {
                let mark = quoted(&mark.to_string());
                return Err(fault(format_args!("{mark} is not a cell: `.` is a dead one, and `O` or `*` a live one")));
            }
        }
        length += 1;
    }
    Ok(length)
}
