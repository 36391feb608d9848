//! CSV tables with a header row: the cells and links of a graph, or timed events.

use std::collections::HashSet;
use std::fmt;
use std::path::Path;

use super::records::{Csv, Fields, Record};
use crate::files::error::{FileError, fault, quoted};
use crate::files::limits::MOST_COLUMNS;
use crate::files::memory::push;
use crate::files::source::Source;
use crate::files::token;
use crate::files::value::Value;

type IsRow<'a> = &'a mut dyn FnMut(&str, &[&str]) -> bool;

/// A CSV file whose first row names its columns.
///
/// The separator, the decimal mark and the encoding are detected. Titles above the header, comments and empty rows
/// are skipped.
#[derive(Clone)]
pub struct Table {
    columns: Vec<String>,
    fields: Fields,
    /// Those below the header.
    rows: Vec<Record>,
}

/// One row of a [`Table`].
#[derive(Clone, Copy)]
pub struct Row<'a> {
    table: &'a Table,
    record: &'a Record,
}

impl Table {
    /// Reads the table at `path`.
    ///
    /// # Errors
    /// If the header is missing or names a column twice, a row does not match it, a number is ambiguous, or the table
    /// is over a [limit](crate::files#limits).
    pub fn read(path: impl AsRef<Path>) -> Result<Table, FileError> {
        Self::read_with(path.as_ref(), &mut |_, _| false)
    }

    /// As [`read`](Self::read), for a table in which a name may start with `#`. A comment below the header that has a
    /// field for each column is a row if `is_row` says so, given the name of the first column and the fields.
    pub(crate) fn read_with(path: &Path, is_row: IsRow<'_>) -> Result<Table, FileError> {
        let table = Source::open(path).and_then(|source| Self::parse(&Csv::open(&source)?, is_row));
        table.map_err(|error| error.in_file(path))
    }

    fn parse(csv: &Csv, is_row: IsRow<'_>) -> Result<Table, FileError> {
        let (mut reader, mut fields) = (csv.reader()?, Fields::default());
        let (mut rows, mut comments) = (Vec::new(), Vec::new());
        while let Some((row, is_comment)) = reader.read_with_comments(&mut fields)? {
            if fields.filled_len(&row) > 0 {
                push(if is_comment { &mut comments } else { &mut rows }, row)?;
            }
        }
        // A title fills only its first field.
        let titles = rows.iter().position(|row| fields.filled_len(row) > 1).unwrap_or(0);
        let is_text = |row| fields.of(row).all(|field| token::parse(field).as_f64().is_none());
        let titles = if rows.get(titles).is_some_and(is_text) { titles } else { 0 };
        let Some(header) = rows.get(titles) else { return Err(fault("the file is empty; it needs a header row")) };
        let columns = read_header(&fields, header).map_err(|error| error.at_line(header.line))?;
        let header_line = header.line;
        rows.drain(..=titles);

        let fits = |row: &Record| (fields.filled_len(row)..=row.fields.len()).contains(&columns.len());
        for comment in comments.into_iter().filter(|comment| comment.line > header_line && fits(comment)) {
            if is_row(&columns[0], &fields.of(&comment).take(columns.len()).collect::<Vec<_>>()) {
                push(&mut rows, comment)?;
            }
        }
        rows.sort_unstable_by_key(|row| row.line);

        // A spreadsheet or R numbers the rows in a first column without a name.
        let unnamed = usize::from(columns[0].is_empty());
        let mut marks = csv.decimal_marks();
        for row in &mut rows {
            if !fits(row) {
                let cause = format!("the header has {} columns, but this row has {}", columns.len(), row.fields.len());
                return Err(fault(cause).at_line(row.line));
            }
            row.fields = row.fields.start + unnamed..row.fields.start + columns.len();
            fields.of(row).for_each(|field| marks.see(row.line, field, token::parse(field)));
        }
        marks.check()?;
        Ok(Table { columns: columns[unnamed..].to_vec(), fields, rows })
    }

    /// The names in the header, as written but for spaces around them.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The index of the column called `name`: spelt exactly so, or else in any letter case.
    pub fn column(&self, name: &str) -> Option<usize> {
        let exact = self.columns.iter().position(|column| column == name);
        exact.or_else(|| self.columns.iter().position(|column| column.to_lowercase() == name.to_lowercase()))
    }

    /// The rows below the header.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        self.rows.iter().map(|record| Row { table: self, record })
    }
}

fn read_header(fields: &Fields, header: &Record) -> Result<Vec<String>, FileError> {
    let names = fields.of(header).take(fields.filled_len(header));
    if names.len() > MOST_COLUMNS {
        return Err(fault(format_args!("the header is over the limit of {MOST_COLUMNS} columns")));
    }
    if names.clone().any(|name| token::parse(name).as_f64().is_some() && !token::is_word(name)) {
        return Err(fault("the first row holds numbers, but it must name the columns"));
    }
    let mut seen = HashSet::new();
    for (index, name) in names.clone().enumerate() {
        if name.is_empty() && index > 0 {
            return Err(fault(format_args!("column {} has no name", index + 1)));
        }
        if !seen.insert(name) {
            return Err(fault(format_args!("two columns are called {}", quoted(name))));
        }
    }
    Ok(names.map(str::to_owned).collect())
}

impl<'a> Row<'a> {
    /// The line of the file on which the row starts, from 1.
    pub fn line(&self) -> usize {
        self.record.line
    }

    /// The value in `column`. An empty field is no-data, and any text that is not a number is a name.
    ///
    /// # Panics
    /// If the table has no such column.
    pub fn get(&self, column: usize) -> Value<'a> {
        token::parse(self.text(column))
    }

    /// The text in `column`, for identifiers such as `007` or `NA` that only look like values.
    ///
    /// # Panics
    /// If the table has no such column.
    pub fn text(&self, column: usize) -> &'a str {
        assert!(column < self.record.fields.len(), "the table has no column {column}");
        self.table.fields.get(self.record.fields.start + column)
    }

    /// The value in each column.
    pub fn values(&self) -> impl ExactSizeIterator<Item = Value<'a>> + use<'a> {
        let row = *self;
        (0..row.record.fields.len()).map(move |column| row.get(column))
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table").field("columns", &self.columns).field("rows", &self.rows().len()).finish()
    }
}

impl fmt::Debug for Row<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.table.columns.iter().zip(self.values())).finish()
    }
}
