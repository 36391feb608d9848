//! `--config`: the flags as a TOML file. Each entry is turned into its flag, so both mean the same.

use super::failure::Failure;
use super::flag_list::{Array, Flag};
use super::flags;
use super::outline::Outline;
use super::settings::{Settings, has_extension};
use crate::files::{FileError, read_text};
use crate::names::unknown;
use clap::Arg;
use std::path::Path;
use toml::Value;

const BACKSLASH_HINT: &str = "put a path with backslashes in single quotes";
const MOST_MIB: u64 = 1;
/// Of a name such as `wind.speed`, of which each value below it gets a copy.
const LONGEST_NAME: usize = 256;

pub(super) fn apply(outline: &Outline, path: &Path, settings: &mut Settings) -> Result<(), Failure> {
    if has_extension(path, "json") {
        return Err(FileError::new(path, "a config file is TOML; a Cadmium scenario goes with `--cadmium`").into());
    }
    let text = read_text(path, MOST_MIB)?;
    let table: toml::Table = text.parse().map_err(|error: toml::de::Error| {
        let (cause, line) = syntax_error(&text, error.span().map_or(0, |span| span.start), error.message());
        FileError::new(path, cause).at(format!("line {line}"))
    })?;
    let mut known = flags::all(outline)?;
    known.retain(|flag| flag.name != "config");
    if let Some(key) = table.keys().find(|&key| known.iter().all(|flag| flag.name != key)) {
        return Err(FileError::new(path, unknown("settings", key, known.iter().map(|flag| flag.name))).into());
    }
    let folder = path.parent().unwrap_or(Path::new(""));
    let mut command = flags::command(outline)?;
    for flag in &known {
        let Some(value) = table.get(flag.name) else { continue };
        check_kind(&flag.arg, value)
            .and_then(|()| command.try_get_matches_from_mut(arguments(flag, value)).map_err(first_line))
            .and_then(|matches| flags::apply(outline, &matches, folder, settings))
            .map_err(|cause| FileError::new(path, cause).at(format!("key `{}`", flag.name)))?;
    }
    Ok(())
}

fn first_line(error: clap::Error) -> String {
    error.to_string().lines().next().unwrap_or_default().trim_start_matches("error: ").to_owned()
}

/// Any value can be spelt as a flag's, so `log = false` would write a file called `false`.
fn check_kind(flag: &Arg, value: &Value) -> Result<(), String> {
    let form = flag.get_value_names().and_then(<[_]>::first).map_or("", |name| name.as_str());
    match value {
        _ if form == "FILE" && !value.is_str() => Err("this must be a file's name, in quotes".to_owned()),
        Value::Table(_) if !form.contains('=') => Err("this takes a value, not a table".to_owned()),
        _ if form.contains("FILE") && has_escape(value) => {
            Err(format!("a backslash has become a tab, a line break or the like; {BACKSLASH_HINT}"))
        }
        _ if longest_name(value) > LONGEST_NAME => Err(format!("a name is over the limit of {LONGEST_NAME} bytes")),
        _ => Ok(()),
    }
}

/// Whether any text in it holds what no path does, as `"C:\temp\new.tif"` comes to.
fn has_escape(value: &Value) -> bool {
    match value {
        Value::String(text) => text.contains(char::is_control),
        Value::Table(table) => table.values().any(has_escape),
        Value::Array(values) => values.iter().any(has_escape),
        _ => false,
    }
}

/// Leaves out the indices.
fn longest_name(value: &Value) -> usize {
    let longest = match value {
        Value::Table(table) => table.iter().map(|(name, value)| name.len() + 1 + longest_name(value)).max(),
        Value::Array(values) => values.iter().map(longest_name).max(),
        _ => None,
    };
    longest.unwrap_or(0)
}

/// The cause and the line. Editors and locales make a few mistakes that the parser's own words do not explain.
fn syntax_error(text: &str, offset: usize, message: &str) -> (String, usize) {
    let number = text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
    let line = text.lines().nth(number).unwrap_or_default();
    let has_comma = line.as_bytes().windows(3).any(|run| matches!(run, [b'0'..=b'9', b',', b'0'..=b'9']));
    let hint = match line {
        _ if line.contains('\u{a0}') => "; the line holds a no-break space",
        _ if line.contains(['“', '”', '‘', '’']) => "; write straight quotes",
        _ if line.contains('\\') => &format!("; {BACKSLASH_HINT}"),
        _ if has_comma && !line.contains('[') => "; write decimals with a point",
        _ => "",
    };
    (format!("{message}{hint}"), number + 1)
}

fn arguments(flag: &Flag<'_>, value: &Value) -> Vec<String> {
    let key = flag.name;
    let may_stand_alone = flag.arg.get_num_args().is_some_and(|count| count.min_values() == 0);
    let texts = match (value, flag.array) {
        (Value::Boolean(is_on), _) if may_stand_alone => return Vec::from_iter(is_on.then(|| format!("--{key}"))),
        (Value::Array(parts), Array::Joined(between)) => vec![joined(parts, between)],
        (Value::Array(values), Array::Repeated) => values.iter().map(plain).collect(),
        (Value::Table(table), array) => {
            table.iter().flat_map(|(name, value)| assignments(name, value, array)).collect()
        }
        _ => vec![plain(value)],
    };
    texts.iter().map(|text| format!("--{key}={text}")).collect()
}

/// `NAME=VALUE` for each scalar in `value`, or for each list of them if arrays are `Listed`.
fn assignments(name: &str, value: &Value, array: Array) -> Vec<String> {
    match value {
        Value::Table(table) => {
            table.iter().flat_map(|(member, value)| assignments(&format!("{name}.{member}"), value, array)).collect()
        }
        Value::Array(values) if array == Array::Listed => vec![format!("{name}={}", joined(values, ","))],
        Value::Array(values) => values
            .iter()
            .enumerate()
            .flat_map(|(i, value)| assignments(&format!("{name}[{i}]"), value, array))
            .collect(),
        _ => vec![format!("{name}={}", plain(value))],
    }
}

fn joined(values: &[Value], between: &str) -> String {
    values.iter().map(plain).collect::<Vec<_>>().join(between)
}

fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}
