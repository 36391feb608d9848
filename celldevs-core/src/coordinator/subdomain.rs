//! What the coordinator asks of a subdomain.

use crate::error::Error;
use crate::threads::Sharing;
use crate::time::{Moment, Time};
use crate::tuning::Tuning;
use std::any::Any;
use std::ops::Range;

/// What all subdomains of a model read and none changes. The coordinator only hands it on.
pub type Shared<'a> = &'a (dyn Any + Sync);

/// What the subdomains do in one cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    /// They are new or have moved, so each exports all that others read of it. Nothing advances.
    Refresh,
    /// One round of a timed model, or one phase of a step.
    Round(Moment),
    /// Every round up to this time, which is before each [`horizon`](Subdomain::horizon). Another subdomain may fail
    /// at an earlier moment than this one reaches.
    Window(Time),
    /// The only subdomain runs whole instants.
    Alone {
        /// The latest.
        end: Time,
        /// It stops once it has had work in so many windows.
        windows: u32,
    },
    /// Several steps in one pass over memory. It fails, and is dropped, if a rule has any effect.
    Pass {
        /// The time of the step before the first.
        last: Time,
        /// How many.
        steps: u64,
    },
}

/// What came of a subdomain's task.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    /// How many cells or models ran.
    pub work: u64,
    /// The last round that it ran.
    pub last: Option<Moment>,
    /// When it failed.
    pub failure: Option<Moment>,
    /// Whether the caller has something to do before another instant can run.
    pub needs_caller: bool,
    /// In how many windows it had work, if it ran [alone](Task::Alone).
    pub windows: u32,
}

/// Where subdomains leave what they have found for the caller.
pub trait Findings: Any {
    /// Drops what only an observer of the last round would need.
    fn skip_round(&mut self) {}
    /// Notes that the last round took its instant over the limit.
    fn fail_as_endless(&mut self) {}
}

/// A set of cells that one worker owns, with ghosts of those that it reads.
///
/// In a cycle each subdomain that is due exports. Each that was sent something imports it, and may become due by that.
/// Those that are due then advance, perhaps on several threads, and commit in the order of their numbers.
pub trait Subdomain: Any + Send {
    /// How many cells it owns.
    fn size(&self) -> usize;

    /// The subdomains that it may export to or import from. Each of them lists this one too.
    fn neighbors(&self) -> &[usize];

    /// When it next has something to export or to run. A stepped one gives zero unless it is quiet.
    fn next_time(&mut self) -> Time;

    /// Before this time it has nothing to tell others but what it could export now.
    fn horizon(&mut self) -> Time {
        self.next_time()
    }

    /// Writes what others must know to do `task`.
    fn export(&mut self, shared: Shared<'_>, task: Task, exports: &mut Exports);

    /// Takes in what some others wrote, one after another. The order of the senders must not matter.
    fn import(&mut self, shared: Shared<'_>, task: Task, message: &[u8]);

    /// Does `task`.
    fn advance(&mut self, shared: Shared<'_>, task: Task, workers: &mut Workers) -> Progress;

    /// Ends `task`, and takes back whatever came after the first `failure` of any subdomain.
    fn commit(&mut self, shared: Shared<'_>, task: Task, failure: Option<Moment>, findings: &mut dyn Findings);

    /// Appends all that there is to some of its cells, counted from its first. They come in order, between cycles.
    fn save(&mut self, shared: Shared<'_>, cells: Range<usize>, bytes: &mut Vec<u8>);

    /// Takes what [`save`](Self::save) wrote into a new subdomain of the same cells.
    ///
    /// # Errors
    /// If memory is short.
    fn load(&mut self, shared: Shared<'_>, cells: Range<usize>, bytes: &[u8]) -> Result<(), Error>;

    /// How many of its cells are to run in the next step.
    fn active_cells(&self) -> usize {
        0
    }

    /// The most steps that it can take in a [pass](Task::Pass), if its process holds `cells` in all.
    fn most_steps(&mut self, _shared: Shared<'_>, _cells: usize, _workers: &mut Workers) -> u64 {
        0
    }
}

/// The threads that are lent to a subdomain while it advances.
pub struct Workers {
    pub(crate) sharing: Sharing,
    /// Their working memory, which serves one subdomain after another.
    pub(crate) scratch: Option<Box<dyn Any + Send>>,
}

impl Workers {
    pub(super) fn new(threads: usize, tuning: Tuning) -> Self {
        Self { sharing: Sharing::new(threads, tuning), scratch: None }
    }
}

/// The messages of a cycle, by the subdomain that each is for.
pub struct Exports {
    pub(super) messages: Vec<Vec<u8>>,
    /// Those that may have one. Some come twice.
    pub(super) receivers: Vec<usize>,
}

impl Exports {
    pub(super) fn new(subdomains: usize) -> Self {
        Self { messages: vec![Vec::new(); subdomains], receivers: Vec::new() }
    }

    /// The message for one of the [`neighbors`](Subdomain::neighbors), to append to.
    #[inline]
    pub fn to(&mut self, subdomain: usize) -> &mut Vec<u8> {
        let message = &mut self.messages[subdomain];
        if message.is_empty() {
            self.receivers.push(subdomain);
        }
        message
    }
}
