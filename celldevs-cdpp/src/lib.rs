//! Runs CD++ models unchanged, on the kernel of `celldevs`.
//!
//! The command `cdpp` takes CD++'s flags. From Rust, a [`Loader`] reads a model into a [`Simulation`]. The examples use
//! `examples/wave.ma`, in which a value moves east by one cell every 100 ms, and doubles:
//!
//! ```ini
#![doc = include_str!("../examples/wave.ma")]
//! ```
//!
//! ```
//! use celldevs_cdpp::{Loader, Value};
//!
//! let mut simulation = Loader::new().load("examples/wave.ma")?;
//! simulation.run_until(0.3)?;
//! assert_eq!(simulation.space("wave").unwrap().get("out", &[0, 3]), Some(Value::Number(8.0)));
//! # Ok::<(), celldevs_cdpp::Error>(())
//! ```
//!
//! What CD++ takes as C++ is registered instead: [functions](Loader::function) for rules, and
//! [atomic models](Loader::atomic), which are written with the crate `celldevs`. [`main`] makes a `cdpp` that has them.
//!
//! The manual's page `docs/cdpp.md` describes the language, the flags and the limits.

mod atomics;
mod backlog;
mod clock;
mod command;
mod context;
mod diagnostic;
mod events;
mod limits;
mod loader;
mod network;
mod number;
mod partition;
mod position;
mod rules;
mod settings;
mod simulation;
mod space;
mod text;
mod value;

use celldevs_core::ranks;

pub use atomics::Parameters;
pub use command::main;
pub use diagnostic::{Diagnostic, Error, Place};
pub use loader::Loader;
pub use simulation::{Output, Simulation};
pub use space::Space;
pub use value::Value;

/// For the tests and the fuzz targets. It may change in any release.
#[doc(hidden)]
pub mod fuzzing {
    pub use crate::command::fuzzing::*;
}

/// The manual's examples run as tests.
#[cfg(doctest)]
#[doc = include_str!("../../docs/cdpp.md")]
struct Manual;
