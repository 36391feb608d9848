//! All that is taken down while one run goes on: frames, statistics, gauges and logs.

use super::census::Census;
use super::failure::Failure;
use super::graph::write_links;
use super::intervals::Intervals;
use super::log::{Form, Log};
use super::outputs::Outputs;
use super::pages::Pages;
use super::resume::SavedRecords;
use super::scores::Differences;
use super::setup::Setup;
use super::sheet::Sheet;
use super::table::{Subject, Table};
use super::written::Written;
use crate::Time;
use crate::files::FileError;
use celldevs_core::untyped::{AnySpace, Change, Observers, SpaceView};
use std::path::Path;
use std::time::{Duration, Instant};

pub(super) struct Records<'a> {
    setup: &'a Setup<'a>,
    pub looks: Looks<'a>,
    logs: Vec<(&'a Path, Log)>,
    differences: Outputs<'a>,
}

/// What is taken down at each interval.
pub(super) struct Looks<'a> {
    outputs: Outputs<'a>,
    pub pages: Pages<'a>,
    pub tables: Vec<Table<'a>>,
    intervals: Intervals,
    start: Time,
    last_look: Option<Time>,
    /// The time of a frame that was added as the last.
    last_frame: Option<Time>,
    spent: Duration,
}

impl Looks<'_> {
    pub fn are_wanted(&self) -> bool {
        self.outputs.wants_frames() || self.pages.wants_frames() || !self.tables.is_empty()
    }

    /// Says whether the interval has changed.
    fn look(&mut self, space: &dyn AnySpace, is_last: bool, is_resuming: bool) -> bool {
        let clock = Instant::now();
        let now = space.time();
        if self.last_frame != Some(now) {
            let numbering = self.intervals.numbering(now).filter(|_| now > self.start);
            self.outputs.add_frame(space, numbering, is_last);
            self.pages.add_frame(space, numbering, is_last);
        }
        if self.last_look != Some(now) {
            self.outputs.add_rows(space, self.intervals.interval());
        }
        // A table that goes on has had its rows up to there.
        for table in self.tables.iter_mut().filter(|table| !(is_resuming && table.is_continued)) {
            table.add(space, self.intervals);
        }
        self.last_look = Some(now);
        self.last_frame = is_last.then_some(now);
        let intervals = self.intervals.after(now, space.next_time(), self.pages.is_live());
        let has_changed = intervals != self.intervals && !is_last;
        if has_changed {
            self.intervals = intervals;
            self.outputs.thin_rows(intervals);
            self.tables.iter_mut().for_each(|table| table.thin(intervals));
        }
        self.spent += clock.elapsed();
        if !is_last {
            self.pages.wait();
        }
        has_changed
    }
}

impl<'a> Records<'a> {
    /// Checks that each output can be written, so that no run is wasted.
    pub fn plan(setup: &'a Setup<'a>, space: &dyn AnySpace) -> Result<Self, Failure> {
        let settings = setup.settings;
        let saved = &setup.saved_records;
        let checkpoint = settings.resume.as_deref();
        let mut intervals = Intervals::new(setup, saved.base, space.time());
        if intervals == Intervals::Undecided && space.time() > Time::ZERO {
            intervals = intervals.after(space.time(), space.next_time(), settings.serve.is_some());
        }
        let outputs = Outputs::plan(setup, &settings.outputs, space)?;
        let differences = Differences::plan(setup, space)?;
        settings.out_links.as_deref().map(Sheet::check_path).transpose()?;
        let mut tables = Vec::new();
        if let Some(path) = &settings.stats {
            let subject = Subject::Statistics(Box::new(Census::new(space)));
            tables.push(Table::create(path, subject, space, checkpoint.zip(saved.table.as_ref()))?);
        }
        if let Some((path, gauges)) = settings.out_gauges.as_ref().zip(setup.gauges.as_ref()) {
            let table = Table::create(path, Subject::Gauges(gauges), space, checkpoint.zip(saved.gauges.as_ref()))?;
            // The run itself may have removed a gauge's cell.
            if !table.is_continued {
                gauges.check(&setup.layout.places, space)?;
            }
            tables.push(table);
        }
        let mut logs = Vec::new();
        let wanted =
            [(&settings.log, Form::Own, &saved.log), (&settings.cadmium_log, Form::Cadmium, &saved.cadmium_log)];
        for (path, form, saved) in wanted {
            let Some(path) = path else { continue };
            let mut log = Log::create(path, form, &setup.layout, settings.has_second_thread())?;
            if !checkpoint.map_or(Ok(false), |checkpoint| log.resume(checkpoint, saved.as_ref()))? {
                log.start(Some(space));
            }
            logs.push((&**path, log));
        }
        let looks = Looks {
            outputs,
            pages: Pages::plan(setup, space)?,
            tables,
            intervals,
            start: space.time(),
            last_look: None,
            last_frame: None,
            spent: Duration::ZERO,
        };
        Ok(Self { setup, looks, logs, differences })
    }

    /// What the run has waited for them.
    pub fn spent(&self) -> Duration {
        self.looks.spent + self.logs.iter().map(|(_, log)| log.spent).sum::<Duration>()
    }

    /// Takes down where a resumed run starts.
    pub fn start_resumed(&mut self, space: &dyn AnySpace) {
        self.looks.look(space, false, true);
    }

    /// Fails if an output does, as on a full disk. A closed pipe ends the run only if nothing else is left to write.
    pub fn check(&mut self) -> Result<(), FileError> {
        let mut closed = Vec::new();
        let mut check = |sheet: &mut Sheet| sheet.check().map(|()| closed.extend(sheet.check_open().err()));
        self.looks.tables.iter_mut().try_for_each(|table| check(&mut table.sheet))?;
        self.logs.iter_mut().try_for_each(|(_, log)| log.with_sheet(&mut check))?;
        self.looks.outputs.check()?;
        let is_all = closed.len() == self.setup.settings.written().count() && !self.looks.pages.is_live();
        closed.pop().filter(|_| is_all).map_or(Ok(()), Err)
    }

    /// Runs the space until `end`, or until it is cancelled.
    pub fn follow(&mut self, space: &mut dyn AnySpace, end: Time) -> Result<(), crate::Error> {
        let Self { looks, logs, .. } = self;
        let mut logs = Vec::from_iter(logs.iter_mut().map(|(_, log)| log));
        logs.retain_mut(|log| log.with_sheet(|sheet| sheet.check_open().is_ok()));
        let interval = looks.are_wanted().then(|| looks.intervals.interval());
        let has_logs = !logs.is_empty();
        let mut look = |space: &dyn AnySpace| {
            let is_last = space.time() == end || !space.next_time().is_finite();
            // The run is taken up again with the new interval.
            if looks.look(space, is_last, false) {
                space.canceller().cancel();
            }
        };
        let mut log_change = |change: Change<'_>| logs.iter_mut().for_each(|log| log.add(change));
        let mut observers = Observers::default();
        if let Some(interval) = interval {
            observers.every = Some((interval, &mut look));
        }
        if has_logs {
            observers.on_change = Some(&mut log_change);
        }
        space.run_until(end, observers)
    }

    /// Keeps the tables for the checkpoint that is about to be written.
    pub fn save(&mut self, checkpoint: &Path) -> Result<SavedRecords, FileError> {
        let mut saved = SavedRecords::default();
        for table in &mut self.looks.tables {
            let place = if matches!(table.subject, Subject::Gauges(_)) { &mut saved.gauges } else { &mut saved.table };
            *place = table.save(checkpoint)?;
            saved.base = self.looks.intervals.base();
        }
        for (_, log) in &mut self.logs {
            let place = if log.form == Form::Own { &mut saved.log } else { &mut saved.cadmium_log };
            *place = log.with_sheet(|sheet| sheet.save(checkpoint))?;
        }
        Ok(saved)
    }

    /// Adds the end of the run, and writes everything.
    pub fn finish(self, space: &dyn AnySpace, written: &mut Written) -> Pages<'a> {
        let Self { mut looks, logs, setup, differences } = self;
        looks.look(space, true, false);
        for mut table in looks.tables {
            table.write_held();
            let path = table.sheet.path.clone();
            written.note(&path, table.sheet.finish());
        }
        for (path, log) in logs {
            written.note(path, log.finish(space));
        }
        if let Some(path) = &setup.settings.out_links {
            written.note(path, write_links(path, &setup.layout.places, space));
        }
        let caption = looks.outputs.caption(space.time());
        looks.outputs.write(&(space as &dyn SpaceView), &caption, false, written);
        differences.write(&Differences { observed: &setup.observed, space }, &caption, false, written);
        looks.pages.write(written);
        looks.pages
    }

    /// Keeps the tables and the snapshots of an interrupted run.
    pub fn keep(self, space: &dyn AnySpace, written: &mut Written) {
        for mut table in self.looks.tables {
            table.write_held();
            written.note_partial(table.sheet.keep());
        }
        for (_, mut log) in self.logs {
            written.note_partial(log.with_sheet(Sheet::keep));
        }
        self.looks.outputs.keep_snapshots(space, written);
    }
}
