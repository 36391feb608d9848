//! What another command line, such as `cdpp`, shares with the runner: its wording, files, statistics, signals and
//! server.
//!
//! This is the interface for the crates of this workspace, which pin this one's version. It may change in any release.

pub use crate::files::checkpoint::container::Container;
pub use crate::files::error::quoted;
pub use crate::files::output::OutputFile;
pub use crate::files::text::decode_leniently;
pub use crate::names::{nearest, unknown};
pub use crate::runner::interrupts::{catch_interrupts, is_interrupted};
pub use crate::runner::ranks::add_ranks;
pub use crate::runner::statistics::add_statistics;
pub use crate::viewer::serve::http::{Listener, Response, respond};
pub use crate::viewer::serve::request::Request;
pub use crate::viewer::untyped::UntypedRecording;
