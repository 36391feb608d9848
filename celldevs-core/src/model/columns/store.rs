//! One column for each field.
//!
//! A constant field has one column. A stepped model has a current and a next column for each other field. Where a
//! cell's own state can run ahead of what it published, the published fields have columns for both.

use super::buffer::Buffer;
use super::geometry::Geometry;
use crate::error::Error;
use crate::memory::prefetch;
use crate::model::field::{CONSTANT, FieldType, Gather, PRIVATE, PerField, SHARED, Zip};
use crate::model::state::State;
use crate::model::{Facts, Model};
use std::mem::MaybeUninit;
use std::slice;
use std::sync::Arc;

const CACHE_LINE: usize = 64;

/// A column for each field, all of the same length and all initialised.
pub(crate) struct Table<M: Model>(pub M::PerField);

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

/// Reads the cell at one of two indices. Reading both and then choosing is what vectorises.
struct Load<M: Model> {
    table: Table<M>,
    index: usize,
    other: Option<(usize, bool)>,
}

impl<M: Model> Gather for Load<M> {
    #[inline(always)]
    fn field<F: FieldType, const INDEX: usize>(&self) -> F::Type {
        let column = typed::<M, F, INDEX>(self.table.0.as_ref()[INDEX]);
        // SAFETY: only `Table::load` makes a `Load`, and its caller vouches for the indices.
        let read = |index: usize| unsafe { column.add(index).read() };
        let value = read(self.index);
        match self.other {
            Some((index, chosen)) => std::hint::select_unpredictable(chosen, read(index), value),
            None => value,
        }
    }
}

struct Save<M: Model> {
    table: Table<M>,
    index: usize,
    roles: u8,
}

impl<M: Model> Zip for Save<M> {
    #[inline(always)]
    fn field<F: FieldType, const INDEX: usize>(&mut self, value: &mut F::Type, _: &F::Type) {
        if M::FIELDS[INDEX].is(self.roles) {
            // SAFETY: only `Table::save` makes a `Save`, and its caller vouches for the index.
            unsafe { typed::<M, F, INDEX>(self.table.0.as_ref()[INDEX]).add(self.index).write(*value) }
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

    /// Writes the fields with these `roles`.
    ///
    /// # Safety
    /// The store is alive, `index` is below its length, and no other thread is using that cell.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn save(self, index: usize, mut state: M, roles: u8) {
        state.zip(&{ state }, &mut Save::<M> { table: self, index, roles });
    }

    /// Copies the fields with these `roles` of `count` cells. The two stretches may overlap.
    ///
    /// # Safety
    /// As for [`load`](Self::load) on each cell of the source, and for [`save`](Self::save) on each one here.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn copy(self, to: usize, source: Self, from: usize, count: usize, roles: u8) {
        // SAFETY: the caller's. Columns of one field have one type, whose size `FIELDS` gave when they were made.
        unsafe {
            if count == 1 {
                return self.save(to, source.load(from, None), roles);
            }
            for (number, field) in M::FIELDS.iter().enumerate().filter(|(_, field)| field.is(roles)) {
                let (source, target) = (source.0.as_ref()[number], self.0.as_ref()[number]);
                source.add(from * field.size()).copy_to(target.add(to * field.size()), count * field.size());
            }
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

pub(crate) struct Store<M: Model> {
    /// Stores that were split from one share it, each with places of its own from `first` on.
    buffer: Arc<Buffer>,
    first: usize,
    pub(super) len: usize,
    pub(super) geometry: Geometry<M>,
    pub(super) now: Generation<M>,
    /// The same as `now` on a timed model.
    next: Generation<M>,
}

// SAFETY: a store owns what its pointers reach, which is `CellValue`s, and those are `Send`.
unsafe impl<M: Model> Send for Store<M> {}
// SAFETY: `CellValue`s are `Sync`, and writing takes `&mut`, except in a `Writer`, which is made from one.
unsafe impl<M: Model> Sync for Store<M> {}

impl<M: Model> Store<M> {
    /// The memory for one cell of a stepped model.
    pub const CELL_BYTES: usize = {
        let (mut bytes, mut field) = (0, 0);
        while field < M::FIELDS.len() {
            let has_pending = M::HAS_PENDING_STATE && M::FIELDS[field].is(SHARED);
            bytes +=
                M::FIELDS[field].size() * if M::FIELDS[field].is(CONSTANT) { 1 } else { 2 << has_pending as usize };
            field += 1;
        }
        bytes
    };

    /// `len` vacant cells.
    pub fn new(len: usize, geometry: Geometry<M>) -> Result<Self, Error> {
        let align =
            M::FIELDS.iter().map(|field| field.align()).fold(if len > 256 { CACHE_LINE } else { 1 }, usize::max);
        let mut size = 0_u128;
        let mut place = |bytes: u128| {
            // Columns that start a multiple of 4 KiB apart would compete for the same cache sets.
            let start =
                if bytes > 4096 { size.next_multiple_of(4096) + (size + 17 * CACHE_LINE as u128) % 4096 } else { size };
            size = start.next_multiple_of(align as u128) + bytes.next_multiple_of(if bytes > 4096 { 4096 } else { 1 });
            start.next_multiple_of(align as u128)
        };
        let starts: Vec<[u128; 4]> = M::FIELDS
            .iter()
            .map(|field| {
                let mut column =
                    |needed: bool, instead| if needed { place(field.size() as u128 * len as u128) } else { instead };
                let (has_pending, steps) =
                    (M::HAS_PENDING_STATE && field.is(SHARED), !M::IS_TIMED && !field.is(CONSTANT));
                let published = column(true, 0);
                let next = column(steps, published);
                let own = column(has_pending, published);
                [published, own, next, column(has_pending && steps, if steps { next } else { own })]
            })
            .collect();
        let buffer = Buffer::new(size, align)?;
        let [published, own, next_published, next_own] = [0, 1, 2, 3].map(|table| {
            let mut columns = M::PerField::NULL;
            assert_eq!(columns.as_ref().len(), starts.len());
            for (column, starts) in columns.as_mut().iter_mut().zip(&starts) {
                *column = buffer.start().wrapping_add(starts[table] as usize);
            }
            Table::<M>(columns)
        });
        let (now, next) = (Generation { published, own }, Generation { published: next_published, own: next_own });
        let vacant = M::vacant();
        let mut fill =
            Fill::<M> { tables: [published, own, next_published, next_own], len, filled: vec![false; starts.len()] };
        { vacant }.zip(&vacant, &mut fill);
        assert!(fill.filled.iter().all(|&filled| filled), "`zip` must visit every field");
        Ok(Self { buffer: Arc::new(buffer), first: 0, len, geometry, now, next })
    }

    /// Gives up the first `len` places to a store of their own.
    pub fn split_off_front(&mut self, len: usize) -> Self {
        assert!(len <= self.len);
        let front = Self { buffer: self.buffer.clone(), len, ..*self };
        for table in [&mut self.now.published, &mut self.now.own, &mut self.next.published, &mut self.next.own] {
            for (column, field) in table.0.as_mut().iter_mut().zip(M::FIELDS) {
                *column = column.wrapping_add(len * field.size());
            }
        }
        (self.first, self.len) = (self.first + len, self.len - len);
        front
    }

    /// Undoes [`split_off_front`](Self::split_off_front).
    pub fn join(self, rest: Self) -> Self {
        assert!(Arc::ptr_eq(&self.buffer, &rest.buffer) && self.first + self.len == rest.first);
        Self { len: self.len + rest.len, ..self }
    }

    #[inline(always)]
    fn check(&self, index: usize) {
        assert!(index < self.len);
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    /// The current generation and the next. To use their columns is `unsafe`.
    #[inline(always)]
    pub fn generations(&self) -> (Generation<M>, Generation<M>) {
        (self.now, self.next)
    }

    #[inline(always)]
    pub fn geometry(&self) -> Geometry<M> {
        self.geometry
    }

    /// The published state, with the latest private fields.
    #[inline(always)]
    pub fn published(&self, index: usize) -> M {
        self.check(index);
        // SAFETY: checked, and `&self` keeps writers out.
        unsafe { self.now.published.load(index, None) }
    }

    #[inline(always)]
    pub fn own(&self, index: usize) -> M {
        self.check(index);
        // SAFETY: as above.
        unsafe { self.now.load_own(index) }
    }

    /// The published state in a stepped model's other generation.
    #[inline(always)]
    pub fn other(&self, index: usize) -> M {
        self.check(index);
        // SAFETY: as above.
        unsafe { self.next.published.load(index, None) }
    }

    /// Starts to fetch the published state at `index`, which may be anywhere, and with `is_to_run` all the rest.
    #[inline(always)]
    pub fn prefetch(&self, index: usize, is_to_run: bool) {
        for (number, field) in M::FIELDS.iter().enumerate() {
            let at = |table: Table<M>| table.0.as_ref()[number].wrapping_add(index.wrapping_mul(field.size()));
            if is_to_run || field.is(SHARED) {
                prefetch(at(self.now.published));
            }
            if is_to_run && field.is(SHARED) {
                prefetch(at(self.now.own));
            }
        }
    }

    /// Writes a whole cell, in both generations. Private and constant fields come from `published`.
    #[inline(always)]
    pub fn put(&mut self, index: usize, own: M, published: M) {
        self.check(index);
        // SAFETY: checked, and `&mut self` keeps everyone else out.
        unsafe {
            self.now.published.save(index, published, CONSTANT);
            self.now.save(index, own, published);
            if !M::IS_TIMED {
                self.next.save(index, own, published);
            }
        }
    }

    /// Writes what a publication carries, in both generations.
    #[inline(always)]
    pub fn publish(&mut self, index: usize, state: M) {
        self.check(index);
        // SAFETY: as above.
        unsafe {
            self.now.published.save(index, state, SHARED);
            self.next.published.save(index, state, if M::IS_TIMED { 0 } else { SHARED });
        }
    }

    /// Writes a timed cell's own state.
    #[inline(always)]
    pub fn set_own(&mut self, index: usize, state: M) {
        self.check(index);
        // SAFETY: as above.
        unsafe { self.now.own.save(index, state, SHARED | PRIVATE) }
    }

    #[inline(always)]
    fn check_stretch(&self, index: usize, count: usize) {
        assert!(index.saturating_add(count) <= self.len);
    }

    /// Copies `count` places of another store's current generation to this one's, constants included.
    #[inline]
    pub fn load(&mut self, source: &Self, from: usize, to: usize, count: usize) {
        source.check_stretch(from, count);
        self.check_stretch(to, count);
        // SAFETY: checked, and the borrows keep writers off the one generation and everyone off the other.
        unsafe { self.now.copy(to, source.now, from, count, CONSTANT) }
    }

    /// Copies `count` places within the current generation, but not their constants.
    #[inline]
    pub fn copy(&mut self, from: usize, to: usize, count: usize) {
        self.check_stretch(from.max(to), count);
        // SAFETY: checked, and `&mut self` keeps everyone else out.
        unsafe { self.now.copy(to, self.now, from, count, 0) }
    }

    /// Copies `count` places from the current generation to the next.
    #[inline]
    pub fn repeat(&mut self, index: usize, count: usize) {
        self.check_stretch(index, count);
        // SAFETY: as above.
        unsafe { self.next.copy(index, self.now, index, count, 0) }
    }

    /// Copies all that there is to `count` places.
    pub fn shift(&mut self, from: usize, to: usize, count: usize) {
        self.check_stretch(from.max(to), count);
        // SAFETY: as above.
        unsafe {
            self.now.copy(to, self.now, from, count, CONSTANT);
            self.next.copy(to, self.next, from, count, 0);
        }
    }

    /// Makes the next generation the current one.
    pub fn swap(&mut self) {
        std::mem::swap(&mut self.now, &mut self.next);
    }
}

/// Initialises the columns of a new store.
struct Fill<M: Model> {
    tables: [Table<M>; 4],
    len: usize,
    filled: Vec<bool>,
}

impl<M: Model> Zip for Fill<M> {
    fn field<F: FieldType, const INDEX: usize>(&mut self, value: &mut F::Type, _: &F::Type) {
        let columns = self.tables.map(|table| typed::<M, F, INDEX>(table.0.as_ref()[INDEX]));
        for (_, column) in columns.iter().enumerate().filter(|(i, column)| !columns[..*i].contains(column)) {
            // SAFETY: `Store::new` has just made each column aligned and `len` long, and nothing else has them yet.
            unsafe { slice::from_raw_parts_mut(column.cast(), self.len) }.fill(MaybeUninit::new(*value));
        }
        self.filled[INDEX] = true;
    }
}
