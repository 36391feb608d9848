//! Reads and writes cells in their columns.
//!
//! A field is either one column of its own type, or is *split* into a column for each of its scalars. Those hold plain
//! bytes, so no value that a type claims to flatten to can do harm.

use crate::chunk::Chunk;
use crate::model::field::{Field, FieldType, Gather, PRIVATE, SHARED, Zip};
use crate::model::state::State;
use crate::model::{Facts, Model};
use crate::value::{CellValue, Leaf, ScalarSink, ScalarSource};
use std::ops::Range;

/// Where each field's columns start. All have the same length, and all are initialised, unless their store defers them.
pub(crate) struct Table<M: Model> {
    pub starts: M::PerField,
    /// A scalar's column starts this many bytes after its field's, for each byte of the scalars before it. It is at
    /// least the length.
    pub pitch: usize,
}

impl<M: Model> Clone for Table<M> {
    #[inline(always)]
    fn clone(&self) -> Self {
        *self
    }
}

impl<M: Model> Copy for Table<M> {}

/// Checks, at no cost once optimised, that field `INDEX` has the type that its column was sized for.
#[inline(always)]
pub(crate) fn typed<M: Model, F: FieldType, const INDEX: usize>(column: *mut u8) -> *mut F::Type {
    assert!(const { &M::FIELDS[INDEX] }.holds::<F::Type>());
    column.cast()
}

/// One cell's place in the columns of a split field, one scalar after another.
struct Scalars {
    start: *mut u8,
    pitch: usize,
    field: &'static Field,
    /// The scalars so far.
    passed: usize,
    index: usize,
    /// Another index, and whether to read that one instead.
    other: Option<(usize, bool)>,
}

impl Scalars {
    #[inline(always)]
    fn of<M: Model, const INDEX: usize>(table: Table<M>, index: usize, other: Option<(usize, bool)>) -> Self {
        let field = const { &M::FIELDS[INDEX] };
        Self { start: table.starts.as_ref()[INDEX], pitch: table.pitch, field, passed: 0, index, other }
    }

    /// Checks, at no cost once optimised, that it holds scalars of this size.
    #[inline(always)]
    fn next_column<T: Leaf>(&mut self) -> *mut T::Bytes {
        let (before, size) = self.field.column(true, self.passed);
        assert!(self.passed < self.field.columns(true) && size == size_of::<T::Bytes>());
        self.passed += 1;
        // SAFETY: the field has this column.
        unsafe { self.start.add(before * self.pitch).cast() }
    }
}

impl ScalarSource for Scalars {
    const IS_TRUSTED: bool = true;

    #[inline(always)]
    fn scalar<T: Leaf>(&mut self) -> Option<T> {
        let column = self.next_column::<T>();
        // SAFETY: `Table::load`'s caller vouches for the indices. Any bytes are a value, and need no alignment.
        let read = |index: usize| T::from_bytes(unsafe { column.add(index).read() });
        let value = read(self.index);
        Some(match self.other {
            Some((index, chosen)) => std::hint::select_unpredictable(chosen, read(index), value),
            None => value,
        })
    }
}

impl ScalarSink for Scalars {
    #[inline(always)]
    fn add<T: Leaf>(&mut self, value: T) {
        // SAFETY: `Table::save`'s caller vouches for the index.
        unsafe { self.next_column::<T>().add(self.index).write(value.to_bytes()) }
    }
}

/// Reads the cell at one of two indices. Reading both and then choosing is what vectorises.
struct Load<M: Model> {
    table: Table<M>,
    index: usize,
    other: Option<(usize, bool)>,
}

impl<M: Model> Gather for Load<M> {
    #[inline(always)]
    fn field<F: FieldType, const INDEX: usize>(&self) -> F::Type {
        let column = typed::<M, F, INDEX>(self.table.starts.as_ref()[INDEX]);
        if const { M::FIELDS[INDEX].is_split(M::SPLITS_FIELDS) } {
            let mut scalars = Scalars::of::<M, INDEX>(self.table, self.index, self.other);
            return CellValue::from_scalars(&mut scalars).expect("any scalars make a value");
        }
        // SAFETY: only `Table::load` and `Table::read` make a `Load`, and their callers vouch for the indices.
        let read = |index: usize| unsafe { column.add(index).read() };
        let value = read(self.index);
        match self.other {
            Some((index, chosen)) => std::hint::select_unpredictable(chosen, read(index), value),
            None => value,
        }
    }
}

/// Copies the fields that a chunk wants into it, one after another.
struct Read<'a, M: Model> {
    table: Table<M>,
    indices: Range<usize>,
    chunk: &'a mut Chunk,
}

impl<M: Model> Zip for Read<'_, M> {
    #[inline(always)]
    fn field<F: FieldType, const INDEX: usize>(&mut self, _: &mut F::Type, _: &F::Type) {
        let Some(mut room) = self.chunk.room(INDEX) else { return };
        let table = self.table;
        for (cell, index) in self.indices.clone().enumerate() {
            room.set(cell, &Load { table, index, other: None }.field::<F, INDEX>());
        }
    }
}

pub(crate) struct Save<M: Model> {
    table: Table<M>,
    index: usize,
    roles: u8,
}

impl<M: Model> Save<M> {
    /// Writes the fields with these `roles`.
    ///
    /// # Safety
    /// As for [`Table::save`], for as long as it is used.
    #[inline(always)]
    pub unsafe fn new(table: Table<M>, index: usize, roles: u8) -> Self {
        Self { table, index, roles }
    }
}

impl<M: Model> Zip for Save<M> {
    #[inline(always)]
    fn field<F: FieldType, const INDEX: usize>(&mut self, value: &mut F::Type, _: &F::Type) {
        let column = typed::<M, F, INDEX>(self.table.starts.as_ref()[INDEX]);
        if !M::FIELDS[INDEX].is(self.roles) {
            return;
        }
        if const { M::FIELDS[INDEX].is_split(M::SPLITS_FIELDS) } {
            value.to_scalars(&mut Scalars::of::<M, INDEX>(self.table, self.index, None));
        } else {
            // SAFETY: whoever made this `Save` vouches for the index.
            unsafe { column.add(self.index).write(*value) }
        }
    }
}

impl<M: Model> Table<M> {
    /// The cell at `index`, or at `other`'s index if its flag is set.
    ///
    /// # Safety
    /// The store is alive, the indices are below its length, and no other thread is writing those cells.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn load(self, index: usize, other: Option<(usize, bool)>) -> M {
        M::gather(&Load::<M> { table: self, index, other })
    }

    /// Puts the fields that `chunk` wants in the room for its next cells.
    ///
    /// # Safety
    /// As for [`load`](Self::load) on each of `indices`.
    pub unsafe fn read(self, indices: Range<usize>, chunk: &mut Chunk) {
        let vacant = M::vacant();
        { vacant }.zip(&vacant, &mut Read { table: self, indices, chunk });
    }

    /// Writes the fields with these `roles`.
    ///
    /// # Safety
    /// The store is alive, `index` is below its length, and no other thread is using that cell.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn save(self, index: usize, mut state: M, roles: u8) {
        // SAFETY: the caller's.
        state.zip(&{ state }, &mut unsafe { Save::new(self, index, roles) });
    }

    /// Copies the fields with these `roles` of `count` cells. The two stretches may overlap.
    ///
    /// # Safety
    /// As for [`load`](Self::load) on each cell of the source, and for [`save`](Self::save) on each one here.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn copy(self, to: usize, source: Self, from: usize, count: usize, roles: u8) {
        // SAFETY: the caller's.
        unsafe {
            if count == 1 {
                self.save(to, source.load(from, None), roles);
            } else if roles != 0 {
                let target = Stretch { starts: self.starts.as_ref(), pitch: self.pitch, index: to };
                let source = Stretch { starts: source.starts.as_ref(), pitch: source.pitch, index: from };
                copy_columns(M::FIELDS, M::SPLITS_FIELDS, roles, target, source, count);
            }
        }
    }
}

/// The cells of a table from an index on, whatever their type.
#[derive(Clone, Copy)]
pub(super) struct Stretch<'a> {
    pub starts: &'a [*mut u8],
    pub pitch: usize,
    pub index: usize,
}

/// # Safety
/// As for [`Table::copy`]. Both tables were made for these `fields`.
pub(super) unsafe fn copy_columns(
    fields: &[Field],
    splits: bool,
    roles: u8,
    to: Stretch<'_>,
    from: Stretch<'_>,
    count: usize,
) {
    for (number, field) in fields.iter().enumerate().filter(|(_, field)| field.is(roles)) {
        for column in 0..field.columns(splits) {
            let (before, size) = field.column(splits, column);
            let place = |stretch: Stretch<'_>| {
                stretch.starts[number].wrapping_add(before * stretch.pitch + stretch.index * size)
            };
            // SAFETY: the caller's.
            unsafe { place(from).copy_to(place(to), count * size) }
        }
    }
}

/// The columns for published and for own states. They share those of private and constant fields.
#[derive(Clone, Copy)]
pub(crate) struct Generation<M: Model> {
    pub published: Table<M>,
    pub own: Table<M>,
}

impl<M: Model> Generation<M> {
    /// # Safety
    /// As for [`Table::load`].
    #[inline(always)]
    pub unsafe fn load_own(self, index: usize) -> M {
        // SAFETY: the caller's.
        unsafe {
            if M::HAS_PENDING_STATE {
                self.own.load(index, None)
            } else {
                self.published.load(index, None).without_flows()
            }
        }
    }

    /// # Safety
    /// As for [`Table::save`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn save(self, index: usize, own: M, published: M) {
        // SAFETY: the caller's.
        unsafe {
            self.published.save(index, published, SHARED | PRIVATE);
            self.own.save(index, own, if M::HAS_PENDING_STATE { SHARED } else { 0 });
        }
    }

    /// Copies what can change of `count` cells, and the fields with the roles in `also`.
    ///
    /// # Safety
    /// As for [`Table::copy`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn copy(self, to: usize, source: Self, from: usize, count: usize, also: u8) {
        // SAFETY: the caller's.
        unsafe {
            self.published.copy(to, source.published, from, count, SHARED | PRIVATE | also);
            self.own.copy(to, source.own, from, count, if M::HAS_PENDING_STATE { SHARED } else { 0 });
        }
    }
}
