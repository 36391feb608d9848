//! One field's values as words, and the compressed difference between two such columns.

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use std::io::{Read, Write};
use std::iter;

/// In a column of single bytes, a place with no data.
pub(super) const BLANK: u8 = 255;
/// Among the gaps: this many places are passed over, and the gap goes on.
const LONG_GAP: u8 = 255;
/// The bits of an `f64` that an `f32` lacks.
const SPARE_BITS: u32 = f64::MANTISSA_DIGITS - f32::MANTISSA_DIGITS;

/// Unless `is_exact`, fractions keep only seven digits, which halves the size of a noisy change.
#[inline]
pub(super) fn word_of(value: f64, is_exact: bool) -> u64 {
    // Unlike `fract`, the casts need no call; from 2⁵³ on every number is whole.
    let is_whole = |value: f64| value as i64 as f64 == value || value.abs() >= (1_u64 << 53) as f64;
    match value {
        _ if value.is_nan() => f64::NAN.to_bits(),
        _ if is_exact || is_whole(value) || !value.is_normal() => value.to_bits(),
        _ => (value.to_bits() + (1 << (SPARE_BITS - 1))) >> SPARE_BITS << SPARE_BITS,
    }
}

/// The exclusive or of two columns, at the places where they differ.
#[derive(Default)]
pub(super) struct Difference {
    words: Vec<u64>,
    /// How many places lie before each word.
    gaps: Vec<u8>,
    /// The place after the last word.
    next: usize,
}

impl Difference {
    /// Places must come in order.
    #[inline]
    pub fn add(&mut self, place: usize, word: u64) {
        if word != 0 {
            let gap = place - self.next;
            let long = usize::from(LONG_GAP);
            if gap >= long {
                self.gaps.extend(iter::repeat_n(LONG_GAP, gap / long));
            }
            self.gaps.push((gap % long) as u8);
            self.words.push(word);
            self.next = place + 1;
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.words[..])
    }

    fn entries(&self) -> impl Iterator<Item = (usize, u64)> {
        let mut next = 0;
        let places = self.gaps.iter().filter_map(move |&gap| {
            let place = next + usize::from(gap);
            next = place + usize::from(gap != LONG_GAP);
            (gap != LONG_GAP).then_some(place)
        });
        places.zip(self.words.iter().copied())
    }

    pub fn compressed(&self) -> Change {
        let Self { words, gaps, .. } = self;
        if words.is_empty() {
            return Change::default();
        }
        let used = words.iter().fold(0, |used, word| used | word).to_le_bytes();
        let present = (0..8).fold(0, |present, plane| present | u8::from(used[plane] != 0) << plane);
        let mut body = Vec::new();
        planes(present).for_each(|plane| body.extend(words.iter().map(|word| (word >> (8 * plane)) as u8)));
        body.extend_from_slice(gaps);

        let header = iter::once(present).chain((words.len() as u32).to_le_bytes()).collect();
        let mut encoder = ZlibEncoder::new(header, Compression::new(3));
        Change(encoder.write_all(&body).and_then(|()| encoder.finish()).expect("writing to memory cannot fail"))
    }
}

/// A compressed [`Difference`], which is empty if there is none. So the page can apply a quiet frame quickly, however
/// large the space.
///
/// | Part | Holds |
/// |---|---|
/// | 1 byte | a bit for each byte of a word that is not zero in all of them |
/// | 4 bytes | the number of words, little-endian |
/// | deflated | for each of those bits, that byte of every word; then how many places lie before each word |
///
/// Such planes of bytes compress far better than whole words do.
#[derive(Default)]
pub(super) struct Change(pub Vec<u8>);

impl Change {
    /// This change and then `later`, as one.
    pub fn then(self, later: Self) -> Self {
        if self.0.is_empty() || later.0.is_empty() {
            return if self.0.is_empty() { later } else { self };
        }
        let [first, second] = [self, later].map(|change| change.unpack());
        let mut second = second.entries().peekable();
        let mut both = Difference::default();
        for (place, word) in first.entries() {
            while let Some((place, word)) = second.next_if(|entry| entry.0 < place) {
                both.add(place, word);
            }
            both.add(place, word ^ second.next_if(|entry| entry.0 == place).map_or(0, |entry| entry.1));
        }
        second.for_each(|(place, word)| both.add(place, word));
        both.compressed()
    }

    fn unpack(&self) -> Difference {
        let (&[present, count @ ..], deflated) = self.0.split_first_chunk::<5>().expect("`compressed` wrote it");
        let count = u32::from_le_bytes(count) as usize;
        let mut body = Vec::new();
        ZlibDecoder::new(deflated).read_to_end(&mut body).expect("`compressed` wrote it");
        let gaps = body.split_off(count * present.count_ones() as usize);
        let mut words = vec![0; count];
        for (plane, bytes) in planes(present).zip(body.chunks(count)) {
            words.iter_mut().zip(bytes).for_each(|(word, &byte)| *word |= u64::from(byte) << (8 * plane));
        }
        Difference { words, gaps, next: 0 }
    }
}

fn planes(present: u8) -> impl Iterator<Item = usize> {
    (0..8).filter(move |plane| present >> plane & 1 == 1)
}
