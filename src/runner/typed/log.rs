//! The typed front of a log.

use super::Layout;
use crate::files::FileError;
use crate::runner::log::{Form, Log as Untyped};
use crate::runner::places::number;
use crate::{Model, Publication, Space};
use celldevs_core::untyped::{Change, flattened};
use std::fmt;
use std::path::Path;

/// [A log of changes](crate::runner#a-log-of-changes). An older file stays until [`finish`](Self::finish).
pub struct Log<'a, M: Model> {
    untyped: Untyped,
    layout: &'a Layout<M>,
}

impl<'a, M: Model> Log<'a, M> {
    /// Starts a log that names cells as `layout` does.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn create(path: impl AsRef<Path>, layout: &'a Layout<M>) -> Result<Self, FileError> {
        let mut untyped = Untyped::create(path.as_ref(), Form::Own, &layout.untyped, false)?;
        untyped.start(None);
        Ok(Self { untyped, layout })
    }

    /// Starts a log in [Cadmium's form](crate::runner#cadmium), which opens with every cell of `space`.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn create_cadmium(path: impl AsRef<Path>, layout: &'a Layout<M>, space: &Space<M>) -> Result<Self, FileError> {
        let mut untyped = Untyped::create(path.as_ref(), Form::Cadmium, &layout.untyped, false)?;
        untyped.start(Some(space));
        Ok(Self { untyped, layout })
    }

    /// Adds a change, as [`Watch::on_change`](crate::Watch::on_change) reports it.
    pub fn add(&mut self, change: &Publication<M>) {
        let cell = number(&self.layout.untyped.shape, change.position.as_ref());
        self.untyped.add(Change { time: change.time, round: change.round, cell, after: &flattened(&change.after) });
    }

    /// Puts the file in its place. Cadmium's form closes with every cell of `space`.
    ///
    /// # Errors
    /// If any of it could not be written.
    pub fn finish(self, space: &Space<M>) -> Result<(), FileError> {
        self.untyped.finish(space)
    }
}

impl<M: Model> fmt::Debug for Log<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Log").field("is_cadmium", &(self.untyped.form == Form::Cadmium)).finish_non_exhaustive()
    }
}
