//! Saves a space, and makes it again.
//!
//! A file is a [`container`] of the model's [`signature`], the program's notes, the snapshot, and each cell in row-major
//! order.

pub(crate) mod container;
mod conversion;
mod coupled;
mod form;
mod migration;
mod reading;
mod signature;
mod wire;

use super::error::{FileError, Result};
use super::output::unwritable;
use crate::{Builder, Model, Position, Space, Time};
use celldevs_core::untyped::building::{builder, params_of};
use celldevs_core::untyped::{AnySpace, SavedCell, Scalar, Schema, Snapshot, flattened};
use celldevs_core::wire::{Wire, nonsense};
use container::{Container, damaged};
use conversion::{Conversion, Defaults};
pub use coupled::CoupledCheckpoint;
pub(crate) use migration::Changes;
pub use migration::Migration;
pub(crate) use reading::Reading;
use signature::Signature;
use std::borrow::Cow;
use std::fmt;
use std::fs::File;
use std::io::BufRead;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use wire::misread;

const FORMAT: Container = Container { magic: b"celldevs checkpoint\n", version: 2, description: "a checkpoint" };

/// A file with all that a space needs to go on: its cells, pending events and inputs, structure, parameters and
/// seed. See [Checkpoints](super#checkpoints).
pub struct Checkpoint {
    path: PathBuf,
    /// Held open, since a run may replace the file that it resumed from.
    file: Mutex<File>,
    signature: Signature,
    /// Its name, which version 1 lacks.
    model: Option<String>,
    /// What the runner keeps beside the space.
    #[cfg_attr(not(feature = "runner"), allow(dead_code))]
    pub(crate) notes: Vec<u8>,
    snapshot: Snapshot,
}

impl Checkpoint {
    /// Writes `space` to `path`, whole or not at all.
    ///
    /// # Errors
    /// If the file cannot be written, or the space has failed or is part of a coupled model.
    pub fn save<M: Model>(space: &Space<M>, path: impl AsRef<Path>) -> Result<()> {
        Self::save_with_notes(space, path.as_ref(), Vec::new())
    }

    pub(crate) fn save_with_notes(space: &dyn AnySpace, path: &Path, notes: Vec<u8>) -> Result<()> {
        let snapshot = space.snapshot().map_err(|error| unwritable(path, error))?;
        let mut signature = signature::of(space.schema());
        signature.push((signature::MODEL.to_owned(), space.schema().name().to_owned()));
        write(path, signature, notes, &snapshot, &|cell, id| space.save_cell(id, cell))
    }

    /// Opens a checkpoint, and checks all of it against its checksum.
    ///
    /// # Errors
    /// If the file cannot be read, is no checkpoint, is damaged, or comes from a later release.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::read(path).map_err(|error| error.in_file(path))
    }

    fn read(path: &Path) -> Result<Self> {
        let (file, len) = FORMAT.open(path)?;
        let (mut signature, notes, snapshot) = get_start(&mut FORMAT.values(&file)?)?;
        let model = signature.pop_if(|(part, _)| part == signature::MODEL).map(|(_, name)| name);
        // Each cell takes a byte or more, so a false shape is found before memory is asked for.
        if snapshot.shape.iter().fold(1_u64, |cells, &side| cells.saturating_mul(side as u64)) > len {
            return Err(damaged("it holds fewer cells than its shape has"));
        }
        Ok(Self { path: path.to_owned(), file: Mutex::new(file), signature, model, notes, snapshot })
    }

    /// The time that the run had reached.
    pub fn time(&self) -> Time {
        self.snapshot.time
    }

    /// Makes the space again, on the block engine with a thread for each core.
    ///
    /// # Errors
    /// If `M` is neither the model that was saved nor that with more fields, parameters or variants, or memory is
    /// short.
    pub fn resume<M: Model>(&self) -> Result<Space<M>> {
        self.resume_with(|builder| builder)
    }

    /// Like [`resume`](Self::resume), but `configure` may choose the engine, threads, blocks, event list,
    /// `max_rounds` and `count_activity`, and give the parameters that the file lacks. Whatever else it sets, the
    /// checkpoint replaces.
    ///
    /// # Errors
    /// As there.
    pub fn resume_with<'a, M: Model>(
        &self,
        configure: impl FnOnce(Builder<'a, M>) -> Builder<'a, M>,
    ) -> Result<Space<M>> {
        self.resume_migrated(&[], configure)
    }

    /// Like [`resume_with`](Self::resume_with), but a file that `M` as it stands did not save is read by the first
    /// of `migrations` that fits it.
    ///
    /// # Errors
    /// As there, if none fits.
    pub fn resume_migrated<'a, M: Model>(
        &self,
        migrations: &[Migration<M>],
        configure: impl FnOnce(Builder<'a, M>) -> Builder<'a, M>,
    ) -> Result<Space<M>> {
        let builder = configure(builder::<M>(M::Position::from_fn(|_| 1)));
        let versions: Vec<_> = migrations.iter().map(|migration| &migration.changes).collect();
        let reading = self.reading(Schema::of::<M>(), &versions, &flattened(&params_of(&builder)))?;
        let mut cells = reading.cells()?;
        let space = reading.snapshot.restore(builder, &mut |cell| cells.next(cell));
        cells.finish(space.as_ref().err())?;
        space.map_err(|error| FileError::new(&self.path, error))
    }

    /// `versions` are those that migrations describe, and `params` gives the parameters that the file lacks.
    pub(crate) fn reading<'a>(
        &'a self,
        schema: &Schema,
        versions: &[&'a Changes],
        params: &[Scalar],
    ) -> Result<Reading<'a>> {
        let own = signature::of(schema);
        if self.signature == own {
            let width = schema.state.width();
            return Ok(Reading { checkpoint: self, snapshot: Cow::Borrowed(&self.snapshot), conversion: None, width });
        }
        let defaults = Defaults::new(schema, params);
        let conversion = Conversion::find(&self.signature, &own, versions, &defaults).map_err(|difference| {
            let saved = match &self.model {
                Some(name) if name == schema.name() => format!("a different `{name}`"),
                Some(name) => format!("`{name}`"),
                None => signature::describe(&self.signature),
            };
            let saved = saved.replace(char::is_control, "?");
            let models = format!("{saved} where this is `{}`", schema.name());
            FileError::new(&self.path, format_args!("it was saved by another model, {models}: {difference}"))
        })?;
        let snapshot = conversion.snapshot(&self.snapshot).ok_or_else(|| misread(nonsense()).in_file(&self.path))?;
        let width = conversion.saved_width();
        Ok(Reading { checkpoint: self, snapshot: Cow::Owned(snapshot), conversion: Some(conversion), width })
    }
}

impl fmt::Debug for Checkpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checkpoint").field("path", &self.path).field("time", &self.time()).finish_non_exhaustive()
    }
}

fn get_start(input: &mut impl BufRead) -> Result<(Signature, Vec<u8>, Snapshot)> {
    Wire::get(input).map_err(misread)
}

fn write(
    path: &Path,
    signature: Signature,
    notes: Vec<u8>,
    snapshot: &Snapshot,
    take: &dyn Fn(&mut SavedCell, usize) -> bool,
) -> Result<()> {
    FORMAT.write(path, |stream| {
        let mut bytes = Vec::new();
        let mut cell = SavedCell::default();
        signature.put(&mut bytes);
        notes.put(&mut bytes);
        snapshot.put(&mut bytes);
        for id in 0..snapshot.shape.iter().product() {
            wire::put_cell(take(&mut cell, id).then_some(&cell), &mut bytes);
            if bytes.len() > 1 << 16 {
                stream.write_all(&bytes)?;
                bytes.clear();
            }
        }
        stream.write_all(&bytes)
    })
}
