//! Reads `--series`: a CSV table of parameters and maps over time.

use super::checks::{self, Response};
use super::dates::{Date, seconds_in};
use super::failure::{Failure, warn};
use super::inputs::Inputs;
use super::outline::Outline;
use super::settings::Settings;
use crate::files::{FileError, Row as Line, Table, Value, quoted};
use crate::leaves::{Leaf, Patch, checked};
use crate::names::nearest;
use crate::{Error, IntoTime, Time};
use celldevs_core::untyped::{AnySpace, FieldMap, Kind, Row, Scalar, Schema};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const TIME: [&str; 5] = ["time", "date", "datetime", "date_time", "timestamp"];
/// A spreadsheet may save a date as the days since 1900, which are more than this.
const SERIAL_DATES: f64 = 20_000.0;

#[derive(Default)]
pub(super) struct Series {
    /// What the rows up to time 0 say of the parameters.
    pub start: Patch,
    first_maps: Vec<FieldMap>,
    later: Vec<(Time, Row)>,
    /// The rasters that it names.
    pub files: Vec<PathBuf>,
}

enum Column<'a> {
    Param(&'a Leaf),
    Map(&'a Leaf),
}

/// What a series is read against.
pub(super) struct Reader<'a> {
    pub path: &'a Path,
    pub outline: &'a Outline,
    pub inputs: &'a Inputs<'a>,
    pub time_unit: &'a str,
    pub end: Time,
    pub response: Response,
}

impl Reader<'_> {
    fn error(&self, line: usize, cause: impl std::fmt::Display) -> FileError {
        FileError::new(self.path, cause).at(format!("line {line}"))
    }

    /// `params` are those that hold before it.
    pub fn read(&self, params: &[Scalar]) -> Result<Series, Failure> {
        let table = Table::read(self.path)?;
        let first = table.rows().next().ok_or_else(|| FileError::new(self.path, "it has no rows"))?;
        let header = first.line().saturating_sub(1).max(1);
        let times = TIME.iter().find_map(|name| table.column(name));
        let times = times.ok_or_else(|| self.error(header, "a series needs a column `time`"))?;
        let columns = self.columns(&table, times).map_err(|cause| self.error(header, cause))?;

        let mut series = Series::default();
        let mut params = params.to_vec();
        let mut rasters = HashMap::new();
        let mut last = f64::NEG_INFINITY;
        for line in table.rows() {
            let refuse = |cause| self.error(line.line(), cause);
            let time = self.time(line, first, times).map_err(refuse)?;
            if time <= std::mem::replace(&mut last, time) {
                return Err(refuse(format!("the time {} is not later than the last", quoted(line.text(times)))).into());
            }
            let mut row = Row { reaches_zones: true, ..Row::default() };
            // An empty entry leaves things as they are.
            for (at, column) in columns.iter().filter(|(at, _)| !line.text(*at).is_empty()) {
                match column {
                    Column::Param(param) => row.params.push((param.index, self.value(param, line, *at)?)),
                    Column::Map(field) => {
                        let path = self.path.parent().unwrap_or("".as_ref()).join(line.text(*at));
                        let key = (field.index, path.clone());
                        if !rasters.contains_key(&key) {
                            let values = self.inputs.read_map(field, &path, self.response);
                            rasters.insert(key.clone(), Arc::new(values.map_err(|cause| refuse(cause.to_string()))?));
                            series.files.push(path);
                        }
                        row.maps.push(field_map(self.outline.schema, field, Arc::clone(&rasters[&key])));
                    }
                }
            }
            params = checked(&params, &row.params, &self.outline.params).map_err(refuse)?;
            if time <= 0.0 {
                series.start.extend(row.params);
                series.first_maps.extend(row.maps);
            } else {
                series.later.push((Time::new(time), row));
            }
        }
        let start = self.time(first, first, times).unwrap_or(0.0);
        if start >= SERIAL_DATES || (self.end > Time::ZERO && self.end < start) {
            let (path, unit) = (self.path.display(), self.time_unit);
            warn(format_args!(
                "{path} starts only at {start}{unit}; if that stands for a date, write it as 2024-08-31 14:00"
            ));
        }
        Ok(series)
    }

    /// A column that looks meant for something is refused, since the run would go on in the wrong weather.
    fn columns(&self, table: &Table, times: usize) -> Result<Vec<(usize, Column<'_>)>, String> {
        let Outline { params, fields, .. } = self.outline;
        let constants = || fields.iter().filter(|field| field.is_constant);
        let mut columns = Vec::new();
        let mut unread = Vec::new();
        for (at, name) in table.columns().iter().enumerate().filter(|&(at, _)| at != times) {
            let is_it = |leaf: &&Leaf| leaf.name.eq_ignore_ascii_case(name);
            let column = params.iter().find(is_it).map(Column::Param).or(constants().find(is_it).map(Column::Map));
            if table.columns()[..at].iter().any(|earlier| earlier.eq_ignore_ascii_case(name)) {
                return Err(format!("the column {} is there twice", quoted(name)));
            }
            match column {
                Some(column) => columns.push((at, column)),
                None if fields.iter().any(|field| is_it(&field)) => {
                    return Err(format!("a series can set only constant fields, and the rule may change `{name}`"));
                }
                None => {
                    let known = || params.iter().chain(constants()).map(|leaf| leaf.name.as_str());
                    if let Some(meant) = nearest(name, known()).or_else(|| known().find(|known| overlaps(name, known)))
                    {
                        return Err(format!("the column {} is not known; did you mean `{meant}`?", quoted(name)));
                    }
                    unread.push(quoted(name));
                }
            }
        }
        if columns.is_empty() {
            return Err("no column is named after a parameter or a constant field; `--help` lists them".to_owned());
        }
        if !unread.is_empty() {
            warn(format_args!("{}: these columns are not read: {}", self.path.display(), unread.join(", ")));
        }
        Ok(columns)
    }

    /// In the scenario's unit. Dates count from the `first` line.
    fn time(&self, line: Line<'_>, first: Line<'_>, column: usize) -> Result<f64, String> {
        let shown = quoted(line.text(column));
        let time = if first.get(column).as_f64().is_some() {
            line.get(column).as_f64().ok_or_else(|| format!("the first time is a number, but {shown} is not"))?
        } else {
            let date = |line: Line<'_>| Date::parse(line.text(column));
            let (first, date) = date(first).zip(date(line)).ok_or_else(|| {
                format!("a time is a number, or a date such as 2024-08-31 14:00 with its year first, not {shown}")
            })?;
            if date.has_offset != first.has_offset {
                return Err("either all dates name their time zone, or none".to_owned());
            }
            let unit = seconds_in(self.time_unit);
            date.since(first, unit.ok_or("dates need a scenario whose `time_unit` is s, min, h, days, weeks or years")?)
        };
        let is_time = time.is_finite() && time.max(0.0).into_time().is_ok_and(Time::is_finite);
        if is_time { Ok(time) } else { Err(format!("a time is a number up to 1.8e10, not {shown}")) }
    }

    fn value(&self, param: &Leaf, line: Line<'_>, column: usize) -> Result<Scalar, Failure> {
        let value = Some(line.get(column)).filter(|&value| value != Value::NoData);
        let refusal = || format!("{}; an empty entry keeps the last", param.refusal(&quoted(line.text(column))));
        let scalar = value.and_then(|value| param.scalar(value)).ok_or_else(|| self.error(line.line(), refusal()))?;
        let fault = checks::fault(param, scalar).map(|fault| self.error(line.line(), fault).to_string());
        self.response.to(fault.map(|fault| checks::explained(param, fault)))?;
        Ok(scalar)
    }
}

/// Whether one name is the other with more words, as `rain_mm` is `rain`.
fn overlaps(column: &str, known: &str) -> bool {
    let words = |name: &str| format!("_{}_", name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "_"));
    let [column, known] = [column, known].map(words);
    column.contains(&known) || known.contains(&column)
}

fn field_map(schema: &Schema, field: &Leaf, values: Arc<Vec<f64>>) -> FieldMap {
    let Kind::Struct(_, members) = schema.state else { unreachable!("a cell is a struct") };
    let mut scalar = field.index;
    for member in members {
        match scalar.checked_sub(member.kind.width()) {
            Some(rest) => scalar = rest,
            None => return FieldMap { field: member.name.to_owned(), scalar, values },
        }
    }
    unreachable!("it is one of the cell's scalars")
}

impl Series {
    /// Refuses runs that would differ in nothing, and says what else the series overrides from the start.
    pub fn check_flags(&self, outline: &Outline, settings: &Settings) -> Result<(), Failure> {
        for param in outline.params.iter().filter(|param| self.start.iter().any(|set| set.0 == param.index)) {
            let name = &param.name;
            if settings.sweeps.iter().chain(&settings.draws).any(|varied| varied.0 == *name) {
                return Err(Failure::Call(format!("the series gives `{name}` from the start, so runs cannot vary it")));
            }
            if settings.params.iter().any(|set| set.0 == param.index) {
                warn(format_args!("`--set {name}` has no effect, since the series gives it from the start"));
            }
        }
        Ok(())
    }

    pub fn add_first_maps(&self, space: &mut dyn AnySpace) -> Result<(), Error> {
        if self.first_maps.is_empty() {
            return Ok(());
        }
        space.add_row(Time::ZERO, Row { maps: self.first_maps.clone(), ..Row::default() })
    }

    pub fn add_later_rows(&self, space: &mut dyn AnySpace) -> Result<(), Error> {
        self.later.iter().try_for_each(|(time, row)| space.add_row(*time, row.clone()))
    }
}
