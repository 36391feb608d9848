//! The block engine: many cells in one non-modular model (Shiginah 3.3).
//!
//! A *block* is a box of the space, and a [`Subdomain`] of the coordinator. Usually there is one. A timed space is cut
//! along its last axis for threads, any space along its first for ranks, and along all if the user asks for blocks.

mod cells;
mod engine;
mod halo;
mod index_map;
mod marks;
mod partition;
mod speed;
mod stepped;
mod timed;

pub(crate) use engine::{Arrangement, BlockEngine};
pub(crate) use partition::Partition;

use crate::chunk::Chunk;
use crate::coordinator::{Findings, Shared, Subdomain};
use crate::engine::{Backend, Record, Source, Stimuli};
use crate::error::Error;
use crate::model::whole::Stretch;
use crate::model::{Effects, Env, Facts, Model};
use crate::modular::{MOST_IN_GROUP, Modular};
use crate::time::Time;
use partition::Extent;
use std::any::Any;
use std::ops::Range;

/// Builds the block engine for `M`, with all cells in this process.
pub(crate) fn whole<M: Model>(env: &Env<M>, source: Source<'_, M>) -> Result<Box<dyn Backend<M>>, Error> {
    BlockEngine::filled(env, Arrangement::Whole, Partition::whole(&env.topology), source)
}

/// Builds one that is split into blocks of the given shape (Shiginah 7.8.3).
pub(crate) fn split<M: Model>(
    env: &Env<M>,
    shape: M::Position,
    time: Time,
    source: Source<'_, M>,
) -> Result<Box<dyn Backend<M>>, Error> {
    let partition = Partition::regular(&env.topology, shape.as_ref());
    let size = partition.extent(0).volume();
    if size < if M::IS_TIMED { MOST_IN_GROUP } else { 4 } {
        let group_of: &dyn Fn(usize) -> usize = &|cell| partition.owner(cell);
        return Ok(Box::new(Modular::new(env, time, source, Some(group_of).filter(|_| size > 1))?));
    }
    crate::memory::probe(partition.len() as u128 * (2048 + 64 * M::SLOTS) as u128)?;
    BlockEngine::filled(env, Arrangement::Split, partition, source)
}

/// What a space asks of a block between cycles. Cells go by their ids, and a range of them lies in one line.
trait Block<M: Model>: Subdomain {
    fn extent(&self) -> Extent;
    /// The published state, unless the cell is masked.
    fn get(&self, env: &Env<M>, cell: usize) -> Option<M>;
    /// Appends those of `cells`.
    fn states(&self, env: &Env<M>, cells: Range<usize>, states: &mut Vec<Option<M>>);
    /// Appends them to a chunk.
    fn read(&self, env: &Env<M>, cells: Range<usize>, chunk: &mut Chunk);
    /// Visits the published states of all its cells, for a global function.
    fn visit(&self, env: &Env<M>, visit: &mut dyn FnMut(Stretch<'_, M>)) {
        let mut states = Vec::new();
        for line in self.extent().runs(&env.topology, 0..self.extent().volume()) {
            states.clear();
            self.states(env, line, &mut states);
            visit(Stretch::Copied(&states));
        }
    }
    fn record(&self, env: &Env<M>, cell: usize) -> Option<Record<M>>;
    /// Writes cells of a new block, but not their ghosts.
    fn fill(&mut self, env: &Env<M>, cells: Range<usize>, source: Source<'_, M>) -> Result<(), Error>;
    /// Replaces or masks a cell at `time`.
    fn replace(&mut self, env: &Env<M>, cell: usize, record: Option<Record<M>>, time: Time) -> Result<(), Error>;
    /// Visits ranges that hold every cell that has changed at `time` or later.
    fn changes_since(&self, env: &Env<M>, time: Time, visit: &mut dyn FnMut(Range<usize>));

    /// Makes a cell run in the round at `time`, with these inputs. Cells with inputs come in order.
    fn wake(&mut self, env: &Env<M>, cell: usize, inputs: &[M::Input], time: Time);
    /// Takes in those `stimuli` of the round at `time` that concern every block.
    fn take_general(&mut self, env: &Env<M>, stimuli: &Stimuli<M>, time: Time);
    /// Notes that a cell is in another zone.
    fn rezone(&mut self, _env: &Env<M>, _cell: usize) {}
    /// Takes up new links of `cells`. The block must be the whole graph.
    fn relink(&mut self, _env: &Env<M>, _cells: &[usize]) {}
    /// Whether it can run the coming round. If some block cannot, all become columns.
    fn suits(&mut self, _env: &Env<M>, _stimuli: &Stimuli<M>) -> bool {
        true
    }
    /// How many tiles it has, and how many of those have lately run once for each variant.
    fn tiles(&self) -> [usize; 2] {
        [0, 0]
    }
}

#[inline]
fn env_of<M: Model>(shared: Shared<'_>) -> &Env<M> {
    (shared as &dyn Any).downcast_ref().expect("the engine shares its environment")
}

#[inline]
fn effects_of<M: Model>(findings: &mut dyn Findings) -> &mut Effects<M> {
    (findings as &mut dyn Any).downcast_mut().expect("the engine gathers effects")
}

/// [`Subdomain::save`], for any block.
fn save<M: Model>(block: &dyn Block<M>, shared: Shared<'_>, cells: Range<usize>, bytes: &mut Vec<u8>) {
    let env = env_of::<M>(shared);
    for run in block.extent().runs(&env.topology, cells) {
        for cell in run {
            Record::pack(block.record(env, cell), bytes);
        }
    }
}

/// [`Subdomain::load`], for any block.
fn load<M: Model>(
    block: &mut dyn Block<M>,
    shared: Shared<'_>,
    cells: Range<usize>,
    mut bytes: &[u8],
) -> Result<(), Error> {
    let env = env_of::<M>(shared);
    for run in block.extent().runs(&env.topology, cells) {
        block.fill(env, run, &mut || Record::unpack(&mut bytes))?;
    }
    Ok(())
}
