//! Finds the cells of a CSV matrix among the titles, labels and padding around them.
//!
//! Each question is a pass over the file that holds one row at a time. Most are settled by the first few rows.

use std::collections::HashSet;

use super::records::{Csv, Fields, Reader, Record};
use crate::files::error::{Result, fault};
use crate::files::limits::MOST_COLUMNS;
use crate::files::token;
use crate::files::value::Value;

/// The rows of a file from some row on.
#[derive(Clone)]
pub(super) struct Rows {
    pub csv: Csv,
    skipped: usize,
    /// Whether each row's first field is left out.
    drops_label: bool,
    /// Whether the empty fields at the end of each row are left out.
    drops_padding: bool,
}

/// One pass over some [`Rows`].
pub(super) struct Walk<'a> {
    rows: &'a Rows,
    reader: Reader,
    fields: Fields,
}

pub(super) struct Row<'a>(&'a Fields, Record);

impl<'a> Row<'a> {
    pub fn line(&self) -> usize {
        self.1.line
    }

    pub fn fields(&self) -> impl ExactSizeIterator<Item = &'a str> + use<'a> {
        self.0.of(&self.1)
    }

    fn first(&self) -> &'a str {
        self.fields().next().unwrap_or_default()
    }

    pub fn filled_len(&self) -> usize {
        self.0.filled_len(&self.1)
    }
}

impl Walk<'_> {
    pub fn next(&mut self) -> Result<Option<Row<'_>>> {
        self.fields.clear();
        let Some(mut record) = self.reader.read(&mut self.fields)? else { return Ok(None) };
        record.fields.start = record.fields.end.min(self.rows.drops_label.into());
        if self.rows.drops_padding {
            record.fields.end = record.fields.start + self.fields.filled_len(&record);
        }
        Ok(Some(Row(&self.fields, record)))
    }
}

/// Where some rows have empty fields.
#[derive(Default)]
struct Blanks {
    rows: usize,
    /// The indices of the first and the last row with values.
    filled: Option<(usize, usize)>,
    /// The line of the first row without values between those.
    hole: Option<usize>,
    /// Whether any row has both values and, within the width of the matrix, empty fields.
    has_gaps: bool,
}

impl Rows {
    pub fn all(csv: Csv) -> Self {
        Self { csv, skipped: 0, drops_label: false, drops_padding: false }
    }

    pub fn walk(&self) -> Result<Walk<'_>> {
        let mut walk = Walk { rows: self, reader: self.csv.reader()?, fields: Fields::default() };
        (0..self.skipped).try_for_each(|_| walk.next().map(drop))?;
        Ok(walk)
    }

    /// The first answer that `ask` gives for a row.
    pub fn find<T>(&self, mut ask: impl FnMut(&Row<'_>) -> Option<T>) -> Result<Option<T>> {
        let mut walk = self.walk()?;
        while let Some(row) = walk.next()? {
            if let Some(answer) = ask(&row) {
                return Ok(Some(answer));
            }
        }
        Ok(None)
    }

    fn any(&self, mut test: impl FnMut(&Row<'_>) -> bool) -> Result<bool> {
        Ok(self.find(|row| test(row).then_some(()))?.is_some())
    }

    fn any_field(&self, test: impl Fn(&str) -> bool) -> Result<bool> {
        self.any(|row| row.fields().any(&test))
    }

    /// Whether `test` holds for each first field that is not empty.
    fn all_first_fields(&self, mut test: impl FnMut(&str) -> bool) -> Result<bool> {
        Ok(!self.any(|row| !row.first().is_empty() && !test(row.first()))?)
    }

    fn skip(&self, count: usize) -> Self {
        Self { skipped: self.skipped + count, ..self.clone() }
    }

    /// A title is text in the first field alone, above rows that are wider.
    pub fn without_titles(self) -> Result<Self> {
        let (mut seen, mut has_number, mut last_title) = (0, false, None);
        let has_body = self.any(|row| {
            let is_body = row.filled_len() > 1;
            seen += 1;
            if !is_body && is_name(row.first()) {
                let like_the_rest = row.fields().len() > 1 && token::is_word(row.first());
                last_title = (!has_number).then_some((seen, like_the_rest));
            }
            has_number |= is_number(row.first());
            is_body
        })?;
        let Some((count, like_the_rest)) = last_title.filter(|_| has_body) else { return Ok(self) };
        // Where empty fields are no-data and cells have names, `Tree,,` is a row of cells.
        let below = self.skip(count);
        let is_cells =
            like_the_rest && below.blanks()?.has_gaps && below.any(|row| row.fields().skip(1).any(is_name))?;
        Ok(if is_cells { self } else { below })
    }

    /// Drops the column names and row numbers that R and pandas add, and gives the names.
    pub fn without_labels(self) -> Result<(Self, Vec<String>)> {
        let mut seen = 0_usize;
        self.any(|row| {
            seen += 1;
            row.filled_len() > 0
        })?;
        let (top, body) = (self.skip(seen.saturating_sub(1)), self.skip(seen));
        let mut walk = top.walk()?;
        let Some((header, next_width)) = walk.next()?.zip(body.find(|row| Some(row.fields().len()))?) else {
            return Ok((self, Vec::new()));
        };
        let (width, has_corner) = (header.fields().len(), header.first().is_empty());
        // R's `write.table` leaves the corner out.
        let may_have_row_labels = has_corner || width + 1 == next_width;
        let has_row_numbers = may_have_row_labels && body.all_first_fields(counts_up())?;
        let has_row_labels = has_row_numbers || may_have_row_labels && body.all_first_fields(are_labels())?;
        let cells = Self { drops_label: has_row_labels, ..body };
        let labels = || header.fields().take(header.filled_len()).skip(has_corner.into());
        let has_several_rows = || cells.skip(1).any(|_| true);

        let is_header = if labels().all(are_labels()) {
            // Above a matrix of names, these might be names of cells. If they are not, the caller will not know them.
            (has_row_labels || !has_corner)
                && (has_corner && has_row_numbers && has_several_rows()?
                    || !cells.any_field(is_name)? && cells.any_field(is_number)?)
        } else if has_corner {
            has_row_labels && labels().all(counts_up()) && has_several_rows()?
        } else if header.filled_len() > 1
            && labels().all(counts_up())
            && cells.any_field(|field| !field.is_empty())?
            && !cells.any_field(|field| matches!(token::parse(field), Value::Integer(_)))?
        {
            let cause = "this row may be column numbers or cells; remove it, or write its values as `0.0`, `1.0`";
            return Err(fault(cause).at_line(header.line()));
        } else {
            false
        };
        let names = || labels().filter(|label| is_name(label)).take(MOST_COLUMNS).map(str::to_owned).collect();
        Ok(if is_header { (cells, names()) } else { (self, Vec::new()) })
    }

    /// The fields of the first row that has any, and the rows below it.
    pub fn split_first(&self) -> Result<(Vec<String>, Self)> {
        let mut seen = 0;
        let first = self.find(|row| {
            seen += 1;
            let fields = || row.fields().take(row.filled_len().min(MOST_COLUMNS)).map(str::to_owned).collect();
            (row.filled_len() > 0).then(fields)
        })?;
        Ok((first.unwrap_or_default(), self.skip(seen)))
    }

    /// Drops the empty rows and columns that a spreadsheet leaves around a matrix, unless empty fields are its
    /// no-data. Gives the number of rows of cells.
    pub fn without_padding(self) -> Result<(Self, usize)> {
        match self.blanks()? {
            Blanks { has_gaps: true, rows, .. } => Ok((self, rows)),
            Blanks { hole: Some(line), .. } => {
                let cause = "this row of empty fields may be a gap or no-data; remove it, or write `NaN` in each field";
                Err(fault(cause).at_line(line))
            }
            Blanks { filled: Some((first, last)), .. } => {
                Ok((Self { drops_padding: true, ..self.skip(first) }, last + 1 - first))
            }
            Blanks { rows, .. } => Ok((self.skip(rows), 0)),
        }
    }

    fn blanks(&self) -> Result<Blanks> {
        let (mut walk, mut blanks) = (self.walk()?, Blanks::default());
        let (mut width, mut leftmost_empty, mut empty_line) = (0, usize::MAX, None);
        while let Some(row) = walk.next()? {
            if row.filled_len() > 0 {
                width = row.filled_len().max(width);
                leftmost_empty = row.fields().take(leftmost_empty).position(str::is_empty).unwrap_or(leftmost_empty);
                blanks.filled = Some((blanks.filled.map_or(blanks.rows, |(first, _)| first), blanks.rows));
                blanks.hole = empty_line;
            } else if blanks.filled.is_some() {
                empty_line.get_or_insert(row.line());
            }
            blanks.rows += 1;
        }
        Ok(Blanks { has_gaps: leftmost_empty < width, ..blanks })
    }
}

pub(super) fn is_name(field: &str) -> bool {
    matches!(token::parse(field), Value::Name(_))
}

fn is_number(field: &str) -> bool {
    token::parse(field).as_f64().is_some()
}

/// A test that fields are names with letters, and that none repeats one of the first many.
fn are_labels() -> impl FnMut(&str) -> bool {
    let mut seen = HashSet::new();
    move |field| {
        let is_new = if seen.len() < MOST_COLUMNS { seen.insert(field.to_owned()) } else { !seen.contains(field) };
        is_new && is_name(field) && field.contains(char::is_alphabetic)
    }
}

/// A test that fields are 0, 1, 2 and so on, or 1, 2, 3.
fn counts_up() -> impl FnMut(&str) -> bool {
    let mut last = None;
    move |field| field.parse::<usize>().is_ok_and(|n| last.replace(n).map_or(n <= 1, |last| n == last + 1))
}
