//! What a program says of the earlier versions of its model.

use super::signature;
use crate::{CellValue, Model};
use celldevs_core::untyped::{Scalar, flattened};
use std::fmt;
use std::marker::PhantomData;

type Function = Box<dyn Fn(&[Scalar]) -> Option<Vec<Scalar>> + Send + Sync>;

/// A function from an earlier type.
pub(crate) struct Rewrite {
    pub spelling: String,
    pub default: Vec<Scalar>,
    pub function: Function,
}

impl Rewrite {
    fn new<Old: CellValue, New: CellValue>(convert: impl Fn(Old) -> New + Send + Sync + 'static) -> Self {
        let function = move |scalars: &[Scalar]| Some(flattened(&convert(Old::from_scalars(&mut scalars.iter())?)));
        Self {
            spelling: signature::spell(&Old::KIND),
            default: flattened(&Old::initial_value()),
            function: Box::new(function),
        }
    }
}

#[derive(Default)]
pub(crate) struct Changes {
    /// The parts of the signature that may differ.
    pub free: Vec<&'static str>,
    pub cells: Option<Rewrite>,
    pub params: Option<Rewrite>,
    pub input: Option<Rewrite>,
}

/// How to read the checkpoints of one earlier version of the model `M`. See
/// [When the model changes](crate::files#when-the-model-changes).
///
/// Each function takes the type as it was, and the migration fits only files whose type has the same members.
#[must_use = "a migration is for `Checkpoint::resume_migrated` or `Runner::migrate`"]
pub struct Migration<M> {
    pub(crate) changes: Changes,
    model: PhantomData<fn() -> M>,
}

impl<M: Model> Migration<M> {
    /// A version that lacked some fields, parameters or variants, and was otherwise the same.
    pub fn new() -> Self {
        Self { changes: Changes::default(), model: PhantomData }
    }

    /// Its neighbourhood was another. Every cell runs again when the run goes on. If the model has flows, which
    /// have an entry for each neighbour, [`cells`](Self::cells) must say what becomes of them.
    pub fn other_neighbors(mut self) -> Self {
        self.changes.free.push(signature::NEIGHBORHOOD);
        self
    }

    /// Its border was another. Every cell runs again when the run goes on.
    pub fn other_border(mut self) -> Self {
        self.changes.free.push(signature::BORDER);
        self
    }

    /// Its step had another length. The run goes on at the next multiple of the present one.
    pub fn other_step(mut self) -> Self {
        self.changes.free.push(signature::STEP);
        self
    }

    /// Its fields were those of the struct `Old`. `convert` gets each cell, and each state that waits to be
    /// published.
    pub fn cells<Old: CellValue>(mut self, convert: impl Fn(Old) -> M + Send + Sync + 'static) -> Self {
        self.changes.cells = Some(Rewrite::new(convert));
        self
    }

    /// Its parameters had the type `Old`. `convert` gets those of the space, and of each zone.
    pub fn params<Old: CellValue>(mut self, convert: impl Fn(Old) -> M::Params + Send + Sync + 'static) -> Self {
        self.changes.params = Some(Rewrite::new(convert));
        self
    }

    /// Its input had the type `Old`. `convert` gets each input that is still to come.
    pub fn input<Old: CellValue>(mut self, convert: impl Fn(Old) -> M::Input + Send + Sync + 'static) -> Self {
        self.changes.input = Some(Rewrite::new(convert));
        self
    }
}

impl<M: Model> Default for Migration<M> {
    fn default() -> Self {
        Self::new()
    }
}

impl<M> fmt::Debug for Migration<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Migration").finish_non_exhaustive()
    }
}
