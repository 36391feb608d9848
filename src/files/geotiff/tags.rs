//! Reads the tags of one image in a TIFF, with errors that name the tag.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{ErrorKind, Read, Seek, SeekFrom};

use tiff::tags::{Tag, Type};

use crate::files::error::{FileError, Result, fault, io_fault};
use crate::files::memory::{grow, push};
use crate::files::source::Source;

/// Tags are numbered with 16 bits.
const MOST_TAGS: u64 = 1 << 16;
/// Of text, or of doubles. GeoTIFF addresses both with 16 bits.
const MOST_PARAMETERS: u64 = 1 << 17;
const MOST_METADATA_BYTES: u64 = 64 << 20;

pub(super) struct Tags {
    source: Source,
    pub is_big_endian: bool,
    is_big_tiff: bool,
    entries: BTreeMap<u64, Entry>,
    /// Where the offset of the next image's tags is.
    link: u64,
}

struct Entry {
    kind: Option<Type>,
    count: u64,
    /// The values if they fit, and otherwise their offset.
    field: Vec<u8>,
}

pub(super) fn tag_fault(tag: Tag, cause: impl Display) -> FileError {
    fault(cause).at(format_args!("tag {tag:?}"))
}

fn damaged_list() -> FileError {
    fault("not a valid TIFF: its list of tags is missing or damaged")
}

impl Tags {
    /// Those of the first image.
    pub fn read(source: &Source) -> Result<Self> {
        let entries = BTreeMap::new();
        let mut header = Self { source: source.clone(), is_big_endian: false, is_big_tiff: false, entries, link: 0 };
        let start = header.bytes(0, 8)?;
        header.is_big_endian = start.starts_with(b"MM");
        header.is_big_tiff = match start[..] {
            [b'I', b'I', 42, 0, ..] | [b'M', b'M', 0, 42, ..] => false,
            [b'I', b'I', 43, 0, 8, 0, 0, 0] | [b'M', b'M', 0, 43, 0, 8, 0, 0] => true,
            _ => return Err(fault("not a valid TIFF: it does not start as one")),
        };
        header.link = header.word();
        header.next_image()?.ok_or_else(damaged_list)
    }

    pub fn next_image(&self) -> Result<Option<Self>> {
        let word = self.word();
        let count_bytes = if self.is_big_tiff { 8 } else { 2 };
        // Some writers end the file before the last link.
        let directory = self.bytes(self.link, word).map_or(0, |link| self.unsigned(&link));
        if directory == 0 {
            return Ok(None);
        }
        let mut tags = Self { source: self.source.clone(), entries: BTreeMap::new(), ..*self };
        let count = tags.unsigned(&tags.bytes(directory, count_bytes)?);
        if count > MOST_TAGS {
            return Err(damaged_list());
        }
        let entry_bytes = 4 + 2 * word;
        for entry in tags.bytes(directory + count_bytes, count * entry_bytes)?.chunks(entry_bytes as usize) {
            let (tag, kind) = (tags.unsigned(&entry[..2]), Type::from_u16(tags.unsigned(&entry[2..4]) as u16));
            let (count, field) = entry[4..].split_at(word as usize);
            let entry = Entry { kind, count: tags.unsigned(count), field: field.to_vec() };
            tags.entries.entry(tag).or_insert(entry);
        }
        tags.link = directory + count_bytes + count * entry_bytes;
        Ok(Some(tags))
    }

    /// The bytes of an offset.
    fn word(&self) -> u64 {
        if self.is_big_tiff { 8 } else { 4 }
    }

    pub fn has(&self, tag: Tag) -> bool {
        self.entry(tag).is_some()
    }

    /// The number in `tag`. One that has a number for each band must have the same for all.
    pub fn number(&self, tag: Tag) -> Result<Option<usize>> {
        match self.numbers(tag)?[..] {
            [first, ref others @ ..] if others.iter().all(|&other| other == first) => Ok(Some(first)),
            [] => Ok(None),
            _ => Err(tag_fault(tag, "the bands differ in it, which is not supported")),
        }
    }

    /// A length in pixels, which has no default.
    pub fn side(&self, tag: Tag) -> Result<usize> {
        self.number(tag)?.filter(|&side| side > 0).ok_or_else(|| tag_fault(tag, "it is missing or zero"))
    }

    /// Like the other lists, it is empty if there is no such tag.
    pub fn numbers<T: TryFrom<u64>>(&self, tag: Tag) -> Result<Vec<T>> {
        let Some(entry) = self.entry(tag) else { return Ok(Vec::new()) };
        let size = match entry.kind {
            Some(Type::BYTE) => 1,
            Some(Type::SHORT) => 2,
            Some(Type::LONG) => 4,
            Some(Type::LONG8) => 8,
            _ => return Err(tag_fault(tag, "it should hold whole numbers")),
        };
        let mut numbers = Vec::new();
        for bytes in self.values(tag, entry, size)?.chunks(size as usize) {
            let number = self.unsigned(bytes).try_into().map_err(|_| tag_fault(tag, "a number is too large"))?;
            push(&mut numbers, number)?;
        }
        Ok(numbers)
    }

    pub fn doubles(&self, tag: Tag) -> Result<Vec<f64>> {
        let bytes = self.parameters(tag, Type::DOUBLE, 8, "it should be a short list of doubles")?;
        Ok(bytes.chunks(8).map(|bytes| f64::from_bits(self.unsigned(bytes))).collect())
    }

    /// The bytes of a text tag, up to its terminator. Text in tags should be ASCII, but is not always even UTF-8.
    pub fn text(&self, tag: Tag) -> Result<Vec<u8>> {
        let mut bytes = self.parameters(tag, Type::ASCII, 1, "it should be a short text")?;
        bytes.truncate(bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1));
        Ok(bytes)
    }

    /// As [`text`](Self::text), for a document.
    pub fn long_text(&self, tag: Tag) -> Result<Vec<u8>> {
        let Some(entry) = self.entry(tag) else { return Ok(Vec::new()) };
        if entry.count > MOST_METADATA_BYTES {
            return Err(tag_fault(tag, format_args!("it is over the limit of {} MiB", MOST_METADATA_BYTES >> 20)));
        }
        let mut bytes = self.values(tag, entry, 1)?;
        bytes.retain(|&byte| byte != 0);
        Ok(bytes)
    }

    fn entry(&self, tag: Tag) -> Option<&Entry> {
        self.entries.get(&tag.to_u16().into())
    }

    fn parameters(&self, tag: Tag, kind: Type, size: u64, otherwise: &str) -> Result<Vec<u8>> {
        match self.entry(tag) {
            Some(entry) if entry.kind == Some(kind) && entry.count <= MOST_PARAMETERS => self.values(tag, entry, size),
            Some(_) => Err(tag_fault(tag, otherwise)),
            None => Ok(Vec::new()),
        }
    }

    /// The bytes of an entry's values, which have `size` each.
    fn values(&self, tag: Tag, entry: &Entry, size: u64) -> Result<Vec<u8>> {
        match entry.count.saturating_mul(size) {
            length if length <= entry.field.len() as u64 => Ok(entry.field[..length as usize].to_vec()),
            length => self.bytes(self.unsigned(&entry.field), length).map_err(|error| tag_fault(tag, error)),
        }
    }

    /// Takes no memory for bytes that the file lacks.
    fn bytes(&self, offset: u64, length: u64) -> Result<Vec<u8>> {
        if offset.saturating_add(length) > self.source.length()? {
            return Err(io_fault(ErrorKind::UnexpectedEof.into()));
        }
        let (mut file, mut bytes) = (self.source.clone(), Vec::new());
        grow(&mut bytes, length.try_into().unwrap_or(usize::MAX))?;
        file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(&mut bytes)).map_err(io_fault)?;
        Ok(bytes)
    }

    fn unsigned(&self, bytes: &[u8]) -> u64 {
        unsigned(bytes, self.is_big_endian)
    }
}

/// The number that up to eight bytes spell.
pub(super) fn unsigned(bytes: &[u8], is_big_endian: bool) -> u64 {
    let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
    if is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) }
}
