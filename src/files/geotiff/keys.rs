//! The GeoTIFF key directory, which spreads a projection over three tags.

use tiff::tags::Tag;

use super::tags::{Tags, tag_fault};
use crate::files::error::Result;
use crate::files::geokeys::{Key, Keys, VERTICAL_CODE};

/// Says whether coordinates are those of a pixel's corner or of its centre.
pub(super) const RASTER_TYPE: u16 = 1025;

/// Where a key's value is: in its own entry, or in the tag of this number.
const IN_ENTRY: u16 = 0;
const IN_SHORTS: u16 = 34735;
const IN_DOUBLES: u16 = 34736;
const IN_TEXT: u16 = 34737;

pub(super) fn read_keys(tags: &Tags) -> Result<Keys> {
    let shorts: Vec<u16> = tags.numbers(Tag::GeoKeyDirectoryTag)?;
    let doubles = tags.doubles(Tag::GeoDoubleParamsTag)?;
    let text = tags.text(Tag::GeoAsciiParamsTag)?;
    let mut keys = Keys::new();
    let Some(([_, _, _, count], entries)) = shorts.as_chunks().0.split_first() else { return Ok(keys) };
    let entries = entries.get(..usize::from(*count)).ok_or_else(|| {
        tag_fault(Tag::GeoKeyDirectoryTag, format_args!("it should have {count} keys, but has {}", entries.len()))
    })?;
    // Keys may overlap, but must fit the 16-bit offsets when they are written one after another.
    let mut room = usize::from(u16::MAX - 8);
    for &[id, location, length, value] in entries.iter().filter(|entry| entry[0] != 0) {
        let damaged = || tag_fault(Tag::GeoKeyDirectoryTag, format_args!("key {id} is damaged"));
        room = room.checked_sub(usize::from(length) + 5).ok_or_else(damaged)?;
        let span = usize::from(value)..usize::from(value) + usize::from(length);
        let key = match location {
            IN_ENTRY => Some(Key::Shorts(vec![value])),
            IN_SHORTS => shorts.get(span).map(|shorts| Key::Shorts(shorts.to_vec())),
            IN_DOUBLES => doubles.get(span).map(|doubles| Key::Doubles(doubles.to_vec())),
            // Writers often miscount the terminators of these texts.
            IN_TEXT => text.get(span.start.min(text.len())..span.end.min(text.len())).map(|bytes| {
                let bytes = bytes.strip_suffix(b"|").unwrap_or(bytes);
                Key::Text(String::from_utf8_lossy(bytes).into_owned())
            }),
            _ => None,
        };
        keys.insert(id, key.ok_or_else(damaged)?);
    }
    Ok(keys)
}

/// The contents of the three tags.
#[derive(Default)]
pub(super) struct KeyTags {
    pub shorts: Vec<u16>,
    pub doubles: Vec<f64>,
    pub text: String,
}

/// Lays out `keys`, which reading has kept small enough for 16-bit offsets.
pub(super) fn key_tags(keys: &Keys) -> KeyTags {
    // Version 1.1 is the first in which a vertical system counts.
    let minor_version = keys.contains_key(&VERTICAL_CODE).into();
    let mut tags = KeyTags { shorts: vec![1, 1, minor_version, keys.len() as u16], ..KeyTags::default() };
    let mut lists = Vec::new();
    for (&id, key) in keys {
        let (location, length, value) = match key {
            Key::Shorts(shorts) if shorts.len() == 1 => (IN_ENTRY, 1, usize::from(shorts[0])),
            Key::Shorts(shorts) => {
                lists.extend(shorts);
                (IN_SHORTS, shorts.len(), 4 * (keys.len() + 1) + lists.len() - shorts.len())
            }
            Key::Doubles(doubles) => {
                tags.doubles.extend(doubles);
                (IN_DOUBLES, doubles.len(), tags.doubles.len() - doubles.len())
            }
            Key::Text(text) => {
                let start = tags.text.len();
                tags.text.extend(text.chars().map(|c| if c.is_ascii() && c != '\0' { c } else { '?' }).chain(['|']));
                (IN_TEXT, tags.text.len() - start, start)
            }
        };
        tags.shorts.extend([id, location, length as u16, value as u16]);
    }
    tags.shorts.append(&mut lists);
    tags
}
