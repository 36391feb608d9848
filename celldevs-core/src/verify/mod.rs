//! Checks of a model, for its author's own tests.
//!
//! | To check | Use |
//! |---|---|
//! | one cell against a script | [`CellFrame`] |
//! | an atomic or coupled model against a script | [`Frame`] |
//! | that every port is linked, and legally | [`Wiring`] |
//! | that the block engine gives what one atomic model per cell does | [`Equivalence`] |
//! | what must hold all through a run | [`Invariants`] |
//! | what an atomic model did, and when | [`Traced`] |

pub(crate) mod cell_frame;
pub(crate) mod comparison;
mod equivalence;
mod expected;
mod failure;
mod frame;
mod invariants;
mod pattern;
mod traced;
mod wiring;

pub use cell_frame::CellFrame;
pub use equivalence::Equivalence;
pub use failure::{Failure, Mismatch};
pub use frame::Frame;
pub use invariants::Invariants;
pub use traced::{TraceEntry, TraceEvent, Traced};
pub use wiring::Wiring;
