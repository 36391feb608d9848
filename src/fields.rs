//! The fields of a space at every position, in row-major order.
//!
//! A position has no value where the cell is masked, or where the field lies in a variant that the cell lacks.

use crate::files::{FileError, Raster, fault};
use crate::leaves::{Leaf, fields, find};
use crate::{Model, Space};
use celldevs_core::untyped::{Chunk, Column, Kind, Scalar, SpaceView};
use std::iter;
use std::ops::Range;

/// Goes over a space once, a chunk at a time.
pub(crate) struct Chunks<'a> {
    space: &'a dyn SpaceView,
    chunk: Chunk,
    unread: Range<usize>,
}

impl<'a> Chunks<'a> {
    pub fn new<'f>(space: &'a dyn SpaceView, fields: impl IntoIterator<Item = &'f Leaf>) -> Self {
        let indices = |field: &'f Leaf| field.variants.iter().map(|variant| variant.0).chain([field.index]);
        let mut wanted: Vec<_> = fields.into_iter().flat_map(indices).collect();
        wanted.sort_unstable();
        wanted.dedup();
        let cells = space.shape().iter().product();
        Self { space, chunk: Chunk::new(space.schema(), &wanted, cells), unread: 0..cells }
    }

    /// With the number of its first cell.
    pub fn next(&mut self) -> Option<(usize, &Chunk)> {
        let first = self.unread.clone().next()?;
        self.unread.start = self.unread.end.min(first + self.chunk.capacity());
        self.space.read(first..self.unread.start, &mut self.chunk);
        Some((first, &self.chunk))
    }

    /// What `values` makes of each chunk, end to end.
    pub fn flat_map<T>(mut self, mut values: impl FnMut(&Chunk) -> Vec<T>) -> impl Iterator<Item = T> {
        iter::from_fn(move || self.next().map(|(_, chunk)| values(chunk))).flatten()
    }
}

impl Leaf {
    /// Which cells of the chunk have it.
    pub fn presence_in(&self, chunk: &Chunk) -> Vec<bool> {
        let mut is_present = chunk.is_present.clone();
        for &(owner, number) in &self.variants {
            let Column::Variant(variants) = &chunk.columns[owner] else { unreachable!("it is read with its enums") };
            for (is_present, &variant) in is_present.iter_mut().zip(variants) {
                *is_present &= variant == number;
            }
        }
        is_present
    }

    pub fn scalars_in(&self, chunk: &Chunk) -> Vec<Option<Scalar>> {
        let column = &chunk.columns[self.index];
        let cells = self.presence_in(chunk).into_iter().enumerate();
        cells.map(|(cell, is_present)| is_present.then(|| column.get(cell))).collect()
    }

    /// Each cell's [`number`](Self::number).
    pub fn numbers_in(&self, chunk: &Chunk) -> Vec<f64> {
        fn convert<T: Copy>(values: &[T], is_present: &[bool], number: impl Fn(T) -> f64) -> Vec<f64> {
            let cells = values.iter().zip(is_present);
            cells.map(|(&value, &is_present)| if is_present { number(value) } else { f64::NAN }).collect()
        }
        let is_present = self.presence_in(chunk);
        match (&chunk.columns[self.index], self.kind) {
            (Column::Bool(values), _) => convert(values, &is_present, f64::from),
            (Column::Float(values), _) => convert(values, &is_present, |number| number),
            (Column::Time(values), _) => convert(values, &is_present, crate::Time::as_f64),
            // The processor converts only the narrower types itself.
            (Column::Signed(values), Kind::Integer { bits: ..=64, .. }) => {
                convert(values, &is_present, |number| number as i64 as f64)
            }
            (Column::Unsigned(values), Kind::Integer { bits: ..=64, .. }) => {
                convert(values, &is_present, |number| number as u64 as f64)
            }
            (Column::Variant(values), Kind::Enum(_, variants)) => {
                let numbers: Vec<_> = variants.iter().map(|variant| variant.number as f64).collect();
                convert(values, &is_present, |variant| numbers[variant])
            }
            _ => self.scalars_in(chunk).into_iter().map(|scalar| self.number(scalar)).collect(),
        }
    }
}

pub(crate) fn column<'a>(space: &'a dyn SpaceView, field: &'a Leaf) -> impl Iterator<Item = Option<Scalar>> {
    Chunks::new(space, [field]).flat_map(|chunk| field.scalars_in(chunk))
}

/// NaN stands for no value.
pub(crate) fn numbers<'a>(space: &'a dyn SpaceView, field: &'a Leaf) -> impl Iterator<Item = f64> {
    Chunks::new(space, [field]).flat_map(|chunk| field.numbers_in(chunk))
}

/// False where a cell is masked.
pub(crate) fn presence(space: &dyn SpaceView) -> impl Iterator<Item = bool> {
    Chunks::new(space, []).flat_map(|chunk| chunk.is_present.clone())
}

impl Raster {
    /// One field of `space`, in the field's own type. Parts of fields have names such as `wind.speed` and
    /// `outflow[2]`, as in the runner. Masked cells are no-data, and so are those that lack the part.
    ///
    /// # Errors
    /// If the model has no such field, or memory is short.
    pub fn of<M: Model>(space: &Space<M>, field: &str) -> Result<Raster, FileError> {
        Self::of_view(space, field)
    }

    fn of_view(space: &dyn SpaceView, field: &str) -> Result<Raster, FileError> {
        let all = fields(space.schema());
        let field = find(&all, "fields", field).map_err(fault)?;
        let values = column(space, field).map(|scalar| field.value_or_none(scalar));
        let raster = Raster::new(&space.shape(), field.sample_type(), values)?;
        Ok(raster.with_names(field.names()).with_unit(field.quantity.unit))
    }
}
