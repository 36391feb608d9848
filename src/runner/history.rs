//! `--history`: a field of a model with one axis, with a row for each frame.

use super::intervals::Intervals;
use super::rasters::RasterWriter;
use super::settings::has_extension;
use crate::Time;
use crate::files::{Feed, FileError, OutputFile, Raster};
use crate::leaves::Leaf;
use crate::pictures::{Map, Scale, Tiling};
use celldevs_core::untyped::Scalar;
use std::path::Path;

const MOST_VALUES: usize = 100_000_000;

pub(super) struct History {
    cells: usize,
    /// `None` once they have outgrown the memory.
    rows: Option<Vec<Option<Scalar>>>,
    /// By row.
    times: Vec<Time>,
    title: String,
    scale: Scale,
    writer: RasterWriter,
}

impl History {
    /// Checks that the file can be written.
    pub fn plan(
        path: &Path,
        cells: usize,
        field: &Leaf,
        writer: RasterWriter,
        (title, scale): (String, Scale),
    ) -> Result<Self, FileError> {
        if has_extension(path, "png") {
            OutputFile::check(path)?;
        } else {
            Raster::check_writable(path, &[1, cells], field.sample_type())?;
        }
        Ok(Self { cells, rows: Some(Vec::new()), times: Vec::new(), title, scale, writer })
    }

    pub fn add(&mut self, time: Time, row: impl Iterator<Item = Option<Scalar>>) {
        self.times.push(time);
        self.rows.take_if(|rows| rows.len() + self.cells > MOST_VALUES || rows.try_reserve(self.cells).is_err());
        if let Some(rows) = &mut self.rows {
            rows.extend(row);
        }
    }

    /// Drops the rows that `intervals` no longer wants, but for the first.
    pub fn thin(&mut self, intervals: Intervals) {
        let first = self.times.first().copied();
        let is_kept = |time: &Time| intervals.keeps(*time) || Some(*time) == first;
        let mut times = self.times.iter().flat_map(|time| std::iter::repeat_n(is_kept(time), self.cells));
        self.rows.iter_mut().for_each(|rows| rows.retain(|_| times.next() == Some(true)));
        self.times.retain(is_kept);
    }

    pub fn check(&self, path: &Path) -> Result<(), FileError> {
        self.rows(path).map(drop)
    }

    fn rows(&self, path: &Path) -> Result<&[Option<Scalar>], FileError> {
        self.rows.as_deref().ok_or_else(|| {
            let cause = format!("the history is over the memory or the limit of {MOST_VALUES} values; raise `--every`");
            FileError::new(path, cause)
        })
    }

    /// `end` is the caption of the last row.
    pub fn write(&self, path: &Path, field: &Leaf, end: &str) -> Result<(), FileError> {
        let rows = self.rows(path)?;
        let shape = [rows.len() / self.cells, self.cells];
        if has_extension(path, "png") {
            // However few or many the rows, the picture keeps a shape that can be read.
            let aspect = shape[0] as f64 / shape[1] as f64;
            let map = Map::new(&shape, Tiling::Squares).cell_size([aspect.clamp(0.4, 1.5) / aspect, 1.0]);
            let map = map.title(&self.title).scale(self.scale.clone());
            let caption = match self.times[..] {
                [first, second, ..] => format!("from {first} at the top to {end}, in rows of {}", second - first),
                _ => end.to_owned(),
            };
            let numbers = rows.iter().map(|&scalar| field.number(scalar));
            return OutputFile::write_whole(path, |file| map.write_png(&caption, numbers, file));
        }
        let values = || rows.iter().map(|&scalar| field.value_or_none(scalar));
        self.writer.describe(Feed::new(&shape, field.sample_type(), values), field).write(path)
    }
}
