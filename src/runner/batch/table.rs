//! The `--stats` of an experiment. It gains a last column, `error`, once a run is left out.

use crate::files::{FileError, unwritable};
use crate::runner::experiment::Trial;
use crate::runner::partial::SavedSheet;
use crate::runner::sheet::{Sheet, column_name};
use crate::runner::statistics::labels;
use std::io::{BufRead, BufReader};
use std::path::Path;

/// The file, and whether it has the column. This is part of the checkpoint's format.
pub(super) type SavedTable = (SavedSheet, bool);

pub(super) struct Table {
    pub sheet: Sheet,
    pub has_errors: bool,
    /// That of the column, which no parameter may have too.
    error_name: &'static str,
    /// The columns of statistics, beside the time.
    figures: usize,
}

impl Table {
    /// `resumed` has a checkpoint, and what that has saved of its own table.
    pub fn create(
        path: &Path,
        first: &Trial<()>,
        names: &[String],
        resumed: Option<(&Path, &SavedTable)>,
    ) -> Result<Self, FileError> {
        let labels = labels(first);
        let is_taken = labels.iter().any(|(name, _)| column_name(name, &["error"]) != *name);
        let error_name = if is_taken { "run.error" } else { "error" };
        let sheet = Sheet::create(path, ',')?;
        // What has gone down a pipe cannot be given another column.
        let has_errors = sheet.file.is_stream();
        let mut table = Self { sheet, has_errors, error_name, figures: names.len() };
        match resumed {
            Some((checkpoint, (sheet, has_errors))) if table.sheet.resume(checkpoint, Some(sheet))? => {
                table.has_errors = *has_errors;
            }
            _ => table.sheet.statistics_header(&labels, names).extend(has_errors.then_some(error_name)).end_row(),
        }
        Ok(table)
    }

    /// Adds a run's rows of statistics and, if it is left out, one that says why.
    pub fn add(&mut self, trial: &Trial<()>, rows: &[String], error: Option<&str>) -> Result<(), FileError> {
        if error.is_some() && !self.has_errors {
            self.add_error_column()?;
        }
        let labels = Vec::from_iter(labels(trial).into_iter().map(|(_, entry)| entry));
        for row in rows {
            self.sheet.extend(&labels).word(row).extend(self.has_errors.then_some("")).end_row();
        }
        if let Some(error) = error {
            let blanks = std::iter::repeat_n("", 1 + self.figures);
            self.sheet.extend(&labels).extend(blanks).text(&error.replace('\n', " ")).end_row();
        }
        self.sheet.check()
    }

    fn add_error_column(&mut self) -> Result<(), FileError> {
        self.sheet.check()?;
        let mut wider = Sheet::create(&self.sheet.path, ',')?;
        for (number, line) in BufReader::new(self.sheet.file.read_back()?).lines().enumerate() {
            let line = line.map_err(|error| unwritable(&self.sheet.path, error))?;
            wider.word(&line).word(if number == 0 { self.error_name } else { "" }).end_row();
        }
        wider.superseded = self.sheet.superseded.take();
        self.sheet = wider;
        self.has_errors = true;
        Ok(())
    }

    pub fn save(&mut self, checkpoint: &Path) -> Result<Option<SavedTable>, FileError> {
        Ok(self.sheet.save(checkpoint)?.map(|sheet| (sheet, self.has_errors)))
    }
}
