//! One rank's part of a space.
//!
//! Every rank makes each of the space's transitions, for its own cells. In a round it sends each neighbouring rank one
//! batch of the publications that are read there, evaluates, and then meets all the others.

mod activity;
mod layout;
mod moving;

use super::agenda::Publication;
use super::journal::Journal;
use super::lattice::Lattice;
use super::store::Store;
use super::window::Window;
use crate::Value;
use crate::partition::Partition;
use activity::Activity;
use celldevs::Time;
use celldevs_core::ranks::Transport;
use celldevs_core::ranks::decode;
use celldevs_core::wire::Wire;
use layout::Layout;
use std::collections::BTreeSet;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// Another rank's.
    Foreign,
    /// This rank's, and read only here.
    Inner,
    /// This rank's, and read on another too.
    Exposed,
}

pub(super) struct Part {
    pub world: &'static dyn Transport,
    layout: Layout,
    /// Whether rank 0 hears every publication, for its journal.
    is_followed: bool,
    /// By index.
    roles: Vec<Role>,
    /// The ranks that this one publishes to, in order, and those that publish to it.
    targets: Vec<usize>,
    sources: Vec<usize>,
    /// `None` if the partition is to be kept.
    activity: Option<Activity>,
}

impl Part {
    /// It is ready once it has [surveyed](Self::survey) a store with its [window](Self::window).
    pub fn new(world: &'static dyn Transport, partition: Partition, lattice: &Lattice, is_followed: bool) -> Self {
        let activity = (!partition.is_given).then(|| Activity::new(lattice.cells, world.size()));
        let (layout, (roles, targets, sources)) =
            (Layout::new(partition, lattice, world.size(), is_followed), Default::default());
        Self { world, layout, is_followed, roles, targets, sources, activity }
    }

    pub fn window(&self) -> Window {
        self.layout.window(self.world.rank())
    }

    /// Works out the roles of the cells, and the ranks to talk to.
    pub fn survey(&mut self, Store { window, patterns, .. }: &Store, lattice: &Lattice) {
        let (rank, reach, others) = (self.world.rank(), lattice.reach(), self.world.others());
        let own: Vec<_> = self.layout.partition.runs_of(rank).iter().map(|run| window.indices(run)).collect();
        let mut roles = vec![Role::Foreign; window.len];
        own.iter().for_each(|run| roles[run.clone()].fill(Role::Inner));
        for index in own.iter().flat_map(|run| {
            let depth = reach.min(run.len());
            (run.start..run.start + depth).chain((run.end - depth).max(run.start + depth)..run.end)
        }) {
            if patterns.readers(index).any(|reader| roles[reader] == Role::Foreign) {
                roles[index] = Role::Exposed;
            }
        }
        let hears = |reader, publisher| self.layout.may_read(reader, publisher) || (reader == 0 && self.is_followed);
        self.targets = others.iter().copied().filter(|&other| hears(other, rank)).collect();
        self.sources = others.iter().copied().filter(|&other| hears(rank, other)).collect();
        self.roles = roles;
    }

    /// How many cells this rank evaluates.
    pub fn cells(&self) -> usize {
        self.roles.iter().filter(|&&role| role != Role::Foreign).count()
    }

    #[inline]
    pub fn owns(&self, index: usize) -> bool {
        self.roles.get(index).is_some_and(|&role| role != Role::Foreign)
    }

    /// The ranks that have any of these cells.
    pub fn ranks_of(&self, cells: &[usize]) -> Vec<usize> {
        Vec::from_iter(BTreeSet::from_iter(cells.iter().map(|&cell| self.layout.partition.rank_of(cell))))
    }

    /// Makes the publications that are due on all ranks.
    pub fn publish(&self, store: &mut Store, now: Time, journal: &mut Journal) {
        let (window, mut noted) = (store.window, Vec::new());
        store.publish(now, |publication, _| {
            if self.is_followed || self.roles[publication.index as usize] == Role::Exposed {
                noted.push(publication);
            }
        });
        let (keeps_journal, mut batches) =
            (self.world.rank() == 0 && self.is_followed, vec![Vec::new(); self.targets.len()]);
        let mut audience = Vec::new();
        for Publication { index, port, value } in noted {
            let news = (window.cell(index as usize), port as usize, store.state.tuples.unpack(value));
            audience.clear();
            audience.extend((self.is_followed && !keeps_journal).then_some(0));
            if self.roles[index as usize] == Role::Exposed {
                let abroad = store.patterns.readers(index as usize).filter(|&reader| !self.owns(reader));
                audience.extend(abroad.map(|reader| self.layout.partition.rank_of(window.cell(reader))));
                audience.sort_unstable();
                audience.dedup();
            }
            audience.iter().for_each(|rank| news.put(&mut batches[self.targets.partition_point(|t| t < rank)]));
            journal.publications.extend(keeps_journal.then_some(news));
        }
        let outgoing: Vec<_> = self.targets.iter().zip(&batches).map(|(&rank, batch)| (rank, &batch[..])).collect();
        for batch in self.world.exchange(&outgoing, &self.sources, &mut || {}) {
            let mut rest = &batch[..];
            while !rest.is_empty() {
                let (cell, port, value): (usize, usize, Value) = decode(&mut rest);
                let index = window.index(cell).expect("a rank holds the cells that it reads");
                store.state.planes[port][index] = store.state.tuples.pack(&value);
                store.woken.add_each(store.patterns.readers(index).filter(|&reader| self.owns(reader)));
                journal.publications.extend(keeps_journal.then_some((cell, port, value)));
            }
        }
    }

    /// Counts a round in which this rank evaluated `indices`, and the busiest evaluated `most`.
    pub fn note(&mut self, indices: &[u32], most: u64) {
        let window = self.window();
        self.activity.iter_mut().for_each(|activity| activity.note(indices, window, most));
    }

    /// Moves the borders between the ranks, if the work has been uneven.
    pub fn rebalance(&mut self, store: &mut Store, lattice: &Lattice) {
        let largest = self.layout.hulls.iter().map(ExactSizeIterator::len).max().unwrap_or(0);
        let better = self.activity.as_mut().and_then(|activity| activity.review(self.world, largest));
        if let Some(partition) = better.filter(|partition| *partition != self.layout.partition) {
            let layout = Layout::new(partition, lattice, self.world.size(), self.layout.is_gathered);
            moving::relocate(self.world, store, lattice, &self.layout, &layout);
            self.layout = layout;
            self.survey(store, lattice);
        }
    }

    /// Gives rank 0 every published value, as it is now.
    pub fn gather(&mut self, store: &mut Store, lattice: &Lattice) {
        if !self.is_followed {
            let was_gathered = std::mem::replace(&mut self.layout.is_gathered, true);
            moving::gather(self.world, store, lattice, &self.layout);
            if !was_gathered {
                self.survey(store, lattice);
            }
        }
    }
}
