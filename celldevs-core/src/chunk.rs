//! Some cells, with a column for each scalar of their state.

use crate::schema::Schema;
use crate::time::Time;
use crate::value::{CellValue, Kind, Leaf, Member, Scalar, ScalarSink, pack};
use std::ops::Range;

/// A chunk holds about this many bytes, so that it stays in the cache.
const BYTES: usize = 1 << 17;
const MOST_CELLS: usize = 4096;

/// Where one scalar lies in a packed state.
#[derive(Clone, Copy, Debug)]
struct Place {
    kind: Kind,
    start: usize,
    size: usize,
}

fn add_places(kind: Kind, places: &mut Vec<Place>) {
    let start = places.last().map_or(0, |last| last.start + last.size);
    let add_members = |members: &[Member], places: &mut Vec<Place>| {
        for member in members {
            add_places(member.kind, places);
        }
    };
    match kind {
        Kind::Array(element, len) => (0..len).for_each(|_| add_places(*element, places)),
        Kind::Struct(_, members) => add_members(members, places),
        Kind::Enum(_, variants) => {
            places.push(Place { kind, start, size: crate::value::tag_size(variants.len()) });
            variants.iter().for_each(|variant| add_members(variant.members, places));
        }
        _ => places.push(Place { kind, start, size: kind.packed_size() }),
    }
}

/// One scalar of some cells. A reader chooses on its type once, outside its loop.
#[derive(Clone, Copy, Debug)]
pub struct Column<'a> {
    /// An enum stands for the index of its variant.
    pub kind: Kind,
    /// The bytes of each value.
    pub size: usize,
    /// In the machine's byte order. A time is its ticks.
    pub bytes: &'a [u8],
}

impl Column<'_> {
    /// The value of the chunk's cell number `cell`.
    pub fn get(&self, cell: usize) -> Scalar {
        let bytes = &self.bytes[cell * self.size..][..self.size];
        let mut widened = [0; size_of::<u128>()];
        let start = if cfg!(target_endian = "big") { widened.len() - self.size } else { 0 };
        widened[start..][..self.size].copy_from_slice(bytes);
        let bits = u128::from_ne_bytes(widened);
        let spare = 128 - 8 * self.size;
        // Processors do not agree on a NaN's bits.
        let float = |number: f64| Scalar::Float(if number.is_nan() { f64::NAN } else { number });
        match self.kind {
            Kind::Bool => Scalar::Bool(bits != 0),
            Kind::Integer { signed: true, .. } => Scalar::Signed((bits << spare) as i128 >> spare),
            Kind::Integer { .. } => Scalar::Unsigned(bits),
            Kind::Float(32) => float(f32::from_bits(bits as u32).into()),
            Kind::Float(_) => float(f64::from_bits(bits as u64)),
            Kind::Time => Scalar::Time(Time::from_ticks(bits as u64)),
            _ => Scalar::Variant(bits as usize),
        }
    }

    /// Appends each value as the nearest `f64`. A variant gives its number.
    pub fn add_numbers(&self, numbers: &mut Vec<f64>) {
        macro_rules! convert {
            ($type:ty, |$value:ident| $number:expr) => {{
                let values = self.bytes.as_chunks().0.iter().map(|&bytes| <$type>::from_ne_bytes(bytes));
                numbers.extend(values.map(|$value| $number))
            }};
            ($type:ty) => {
                convert!($type, |value| value as f64)
            };
        }
        match (self.kind, self.size) {
            (Kind::Float(_), 4) => convert!(f32),
            (Kind::Float(_), _) => convert!(f64, |value| value),
            (Kind::Time, _) => convert!(u64, |ticks| Time::from_ticks(ticks).as_f64()),
            (Kind::Enum(_, variants), 1) => convert!(u8, |index| variants[usize::from(index)].number as f64),
            (Kind::Enum(_, variants), _) => convert!(u32, |index| variants[index as usize].number as f64),
            (Kind::Integer { signed: true, .. }, 1) => convert!(i8),
            (Kind::Integer { signed: true, .. }, 2) => convert!(i16),
            (Kind::Integer { signed: true, .. }, 4) => convert!(i32),
            (Kind::Integer { signed: true, .. }, 8) => convert!(i64),
            (Kind::Integer { signed: true, .. }, _) => convert!(i128),
            (_, 1) => convert!(u8),
            (_, 2) => convert!(u16),
            (_, 4) => convert!(u32),
            (_, 8) => convert!(u64),
            _ => convert!(u128),
        }
    }
}

/// What [`SpaceView::read`](crate::untyped::SpaceView::read) fills.
#[derive(Clone, Debug)]
pub struct Chunk {
    /// For each cell that was read, false if it is masked.
    pub is_present: Vec<bool>,
    /// By scalar.
    places: Vec<Place>,
    /// By field, its part of a packed state. That of a field which nobody wants is empty.
    fields: Vec<Range<usize>>,
    /// A scalar's column starts at `capacity` times its place.
    bytes: Vec<u8>,
    capacity: usize,
}

impl Chunk {
    /// For the scalars with the `wanted` indices, of `cells` cells or as many as suit the cache.
    pub fn new(schema: &Schema, wanted: &[usize], cells: usize) -> Self {
        let members = if let Kind::Struct(_, members) = schema.state { members } else { &[] };
        let mut places = Vec::new();
        let mut fields = Vec::new();
        let mut size = 0;
        for member in members {
            let first = places.len();
            add_places(member.kind, &mut places);
            let is_wanted = wanted.iter().any(|index| (first..places.len()).contains(index));
            let end = size + member.kind.packed_size();
            fields.push(size..if is_wanted { end } else { size });
            size = end;
        }
        let capacity = (BYTES / size.max(1)).min(cells).clamp(1, MOST_CELLS);
        Self { is_present: Vec::with_capacity(capacity), places, fields, bytes: vec![0; size * capacity], capacity }
    }

    /// The most cells that it holds.
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// That of the scalar with this index, which must have been wanted. The entries of masked cells mean nothing.
    #[inline]
    pub fn column(&self, index: usize) -> Column<'_> {
        let Place { kind, start, size } = self.places[index];
        Column { kind, size, bytes: &self.bytes[start * self.capacity..][..size * self.is_present.len()] }
    }

    /// All the scalars of its cell number `cell`, unless that is masked.
    pub fn state(&self, cell: usize) -> Option<Vec<Scalar>> {
        self.is_present[cell].then(|| (0..self.places.len()).map(|index| self.column(index).get(cell)).collect())
    }

    /// Where the next cells' values of a field go, if it is wanted. They are added when `is_present` is.
    #[inline]
    pub(crate) fn room(&mut self, field: usize) -> Option<Room<'_>> {
        let Range { start, end } = self.fields[field];
        let bytes = &mut self.bytes[start * self.capacity..end * self.capacity];
        (start < end).then_some(Room { bytes, capacity: self.capacity, first: self.is_present.len() })
    }

    pub(crate) fn push<T: CellValue>(&mut self, states: &[Option<T>]) {
        let mut packed = Vec::new();
        for state in states {
            packed.clear();
            if let Some(state) = state {
                pack(state, &mut packed);
            }
            self.push_packed(state.is_some(), &packed);
        }
    }

    fn push_packed(&mut self, is_present: bool, packed: &[u8]) {
        let cell = self.is_present.len();
        for &Place { start, size, .. } in self.places.iter().filter(|_| is_present) {
            self.bytes[start * self.capacity + cell * size..][..size].copy_from_slice(&packed[start..][..size]);
        }
        self.is_present.push(is_present);
    }
}

/// The columns of one field.
pub(crate) struct Room<'a> {
    bytes: &'a mut [u8],
    capacity: usize,
    first: usize,
}

impl<'a> Room<'a> {
    /// Sets the value of the next cell but `cell`.
    #[inline(always)]
    pub fn set(&mut self, cell: usize, value: &impl CellValue) {
        value.to_scalars(&mut Row { rest: self.bytes, capacity: self.capacity, cell: self.first + cell });
    }

    /// Those of the next `count` cells, for a field of one byte.
    pub fn into_bytes(self, count: usize) -> &'a mut [u8] {
        &mut self.bytes[self.first..][..count]
    }
}

/// One cell's place in each of the columns that are still to be written.
struct Row<'a> {
    rest: &'a mut [u8],
    capacity: usize,
    cell: usize,
}

impl ScalarSink for Row<'_> {
    #[inline(always)]
    fn add<T: Leaf>(&mut self, value: T) {
        let size = size_of::<T::Bytes>();
        let column = self.rest.split_off_mut(..size * self.capacity).expect("a column for each scalar");
        column[size * self.cell..][..size].copy_from_slice(value.to_bytes().as_ref());
    }
}
