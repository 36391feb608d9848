//! The stepped block engine: columns, vector instructions, threads, and no work where nothing happens.

mod bits;
mod block;
mod changes;
mod kernel_tuner;
#[cfg(feature = "mpi")]
mod lockstep;
#[cfg(feature = "mpi")]
mod passes;
mod plan;
mod row;
mod slabs;
#[cfg(feature = "mpi")]
mod steps;
mod sweep;
mod tiles;
mod time_tiling;
mod wavefront;

pub(super) use block::SteppedBlock;
#[cfg(feature = "mpi")]
pub(super) use lockstep::part;

use super::partition::Partition;
use super::patch::Packing;
use super::{Block, assemble};
use crate::engine::{Backend, Record, Source, Stimuli};
use crate::error::Error;
use crate::lattice::Region;
use crate::model::columns::Store;
use crate::model::{Effects, Env, Facts, Model};
use crate::threads::Sharing;
use crate::time::{Moment, Time};
use crate::tuning::Vectors;
use bits::{Bits, is_binary};
use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;
use time_tiling::{LEAST_BYTES, TimeTiling};
use wavefront::Wavefront;

pub(super) fn engine<M: Model>(env: &Env<M>, source: Source<'_, M>) -> Result<Box<dyn Backend<M>>, Error> {
    // Nested, so that other models do not compile the bit planes.
    #[allow(clippy::collapsible_if)]
    if const { is_binary::<M>() } {
        if let Some(mut bits) = Bits::new(env, source)? {
            if bits.suits(env, &Stimuli::default()) {
                return Ok(Box::new(bits));
            }
            let mut cells = 0..;
            return Stepped::start(env, &mut || bits.record(env, cells.next()?));
        }
    }
    Stepped::start(env, source)
}

/// Runs the steps after `span.start` up to `span.end`, and returns the last. `advance` is given the last step's time
/// and how many are left. It says how many it took, and whether to go on.
fn leap<M: Model>(span: Range<Time>, mut advance: impl FnMut(Time, u64) -> (u64, bool)) -> Option<Moment> {
    let step = M::SPEC.step?;
    let [mut done, wanted] = [span.start, span.end].map(|time| time.ticks() / step.ticks());
    loop {
        let (taken, goes_on) = advance(step * done, wanted - done);
        done += taken;
        if done == wanted || !goes_on {
            break;
        }
    }
    Some(Moment { time: step * done, round: 0 })
}

/// How cells that are held as `layout` are run.
fn describe_path<M: Model>(env: &Env<M>, layout: &str) -> String {
    match M::IS_GRAPH || env.tracing {
        true => "cell by cell".to_owned(),
        false => format!("{} {layout}", env.tuning.vectors.min(Vectors::best()).name()),
    }
}

/// One block that is the whole space.
struct Stepped<M: Model> {
    block: SteppedBlock<M>,
    sharing: Sharing,
    wavefront: Option<Wavefront<M>>,
    time_tiling: TimeTiling,
}

impl<M: Model> Stepped<M> {
    fn start(env: &Env<M>, source: Source<'_, M>) -> Result<Box<dyn Backend<M>>, Error> {
        let shape: M::Position = env.topology.shape();
        let block: SteppedBlock<M> = assemble(
            env,
            Partition::new(Region::whole(shape), shape),
            Packing::of(env, shape[M::DIMS - 1], 1),
            source,
        )?
        .remove(0);
        let bytes = block.cells.patch.layout.len * Store::<M>::CELL_BYTES;
        let wavefront = match const { M::DIMS > 1 } && env.tuning.pays(bytes >= LEAST_BYTES) {
            true => Wavefront::new(env, &block.cells, shape[0]),
            false => None,
        };
        let time_tiling = TimeTiling::new(bytes, &env.tuning);
        let sharing = Sharing::new(env.threads, env.tuning);
        Ok(Box::new(Self { block, sharing, wavefront, time_tiling }))
    }

    /// Takes some of the `left` steps after `last`, in which nothing comes from outside, and says how many.
    fn advance(&mut self, env: &Env<M>, last: Time, left: u64, effects: &mut Effects<M>) -> u64 {
        if self.block.tiles.is_quiet() {
            return left;
        }
        if const { M::DIMS > 1 }
            && let Some(wavefront) = &mut self.wavefront
            && let Some(steps) = self.time_tiling.next_pass(left, wavefront.steps as u64)
        {
            let pool = self.sharing.pool_for(wavefront.workers(), env.topology.cells * steps as usize);
            let clock = Instant::now();
            let rows = 0..env.topology.shape[0] as usize;
            let is_done = wavefront.pass(&mut [&mut self.block], &[rows], env, last, steps as usize, pool);
            self.block.end_pass(env, is_done);
            self.time_tiling.after_pass(steps, is_done.then(|| env.tuning.cost(clock.elapsed())));
            if is_done {
                wavefront.passed += steps;
                return steps;
            }
        }
        let clock = self.wavefront.as_ref().map(|_| Instant::now());
        self.step(env, last + M::SPEC.step.unwrap_or_default(), &Stimuli::default(), effects);
        effects.sends.clear();
        if let Some(clock) = clock {
            self.time_tiling.after_step(clock.elapsed(), env.tuning.pays(self.block.tiles.is_busy()));
        }
        1
    }

    fn step(&mut self, env: &Env<M>, time: Time, stimuli: &Stimuli<M>, effects: &mut Effects<M>) {
        for phase in 0..M::PHASES {
            self.block.compute(env, Moment { time, round: phase as u64 }, stimuli, effects, &mut self.sharing);
            if effects.fault.is_some() {
                return;
            }
            self.block.commit(env, phase);
        }
    }
}

impl<M: Model> Backend<M> for Stepped<M> {
    fn round(&mut self, env: &Arc<Env<M>>, now: Moment, stimuli: &Stimuli<M>, effects: &mut Effects<M>) {
        self.block.take_general(env, stimuli);
        stimuli.woken.iter().chain(&stimuli.input_cells).for_each(|&cell| self.block.wake(env, cell));
        self.step(env, now.time, stimuli, effects);
    }

    fn leap(&mut self, env: &Env<M>, last: Moment, end: Time, effects: &mut Effects<M>) -> Option<Moment> {
        leap::<M>(last.time..end, |last, left| {
            let taken = self.advance(env, last, left, effects);
            (taken, effects.fault.is_none() && effects.requests.is_empty() && !env.canceller.is_requested())
        })
    }

    fn get(&self, env: &Env<M>, cell: usize) -> Option<M> {
        self.block.get(env, cell)
    }

    fn states(&self, env: &Env<M>, cells: Range<usize>, states: &mut Vec<Option<M>>) {
        self.block.states(env, cells, states);
    }

    fn record(&self, env: &Env<M>, cell: usize) -> Option<Record<M>> {
        self.block.record(self.block.index(env, cell))
    }

    fn put(&mut self, env: &Env<M>, cell: usize, record: Option<Record<M>>) -> Result<(), Error> {
        self.block.replace(env, cell, record)
    }

    fn rezone(&mut self, env: &Env<M>, cell: usize) {
        self.block.rezone(env, env.topology.position(cell));
    }

    fn relink(&mut self, env: &Env<M>, cells: &[usize]) -> bool {
        self.block.cells.patch.relink(&env.topology, cells)
    }

    fn describe(&self, env: &Env<M>) -> String {
        let path = describe_path(env, "rows");
        let by_cases = match self.block.tiles_by_cases() {
            0 => String::new(),
            tiles => format!(" ({tiles} run once per variant)"),
        };
        let passes: String = self.wavefront.iter().map(Wavefront::describe).collect();
        format!("stepped block: {path}, {} tiles{by_cases}{passes}, {}", self.block.tiles.regions.len(), self.sharing)
    }
}
