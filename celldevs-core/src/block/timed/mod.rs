//! Timed blocks: columns, one event list each, and no allocation per event.
//!
//! Nothing can be queued or dropped within `min_delay` of the present. So blocks can tell each other that window's
//! publications, and then run it apart.

mod agenda;
mod block;
mod first_runs;
mod flags;
mod publish;
mod regroup;
mod run;
mod schedule;
mod subdomain;
mod woken;

pub(super) use block::TimedBlock;
pub(super) use regroup::{even_partition, regroup};
