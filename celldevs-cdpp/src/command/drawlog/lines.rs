//! Reads a log, ours or CD++'s.

use crate::diagnostic::{Diagnostic, Result};
use crate::space::Lattice;
use crate::{Value, clock, limits, position};
use celldevs::Time;
use celldevs::frontend::quoted;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

pub(super) struct Lines<'a, R> {
    path: &'a Path,
    reader: BufReader<R>,
    number: usize,
}

impl<'a, R: Read> Lines<'a, R> {
    pub fn new(path: &'a Path, opened: io::Result<R>) -> Result<Self> {
        let file =
            opened.map_err(|error| Diagnostic::new(format_args!("{} cannot be read: {error}", path.display())))?;
        Ok(Self { path, reader: BufReader::new(file), number: 0 })
    }

    pub fn next(&mut self) -> Result<Option<String>> {
        let mut line = Vec::new();
        self.number += 1;
        match (&mut self.reader).take(limits::LOG_LINE_BYTES as u64).read_until(b'\n', &mut line) {
            Ok(0) => Ok(None),
            Ok(limits::LOG_LINE_BYTES) => {
                Err(self.error(&format!("the line is over {} MiB long", limits::LOG_LINE_BYTES >> 20)))
            }
            Ok(_) if line.contains(&0) => Err(self.error("the log is not plain text; save it as UTF-8")),
            Ok(_) if line.trim_ascii().contains(&b'\r') => {
                Err(self.error("the lines end in CR alone; save them with LF"))
            }
            Ok(_) => Ok(Some(String::from_utf8_lossy(&line).trim_start_matches('\u{feff}').trim().to_owned())),
            Err(error) => Err(self.error(&error.to_string())),
        }
    }

    pub fn error(&self, cause: &str) -> Diagnostic {
        Diagnostic::new(format_args!("{}:{}: {cause}", self.path.display(), self.number))
    }
}

/// The file with the space's messages: the one that an index names, or else the log itself.
pub(super) fn file_of(mut lines: Lines<'_, impl Read>, space: &str) -> Result<PathBuf> {
    let log = lines.path;
    if !lines.next()?.is_some_and(|first| first.eq_ignore_ascii_case("[logfiles]")) {
        return Ok(log.to_owned());
    }
    while let Some(line) = lines.next()? {
        if let Some((_, file)) = line.split_once(':').filter(|(name, _)| name.trim().eq_ignore_ascii_case(space)) {
            let beside = log.with_file_name(file.trim().rsplit(['/', '\\']).next().unwrap_or_default());
            return Ok(if beside.is_file() { beside } else { file.trim().into() });
        }
    }
    Err(Diagnostic::new(format_args!("{} lists no file for {}", log.display(), quoted(space))))
}

/// Whether a line is from classic CD++, which does not log the values that cells start with.
pub(super) fn is_classic(line: &str) -> bool {
    let is_mark = |word: &str| word.eq_ignore_ascii_case("mensaje") || word.eq_ignore_ascii_case("message");
    line.split_once('/').is_some_and(|(start, _)| start.split_whitespace().any(is_mark))
}

/// Reads `… Y / time / space(row,column)(number) / port / value …`. A classic one starts `Mensaje Y`.
pub(super) fn publication(
    line: &str,
    space: &str,
    port: &str,
    lattice: &Lattice,
) -> Result<Option<(Time, usize, Value)>, String> {
    let line = line.to_ascii_lowercase();
    let mut fields = line.split('/').map(str::trim).skip_while(|field| *field != "y" && !field.ends_with(" y"));
    let (Some(time), Some(sender)) = (fields.nth(1), fields.next()) else { return Ok(None) };
    let found = sender.strip_prefix(space).and_then(position::parse).filter(|(position, _)| position.len() > 1);
    let Some((position, _)) = found else { return Ok(None) };
    let (name, value) = fields.next().zip(fields.next()).ok_or("the line is cut short")?;
    if name != port && name.strip_prefix("out_") != Some(port) {
        return Ok(None);
    }
    let cell = lattice.cell(&position).ok_or("the model's space has no such cell")?;
    Ok(Some((clock::parse(time)?, cell, Value::parse_start(value).ok_or("expected a value")?.0)))
}
