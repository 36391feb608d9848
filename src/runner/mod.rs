//! A whole command line for any model, from one call in `main`.
//!
#![doc = include_str!("../../docs/runner.md")]

mod batch;
mod cadmium;
mod checks;
mod columns;
mod config;
mod events;
mod experiment;
mod failure;
mod filler;
mod flag_list;
mod flags;
mod graph;
mod ground;
mod help;
mod history;
mod hooks;
mod inputs;
pub(crate) mod interrupts;
mod layout;
mod log;
mod means;
mod measure;
mod outline;
mod outputs;
mod pages;
mod patterns;
mod places;
mod program;
mod progress;
pub(crate) mod ranks;
mod rasters;
mod resume;
mod run;
mod saver;
mod scenario;
mod settings;
mod setup;
mod sheet;
mod single;
pub(crate) mod statistics;
mod summary;
mod typed;
mod values;
mod verify;

pub use experiment::Trial;
pub use graph::Links;
pub use hooks::Run;
pub use means::CellMeans;
pub use statistics::{Statistics, StatisticsFile};
pub use typed::{Events, Experiment, Layout, Log, Runnable, Runner};
