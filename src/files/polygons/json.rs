//! Splits a file into its JSON values, and takes in what common writers add to JSON.

use serde_json::value::RawValue;

use crate::files::error::{Result, fault};

/// Python and GDAL write numbers that are not finite so. RFC 8142 starts each feature with a record separator.
const RESPELT: [(&str, &str); 4] = [("NaN", "null"), ("-Infinity", "\"-inf\""), ("Infinity", "\"inf\""), ("\x1e", " ")];

/// `text`, with each of those in plain JSON.
pub(super) fn strict(text: String) -> String {
    if !RESPELT.iter().any(|(word, _)| text.contains(word)) {
        return text;
    }
    let mut strict = String::with_capacity(text.len());
    let mut rest = text.as_str();
    let mut is_in_string = false;
    let mut is_escaped = false;
    while let Some(next) = rest.chars().next() {
        if !is_in_string && let Some((word, plain)) = RESPELT.iter().find(|(word, _)| rest.starts_with(word)) {
            strict.push_str(plain);
            rest = &rest[word.len()..];
            continue;
        }
        is_in_string ^= next == '"' && !is_escaped;
        is_escaped = next == '\\' && !is_escaped;
        strict.push(next);
        rest = &rest[next.len_utf8()..];
    }
    strict
}

/// The values, unparsed: a whole file as a tree would take twenty times its size.
pub(super) fn values(text: &str) -> Result<Vec<&RawValue>> {
    let values: serde_json::Result<_> = serde_json::Deserializer::from_str(text).into_iter().collect();
    values.map_err(|error| {
        let place = format!("line {}, column {}", error.line(), error.column());
        match error.is_eof() {
            true => fault("the file ends early; it may have been cut short").at(place),
            false => fault(format_args!("this is not JSON: {}", cause(&error))).at(place),
        }
    })
}

/// The message without its place, which counts from the start of whatever part was parsed.
pub(super) fn cause(error: &serde_json::Error) -> String {
    let message = error.to_string();
    message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause).to_owned()
}
