//! CSV matrices: one line for each row of cells.

use std::io::Write;
use std::path::Path;

use super::decimals::DecimalMarks;
use super::margins::{Rows, Walk, is_name};
use super::points::{self, Columns};
use super::records::Csv;
use crate::files::decode::{Body, Decoder, Description, Opened};
use crate::files::error::{Result, fault, io_fault, quoted};
use crate::files::feed::Feed;
use crate::files::limits::cell_count;
use crate::files::samples::Samples;
use crate::files::shape::rows_and_columns;
use crate::files::source::Source;
use crate::files::token;
use crate::files::value::{SampleType, Value};

struct Matrix {
    rows: Rows,
    shape: [usize; 2],
    first_line: usize,
}

pub(in crate::files) fn open_matrix(source: &Source) -> Result<Opened> {
    let (matrix, labels) = Matrix::find(below_titles(source)?)?;
    Ok(matrix.opened(labels))
}

/// Only the names of its columns make it a list of points.
pub(in crate::files) fn open_matrix_or_points(source: &Source, path: &Path, band: usize) -> Result<Opened> {
    let all = below_titles(source)?;
    let named = Columns::in_header(&all)?;
    if let Some((columns, rows)) = named.as_ref().filter(|(columns, _)| columns.has_values()) {
        return points::open(rows, columns, path, band);
    }
    let (matrix, labels) = Matrix::find(all)?;
    let [rows, width] = matrix.shape;
    let cure = match named {
        Some(_) => Some("give each point a value in a third column"),
        None if width == 3 && points::fill_a_grid(&matrix.rows, rows, path) => {
            Some("head its columns `x,y,z`, or name it .xyz")
        }
        None => None,
    };
    let (mut description, body) = matrix.opened(labels);
    let cause = format!("it is read as a matrix of {rows} by {width}, but looks like a list of points");
    description.warnings.extend(cure.map(|cure| fault(cause).and(format_args!("if it is one, {cure}"))));
    Ok((description, body))
}

pub(in crate::files) fn open_points(source: &Source, path: &Path, band: usize) -> Result<Opened> {
    let all = below_titles(source)?;
    if let Some((columns, rows)) = Columns::in_header(&all)? {
        return points::open(&rows, &columns, path, band);
    }
    let (matrix, _) = Matrix::find(all)?;
    points::open(&matrix.rows, &Columns::in_order(matrix.shape[1]), path, band)
}

fn below_titles(source: &Source) -> Result<Rows> {
    Rows::all(Csv::open(source)?).without_titles()
}

impl Matrix {
    /// Also gives the names of its columns.
    fn find(all: Rows) -> Result<(Self, Vec<String>)> {
        let (rows, labels) = all.without_labels()?;
        let (rows, count) = rows.without_padding()?;
        let first = rows.find(|row| Some((row.line(), row.fields().len())))?;
        let (first_line, columns) = first.ok_or_else(|| fault("the file has no values"))?;
        let shape = [count, columns];
        cell_count(&shape)?;
        Ok((Self { rows, shape, first_line }, labels))
    }

    fn opened(self, labels: Vec<String>) -> Opened {
        (Description { labels, ..Description::of(&self.shape) }, Box::new(self))
    }
}

impl Body for Matrix {
    fn sample_type(&self) -> SampleType {
        SampleType::I32
    }

    fn decoder(&self) -> Result<Box<dyn Decoder + '_>> {
        Ok(Box::new(Values { matrix: self, walk: self.rows.walk()?, marks: self.rows.csv.decimal_marks(), done: 0 }))
    }
}

struct Values<'a> {
    matrix: &'a Matrix,
    walk: Walk<'a>,
    marks: DecimalMarks,
    /// The rows read so far.
    done: usize,
}

impl Decoder for Values<'_> {
    fn read(&mut self, samples: &mut Samples) -> Result<bool> {
        let Matrix { shape: [rows, columns], first_line, .. } = *self.matrix;
        let row = self.walk.next()?.ok_or_else(|| fault("the file was cut short while it was being read"))?;
        let (line, count) = (row.line(), row.fields().len());
        for (column, field) in (1..).zip(row.fields()) {
            let value = token::parse_cell(field).map_err(|e| e.at(format_args!("line {line}, value {column}")))?;
            self.marks.see(line, field, value);
            samples.push_widening(value)?;
        }
        if count != columns {
            let cause = format!(
                "this row has {count} values, but the one on line {first_line} has {columns}; \
                 each row of a matrix takes one line"
            );
            return Err(fault(cause).at_line(line));
        }
        self.done += 1;
        if self.done < rows { Ok(true) } else { self.marks.check().map(|()| false) }
    }
}

/// Whether `name` reads back as itself. Such a name needs no quotes, and is no formula to a spreadsheet.
fn reads_back(name: &str) -> bool {
    token::is_word(name) && !name.contains(' ') && is_name(name)
}

pub(in crate::files) fn write(feed: &Feed<'_>, out: &mut impl Write) -> Result<()> {
    let (_, columns) = rows_and_columns(feed.shape);
    let mut names = feed.names.clone();
    names.retain(|_, name| reads_back(name));
    if feed.sample == SampleType::Text || !names.is_empty() {
        feed.check(|value| {
            match value {
                Value::Name(name) if !reads_back(name) => {
                    return Some(format!("{} would not read back as a name", quoted(name)));
                }
                // A row of names above rows of numbers would read back as a header.
                Value::Integer(n) if !names.contains_key(&n) => names.clear(),
                _ => {}
            }
            None
        })?;
    }
    feed.each(|index, value| {
        let end = if (index + 1) % columns == 0 { '\n' } else { ',' };
        let value = match value {
            Value::NoData => Value::Name("NaN"),
            Value::Integer(n) if let Some(name) = names.get(&n) => Value::Name(name),
            _ => value,
        };
        write!(out, "{value}{end}").map_err(io_fault)
    })
}
