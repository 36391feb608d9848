//! Time, the Parallel DEVS kernel and the cell engines behind the crate `celldevs`.
//!
//! Depend on `celldevs`, which re-exports all of this together with the `#[cell_space]` attribute. The modules
//! [`coordinator`], [`ranks`], [`runtime`], [`tuning`], [`untyped`] and [`wire`] are not re-exported. They are the
//! interface for the crates of this workspace, which pin its version, and may change in any release.

pub mod coordinator;
pub mod devs;
pub mod events;
pub mod math;
pub mod ranks;
pub mod runtime;
pub mod tuning;
pub mod untyped;
pub mod verify;
pub mod wire;

mod block;
mod cancel;
mod changes;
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
mod schema;
mod space;
mod sum;
mod threads;
mod time;
mod timetable;
mod value;
mod vectors;

pub use cancel::Canceller;
pub use error::{Error, ErrorKind};
pub use lattice::{Position, Region};
pub use model::boundary::Outside;
pub use model::context::{Context, Group, Neighbor, Neighbors, Rng};
pub use model::totals::Real;
pub use model::whole::Whole;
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

/// What generated code needs. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::lattice::{Border, Neighborhood};
    pub use crate::model::capability::*;
    pub use crate::model::context::{chain, run_group};
    pub use crate::model::field::*;
    pub use crate::model::powers::small_power;
    pub use crate::model::support::*;
    pub use crate::model::{Offset, Rule, Spec, Specialize};
    pub use crate::quantity::{Bounds, Quantity};
    pub use crate::space::builder;
    pub use crate::value::{Kind, Member, Scalar, ScalarSink, ScalarSource, Variant, debug};

    pub use crate::__enrol as enrol;
    #[cfg(feature = "mpi")]
    pub use {
        crate::cluster::{ENROLMENTS, Enrolment},
        linkme,
    };
}
