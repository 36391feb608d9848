//! The typed front of a table of events.

use super::Layout;
use crate::files::FileError;
use crate::runner::events::Events as Untyped;
use crate::{Error, Model, Space};
use std::fmt;
use std::marker::PhantomData;
use std::path::Path;

/// Timed inputs from [a table](crate::runner#events).
#[derive(Clone)]
pub struct Events<M: Model> {
    untyped: Untyped,
    input: PhantomData<M::Input>,
}

impl<M: Model> Events<M> {
    /// Reads the table at `path`, which names cells as `layout` does. Points on the map need its polygons.
    ///
    /// # Errors
    /// If the table cannot be read, lacks a column, or holds a time, a cell or a value that cannot be.
    pub fn read(path: impl AsRef<Path>, layout: &Layout<M>) -> Result<Self, FileError> {
        Ok(Self { untyped: Untyped::read(path.as_ref(), &layout.untyped, None)?, input: PhantomData })
    }

    /// What the table holds that is not used, for people to read.
    pub fn warnings(&self) -> &[String] {
        &self.untyped.warnings
    }

    /// Hands each event to [`Space::inject`], in the order of the table.
    ///
    /// # Errors
    /// As there.
    pub fn inject(&self, space: &mut Space<M>) -> Result<(), Error> {
        self.untyped.inject(space)
    }
}

impl<M: Model> fmt::Debug for Events<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Events").field("count", &self.untyped.len()).finish_non_exhaustive()
    }
}
