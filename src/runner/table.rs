//! A table of one run over time: `--stats` or `--out-gauges`.

use super::census::Census;
use super::gauges::Gauges;
use super::intervals::Intervals;
use super::partial::SavedSheet;
use super::sheet::Sheet;
use super::statistics::{Statistics, column_names};
use crate::Time;
use crate::files::FileError;
use celldevs_core::untyped::SpaceView;
use std::path::Path;

/// The file, the time of the last row, and the rows that are held. This is part of the checkpoint format.
pub(super) type SavedTable = (SavedSheet, Option<Time>, Vec<(Time, String)>);

/// What the rows are taken of.
pub(super) enum Subject<'a> {
    Statistics(Box<Census>),
    Gauges(&'a Gauges),
}

pub(super) struct Table<'a> {
    pub sheet: Sheet,
    pub subject: Subject<'a>,
    last_row: Option<Time>,
    /// The rows of each time, while the interval doubles and may yet drop some.
    held: Vec<(Time, String)>,
    /// Whether it goes on from the rows of an earlier run.
    pub is_continued: bool,
}

impl<'a> Table<'a> {
    /// `resumed` has a checkpoint, and what that has saved of its own table.
    pub fn create(
        path: &Path,
        subject: Subject<'a>,
        space: &dyn SpaceView,
        resumed: Option<(&Path, &SavedTable)>,
    ) -> Result<Self, FileError> {
        let sheet = Sheet::create(path, ',')?;
        let mut table = Self { sheet, subject, last_row: None, held: Vec::new(), is_continued: false };
        match resumed {
            Some((checkpoint, (sheet, last_row, held))) if table.sheet.resume(checkpoint, Some(sheet))? => {
                table.last_row = *last_row;
                table.held.clone_from(held);
                table.is_continued = true;
            }
            _ if let Subject::Gauges(gauges) = table.subject => gauges.write_header(&mut table.sheet),
            _ => table.sheet.statistics_header(&[], &column_names(space.schema())).end_row(),
        }
        Ok(table)
    }

    /// Adds a row, unless the last is of this time.
    pub fn add(&mut self, space: &dyn SpaceView, intervals: Intervals) {
        if self.last_row.replace(space.time()) == Some(space.time()) {
            return;
        }
        let rows = match &mut self.subject {
            Subject::Statistics(census) => census.take(space).row(),
            Subject::Gauges(gauges) => gauges.rows(space),
        };
        self.held.push((space.time(), rows));
        if matches!(intervals, Intervals::Fixed(_)) {
            self.write_held();
        }
    }

    /// Drops the rows that `intervals` no longer wants, but for the first.
    pub fn thin(&mut self, intervals: Intervals) {
        let first = self.held.first().map(|&(time, _)| time);
        self.held.retain(|&(time, _)| intervals.keeps(time) || Some(time) == first);
    }

    pub fn write_held(&mut self) {
        for (_, row) in self.held.drain(..) {
            self.sheet.word(&row).end_row();
        }
    }

    pub fn statistics(&mut self, space: &dyn SpaceView) -> Option<Statistics> {
        if let Subject::Statistics(census) = &mut self.subject { Some(census.take(space)) } else { None }
    }

    pub fn save(&mut self, checkpoint: &Path) -> Result<Option<SavedTable>, FileError> {
        Ok(self.sheet.save(checkpoint)?.map(|sheet| (sheet, self.last_row, self.held.clone())))
    }
}
