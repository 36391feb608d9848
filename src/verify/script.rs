//! Reads the script of a cell frame from a CSV table.

use super::CellFrame;
use crate::files::{FileError, Row, Table, Value, afford, quoted};
use crate::leaves::{Leaf, Patch, leaves, patched, typed};
use crate::names::{axis_names, unknown};
use crate::{CellValue, Model, Position, Time};
use celldevs_core::untyped::{CONSTANT, Cue, Kind, PRIVATE, Scalar, flattened};
use std::path::Path;

const EVENTS: [&str; 4] = ["input", "neighbor", "publish", "output"];
/// About the most memory that an event takes, beside its values.
const EVENT_BYTES: usize = 256;

/// What a column holds.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Time,
    Round,
    Event,
    Axis,
    State,
    Input,
    Output,
}

/// A column that a table may have.
struct Column {
    role: Role,
    /// Its name is the column's.
    leaf: Leaf,
    /// Where the table has it.
    place: Option<usize>,
}

struct Event<M: Model> {
    line: usize,
    time: Time,
    round: u64,
    cue: Cue<M>,
}

/// Adds the events of [a table](super#a-script-in-a-table) to `frame`.
///
/// # Errors
/// If the table cannot be read, has a column that is not known, or holds an event that cannot be.
pub fn read_script<M: Model>(mut frame: CellFrame<M>, path: impl AsRef<Path>) -> Result<CellFrame<M>, FileError> {
    let (path, mut columns) = (path.as_ref(), columns::<M>());
    let table = Table::read(path)?;
    place(&mut columns, table.columns()).map_err(|cause| FileError::new(path, cause).at("the header"))?;
    if table.rows().len() == 0 {
        return Err(FileError::new(path, "the table has no events"));
    }
    afford(table.rows().len(), EVENT_BYTES + 128 * columns.len(), "rows").map_err(|error| error.in_file(path))?;
    let refusal = |line: usize, cause: String| FileError::new(path, cause).at(format!("line {line}"));
    let read = |row: Row<'_>| read_event(&columns, row).map_err(|cause| refusal(row.line(), cause));
    let mut events = table.rows().map(read).collect::<Result<Vec<_>, _>>()?;
    // A frame is quick to add only its latest event.
    events.sort_by_key(|event| (event.time, event.round));
    for Event { line, time, round, cue } in events {
        frame.add(time, round, cue).map_err(|error| refusal(line, error.to_string()))?;
    }
    Ok(frame)
}

fn columns<M: Model>() -> Vec<Column> {
    let own = |role, name: &str, index, kind| {
        let mut leaf = Leaf::float(name, index);
        leaf.kind = kind;
        Column { role, leaf, place: None }
    };
    let count = Kind::Integer { signed: false, bits: 32 };
    let mut columns = vec![
        own(Role::Time, "time", 0, Kind::Time),
        own(Role::Round, "round", 0, count),
        own(Role::Event, "event", 0, count),
    ];
    columns.extend(axis_names(M::Position::DIMS).iter().enumerate().map(|(i, name)| own(Role::Axis, name, i, count)));

    let members = if let Kind::Struct(_, members) = M::KIND { members } else { &[] };
    let fields = members.iter().zip(M::FIELDS).flat_map(|(member, field)| vec![field; member.kind.width()]);
    for (mut leaf, _) in leaves(M::KIND).into_iter().zip(fields).filter(|(_, field)| !field.is(CONSTANT | PRIVATE)) {
        let first = leaf.name.split(['.', '[']).next().unwrap_or_default();
        if ["input", "output", "cycle"].contains(&first) || columns.iter().any(|column| column.leaf.name == leaf.name) {
            leaf.name.insert_str(0, "value.");
        }
        columns.push(Column { role: Role::State, leaf, place: None });
    }
    for (role, prefix, kind) in [(Role::Input, "input", M::Input::KIND), (Role::Output, "output", M::Output::KIND)] {
        for mut leaf in leaves(kind) {
            leaf.name = if matches!(kind, Kind::Struct(..)) {
                format!("{prefix}.{}", leaf.name)
            } else {
                leaf.name.replacen("value", prefix, 1)
            };
            columns.push(Column { role, leaf, place: None });
        }
    }
    columns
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
    fn text<'a>(&self, row: Row<'a>) -> &'a str {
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
fn entries(columns: &[Column], role: Role, row: Row<'_>, needs_all: bool) -> Result<Patch, String> {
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

fn read_event<M: Model>(columns: &[Column], row: Row<'_>) -> Result<Event<M>, String> {
    let read = |role, needs_all| entries(columns, role, row, needs_all);
    let event = columns.iter().find(|column| column.role == Role::Event).map_or("", |column| column.text(row));
    let (cue, roles): (_, &[_]) = match event.to_lowercase().as_str() {
        "input" if !M::SPEC.has_input => return Err("the model takes no input".to_owned()),
        "output" if !M::SPEC.has_output => return Err("the model has no output".to_owned()),
        "input" => (Cue::Input(given(&M::Input::initial_value(), &read(Role::Input, true)?)), &[Role::Input]),
        "neighbor" | "neighbour" => {
            let place = read(Role::Axis, true)?;
            let position = M::Position::from_fn(|axis| given(&0, &[(0, place[axis].1)]));
            (Cue::Neighbor(position, read(Role::State, false)?), &[Role::Axis, Role::State])
        }
        "publish" => (Cue::Publication(read(Role::State, false)?), &[Role::State]),
        "output" => (Cue::Output(read(Role::Output, false)?), &[Role::Output]),
        "" => return Err(format!("`event` is empty, but must be one of {}", EVENTS.join(", "))),
        _ => return Err(unknown("events", event, EVENTS)),
    };
    let is_read = |role| matches!(role, Role::Time | Role::Round | Role::Event) || roles.contains(&role);
    if let Some(stray) = columns.iter().find(|column| !is_read(column.role) && !column.text(row).is_empty()) {
        return Err(format!("{} takes no `{}`; leave it empty", quoted(event), stray.leaf.name));
    }
    let (time, round) = (given(&Time::ZERO, &read(Role::Time, true)?), given(&0, &read(Role::Round, false)?));
    Ok(Event { line: row.line(), time, round, cue })
}

/// `value`, with the parts that a row gives.
fn given<T: CellValue>(value: &T, patch: &[(usize, Scalar)]) -> T {
    typed(&patched(&flattened(value), patch))
}
