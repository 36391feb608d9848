//! The properties of polygons as fields, read and written.

use super::columns::listed;
use super::sheet::column_name;
use crate::files::polygons::{Properties, and_more, property};
use crate::files::{FileError, OutputFile, Polygons, Value, is_no_data, quoted};
use crate::leaves::{Leaf, Patch, checked, fields};
use crate::names::nearest;
use celldevs_core::untyped::{Kind, Scalar, Schema};
use serde_json::Value as Json;
use std::collections::HashSet;
use std::path::Path;

/// The property that names a cell.
const NAME: &str = "name";

/// What the features say of their cells.
pub(super) struct States {
    pub patches: Vec<Patch>,
    pub warnings: Vec<String>,
}

/// A field, with the ways in which a feature may give it.
struct Source<'a> {
    field: &'a Leaf,
    key: String,
    /// For a part such as `wind.speed`, the property `wind` and the JSON pointer into it.
    nested: Option<(&'a str, String)>,
}

impl<'a> Source<'a> {
    fn new(field: &'a Leaf) -> Self {
        let nested = field.name.find(['.', '[']).map(|at| field.name.split_at(at));
        let nested = nested.map(|(whole, part)| (whole, part.replace(['.', '['], "/").replace(']', "")));
        Self { field, key: column_name(&field.name, &[NAME]), nested }
    }

    /// The name of the property that gives the field, and the value.
    fn find<'b>(&self, properties: &'b Properties) -> Option<(&'b String, &'b Json)> {
        property(properties, &self.key).or_else(|| {
            let (whole, pointer) = self.nested.as_ref()?;
            let (key, json) = property(properties, whole)?;
            Some((key, json.pointer(pointer)?))
        })
    }

    /// `None` for no value.
    fn scalar(&self, json: &Json) -> Result<Option<Scalar>, String> {
        let scalar = match json {
            Json::Null => return Ok(None),
            Json::String(text) if is_no_data(text.trim()) => return Ok(None),
            // A join with a spreadsheet leaves numbers as text.
            Json::String(text) => self.field.parse(text).ok(),
            Json::Bool(truth) => self.field.scalar(Value::Integer((*truth).into())),
            Json::Number(number) => {
                let value = number.as_i128().map(Value::Integer).or(number.as_f64().map(Value::Float));
                value.and_then(|value| self.field.scalar(value))
            }
            Json::Array(_) | Json::Object(_) => None,
        };
        scalar.map(Some).ok_or_else(|| self.field.refusal(&quoted(&json.to_string())))
    }
}

impl States {
    pub fn read(schema: &Schema, polygons: &Polygons, path: &Path) -> Result<Self, FileError> {
        let fields = fields(schema);
        let default = schema.default_state();
        let mut patches = vec![Patch::new(); polygons.count()];
        let mut warnings = Vec::new();
        let mut taken = HashSet::new();
        let mut absent = Vec::new();
        for source in fields.iter().map(Source::new) {
            let field = source.field;
            let mut is_named = false;
            let mut lacking = Vec::new();
            for (cell, patch) in patches.iter_mut().enumerate() {
                let found = source.find(polygons.properties(cell));
                taken.extend(found.map(|(key, _)| key));
                is_named |= found.is_some();
                let scalar = found.map_or(Ok(None), |(_, json)| source.scalar(json));
                match scalar.map_err(|cause| polygons.error(cell, cause))? {
                    Some(scalar) => patch.push((field.index, scalar)),
                    None => lacking.push(cell),
                }
            }
            if !is_named {
                absent.push(field.name.as_str());
            } else if let Some(&first) = lacking.first().filter(|_| !field.is_in_variant()) {
                let (value, more) = (field.text(default[field.index]), and_more(lacking.len(), "features"));
                let cause = format!("it has no value for `{}`, which is left at {value}{more}", field.name);
                warnings.push(polygons.error(first, cause).to_string());
            }
        }
        for (cell, patch) in patches.iter().enumerate() {
            checked(&default, patch, &fields).map_err(|cause| polygons.error(cell, cause))?;
        }
        warnings.extend(unread(polygons, taken, &absent).map(|cause| format!("{}: {cause}", path.display())));
        Ok(Self { patches, warnings })
    }
}

/// A map's properties are seldom made for the model, so one that is like an `absent` field is no error.
fn unread<'a>(polygons: &'a Polygons, mut seen: HashSet<&'a String>, absent: &[&str]) -> Option<String> {
    let keys = (0..polygons.count()).flat_map(|cell| polygons.properties(cell).keys());
    let keys = keys.filter(|key| !key.trim().eq_ignore_ascii_case(NAME) && seen.insert(key));
    // Every word is like its own first letter.
    let words = || absent.iter().copied().filter(|name| name.len() > 2);
    let shown = |key: &String| match nearest(key, words()) {
        Some(meant) => format!("{} (did you mean `{meant}`?)", quoted(key)),
        None => quoted(key),
    };
    let keys: Vec<_> = keys.map(shown).collect();
    (!keys.is_empty()).then(|| format!("these properties are not read: {}", listed(keys)))
}

/// The properties that gave any of the model's `fields` are out of date, and make way for those that are `written`.
pub(super) fn write<'a, Column: Iterator<Item = Option<Scalar>>>(
    path: &Path,
    polygons: &Polygons,
    fields: &[Leaf],
    written: &'a [Leaf],
    column: impl Fn(&'a Leaf) -> Column,
) -> Result<(), FileError> {
    let mut columns: Vec<_> = written.iter().map(column).collect();
    let sources: Vec<_> = fields.iter().map(Source::new).collect();
    let mut change = |_, properties: &mut Properties| {
        let stale: Vec<_> = sources.iter().filter_map(|source| Some(source.find(properties)?.0.clone())).collect();
        properties.retain(|key, _| !stale.contains(key));
        for (field, column) in written.iter().zip(&mut columns) {
            let value = column.next().flatten().map_or(Json::Null, |scalar| json(field, scalar));
            properties.insert(column_name(&field.name, &[NAME]), value);
        }
    };
    OutputFile::write_whole(path, |file| polygons.write(file, &mut change))
}

/// JSON has no infinity or NaN, so those become null.
fn json(field: &Leaf, scalar: Scalar) -> Json {
    match (scalar, field.kind) {
        (Scalar::Bool(truth), _) => truth.into(),
        (Scalar::Variant(_), _) => field.text(scalar).into(),
        // The short spelling: 0.1, not 0.10000000149011612.
        (_, Kind::Float(32)) => field.text(scalar).parse::<f64>().ok().into(),
        (_, Kind::Integer { .. }) => serde_json::from_str(&field.text(scalar)).unwrap_or_default(),
        _ => field.number(scalar).into(),
    }
}
