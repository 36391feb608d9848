//! The header of a GRASS ASCII grid, whose values are laid out as in an ESRI one.

use std::collections::BTreeMap;

use super::entries::{advance, entries};
use crate::files::error::{Result, fault, quoted};
use crate::files::georeference::Georeference;
use crate::files::projection::Projection;
use crate::files::text::Lines;
use crate::files::token;
use crate::files::value::Value;

const KEYS: [&str; 11] =
    ["north", "south", "east", "west", "rows", "cols", "null", "type", "multiplier", "proj", "zone"];
const USUAL_MARKER: &str = "*";

pub(super) struct GrassHeader {
    /// The line and the text of each key.
    values: BTreeMap<&'static str, (usize, String)>,
    /// Its lines, and the titles above it.
    pub lines: usize,
}

impl GrassHeader {
    /// `None` if no key comes before the values.
    pub fn read(lines: &mut Lines) -> Result<Option<Self>> {
        let mut header = Self { values: BTreeMap::new(), lines: 0 };
        while advance(lines)? {
            let first = entries(&lines.text).next().unwrap_or_default();
            if let Some((key, value)) = key_and_value(&lines.text) {
                let earlier = header.values.insert(key, (lines.number, value.to_owned()));
                if let Some((line, _)) = earlier.filter(|(_, earlier)| earlier != value) {
                    return Err(fault(format_args!("`{key}` is already given on line {line}")).at_line(lines.number));
                }
            } else if !header.values.is_empty() || !matches!(token::parse(first), Value::Name(_)) {
                break;
            }
            header.lines += 1;
        }
        Ok(Some(header).filter(|header| !header.values.is_empty()))
    }

    pub fn shape(&self) -> Result<[usize; 2]> {
        let count = |text: &str| usize::try_from(token::parse(text).as_i128()?).ok().filter(|&count| count > 0);
        let side = |key| self.parse(key, "a whole number above zero", count);
        Ok([side("rows")?, side("cols")?])
    }

    pub fn marker(&self) -> &str {
        self.values.get("null").map_or(USUAL_MARKER, |(_, text)| text)
    }

    pub fn multiplier(&self) -> Result<Option<f64>> {
        let factor = |text: &str| number(text).filter(|&factor| factor != 0.0);
        self.values.contains_key("multiplier").then(|| self.parse("multiplier", "a number but 0", factor)).transpose()
    }

    pub fn georeference(&self, [rows, columns]: [usize; 2]) -> Result<Georeference> {
        let edge = |key| self.parse(key, "a coordinate", |text| number(text).or_else(|| angle(text)));
        let [north, south, east, west] = [edge("north")?, edge("south")?, edge("east")?, edge("west")?];
        let is_geographic = angle(&self.values["north"].1).is_some();
        // A region may cross the date line.
        let width = if is_geographic && east <= west { east + 360.0 - west } else { east - west };
        let mut place = Georeference::new(west, north, [(north - south) / rows as f64, width / columns as f64]);
        place.validate()?;
        place.projection = is_geographic.then(Projection::longitude_and_latitude);
        Ok(place)
    }

    fn parse<T>(&self, key: &str, kind: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T> {
        let missing = || fault(format_args!("the header has no `{key}`, which a GRASS ASCII grid needs"));
        let (line, text) = self.values.get(key).ok_or_else(missing)?;
        parse(text).ok_or_else(|| fault(format_args!("`{key}` must be {kind}, not {}", quoted(text))).at_line(*line))
    }
}

fn key_and_value(line: &str) -> Option<(&'static str, &str)> {
    let (word, rest) = line.split_once([':', '='])?;
    let key = KEYS.into_iter().find(|key| word.trim().eq_ignore_ascii_case(key))?;
    Some((key, entries(rest).next().unwrap_or_default()))
}

fn number(text: &str) -> Option<f64> {
    token::parse(text).as_f64().filter(|x| x.is_finite())
}

/// Reads degrees, minutes and seconds, such as `45:30:15N` or `120W`.
fn angle(text: &str) -> Option<f64> {
    let digits = text.strip_suffix(['N', 'S', 'E', 'W', 'n', 's', 'e', 'w'])?;
    let parts: Vec<f64> = digits.split(':').map(|part| number(part).filter(|&x| x >= 0.0)).collect::<Option<_>>()?;
    let degrees: f64 = parts.iter().zip([1.0, 60.0, 3600.0]).map(|(part, per_degree)| part / per_degree).sum();
    let sign = if text.ends_with(['S', 'W', 's', 'w']) { -1.0 } else { 1.0 };
    (parts.len() <= 3).then_some(sign * degrees)
}
