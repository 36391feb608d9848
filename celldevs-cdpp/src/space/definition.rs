//! What all subdomains of a space read, and none changes.

use super::lattice::Lattice;
use super::remarks::Remarks;
use super::rulebook::Rulebook;
use super::wiring::Wiring;
use crate::backlog::Backlog;
use crate::partition::Partition;
use crate::settings::Settings;
use crate::text::{Span, Text};
use celldevs_core::coordinator::Shared;
use std::any::Any;
use std::ops::Range;
use std::sync::Arc;

/// What a subdomain does with the cells that a round has woken.
pub(super) enum Action {
    Evaluate,
    /// They stay awake, for the same round to be run again.
    Count,
    /// The first of them fails, with this message.
    Fail(String),
}

pub(crate) struct Definition {
    pub name: String,
    pub lattice: Lattice,
    /// `out`, and then the neighbour ports.
    pub ports: Vec<String>,
    pub(super) variables: Vec<String>,
    pub(super) is_inertial: bool,
    /// Whether an earlier offset wraps onto the cell itself. The zero offset then shows the initial value for ever,
    /// from a copy that follows the published values.
    pub(super) shows_initial: bool,
    pub(super) wiring: Wiring,
    pub(super) rulebook: Rulebook,
    pub(super) partition: Partition,
    /// By subdomain, from its first cell to its last.
    pub(super) hulls: Vec<Range<usize>>,
    pub(super) settings: Settings,
    pub(super) backlog: Backlog,
    /// Gives the space its own random numbers.
    pub(super) number: u64,
    pub(super) text: Arc<Text>,
    pub(super) span: Span,
    /// The block changes these two between rounds.
    pub(super) action: Action,
    pub remarks: Remarks,
}

impl Definition {
    #[inline]
    pub(super) fn of(shared: Shared<'_>) -> &Self {
        (shared as &dyn Any).downcast_ref().expect("a block shares its definition")
    }

    /// The name of a neighbour port in links and logs.
    pub fn link_name(&self, port: usize) -> String {
        if port == 0 { "out".to_owned() } else { format!("out_{}", self.ports[port]) }
    }
}
