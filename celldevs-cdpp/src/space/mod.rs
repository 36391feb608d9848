//! A cell space: one atomic model of the kernel, whose cells are subdomains of the core's coordinator.

mod agenda;
mod block;
mod data;
mod definition;
mod initial;
mod journal;
mod lattice;
mod patterns;
mod quantum;
mod remarks;
mod rulebook;
mod subdomain;
mod view;
mod window;
mod wiring;
mod woken;
mod zones;

pub(crate) use block::Block;
pub(crate) use definition::Definition;
pub(crate) use initial::{first_values, names, state_values};
pub(crate) use lattice::Lattice;
pub(crate) use patterns::Patterns;
pub(crate) use remarks::ENDLESS;
pub use view::Space;
pub(crate) use wiring::Wiring;
