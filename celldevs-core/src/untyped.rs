//! Spaces whose model is known only at run time.
//!
//! Code that is written against these traits is compiled once, and not again for every model. A [`Schema`] describes
//! the model, and its states are flattened to [`Scalar`]s. Cells go by their numbers, in row-major order.

pub use crate::changes::Mark;
pub use crate::chunk::{Chunk, Column};
pub use crate::error::error;
pub use crate::lattice::{Border, MAX_CELLS, MAX_DIMS, Neighborhood};
pub use crate::model::field::{CONSTANT, FLOW, KEPT, PRIVATE, QUANTIZED};
pub use crate::quantity::{Bounds, Quantity};
pub use crate::schema::Schema;
pub use crate::space::{AnySpace, Change, FieldMap, Observers, Round, Row, SavedCell, Snapshot, SpaceView};
pub use crate::sum::ExactSum;
pub use crate::value::{Kind, Member, Scalar, flattened, pack, unpack};
pub use crate::verify::cell_frame::Cue;
pub use crate::verify::comparison::Comparison;

/// What the typed code in front of an untyped part needs to build a space of any model.
pub mod building {
    pub use crate::space::{
        build_over, builder, given_settings, has_varied, map_zone_params, params_of, ranges_of, site, with_links,
    };
    #[cfg(feature = "mpi")]
    pub use crate::{
        cluster::{join_with, share_job},
        space::with_recipe,
    };
}
