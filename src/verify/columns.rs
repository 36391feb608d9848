//! The columns of a script in a table, and the values in them.

use crate::files::{FileError, Row, Table, Value, afford, quoted};
use crate::leaves::{Leaf, Patch, leaves, patched, typed};
use crate::names::unknown;
use crate::{CellValue, Time};
use celldevs_core::untyped::{Kind, Scalar, flattened};
use std::path::Path;

/// About the most memory that an event takes, beside its values.
const EVENT_BYTES: usize = 256;

/// What a column holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Time,
    Round,
    Event,
    Port,
    Axis,
    State,
    Input,
    Output,
}

/// A column that a table may have.
#[derive(Clone)]
pub(super) struct Column {
    pub role: Role,
    /// Its name is the column's.
    pub leaf: Leaf,
    /// Where the table has it.
    pub place: Option<usize>,
}

/// Those that every script has.
pub(super) fn common_columns() -> Vec<Column> {
    let time = Column { role: Role::Time, leaf: Leaf { kind: Kind::Time, ..Leaf::float("time", 0) }, place: None };
    vec![time, Column::count(Role::Round, "round", 0), Column::count(Role::Event, "event", 0)]
}

/// Those of an input or an output of this type.
pub(super) fn message_columns(role: Role, kind: Kind) -> impl Iterator<Item = Column> {
    let prefix = if role == Role::Input { "input" } else { "output" };
    leaves(kind).into_iter().map(move |mut leaf| {
        leaf.name = if matches!(kind, Kind::Struct(..)) {
            format!("{prefix}.{}", leaf.name)
        } else {
            leaf.name.replacen("value", prefix, 1)
        };
        Column { role, leaf, place: None }
    })
}

/// Also finds where the table has each of the `columns`.
pub(super) fn read_table(path: &Path, columns: &mut [Column]) -> Result<Table, FileError> {
    let table = Table::read(path)?;
    place(columns, table.columns()).map_err(|cause| FileError::new(path, cause).at("the header"))?;
    if table.rows().len() == 0 {
        return Err(FileError::new(path, "the table has no events"));
    }
    afford(table.rows().len(), EVENT_BYTES + 128 * columns.len(), "rows").map_err(|error| error.in_file(path))?;
    Ok(table)
}

/// A column that is not known is an error, since what it expects would go unchecked.
fn place(columns: &mut [Column], header: &[String]) -> Result<(), String> {
    for (place, name) in header.iter().enumerate() {
        let lower = name.to_lowercase();
        let loose = match lower.as_str() {
            "cycle" => "round",
            "column" => "col",
            other => other,
        };
        let exact = columns.iter().position(|column| column.leaf.name == *name);
        let Some(found) = exact.or_else(|| columns.iter().position(|column| column.leaf.name.to_lowercase() == loose))
        else {
            if ["note", "comment", "remark"].contains(&lower.trim_end_matches('s')) {
                continue;
            }
            return Err(unknown("columns", name, columns.iter().map(|column| column.leaf.name.as_str())));
        };
        if columns[found].place.replace(place).is_some() {
            return Err(format!("two columns give `{}`", columns[found].leaf.name));
        }
    }
    let lacking =
        columns.iter().find(|column| matches!(column.role, Role::Time | Role::Event) && column.place.is_none());
    lacking.map_or(Ok(()), |column| Err(format!("it needs a column `{}`", column.leaf.name)))
}

impl Column {
    /// One for a whole number.
    pub fn count(role: Role, name: &str, index: usize) -> Self {
        let leaf = Leaf { kind: Kind::Integer { signed: false, bits: 32 }, ..Leaf::float(name, index) };
        Self { role, leaf, place: None }
    }

    pub fn text<'a>(&self, row: Row<'a>) -> &'a str {
        self.place.map_or("", |place| row.text(place))
    }

    /// `None` if the entry is empty.
    fn scalar(&self, row: Row<'_>) -> Result<Option<Scalar>, String> {
        let (Some(place), text @ [_, ..]) = (self.place, self.text(row).as_bytes()) else { return Ok(None) };
        let value = if text.eq_ignore_ascii_case(b"nan") { Value::Float(f64::NAN) } else { row.get(place) };
        match self.leaf.scalar(value).ok_or_else(|| self.leaf.refusal(&quoted(self.text(row))))? {
            Scalar::Float(number) if self.leaf.kind == Kind::Float(32) => {
                Ok(Some(Scalar::Float((number as f32).into())))
            }
            scalar => Ok(Some(scalar)),
        }
    }
}

/// The entries of the columns with this role. With `needs_all`, none may be empty but in a variant not chosen.
pub(super) fn entries(columns: &[Column], role: Role, row: Row<'_>, needs_all: bool) -> Result<Patch, String> {
    let (mut patch, mut scalars) = (Patch::new(), Vec::new());
    for column in columns.iter().filter(|column| column.role == role) {
        // An enum comes before what its variants hold.
        scalars.resize(column.leaf.index + 1, Scalar::Bool(false));
        match column.scalar(row)? {
            Some(scalar) => {
                column.leaf.check_chosen(&scalars)?;
                scalars[column.leaf.index] = scalar;
                patch.push((column.leaf.index, scalar));
            }
            None if needs_all && column.leaf.is_chosen(&scalars) => {
                return Err(format!("this event needs a value for `{}`", column.leaf.name));
            }
            None => {}
        }
    }
    Ok(patch)
}

/// The entry of the first column with this role.
pub(super) fn text<'a>(columns: &[Column], role: Role, row: Row<'a>) -> &'a str {
    columns.iter().find(|column| column.role == role).map_or("", |column| column.text(row))
}

/// The time and the round of a row.
pub(super) fn moment(columns: &[Column], row: Row<'_>) -> Result<(Time, u64), String> {
    let time = given(&Time::ZERO, &entries(columns, Role::Time, row, true)?);
    let round = given(&0, &entries(columns, Role::Round, row, false)?);
    Ok((time, round))
}

/// `value`, with the parts that a row gives.
pub(super) fn given<T: CellValue>(value: &T, patch: &[(usize, Scalar)]) -> T {
    typed(&patched(&flattened(value), patch))
}
