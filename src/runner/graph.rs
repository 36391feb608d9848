//! Reads a graph from CSV tables of cells and links, and writes its links.

use super::columns::{CELL, Columns};
use super::layout::{CELL_BYTES, Group, LINK_BYTES, Layout};
use super::places::Places;
use super::polygons::holds_polygons;
use super::sheet::{Sheet, unguarded};
use crate::files::{FileError, Table, Value, quoted};
use crate::leaves::{checked, fields, spell};
use celldevs_core::untyped::{Schema, SpaceView};
use std::collections::HashMap;
use std::path::Path;

/// Which way the links in a table go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Links {
    /// The cell under `from` has the one under `to` as a neighbour.
    Directed,
    /// Each has the other.
    Mutual,
}

impl Layout {
    pub fn read_graph(schema: &'static Schema, cells: &Path, links: &Path, way: Links) -> Result<Self, FileError> {
        let mut layout = if holds_polygons(cells) {
            Self::read_features(schema, cells)?.0
        } else {
            Self::read_cells(schema, cells)?
        };
        layout.read_links(links, way)?;
        let (last, name) = (layout.places.names.len() - 1, layout.places.names.last().map(|name| name.to_lowercase()));
        let is_linked = layout.links.iter().any(|&(from, to, _)| from == last || to == last);
        if !is_linked && matches!(name.as_deref(), Some("total" | "totals" | "grand total" | "sum")) {
            layout
                .warnings
                .push(format!("{}: the last row looks like a total, but is read as a cell", cells.display()));
        }
        Ok(layout)
    }

    fn read_cells(schema: &'static Schema, path: &Path) -> Result<Self, FileError> {
        if !schema.is_graph() {
            return Err(FileError::new(path, "a table of cells needs a model with `neighbors = graph`"));
        }
        let mut marked = Vec::new();
        let table = Table::read_with(path, &mut |first_column, entries| {
            let is_cell = CELL.contains(&first_column.to_lowercase().as_str()) && describes_cell(entries);
            marked.extend(is_cell.then(|| entries[0].to_owned()));
            is_cell
        })?;
        let fields = fields(schema);
        let default = schema.default_state();
        let mut columns = Columns::new(&table, path);
        let names = columns.require(CELL)?;
        columns.take_leaves(&fields, false)?;
        let mut warnings: Vec<_> = columns.rest()?.into_iter().collect();
        columns.afford(CELL_BYTES + 4 * schema.state_bytes)?;
        let (mut places, mut groups) = (Places::grid(&[0]), Vec::new());
        for row in table.rows() {
            match unguarded(row.text(names)).as_str() {
                "" => return Err(columns.error(row, "this cell has no name")),
                name if !places.add(name) => {
                    return Err(columns.error(row, format!("two cells are called {}", quoted(name))));
                }
                _ => {}
            }
            let state = columns.patch(row)?;
            checked(&default, &state, &fields).map_err(|cause| columns.error(row, cause))?;
            groups.push(Group { state, zone: 0 });
        }
        if groups.is_empty() {
            return Err(FileError::new(path, "the table has no cells"));
        }
        warnings
            .extend(maybe_commented_out(&marked, &places.names).map(|cause| format!("{}: {cause}", path.display())));
        Ok(Self {
            group_of: (0..groups.len()).map(|cell| (cell, cell)).collect(),
            groups,
            warnings,
            ..Self::new(schema, places)
        })
    }

    fn read_links(&mut self, path: &Path, way: Links) -> Result<(), FileError> {
        let table = Table::read_with(path, &mut |_, fields| self.places.has(fields[0]))?;
        let mut columns = Columns::new(&table, path);
        let ends = [columns.require(&["from", "source"])?, columns.require(&["to", "target"])?];
        let weights = columns.take(&["weight"]);
        self.warnings.extend(columns.rest()?);
        let directions = if way == Links::Mutual { 2 } else { 1 };
        columns.afford(directions * LINK_BYTES)?;
        let mut lines = HashMap::new();
        for row in table.rows() {
            let [from, to] = ends.map(|end| self.places.find(row.text(end)).map_err(|cause| columns.error(row, cause)));
            let (from, to) = (from?, to?);
            let weight = weights.map_or(Ok(1.0), |column| {
                let refusal =
                    || columns.error(row, format!("a weight is a number, not {}", columns.shown(row, column)));
                row.get(column).as_f64().filter(|weight| weight.is_finite()).ok_or_else(refusal)
            })?;
            if from == to {
                return Err(columns.error(row, "a cell is not its own neighbour"));
            }
            for (from, to) in [(from, to), (to, from)].into_iter().take(directions) {
                if let Some(line) = lines.insert((from, to), row.line()) {
                    return Err(columns.error(row, format!("line {line} has already made this link")));
                }
                self.links.push((from, to, weight));
            }
        }
        Ok(())
    }
}

/// Writes the links that `space` has now, as a table that reads back.
pub(super) fn write_links(path: &Path, places: &Places, space: &dyn SpaceView) -> Result<(), FileError> {
    let mut sheet = Sheet::create(path, ',')?;
    sheet.extend(["from", "to", "weight"]).end_row();
    for from in 0..places.count() {
        for (to, weight) in space.links(from) {
            for cell in [from, to] {
                match places.names.get(cell) {
                    Some(name) => sheet.text(name),
                    None => sheet.plain(cell),
                };
            }
            sheet.plain(spell(Value::Float(weight))).end_row();
        }
    }
    sheet.finish()
}

fn is_number(text: &str) -> bool {
    text.replace(',', ".").parse::<f64>().is_ok()
}

/// As in `#2`.
fn is_numbered(name: &str) -> bool {
    name.strip_prefix('#').is_some_and(is_number)
}

/// Whether the entries of a line that starts with `#` are those of a cell, rather than a remark.
fn describes_cell(entries: &[&str]) -> bool {
    let is_value = |entry: &&str| is_number(entry) || ["true", "false"].contains(&entry.to_lowercase().as_str());
    is_numbered(entries[0]) || entries[1..].iter().any(is_value)
}

/// A warning, if one of the `marked` names would be like the others without its `#`.
fn maybe_commented_out(marked: &[String], names: &[String]) -> Option<String> {
    let has_bare_numbers = !marked.is_empty() && names.iter().any(|name| is_number(name));
    let name = marked.iter().find(|name| has_bare_numbers || !is_numbered(name))?;
    Some(format!(
        "{} is read as a cell; put a space after the `#` to make its line a comment, or the name in quotes to keep it",
        quoted(name)
    ))
}
