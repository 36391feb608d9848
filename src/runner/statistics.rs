//! Counts and totals over a space, and a CSV table of them.

use super::census::Census;
use super::experiment::Trial;
use super::sheet::{Sheet, column_name};
use crate::files::{FileError, Value};
use crate::leaves::{Leaf, fields, leaves, spell};
use crate::pictures::Scale;
use crate::pictures::blocks::Blocks;
use crate::pictures::reduce::scan_all;
use crate::pictures::strips::Strips;
use crate::tracking::{Figures, Tally};
use crate::{Model, Space, Time};
use celldevs_core::untyped::{Kind, Scalar, Schema, SpaceView};
use std::fmt;
use std::path::Path;
use std::sync::Arc;

/// [Figures for each field](super#statistics) at one time.
#[derive(Clone)]
pub struct Statistics {
    pub(super) time: Time,
    pub(super) cells: usize,
    pub(super) fields: Arc<[Leaf]>,
    pub(super) figures: Vec<Figures>,
    /// Each scalar of the global state, unless it lies in another variant than the chosen one.
    pub(super) global: Vec<(Leaf, Option<Scalar>)>,
}

/// What each figure of a field is called.
pub(super) fn figure_names(field: &Leaf) -> Vec<&'static str> {
    match field.kind {
        Kind::Bool => vec!["false", "true"],
        Kind::Enum(_, variants) => variants.iter().map(|variant| variant.name).collect(),
        _ => vec!["finite", "sum", "min", "max"],
    }
}

/// Those of a model's statistics.
pub(super) fn column_names(schema: &Schema) -> Vec<String> {
    names_of(&fields(schema), &leaves(schema.global))
}

fn names_of<'a>(fields: &[Leaf], global: impl IntoIterator<Item = &'a Leaf>) -> Vec<String> {
    let of_field =
        |field: &Leaf| Vec::from_iter(figure_names(field).iter().map(|name| format!("{}.{name}", field.name)));
    let global = global.into_iter().map(|leaf| format!("global.{}", leaf.name));
    ["cells".to_owned()].into_iter().chain(fields.iter().flat_map(of_field)).chain(global).collect()
}

impl Statistics {
    /// Goes over the cells once. Sums are exact before their one rounding, so no order of the cells shows in them.
    pub fn of<M: Model>(space: &Space<M>) -> Self {
        Self::of_view(space)
    }

    fn of_view(space: &dyn SpaceView) -> Self {
        Census::once(space, fields(space.schema()))
    }

    /// When they were taken.
    pub fn time(&self) -> Time {
        self.time
    }

    /// Each figure with its column's name: `cells`, then such as `alive.true` or `depth.max`, and then such
    /// as `global.stored`.
    pub fn values(&self) -> impl Iterator<Item = (String, f64)> {
        self.names().into_iter().zip(self.numbers())
    }

    fn names(&self) -> Vec<String> {
        names_of(&self.fields, self.global.iter().map(|(leaf, _)| leaf))
    }

    fn numbers(&self) -> Vec<f64> {
        let mut numbers = vec![self.cells as f64];
        for figures in &self.figures {
            match *figures {
                // No cell has another value than its variants.
                Figures::Counts(ref counts) => numbers.extend(counts[..counts.len() - 1].iter().map(|&n| n as f64)),
                Figures::Numbers { count, min, max, sum } => numbers.extend([count as f64, sum, min, max]),
            }
        }
        numbers.extend(self.global.iter().map(|(leaf, scalar)| leaf.number(*scalar)));
        numbers
    }

    /// The time and the figures, as a table has them.
    pub(super) fn row(&self) -> String {
        let mut row = self.time.to_string();
        for number in self.numbers() {
            row.push(',');
            if !number.is_nan() {
                row += &spell(Value::Float(number));
            }
        }
        row
    }
}

impl fmt::Debug for Statistics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entry(&"time", &self.time).entries(self.values()).finish()
    }
}

/// The name and the entry of each column that tells a run from the others.
pub(super) fn labels<P>(trial: &Trial<P>) -> Vec<(String, String)> {
    let own = [("run", trial.number()), ("seed", trial.seed())].map(|(name, n)| (name.to_owned(), n.to_string()));
    let varied =
        |(name, value): &(String, String)| (column_name(name, &["run", "seed", "time", "cells"]), value.clone());
    own.into_iter().chain(trial.settings.iter().map(varied)).collect()
}

impl Sheet {
    /// Adds the names of the columns of statistics to the row.
    pub fn statistics_header(&mut self, labels: &[(String, String)], names: &[String]) -> &mut Self {
        self.extend(labels.iter().map(|label| &label.0)).word("time");
        names.iter().fold(self, |sheet, name| sheet.text(name))
    }
}

/// A CSV file with a row for each [`Statistics`] added. The first row added sets the columns.
pub struct StatisticsFile {
    sheet: Sheet,
}

impl StatisticsFile {
    /// Starts the file. An older one stays until [`finish`](Self::finish).
    ///
    /// # Errors
    /// If it cannot be written.
    pub fn create(path: impl AsRef<Path>) -> Result<Self, FileError> {
        Ok(Self { sheet: Sheet::create(path.as_ref(), ',')? })
    }

    /// Adds a row.
    pub fn add(&mut self, statistics: &Statistics) {
        self.add_row(&[], statistics);
    }

    /// Adds a row that starts with the run's number, its seed and the parameters that vary.
    pub fn add_trial<P>(&mut self, trial: &Trial<P>, statistics: &Statistics) {
        self.add_row(&labels(trial), statistics);
    }

    fn add_row(&mut self, labels: &[(String, String)], statistics: &Statistics) {
        if self.sheet.length == 0 {
            self.sheet.statistics_header(labels, &statistics.names()).end_row();
        }
        self.sheet.extend(labels.iter().map(|label| &label.1)).word(&statistics.row()).end_row();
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
/// with a name, the size of its space and a number for each cell there, are the same. `cells` counts all spaces.
///
/// # Errors
/// If a row cannot be written.
pub fn add_statistics(
    file: &mut StatisticsFile,
    times: impl IntoIterator<Item = Time>,
    cells: usize,
    fields: impl IntoIterator<Item = (String, usize, impl Iterator<Item = f64>)>,
) -> Result<(), FileError> {
    let scale = Scale::default();
    let tally = |(name, size, mut numbers): (String, usize, _)| {
        let whole = Strips::new(Blocks::line(size), size);
        let mut tally = Tally::new(1, &scale);
        scan_all(&whole, &scale, &mut numbers, &mut |parts, values| tally.add(parts, values))
            .expect("there is a number for each cell");
        (Leaf::float(&name, 0), tally.figures())
    };
    let (fields, figures): (Vec<_>, _) = fields.into_iter().map(tally).unzip();
    let mut statistics = Statistics { time: Time::ZERO, cells, fields: fields.into(), figures, global: Vec::new() };
    for time in times {
        statistics.time = time;
        file.add(&statistics);
        file.sheet.check_open()?;
    }
    Ok(())
}

impl fmt::Debug for StatisticsFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StatisticsFile").finish_non_exhaustive()
    }
}
