//! `--checkpoint`.

use super::failure::Failure;
use super::places::Places;
use super::resume::Notes;
use super::setup::Setup;
use crate::files::{Checkpoint, FileError, OutputFile};
use celldevs_core::untyped::AnySpace;
use celldevs_core::wire::Wire;
use std::path::Path;
use std::time::{Duration, Instant};

/// Unless told, the gap between saves doubles from the first of these to the second.
const GAPS: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(300)];

/// Saves a run now and then.
pub(super) struct Saver<'a> {
    pub path: &'a Path,
    notes: Vec<u8>,
    given_gap: Option<Duration>,
    gap: Duration,
    last: Instant,
    pub spent: Duration,
}

impl<'a> Saver<'a> {
    pub fn new(setup: &Setup<'a>) -> Result<Option<Self>, Failure> {
        let Some(path) = &setup.settings.checkpoint else { return Ok(None) };
        OutputFile::check(path)?;
        let (Places { shape, origin, names, .. }, mut notes) = (setup.layout.places.clone(), Vec::new());
        Notes::put(&(setup.end, setup.inputs.georeference.clone(), shape, origin, names), &mut notes);
        let given_gap = setup.settings.checkpoint_every;
        Ok(Some(Self {
            path,
            notes,
            given_gap,
            gap: given_gap.unwrap_or(GAPS[0]),
            last: Instant::now(),
            spent: Duration::ZERO,
        }))
    }

    pub fn save_if_due(&mut self, space: &dyn AnySpace) -> Result<(), FileError> {
        if self.last.elapsed() < self.gap { Ok(()) } else { self.save(space) }
    }

    pub fn save(&mut self, space: &dyn AnySpace) -> Result<(), FileError> {
        let clock = Instant::now();
        Checkpoint::save_with_notes(space, self.path, self.notes.clone())?;
        // A large space spends at most a tenth of its time on this.
        self.gap = self.given_gap.unwrap_or((2 * self.gap).min(GAPS[1]).max(10 * clock.elapsed()));
        (self.last, self.spent) = (Instant::now(), self.spent + clock.elapsed());
        Ok(())
    }
}
