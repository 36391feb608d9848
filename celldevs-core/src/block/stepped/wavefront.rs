//! Takes a large, busy space through several steps in one pass over memory.
//!
//! Layers are copied one by one to a small store that stays in the cache. As each arrives, the layer one reach behind
//! it can run its first phase, the one behind that its second, and so on. The last is copied to the next generation.
//! The current one is never written, so a pass in which a rule has any effect is simply dropped.
//!
//! Each thread takes a share of the layers, and repeats a little of its neighbours' work so that it need not wait for them.
#![allow(unsafe_code)]

use super::block::SteppedBlock;
use super::kernel_tuner::KernelTuner;
use super::layers::Layers;
use super::pass_size::PassSize;
use super::plan::{Style, TilePlan};
use super::row::{Progress, Rows, Writer};
use super::tiles::Tiles;
use crate::block::cells::Cells;
use crate::guard::guarded;
use crate::lattice::{Border, Region};
use crate::model::columns::Store;
use crate::model::{Env, Facts, Model};
use crate::order::sort_by_key;
use crate::random::Key;
use crate::threads::{self, Pool};
use crate::time::{Moment, Time};
use std::ops::Range;

/// A stretch of a row that one version of the row loop can run.
#[derive(Clone, Copy)]
struct Run<P> {
    position: P,
    /// Counted from the start of its layer.
    index: usize,
    width: usize,
    style: Style,
}

/// What one thread works with.
struct Worker<M: Model> {
    store: Store<M>,
    /// Those of the layers in flight, in a ring.
    runs: Vec<Vec<Run<M::Position>>>,
    /// By phase.
    tuners: Vec<KernelTuner>,
    is_sound: bool,
}

pub(super) struct Wavefront<M: Model> {
    layers: Layers,
    /// The most steps in a pass.
    pub steps: usize,
    /// How many layers each worker's store holds.
    room: usize,
    workers: Vec<Worker<M>>,
}

impl<M: Model> Wavefront<M> {
    /// For `count` layers that are laid out as those of `cells`. `None` if they are too few or too large.
    pub fn new(env: &Env<M>, cells: &Cells<M>, count: usize) -> Option<Self> {
        // Later steps run before an earlier one is known to leave the structure as it is.
        if M::SPEC.dynamic && !M::CAN_SPECULATE {
            return None;
        }
        let layers = Layers::new(&env.topology, &cells.index_map.layout, env.topology.reach[M::DIMS - 1] as usize);
        let PassSize { workers, steps, in_flight, room } =
            PassSize::new(&layers, count, Store::<M>::CELL_BYTES, M::PHASES, env.threads, &env.tuning)?;
        let worker = |_| {
            Some(Worker {
                store: Store::new(MARGIN + (room + 2) * layers.len, cells.store.geometry()).ok()?,
                runs: (0..in_flight).map(|_| Vec::new()).collect(),
                tuners: vec![KernelTuner::default(); M::PHASES],
                is_sound: true,
            })
        };
        Some(Self { workers: (0..workers).map(worker).collect::<Option<_>>()?, layers, steps, room })
    }

    pub fn workers(&self) -> usize {
        self.workers.len()
    }

    /// Fills the next generation of the layers in `span` with the state `steps` steps after `last`, unless a rule
    /// panics or has an effect. `stack` is whole layers in rising order, and holds all that those depend on.
    pub fn pass(
        &mut self,
        stack: &mut [&mut SteppedBlock<M>],
        span: Range<usize>,
        env: &Env<M>,
        last: Time,
        steps: usize,
        pool: Option<&Pool>,
    ) -> bool {
        stack.iter_mut().for_each(|block| block.plan_all(env));
        let step = M::SPEC.step.expect("stepped");
        let moment = |phase: usize| Moment {
            time: last + step * (1 + phase / M::PHASES) as u64,
            round: (phase % M::PHASES) as u64,
        };
        let phases: Vec<_> = (0..steps * M::PHASES).map(|phase| (moment(phase), env.key(moment(phase)))).collect();
        let stack = Vec::from_iter(stack.iter().map(|block| Planned {
            cells: &block.cells,
            tiles: &block.tiles,
            plans: &block.plans,
        }));
        let pass = Pass { env, stack: &stack, layers: &self.layers, room: self.room as isize, phases: &phases };
        let workers = self.workers.len();
        threads::for_each(pool, &mut self.workers, |number, worker| {
            let [start, end] = [number, number + 1].map(|number| (span.start + span.len() * number / workers) as isize);
            worker.is_sound = start == end || guarded(|| pass.run(worker, start..end)) == Ok(true);
        });
        self.workers.iter().all(|worker| worker.is_sound)
    }
}

/// Room to start the layers of a small store where their rows are aligned as in the large one.
const MARGIN: usize = 64;

/// The parts of a block that a pass needs.
struct Planned<'a, M: Model> {
    cells: &'a Cells<M>,
    tiles: &'a Tiles<M::Position>,
    plans: &'a [TilePlan<M::Position>],
}

struct Pass<'a, M: Model> {
    env: &'a Env<M>,
    stack: &'a [Planned<'a, M>],
    layers: &'a Layers,
    room: isize,
    phases: &'a [(Moment, Key)],
}

impl<M: Model> Pass<'_, M> {
    /// The block that holds a layer of the space or of its halo, and where the layer starts in it.
    #[inline]
    fn find(&self, layer: isize) -> (&Planned<'_, M>, usize) {
        let block =
            &self.stack[self.stack.partition_point(|block| block.cells.index_map.extent.origin[0] <= layer).max(1) - 1];
        (block, self.layers.start(layer - block.cells.index_map.extent.origin[0]))
    }

    /// Across a wrapped border, layers are numbered as if the space repeated.
    fn run(&self, worker: &mut Worker<M>, Range { start, end }: Range<isize>) -> bool {
        let (layers, reach, depth) = (self.layers, self.layers.reach, self.phases.len() as isize);
        // The layers that are needed when `left` phases are still to come.
        let needed = |left: isize, halo: isize| match layers.border {
            Border::Wrap => start - left * reach..end + left * reach,
            _ => (start - left * reach).max(-halo)..(end + left * reach).min(layers.count + halo),
        };
        let (loaded, in_flight) = (needed(depth, reach), (depth + 1) * reach);
        let (mut base, origin) = (loaded.start, layers.start(0) % MARGIN + layers.len);
        for front in loaded.start..end + depth * reach {
            if front - base == self.room {
                let kept = (self.room - in_flight) as usize * layers.len;
                worker.store.shift(origin + kept, origin, in_flight as usize * layers.len);
                base = front - in_flight;
            }
            let place = |layer: isize| origin + (layer - base) as usize * layers.len;
            if loaded.contains(&front) {
                self.load(worker, front, place(front));
            }
            for (done, &phase) in (1..).zip(self.phases) {
                let layer = front - done * reach;
                if needed(depth - done, 0).contains(&layer) && !self.run_layer(worker, layer, phase, place) {
                    return false;
                }
                worker.store.swap();
            }
            if (start..end).contains(&(front - depth * reach)) {
                let (block, to) = self.find(front - depth * reach);
                // SAFETY: the pass has borrowed the blocks mutably, which keeps everyone else out. Each worker
                // writes only its own share of the span.
                let mut writer = unsafe { Writer::new(&block.cells.store, self.env.tuning.vectors) };
                writer.take(&worker.store, place(front - depth * reach), to, layers.len);
            }
            if depth % 2 == 1 {
                worker.store.swap();
            }
        }
        true
    }

    /// Brings a layer into both generations of the worker's store, and lists its runs.
    fn load(&self, worker: &mut Worker<M>, layer: isize, place: usize) {
        let (layers, ring) = (self.layers, worker.runs.len() as isize);
        let source = if layers.border == Border::Wrap { layer.rem_euclid(layers.count) } else { layer };
        let (&Planned { cells, tiles, plans }, start) = self.find(source);
        worker.store.load(&cells.store, start, place, layers.len);
        let runs = &mut worker.runs[layer.rem_euclid(ring) as usize];
        runs.clear();
        let mut gap = 0;
        if (0..layers.count).contains(&source) {
            self.copy_images(&mut worker.store, place);
            let whole = cells.region().with_rows(source as usize..source as usize + 1);
            for piece in tiles.overlapping(whole).flat_map(|tile| plans[tile].pieces.iter().flatten()) {
                let region: Region<M::Position> = piece.region.intersection(&whole);
                runs.extend(region.rows().map(|position| Run {
                    position,
                    index: cells.index_map.index(position) - start,
                    width: region.width(),
                    style: piece.style,
                }));
            }
            sort_by_key(runs, |run| run.index as u64);
        }
        // What no rule writes must be in the other generation too.
        for (index, width) in runs.iter().map(|run| (run.index, run.width)).chain([(layers.len, 0)]) {
            worker.store.repeat(place + gap, index - gap);
            gap = index + width;
        }
    }

    fn copy_images(&self, store: &mut Store<M>, place: usize) {
        self.layers.images.iter().for_each(|image| store.copy(place + image.from, place + image.to, image.count));
    }

    /// Runs one phase on one layer, into the other generation. Says whether that had no effects.
    fn run_layer(
        &self,
        worker: &mut Worker<M>,
        layer: isize,
        (now, key): (Moment, Key),
        place: impl Fn(isize) -> usize,
    ) -> bool {
        let (env, layers, phase) = (self.env, self.layers, now.round as usize);
        if layers.border == Border::Mirror {
            for ghost in (layer - layers.reach..0).chain(layers.count..layer + layers.reach + 1) {
                let source = Layers::source(&env.topology, ghost).expect("a mirror shows cells");
                worker.store.copy(place(source), place(ghost), layers.len);
            }
        }
        let (mut writer, tuner) = (worker.store.writer(env.tuning.vectors), &mut worker.tuners[phase]);
        for &Run { position, index, width, style } in
            &worker.runs[layer.rem_euclid(worker.runs.len() as isize) as usize]
        {
            let marks = if style.marked { self.find(position[0] as isize).0.cells.marks_at(position) } else { None };
            let (index, zone, mut progress) = (place(layer) + index, style.zone, Progress::default());
            let rows = Rows {
                env,
                time: now.time,
                key,
                phase,
                zone,
                position,
                index,
                width,
                height: 1,
                marks,
                marks_stride: 0,
                links: &self.stack[0].cells.index_map.links,
            };
            tuner.run(&mut writer, &rows, &mut progress);
            if progress.done == 0 {
                return false;
            }
        }
        layers
            .images
            .iter()
            .for_each(|image| writer.copy(place(layer) + image.from, place(layer) + image.to, image.count));
        true
    }
}
