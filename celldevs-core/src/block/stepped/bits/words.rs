//! Applies a table to 64 cells at a time. A row's first cell is the lowest bit of its first word.

use super::table::{INPUTS, TruthTable};
use crate::lattice::{Coords, Neighborhood};
use crate::model::context::fold_slots;
use crate::model::{Facts, Model};
use crate::vectors::inlined;

/// The words in the widest vector. A row is read in whole chunks, and so up to this many words past its end.
pub(super) const CHUNK: usize = 8;

const ODD_COLUMNS: u64 = 0xAAAA_AAAA_AAAA_AAAA;

#[cfg_attr(not(debug_assertions), inline(always))]
fn choose(bits: u64, set: u64, clear: u64) -> u64 {
    (bits & set) | (!bits & clear)
}

/// The sum and the carry.
#[cfg_attr(not(debug_assertions), inline(always))]
fn add(a: u64, b: u64, c: u64) -> (u64, u64) {
    (a ^ b ^ c, choose(a ^ b, c, a))
}

/// The bits of the count of `bits`, lowest first. What the zeros among them would add is optimised away.
#[inline(always)]
fn count(bits: [u64; 15]) -> [u64; INPUTS] {
    let seven = inlined(
        #[inline(always)]
        |bits: [u64; 7]| {
            let ((a, x), (b, y)) = (add(bits[0], bits[1], bits[2]), add(bits[3], bits[4], bits[5]));
            let (ones, z) = add(a, b, bits[6]);
            let (twos, fours) = add(x, y, z);
            [ones, twos, fours]
        },
    );
    let low = seven([bits[0], bits[1], bits[2], bits[3], bits[4], bits[5], bits[6]]);
    let high = seven([bits[8], bits[9], bits[10], bits[11], bits[12], bits[13], bits[14]]);
    let (ones, carry) = add(low[0], high[0], bits[7]);
    let (twos, carry) = add(low[1], high[1], carry);
    let (fours, eights) = add(low[2], high[2], carry);
    [ones, twos, fours, eights]
}

/// The value of `table` for each cell. No index is above `most`, so nor is any product that counts.
#[inline(always)]
fn look_up(table: &TruthTable, own: u64, index: [u64; INPUTS], most: usize) -> u64 {
    macro_rules! half {
        ($first:expr;) => { table.0[$first][0] ^ (own & table.0[$first][1]) };
        ($first:expr; $bit:literal $($lower:literal)*) => {{
            let (without, with) = (half!($first; $($lower)*), half!($first + (1 << $bit); $($lower)*));
            if $first + (1 << $bit) > most { without } else { without ^ (index[$bit] & with) }
        }};
    }
    half!(0; 3 2 1 0)
}

#[inline(always)]
fn chunk(row: &[u64], first: usize) -> &[u64; CHUNK + 2] {
    row[first..].first_chunk().expect("rows are padded")
}

/// The successors of a chunk of words from `first` on. `rows` has each slot's row, for even and odd cells, and every
/// row starts a word early.
#[inline(always)]
fn run_chunk<M: Model>(
    table: &TruthTable,
    own: &[u64],
    rows: &[[&[u64]; 2]; 15],
    first: usize,
    odd_cells: u64,
) -> [u64; CHUNK] {
    let (own, mut chunks) = (chunk(own, first), [[chunk(own, first); 2]; 15]);
    fold_slots::<M, ()>(
        M::SLOTS,
        (),
        #[inline(always)]
        |(), slot| chunks[slot] = [chunk(rows[slot][0], first), chunk(rows[slot][1], first)],
    );
    let mut next = [0; CHUNK];
    for word in 0..CHUNK {
        let seen = inlined(
            #[inline(always)]
            |slot: usize, odd: bool| {
                let row = chunks[slot][usize::from(odd)];
                match M::LATTICE.forth(M::DIMS, odd, slot, M::DIMS - 1) {
                    0 => row[word + 1],
                    right @ 1.. => row[word + 1] >> right | row[word + 2] << (64 - right),
                    left => row[word + 1] << -left | row[word] >> (64 + left),
                }
            },
        );
        let mut bits = [0; 15];
        fold_slots::<M, ()>(
            M::SLOTS,
            (),
            #[inline(always)]
            |(), slot| {
                let even = seen(slot, false);
                bits[slot] = if M::LATTICE.has_parity() { choose(odd_cells, seen(slot, true), even) } else { even };
            },
        );
        next[word] = match M::SLOTS <= INPUTS {
            true => {
                look_up(table, own[word + 1], [bits[0], bits[1], bits[2], bits[3]], (1 << M::SLOTS.min(INPUTS)) - 1)
            }
            false => look_up(table, own[word + 1], count(bits), M::SLOTS),
        };
    }
    next
}

/// Fills `next` with the successors of the words of `now` from `first` on. `strides` are in bits.
#[inline(always)]
pub(super) fn run_row<M: Model>(
    table: &TruthTable,
    now: &[u64],
    first: usize,
    strides: &Coords,
    row: usize,
    next: &mut [u64],
) {
    let odd_cells = if M::LATTICE == Neighborhood::Triangular && row % 2 == 1 { !ODD_COLUMNS } else { ODD_COLUMNS };
    let (table, len) = (*table, next.len().next_multiple_of(CHUNK) + 2);
    let stretch = |distance: isize| &now[first.wrapping_add_signed(distance - 1)..][..len];
    let (own, mut rows) = (stretch(0), [[stretch(0); 2]; 15]);
    fold_slots::<M, ()>(
        M::SLOTS,
        (),
        #[inline(always)]
        |(), slot| {
            for odd in [false, true] {
                let along = |axis| M::LATTICE.forth(M::DIMS, odd, slot, axis) * (strides[axis] >> 6);
                rows[slot][usize::from(odd)] = stretch((0..M::DIMS - 1).map(along).sum());
            }
        },
    );
    let (chunks, rest) = next.as_chunks_mut();
    let mut last = [0; CHUNK];
    for number in 0..len / CHUNK {
        *chunks.get_mut(number).unwrap_or(&mut last) = run_chunk::<M>(&table, own, &rows, number * CHUNK, odd_cells);
    }
    rest.iter_mut().zip(last).for_each(|(word, last)| *word = last);
}

#[inline]
pub(super) fn get(words: &[u64], bit: usize) -> bool {
    words[bit / 64] >> (bit % 64) & 1 == 1
}

#[inline]
pub(super) fn set(words: &mut [u64], bit: usize, value: bool) {
    words[bit / 64] = choose(1 << (bit % 64), u64::from(value).wrapping_neg(), words[bit / 64]);
}

/// Copies `count` bits to a place that does not overlap them.
#[inline]
pub(super) fn copy(words: &mut [u64], from: usize, to: usize, count: usize) {
    let mut done = 0;
    while done < count {
        let (from, to) = (from + done, to + done);
        let bits = (count - done).min(64 - from % 64).min(64 - to % 64);
        let moved = words[from / 64] >> (from % 64) << (to % 64);
        words[to / 64] = choose(u64::MAX >> (64 - bits) << (to % 64), moved, words[to / 64]);
        done += bits;
    }
}

/// Gives the bits of `word` from number `first` on the values that they have in `source`.
#[inline]
pub(super) fn restore(word: &mut u64, source: u64, first: usize) {
    *word = choose(u64::MAX << first, source, *word);
}

/// Writes one of two `values` for each bit from `first` on.
pub(super) fn expand(words: &[u64], first: usize, values: [u8; 2], bytes: &mut [u8]) {
    const ONES: u64 = u64::from_ne_bytes([1; 8]);
    let value = |index: usize| values[usize::from(get(words, index))];
    let (head, rest) = bytes.split_at_mut((first.next_multiple_of(64) - first).min(bytes.len()));
    let (whole, tail) = rest.as_chunks_mut::<64>();
    let first_whole = first + head.len();
    for (byte, index) in head.iter_mut().zip(first..).chain(tail.iter_mut().zip(first_whole + 64 * whole.len()..)) {
        *byte = value(index);
    }
    let clear = ONES * u64::from(values[0]);
    let difference = u64::from(values[0] ^ values[1]);
    for (bytes, word) in whole.iter_mut().zip(&words[first_whole / 64..]) {
        for (eight, bits) in bytes.as_chunks_mut().0.iter_mut().zip(word.to_le_bytes()) {
            // Each byte keeps one of the bits, and the carry moves that to its top.
            let ones = ((((ONES * u64::from(bits)) & 0x8040_2010_0804_0201) + ONES * 0x7f) >> 7) & ONES;
            *eight = (clear ^ (ones * difference)).to_le_bytes();
        }
    }
}
