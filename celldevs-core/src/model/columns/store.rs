//! The memory of a block's cells.
//!
//! A constant field has one set of columns. A stepped model has a current and a next set for each other field. Where a
//! cell's own state can run ahead of what it published, the published fields have columns for both. Most
//! cells of a timed model never do run ahead, so a large own state is written only once it does, and its memory is
//! otherwise left untouched.

use super::buffer::Buffer;
use super::geometry::Geometry;
use super::table::{Generation, Save, Stretch, Table, copy_columns};
use crate::chunk::Chunk;
use crate::error::Error;
use crate::memory::{self, prefetch};
use crate::model::field::{CONSTANT, Field, FieldType, PRIVATE, PerField, SHARED, Zip};
use crate::model::state::State;
use crate::model::{Facts, Model};
use std::ops::Range;
use std::sync::Arc;

const CACHE_LINE: usize = 64;
const ALL_ROLES: u8 = SHARED | PRIVATE | CONSTANT;

/// Which columns a model has.
#[derive(Clone, Copy)]
struct Columns {
    fields: &'static [Field],
    splits_fields: bool,
    is_timed: bool,
    has_pending_state: bool,
    defers_own: bool,
}

impl Columns {
    /// Gives the pitch, and for each field where it starts in the published and the own table of either generation.
    fn allocate(self, len: usize) -> Result<(Buffer, usize, Vec<[*mut u8; 4]>), Error> {
        // Columns that start a multiple of 4 KiB apart would compete for the same cache sets.
        let is_long = len > 256;
        let pitch = if is_long { len.next_multiple_of(CACHE_LINE) | CACHE_LINE } else { len };
        let align = self.fields.iter().map(Field::align).fold(if is_long { CACHE_LINE } else { 1 }, usize::max);
        let mut size = 0_u128;
        let mut place = |bytes: u128| {
            let is_large = bytes > 4096;
            let start =
                if is_large { size.next_multiple_of(4096) + (size + 17 * CACHE_LINE as u128) % 4096 } else { size };
            let start = start.next_multiple_of(align as u128);
            size = start + bytes.next_multiple_of(if is_large { 4096 } else { 1 });
            start
        };
        let mut offsets = Vec::new();
        for field in self.fields {
            let bytes = field.stored_size(self.splits_fields) as u128 * pitch as u128;
            let mut unless_shared = |is_needed: bool, instead| if is_needed { place(bytes) } else { instead };
            let has_pending = self.has_pending_state && field.is(SHARED);
            let has_next = !self.is_timed && !field.is(CONSTANT);
            let published = unless_shared(true, 0);
            let next = unless_shared(has_next, published);
            let own = unless_shared(has_pending, published);
            let next_own = unless_shared(has_pending && has_next, if has_next { next } else { own });
            offsets.push([published, own, next, next_own]);
        }
        let buffer = Buffer::new(size, align)?;
        let address = |offset: u128| buffer.start().wrapping_add(offset as usize);
        let starts = Vec::from_iter(offsets.into_iter().map(|offsets| offsets.map(address)));
        for (field, starts) in self.fields.iter().zip(&starts).filter(|_| len > 0) {
            for column in 0..field.columns(self.splits_fields) {
                let (before, size) = field.column(self.splits_fields, column);
                // SAFETY: it is the first cell of a column of the new buffer. A type may leave some scalars unwritten.
                unsafe { starts[0].add(before * pitch).write_bytes(0, size) }
            }
        }
        Ok((buffer, pitch, starts))
    }

    /// Copies the first cell of the first table to all places of all tables, but for own states that are deferred.
    ///
    /// # Safety
    /// They are what [`allocate`](Self::allocate) gave for `len`, and nothing else uses them yet.
    unsafe fn spread(self, starts: &[[*mut u8; 4]], pitch: usize, len: usize) {
        /// The cells that are copied at once stay in the cache.
        const MOST: usize = 2048;
        for (field, starts) in self.fields.chunks(1).zip(starts) {
            let at = |table: usize, index| Stretch { starts: &starts[table..=table], pitch, index };
            for table in
                (0..if self.defers_own { 1 } else { 4 }).filter(|&table| !starts[..table].contains(&starts[table]))
            {
                let mut done = usize::from(table == 0);
                while done < len {
                    let count = if table == 0 { done } else { len }.min(MOST).min(len - done);
                    // SAFETY: the caller's. The cells that are read have been written.
                    unsafe { copy_columns(field, self.splits_fields, ALL_ROLES, at(table, done), at(0, 0), count) }
                    done += count;
                }
            }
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
    /// By index, if own states are deferred: whether its own columns are initialised. If not, the own state is the
    /// published one.
    has_own: Vec<bool>,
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
            let copies = if M::FIELDS[field].is(CONSTANT) { 1 } else { 2 << has_pending as usize };
            bytes += copies * M::FIELDS[field].stored_size(M::SPLITS_FIELDS);
            field += 1;
        }
        bytes
    };

    const DEFERS_OWN: bool = {
        let (mut bytes, mut field) = (0, 0);
        while field < M::FIELDS.len() {
            bytes += if M::FIELDS[field].is(SHARED) { M::FIELDS[field].size() } else { 0 };
            field += 1;
        }
        M::IS_TIMED && bytes >= 32
    };

    /// `len` vacant cells, at least one.
    pub fn new(len: usize, geometry: Geometry<M>) -> Result<Self, Error> {
        assert!(len > 0);
        let columns = Columns {
            fields: M::FIELDS,
            splits_fields: M::SPLITS_FIELDS,
            is_timed: M::IS_TIMED,
            has_pending_state: M::HAS_PENDING_STATE,
            defers_own: Self::DEFERS_OWN,
        };
        let (buffer, pitch, starts) = columns.allocate(len)?;
        let table = |number: usize| {
            let mut table = Table::<M> { starts: M::PerField::NULL, pitch };
            assert_eq!(table.starts.as_ref().len(), starts.len());
            for (start, starts) in table.starts.as_mut().iter_mut().zip(&starts) {
                *start = starts[number];
            }
            table
        };
        let now = Generation { published: table(0), own: table(1) };
        let next = Generation { published: table(2), own: table(3) };
        // SAFETY: the columns are new, and have a first cell.
        let save = unsafe { Save::new(now.published, 0, ALL_ROLES) };
        let mut first = First { save, saved: vec![false; starts.len()] };
        let vacant = M::vacant();
        { vacant }.zip(&vacant, &mut first);
        assert!(!first.saved.contains(&false), "`zip` must visit every field");
        // SAFETY: the columns are new.
        unsafe { columns.spread(&starts, pitch, len) };
        let has_own = memory::filled(false, if Self::DEFERS_OWN { len } else { 0 })?;
        Ok(Self { buffer: Arc::new(buffer), first: 0, len, geometry, now, next, has_own })
    }

    /// Gives up the first `len` places to a store of their own.
    pub fn split_off_front(&mut self, len: usize) -> Self {
        assert!(len <= self.len && !M::SPLITS_FIELDS);
        let has_own = self.has_own.drain(..len.min(self.has_own.len())).collect();
        let front = Self { buffer: self.buffer.clone(), len, has_own, ..*self };
        for table in [&mut self.now.published, &mut self.now.own, &mut self.next.published, &mut self.next.own] {
            for (start, field) in table.starts.as_mut().iter_mut().zip(M::FIELDS) {
                *start = start.wrapping_add(len * field.size());
            }
        }
        self.first += len;
        self.len -= len;
        front
    }

    /// Undoes [`split_off_front`](Self::split_off_front).
    pub fn join(mut self, rest: Self) -> Self {
        assert!(Arc::ptr_eq(&self.buffer, &rest.buffer) && self.first + self.len == rest.first);
        self.has_own.extend_from_slice(&rest.has_own);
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

    /// Fills `values` from the published states at `first` and after, which `value` gets with their places among them.
    #[inline(always)]
    pub fn map<T>(&self, first: usize, values: &mut [T], value: impl Fn(usize, M) -> T) {
        assert!(first <= self.len && values.len() <= self.len - first);
        for (lane, place) in values.iter_mut().enumerate() {
            // SAFETY: as above.
            *place = value(lane, unsafe { self.now.published.load(first + lane, None) });
        }
    }

    #[inline(always)]
    pub fn own(&self, index: usize) -> M {
        if Self::DEFERS_OWN && !self.has_own[index] {
            return self.published(index);
        }
        self.check(index);
        // SAFETY: as above, and the own columns are initialised there.
        unsafe { self.now.load_own(index) }
    }

    /// The published state in a stepped model's other generation.
    #[inline(always)]
    pub fn other(&self, index: usize) -> M {
        self.check(index);
        // SAFETY: as above.
        unsafe { self.next.published.load(index, None) }
    }

    /// The own state there.
    #[inline(always)]
    pub fn other_own(&self, index: usize) -> M {
        assert!(!M::IS_TIMED);
        self.check(index);
        // SAFETY: as above.
        unsafe { self.next.load_own(index) }
    }

    /// Puts the published states at `indices` in the room for a chunk's next cells.
    pub fn read(&self, indices: Range<usize>, chunk: &mut Chunk) {
        assert!(indices.end <= self.len);
        // SAFETY: as above.
        unsafe { self.now.published.read(indices, chunk) }
    }

    /// Starts to fetch a timed cell's published state at `index`, which may be anywhere, and with `is_to_run` all the rest.
    #[inline(always)]
    pub fn prefetch(&self, index: usize, is_to_run: bool) {
        for (number, field) in M::FIELDS.iter().enumerate() {
            let at = |table: Table<M>| table.starts.as_ref()[number].wrapping_add(index.wrapping_mul(field.size()));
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
        if Self::DEFERS_OWN {
            self.has_own[index] = !own.same(&published, SHARED);
        }
        // SAFETY: checked, and `&mut self` keeps everyone else out.
        unsafe {
            if Self::DEFERS_OWN && !self.has_own[index] {
                return self.now.published.save(index, published, ALL_ROLES);
            }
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
        if Self::DEFERS_OWN && !self.has_own[index] {
            self.set_own(index, self.published(index));
        }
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
        if Self::DEFERS_OWN {
            self.has_own[index] = true;
        }
        // SAFETY: as above.
        unsafe { self.now.own.save(index, state, SHARED | PRIVATE) }
    }

    /// Stretches are copied only in stepped models, whose columns are all initialised.
    #[inline(always)]
    fn check_stretch(&self, index: usize, count: usize) {
        assert!(!M::IS_TIMED && index.saturating_add(count) <= self.len);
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

/// Writes the first cell of a new store, and notes which fields it was shown.
struct First<M: Model> {
    save: Save<M>,
    saved: Vec<bool>,
}

impl<M: Model> Zip for First<M> {
    fn field<F: FieldType, const INDEX: usize>(&mut self, value: &mut F::Type, other: &F::Type) {
        self.save.field::<F, INDEX>(value, other);
        self.saved[INDEX] = true;
    }
}
