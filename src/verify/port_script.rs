//! Reads the script of an atomic or coupled model from a CSV table.

use super::Frame;
use super::columns::{Column, Role, common_columns, entries, given, message_columns, moment, read_table, text};
use crate::devs::{InPort, OutPort};
use crate::files::{FileError, Row, quoted};
use crate::leaves::Patch;
use crate::names::unknown;
use crate::{CellValue, Time};
use std::fmt;
use std::path::Path;

/// A time, a round, and the parts of a message that a row gives.
type Event = (Time, u64, Patch);

/// Adds a port's events to a frame, with a tolerance.
type Add = Box<dyn FnOnce(Frame, &[Event], f64) -> Frame>;

struct ScriptedPort {
    /// `None` if the frame does not have it.
    name: Option<String>,
    role: Role,
    /// Those of its messages.
    columns: Vec<Column>,
    events: Vec<Event>,
    add: Add,
}

/// Adds the events of [a table](super#test-cases-in-a-table) to a [`Frame`]. It is told the ports, for their types.
#[must_use = "nothing is added until `read` is called"]
pub struct PortScript {
    frame: Frame,
    ports: Vec<ScriptedPort>,
    tolerance: f64,
}

impl PortScript {
    /// Has no ports yet.
    pub fn new(frame: Frame) -> Self {
        Self { frame, ports: Vec::new(), tolerance: 0.0 }
    }

    /// Lets the table send to `port`.
    pub fn input<T: CellValue>(mut self, port: InPort<T>) -> Self {
        let add = move |frame: Frame, events: &[Event], _| {
            let message = |parts| given(&T::initial_value(), parts);
            frame.inputs(port, events.iter().map(|(time, round, parts)| (*time, *round, message(parts))))
        };
        let name = self.frame.port_name(port).map(str::to_owned);
        self.ports.push(ScriptedPort::new::<T>(name, Role::Input, Box::new(add)));
        self
    }

    /// Has the table list all that `port` must send, which may be nothing.
    pub fn output<T: CellValue>(mut self, port: OutPort<T>) -> Self {
        let add = move |frame: Frame, events: &[Event], tolerance| frame.expect_parts(port, events, tolerance);
        let name = self.frame.port_name(port).map(str::to_owned);
        self.ports.push(ScriptedPort::new::<T>(name, Role::Output, Box::new(add)));
        self
    }

    /// Lets each float be this far from what is expected, in place of 0. Times must still be exact.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Gives the frame with the table's events.
    ///
    /// # Errors
    /// If the table cannot be read, has a column or a port that is not known, or holds an event that cannot be. Also
    /// if a port is not one of the model under test.
    pub fn read(self, path: impl AsRef<Path>) -> Result<Frame, FileError> {
        let Self { mut frame, mut ports, tolerance } = self;
        let path = path.as_ref();
        if ports.iter().any(|port| port.name.is_none()) {
            return Err(FileError::new(path, "a script takes ports of the model under test, and each output once"));
        }
        let mut columns = common_columns();
        columns.push(Column::count(Role::Port, "port", 0));
        // Ports share the columns whose names they have in common.
        for column in ports.iter().flat_map(|port| &port.columns) {
            if named(&columns, column).is_none() {
                columns.push(column.clone());
            }
        }
        let table = read_table(path, &mut columns)?;
        for column in ports.iter_mut().flat_map(|port| &mut port.columns) {
            column.place = named(&columns, column).and_then(|shared| shared.place);
        }
        for row in table.rows() {
            let refusal = |cause| FileError::new(path, cause).at(format!("line {}", row.line()));
            find_port(&mut ports, &columns, row).and_then(|port| port.read_event(&columns, row)).map_err(refusal)?;
        }
        for mut port in ports {
            // A frame is quick to add only its latest event.
            port.events.sort_by_key(|event| (event.0, event.1));
            frame = (port.add)(frame, &port.events, tolerance);
        }
        Ok(frame)
    }
}

impl fmt::Debug for PortScript {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PortScript").field("tolerance", &self.tolerance).finish_non_exhaustive()
    }
}

impl ScriptedPort {
    fn new<T: CellValue>(name: Option<String>, role: Role, add: Add) -> Self {
        Self { name, role, columns: message_columns(role, T::KIND).collect(), events: Vec::new(), add }
    }

    fn name(&self) -> &str {
        self.name.as_deref().unwrap_or_default()
    }

    fn read_event(&mut self, all: &[Column], row: Row<'_>) -> Result<(), String> {
        let is_foreign = |column: &&Column| {
            matches!(column.role, Role::Input | Role::Output) && named(&self.columns, column).is_none()
        };
        if let Some(stray) = all.iter().filter(is_foreign).find(|column| !column.text(row).is_empty()) {
            return Err(format!("the port `{}` takes no `{}`; leave it empty", self.name(), stray.leaf.name));
        }
        let (time, round) = moment(all, row)?;
        Frame::check_moment(time, round).map_err(|error| error.to_string())?;
        let parts = entries(&self.columns, self.role, row, self.role == Role::Input)?;
        self.events.push((time, round, parts));
        Ok(())
    }
}

fn named<'a>(columns: &'a [Column], like: &Column) -> Option<&'a Column> {
    columns.iter().find(|column| column.leaf.name == like.leaf.name)
}

fn find_port<'a>(
    ports: &'a mut [ScriptedPort],
    columns: &[Column],
    row: Row<'_>,
) -> Result<&'a mut ScriptedPort, String> {
    let event = text(columns, Role::Event, row);
    let (role, things) = match event.to_lowercase().as_str() {
        "input" => (Role::Input, "inputs of the script"),
        "output" => (Role::Output, "outputs of the script"),
        "" => return Err("`event` is empty, but must be input or output".to_owned()),
        _ => return Err(unknown("events", event, ["input", "output"])),
    };
    let mut candidates = Vec::from_iter(ports.iter_mut().filter(|port| port.role == role));
    let name = text(columns, Role::Port, row);
    let exact = candidates.iter().position(|port| port.name() == name);
    let found = exact.or_else(|| candidates.iter().position(|port| port.name().eq_ignore_ascii_case(name)));
    match (found, candidates.len()) {
        (Some(place), _) => Ok(candidates.swap_remove(place)),
        (None, 0) => Err(format!("the script was given no port for {}", quoted(event))),
        (None, 1) if name.is_empty() => Ok(candidates.swap_remove(0)),
        (None, _) if name.is_empty() => Err(format!("there are several {things}, so this event needs a `port`")),
        (None, _) => Err(unknown(things, name, candidates.iter().map(|port| port.name()))),
    }
}
