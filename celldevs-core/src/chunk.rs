//! Some cells, with a column for each scalar of their state.

use crate::schema::Schema;
use crate::time::Time;
use crate::value::{CellValue, Leaf, Scalar, ScalarSink};

/// A chunk holds about this many values, so that it stays in the cache.
const VALUES: usize = 1 << 14;
const MOST_CELLS: usize = 1024;

/// One scalar of some cells. A reader chooses on its type once, outside its loop.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "each variant holds the `Scalar` of its name")]
pub enum Column {
    Bool(Box<[bool]>),
    Signed(Box<[i128]>),
    Unsigned(Box<[u128]>),
    Float(Box<[f64]>),
    Time(Box<[Time]>),
    Variant(Box<[usize]>),
    /// Nobody has asked for it.
    Unread,
}

impl Column {
    fn filled(scalar: Scalar, len: usize) -> Self {
        match scalar {
            Scalar::Bool(value) => Self::Bool(vec![value; len].into()),
            Scalar::Signed(value) => Self::Signed(vec![value; len].into()),
            Scalar::Unsigned(value) => Self::Unsigned(vec![value; len].into()),
            Scalar::Float(value) => Self::Float(vec![value; len].into()),
            Scalar::Time(value) => Self::Time(vec![value; len].into()),
            Scalar::Variant(value) => Self::Variant(vec![value; len].into()),
        }
    }

    /// The value of the chunk's cell number `cell`.
    ///
    /// # Panics
    /// If the column is not read.
    #[inline]
    pub fn get(&self, cell: usize) -> Scalar {
        match self {
            Self::Bool(values) => Scalar::Bool(values[cell]),
            Self::Signed(values) => Scalar::Signed(values[cell]),
            Self::Unsigned(values) => Scalar::Unsigned(values[cell]),
            Self::Float(values) => Scalar::Float(values[cell]),
            Self::Time(values) => Scalar::Time(values[cell]),
            Self::Variant(values) => Scalar::Variant(values[cell]),
            Self::Unread => panic!("this column was not asked for"),
        }
    }

    #[inline(always)]
    fn set(&mut self, cell: usize, scalar: Scalar) {
        match (self, scalar) {
            (Self::Bool(values), Scalar::Bool(value)) => values[cell] = value,
            (Self::Signed(values), Scalar::Signed(value)) => values[cell] = value,
            (Self::Unsigned(values), Scalar::Unsigned(value)) => values[cell] = value,
            // Processors do not agree on a NaN's bits.
            (Self::Float(values), Scalar::Float(value)) => values[cell] = if value.is_nan() { f64::NAN } else { value },
            (Self::Time(values), Scalar::Time(value)) => values[cell] = value,
            (Self::Variant(values), Scalar::Variant(value)) => values[cell] = value,
            _ => {}
        }
    }
}

/// What [`SpaceView::read`](crate::untyped::SpaceView::read) fills.
#[derive(Clone, Debug)]
pub struct Chunk {
    /// For each cell that was read, false if it is masked.
    pub is_present: Vec<bool>,
    /// By scalar. The entries of masked cells, and those after the last cell, mean nothing.
    pub columns: Vec<Column>,
    capacity: usize,
}

impl Chunk {
    /// For the scalars with the `wanted` indices, of `cells` cells or as many as suit the cache.
    pub fn new(schema: &Schema, wanted: &[usize], cells: usize) -> Self {
        let capacity = (VALUES / wanted.len().max(1)).min(cells).clamp(1, MOST_CELLS);
        let default = schema.default_state();
        let mut columns = vec![Column::Unread; default.len()];
        for &index in wanted {
            columns[index] = Column::filled(default[index], capacity);
        }
        Self { is_present: Vec::with_capacity(capacity), columns, capacity }
    }

    /// The most cells that it holds.
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// All the scalars of its cell number `cell`, unless that is masked.
    ///
    /// # Panics
    /// If some column is not read.
    pub fn state(&self, cell: usize) -> Option<Vec<Scalar>> {
        self.is_present[cell].then(|| self.columns.iter().map(|column| column.get(cell)).collect())
    }

    pub(crate) fn fill<T: CellValue>(&mut self, states: &[Option<T>]) {
        self.is_present.clear();
        self.is_present.extend(states.iter().map(Option::is_some));
        for (cell, state) in states.iter().enumerate() {
            if let Some(state) = state {
                state.to_scalars(&mut Row { columns: self.columns.iter_mut(), cell });
            }
        }
    }
}

/// One cell's place in each column.
struct Row<'a> {
    columns: std::slice::IterMut<'a, Column>,
    cell: usize,
}

impl ScalarSink for Row<'_> {
    #[inline(always)]
    fn add<T: Leaf>(&mut self, value: T) {
        if let Some(column) = self.columns.next() {
            column.set(self.cell, value.to_scalar());
        }
    }
}
