//! How tables name cells: by their coordinates on a grid, or by names of their own.

use super::sheet::{Sheet, unguarded};
use crate::files::{Polygons, quoted};
use crate::names::nearest;
use std::collections::HashMap;
use unicode_normalization::UnicodeNormalization;

/// Cells are numbered in row-major order.
#[derive(Clone, Debug)]
pub(super) struct Places {
    /// That of maps and pictures. A graph may stand for a grid, and then has one axis where this has more.
    pub shape: Vec<usize>,
    /// The coordinates that Cadmium gives the first cell.
    pub origin: Vec<i64>,
    /// Empty on a grid.
    pub names: Vec<String>,
    /// One for each cell of a graph that was read from them.
    pub polygons: Option<Polygons>,
    numbers: HashMap<String, usize>,
}

pub(super) fn number(shape: &[usize], coordinates: &[usize]) -> usize {
    shape.iter().zip(coordinates).fold(0, |number, (side, x)| number * side + x)
}

pub(super) fn coordinates(shape: &[usize], number: usize) -> impl Iterator<Item = usize> {
    (0..shape.len()).map(move |axis| number / shape[axis + 1..].iter().product::<usize>() % shape[axis])
}

pub(super) fn spell_shape(shape: &[usize]) -> String {
    shape.iter().map(usize::to_string).collect::<Vec<_>>().join("x")
}

/// Adds or drops axes of length one.
pub(super) fn with_dims(shape: &[usize], dims: usize) -> Option<Vec<usize>> {
    let mut shape = shape.to_vec();
    while shape.len() > dims {
        shape.remove(shape.iter().position(|&side| side == 1)?);
    }
    Some([vec![1; dims - shape.len()], shape].concat())
}

/// Names that look alike are alike, however their accents and spaces were saved.
pub(super) fn key(name: &str) -> String {
    name.nfc().map(|c| if c.is_whitespace() { ' ' } else { c }).collect()
}

impl Places {
    pub fn grid(shape: &[usize]) -> Self {
        Self {
            shape: shape.to_vec(),
            origin: vec![0; shape.len()],
            names: Vec::new(),
            polygons: None,
            numbers: HashMap::new(),
        }
    }

    /// Adds a cell to a graph, unless it has one of that name.
    pub fn add(&mut self, name: &str) -> bool {
        let is_new = !self.numbers.contains_key(&key(name));
        if is_new {
            self.numbers.insert(key(name), self.names.len());
            self.names.push(name.to_owned());
            self.shape = vec![self.names.len()];
        }
        is_new
    }

    pub fn is_named(&self) -> bool {
        !self.names.is_empty()
    }

    pub fn count(&self) -> usize {
        self.shape.iter().product()
    }

    pub fn has(&self, name: &str) -> bool {
        self.numbers.contains_key(&key(name))
    }

    pub fn find(&self, name: &str) -> Result<usize, String> {
        let number = |name: &str| self.numbers.get(&key(name)).copied();
        number(name).or_else(|| number(&unguarded(name))).ok_or_else(|| {
            if name.is_empty() {
                return "a cell's name is missing".to_owned();
            }
            let hint = nearest(name, self.names.iter().map(String::as_str));
            let hint = hint.map(|meant| format!("; did you mean {}?", quoted(meant))).unwrap_or_default();
            format!("no cell is called {}{hint}", quoted(name))
        })
    }

    /// The columns that name a cell.
    pub fn columns(&self) -> Vec<String> {
        crate::names::axis_names(self.shape.len())
    }

    /// Fills those columns.
    pub fn write<'a>(&self, cell: usize, sheet: &'a mut Sheet) -> &'a mut Sheet {
        match self.names.get(cell) {
            Some(name) => sheet.text(name),
            None => sheet.extend(coordinates(&self.shape, cell)),
        }
    }
}
