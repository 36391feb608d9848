//! The keys above the values.

use super::entries::{advance, entries, is_comment};
use crate::files::error::{FileError, Result, fault, quoted};
use crate::files::georeference::Georeference;
use crate::files::text::Lines;
use crate::files::token;
use crate::files::value::Value;

const KEYS: [&str; 10] =
    ["ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize", "dx", "dy", "nodata_value"];

/// The line and the text of each of `KEYS`.
pub(super) struct Header([Option<(usize, String)>; KEYS.len()]);

impl Header {
    /// Reads the header, and counts its lines and the titles above it.
    pub fn read(lines: &mut Lines) -> Result<(Self, usize)> {
        let (mut header, mut count) = (Self(Default::default()), 0);
        while advance(lines)? {
            let (number, line) = (lines.number, &lines.text);
            let first = entries(line).next().unwrap_or_default();
            if key_of(line).is_some() {
                header.add(number, line).map_err(|error| error.at_line(number))?;
            } else if !matches!(token::parse(first), Value::Name(_)) {
                break;
            } else if header.0.iter().any(Option::is_some) {
                // A grid of names starts with a word too, but not with a word and one number.
                let like_a_key = entries(line).skip(1).map(|entry| token::parse(entry).as_f64().is_some()).eq([true]);
                let cause = format!("{} is not a header key; the keys are {}", quoted(first), KEYS.join(", "));
                if like_a_key || advance(lines)? && key_of(&lines.text).is_some() {
                    return Err(fault(cause).at_line(number));
                }
                break;
            }
            count += 1;
        }
        Ok((header, count))
    }

    fn add(&mut self, number: usize, line: &str) -> Result<()> {
        let mut rest = line;
        // Some files have the whole header on one line.
        while entries(rest).next().is_some() && !is_comment(rest) {
            let (key, after) =
                key_of(rest).ok_or_else(|| fault(format_args!("{} is not a header key", quoted(rest.trim()))))?;
            let value = entries(after).next().ok_or_else(|| fault(format_args!("`{}` has no value", KEYS[key])))?;
            if let Some((first, _)) = self.0[key].replace((number, value.to_owned())).filter(|(_, old)| old != value) {
                return Err(fault(format_args!("`{}` is already given on line {first}", KEYS[key])));
            }
            rest = after.split_once(value).map_or("", |(_, rest)| rest);
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(Option::is_none)
    }

    pub fn get(&self, key: &str) -> Option<(usize, &str)> {
        self.0[KEYS.iter().position(|&known| known == key)?].as_ref().map(|(line, text)| (*line, text.as_str()))
    }

    pub fn count(&self, key: &str) -> Result<usize> {
        let (line, text) = self.get(key).ok_or_else(|| missing(key))?;
        let count = token::parse(text).as_i128().and_then(|n| usize::try_from(n).ok()).filter(|&n| n > 0);
        count.ok_or_else(|| {
            fault(format_args!("`{key}` must be a whole number above zero, not {}", quoted(text))).at_line(line)
        })
    }

    fn number(&self, key: &str) -> Result<Option<f64>> {
        let parse = |(line, text)| {
            let number = token::parse(text).as_f64().filter(|x| x.is_finite());
            number.ok_or_else(|| fault(format_args!("`{key}` must be a number, not {}", quoted(text))).at_line(line))
        };
        self.get(key).map(parse).transpose()
    }

    pub fn georeference(&self, rows: usize) -> Result<Georeference> {
        let side = |key| match (self.number(key)?, self.number("cellsize")?) {
            (Some(side), Some(size)) if side != size => Err(fault(format_args!("`{key}` and `cellsize` disagree"))),
            (side, size) => side.or(size).ok_or_else(|| missing("cellsize")),
        };
        let edge = |corner, centre, side: f64| match (self.number(corner)?, self.number(centre)?) {
            (Some(edge), None) => Ok(edge),
            (None, Some(middle)) => Ok(middle - side / 2.0),
            (None, None) => Err(missing(corner)),
            (Some(_), Some(_)) => Err(fault(format_args!("the header has both `{corner}` and `{centre}`"))),
        };
        let (width, height) = (side("dx")?, side("dy")?);
        let (left, bottom) = (edge("xllcorner", "xllcenter", width)?, edge("yllcorner", "yllcenter", height)?);
        let place = Georeference::new(left, bottom + rows as f64 * height, [height, width]);
        place.validate().map(|()| place)
    }
}

fn missing(key: &str) -> FileError {
    fault(format_args!("the header has no `{key}`, which an ESRI ASCII grid needs"))
}

/// The index of the key that `line` starts with, and the text after it.
fn key_of(line: &str) -> Option<(usize, &str)> {
    let line = line.trim_start();
    let (word, rest) = line.split_at(line.find(|c: char| !c.is_ascii_alphabetic() && c != '_').unwrap_or(line.len()));
    let word = word.to_ascii_lowercase().replace("centre", "center");
    // Alone, `nodata` is a value.
    let word = if word == "nodatavalue" || word == "no_data_value" { "nodata_value" } else { &word };
    let key = KEYS.iter().position(|&key| key == word)?;
    let rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == '=' || c == ':');
    // A comma right after the key is a separator. After a space it starts a number such as `,5`.
    let separated =
        line[line.len() - rest.len()..].starts_with(',') && !line[..line.len() - rest.len()].ends_with([' ', '\t']);
    Some((key, if separated { &rest[1..] } else { rest }))
}
