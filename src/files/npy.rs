//! NumPy's `.npy` arrays.
//!
//! The header is a Python literal, but for plain numbers it always has the same three entries. They are picked out
//! directly, which keeps a Python parser, and its recursion on hostile input, out of the build.

use std::io::{Read, Write};

use super::decode::{Body, Decoder, Description, Opened};
use super::error::{FileError, Result, fault, io_fault, quoted};
use super::feed::Feed;
use super::limits::{cell_count, decoded_size};
use super::memory::grow;
use super::samples::{PIECE_CELLS, Samples, to_native_order};
use super::source::Source;
use super::value::{SampleType, Value};

const MAGIC: &[u8; 6] = b"\x93NUMPY";
const LONGEST_HEADER: usize = 1 << 16;

struct Header {
    shape: Vec<usize>,
    sample: SampleType,
    /// Bytes per value in the file: 2 for a 16-bit float, and otherwise the size of `sample`.
    size: usize,
    big_endian: bool,
    fortran_order: bool,
}

struct Array {
    header: Header,
    /// At the first value.
    values: Source,
    /// Of the values, in bytes.
    length: usize,
}

pub(super) fn open(source: &Source) -> Result<Opened> {
    let mut values = source.clone();
    let header = parse_header(&read_header(&mut values)?).map_err(|error| error.at("header"))?;
    let length = decoded_size(&[cell_count(&header.shape)?, header.size])?;
    Ok((Description::of(&header.shape), Box::new(Array { header, values, length })))
}

impl Body for Array {
    fn sample_type(&self) -> SampleType {
        self.header.sample
    }

    fn decoder(&self) -> Result<Box<dyn Decoder + '_>> {
        Ok(Box::new(Values { array: self, file: self.values.clone(), done: 0 }))
    }
}

struct Values<'a> {
    array: &'a Array,
    file: Source,
    /// The bytes read so far.
    done: usize,
}

impl Decoder for Values<'_> {
    fn read(&mut self, samples: &mut Samples) -> Result<bool> {
        let Array { ref header, length, .. } = *self.array;
        // In Fortran order, each row is spread over the whole file.
        let wanted = if header.fortran_order { length } else { (length - self.done).min(PIECE_CELLS * header.size) };
        // The buffer grows with what the file holds, not with what its header claims.
        let mut bytes = Vec::new();
        self.done += self.file.by_ref().take(wanted as u64).read_to_end(&mut bytes).map_err(io_fault)?;
        let is_short = bytes.len() < wanted;
        if is_short || self.done == length && self.file.read(&mut [0]).map_err(io_fault)? > 0 {
            let found = if is_short { format!("only {}", self.done) } else { "more".to_owned() };
            return Err(fault(format_args!("the header promises {length} bytes of values, but the file has {found}")));
        }
        to_native_order(&mut bytes, header.size, header.big_endian);
        if header.fortran_order {
            bytes = to_row_major(&bytes, &header.shape, header.size)?;
        }
        if header.sample == SampleType::Bool {
            bytes.iter_mut().for_each(|byte| *byte = u8::from(*byte != 0));
        }
        samples.append(Samples::from_stored(header.sample, header.size, bytes)?)?;
        Ok(self.done < length)
    }
}

fn read_header(file: &mut impl Read) -> Result<String> {
    let mut start = [0; 8];
    file.read_exact(&mut start).map_err(io_fault)?;
    let length_bytes = match start.strip_prefix(MAGIC) {
        Some([1, _]) => 2,
        Some([2 | 3, _]) => 4,
        Some(_) => return Err(fault(format_args!("version {} of the .npy format is not supported", start[6]))),
        None if start.starts_with(b"PK") => {
            return Err(fault("this is an .npz archive; save one array with `numpy.save`"));
        }
        None => return Err(fault("not a NumPy array: it does not start as `numpy.save` starts one")),
    };
    let mut length = [0; 4];
    file.read_exact(&mut length[..length_bytes]).map_err(io_fault)?;
    let length = u32::from_le_bytes(length) as usize;
    if length > LONGEST_HEADER {
        return Err(fault(format_args!("the header is over the limit of {LONGEST_HEADER} bytes")));
    }
    let mut text = vec![0; length];
    file.read_exact(&mut text).map_err(io_fault)?;
    Ok(String::from_utf8_lossy(&text).into_owned())
}

fn parse_header(text: &str) -> Result<Header> {
    let text = text.replace(char::is_whitespace, "").replace('"', "'");
    let damaged = |key: &str| fault(format_args!("`{key}` is missing or damaged"));
    let after = |key: &str| text.split_once(&format!("'{key}':")).map(|(_, rest)| rest).ok_or_else(|| damaged(key));
    let unsupported = |what: &str| -> FileError {
        fault(format_args!("the array holds {what}, not plain numbers; convert it with `astype(float)`"))
    };

    let descr = after("descr")?.strip_prefix('\'').ok_or_else(|| unsupported("records"))?;
    let descr = descr.split_once('\'').ok_or_else(|| damaged("descr"))?.0;
    let code = descr.strip_prefix(['<', '>', '|', '=']).unwrap_or(descr);
    let (kind, size) = code.split_at_checked(1).unwrap_or_default();
    let size = size.parse().unwrap_or(0);
    let sample = match (kind, size) {
        ("b", 1) => Some(SampleType::Bool),
        ("i" | "u", _) => SampleType::integer(kind == "i", size),
        ("f", 2 | 4) => Some(SampleType::F32),
        ("f", 8) => Some(SampleType::F64),
        _ => None,
    };
    let sample = sample.ok_or_else(|| unsupported(&format!("values of type {}", quoted(descr))))?;
    let big_endian = descr.starts_with('>') || !descr.starts_with('<') && cfg!(target_endian = "big");

    let fortran_order = match after("fortran_order")? {
        rest if rest.starts_with("True") => true,
        rest if rest.starts_with("False") => false,
        _ => return Err(damaged("fortran_order")),
    };
    let sides = after("shape")?.strip_prefix('(').and_then(|rest| rest.split_once(')'));
    // Python 2 wrote `3L`.
    let shape = sides
        .and_then(|(sides, _)| sides.split_terminator(',').map(|n| n.trim_end_matches('L').parse().ok()).collect());
    Ok(Header { shape: shape.ok_or_else(|| damaged("shape"))?, sample, size, big_endian, fortran_order })
}

/// Reorders values whose first axis runs fastest.
fn to_row_major(bytes: &[u8], shape: &[usize], size: usize) -> Result<Vec<u8>> {
    let mut ordered = Vec::new();
    grow(&mut ordered, bytes.len())?;
    let strides: Vec<usize> = (0..shape.len()).map(|axis| shape[..axis].iter().product()).collect();
    let (mut position, mut source) = (vec![0; shape.len()], 0);
    for value in ordered.chunks_exact_mut(size) {
        value.copy_from_slice(&bytes[source * size..][..size]);
        for axis in (0..shape.len()).rev() {
            position[axis] += 1;
            source += strides[axis];
            if position[axis] < shape[axis] {
                break;
            }
            position[axis] = 0;
            source -= shape[axis] * strides[axis];
        }
    }
    Ok(ordered)
}

pub(super) fn write(feed: &Feed<'_>, out: &mut impl Write) -> Result<()> {
    let sample = stored_type(feed)?;
    write_header(feed.shape, sample, out)?;
    feed.each_piece(|piece| {
        let floats = (sample != feed.sample).then(|| Samples::collect(sample, piece.values())).transpose()?;
        out.write_all(floats.as_ref().unwrap_or(piece).bytes()).map_err(io_fault)
    })
}

pub(super) fn write_header(shape: &[usize], sample: SampleType, out: &mut impl Write) -> Result<()> {
    let order = match sample.size() {
        1 => '|',
        _ if cfg!(target_endian = "big") => '>',
        _ => '<',
    };
    let kind = match sample {
        SampleType::Bool => 'b',
        _ if sample.is_float() => 'f',
        _ if sample.is_signed() => 'i',
        _ => 'u',
    };
    let shape: String = shape.iter().map(|side| format!("{side},")).collect();
    let text = format!("{{'descr': '{order}{kind}{}', 'fortran_order': False, 'shape': ({shape}), }}", sample.size());
    // The values start at a multiple of 64 bytes, after the magic, the version, the length, the text and a newline.
    let before = MAGIC.len() + 4;
    let length = (before + text.len() + 1).next_multiple_of(64) - before;
    let text = format!("{text:width$}\n", width = length - 1);
    let parts = [MAGIC, &[1, 0][..], &(length as u16).to_le_bytes(), text.as_bytes()];
    parts.iter().try_for_each(|part| out.write_all(part)).map_err(io_fault)
}

/// NumPy's only no-data is NaN, so integers with no-data go as floats, provided that none is rounded.
fn stored_type(feed: &Feed<'_>) -> Result<SampleType> {
    if feed.sample.is_float() || !feed.has_no_data()? {
        return Ok(feed.sample);
    }
    feed.check(|value| match value {
        Value::Integer(n) if Value::Float(n as f64).as_i128() != Some(n) => {
            Some(format!("no-data makes this a float array, which would round {n}; write a .tif"))
        }
        _ => None,
    })?;
    Ok(SampleType::F64)
}
