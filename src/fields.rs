//! The fields of a space at every position, in row-major order.
//!
//! A position has no value where the cell is masked, or where the field lies in a variant that the cell lacks.

use crate::leaves::Leaf;
use celldevs_core::untyped::{Chunk, Column, Scalar, SpaceView};
use std::borrow::Cow;
use std::iter;
use std::ops::Range;

/// Room for these fields of some cells of `space`.
pub(crate) fn chunk_for<'f>(space: &dyn SpaceView, fields: impl IntoIterator<Item = &'f Leaf>) -> Chunk {
    let indices = |field: &'f Leaf| field.variants.iter().map(|variant| variant.0).chain([field.index]);
    let wanted: Vec<_> = fields.into_iter().flat_map(indices).collect();
    Chunk::new(space.schema(), &wanted, space.shape().iter().product())
}

/// Goes over a space once, a chunk at a time.
pub(crate) struct Chunks<'a> {
    space: &'a dyn SpaceView,
    chunk: Chunk,
    unread: Range<usize>,
}

impl<'a> Chunks<'a> {
    pub fn new<'f>(space: &'a dyn SpaceView, fields: impl IntoIterator<Item = &'f Leaf>) -> Self {
        Self { space, chunk: chunk_for(space, fields), unread: 0..space.shape().iter().product() }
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

/// Hands each of `targets` to `visit` with its cell's index of a variant, in a column of those or of `bool`s.
#[inline(always)]
pub(crate) fn zip_variants<T>(column: Column<'_>, targets: &mut [T], visit: impl Fn(&mut T, usize)) {
    if column.size == 1 {
        targets.iter_mut().zip(column.bytes).for_each(|(target, &index)| visit(target, index.into()));
    } else {
        let indices = column.bytes.as_chunks().0.iter().map(|&bytes| u32::from_ne_bytes(bytes));
        targets.iter_mut().zip(indices).for_each(|(target, index)| visit(target, index as usize));
    }
}

/// Puts `blank` in place of the values that are not present.
#[inline(always)]
pub(crate) fn blank_out<T: Copy>(values: &mut [T], is_present: &[bool], blank: T) {
    if !is_present.iter().fold(true, |all, &is_present| all & is_present) {
        for (value, &is_present) in values.iter_mut().zip(is_present) {
            *value = if is_present { *value } else { blank };
        }
    }
}

impl Leaf {
    /// Which cells of the chunk have it.
    pub fn presence_in<'a>(&self, chunk: &'a Chunk) -> Cow<'a, [bool]> {
        let mut is_present = Cow::Borrowed(&chunk.is_present[..]);
        for &(owner, number) in &self.variants {
            zip_variants(chunk.column(owner), is_present.to_mut(), |is_present, variant| {
                *is_present &= variant == number
            });
        }
        is_present
    }

    pub fn scalars_in(&self, chunk: &Chunk) -> Vec<Option<Scalar>> {
        let column = chunk.column(self.index);
        let is_present = self.presence_in(chunk);
        is_present.iter().enumerate().map(|(cell, is_present)| is_present.then(|| column.get(cell))).collect()
    }

    /// Appends each cell's [`number`](Self::number).
    pub fn add_numbers(&self, chunk: &Chunk, numbers: &mut Vec<f64>) {
        let first = numbers.len();
        let is_present = self.presence_in(chunk);
        if is_present.iter().fold(false, |any, &is_present| any | is_present) {
            chunk.column(self.index).add_numbers(numbers);
            blank_out(&mut numbers[first..], &is_present, f64::NAN);
        } else {
            numbers.resize(first + is_present.len(), f64::NAN);
        }
    }

    /// As that, for a picture. It leaves NaN blank, as masked, so a cell that holds one is drawn as having nothing yet.
    pub fn add_drawn(&self, chunk: &Chunk, numbers: &mut Vec<f64>) {
        let first = numbers.len();
        self.add_numbers(chunk, numbers);
        for (number, &is_present) in numbers[first..].iter_mut().zip(&*self.presence_in(chunk)) {
            *number = if is_present & number.is_nan() { f64::INFINITY } else { *number };
        }
    }
}

pub(crate) fn column<'a>(space: &'a dyn SpaceView, field: &'a Leaf) -> impl Iterator<Item = Option<Scalar>> {
    Chunks::new(space, [field]).flat_map(|chunk| field.scalars_in(chunk))
}

/// NaN stands for no value.
pub(crate) fn numbers<'a>(space: &'a dyn SpaceView, field: &'a Leaf) -> impl Iterator<Item = f64> {
    numbers_by(space, field, Leaf::add_numbers)
}

/// Those that `add` gives.
pub(crate) fn numbers_by<'a>(
    space: &'a dyn SpaceView,
    field: &'a Leaf,
    add: fn(&Leaf, &Chunk, &mut Vec<f64>),
) -> impl Iterator<Item = f64> {
    Chunks::new(space, [field]).flat_map(move |chunk| {
        let mut numbers = Vec::new();
        add(field, chunk, &mut numbers);
        numbers
    })
}

/// False where a cell is masked.
pub(crate) fn presence(space: &dyn SpaceView) -> impl Iterator<Item = bool> {
    Chunks::new(space, []).flat_map(|chunk| chunk.is_present.clone())
}
