//! Counts and totals over a space, and a CSV table of them.

use super::experiment::Trial;
use super::sheet::{Sheet, column_name};
use crate::fields::Chunks;
use crate::files::{FileError, Value};
use crate::leaves::{Leaf, fields, leaves, spell};
use crate::{CellValue, Model, Space, Time};
use celldevs_core::untyped::{Chunk, Column, Kind, SpaceView};
use std::fmt;
use std::path::Path;

/// [Figures for each field](super#statistics) at one time.
#[derive(Clone)]
pub struct Statistics {
    time: Time,
    pub(super) cells: usize,
    pub(super) fields: Vec<(Leaf, Figures)>,
}

#[derive(Clone)]
pub(super) enum Figures {
    /// How many cells have each value.
    Counts(Vec<(&'static str, usize)>),
    /// Of the finite values. Without any, the least and the greatest are NaN.
    Numbers { count: usize, min: f64, max: f64, sum: f64 },
}

impl Figures {
    fn new(kind: Kind) -> Self {
        match kind {
            Kind::Bool => Self::Counts(vec![("false", 0), ("true", 0)]),
            Kind::Enum(_, variants) => Self::Counts(variants.iter().map(|variant| (variant.name, 0)).collect()),
            _ => Self::Numbers { count: 0, min: f64::NAN, max: f64::NAN, sum: 0.0 },
        }
    }

    fn add(&mut self, field: &Leaf, chunk: &Chunk) {
        match (self, &chunk.columns[field.index]) {
            (Self::Counts(counts), Column::Variant(variants)) => {
                for (&variant, is_present) in variants.iter().zip(field.presence_in(chunk)) {
                    counts[variant].1 += usize::from(is_present);
                }
            }
            (Self::Counts(counts), _) => {
                let truths = field.numbers_in(chunk);
                counts[0].1 += truths.iter().filter(|&&truth| truth == 0.0).count();
                counts[1].1 += truths.iter().filter(|&&truth| truth == 1.0).count();
            }
            (figures, _) => figures.add_numbers(field.numbers_in(chunk)),
        }
    }

    fn add_numbers(&mut self, numbers: impl IntoIterator<Item = f64>) {
        let Self::Numbers { count, min, max, sum } = self else { return };
        for number in numbers.into_iter().filter(|number| number.is_finite()) {
            *count += 1;
            *min = number.min(*min);
            *max = number.max(*max);
            *sum += number;
        }
    }
}

impl Statistics {
    /// Goes over the cells once, in row-major order, so that sums do not depend on the engine or the threads.
    pub fn of<M: Model>(space: &Space<M>) -> Self {
        Self::of_view(space)
    }

    pub(super) fn of_view(space: &dyn SpaceView) -> Self {
        let leaves = fields(space.schema());
        let mut chunks = Chunks::new(space, &leaves);
        let mut fields: Vec<_> = leaves.into_iter().map(|field| (field.clone(), Figures::new(field.kind))).collect();
        let mut cells = 0;
        while let Some((_, chunk)) = chunks.next() {
            cells += chunk.is_present.iter().filter(|&&is_present| is_present).count();
            for (field, figures) in &mut fields {
                figures.add(field, chunk);
            }
        }
        Self { time: space.time(), cells, fields }
    }

    /// When they were taken.
    pub fn time(&self) -> Time {
        self.time
    }

    /// Each figure with its column's name: `cells`, then such as `alive.true` or `depth.max`.
    pub fn values(&self) -> impl Iterator<Item = (String, f64)> {
        let of_fields = self.fields.iter().flat_map(|(field, figures)| {
            let figures = match *figures {
                Figures::Counts(ref counts) => counts.iter().map(|&(name, count)| (name, count as f64)).collect(),
                Figures::Numbers { count, min, max, sum } => {
                    vec![("finite", count as f64), ("sum", sum), ("min", min), ("max", max)]
                }
            };
            figures.into_iter().map(|(name, figure)| (format!("{}.{name}", field.name), figure))
        });
        [("cells".to_owned(), self.cells as f64)].into_iter().chain(of_fields)
    }
}

impl fmt::Debug for Statistics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entry(&"time", &self.time).entries(self.values()).finish()
    }
}

/// A CSV file with a row for each [`Statistics`] added. The first row added sets the columns.
pub struct StatisticsFile {
    pub(super) sheet: Sheet,
    has_header: bool,
}

impl StatisticsFile {
    /// Starts the file. An older one stays until [`finish`](Self::finish).
    ///
    /// # Errors
    /// If it cannot be written.
    pub fn create(path: impl AsRef<Path>) -> Result<Self, FileError> {
        Ok(Self { sheet: Sheet::create(path.as_ref(), ',')?, has_header: false })
    }

    /// Adds a row.
    pub fn add(&mut self, statistics: &Statistics) {
        self.add_row(&[], statistics);
    }

    /// Adds a row that starts with the run's number, its seed and the parameters that vary.
    pub fn add_trial<P>(&mut self, trial: &Trial<P>, statistics: &Statistics) {
        let own = [("run", trial.number()), ("seed", trial.seed())].map(|(name, n)| (name.to_owned(), n.to_string()));
        let settings = trial.settings.iter();
        let settings =
            settings.map(|(name, value)| (column_name(name, &["run", "seed", "time", "cells"]), value.clone()));
        self.add_row(&own.into_iter().chain(settings).collect::<Vec<_>>(), statistics);
    }

    fn add_row(&mut self, labels: &[(String, String)], statistics: &Statistics) {
        if !std::mem::replace(&mut self.has_header, true) {
            self.sheet.extend(labels.iter().map(|label| &label.0)).plain("time");
            for (name, _) in statistics.values() {
                self.sheet.text(&name);
            }
            self.sheet.end_row();
        }
        let figures = statistics.values().map(|(_, x)| if x.is_nan() { String::new() } else { spell(Value::Float(x)) });
        self.sheet.extend(labels.iter().map(|label| &label.1)).plain(statistics.time).extend(figures).end_row();
    }

    /// Puts the file in its place.
    ///
    /// # Errors
    /// If any of it could not be written.
    pub fn finish(self) -> Result<(), FileError> {
        self.sheet.finish()
    }
}

/// For a model that is known only at run time: adds a row for each of `times`, at all of which its `fields`, each
/// with a name, have the same numbers.
///
/// # Errors
/// If a row cannot be written.
pub fn add_statistics(
    file: &mut StatisticsFile,
    times: impl IntoIterator<Item = Time>,
    cells: usize,
    fields: impl IntoIterator<Item = (String, impl Iterator<Item = f64>)>,
) -> Result<(), FileError> {
    let mut statistics = Statistics { time: Time::ZERO, cells, fields: Vec::new() };
    for (name, numbers) in fields {
        let field = Leaf { name, ..leaves(f64::KIND).remove(0) };
        let mut figures = Figures::new(field.kind);
        figures.add_numbers(numbers);
        statistics.fields.push((field, figures));
    }
    for time in times {
        statistics.time = time;
        file.add(&statistics);
        file.sheet.check()?;
    }
    Ok(())
}

impl fmt::Debug for StatisticsFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StatisticsFile").finish_non_exhaustive()
    }
}
