//! Tells what one entry of a text file means: a number, no-data or a word.

use std::borrow::Cow;

use super::error::{Result, fault, quoted};
use super::value::Value;

/// `None` is not here, because it is a likely name for an enum's variant.
const NO_DATA_WORDS: [&str; 13] = [
    "",
    "na",
    "n/a",
    "#n/a",
    "<na>",
    "null",
    "nodata",
    "no_data",
    "no-data",
    "no data",
    "-nan(ind)",
    "1.#qnan",
    "-1.#ind",
];

/// Reads `text`, in which a comma is a decimal comma. Whatever is not a number or no-data is a name.
pub(super) fn parse(text: &str) -> Value<'_> {
    number(text).unwrap_or_else(|| {
        if NO_DATA_WORDS.iter().any(|word| text.eq_ignore_ascii_case(word)) { Value::NoData } else { Value::Name(text) }
    })
}

#[cfg(feature = "runner")]
pub(crate) fn is_no_data(text: &str) -> bool {
    parse(text) == Value::NoData
}

/// As [`parse`], but for a grid, where a name must look like one so that a damaged number is caught on its line.
pub(super) fn parse_cell(text: &str) -> Result<Value<'_>> {
    match parse(text) {
        Value::Name(name) if !is_word(name) => {
            let digits_only = name.chars().all(|c| c.is_ascii_digit() || c.is_whitespace() || "+-.,'’".contains(c));
            let hint =
                if digits_only { "; write numbers with one decimal mark and no thousands separators" } else { "" };
            Err(fault(format_args!("{} is not a number or a name{hint}", quoted(name))))
        }
        value => Ok(value),
    }
}

pub(super) fn is_word(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && text.chars().all(|c| c.is_alphanumeric() || "_- ".contains(c))
}

fn number(text: &str) -> Option<Value<'static>> {
    if let Ok(n) = text.parse::<i64>() {
        return Some(Value::Integer(n.into()));
    }
    if let Ok(n) = text.parse::<u64>() {
        return Some(Value::Integer(n.into()));
    }
    match text.parse::<f64>() {
        Ok(x) if x.is_nan() => Some(Value::NoData),
        // `1e999` is a mistake, where `inf` is meant.
        Ok(x) if x.is_infinite() && text.contains(|c: char| c.is_ascii_digit()) => None,
        Ok(x) => Some(Value::Float(x)),
        Err(_) => match respelt(text) {
            Cow::Owned(plain) => number(&plain),
            Cow::Borrowed(_) => None,
        },
    }
}

/// Replaces a decimal comma, a typeset minus sign and Fortran's `D` exponent.
fn respelt(text: &str) -> Cow<'_, str> {
    let numeric = text.starts_with(|c: char| c.is_ascii_digit() || "+-−.,".contains(c));
    // `12d3` is more likely an identifier than an exponent.
    let fortran = text.contains(['.', ',']) && text.contains(['D', 'd']);
    if !numeric || !(fortran || text.contains([',', '−'])) {
        return Cow::Borrowed(text);
    }
    let plain = text.chars().map(|c| match c {
        ',' => '.',
        '−' => '-',
        'D' | 'd' if fortran => 'e',
        c => c,
    });
    Cow::Owned(plain.collect())
}
