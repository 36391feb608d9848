//! Reads the values below the header.

use std::path::Path;

use super::entries::{advance, entries, lines};
use super::grass::GrassHeader;
use super::header::Header;
use crate::files::band::Band;
use crate::files::decode::{Body, Decoder, Description, Opened};
use crate::files::error::{Result, fault};
use crate::files::limits::cell_count;
use crate::files::no_data::{Marker, is_extreme};
use crate::files::samples::{PIECE_CELLS, Samples};
use crate::files::sidecar::read_prj;
use crate::files::source::Source;
use crate::files::text::Lines;
use crate::files::token;
use crate::files::value::{SampleType, Value};

/// Whether the file is text that starts as a grid does, rightly or not.
pub(in crate::files) fn has_header(source: &Source) -> bool {
    let is_text = lines(source).and_then(|mut lines| advance(&mut lines)).is_ok();
    let is_bare = || -> Result<bool> {
        Ok(Header::read(&mut lines(source)?)?.0.is_empty() && GrassHeader::read(&mut lines(source)?)?.is_none())
    };
    is_text && !matches!(is_bare(), Ok(true))
}

pub(in crate::files) fn open(source: &Source, path: &Path) -> Result<Opened> {
    let (header, header_lines) = Header::read(&mut lines(source)?)?;
    if header.is_empty()
        && let Some(header) = GrassHeader::read(&mut lines(source)?)?
    {
        return open_grass(source, path, &header);
    }
    let shape = [header.count("nrows")?, header.count("ncols")?];
    cell_count(&shape)?;
    let mut place = header.georeference(shape[0])?;
    place.projection = read_prj(path)?;
    let marker = header.get("nodata_value").map(|(_, text)| text);
    let description =
        Description { georeference: Some(place), has_marker: marker.is_some(), ..Description::of(&shape) };
    // The format gives this default, though GDAL knows none.
    let marker = marker.unwrap_or("-9999").to_owned();
    Ok((description, Box::new(Grid { source: source.clone(), header_lines, shape, marker })))
}

fn open_grass(source: &Source, path: &Path, header: &GrassHeader) -> Result<Opened> {
    let shape = header.shape()?;
    cell_count(&shape)?;
    let mut place = header.georeference(shape)?;
    place.projection = read_prj(path)?.or(place.projection);
    let bands = vec![Band { scale: header.multiplier()?, ..Band::default() }];
    let grid = Grid { source: source.clone(), header_lines: header.lines, shape, marker: header.marker().to_owned() };
    Ok((Description { georeference: Some(place), bands, ..Description::of(&shape) }, Box::new(grid)))
}

struct Grid {
    source: Source,
    header_lines: usize,
    shape: [usize; 2],
    marker: String,
}

impl Body for Grid {
    fn sample_type(&self) -> SampleType {
        SampleType::I32
    }

    fn decoder(&self) -> Result<Box<dyn Decoder + '_>> {
        let mut lines = lines(&self.source)?;
        (0..self.header_lines).try_for_each(|_| advance(&mut lines).map(drop))?;
        let tally = Tally { shape: self.shape, ..Tally::default() };
        Ok(Box::new(Values { lines, marker: token::parse(&self.marker), tally }))
    }
}

struct Values<'a> {
    lines: Lines,
    marker: Value<'a>,
    tally: Tally,
}

impl Decoder for Values<'_> {
    fn read(&mut self, samples: &mut Samples) -> Result<bool> {
        let (marker, enough) = (self.marker, self.tally.values + PIECE_CELLS);
        while self.tally.values < enough {
            if !advance(&mut self.lines)? {
                return self.tally.check().map(|()| false);
            }
            for entry in entries(&self.lines.text) {
                let value = match marker {
                    Value::Name(word) if entry.eq_ignore_ascii_case(word) => Value::NoData,
                    _ => token::parse_cell(entry).map_err(|error| error.at_line(self.lines.number))?,
                };
                if self.tally.count(self.lines.number) {
                    samples.push_widening(if marks(marker, value) { Value::NoData } else { value })?;
                }
            }
        }
        Ok(true)
    }
}

/// Counts the values. Rows may be wrapped anyhow, so the lengths of lines matter only if something else is wrong.
#[derive(Default)]
struct Tally {
    shape: [usize; 2],
    values: usize,
    lines: usize,
    /// The number of the current line, and its values so far.
    line: (usize, usize),
    /// The same for the first line that is not as long as a row.
    odd_line: Option<(usize, usize)>,
    has_line_unlike_a_column: bool,
}

impl Tally {
    /// Counts a value on `line`, and says whether the grid has a cell for it.
    fn count(&mut self, line: usize) -> bool {
        if line != self.line.0 {
            self.end_line();
            (self.line, self.lines) = ((line, 0), self.lines + 1);
        }
        self.line.1 += 1;
        self.values += 1;
        self.values <= self.shape[0] * self.shape[1]
    }

    fn end_line(&mut self) {
        if let (_, count @ 1..) = self.line {
            self.odd_line = self.odd_line.or(Some(self.line).filter(|_| count != self.shape[1]));
            self.has_line_unlike_a_column |= count != self.shape[0];
        }
    }

    fn check(&mut self) -> Result<()> {
        self.end_line();
        let Self { shape: [rows, columns], values, lines, .. } = *self;
        let found = if values != rows * columns {
            let hint = self.odd_line.map(|(line, count)| format!("; line {line} has {count}")).unwrap_or_default();
            format!("{} in all, but the file has {values}{hint}", rows * columns)
        } else if !self.has_line_unlike_a_column && !columns.is_multiple_of(rows) {
            format!("but the file has {lines} lines of {rows}; `nrows` and `ncols` may be swapped")
        } else {
            return Ok(());
        };
        Err(fault(format_args!("the header promises {rows} rows of {columns} values, {found}")))
    }
}

/// Whether `value` is the no-data `marker`. Programs that hold grids as `f32` print the two with different digits.
fn marks(marker: Value<'_>, value: Value<'_>) -> bool {
    match (marker, value) {
        (_, Value::Integer(n)) => marker.as_i128() == Some(n),
        (_, Value::Float(x)) if is_extreme(x) => Marker::new(marker).marks(value),
        (_, Value::Float(x)) => {
            marker.as_f64().is_some_and(|m| m == x || (m as f32).is_normal() && m as f32 == x as f32)
        }
        _ => false,
    }
}
