//! A checkpoint as the program's model sees it.

use super::conversion::Conversion;
use super::wire::{get_cell, misread};
use super::{Checkpoint, FORMAT, get_start};
use crate::Error;
use crate::files::error::{FileError, Result, fault, io_fault};
use celldevs_core::untyped::{SavedCell, Snapshot};
use celldevs_core::wire::nonsense;
use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead};
use std::sync::{MutexGuard, PoisonError};

pub(crate) struct Reading<'a> {
    pub(super) checkpoint: &'a Checkpoint,
    pub snapshot: Cow<'a, Snapshot>,
    /// `None` if the model is the one that saved it.
    pub(super) conversion: Option<Conversion<'a>>,
    /// How many scalars a saved state has.
    pub(super) width: usize,
}

impl Reading<'_> {
    /// The fields and parameters that the file lacks.
    #[cfg_attr(not(feature = "runner"), allow(dead_code))]
    pub fn gained(&self) -> &[String] {
        self.conversion.as_ref().map_or(&[], |conversion| &conversion.gained)
    }

    pub fn cells(&self) -> Result<Cells<'_>> {
        let file = self.checkpoint.file.lock().unwrap_or_else(PoisonError::into_inner);
        let start = || {
            let mut input = FORMAT.values(file.try_clone().map_err(io_fault)?)?;
            get_start(&mut input)?;
            Ok(input)
        };
        let input = start().map_err(|error: FileError| error.in_file(&self.checkpoint.path))?;
        Ok(Cells { reading: self, _file: file, input, failure: None })
    }
}

/// The cells, in row-major order. Restoring cannot be stopped, so a failure is kept for [`finish`](Self::finish).
pub(crate) struct Cells<'a> {
    reading: &'a Reading<'a>,
    /// `input` shares its position in the file.
    _file: MutexGuard<'a, File>,
    input: io::BufReader<flate2::bufread::GzDecoder<io::BufReader<File>>>,
    failure: Option<io::Error>,
}

impl Cells<'_> {
    /// Says whether the cell is there.
    pub fn next(&mut self, cell: &mut SavedCell) -> bool {
        if self.failure.is_some() {
            return false;
        }
        self.read(cell).unwrap_or_else(|error| {
            self.failure = Some(error);
            false
        })
    }

    fn read(&mut self, cell: &mut SavedCell) -> io::Result<bool> {
        let is_present = get_cell(&mut self.input, self.reading.width, cell)?;
        if let Some(conversion) = self.reading.conversion.as_ref().filter(|_| is_present) {
            conversion.cell(cell).ok_or_else(nonsense)?;
        }
        Ok(is_present)
    }

    /// `refusal` is why no space could be made of them, if none was.
    pub fn finish(mut self, refusal: Option<&Error>) -> Result<()> {
        let error = match (self.failure, refusal) {
            (Some(error), _) => misread(error),
            (None, Some(refusal)) => fault(refusal),
            (None, None) => match self.input.fill_buf() {
                Ok([]) => return Ok(()),
                Ok(_) => misread(nonsense()),
                Err(error) => io_fault(error),
            },
        };
        Err(error.in_file(&self.reading.checkpoint.path))
    }
}
