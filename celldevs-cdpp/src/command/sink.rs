//! Where results are written: files that appear whole or not at all, or memory for the server.

use crate::diagnostic::{Diagnostic, Result};
use celldevs::frontend::OutputFile;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub(super) enum Folder {
    Disk,
    /// The finished files, and how many more bytes may be written.
    Memory(RefCell<BTreeMap<String, Vec<u8>>>, Cell<usize>),
}

pub(super) struct Sink<'a> {
    path: PathBuf,
    target: Target<'a>,
}

enum Target<'a> {
    File(OutputFile),
    Memory(Vec<u8>, &'a RefCell<BTreeMap<String, Vec<u8>>>, &'a Cell<usize>),
}

/// Whether it is a device such as standard output, which has no files beside it and may be named twice.
pub(super) fn is_stream(path: &Path) -> bool {
    path.parent().is_some_and(|folder| folder == "/dev" || folder == "/dev/fd")
}

impl Folder {
    pub fn create(&self, path: &Path) -> Result<Sink<'_>> {
        let target = match self {
            Self::Disk => Target::File(OutputFile::create(path).map_err(Diagnostic::new)?),
            Self::Memory(files, room) => Target::Memory(Vec::new(), files, room),
        };
        Ok(Sink { path: path.to_owned(), target })
    }
}

impl Sink<'_> {
    pub fn line(&mut self, line: fmt::Arguments<'_>) -> Result<()> {
        self.with(|out| writeln!(out, "{line}"))
    }

    /// Names the file in any error of `write`.
    pub fn with(&mut self, write: impl FnOnce(&mut Self) -> io::Result<()>) -> Result<()> {
        write(self).map_err(|error| Diagnostic::new(format_args!("{} cannot be written: {error}", self.path.display())))
    }

    pub fn commit(self) -> Result<()> {
        match self.target {
            Target::File(file) => return file.commit().map_err(Diagnostic::new),
            Target::Memory(bytes, files, _) => files.borrow_mut().insert(self.path.display().to_string(), bytes),
        };
        Ok(())
    }
}

impl Write for Sink<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.target {
            Target::File(file) => file.write(bytes),
            Target::Memory(written, _, room) => {
                let full = || io::Error::other("the results are over the server's limit");
                room.set(room.get().checked_sub(bytes.len()).ok_or_else(full)?);
                written.write(bytes)
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        if let Target::File(file) = &mut self.target { file.flush() } else { Ok(()) }
    }
}
