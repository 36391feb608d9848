//! What all kinds of checkpoint share: a first line, the format version as four bytes, lowest first, and one gzip
//! stream, whose checksum covers the rest.

use super::wire::misread;
use crate::files::error::{FileError, Result, fault, io_fault};
use crate::files::output::OutputFile;
use celldevs_core::ranks::encode;
use celldevs_core::wire::{Wire, nonsense};
use flate2::bufread::GzDecoder;
use flate2::write::GzEncoder;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;

/// One kind of checkpoint.
pub struct Container {
    /// The first line.
    pub magic: &'static [u8],
    /// That of the contents that it writes. Those of every earlier one read in the same way.
    pub version: u32,
    /// What it is, as in "this is not a checkpoint".
    pub description: &'static str,
}

impl Container {
    /// Writes a file that holds one value, whole or not at all.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, path: &Path, value: &impl Wire) -> Result<()> {
        self.write(path, |stream| stream.write_all(&encode(value)))
    }

    /// Reads what [`save`](Self::save) wrote.
    ///
    /// # Errors
    /// If the file cannot be read, is of another kind, is damaged, or comes from a later release.
    pub fn load<T: Wire>(&self, path: &Path) -> Result<T> {
        let read = || {
            let mut input = self.values(self.open(path)?.0)?;
            let value = T::get(&mut input).map_err(misread)?;
            if input.fill_buf().map_err(io_fault)?.is_empty() { Ok(value) } else { Err(misread(nonsense())) }
        };
        read().map_err(|error| error.in_file(path))
    }

    /// Whether the file at `path` starts as one of this kind does.
    #[cfg(feature = "runner")]
    pub(crate) fn is_kind_of(&self, path: &Path) -> bool {
        let mut head = vec![0; self.magic.len()];
        path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok() && head == self.magic
    }

    pub(super) fn write(&self, path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        OutputFile::write_whole(path, |file| {
            file.write_all(self.magic)?;
            file.write_all(&self.version.to_le_bytes())?;
            let mut stream = GzEncoder::new(file, flate2::Compression::fast());
            fill(&mut stream)?;
            stream.finish().map(drop)
        })
    }

    /// Checks all of a file against its checksum, and gives it with the length of its contents.
    pub(super) fn open(&self, path: &Path) -> Result<(File, u64)> {
        let file = File::open(path).map_err(io_fault)?;
        let mut head = Vec::new();
        (&file).take(self.head_len()).read_to_end(&mut head).map_err(io_fault)?;
        let version = head.strip_prefix(self.magic).and_then(|rest| rest.try_into().ok()).map(u32::from_le_bytes);
        let version = version.ok_or_else(|| fault(format_args!("this is not {}", self.description)))?;
        if !(1..=self.version).contains(&version) {
            let known = self.version;
            return Err(fault(format_args!(
                "it has format version {version}, but this program reads only up to {known}"
            )));
        }
        let mut stream = self.contents(&file)?;
        let len = io::copy(&mut stream, &mut io::sink()).map_err(damaged)?;
        if !stream.into_inner().fill_buf().map_err(io_fault)?.is_empty() {
            return Err(damaged("there is more after its end"));
        }
        Ok((file, len))
    }

    /// The contents of an open file, from their start.
    pub(super) fn values<F: Read + Seek>(&self, file: F) -> Result<BufReader<GzDecoder<BufReader<F>>>> {
        Ok(BufReader::with_capacity(1 << 16, self.contents(file)?))
    }

    fn contents<F: Read + Seek>(&self, mut file: F) -> Result<GzDecoder<BufReader<F>>> {
        file.seek(SeekFrom::Start(self.head_len())).map_err(io_fault)?;
        Ok(GzDecoder::new(BufReader::with_capacity(1 << 16, file)))
    }

    fn head_len(&self) -> u64 {
        (self.magic.len() + size_of::<u32>()) as u64
    }
}

pub(super) fn damaged(cause: impl Display) -> FileError {
    fault(format_args!("it is damaged or cut short: {cause}"))
}
