//! Counts of transitions and publications, by cell and over time (Muzy and Zeigler).

use crate::changes::ChangeTimes;
use crate::error::Error;
use crate::lattice::Position;
use crate::memory;
use crate::model::Lanes;
use crate::time::Time;

/// The counts of transitions and of publications.
pub type SavedCounts = (u64, u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Counting {
    ByCell,
    ByCellAndInstant,
}

/// How much happened.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// In a timed model, the runs of the rule. In a stepped one every cell runs at every step as far as anyone can
    /// tell, so these are the runs that changed the cell's own state.
    pub transitions: u64,
    /// The publications, including those that repeat the published state.
    pub publications: u64,
}

/// The counts of a run so far. They are the same on every engine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Activity<P> {
    shape: P,
    counting: Counting,
    cells: Vec<Counts>,
    history: Vec<(Time, Counts)>,
    total: Counts,
}

/// Gives the total that it has added.
fn count_cells(
    cells: &mut [Counts],
    time: Time,
    transitions: &[usize],
    publications: &mut dyn Iterator<Item = usize>,
    groups: &[Lanes],
    counted: &mut ChangeTimes,
) -> Counts {
    let mut added = Counts { transitions: transitions.len() as u64, publications: 0 };
    for &cell in transitions {
        cells[cell].transitions += 1;
        counted.note(cell, time);
    }
    for cell in publications {
        cells[cell].publications += 1;
        added.publications += 1;
        counted.note(cell, time);
    }
    for group in groups {
        let either = group.transitions | group.publications;
        for lane in Lanes::of(either) {
            let counts = &mut cells[group.first + lane];
            counts.transitions += group.transitions >> lane & 1;
            counts.publications += group.publications >> lane & 1;
        }
        added.transitions += u64::from(group.transitions.count_ones());
        added.publications += u64::from(group.publications.count_ones());
        counted.note(group.first, time);
        counted.note(group.first + either.ilog2() as usize, time);
    }
    added
}

impl<P: Position> Activity<P> {
    pub(super) fn new(shape: P, counting: Counting) -> Result<Self, Error> {
        let cells = memory::filled(Counts::default(), shape.as_ref().iter().product())?;
        Ok(Self { shape, counting, cells, history: Vec::new(), total: Counts::default() })
    }

    /// Adds the events of a round, and notes their cells in `counted`.
    pub(super) fn count(
        &mut self,
        time: Time,
        transitions: &[usize],
        publications: &mut dyn Iterator<Item = usize>,
        groups: &[Lanes],
        counted: &mut ChangeTimes,
    ) {
        let added = count_cells(&mut self.cells, time, transitions, publications, groups, counted);
        if added == Counts::default() {
            return;
        }
        if self.counting == Counting::ByCellAndInstant && self.history.last().is_none_or(|last| last.0 != time) {
            self.history.push((time, Counts::default()));
        }
        for counts in self.history.last_mut().map(|(_, counts)| counts).into_iter().chain([&mut self.total]) {
            counts.transitions += added.transitions;
            counts.publications += added.publications;
        }
    }

    /// Takes up the counts of a saved run, which are for as many cells.
    pub(super) fn restore(&mut self, cells: &[SavedCounts], history: &[(Time, SavedCounts)]) {
        let counts = |&(transitions, publications): &SavedCounts| Counts { transitions, publications };
        self.cells = cells.iter().map(counts).collect();
        if self.counting == Counting::ByCellAndInstant {
            self.history = history.iter().map(|(time, at)| (*time, counts(at))).collect();
        }
        let sum = |part: fn(&SavedCounts) -> u64| cells.iter().map(part).fold(0, u64::saturating_add);
        self.total = counts(&(sum(|cell| cell.0), sum(|cell| cell.1)));
    }

    /// The counts over all cells.
    pub fn total(&self) -> Counts {
        self.total
    }

    /// One cell's counts, unless `position` is outside the space.
    pub fn get(&self, position: P) -> Option<Counts> {
        let id = (0..P::DIMS).try_fold(0, |id, axis| {
            (position[axis] < self.shape[axis]).then(|| id * self.shape[axis] + position[axis])
        });
        id.map(|id| self.cells[id])
    }

    /// The counts at every position, in row-major order.
    pub fn cells(&self) -> &[Counts] {
        &self.cells
    }

    /// The counts of each instant at which anything happened, unless they are counted only by cell.
    pub fn history(&self) -> &[(Time, Counts)] {
        &self.history
    }
}
