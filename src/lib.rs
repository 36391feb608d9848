//! Cellular simulation: write a struct and a rule, and get a fast, exact Parallel DEVS model.
//!
//! # A model
//!
//! [`#[cell_space]`](cell_space) goes on a struct, which is one cell, and on the impl that holds its rule. Here a
//! fire enters a cell from a burning neighbour, and takes the cell's own time to catch.
//!
//! ```
//! use celldevs::prelude::*;
//!
//! #[cell_space(neighbors = von_neumann, input = ())]
//! struct Grass {
//!     /// How long the cell takes to catch.
//!     #[cell(constant, default = 1.0)]
//!     delay: f64,
//!     burning: bool,
//! }
//!
//! #[cell_space]
//! impl Grass {
//!     /// Any input is a spark.
//!     fn on_input(&mut self, _sparks: &[()], _: &Context<Self>) {
//!         self.burning = true;
//!     }
//!
//!     fn transition(&mut self, cx: &Context<Self>) -> Next {
//!         self.burning |= cx.any(|n| n.burning);
//!         Next::transport(self.delay)
//!     }
//! }
//!
//! // Build it: a meadow with a damp strip in column 5.
//! let meadow = || {
//!     Grass::space([10, 10]).init(|[_, col]| Grass { delay: if col == 5 { 4.0 } else { 1.0 }, burning: false }).build()
//! };
//!
//! // Run it, and read it. Positions are [row, col].
//! let mut fire = meadow()?;
//! fire.inject(0, [0, 0], ())?;
//! fire.run_until(3)?;
//! assert_eq!(fire.cells().filter(|cell| cell.burning).count(), 6);
//!
//! // Go on, and watch.
//! let mut last = [0, 0];
//! fire.watch().on_change(|change| last = change.position).run()?;
//! assert_eq!((last, fire.time()), ([9, 9], Time::new(22)));
//!
//! // Couple it to another model: lightning strikes the far corner at time 2.5.
//! use celldevs::CellInput;
//! use celldevs::devs::{Coupled, Player, Simulator};
//!
//! let (fire, storm) = (meadow()?, Player::new([(2.5, CellInput::new([9, 9], ()))])?);
//! let mut world = Coupled::new("world");
//! world.connect(storm.output, fire.input());
//! world.add("storm", storm);
//! let fire = world.add("fire", fire);
//! let mut simulator = Simulator::new(world)?;
//! simulator.run()?;
//! assert!(simulator[fire].cells().all(|cell| cell.burning));
//! assert_eq!(simulator.time(), Time::new(24.5));
//! # Ok::<(), celldevs::Error>(())
//! ```
//!
//! That model is *timed*: a cell runs when something around it changes, and its [`Next`] says when neighbours get to
//! see the result. With `step = 1` among the options a model is *stepped*: all cells move together, and the rule
//! returns nothing.
//!
//! # Where to look
//!
//! | To | See |
//! |---|---|
//! | write a rule | [`Context`], [`Neighbor`], [`Next`], [`Integrator`] |
//! | hold your own types in a cell | [`CellValue`] |
//! | set up a space | [`Builder`] |
//! | run, read and change it | [`Space`], [`Watch`], [`Activity`] |
//! | couple it to other models | [`devs`] |
//! | test it | [`verify`] |
//!
//! The manual, in the repository's `docs` folder, has a tutorial, the attribute's options and the exact semantics.
//!
//! # What is promised
//!
//! - A model, a starting state and a seed give the same bits on every [`Engine`], thread count and event list. For
//!   that, a rule must depend only on `self` and its context.
//! - [`Time`] is exact, so events at 0.1 + 0.2 and at 0.3 are simultaneous.
//! - Two short runs equal one long run, and observers never change a result.
//! - A rule that panics, or asks for a negative delay, ends the run with an [`Error`] that names the cell and the
//!   time. To keep such panics off the terminal, building the first space wraps the process's panic hook.
//!
//! # Features
//!
//! The first four add the module of their name. With `default-features = false` there is only the attribute and the
//! engines.
//!
//! | Feature | Adds |
//! |---|---|
//! | `runner` (default) | a command line for any model, and all the features below |
//! | `files` | rasters, tables and polygons, read and written |
//! | `pictures` | PNG maps and GIF animations |
//! | `viewer` | a run as one interactive HTML page |
//! | `serve` | in `viewer`, the same page live on loopback |
//! | `mpi` | spaces spread over the ranks that `mpirun` starts; it needs an MPI library and libclang |

#[cfg(feature = "files")]
pub mod files;
#[cfg(feature = "runner")]
#[doc(hidden)]
pub mod frontend;
pub mod math;
#[cfg(feature = "pictures")]
pub mod pictures;
#[cfg(feature = "runner")]
pub mod runner;
pub mod verify;
#[cfg(feature = "viewer")]
pub mod viewer;

#[cfg(feature = "pictures")]
mod background;
#[cfg(feature = "files")]
#[cfg_attr(not(feature = "runner"), allow(dead_code, reason = "only the runner uses all of it"))]
mod fields;
mod integrator;
#[cfg(feature = "files")]
#[cfg_attr(not(feature = "runner"), allow(dead_code, reason = "only the runner uses all of it"))]
mod leaves;
#[cfg(feature = "files")]
mod names;
#[cfg(any(feature = "files", feature = "pictures"))]
mod png_mark;
#[cfg(feature = "viewer")]
#[cfg_attr(not(feature = "runner"), allow(dead_code, reason = "only the runner uses all of it"))]
mod ranges;
#[cfg(feature = "viewer")]
#[cfg_attr(not(feature = "runner"), allow(dead_code, reason = "only the runner uses all of it"))]
mod tracking;
#[cfg(feature = "files")]
mod units;

// Generated code names this crate.
extern crate self as celldevs;

pub use celldevs_core::{
    Activity, Builder, Canceller, CellInput, CellOutput, CellValue, Context, Counts, Engine, Error, ErrorKind, Group,
    IntoTime, InvalidTime, Model, Neighbor, Neighbors, Next, Outside, Position, Publication, RankReport, Ranks, Real,
    Region, Restructure, Rng, Site, Space, Time, Watch, Whole, devs, events, rand_core,
};
pub use cellmacro::{CellValue, cell_space};
pub use integrator::{Crossing, Integrator};

/// What generated code needs. It may change in any release.
#[doc(hidden)]
pub use celldevs_core::__private;

/// What a model needs: `use celldevs::prelude::*;`.
pub mod prelude {
    #[cfg(feature = "runner")]
    pub use crate::runner::{Runnable, Runner};
    pub use crate::{CellValue, Context, Engine, Group, Neighbor, Next, Outside, Site, Space, Time, Whole, cell_space};
}

/// The manual's examples run as tests.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[cfg(feature = "runner")]
    #[doc = include_str!("../docs/tutorial.md")]
    struct Tutorial;
    #[doc = include_str!("../docs/attribute.md")]
    struct Attribute;
    #[doc = include_str!("../docs/semantics.md")]
    struct Semantics;
    #[doc = include_str!("../docs/modelling.md")]
    struct Modelling;
    #[doc = include_str!("../docs/devs.md")]
    struct Devs;
    #[cfg(feature = "viewer")]
    #[doc = include_str!("../docs/viewer.md")]
    struct Viewer;
    #[cfg(feature = "files")]
    #[doc = include_str!("../docs/files.md")]
    struct Files;
    #[cfg(feature = "files")]
    #[doc = include_str!("../docs/maps.md")]
    struct Maps;
}
