//! Stores a list of values compactly, in one sample type.

use std::collections::HashMap;

use super::error::{Result, fault, quoted};
use super::limits::MOST_ENTRIES;
use super::memory::{afford, grow, out_of_memory};
use super::no_data::Marker;
use super::value::{SampleType, Value};

/// How many values are read or written at a time, where the format leaves the choice.
pub(super) const PIECE_CELLS: usize = 1 << 13;

#[derive(Clone)]
pub(super) struct Samples {
    sample: SampleType,
    /// In the machine's byte order. `Text` stores indices into `entries`.
    bytes: Vec<u8>,
    /// One bit per no-data cell, as far as the last one. Float types use NaN instead.
    missing: Vec<u64>,
    entries: Vec<Entry>,
    entry_indices: HashMap<Entry, u32>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Entry {
    Integer(i128),
    FloatBits(u64),
    Name(Box<str>),
}

impl Samples {
    pub fn new(sample: SampleType) -> Self {
        Self::from_bytes(sample, Vec::new())
    }

    /// Takes numbers in the machine's byte order.
    pub fn from_bytes(sample: SampleType, bytes: Vec<u8>) -> Self {
        Self { sample, bytes, missing: Vec::new(), entries: Vec::new(), entry_indices: HashMap::new() }
    }

    /// As `from_bytes`, for numbers of `size` bytes. Those smaller than `sample` are 16-bit floats.
    pub fn from_stored(sample: SampleType, size: usize, bytes: Vec<u8>) -> Result<Self> {
        if size == sample.size() {
            return Ok(Self::from_bytes(sample, bytes));
        }
        let halves = bytes.as_chunks().0.iter().map(|&pair| half::f16::from_ne_bytes(pair));
        Self::collect(SampleType::F32, halves.map(|x| Value::Float(x.to_f64())))
    }

    pub fn collect<'a>(sample: SampleType, values: impl IntoIterator<Item = Value<'a>>) -> Result<Self> {
        let mut samples = Self::new(sample);
        values.into_iter().try_for_each(|value| samples.push(value))?;
        Ok(samples)
    }

    pub fn sample_type(&self) -> SampleType {
        self.sample
    }

    pub fn len(&self) -> usize {
        self.bytes.len() / self.sample.size()
    }

    #[inline]
    pub fn get(&self, index: usize) -> Value<'_> {
        if self.is_marked(index) {
            return Value::NoData;
        }
        let float = |x: f64| if x.is_nan() { Value::NoData } else { Value::Float(x) };
        match self.sample {
            SampleType::Bool => Value::Integer((self.bytes[index] != 0).into()),
            SampleType::U8 => Value::Integer(self.bytes[index].into()),
            SampleType::I8 => Value::Integer(i8::from_ne_bytes(self.raw(index)).into()),
            SampleType::U16 => Value::Integer(u16::from_ne_bytes(self.raw(index)).into()),
            SampleType::I16 => Value::Integer(i16::from_ne_bytes(self.raw(index)).into()),
            SampleType::U32 => Value::Integer(u32::from_ne_bytes(self.raw(index)).into()),
            SampleType::I32 => Value::Integer(i32::from_ne_bytes(self.raw(index)).into()),
            SampleType::U64 => Value::Integer(u64::from_ne_bytes(self.raw(index)).into()),
            SampleType::I64 => Value::Integer(i64::from_ne_bytes(self.raw(index)).into()),
            SampleType::F32 => float(f32::from_ne_bytes(self.raw(index)).into()),
            SampleType::F64 => float(f64::from_ne_bytes(self.raw(index))),
            SampleType::Text => match &self.entries[u32::from_ne_bytes(self.raw(index)) as usize] {
                Entry::Integer(n) => Value::Integer(*n),
                Entry::FloatBits(bits) => float(f64::from_bits(*bits)),
                Entry::Name(name) => Value::Name(name),
            },
        }
    }

    fn is_marked(&self, index: usize) -> bool {
        self.missing.get(index / 64).is_some_and(|word| word >> (index % 64) & 1 == 1)
    }

    fn raw<const N: usize>(&self, index: usize) -> [u8; N] {
        self.bytes.as_chunks().0[index]
    }

    pub fn values(&self) -> impl ExactSizeIterator<Item = Value<'_>> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// The same values in the type `sample`, with `marker` in place of no-data.
    pub fn filled(&self, sample: SampleType, marker: i128) -> Result<Self> {
        Self::collect(sample, self.values().map(|v| if v == Value::NoData { Value::Integer(marker) } else { v }))
    }

    /// The stored numbers. No-data cells are NaN in float types, and arbitrary in the others.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn has_no_data(&self) -> bool {
        !self.missing.is_empty() || self.sample.range().is_none() && self.values().any(|v| v == Value::NoData)
    }

    /// Appends `value`, or fails if the sample type cannot hold it.
    pub fn push(&mut self, value: Value<'_>) -> Result<()> {
        let misfit = |sample| fault(format_args!("{} does not fit the type {sample}", quoted(&value.to_string())));
        let bits = match self.sample {
            SampleType::Text => self.intern(value)?.into(),
            sample => self.encode(value).ok_or_else(|| misfit(sample))?,
        };
        let index = self.len();
        grow(&mut self.bytes, (index + 1) * self.sample.size())?;
        store(&mut self.bytes[index * self.sample.size()..], bits);
        if self.sample.range().is_some() && is_missing(value) { self.set_no_data(index) } else { Ok(()) }
    }

    /// Appends `value`, and changes to a wider sample type if it needs one. Text files declare no type.
    pub fn push_widening(&mut self, value: Value<'_>) -> Result<()> {
        use SampleType::{F64, I32, I64, Text, U64};
        let fits = self.sample.range().is_some() && self.encode(value).is_some();
        let sample = match (self.sample, value) {
            (Text, _) | (_, Value::Name(_)) => Text,
            (F64, _) | (_, Value::Float(_)) => F64,
            (sample, _) if fits => sample,
            (I32, Value::Integer(n)) if i64::try_from(n).is_ok() => I64,
            (_, Value::Integer(n)) if u64::try_from(n).is_ok() && self.values().all(|v| !is_negative(v)) => U64,
            _ => F64,
        };
        if sample != self.sample {
            *self = Self::collect(sample, self.values().map(|old| as_type(sample, old)))?;
        }
        self.push(as_type(sample, value))
    }

    /// Appends numbers of the same type.
    pub fn append(&mut self, other: Self) -> Result<()> {
        debug_assert!(other.sample == self.sample && other.entries.is_empty());
        let first = self.len();
        if first == 0 {
            *self = other;
            return Ok(());
        }
        self.bytes.try_reserve(other.bytes.len()).map_err(|_| out_of_memory())?;
        self.bytes.extend_from_slice(&other.bytes);
        let mut missing = (0..64 * other.missing.len()).filter(|&index| other.is_marked(index));
        missing.try_for_each(|index| self.set_no_data(first + index))
    }

    /// Forgets the values, and keeps the type.
    pub fn clear(&mut self) {
        *self = Self::new(self.sample);
    }

    pub fn shrink_to_fit(&mut self) {
        self.bytes.shrink_to_fit();
    }

    /// Turns each cell from `first` on that `marker` stands for into no-data.
    pub fn mask(&mut self, first: usize, marker: &Marker) -> Result<()> {
        let float = |x: f64| marker.marks(Value::Float(x));
        let integer = |n: i32| marker.marks(Value::Integer(n.into()));
        // The usual types of maps get a loop of their own, which is several times as fast.
        match self.sample {
            SampleType::F32 => self.mask_where(first, |own, at| float(f32::from_ne_bytes(own.raw(at)).into())),
            SampleType::F64 => self.mask_where(first, |own, at| float(f64::from_ne_bytes(own.raw(at)))),
            SampleType::I16 => self.mask_where(first, |own, at| integer(i16::from_ne_bytes(own.raw(at)).into())),
            SampleType::U8 => self.mask_where(first, |own, at| integer(own.bytes[at].into())),
            _ => self.mask_where(first, |own, at| marker.marks(own.get(at))),
        }
    }

    /// Turns each float that `is_marked` into no-data.
    pub fn mask_floats(&mut self, is_marked: impl Fn(f64) -> bool) -> Result<()> {
        match self.sample {
            SampleType::F32 => self.mask_where(0, |own, at| is_marked(f32::from_ne_bytes(own.raw(at)).into())),
            SampleType::F64 => self.mask_where(0, |own, at| is_marked(f64::from_ne_bytes(own.raw(at)))),
            _ => Ok(()),
        }
    }

    fn mask_where(&mut self, first: usize, is_marked: impl Fn(&Self, usize) -> bool) -> Result<()> {
        for index in first..self.len() {
            if is_marked(self, index) {
                self.set_no_data(index)?;
            }
        }
        Ok(())
    }

    #[inline]
    pub fn set_no_data(&mut self, index: usize) -> Result<()> {
        match self.sample {
            SampleType::F32 => self.bytes.as_chunks_mut().0[index] = f32::NAN.to_ne_bytes(),
            SampleType::F64 => self.bytes.as_chunks_mut().0[index] = f64::NAN.to_ne_bytes(),
            _ => {
                grow(&mut self.missing, index / 64 + 1)?;
                self.missing[index / 64] |= 1 << (index % 64);
            }
        }
        Ok(())
    }

    /// The bits of a number, if the sample type holds it.
    fn encode(&self, value: Value<'_>) -> Option<u64> {
        match self.sample {
            SampleType::F32 | SampleType::F64 => {
                let given = if is_missing(value) { f64::NAN } else { value.as_f64()? };
                let (stored, bits) = match self.sample {
                    SampleType::F32 => (f64::from(given as f32), (given as f32).to_bits().into()),
                    _ => (given, given.to_bits()),
                };
                let fits = match value {
                    Value::Integer(n) => Value::Float(stored).as_i128() == Some(n),
                    _ => stored.is_finite() == given.is_finite(),
                };
                fits.then_some(bits)
            }
            _ if is_missing(value) => Some(0),
            sample => value.as_i128().filter(|n| sample.range().is_some_and(|r| r.contains(n))).map(|n| n as u64),
        }
    }

    fn intern(&mut self, value: Value<'_>) -> Result<u32> {
        let entry = match value {
            Value::NoData => Entry::FloatBits(f64::NAN.to_bits()),
            Value::Integer(n) => Entry::Integer(n),
            Value::Float(x) => Entry::FloatBits(x.to_bits()),
            Value::Name(name) => Entry::Name(name.into()),
        };
        if let Some(&index) = self.entry_indices.get(&entry) {
            return Ok(index);
        }
        let index = self.entries.len();
        if index == MOST_ENTRIES {
            return Err(fault(format_args!("a grid with names is over the limit of {MOST_ENTRIES} different values")));
        }
        if index.is_power_of_two() {
            afford(2 * index, 8 * size_of::<Entry>(), "different values")?;
        }
        self.entries.push(entry.clone());
        self.entry_indices.insert(entry, index as u32);
        Ok(index as u32)
    }
}

/// Fills `sample` with the low bytes of `bits`, in the machine's byte order.
pub(super) fn store(sample: &mut [u8], bits: u64) {
    match sample.len() {
        1 => sample[0] = bits as u8,
        2 => sample.copy_from_slice(&(bits as u16).to_ne_bytes()),
        4 => sample.copy_from_slice(&(bits as u32).to_ne_bytes()),
        _ => sample.copy_from_slice(&bits.to_ne_bytes()),
    }
}

/// Puts samples of `size` bytes from a file into the machine's byte order.
pub(super) fn to_native_order(bytes: &mut [u8], size: usize, big_endian: bool) {
    if size > 1 && big_endian != cfg!(target_endian = "big") {
        bytes.chunks_exact_mut(size).for_each(<[u8]>::reverse);
    }
}

/// Sample `index` of a row whose samples are `bits` wide and packed from the high bit down.
pub(super) fn unpack(row: &[u8], index: usize, bits: usize) -> u64 {
    (index * bits..(index + 1) * bits).fold(0, |n, bit| n << 1 | u64::from(row[bit / 8] >> (7 - bit % 8) & 1))
}

/// Integers that have met a float are floats from then on, even if that rounds them.
fn as_type(sample: SampleType, value: Value<'_>) -> Value<'_> {
    match (sample, value) {
        (SampleType::F64, Value::Integer(n)) => Value::Float(n as f64),
        _ => value,
    }
}

fn is_missing(value: Value<'_>) -> bool {
    matches!(value, Value::NoData) || matches!(value, Value::Float(x) if x.is_nan())
}

fn is_negative(value: Value<'_>) -> bool {
    matches!(value, Value::Integer(..0))
}
