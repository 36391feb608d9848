//! Bit planes as the coordinator sees them. Edges pass as whole words.

use super::Bits;
use crate::block::stepped::tiles::for_each_around;
use crate::block::{self, effects_of, env_of};
use crate::coordinator::{Exports, Findings, Progress, Shared, Subdomain, Task, Workers};
use crate::error::Error;
use crate::lattice::Region;
use crate::model::{Facts, Model, Tracing};
use crate::time::{Moment, Time};
use crate::value::{pack, unpack};
use std::ops::Range;

impl<M: Model> Subdomain for Bits<M> {
    fn size(&self) -> usize {
        self.extent.volume()
    }

    fn neighbors(&self) -> &[usize] {
        &self.neighbors
    }

    fn next_time(&mut self) -> Time {
        let is_still = self.tiles.is_quiet() && self.changed.is_empty();
        if is_still && !self.has_news { Time::INFINITY } else { Time::ZERO }
    }

    fn export(&mut self, shared: Shared<'_>, task: Task, exports: &mut Exports) {
        self.refresh_halo(env_of(shared));
        if std::mem::take(&mut self.has_news) || task == Task::Refresh {
            self.planes.export(&self.edges, exports);
        }
    }

    fn import(&mut self, shared: Shared<'_>, _: Task, mut message: &[u8]) {
        let topology = &env_of::<M>(shared).topology;
        while !message.is_empty() {
            let layer: usize = unpack(&mut message);
            let Some((first, last)) = self.planes.import(topology, layer, &mut message, &mut self.next) else {
                continue;
            };
            let mut changed = Region::whole(topology.shape::<M::Position>()).with_rows(layer..layer + 1);
            // In a plane the layer is one row, with a word before its first cell.
            if M::DIMS == 2 && first > 0 && 64 * last <= changed.end[1] {
                changed.start[1] = 64 * (first - 1);
                changed.end[1] = 64 * last;
            }
            for_each_around(topology, changed, &mut |region| self.tiles.wake(region));
        }
    }

    /// A table cannot fail, so the step is committed at once.
    fn advance(&mut self, shared: Shared<'_>, task: Task, workers: &mut Workers) -> Progress {
        let Task::Round(now) = task else { unreachable!("bit planes go by steps") };
        let work = self.step(env_of(shared), now.time, &mut workers.sharing) as u64;
        Progress { work, last: Some(now), ..Progress::default() }
    }

    fn commit(&mut self, shared: Shared<'_>, task: Task, _: Option<Moment>, findings: &mut dyn Findings) {
        let env = env_of::<M>(shared);
        if env.tracing != Tracing::Off && matches!(task, Task::Round(_)) {
            self.trace(env, effects_of(findings));
        }
    }

    fn save(&mut self, shared: Shared<'_>, cells: Range<usize>, bytes: &mut Vec<u8>) {
        block::save::<M>(self, shared, cells, bytes);
    }

    fn load(&mut self, shared: Shared<'_>, cells: Range<usize>, bytes: &[u8]) -> Result<(), Error> {
        block::load::<M>(self, shared, cells, bytes)
    }
}

impl super::Planes {
    fn words(&self, layer: isize) -> Range<usize> {
        self.start(layer) / 64..self.start(layer + 1) / 64
    }

    /// `edges` has each layer that another block reads, after that block.
    fn export(&self, edges: &[(usize, usize)], exports: &mut Exports) {
        for &(reader, layer) in edges {
            let message = exports.to(reader);
            pack(&layer, message);
            message.extend(self.now[self.words(layer as isize)].iter().flat_map(|word| word.to_ne_bytes()));
        }
    }

    /// Takes the words of another block's layer into both generations. Gives the first and the last that changed.
    fn import(
        &mut self,
        topology: &crate::lattice::Topology,
        layer: usize,
        message: &mut &[u8],
        next: &mut [u64],
    ) -> Option<(usize, usize)> {
        let words = message.split_off(..self.layers.len / 8).expect("a whole layer").as_chunks().0;
        let mut changed = None;
        for (ghost, _) in self.ghosts(topology).filter(|ghost| ghost.1 == layer as isize) {
            let start = self.words(ghost).start;
            for (number, word) in words.iter().map(|&word| u64::from_ne_bytes(word)).enumerate() {
                next[start + number] = word;
                if std::mem::replace(&mut self.now[start + number], word) != word {
                    let (first, last) = changed.unwrap_or((number, number));
                    changed = Some((first.min(number), last.max(number)));
                }
            }
        }
        changed
    }
}
