//! Checks of a model, for its author's own tests.
//!
#![doc = include_str!("../../docs/verification.md")]

#[cfg(feature = "files")]
mod columns;
#[cfg(feature = "files")]
mod diagram;
#[cfg(feature = "files")]
mod port_script;
#[cfg(feature = "files")]
mod script;
#[cfg(feature = "files")]
mod svg;
#[cfg(feature = "files")]
mod trace;

pub use celldevs_core::verify::*;
#[cfg(feature = "files")]
pub use diagram::write_diagram;
#[cfg(feature = "files")]
pub use port_script::PortScript;
#[cfg(feature = "files")]
pub use script::read_script;
#[cfg(feature = "files")]
pub use trace::write_trace;
