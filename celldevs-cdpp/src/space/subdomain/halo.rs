//! Tells other subdomains of the publications that their cells read.

use super::Subdomain;
use crate::Value;
use crate::space::agenda::{Publication, all_ports};
use crate::space::definition::Definition;
use crate::space::patterns::Patterns;
use crate::space::window::Window;
use celldevs_core::coordinator::{Exports, Task};
use celldevs_core::ranks::decode;
use celldevs_core::runtime::filled;
use celldevs_core::wire::Wire;
use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// Another subdomain's.
    Ghost,
    /// Its own, and read only here.
    Inner,
    /// Its own, and read by another too.
    Exposed,
}

/// A subdomain that is the whole space has an empty one.
#[derive(Default)]
pub(super) struct Halo {
    pub neighbors: Vec<usize>,
    /// By index.
    roles: Vec<Role>,
}

impl Halo {
    pub fn new(
        definition: &Definition,
        number: usize,
        window: Window,
        own: &[Range<usize>],
        patterns: &Patterns,
    ) -> Result<Self, celldevs::Error> {
        let Definition { lattice, hulls, .. } = definition;
        if hulls.len() == 1 {
            return Ok(Self::default());
        }
        let reach = lattice.reach();
        let mut roles = filled(Role::Ghost, window.len)?;
        for run in own {
            roles[run.clone()].fill(Role::Inner);
        }
        for run in own {
            let middle = run.start + reach..run.end.saturating_sub(reach);
            for index in run.clone().filter(|index| !middle.contains(index)) {
                if patterns.readers(index).any(|reader| roles[reader] == Role::Ghost) {
                    roles[index] = Role::Exposed;
                }
            }
        }
        // Two hulls are within reach of each other or not, so the other subdomain finds the same.
        let is_near = |other: &usize| *other != number && !own.is_empty() && window.overlaps(&hulls[*other]);
        Ok(Self { neighbors: (0..hulls.len()).filter(is_near).collect(), roles })
    }

    /// Keeps the indices of the subdomain's own cells.
    pub fn drop_ghosts(&self, indices: &mut Vec<u32>) {
        if !self.roles.is_empty() {
            indices.retain(|&index| self.owns(index as usize));
        }
    }

    /// A ghost's reader may lie outside the window.
    fn owns(&self, index: usize) -> bool {
        self.roles.get(index).is_some_and(|&role| role != Role::Ghost)
    }
}

impl Subdomain {
    /// Exports what is about to be published or, on a refresh, all that has been.
    pub(super) fn export_publications(&mut self, definition: &Definition, task: Task, exports: &mut Exports) {
        let Self { halo, window, patterns, planes, tuples, agenda, .. } = self;
        if halo.neighbors.is_empty() {
            return;
        }
        let mut audience = Vec::new();
        let mut export = |Publication { index, port, value }| {
            let ghosts = patterns.readers(index as usize).filter(|&reader| !halo.owns(reader));
            audience.extend(ghosts.map(|ghost| definition.partition.subdomain_of(window.cell(ghost))));
            audience.sort_unstable();
            audience.dedup();
            let news = (window.cell(index as usize), port as usize, tuples.unpack(value));
            for subdomain in audience.drain(..) {
                news.put(exports.to(subdomain));
            }
        };
        let is_exposed = |index: usize| halo.roles[index] == Role::Exposed;
        if let Task::Round(now) = task {
            agenda.visit_due(now.time, is_exposed, export);
        } else {
            for index in (0..window.len).filter(|&index| is_exposed(index)) {
                all_ports(planes, index).for_each(&mut export);
            }
        }
    }

    pub(super) fn import_publications(&mut self, task: Task, mut message: &[u8]) {
        while !message.is_empty() {
            let (cell, port, value): (usize, usize, Value) = decode(&mut message);
            let index = self.index(cell);
            self.planes[port][index] = self.tuples.pack(&value);
            if let Task::Round(now) = task {
                self.woken.add_each(self.patterns.readers(index).filter(|&reader| self.halo.owns(reader)));
                self.wake_time = now.time;
            }
        }
    }
}
