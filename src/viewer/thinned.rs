//! An even sample of a series whose length is not known beforehand.

/// Keeps the items whose number is a multiple of a stride, and the newest. The stride doubles as need be.
pub(super) struct Thinned<T> {
    items: Vec<(u64, T)>,
    stride: u64,
    /// The stride that the items have been thinned to.
    kept_stride: u64,
}

impl<T> Thinned<T> {
    pub fn new() -> Self {
        Self { items: Vec::new(), stride: 1, kept_stride: 1 }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &T> {
        self.items.iter().map(|(_, item)| item)
    }

    pub fn stride(&self) -> u64 {
        self.stride
    }

    /// From the next item on, keeps at most one in `stride`, which is a power of two.
    pub fn widen(&mut self, stride: u64) {
        self.stride = self.stride.max(stride);
    }

    /// Whether an item of this number would outlast the next.
    pub fn wants(&self, number: u64) -> bool {
        number.is_multiple_of(self.stride)
    }

    /// Adds an item, in place of one with the same number, and keeps at most `most`.
    pub fn push(&mut self, number: u64, item: T, most: usize) {
        self.push_merging(number, item, |kept| kept.items.len() > most, |_, later| later);
    }

    /// Thins while `is_too_much`, down to two items. An item that is dropped is `merge`d into the one after it.
    pub fn push_merging(
        &mut self,
        number: u64,
        item: T,
        is_too_much: impl Fn(&Self) -> bool,
        mut merge: impl FnMut(T, T) -> T,
    ) {
        self.append(number, item, &mut merge);
        while self.kept_stride < self.stride || (self.items.len() > 2 && is_too_much(self)) {
            self.stride = self.stride.max(2 * self.kept_stride);
            self.kept_stride = self.stride;
            for (number, item) in std::mem::take(&mut self.items) {
                self.append(number, item, &mut merge);
            }
        }
    }

    fn append(&mut self, number: u64, mut item: T, merge: &mut impl FnMut(T, T) -> T) {
        if let Some((_, dropped)) = self.items.pop_if(|(last, _)| *last == number || !last.is_multiple_of(self.stride))
        {
            item = merge(dropped, item);
        }
        self.items.push((number, item));
    }
}
