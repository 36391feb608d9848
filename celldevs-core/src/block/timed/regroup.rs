//! Cuts a timed space into other blocks, along its last axis. Each is a run of strips, so its columns stay where they
//! are.

use super::block::TimedBlock;
use super::flags::flag_ghosts;
use super::schedule::Schedule;
use crate::block::cells::Cells;
use crate::block::halo::Readers;
use crate::block::index_map::{IndexMap, Packing};
use crate::block::partition::Partition;
use crate::coordinator::Subdomain;
use crate::error::Error;
use crate::lattice::Topology;
use crate::memory;
use crate::model::{Env, Facts, Model};
use crate::order::sort_distinct;
use std::any::Any;
use std::ops::Range;

/// So many blocks for each thread are cut evenly, and as many again by activity.
const BLOCKS_PER_THREAD: usize = 3;

fn timed<M: Model>(subdomain: &dyn Subdomain) -> &TimedBlock<M> {
    (subdomain as &dyn Any).downcast_ref().expect("a timed block")
}

/// Shares out both the space and the cells that have something pending.
pub(in crate::block) fn even_partition<M: Model>(
    env: &Env<M>,
    packing: Packing,
    blocks: &mut dyn Iterator<Item = &dyn Subdomain>,
) -> Partition {
    let strip = packing.strip_width().expect("only strips are regrouped");
    let mut pending = vec![0; (env.topology.shape[M::DIMS - 1] as usize).div_ceil(strip)];
    for block in blocks.map(timed::<M>) {
        for agenda in block.schedule.pending() {
            pending[block.cells.position(agenda.index)[M::DIMS - 1] / strip] += 1;
        }
    }
    cut_evenly(&env.topology, strip, &pending, BLOCKS_PER_THREAD * env.threads)
}

/// `pending` is by strip.
fn cut_evenly(topology: &Topology, strip: usize, pending: &[usize], parts: usize) -> Partition {
    let total = pending.iter().sum::<usize>().max(1);
    let mut cuts = Vec::from_iter((0..parts).map(|part| part * pending.len() / parts * strip));
    let mut passed = 0;
    for (number, count) in pending.iter().enumerate() {
        if (passed + count) * parts / total > passed * parts / total {
            cuts.push((number + 1) * strip);
        }
        passed += count;
    }
    cuts.retain(|cut| (1..topology.shape[topology.dims - 1] as usize).contains(cut));
    sort_distinct(&mut cuts);
    Partition::along(topology, topology.dims - 1, &cuts)
}

/// The part in `range` of what `parts` hold one after another.
fn gather<T: Copy>(parts: &[&[T]], range: Range<usize>) -> Result<Vec<T>, Error> {
    let mut gathered = Vec::new();
    memory::reserve(&mut gathered, range.len().min(parts.iter().map(|part| part.len()).sum()))?;
    let mut start = 0;
    for part in parts {
        let [from, to] = [range.start, range.end].map(|index| index.saturating_sub(start).min(part.len()));
        gathered.extend_from_slice(&part[from..to]);
        start += part.len();
    }
    Ok(gathered)
}

/// Replaces `subdomains`, which are between rounds, by the blocks of `partition`. An error leaves them as they were.
pub(in crate::block) fn regroup<M: Model>(
    env: &Env<M>,
    packing: Packing,
    subdomains: &mut Vec<Box<dyn Subdomain>>,
    partition: &Partition,
) -> Result<(), Error> {
    let topology = &env.topology;
    let blocks = Vec::from_iter(subdomains.iter().map(|subdomain| timed::<M>(&**subdomain)));
    let all_marks = Vec::from_iter(blocks.iter().map(|block| &block.cells.marks.bytes[..]));
    let last_runs = Vec::from_iter(blocks.iter().map(|block| &block.last_run[..]));
    let mut parts = Vec::new();
    let mut start = 0;
    for number in 0..partition.len() {
        let index_map = IndexMap::new(topology, &env.fixed_positions, partition.extent(number), packing)?;
        let readers = Readers::new(topology, partition, number, &index_map);
        let range = start..start + index_map.layout.len;
        let mut marks = blocks[0].cells.marks.with_bytes(index_map.layout, gather(&all_marks, range.clone())?);
        flag_ghosts(topology, &index_map, &readers, &mut marks);
        let mut schedule = Schedule::new(env, range.len(), !readers.cells.is_empty())?;
        let mut base = 0;
        for block in &blocks {
            for agenda in block.schedule.pending().filter(|agenda| range.contains(&(base + agenda.index))) {
                let index = base + agenda.index - start;
                schedule.restore(index, agenda.queue_in_order(), agenda.wake_up, marks.bytes[index]);
            }
            base += block.cells.index_map.layout.len;
        }
        start = range.end;
        parts.push((index_map, readers, marks, schedule, gather(&last_runs, range)?));
    }

    let into_block = |subdomain| (subdomain as Box<dyn Any>).downcast::<TimedBlock<M>>().expect("a timed block");
    let stores = subdomains.drain(..).map(|subdomain| into_block(subdomain).cells.store);
    let mut rest = stores.reduce(|left, right| left.join(right)).expect("a block");
    for (index_map, readers, marks, schedule, last_run) in parts {
        let store = rest.split_off_front(index_map.layout.len);
        subdomains.push(Box::new(TimedBlock::of(Cells::of(index_map, readers, store, marks), schedule, last_run)));
    }
    Ok(())
}
