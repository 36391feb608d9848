//! `--snapshots`: a field at each interval, in numbered files or in one.

use super::failure::Failure;
use super::intervals::Intervals;
use super::rasters::RasterWriter;
use super::setup::Setup;
use crate::Time;
use crate::fields::presence;
use crate::files::{Feed, FileError, Stack};
use crate::leaves::Leaf;
use celldevs_core::untyped::SpaceView;
use std::path::{Path, PathBuf};

/// What a file's number replaces in its name.
const NUMBER: &str = "{}";

pub(super) fn is_numbered(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.to_string_lossy().contains(NUMBER))
}

/// The name of the file for `time`. Its number counts the intervals from time 0, so a resumed run goes on counting.
pub(super) fn numbered(path: &Path, time: Time, interval: Time) -> PathBuf {
    let number = format!("{:04}", time.ticks().div_ceil(interval.ticks()));
    path.with_file_name(path.file_name().unwrap_or_default().to_string_lossy().replace(NUMBER, &number))
}

/// How many there will be, if that is known. What is written cannot be thinned, so the interval must be.
pub(super) fn count(setup: &Setup<'_>, now: Time) -> Result<Option<usize>, Failure> {
    let Intervals::Fixed(interval) = Intervals::new(setup, None, now) else {
        return Err(Failure::Call("`--snapshots` needs `--every` or `--until`".to_owned()));
    };
    let passed = now.ticks() / interval.ticks();
    let count = setup.end.ticks().div_ceil(interval.ticks()).saturating_sub(passed) + 1;
    Ok(setup.end.is_finite().then_some(count as usize))
}

/// All frames in one file.
pub(super) struct Stacked {
    stack: Stack,
    writer: RasterWriter,
    shape: Vec<usize>,
}

impl Stacked {
    pub fn plan(
        setup: &Setup<'_>,
        path: &Path,
        space: &dyn SpaceView,
        field: &Leaf,
        writer: RasterWriter,
    ) -> Result<Self, Failure> {
        let shape = setup.layout.places.shape.clone();
        let may_lack_data =
            field.is_in_variant() || space.schema().spec.dynamic || presence(space).any(|is_present| !is_present);
        let frames = count(setup, space.time())?;
        let has_thread = setup.settings.has_second_thread();
        let stack = Stack::create(path, &shape, field.sample_type(), may_lack_data, frames, has_thread)?;
        Ok(Self { stack, writer, shape })
    }

    pub fn add(&mut self, name: &str, space: &dyn SpaceView, field: &Leaf) -> Result<(), FileError> {
        self.stack.add(name, &self.writer.describe(Feed::of_field(&self.shape, space, field), field))
    }

    pub fn is_empty(&self) -> bool {
        self.stack.len() == 0
    }

    pub fn finish(self, path: &Path, field: &Leaf) -> Result<(), FileError> {
        let no_values = Feed::new(&self.shape, field.sample_type(), std::iter::empty);
        self.stack.finish(path, &self.writer.describe(no_values, field))
    }
}
