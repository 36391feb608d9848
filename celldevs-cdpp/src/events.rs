//! The `.ev` file: inputs for `[top]`, each a time, a port and a value.

use crate::diagnostic::Result;
use crate::text::{Source, skip_comments};
use crate::{Value, clock};
use celldevs::Time;
use celldevs::frontend::unknown;
use std::collections::BTreeMap;

/// `%` starts a comment. Line ends mean nothing else.
pub(crate) fn read<P: Copy>(source: &Source, ports: &BTreeMap<String, P>) -> Result<Vec<(Time, P, Value)>> {
    source.afford_list(source.text.len())?;
    let (mut rest, mut events) = (skip_comments(&source.text), Vec::new());
    while !rest.is_empty() {
        let (written, after) = word(rest);
        let time = clock::parse(written).map_err(|message| source.error(written, message))?;
        let (name, after) = word(after);
        let incomplete = || source.error(written, "expected a time, a port and a value");
        let missing = || source.error(name, unknown("inputs of `top`", name, ports.keys().map(String::as_str)));
        let port = ports
            .get(&name.to_ascii_lowercase())
            .ok_or_else(|| if name.is_empty() { incomplete() } else { missing() })?;
        let is_whole = |(_, rest): &(Value, &str)| word(rest).0.is_empty();
        let wrong = || {
            if after.is_empty() { incomplete() } else { source.error(word(after).0, "expected a number, ? or a tuple") }
        };
        let (value, after) = Value::parse_start(after).filter(is_whole).ok_or_else(wrong)?;
        events.push((time, *port, value));
        rest = skip_comments(after);
    }
    Ok(events)
}

/// The word at the very start, and the text from the next one on.
fn word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_at(text.find(|c: char| c.is_whitespace() || c == '%').unwrap_or(text.len()));
    (word, skip_comments(rest))
}
