//! Sorting for generic code. The standard sorts are large, and would be compiled again for every model.

/// Sorts stably by a whole number.
pub(crate) fn sort_by_key<T: Copy>(items: &mut [T], key: impl Fn(&T) -> u64) {
    if !items.is_sorted_by_key(&key) {
        let mut order = Vec::with_capacity(items.len());
        for (place, item) in items.iter().enumerate() {
            order.push((key(item), place));
        }
        sort_pairs(&mut order);
        let unsorted = items.to_vec();
        for (item, (_, place)) in items.iter_mut().zip(order) {
            *item = unsorted[place];
        }
    }
}

#[inline(never)]
fn sort_pairs(pairs: &mut [(u64, usize)]) {
    pairs.sort_unstable();
}

/// Adds to a set that is kept as a list. Its repeats are removed before it would grow.
#[inline]
pub(crate) fn add_distinct(numbers: &mut Vec<usize>, number: usize) {
    if numbers.len() == numbers.capacity() {
        sort_distinct(numbers);
        numbers.reserve(numbers.len());
    }
    numbers.push(number);
}

/// Sorts, and removes repeats.
#[inline(never)]
pub(crate) fn sort_distinct(numbers: &mut Vec<usize>) {
    numbers.sort_unstable();
    numbers.dedup();
}
