//! What a sibling crate needs of a simulator whose ranks all run its own loop.

use super::coupled::Coupled;
use super::distributed::{Assignment, Home};
use super::simulator::{Run, Simulator};
use crate::error::Error;
use crate::events::{Ladder, List};
use crate::kernel::codec::Codecs;
use crate::ranks::{RankReport, Transport};
use crate::time::Time;

/// Like [`Simulator::new`], but no rank stops at it.
pub fn on_each_rank(root: Coupled) -> Result<Simulator, Error> {
    Simulator::build(root, List::new(Ladder::default()))
}

/// Runs a simulator with fewer meetings of the ranks than its own methods take. They must all make the same calls,
/// which is not checked, and change no time advance between them.
pub trait RankControl: Sized {
    /// Like [`Simulator::place`]. `homes` has one for each atomic model, in the order in which they were added.
    fn with_homes(self, transport: &'static dyn Transport, homes: &[Home], codecs: &Codecs) -> Result<Self, Error>;

    /// Like [`Simulator::next_time`].
    fn agreed_next_time(&mut self) -> Time;

    /// Like [`Simulator::advance`]. Ranks may go on, up to `end`, through instants in which no message can cross.
    fn advance_toward(&mut self, end: Time) -> Result<Option<Time>, Error>;

    /// Whether no rank has gone past the simulator's time. Further advances bring that about.
    fn is_level(&self) -> bool;

    /// What this rank has done, if ranks share the run.
    fn rank_report(&self) -> Option<RankReport>;
}

impl RankControl for Simulator {
    fn with_homes(self, transport: &'static dyn Transport, homes: &[Home], codecs: &Codecs) -> Result<Self, Error> {
        let assignment = Assignment::new(homes, &self.models().network, transport.size());
        self.distribute(transport, assignment, codecs)
    }

    fn agreed_next_time(&mut self) -> Time {
        self.known_next_time()
    }

    fn advance_toward(&mut self, end: Time) -> Result<Option<Time>, Error> {
        self.failure.clone().map_or(Ok(()), Err)?;
        self.run_some(end)
    }

    fn is_level(&self) -> bool {
        let Run::Distributed(part) = &self.run else { return true };
        part.is_level()
    }

    fn rank_report(&self) -> Option<RankReport> {
        let Run::Distributed(part) = &self.run else { return None };
        Some(part.report())
    }
}
