//! The thin fronts that know a model's type. Only these are compiled for each model.

mod events;
mod experiment;
mod functions;
mod layout;
mod log;
mod runner;

pub use events::Events;
pub use experiment::Experiment;
pub use layout::Layout;
pub use log::Log;
pub use runner::{Runnable, Runner};
