//! Spaces whose model is known only at run time.
//!
//! Code that is written against these traits is compiled once, and not again for every model. A [`Schema`] describes
//! the model, and its states are flattened to [`Scalar`]s. Cells go by their numbers, in row-major order.
//!
//! This module is for the crate `celldevs` and its siblings, and may change in any release.

pub use crate::chunk::{Chunk, Column};
pub use crate::schema::Schema;
pub use crate::space::{AnySpace, Change, Observers, Round, SavedCell, Snapshot, SpaceView};
pub use crate::value::Scalar;
pub use crate::verify::comparison::Comparison;

/// What the typed code in front of an untyped part needs to build a space of any model.
pub mod building {
    #[cfg(feature = "mpi")]
    pub use crate::space::with_recipe;
    pub use crate::space::{builder, given_settings, map_zone_params, params_of, ranges_of, site, with_links};
}
