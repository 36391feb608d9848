//! What a form asks for: the files of a run, and the command line that its fields stand for.

use super::form::{self, Part};
use crate::command::flags;
use crate::diagnostic::{Diagnostic, Result};
use celldevs::frontend::{quoted, unknown};
use clap::ArgMatches;
use std::collections::BTreeMap;

/// The fields that stand for the flags of their names, and those that are on or off.
const OPTIONS: [&str; 8] = ["model", "events", "stop", "quantum", "tolerance", "seed", "every", "palette"];
const SWITCHES: [&str; 3] = ["quirks", "strict", "log"];

type Files = BTreeMap<String, Vec<u8>>;
type Fields<'a> = BTreeMap<&'a str, String>;

pub(super) fn read(body: &[u8], boundary: &str) -> Result<(Files, ArgMatches)> {
    let parts = form::parts(body, boundary).map_err(Diagnostic::new)?;
    let (files, mut fields) = sort(&parts)?;
    for (field, extension) in [("model", ".ma"), ("events", ".ev")] {
        match files.keys().filter(|name| name.to_ascii_lowercase().ends_with(extension)).collect::<Vec<_>>()[..] {
            _ if fields.contains_key(field) => {}
            [only] => _ = fields.insert(field, only.clone()),
            [] if field == "events" => {}
            _ => {
                let message = format!("send one {extension} file, or name one in the field `{field}`");
                return Err(Diagnostic::new(message));
            }
        }
    }
    Ok((files, command_line(fields)?))
}

fn sort<'a>(parts: &'a [Part<'_>]) -> Result<(Files, Fields<'a>)> {
    let (mut files, mut fields) = (Files::new(), Fields::new());
    let twice = |name: &str| Diagnostic::new(format_args!("{} was sent twice", quoted(name)));
    for Part { name, file, content } in parts {
        let is_field = OPTIONS.contains(&&**name) || SWITCHES.contains(&&**name);
        let value = match file.as_deref() {
            // A browser sends this when no file was chosen.
            Some("") => continue,
            Some(file) if files.insert(file.to_owned(), content.to_vec()).is_some() => return Err(twice(file)),
            Some(file) => file.to_owned(),
            // A value may be a file's name, and must then match it.
            None if is_field => form::percent_decoded(String::from_utf8_lossy(content).trim()),
            // A client may add this to any form.
            None if name == "_charset_" => continue,
            None => return Err(Diagnostic::new(unknown("fields", name, OPTIONS.into_iter().chain(SWITCHES)))),
        };
        if is_field && !value.is_empty() && fields.insert(name, value).is_some() {
            return Err(twice(name));
        }
    }
    Ok((files, fields))
}

fn command_line(fields: Fields<'_>) -> Result<ArgMatches> {
    let mut flags =
        ["cdpp", "--output=results.out", "--changes=changes.csv", "--out={}.html"].map(str::to_owned).to_vec();
    for (name, value) in fields {
        match &*value.to_ascii_lowercase() {
            _ if OPTIONS.contains(&name) => flags.push(format!("--{name}={value}")),
            "0" | "off" | "false" | "no" => {}
            "1" | "on" | "true" | "yes" if name == "log" => flags.push("--log=results.log".to_owned()),
            "1" | "on" | "true" | "yes" => flags.push(format!("--{name}")),
            _ => return Err(Diagnostic::new(format_args!("`{name}` is `on` or `off`, not {}", quoted(&value)))),
        }
    }
    flags::command().try_get_matches_from(flags).map_err(|error| {
        Diagnostic::new(error.to_string().trim_start_matches("error: ").lines().next().unwrap_or_default())
    })
}
