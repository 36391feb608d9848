//! What rules do besides changing their cells.

use super::restructure::Restructure;
use super::{Facts, Model};
use crate::coordinator::Findings;
use crate::error::{Error, ErrorKind};
use crate::limit::RoundLimit;
use crate::order::add_distinct;
use crate::time::Time;

/// A publication, as a report lists it.
#[derive(Clone, Copy)]
pub(crate) struct Published<M> {
    /// In a stepped model, the phase.
    pub round: u64,
    pub cell: usize,
    pub before: M,
    pub after: M,
}

/// From a rule to a cell.
#[derive(Clone, Copy)]
pub(crate) struct Message<T> {
    pub sent: Time,
    pub sender: usize,
    pub due: Time,
    pub to: usize,
    pub input: T,
}

/// What an engine reports of transitions and publications.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Tracing {
    Off,
    /// At least which cells made them.
    Cells,
    /// What was published, too.
    States,
}

/// Which of some stepped cells in a line made a transition and a publication, with a bit for each.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Lanes {
    pub first: usize,
    pub transitions: u64,
    pub publications: u64,
}

impl Lanes {
    pub const CELLS: usize = u64::BITS as usize;

    /// The places of the bits that are set.
    #[inline]
    pub fn of(mut bits: u64) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let lane = (bits != 0).then(|| bits.trailing_zeros() as usize);
            bits &= bits.wrapping_sub(1);
            lane
        })
    }
}

/// What rules did besides changing cells. Each cell's entries are in order; the cells are not.
pub(crate) struct Effects<M: Model> {
    pub sends: Vec<(usize, M::Output)>,
    pub requests: Vec<(usize, Restructure<M>)>,
    pub messages: Vec<Message<M::Input>>,
    /// The timed cells that have read the global state, with repeats.
    pub readers: Vec<usize>,
    /// That of the first cell.
    pub fault: Option<(usize, Error)>,
    /// While tracing: the timed cells that ran, or the stepped cells whose own state changed.
    pub transitions: Vec<usize>,
    /// While tracing.
    pub publications: Vec<Published<M>>,
    /// While tracing: the transitions and publications that those two lists leave out.
    pub groups: Vec<Lanes>,
    /// How many timed cells ran, and the first of them.
    pub runs: usize,
    pub first_run: usize,
}

impl<M: Model> Default for Effects<M> {
    fn default() -> Self {
        let (sends, requests, messages, readers, transitions, publications, groups) = Default::default();
        Self {
            sends,
            requests,
            messages,
            readers,
            fault: None,
            transitions,
            publications,
            groups,
            runs: 0,
            first_run: usize::MAX,
        }
    }
}

impl<M: Model> Findings for Effects<M> {
    fn skip_round(&mut self) {
        self.sends.clear();
        self.runs = 0;
        self.first_run = usize::MAX;
    }

    fn fail_as_endless(&mut self) {
        self.fault(self.first_run, RoundLimit::error());
    }
}

impl<M: Model> Effects<M> {
    #[cold]
    pub fn fault(&mut self, cell: usize, error: Error) {
        if self.fault.as_ref().is_none_or(|first| cell < first.0) {
            self.fault = Some((cell, error));
        }
    }

    #[cold]
    pub fn panicked(&mut self, cell: usize, message: &str) {
        self.fault(cell, Error::new(ErrorKind::Panic, format!("the rule {message}")));
    }

    /// Reports a group. `states` gives what the cell in a lane showed before and after.
    #[inline]
    pub fn add_group(&mut self, tracing: Tracing, round: u64, mut group: Lanes, states: impl Fn(usize) -> [M; 2]) {
        if tracing == Tracing::States {
            for lane in Lanes::of(std::mem::take(&mut group.publications)) {
                let [before, after] = states(lane);
                self.publications.push(Published { round, cell: group.first + lane, before, after });
            }
        }
        if group.transitions | group.publications != 0 {
            self.groups.push(group);
        }
    }

    /// Takes over everything in `other`.
    pub fn absorb(&mut self, other: &mut Self) {
        self.sends.append(&mut other.sends);
        self.requests.append(&mut other.requests);
        if const { M::SENDS } {
            self.messages.append(&mut other.messages);
        }
        if const { M::HAS_GLOBAL } {
            other.readers.drain(..).for_each(|reader| add_distinct(&mut self.readers, reader));
        }
        self.transitions.append(&mut other.transitions);
        self.publications.append(&mut other.publications);
        self.groups.append(&mut other.groups);
        self.runs += std::mem::take(&mut other.runs);
        self.first_run = self.first_run.min(std::mem::replace(&mut other.first_run, usize::MAX));
        if let Some((cell, error)) = other.fault.take() {
            self.fault(cell, error);
        }
    }
}
