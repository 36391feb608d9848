//! `--config`: the flags as a TOML file. Each entry is turned into its flag, so both mean the same.

use super::failure::Failure;
use super::outline::Outline;
use super::settings::{Settings, has_extension};
use super::{flags, overrides};
use crate::files::{FileError, read_text};
use crate::names::unknown;
use clap::Arg;
use std::path::Path;
use toml::Value;

const MOST_MIB: u64 = 1;
/// Of a name such as `wind.speed`, of which each value below it gets a copy.
const LONGEST_NAME: usize = 256;
const SWITCHES: [&str; 5] = ["infinity-as-nodata", "json", "mutual", "serve", "verify"];

pub(super) fn apply(outline: &Outline, path: &Path, settings: &mut Settings) -> Result<(), Failure> {
    if has_extension(path, "json") {
        return Err(FileError::new(path, "a config file is TOML; a Cadmium scenario goes with `--cadmium`").into());
    }
    let text = read_text(path, MOST_MIB)?;
    let table: toml::Table = text.parse().map_err(|error: toml::de::Error| {
        let (cause, line) = syntax_error(&text, error.span().map_or(0, |span| span.start), error.message());
        FileError::new(path, cause).at(format!("line {line}"))
    })?;
    let command = flags::command(outline);
    let keys = || command.get_arguments().filter_map(Arg::get_long).filter(|&key| key != "config");
    if let Some(key) = table.keys().find(|key| keys().all(|known| known != *key)) {
        return Err(FileError::new(path, unknown("settings", key, keys())).into());
    }
    for flag in command.get_arguments() {
        let Some((key, value)) = flag.get_long().and_then(|key| Some((key, table.get(key)?))) else { continue };
        let parse = |()| {
            command.clone().try_get_matches_from(arguments(key, value)).map_err(|error| {
                error.to_string().lines().next().unwrap_or_default().trim_start_matches("error: ").to_owned()
            })
        };
        check_kind(flag, value)
            .and_then(parse)
            .and_then(|flags| overrides::apply(outline, &flags, settings))
            .map_err(|cause| FileError::new(path, cause).at(format!("key `{key}`")))?;
    }
    settings.start_paths_at(path.parent().unwrap_or(Path::new("")));
    Ok(())
}

/// Any value can be spelt as a flag's, so `log = false` would write a file called `false`.
fn check_kind(flag: &Arg, value: &Value) -> Result<(), String> {
    let form = flag.get_value_names().and_then(<[_]>::first).map_or("", |name| name.as_str());
    match value {
        _ if form == "FILE" && !value.is_str() => Err("this must be a file's name, in quotes".to_owned()),
        Value::Table(_) if !form.contains('=') => Err("this takes a value, not a table".to_owned()),
        _ if longest_name(value) > LONGEST_NAME => Err(format!("a name is over the limit of {LONGEST_NAME} bytes")),
        _ => Ok(()),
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
        _ if line.contains('\\') => "; put a path with backslashes in single quotes",
        _ if has_comma && !line.contains('[') => "; write decimals with a point",
        _ => "",
    };
    (format!("{message}{hint}"), number + 1)
}

fn arguments(key: &str, value: &Value) -> Vec<String> {
    match value {
        Value::Boolean(is_on) if SWITCHES.contains(&key) => is_on.then(|| format!("--{key}")).into_iter().collect(),
        Value::Array(numbers) if ["size", "partition"].contains(&key) => {
            let between = if key == "size" { "x" } else { "," };
            vec![format!("--{key}={}", numbers.iter().map(plain).collect::<Vec<_>>().join(between))]
        }
        Value::Array(values) if ["out", "history"].contains(&key) => {
            values.iter().map(|value| format!("--{key}={}", plain(value))).collect()
        }
        Value::Table(table) => table
            .iter()
            .flat_map(|(name, value)| assignments(name, value, ["sweep", "random", "nodata"].contains(&key)))
            .map(|pair| format!("--{key}={pair}"))
            .collect(),
        _ => vec![format!("--{key}={}", plain(value))],
    }
}

/// `NAME=VALUE` for each scalar in `value`, or for each list of them if the flag `takes_lists`.
fn assignments(name: &str, value: &Value, takes_lists: bool) -> Vec<String> {
    match value {
        Value::Table(table) => table
            .iter()
            .flat_map(|(member, value)| assignments(&format!("{name}.{member}"), value, takes_lists))
            .collect(),
        Value::Array(values) if takes_lists => {
            vec![format!("{name}={}", values.iter().map(plain).collect::<Vec<_>>().join(","))]
        }
        Value::Array(values) => values
            .iter()
            .enumerate()
            .flat_map(|(i, value)| assignments(&format!("{name}[{i}]"), value, false))
            .collect(),
        _ => vec![format!("{name}={}", plain(value))],
    }
}

fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}
