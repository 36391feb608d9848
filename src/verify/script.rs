//! Reads the script of a cell frame from a CSV table.

use super::CellFrame;
use super::columns::{Column, Role, common_columns, entries, given, message_columns, moment, read_table, text};
use crate::files::{FileError, Row, quoted};
use crate::leaves::leaves;
use crate::names::{axis_names, unknown};
use crate::{CellValue, Model, Position, Time};
use celldevs_core::untyped::{CONSTANT, Cue, Kind, PRIVATE};
use std::path::Path;

const EVENTS: [&str; 4] = ["input", "neighbor", "publish", "output"];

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
    let table = read_table(path, &mut columns)?;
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
    let mut columns = common_columns();
    columns
        .extend(axis_names(M::Position::DIMS).iter().enumerate().map(|(i, name)| Column::count(Role::Axis, name, i)));

    let members = if let Kind::Struct(_, members) = M::KIND { members } else { &[] };
    let fields = members.iter().zip(M::FIELDS).flat_map(|(member, field)| vec![field; member.kind.width()]);
    for (mut leaf, _) in leaves(M::KIND).into_iter().zip(fields).filter(|(_, field)| !field.is(CONSTANT | PRIVATE)) {
        let first = leaf.name.split(['.', '[']).next().unwrap_or_default();
        if ["input", "output", "cycle"].contains(&first) || columns.iter().any(|column| column.leaf.name == leaf.name) {
            leaf.name.insert_str(0, "value.");
        }
        columns.push(Column { role: Role::State, leaf, place: None });
    }
    columns.extend(message_columns(Role::Input, M::Input::KIND));
    columns.extend(message_columns(Role::Output, M::Output::KIND));
    columns
}

fn read_event<M: Model>(columns: &[Column], row: Row<'_>) -> Result<Event<M>, String> {
    let read = |role, needs_all| entries(columns, role, row, needs_all);
    let event = text(columns, Role::Event, row);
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
    let (time, round) = moment(columns, row)?;
    Ok(Event { line: row.line(), time, round, cue })
}
