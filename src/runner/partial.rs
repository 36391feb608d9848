//! Keeps an unfinished table, and takes it up again.
//!
//! A checkpoint holds only a table's length and checksum. The rows are under the table's partial name, or under its
//! own if the run has ended.

use super::failure::warn;
use super::sheet::Sheet;
use crate::files::{FileError, partial_name};
use flate2::Crc;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{self, Path, PathBuf};

/// A table's [name](name_from), and the length and checksum of its rows so far. This is part of the checkpoint formats.
pub(super) type SavedSheet = (String, u64, u32);

/// How a checkpoint names a table. The two may be moved together.
fn name_from(checkpoint: &Path, table: &Path) -> String {
    let folder_of = |path: &Path| path::absolute(path).ok()?.parent()?.canonicalize().ok();
    let whole = folder_of(table).unwrap_or_default().join(table.file_name().unwrap_or_default());
    let within = folder_of(checkpoint).and_then(|folder| whole.strip_prefix(folder).ok());
    within.unwrap_or(&whole).display().to_string()
}

/// Visits at most `length` bytes from the start of a file, and gives their number and checksum.
pub(super) fn read_start(path: &Path, length: u64, visit: &mut dyn FnMut(&[u8])) -> Option<(u64, u32)> {
    let file = File::open(Some(path).filter(|path| path.is_file())?).ok()?;
    let mut reader = BufReader::with_capacity(1 << 16, file.take(length));
    let mut checksum = Crc::new();
    let mut count = 0;
    loop {
        let bytes = reader.fill_buf().ok()?;
        let len = bytes.len();
        if len == 0 {
            return Some((count, checksum.sum()));
        }
        checksum.update(bytes);
        visit(bytes);
        count += len as u64;
        reader.consume(len);
    }
}

impl Sheet {
    /// Puts the rows so far on the disk, and gives their partial name. A pipe has none.
    pub fn keep(&mut self) -> Result<Option<PathBuf>, FileError> {
        let Some(partial) = partial_name(&self.path) else { return Ok(None) };
        self.check()?;
        self.file.keep_as(&partial)?;
        self.superseded = Some(partial.clone());
        Ok(Some(partial))
    }

    /// Keeps them for the checkpoint that is about to be written.
    pub fn save(&mut self, checkpoint: &Path) -> Result<Option<SavedSheet>, FileError> {
        Ok(self.keep()?.map(|_| (name_from(checkpoint, &self.path), self.length, self.checksum.sum())))
    }

    /// If this empty table is the one that `checkpoint` has saved, gives it the rows that it had then, and says so.
    pub fn resume(&mut self, checkpoint: &Path, saved: Option<&SavedSheet>) -> Result<bool, FileError> {
        let Some(&(_, length, checksum)) = saved.filter(|saved| saved.0 == name_from(checkpoint, &self.path)) else {
            return Ok(false);
        };
        let partial = partial_name(&self.path);
        let has_rows = |path: &PathBuf| read_start(path, length, &mut |_| {}) == Some((length, checksum));
        let Some(source) = partial.clone().into_iter().chain([self.path.clone()]).find(has_rows) else {
            let (table, checkpoint) = (self.path.display(), checkpoint.display());
            warn(format_args!(
                "the rows that {checkpoint} recorded of {table} are gone or changed; it starts from here"
            ));
            return Ok(false);
        };
        if read_start(&source, length, &mut |bytes| self.write(bytes)) != Some((length, checksum)) {
            return Err(FileError::new(&source, "the file changed while it was in use"));
        }
        self.superseded = partial.filter(|partial| *partial == source);
        self.check().map(|()| true)
    }
}
