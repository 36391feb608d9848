//! Columns of totals, which may be of any primitive type that a rule adds up.
//!
//! The signatures of `sum` and `fold` ask nothing of that type, so it is recognised by its id.

use std::any::TypeId;
use std::mem::transmute_copy;
use std::slice;

/// The most totals that one rule can share.
pub(crate) const MOST_TOTALS: usize = 12;

/// A type of at most eight bytes for which any bytes are a value. No other crate can name this trait.
pub trait Number: Copy + Default + 'static {}

macro_rules! numbers {
    ($($type:ty)*) => {$(impl Number for $type {})*};
}
numbers!(u8 u16 u32 u64 f32 f64);

/// Whether `A` is a whole number, or else a float or `bool`. `None` if it is none of those.
#[inline(always)]
pub(crate) fn is_plain<A>() -> Option<bool> {
    macro_rules! is_among {
        ($($type:ty)*) => { false $(|| typeid::of::<A>() == TypeId::of::<$type>())* };
    }
    let is_whole = is_among!(u8 u16 u32 u64 usize i8 i16 i32 i64 isize);
    (is_whole || is_among!(f32 f64 bool)).then_some(is_whole)
}

/// `None` unless `A` [is plain](is_plain).
#[inline(always)]
pub(crate) fn to_bits<A>(value: &A) -> Option<u64> {
    is_plain::<A>()?;
    // SAFETY: a plain type has no padding, and the size is the same.
    Some(unsafe {
        match size_of::<A>() {
            1 => transmute_copy::<A, u8>(value).into(),
            2 => transmute_copy::<A, u16>(value).into(),
            4 => transmute_copy::<A, u32>(value).into(),
            _ => transmute_copy::<A, u64>(value),
        }
    })
}

/// The inverse of [`to_bits`]. Any bits give some value.
#[inline(always)]
pub(crate) fn from_bits<A>(bits: u64) -> A {
    assert!(is_plain::<A>().is_some());
    // SAFETY: the size is the same, and `bool` is the only plain type for which some bits are no value.
    unsafe {
        match size_of::<A>() {
            1 if typeid::of::<A>() == TypeId::of::<bool>() => transmute_copy(&(bits as u8 != 0)),
            1 => transmute_copy(&(bits as u8)),
            2 => transmute_copy(&(bits as u16)),
            4 => transmute_copy(&(bits as u32)),
            _ => transmute_copy(&bits),
        }
    }
}

/// Tells one total of a rule from another: its closure and its type, and the bits of the value that it starts from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct TotalKey(TypeId, u64);

impl TotalKey {
    #[inline(always)]
    pub fn of<F, A>(first: u64) -> Self {
        Self(typeid::of::<(F, A)>(), first)
    }
}

/// One cell's total, of a [plain](is_plain) type.
#[repr(transparent)]
pub(crate) struct Total<A>(A);

impl<A> Total<A> {
    #[inline(always)]
    pub fn update(&mut self, change: impl FnOnce(A) -> A) {
        // SAFETY: only `Buffers::filled` makes these, of plain types, which are `Copy`.
        self.0 = change(unsafe { transmute_copy(&self.0) });
    }
}

/// A buffer for each total, with room for one value of any type for each cell.
#[derive(Default)]
pub(crate) struct Buffers {
    words: Vec<u64>,
    count: usize,
    cells: usize,
    /// Those of the buffers that are in use.
    keys: Vec<TotalKey>,
}

impl Buffers {
    pub fn reset(&mut self, count: usize, cells: usize) {
        Self::grown(&mut self.words, count * cells);
        self.count = count;
        self.cells = cells;
        self.keys.clear();
    }

    pub fn grown(words: &mut Vec<u64>, len: usize) -> &mut [u64] {
        if words.len() < len {
            // Pages that narrow types never reach are never touched.
            *words = vec![0; len];
        }
        &mut words[..len]
    }

    #[inline]
    pub fn cast<T: Number>(words: &mut [u64]) -> &mut [T] {
        // SAFETY: any bytes are a `T` and any a `u64`, which is at least as large and as aligned.
        unsafe { slice::from_raw_parts_mut(words.as_mut_ptr().cast(), words.len()) }
    }

    pub fn in_use(&self) -> usize {
        self.keys.len()
    }

    pub fn find(&self, key: TotalKey) -> Option<usize> {
        self.keys.iter().position(|&other| other == key)
    }

    pub fn next_free(&self) -> Option<usize> {
        Some(self.keys.len()).filter(|&buffer| buffer < self.count)
    }

    /// Takes the next free buffer into use.
    pub fn claim(&mut self, key: TotalKey) {
        self.keys.push(key);
    }

    /// A buffer, with zeros for values of `size` bytes.
    pub fn zeroed(&mut self, buffer: usize, size: usize) -> &mut [u64] {
        let words = &mut self.words[buffer * self.cells..][..self.cells];
        words[..(self.cells * size).div_ceil(8)].fill(0);
        words
    }

    /// A buffer, with the value of these `bits` for each cell.
    pub fn filled<A>(&mut self, buffer: usize, bits: u64) -> &mut [Total<A>] {
        let start = self.words[buffer * self.cells..][..self.cells].as_mut_ptr().cast::<Total<A>>();
        assert!(is_plain::<A>().is_some());
        // SAFETY: a plain type is no larger and no more aligned than `u64`, and has no padding. Each is written first.
        unsafe {
            for cell in 0..self.cells {
                start.add(cell).write(Total(from_bits(bits)));
            }
            slice::from_raw_parts_mut(start, self.cells)
        }
    }

    /// A cell's total, if one with that key has been computed.
    pub fn read<A>(&self, key: TotalKey, cell: usize) -> Option<A> {
        let view = self.view();
        assert!(cell < self.cells);
        // SAFETY: checked, and the borrow keeps the buffers as they are.
        let totals = unsafe { view.at(cell, self.count) };
        Some(totals.get(key, from_bits(0), self.count)).filter(|found| found.1).map(|found| found.0)
    }

    #[inline]
    pub fn view(&self) -> BuffersView<'_> {
        let unused = TotalKey::of::<(), ()>(0);
        let keys = std::array::from_fn(|buffer| self.keys.get(buffer).copied().unwrap_or(unused));
        BuffersView { words: &self.words[..self.count * self.cells], cells: self.cells, keys }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct BuffersView<'a> {
    words: &'a [u64],
    cells: usize,
    keys: [TotalKey; MOST_TOTALS],
}

/// What the buffers hold for one cell, read in each width. The row loop keeps only the reads that its rule uses.
pub(crate) struct TotalsAt {
    keys: [TotalKey; MOST_TOTALS],
    values: [[u64; 4]; MOST_TOTALS],
}

impl BuffersView<'_> {
    /// # Safety
    /// `cell` and `count` are within what the buffers were [reset](Buffers::reset) to.
    #[inline(always)]
    pub unsafe fn at(&self, cell: usize, count: usize) -> TotalsAt {
        let mut values = [[0; 4]; MOST_TOTALS];
        for (buffer, values) in values.iter_mut().enumerate().take(count) {
            // SAFETY: the caller's. Each buffer has a word for each cell.
            *values = unsafe {
                let start = self.words.as_ptr().add(buffer * self.cells);
                [
                    start.cast::<u8>().add(cell).read().into(),
                    start.cast::<u16>().add(cell).read().into(),
                    start.cast::<u32>().add(cell).read().into(),
                    start.add(cell).read(),
                ]
            };
        }
        TotalsAt { keys: self.keys, values }
    }
}

impl TotalsAt {
    /// The total with this key among the first `count`, or else `otherwise`, and whether it is there.
    #[inline(always)]
    pub fn get<A>(&self, key: TotalKey, otherwise: A, count: usize) -> (A, bool) {
        let mut total = otherwise;
        let mut is_found = false;
        for buffer in 0..count {
            let matches = (self.keys[buffer].0 == key.0) & (self.keys[buffer].1 == key.1);
            let value = from_bits(self.values[buffer][size_of::<A>().trailing_zeros().min(3) as usize]);
            total = std::hint::select_unpredictable(matches, value, total);
            is_found |= matches;
        }
        (total, is_found)
    }
}
