//! Writes CSV row by row, such that a spreadsheet takes no user's text for a formula.

use crate::files::{FileError, OutputFile, unwritable};
use flate2::Crc;
use std::fmt::{Display, Write as _};
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];
/// A spreadsheet that expects another separator splits a field at these, quoted or not.
const BREAKS: [char; 5] = [',', ';', '\t', '\n', '\r'];

pub(super) struct Sheet {
    pub path: PathBuf,
    pub file: OutputFile,
    separator: char,
    /// The row so far, with a separator after each field.
    row: String,
    /// Of all that has been written.
    pub length: u64,
    pub checksum: Crc,
    /// The partial file that has some of its rows.
    pub superseded: Option<PathBuf>,
    /// Observers cannot fail, so the first error waits here.
    error: Option<FileError>,
    /// Whether that is a pipe's reader having left.
    is_closed: bool,
}

/// Whether this part of a field, up to and with its break, is written with an apostrophe before it.
fn needs_guard(part: &str) -> bool {
    part.trim_start_matches(['\'', '"', ' ']).starts_with(FORMULA_STARTS)
        && !part.trim_end_matches(BREAKS).parse().is_ok_and(f64::is_finite)
}

/// Text that came from a file, as a table has it.
pub(super) fn entry(text: &str, separator: char) -> String {
    let parts = text.split_inclusive(BREAKS);
    let text: String = parts.flat_map(|part| [if needs_guard(part) { "'" } else { "" }, part]).collect();
    // A line that starts with `#` would read back as a comment.
    if text.contains([separator, ';', '\t', '"', '\n', '\r']) || text.starts_with('#') {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}

/// Takes off the apostrophes that [`Sheet::text`] adds.
pub(super) fn unguarded(text: &str) -> String {
    let parts = text.split_inclusive(BREAKS);
    parts.map(|part| part.strip_prefix('\'').filter(|part| needs_guard(part)).unwrap_or(part)).collect()
}

/// The column of a field or parameter, which must not be one of those that the table has of its own.
pub(super) fn column_name(name: &str, taken: &[impl AsRef<str>]) -> String {
    if taken.iter().any(|taken| taken.as_ref() == name) { format!("value.{name}") } else { name.to_owned() }
}

fn check_extension(path: &Path) -> Result<(), FileError> {
    let extension = path.extension().map(|extension| extension.to_string_lossy().to_lowercase());
    if extension.is_some_and(|extension| !["csv", "txt", "log"].contains(&extension.as_str())) {
        return Err(FileError::new(path, "this output is a CSV table; name it .csv"));
    }
    Ok(())
}

impl Sheet {
    /// Checks that `create` would succeed.
    pub fn check_path(path: &Path) -> Result<(), FileError> {
        check_extension(path)?;
        OutputFile::check(path)
    }

    pub fn create(path: &Path, separator: char) -> Result<Self, FileError> {
        check_extension(path)?;
        Ok(Self {
            path: path.to_owned(),
            file: OutputFile::create(path)?,
            separator,
            row: String::new(),
            length: 0,
            checksum: Crc::new(),
            superseded: None,
            error: None,
            is_closed: false,
        })
    }

    /// Adds a number, or an identifier of the program's.
    pub fn plain(&mut self, value: impl Display) -> &mut Self {
        _ = write!(self.row, "{value}");
        self.row.push(self.separator);
        self
    }

    /// As that, and quicker.
    pub fn word(&mut self, word: &str) -> &mut Self {
        self.row.push_str(word);
        self.row.push(self.separator);
        self
    }

    /// Adds text that came from a file.
    pub fn text(&mut self, text: &str) -> &mut Self {
        self.word(&entry(text, self.separator))
    }

    pub fn extend(&mut self, values: impl IntoIterator<Item = impl Display>) -> &mut Self {
        values.into_iter().fold(self, Self::plain)
    }

    pub fn end_row(&mut self) {
        let mut row = std::mem::take(&mut self.row);
        row.pop();
        row.push('\n');
        self.write(row.as_bytes());
        row.clear();
        self.row = row;
    }

    pub fn write(&mut self, bytes: &[u8]) {
        if self.error.is_some() {
            return;
        }
        self.length += bytes.len() as u64;
        self.checksum.update(bytes);
        if let Err(error) = self.file.write_all(bytes) {
            self.is_closed = error.kind() == io::ErrorKind::BrokenPipe;
            self.error = Some(unwritable(&self.path, error));
        }
    }

    /// Fails if a row could not be written, unless the pipe was only closed.
    pub fn check(&self) -> Result<(), FileError> {
        self.error.clone().filter(|_| !self.is_closed).map_or(Ok(()), Err)
    }

    /// Fails if a row could not be written.
    pub fn check_open(&self) -> Result<(), FileError> {
        self.error.clone().map_or(Ok(()), Err)
    }

    pub fn finish(self) -> Result<(), FileError> {
        self.check_open()?;
        self.file.commit()?;
        if let Some(partial) = self.superseded {
            _ = fs::remove_file(partial);
        }
        Ok(())
    }
}
