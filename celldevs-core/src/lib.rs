//! Time, the Parallel DEVS kernel and the cell engines behind the crate `celldevs`.
//!
//! Depend on `celldevs`, which re-exports all of this together with the `#[cell_space]` attribute.

pub mod devs;
pub mod events;
pub mod untyped;
pub mod verify;

mod block;
mod cancel;
mod chunk;
#[cfg(feature = "mpi")]
mod cluster;
mod engine;
mod error;
mod guard;
mod kernel;
mod lattice;
mod limit;
mod memory;
mod model;
mod modular;
mod next;
mod order;
mod quantity;
mod random;
mod ranks;
mod runtime;
mod schema;
mod space;
mod threads;
mod time;
mod timetable;
mod tuning;
mod value;
mod wire;

pub use cancel::Canceller;
pub use error::{Error, ErrorKind};
pub use lattice::{Position, Region};
pub use model::boundary::Outside;
pub use model::context::{Context, Neighbor, Neighbors, Rng};
pub use model::{Model, Restructure};
pub use next::Next;
/// The release of `rand_core` whose traits [`Rng`] implements.
pub use rand_core;
pub use ranks::{RankReport, Ranks};
pub use space::{Activity, Builder, CellInput, CellOutput, Counts, Engine, Publication, Site, Space, Watch};
pub use time::{IntoTime, InvalidTime, Time};
pub use value::CellValue;

/// Without MPI, nobody else needs to find a model.
#[cfg(not(feature = "mpi"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __enrol {
    ($model:ty) => {};
}

/// What generated code and the sibling crates need. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::error::error;
    pub use crate::lattice::{Border, MAX_CELLS, MAX_DIMS, Neighborhood};
    pub use crate::memory::{filled, probe};
    pub use crate::model::capability::*;
    pub use crate::model::field::*;
    pub use crate::model::support::*;
    pub use crate::model::{Offset, Rule, Spec, Specialize};
    pub use crate::quantity::{Bounds, Quantity};
    pub use crate::random::{mix, unit};
    pub use crate::runtime::{Draws, Lattice, Rounds, guarded, inputs_of, outputs_of};
    pub use crate::space::{builder, tune};
    pub use crate::tuning::{Size, Tuning, Vectors};
    pub use crate::value::{Kind, Member, Scalar, ScalarSink, ScalarSource, Variant, debug, flattened};
    pub use crate::verify::cell_frame::Cue;

    pub use crate::__enrol as enrol;
    #[cfg(feature = "mpi")]
    pub use linkme;

    /// Spaces on all ranks.
    #[cfg(feature = "mpi")]
    pub mod cluster {
        pub use crate::cluster::*;
    }

    /// Values as bytes.
    pub mod wire {
        pub use crate::wire::*;
    }

    /// Talking to the other ranks.
    pub mod ranks {
        pub use crate::devs::home::Home;
        pub use crate::devs::simulator::on_each_rank;
        #[cfg(feature = "mpi")]
        pub use crate::devs::spread::Spread;
        pub use crate::ranks::*;
    }
}
