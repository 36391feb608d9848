//! When `--checkpoint` saves.

use super::failure::warn;
use super::settings::Settings;
use crate::files::{FileError, OutputFile};
use std::path::Path;
use std::time::{Duration, Instant};

/// Unless told, the gap between saves doubles from the first of these to the second.
const GAPS: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(300)];

type Save<'a> = &'a mut dyn FnMut(&Path) -> Result<(), FileError>;

/// Saves a run or an experiment now and then, if there is a file for that.
pub(super) struct Saver<'a> {
    pub path: Option<&'a Path>,
    given_gap: Option<Duration>,
    gap: Duration,
    last: Instant,
    is_failing: bool,
    pub spent: Duration,
}

impl<'a> Saver<'a> {
    pub fn new(settings: &'a Settings) -> Result<Self, FileError> {
        let path = settings.checkpoint.as_deref();
        path.map(OutputFile::check).transpose()?;
        let given_gap = settings.checkpoint_every;
        let gap = given_gap.unwrap_or(GAPS[0]);
        Ok(Self { path, given_gap, gap, last: Instant::now(), is_failing: false, spent: Duration::ZERO })
    }

    /// A failure gets a warning, once until a save succeeds. The last file is whole, and the next may well be too.
    pub fn save_if_due(&mut self, save: Save<'_>) {
        if self.last.elapsed() < self.gap {
            return;
        }
        let outcome = self.save(save);
        if let Err(error) = &outcome
            && !self.is_failing
        {
            warn(format_args!("no checkpoint was saved, and the run goes on: {error}"));
        }
        self.is_failing = outcome.is_err();
    }

    pub fn save(&mut self, save: Save<'_>) -> Result<(), FileError> {
        let Some(path) = self.path else { return Ok(()) };
        let clock = Instant::now();
        let outcome = save(path);
        // A large space spends at most a tenth of its time on this.
        self.gap = self.given_gap.unwrap_or((2 * self.gap).min(GAPS[1]).max(10 * clock.elapsed()));
        self.last = Instant::now();
        self.spent += clock.elapsed();
        outcome
    }
}
