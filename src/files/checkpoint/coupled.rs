//! Saves a simulator, and takes one up again.
//!
//! A file is a [`container`](super::container) of one `SavedSimulator`. The state of a space in it has the signature, the
//! snapshot and the cells, each as in a space's own checkpoint.

use super::container::Container;
use super::conversion::{Conversion, Defaults};
use super::signature::{self, Signature};
use super::wire::{get_cell, misread, put_cell};
use crate::devs::{Message, Portable, Simulator};
use crate::files::error::{FileError, Result};
use crate::files::output::unwritable;
use crate::{Error, ErrorKind};
use celldevs_core::runtime::{Codecs, Rebuild, SavedSimulator, SpaceEncoding};
use celldevs_core::untyped::{AnySpace, SavedCell, Scalar, Schema, Snapshot, error};
use celldevs_core::wire::{Wire, nonsense};
use std::path::{Path, PathBuf};
use std::{fmt, io};

const FORMAT: Container =
    Container { magic: b"celldevs coupled checkpoint\n", version: 1, description: "a checkpoint of a coupled model" };

const SPACES: SpaceEncoding = SpaceEncoding { put: put_space, get: get_space };

/// A file for all that a [`Simulator`] needs to go on: its time, its models, its pending inputs, and the outputs that
/// have not been taken. Each atomic model must [say how it is saved](crate::devs::Atomic::save_state).
///
/// ```
/// use celldevs::devs::{Coupled, Generator, Simulator};
/// use celldevs::files::CoupledCheckpoint;
///
/// let build = || {
///     let clock = Generator::new(2, |count| [count, count * count])?;
///     let mut top = Coupled::new("top");
///     let squares = top.output("squares");
///     top.connect(clock.output, squares);
///     top.add("clock", clock);
///     Ok::<_, celldevs::Error>((Simulator::new(top)?, squares))
/// };
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("run.ckpt");
/// let checkpoint = CoupledCheckpoint::new(path).message::<[u64; 2]>();
/// let (mut first, _) = build()?;
/// first.run_until(3)?;
/// checkpoint.save(&mut first)?;
///
/// let (new, squares) = build()?;
/// let mut second = checkpoint.resume(new)?;
/// second.run_until(6)?;
/// assert!(second.take_output(squares)?.iter().map(|(_, pair)| pair[1]).eq([0, 1, 4, 9]));
/// # Ok::<(), celldevs::Error>(())
/// ```
#[derive(Clone)]
#[must_use = "the file is touched only by `save` and `resume`"]
pub struct CoupledCheckpoint {
    path: PathBuf,
    messages: Codecs,
}

impl CoupledCheckpoint {
    /// Names the file, which need not exist.
    pub fn new(path: impl AsRef<Path>) -> Self {
        Self { path: path.as_ref().to_owned(), messages: Codecs::of_plain_types() }
    }

    /// Lets the file hold `T` as a job of a ready-made atomic, or as a message that waits at a port of the root.
    /// Numbers, `bool`, `()`, `Time`, `String` and `Report` do not need this.
    pub fn message<T: Portable>(mut self) -> Self {
        self.messages.add_saved::<T>();
        self
    }

    /// Like [`message`](Self::message), for any type. `encode` writes a message into an empty list, and `decode` gets
    /// those bytes. If it gives `None`, the file is refused.
    pub fn message_with<T: Message>(
        mut self,
        encode: impl Fn(&T, &mut Vec<u8>) + Send + Sync + 'static,
        decode: impl Fn(&[u8]) -> Option<T> + Send + Sync + 'static,
    ) -> Self {
        self.messages.add(encode, decode);
        self
    }

    /// Writes the file, whole or not at all. The simulator can then run on. If it is on several ranks, all must call
    /// this, and rank 0 writes.
    ///
    /// # Errors
    /// If the file cannot be written, the simulator has failed, a model does not say how it is saved, or a type of
    /// message is not registered.
    pub fn save(&self, simulator: &mut Simulator) -> Result<()> {
        let mut written = Ok(());
        let shared = SavedSimulator::save(simulator, &self.messages, &SPACES, |saved| {
            written = FORMAT.save(&self.path, saved);
            written.clone().map_err(|_| error(ErrorKind::File, "rank 0 could not write it".to_owned()))
        });
        written?;
        shared.map_err(|cause| unwritable(&self.path, cause))
    }

    /// Gives the saved state to a simulator of the same model, which has neither run nor been
    /// [placed](Simulator::place). The file's pending inputs replace any that it has.
    ///
    /// # Errors
    /// If the file cannot be read, is damaged, comes from a later release, or was saved by another model.
    pub fn resume(&self, simulator: Simulator) -> Result<Simulator> {
        let saved: SavedSimulator = FORMAT.load(&self.path)?;
        saved.restore(simulator, &self.messages, &SPACES).map_err(|cause| FileError::new(&self.path, cause))
    }
}

impl fmt::Debug for CoupledCheckpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CoupledCheckpoint").field("path", &self.path).finish_non_exhaustive()
    }
}

fn put_space(space: &dyn AnySpace, snapshot: &Snapshot, bytes: &mut Vec<u8>) {
    signature::of(space.schema()).put(bytes);
    snapshot.put(bytes);
    let mut cell = SavedCell::default();
    for id in 0..snapshot.shape.iter().product() {
        put_cell(space.save_cell(id, &mut cell).then_some(&cell), bytes);
    }
}

fn get_space(
    bytes: &mut &[u8],
    schema: &Schema,
    params: &[Scalar],
    rebuild: Rebuild<'_>,
) -> std::result::Result<(), Error> {
    let unreadable = |cause: io::Error| error(ErrorKind::File, misread(cause).to_string());
    let (saved, snapshot): (Signature, Snapshot) = Wire::get(bytes).map_err(unreadable)?;
    let defaults = Defaults::new(schema, params);
    let conversion = Conversion::find(&saved, &signature::of(schema), &[], &defaults)
        .map_err(|difference| error(ErrorKind::File, format!("it was saved by another model: {difference}")))?;
    let snapshot = conversion.snapshot(&snapshot).ok_or_else(nonsense).map_err(unreadable)?;

    let width = conversion.saved_width();
    let mut read = |cell: &mut SavedCell| {
        let is_present = get_cell(bytes, width, cell)?;
        if is_present {
            conversion.cell(cell).ok_or_else(nonsense)?;
        }
        Ok(is_present)
    };
    // Rebuilding cannot be stopped, so the cells after a failure count as masked.
    let mut failure = None;
    let rebuilt = rebuild(&snapshot, &mut |cell| {
        failure.is_none() && read(cell).map_err(|cause| failure = Some(cause)).unwrap_or(false)
    });
    failure.map_or(rebuilt, |cause| Err(unreadable(cause)))
}
