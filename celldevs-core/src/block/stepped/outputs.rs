//! The columns that a step writes, numbered: those of the published state, and then those of the own one.
//!
//! The row loop takes a row of each as a `&mut` argument, which tells the compiler that nothing else overlaps it. A
//! field beyond the last such argument costs a check for overlap before each row.

#![allow(unsafe_code)]

use crate::model::columns::{Generation, Save, typed};
use crate::model::field::{FieldType, PRIVATE, SHARED, Zip};
use crate::model::{Facts, Model};
use crate::value::{CellValue, Leaf, ScalarSink};
use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::slice;

/// A row of one column of the next generation.
pub(super) type Output<'a> = &'a mut [MaybeUninit<u8>];

/// How many columns a step writes for this field of the own state, or else of the published one.
const fn written<M: Model>(own: bool, field: usize) -> usize {
    let field = &M::FIELDS[field];
    let is_written = if own { M::HAS_PENDING_STATE && field.is(SHARED) } else { field.is(SHARED | PRIVATE) };
    if is_written { field.columns(M::SPLITS_FIELDS) } else { 0 }
}

/// The number of a field's first output. `field` may be the count of fields.
const fn first_of<M: Model>(own: bool, mut field: usize) -> usize {
    let mut first = if own { first_of::<M>(false, M::FIELDS.len()) } else { 0 };
    while field > 0 {
        field -= 1;
        first += written::<M>(own, field);
    }
    first
}

pub(super) const fn count<M: Model>() -> usize {
    first_of::<M>(true, M::FIELDS.len())
}

/// The most outputs that are arguments. A field has all of its columns among them, or none.
const MOST: usize = 32;

/// Whether an output is of the own state, its field, and its [column](crate::model::field::Field::column) in that.
const fn locate<M: Model>(mut output: usize) -> Option<(bool, usize, (usize, usize))> {
    let mut place = 0;
    while place < 2 * M::FIELDS.len() {
        let own = place >= M::FIELDS.len();
        let field = place % M::FIELDS.len();
        if first_of::<M>(own, field + 1) > MOST {
            return None;
        }
        if output < written::<M>(own, field) {
            return Some((own, field, M::FIELDS[field].column(M::SPLITS_FIELDS, output)));
        }
        output -= written::<M>(own, field);
        place += 1;
    }
    None
}

/// # Safety
/// The `count` cells from `index` on are in bounds and the caller's to write, and no other reference to them lives.
#[inline(always)]
pub(super) unsafe fn output<'a, M: Model, const OUTPUT: usize>(
    next: Generation<M>,
    index: usize,
    count: usize,
) -> Output<'a> {
    let Some((own, field, (before, size))) = (const { locate::<M>(OUTPUT) }) else { return &mut [] };
    let table = if own { next.own } else { next.published };
    // SAFETY: the caller's. Written columns are all distinct.
    unsafe {
        let first = table.starts.as_ref()[field].add(before * table.pitch + index * size);
        slice::from_raw_parts_mut(first.cast(), count * size)
    }
}

/// Writes the successor of the cell `lane` places after `index`.
///
/// # Safety
/// `outputs` are the first that [`output`] gave for `next` and `index`, with a count above `lane`.
#[inline(always)]
pub(super) unsafe fn save<M: Model>(
    outputs: &[*mut u8],
    next: Generation<M>,
    index: usize,
    lane: usize,
    own: &mut M,
    published: &mut M,
) {
    published.zip(&{ *published }, &mut Successor::<M, false> { outputs, next, index, lane });
    own.zip(&{ *own }, &mut Successor::<M, true> { outputs, next, index, lane });
}

/// Writes a cell's own state if `OWN`, or else its published one. Only [`save`] makes one.
struct Successor<'a, M: Model, const OWN: bool> {
    outputs: &'a [*mut u8],
    next: Generation<M>,
    index: usize,
    lane: usize,
}

impl<M: Model, const OWN: bool> Zip for Successor<'_, M, OWN> {
    #[inline(always)]
    fn field<F: FieldType, const INDEX: usize>(&mut self, value: &mut F::Type, other: &F::Type) {
        if const { written::<M>(OWN, INDEX) == 0 } {
            return;
        }
        let first = const { first_of::<M>(OWN, INDEX) };
        let Some(outputs) = self.outputs.get(first..first + const { written::<M>(OWN, INDEX) }) else {
            let table = if OWN { self.next.own } else { self.next.published };
            // SAFETY: the caller of `save` vouches for the cell, and no output is a row of this field.
            return unsafe { Save::new(table, self.index + self.lane, u8::MAX) }.field::<F, INDEX>(value, other);
        };
        let column = typed::<M, F, INDEX>(outputs[0]);
        if const { M::FIELDS[INDEX].is_split(M::SPLITS_FIELDS) } {
            value.to_scalars(&mut Scalars::<M, INDEX> { outputs, lane: self.lane, written: 0, model: PhantomData });
        } else {
            // SAFETY: the caller of `save` vouches for the lane.
            unsafe { column.add(self.lane).write(*value) }
        }
    }
}

/// The outputs of a split field.
struct Scalars<'a, M: Model, const INDEX: usize> {
    outputs: &'a [*mut u8],
    lane: usize,
    written: usize,
    model: PhantomData<M>,
}

impl<M: Model, const INDEX: usize> ScalarSink for Scalars<'_, M, INDEX> {
    #[inline(always)]
    fn add<T: Leaf>(&mut self, value: T) {
        let column = self.outputs[self.written].cast::<T::Bytes>();
        assert!(const { &M::FIELDS[INDEX] }.column(true, self.written).1 == size_of::<T::Bytes>());
        self.written += 1;
        // SAFETY: the column holds scalars of this size, and the caller of `save` vouches for the lane.
        unsafe { column.add(self.lane).write(value.to_bytes()) }
    }
}
