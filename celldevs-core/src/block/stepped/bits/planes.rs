//! Some rows of a space as one bit for each cell, in two generations.

use super::table::TruthTable;
use super::words;
use crate::block::index_map::Layout;
use crate::block::stepped::changes::changed_part;
use crate::block::stepped::layers::Layers;
use crate::chunk::Chunk;
use crate::error::Error;
use crate::lattice::{Border, Coords, MAX_DIMS, Occupant, Position, Region, Topology, for_each_in_halo};
use crate::memory;
use crate::model::field::STATE;
use crate::model::state::State;
use crate::model::{Env, Facts, Model};
use crate::vectors::{inlined, vectorized};
use std::ops::Range;

pub(super) struct Planes {
    /// In bits. Each row has a word before its first cell, and no word belongs to two rows.
    pub layout: Layout,
    pub layers: Layers,
    /// Those of the space that it holds. A line is one layer.
    pub rows: Range<isize>,
    pub now: Vec<u64>,
    /// Empty until a cell is masked.
    pub masked: Vec<u64>,
}

impl Planes {
    pub fn new(topology: &Topology, rows: Range<usize>) -> Result<Self, Error> {
        let (last, mut shape, reach) = (topology.dims - 1, topology.shape, topology.reach);
        shape[0] = rows.len() as isize;
        let rows = if last == 0 { 0..1 } else { rows.start as isize..rows.end as isize };
        let (mut strides, mut first) = ([1; MAX_DIMS], 64);
        let mut len = 64 + ((shape[last] + reach[last]) as usize).next_multiple_of(64);
        for axis in (0..last).rev() {
            (strides[axis], first) = (len as isize, first + len * reach[axis] as usize);
            len *= (shape[axis] + 2 * reach[axis]) as usize;
        }
        let layout = Layout { strides, first, len };
        let now = memory::filled(0, len / 64 + words::CHUNK)?;
        Ok(Self { layers: Layers::new(topology, &layout, 64), layout, rows, now, masked: Vec::new() })
    }

    #[inline(always)]
    pub fn index<M: Model>(&self, position: M::Position) -> usize {
        self.index_at(M::DIMS, |axis| position[axis] as isize)
    }

    #[inline(always)]
    fn index_at(&self, dims: usize, at: impl Fn(usize) -> isize) -> usize {
        self.layout.index(dims, |axis| at(axis) - if axis == 0 { self.rows.start } else { 0 })
    }

    /// Where a layer starts, which may be one of the halo.
    #[inline(always)]
    pub fn start(&self, layer: isize) -> usize {
        self.layers.start(layer - self.rows.start)
    }

    /// Each layer of the halo that shows cells, with the layer that has them.
    pub fn ghosts<'a>(&self, topology: &'a Topology) -> impl Iterator<Item = (isize, isize)> + use<'a> {
        let (Range { start, end }, reach) = (self.rows.clone(), self.layers.reach);
        (start - reach..start)
            .chain(end..end + reach)
            .filter_map(|ghost| Some((ghost, Layers::source(topology, ghost)?)))
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<bool> {
        (self.masked.is_empty() || !words::get(&self.masked, index)).then(|| words::get(&self.now, index))
    }

    /// Appends some cells to a chunk. `states` has the bytes that a clear and a set bit stand for.
    pub fn read(&self, indices: Range<usize>, states: [u8; 2], chunk: &mut Chunk) {
        if let Some(room) = chunk.room(0) {
            words::expand(&self.now, indices.start, states, room.into_bytes(indices.len()));
        }
        if self.masked.is_empty() {
            chunk.is_present.resize(chunk.is_present.len() + indices.len(), true);
        } else {
            chunk.is_present.extend(indices.map(|index| !words::get(&self.masked, index)));
        }
    }

    /// Sets or masks a cell, but not its ghosts.
    #[inline(always)]
    pub fn put(&mut self, index: usize, bit: Option<bool>) -> Result<(), Error> {
        if bit.is_none() || !self.masked.is_empty() {
            self.set_mask(index, bit.is_none())?;
        }
        words::set(&mut self.now, index, bit == Some(true));
        Ok(())
    }

    #[inline(never)]
    fn set_mask(&mut self, index: usize, is_masked: bool) -> Result<(), Error> {
        if self.masked.is_empty() {
            self.masked = memory::filled(0, self.now.len())?;
        }
        words::set(&mut self.masked, index, is_masked);
        Ok(())
    }

    /// Writes the whole halo.
    pub fn fill_halo<M: Model>(&mut self, env: &Env<M>) {
        let topology = &env.topology;
        if topology.borders.contains(&Border::Fixed) {
            let (mut origin, mut shape) = (Coords::default(), topology.shape);
            if M::DIMS > 1 {
                (origin[0], shape[0]) = (self.rows.start, self.rows.end - self.rows.start);
            }
            for_each_in_halo(M::DIMS, origin, shape, topology.reach, |at| {
                if let Occupant::Fixed(position) = topology.resolve(at)
                    && let Some(state) = env.fixed_index(&position).map(|index| env.fixed_states[index])
                {
                    let index = self.index_at(M::DIMS, |axis| at[axis]);
                    words::set(&mut self.now, index, !state.same(&M::vacant(), STATE));
                }
            });
        }
        for layer in self.rows.clone() {
            let start = self.start(layer);
            copy_images(&self.layers, &mut self.now, start);
        }
        self.copy_layers(topology, |_| true);
    }

    /// Brings up to date the layers of the halo whose source `has_run`.
    pub fn copy_layers(&mut self, topology: &Topology, has_run: impl Fn(usize) -> bool) {
        for (ghost, source) in self.ghosts(topology) {
            if self.rows.contains(&source) && has_run(source as usize) {
                let [from, to] = [source, ghost].map(|layer| self.start(layer) / 64);
                self.now.copy_within(from..from + self.layers.len / 64, to);
            }
        }
    }

    /// The layers that `region` lies in.
    #[inline(always)]
    pub fn layers_of<M: Model>(region: Region<M::Position>) -> Range<isize> {
        if M::DIMS == 1 { 0..1 } else { region.start[0] as isize..region.end[0] as isize }
    }

    /// Runs `region`, which starts at a whole word. `next` is the other generation from word `base` on.
    /// `differences` gets, row by row, the bits that this changes there.
    pub fn run<M: Model>(
        &self,
        env: &Env<M>,
        table: &TruthTable,
        region: Region<M::Position>,
        next: &mut [u64],
        base: usize,
        mut differences: Option<&mut Vec<u64>>,
    ) {
        let len = region.width().div_ceil(64);
        let spare = region.width() % 64;
        vectorized(
            env.tuning.vectors,
            #[inline(always)]
            || {
                for row in region.rows() {
                    let first = self.index::<M>(row) / 64;
                    let next = &mut next[first - base..][..len];
                    let last = next[len - 1];
                    if let Some(differences) = &mut differences {
                        differences.extend_from_slice(next);
                    }
                    words::run_row::<M>(table, &self.now, first, &self.layout.strides, row[0], next);
                    if let Some(masked) = self.masked.get(first..first + len) {
                        next.iter_mut().zip(masked).for_each(|(word, masked)| *word &= !masked);
                    }
                    if spare > 0 {
                        words::restore(&mut next[len - 1], last, spare);
                    }
                    if let Some(differences) = &mut differences {
                        let start = differences.len() - len;
                        differences[start..].iter_mut().zip(next).for_each(|(older, word)| *older ^= *word);
                    }
                }
            },
        );
        for layer in Self::layers_of::<M>(region) {
            copy_images(&self.layers, next, self.start(layer) - 64 * base);
        }
    }

    /// A box around the cells of `region` that differ in `next`, which is as for [`run`](Self::run).
    pub fn changed_part<M: Model>(
        &self,
        env: &Env<M>,
        region: Region<M::Position>,
        next: &[u64],
        base: usize,
    ) -> Option<Region<M::Position>> {
        let differs = inlined(
            #[inline(always)]
            |index: usize, count: usize| {
                let first = index / 64;
                let len = count.div_ceil(64);
                let pairs = self.now[first..][..len].iter().zip(&next[first - base..][..len]);
                pairs.fold(0, |all, (a, b)| all | a ^ b) != 0
            },
        );
        vectorized(
            env.tuning.vectors,
            #[inline(always)]
            || changed_part(region, 64, |row| self.index::<M>(row), differs),
        )
    }
}

/// A box around the cells of `region` whose bits are set in `words`, which has its rows one after another.
pub(super) fn nonzero_part<P: Position>(region: Region<P>, words: &[u64]) -> Option<Region<P>> {
    let stride = region.width().next_multiple_of(64);
    let index_of = |row: P| {
        stride * (0..P::DIMS - 1).fold(0, |number, axis| number * region.side(axis) + row[axis] - region.start[axis])
    };
    let any = |index: usize, count: usize| {
        words[index / 64..][..count.div_ceil(64)].iter().fold(0, |all, word| all | word) != 0
    };
    changed_part(region, 64, index_of, any)
}

#[inline(always)]
fn copy_images(layers: &Layers, words: &mut [u64], start: usize) {
    layers.images.iter().for_each(|image| words::copy(words, start + image.from, start + image.to, image.count));
}
