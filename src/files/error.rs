//! What went wrong with a file, and where.

use std::fmt::{self, Display};
use std::io;
use std::path::{Path, PathBuf};

pub(super) type Result<T> = std::result::Result<T, FileError>;

/// A file that cannot be read or written. The message names the file, the place in it and the cause.
///
/// `?` turns it into an [`Error`](crate::Error), so one function can read files and run a space.
#[derive(Clone)]
pub struct FileError {
    path: Option<PathBuf>,
    place: Option<String>,
    cause: String,
}

impl FileError {
    pub(crate) fn new(path: impl AsRef<Path>, cause: impl Display) -> Self {
        fault(cause).in_file(path.as_ref())
    }

    /// Adds the place, such as `line 3`.
    pub(crate) fn at(mut self, place: impl Display) -> Self {
        self.place = Some(printable(&place.to_string()));
        self
    }

    pub(super) fn at_line(self, line: usize) -> Self {
        self.at(format_args!("line {line}"))
    }

    /// Names a part of the file, before any place in that.
    pub(super) fn within(self, part: &str) -> Self {
        let place = self.place.as_ref().map_or_else(|| part.to_owned(), |place| format!("{part}, {place}"));
        self.at(place)
    }

    /// Adds what follows from the cause, or its cure.
    pub(super) fn and(mut self, more: impl Display) -> Self {
        self.cause = printable(&format!("{}; {more}", self.cause));
        self
    }

    /// Names the file, unless the error already names one, such as a `.prj` beside it.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.path.get_or_insert_with(|| path.to_owned());
        self
    }
}

/// An error whose file is named later, so that each format need not carry the path around.
pub(crate) fn fault(cause: impl Display) -> FileError {
    FileError { path: None, place: None, cause: printable(&cause.to_string()) }
}

pub(super) fn io_fault(error: io::Error) -> FileError {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => fault("the file ends early; it may have been cut short"),
        _ => fault(error),
    }
}

/// Text from a file, made short and harmless enough for a terminal.
pub fn quoted(text: &str) -> String {
    const SHOWN: usize = 40;
    let start = printable(&text.chars().take(SHOWN).collect::<String>());
    format!("`{start}{}`", if text.chars().nth(SHOWN).is_some() { "…" } else { "" })
}

/// A terminal would obey control characters.
fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}

impl Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.path, &self.place) {
            (Some(path), Some(place)) => write!(f, "{}, {place}: ", path.display())?,
            (Some(path), None) => write!(f, "{}: ", path.display())?,
            (None, Some(place)) => write!(f, "{place}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.cause)
    }
}

// `main` prints the error that it returns with `Debug`, and that should read well.
impl fmt::Debug for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl std::error::Error for FileError {}

impl From<FileError> for crate::Error {
    fn from(error: FileError) -> Self {
        celldevs_core::untyped::error(crate::ErrorKind::File, error.to_string())
    }
}
