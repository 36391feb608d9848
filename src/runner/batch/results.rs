//! Takes the runs in order, and makes the table, the maps and the checkpoints of them.

use super::maps::Maps;
use super::saved::{Identity, SavedExperiment, identity};
use super::table::Table;
use super::worker::{End, Report, blame};
use crate::files::FileError;
use crate::runner::call::SavedCall;
use crate::runner::experiment::{BACKLOG, Plan, Trial};
use crate::runner::failure::Failure;
use crate::runner::hooks::NoteCounts;
use crate::runner::outputs::Outputs;
use crate::runner::progress::Bar;
use crate::runner::saver::Saver;
use crate::runner::scores;
use crate::runner::setup::Setup;
use crate::runner::statistics::column_names;
use crate::runner::written::Written;
use celldevs_core::untyped::SpaceView;
use std::path::Path;
use std::time::Duration;

/// What has become of the runs so far.
#[derive(Clone, Default)]
pub(in crate::runner) struct Counts {
    pub counted: u64,
    pub skipped: u64,
    pub failed: u64,
    /// The first that failed or else the first that was skipped, and why.
    pub first_error: String,
}

impl Counts {
    pub fn taken(&self) -> u64 {
        self.counted.saturating_add(self.skipped).saturating_add(self.failed)
    }

    /// For an experiment of `count` runs, of which not all are counted.
    pub fn describe(&self, count: u64) -> String {
        let kinds = [(self.skipped, "could not start"), (self.failed, "failed"), (count - self.taken(), "did not end")];
        let left_out = kinds.iter().filter(|(runs, _)| *runs > 0).map(|(runs, kind)| format!("{runs} {kind}"));
        let example = if self.first_error.is_empty() { String::new() } else { format!("\n  {}", self.first_error) };
        let left_out = Vec::from_iter(left_out).join(", ");
        format!("{} runs are counted, and {} left out: {left_out}{example}", self.counted, count - self.counted)
    }
}

/// What a checkpoint holds.
pub(super) struct Progress<'a> {
    setup: &'a Setup<'a>,
    calls: &'a [SavedCall],
    identity: Identity,
    pub counts: Counts,
    notes: NoteCounts,
    maps: Maps<'a>,
    table: Option<Table>,
}

pub(super) struct Results<'a> {
    pub progress: Progress<'a>,
    count: u64,
    outputs: Outputs<'a>,
    saver: Saver<'a>,
    bar: Bar<'a>,
    written: Written,
    /// Once a run has been interrupted: how many later ones have been taken, which may have ended before.
    stragglers: Option<usize>,
}

impl Progress<'_> {
    fn save(&mut self, path: &Path) -> Result<(), FileError> {
        let mut calls = self.calls.to_vec();
        calls.dedup();
        let saved = SavedExperiment {
            model: self.setup.outline.schema.name().to_owned(),
            calls,
            identity: self.identity.clone(),
            counts: self.counts.clone(),
            notes: (self.notes.counts.clone(), self.notes.is_cut),
            means: self.maps.means.iter().map(|means| (means.sums.clone(), means.counts.clone())).collect(),
            table: self.table.as_mut().map(|table| table.save(path)).transpose()?.flatten(),
        };
        saved.write(path)
    }

    fn restore(&mut self, saved: SavedExperiment) {
        self.maps.runs = saved.counts.counted;
        self.counts = saved.counts;
        (self.notes.counts, self.notes.is_cut) = saved.notes;
        for (means, saved) in self.maps.means.iter_mut().zip(saved.means) {
            (means.sums, means.counts) = saved;
        }
    }

    fn add(&mut self, trial: &Trial<()>, report: Report) -> Result<(), FileError> {
        let counts = &mut self.counts;
        let error = match &report.end {
            End::Skipped(reason) | End::Failed(reason) => Some(reason),
            _ => None,
        };
        let is_failure = matches!(report.end, End::Failed(_));
        if let Some(error) = error.filter(|_| counts.failed == 0 && (is_failure || counts.skipped == 0)) {
            counts.first_error = blame(trial, error);
        }
        match error {
            Some(_) if is_failure => counts.failed += 1,
            Some(_) => counts.skipped += 1,
            None => {
                counts.counted += 1;
                self.maps.add(&report.values);
                self.notes.add(report.notes);
            }
        }
        report.warnings.into_iter().for_each(|warning| self.setup.warnings.add(warning));
        self.table.iter_mut().try_for_each(|table| table.add(trial, &report.rows, error.map(String::as_str)))
    }
}

impl<'a> Results<'a> {
    /// Checks that each output can be written, and that what is `resumed` is this experiment.
    pub fn plan(
        setup: &'a Setup<'a>,
        plan: &Plan,
        calls: &'a [SavedCall],
        resumed: Option<SavedExperiment>,
        sample: &dyn SpaceView,
    ) -> Result<Self, Failure> {
        let settings = setup.settings;
        let (maps, outputs) = Maps::plan(setup, sample)?;
        let saver = Saver::new(settings)?;
        let is_saved = settings.checkpoint.is_some() || resumed.is_some();
        let identity = if is_saved { identity(setup)? } else { Identity::new() };
        let checkpoint = settings.resume.as_deref().zip(resumed.as_ref());
        if let Some((path, saved)) = checkpoint {
            saved
                .check(&identity, plan.count(), maps.means.len(), maps.cells())
                .map_err(|cause| FileError::new(path, cause))?;
        }
        let saved_table = checkpoint.and_then(|(path, saved)| Some((path, saved.table.as_ref()?)));
        let mut names = column_names(setup.outline.schema);
        names.extend(scores::column_names(&setup.observed));
        let create = |path: &Path| Table::create(path, &plan.trial(0), &names, saved_table);
        let table = settings.stats.as_deref().map(create).transpose()?;
        let (counts, notes) = Default::default();
        let mut progress = Progress { setup, calls, identity, counts, notes, maps, table };
        resumed.into_iter().for_each(|saved| progress.restore(saved));
        let count = plan.count();
        let bar = Bar::of_runs(progress.counts.taken(), count);
        Ok(Self { progress, count, outputs, saver, bar, written: Written::default(), stragglers: None })
    }

    /// Whether no run has been interrupted.
    pub fn is_whole(&self) -> bool {
        self.stragglers.is_none()
    }

    /// The time that checkpoints have taken.
    pub fn spent(&self) -> Duration {
        self.saver.spent
    }

    fn save(&mut self) {
        if let Some(path) = self.saver.path {
            self.written.note(path, self.saver.save(&mut |path| self.progress.save(path)));
        }
    }

    /// Takes the next run, which one of so many `workers` has done. Fails when no more are wanted.
    pub fn take(&mut self, trial: &Trial<()>, report: Report, workers: usize) -> Result<(), Failure> {
        match report.end {
            End::Refused(cause) => return Err(Failure::Call(cause)),
            // A checkpoint holds only the runs before the first gap.
            End::Interrupted if self.is_whole() => {
                self.save();
                self.stragglers = Some(0);
            }
            End::Interrupted => {}
            _ => {
                self.progress.add(trial, report)?;
                self.bar.count_run();
            }
        }
        match &mut self.stragglers {
            Some(taken) if *taken > workers * (BACKLOG + 1) => return Err(Failure::Interrupted),
            Some(taken) => *taken += 1,
            None => self.saver.save_if_due(&mut |path| self.progress.save(path)),
        }
        let is_alone = self.progress.setup.settings.written().count() == 1;
        Ok(self.progress.table.iter().filter(|_| is_alone).try_for_each(|table| table.sheet.check_open())?)
    }

    /// Writes everything. Gives the notes, and the reason for another status than 0.
    pub fn finish(mut self) -> (Written, Vec<String>, Option<Failure>) {
        let is_whole = self.is_whole();
        if is_whole {
            self.save();
        }
        let Self { progress: Progress { setup, counts, notes, maps, table, .. }, count, outputs, mut written, .. } =
            self;
        let settings = setup.settings;
        if let Some((mut table, path)) = table.zip(settings.stats.as_ref()) {
            // A table of nothing but errors does not replace one of results.
            if is_whole && (counts.counted > 0 || !path.is_file()) {
                written.note(path, table.sheet.finish());
            } else {
                written.lost.push(path.clone());
                written.note_partial(if counts.taken() > 0 { table.sheet.keep() } else { Ok(None) });
            }
        }
        if counts.counted > 0 {
            let until =
                if setup.end.is_finite() { format!(" to {}", outputs.caption(setup.end)) } else { String::new() };
            let of_all = if counts.counted < count { format!(" of {count}") } else { String::new() };
            outputs.write(&maps, &format!("{}{of_all} runs{until}", counts.counted), !is_whole, &mut written);
        } else {
            written.lost.extend(settings.maps.iter().map(|(_, path)| path.clone()));
        }
        if counts.failed > 0 {
            written.fail(format!("{} of {count} runs failed, and first {}", counts.failed, counts.first_error));
        } else if counts.counted == 0 && is_whole {
            written.fail(format!("no run could start; {}", counts.first_error));
        }
        let place = format!("after {} of {count} runs", counts.taken());
        let failure = if is_whole { written.failure() } else { Some(written.interruption(&place, self.saver.path)) };
        (written, notes.lines(counts.counted), failure)
    }
}
