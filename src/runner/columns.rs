//! Matches the columns of a table to what its reader needs, and accounts for those left over.

use super::sheet::column_name;
use crate::files::{FileError, Row, Table, Value, afford, quoted};
use crate::leaves::{Leaf, Patch};
use crate::names::nearest;
use celldevs_core::untyped::Scalar;
use std::fmt::Display;
use std::path::Path;

/// The names that a column of cell names may have.
pub(super) const CELL: &[&str] = &["cell", "id", "name"];
/// Of the columns that a message lists.
const MOST_SHOWN: usize = 20;

/// Columns or properties, as a message lists them.
pub(super) fn listed(mut names: Vec<String>) -> String {
    if names.len() > MOST_SHOWN {
        let more = names.drain(MOST_SHOWN..).count();
        names.push(format!("and {more} more"));
    }
    names.join(", ")
}

pub(super) struct Columns<'a> {
    table: &'a Table,
    path: &'a Path,
    taken: Vec<usize>,
    /// The names that were looked for in vain, which a column left over may be meant as.
    absent: Vec<String>,
    leaves: Vec<(usize, &'a Leaf)>,
}

impl<'a> Columns<'a> {
    pub fn new(table: &'a Table, path: &'a Path) -> Self {
        Self { table, path, taken: Vec::new(), absent: Vec::new(), leaves: Vec::new() }
    }

    /// Whether [`take`](Self::take) would find one.
    pub fn has(&self, names: &[&str]) -> bool {
        names.iter().filter_map(|name| self.table.column(name)).any(|at| !self.taken.contains(&at))
    }

    /// The leftmost column that has one of these names.
    pub fn take(&mut self, names: &[&str]) -> Option<usize> {
        let found = names.iter().filter_map(|name| self.table.column(name)).filter(|at| !self.taken.contains(at)).min();
        self.taken.extend(found);
        self.absent.extend(found.is_none().then(|| names[0].to_owned()));
        found
    }

    pub fn require(&mut self, names: &[&str]) -> Result<usize, FileError> {
        self.take(names).ok_or_else(|| self.lacks(names[0]))
    }

    fn lacks(&self, name: &str) -> FileError {
        let header: Vec<_> = self.table.columns().iter().take(MOST_SHOWN).map(|column| quoted(column)).collect();
        FileError::new(self.path, format!("it needs a column `{name}`, but its header has {}", header.join(", ")))
    }

    /// Takes the columns that [`patch`](Self::patch) reads. What a variant holds is never required.
    pub fn take_leaves(&mut self, leaves: &'a [Leaf], are_required: bool) -> Result<(), FileError> {
        let own: Vec<_> = self.taken.iter().map(|&at| self.table.columns()[at].to_lowercase()).collect();
        for leaf in leaves {
            let name = column_name(&leaf.name, &own);
            match self.take(&[&name]) {
                Some(column) => self.leaves.push((column, leaf)),
                None if are_required && !leaf.is_in_variant() => return Err(self.lacks(&name)),
                None => {}
            }
        }
        Ok(())
    }

    /// A warning, if columns are left over. One that looks like a misspelling is an error.
    pub fn rest(&self) -> Result<Option<String>, FileError> {
        let rest = self.table.columns().iter().enumerate().filter(|(at, _)| !self.taken.contains(at));
        let rest = rest.map(|(_, name)| match nearest(name, self.absent.iter().map(String::as_str)) {
            Some(meant) => Err(format!("the column {} is not known; did you mean `{meant}`?", quoted(name))),
            None => Ok(quoted(name)),
        });
        let rest = rest.collect::<Result<Vec<_>, _>>().map_err(|cause| FileError::new(self.path, cause))?;
        Ok((!rest.is_empty()).then(|| format!("{}: these columns are not read: {}", self.path.display(), listed(rest))))
    }

    /// Checks that there is memory for what each row becomes: its patch, its text a few times over, and `bytes` more.
    pub fn afford(&self, bytes: usize) -> Result<(), FileError> {
        let (rows, patch) = (self.table.rows().len(), 2 * self.leaves.len().max(2) * size_of::<(usize, Scalar)>());
        let text = |row: Row<'_>| self.taken.iter().map(|&column| row.text(column).len()).sum::<usize>();
        let text = 4 * self.table.rows().map(text).sum::<usize>().div_ceil(rows.max(1));
        afford(rows, patch + text + bytes, "rows").map_err(|error| error.in_file(self.path))
    }

    pub fn patch(&self, row: Row<'_>) -> Result<Patch, FileError> {
        let given = self.leaves.iter().filter(|(at, leaf)| !leaf.is_in_variant() || row.get(*at) != Value::NoData);
        let entry = |&(column, leaf): &(usize, &Leaf)| match leaf.scalar(row.get(column)) {
            Some(scalar) => Ok((leaf.index, scalar)),
            None => Err(self.error(row, leaf.refusal(&self.shown(row, column)))),
        };
        given.map(entry).collect()
    }

    /// An entry, as a message shows it.
    pub fn shown(&self, row: Row<'_>, column: usize) -> String {
        if row.text(column).is_empty() { "an empty value".to_owned() } else { quoted(row.text(column)) }
    }

    /// One of the whole table.
    pub fn fault(&self, cause: impl Display) -> FileError {
        FileError::new(self.path, cause)
    }

    pub fn error(&self, row: Row<'_>, cause: impl Display) -> FileError {
        self.fault(cause).at(format!("line {}", row.line()))
    }
}
