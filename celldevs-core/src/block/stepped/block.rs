//! A box of stepped cells. A phase is computed into the next generation, and then committed.

use super::kernel_tuner::KernelTuner;
use super::margins::{self, Margins};
use super::plan::{TilePlan, pieces};
use super::sweep::{Job, Sweep};
use super::tiles::{Tiles, for_each_around, grain, tile_shape};
use crate::block::Block;
use crate::block::cells::Cells;
use crate::block::index_map::Packing;
use crate::block::partition::{Extent, Partition};
use crate::chunk::Chunk;
use crate::engine::{Record, Source, Stimuli};
use crate::error::Error;
use crate::lattice::{Border, Region};
use crate::model::cases::Cases;
use crate::model::field::SHARED;
use crate::model::state::State;
use crate::model::whole::Stretch;
use crate::model::{Effects, Env, Facts, Model, Tracing};
use crate::threads::Sharing;
use crate::time::{Moment, Time};
use std::ops::Range;
use std::time::Duration;

const TINY: usize = 64;
/// Once one cell of a graph in so many has changed, running them all is quicker than following links.
const CROWDED: usize = 64;

pub(in crate::block) struct SteppedBlock<M: Model> {
    pub(super) cells: Cells<M>,
    pub(super) tiles: Tiles<M::Position>,
    pub(super) plans: Vec<TilePlan<M::Position>>,
    /// By tile and phase; empty if the model has no cases.
    tuners: Vec<KernelTuner>,
    /// Whether the block is too small for it to matter where in it the activity is.
    is_tiny: bool,
    pub(super) has_run: bool,
    /// Those of the phase that was computed last.
    jobs: Vec<Job<M>>,
    /// The inputs of the coming step.
    stimuli: Stimuli<M>,
    pub(super) effects: Effects<M>,
    pub(super) margins: Margins<M>,
}

impl<M: Model> Block<M> for SteppedBlock<M> {
    fn extent(&self) -> Extent {
        self.cells.index_map.extent
    }

    fn get(&self, env: &Env<M>, cell: usize) -> Option<M> {
        self.cells.get(self.cells.index(env, cell))
    }

    fn states(&self, env: &Env<M>, cells: Range<usize>, states: &mut Vec<Option<M>>) {
        self.cells.states(env, cells, states);
    }

    fn visit(&self, env: &Env<M>, visit: &mut dyn FnMut(Stretch<'_, M>)) {
        if const { M::HAS_GLOBAL } {
            self.cells.visit(env, visit);
        }
    }

    fn read(&self, env: &Env<M>, cells: Range<usize>, chunk: &mut Chunk) {
        self.cells.read(env, cells, chunk);
    }

    fn record(&self, env: &Env<M>, cell: usize) -> Option<Record<M>> {
        let index = self.cells.index(env, cell);
        Some(Record { own: self.cells.store.own(index), ..Record::new(self.cells.get(index)?, Time::ZERO) })
    }

    fn fill(&mut self, env: &Env<M>, cells: Range<usize>, source: Source<'_, M>) -> Result<(), Error> {
        let first = self.cells.index(env, cells.start);
        for (index, cell) in (first..).zip(cells) {
            if self.cells.put(env, index, source().map(|record| (record.own, record.published)))? {
                self.rezone(env, cell);
            }
        }
        Ok(())
    }

    fn replace(&mut self, env: &Env<M>, cell: usize, mut record: Option<Record<M>>, time: Time) -> Result<(), Error> {
        self.cells.show(env, cell, record.as_ref().map(|record| record.published))?;
        self.replan_remasked(env);
        let position = env.topology.position(cell);
        self.tiles.note_change(self.tiles.owner(position), Region::cell(position), time);
        self.fill(env, cell..cell + 1, &mut || record.take())
    }

    fn changes_since(&self, env: &Env<M>, time: Time, visit: &mut dyn FnMut(Range<usize>)) {
        self.tiles.changes_since(&env.topology, time, visit);
    }

    fn wake(&mut self, env: &Env<M>, cell: usize, inputs: &[M::Input], _: Time) {
        self.stimuli.add_inputs(cell, inputs);
        self.tiles.wake(Region::cell(env.topology.position(cell)));
    }

    fn take_general(&mut self, env: &Env<M>, stimuli: &Stimuli<M>, _: Time) {
        self.margins.copies.clear();
        if stimuli.wake_all {
            self.tiles.wake(self.cells.region());
        }
        if stimuli.boundary_changed {
            self.cells.take_boundary(env);
            let whole = Region::whole(env.topology.shape::<M::Position>());
            for axis in (0..M::DIMS).filter(|&axis| env.topology.borders[axis] == Border::Fixed) {
                let reach = env.topology.reach[axis] as usize;
                let [mut low, mut high] = [whole; 2];
                low.end[axis] = reach;
                high.start[axis] = whole.end[axis].saturating_sub(reach);
                self.tiles.wake(low);
                self.tiles.wake(high);
            }
        }
    }

    /// Drops the plans of the tiles at and around the cell.
    fn rezone(&mut self, env: &Env<M>, cell: usize) {
        if !self.has_run {
            return;
        }
        for_each_around(&env.topology, Region::cell(env.topology.position(cell)), &mut |region| {
            let region = region.intersection(&self.tiles.region);
            if !region.is_empty() {
                for tile in self.tiles.overlapping(region) {
                    self.plans[tile].pieces = None;
                }
            }
        });
    }

    fn relink(&mut self, env: &Env<M>, cells: &[usize]) {
        self.cells.index_map.relink(&env.topology, cells);
    }

    fn tiles(&self) -> [usize; 2] {
        let by_cases = self.tuners.chunks(M::PHASES).filter(|phases| phases.iter().any(|tuner| tuner.by_cases));
        [self.plans.len(), by_cases.count()]
    }
}

impl<M: Model> SteppedBlock<M> {
    /// Box `number`, with cells in the default state.
    pub fn of_partition(env: &Env<M>, partition: &Partition, number: usize, packing: Packing) -> Result<Self, Error> {
        let cells = Cells::of_partition(env, partition, number, packing)?;
        Ok(Self::new(env, cells, margins::adjacent(&env.topology, partition, number)))
    }

    /// A new block with the cells of this one, which must be the whole space.
    pub fn restarted(mut self, env: &Env<M>) -> Self {
        self.cells.take_boundary(env);
        Self::new(env, self.cells, [None; 2])
    }

    pub(super) fn new(env: &Env<M>, cells: Cells<M>, adjacent: [Option<usize>; 2]) -> Self {
        let tiles = Tiles::new(cells.region(), tile_shape::<M>(&env.tuning), M::PHASES);
        let owner = |cell| tiles.owner(env.topology.position(cell));
        let plans = TilePlan::all(&env.topology, &cells.index_map, tiles.regions.len(), &owner);
        Self {
            tuners: vec![KernelTuner::default(); if M::CASES > 1 { plans.len() * M::PHASES } else { 0 }],
            is_tiny: plans.len() == 1 && cells.region().volume() <= TINY && !M::IS_GRAPH,
            has_run: false,
            jobs: Vec::new(),
            stimuli: Stimuli::default(),
            effects: Effects::default(),
            margins: Margins::new(adjacent),
            cells,
            tiles,
            plans,
        }
    }

    /// Drops the plans around the ghosts that have been masked or unmasked.
    pub(super) fn replan_remasked(&mut self, env: &Env<M>) {
        while let Some(ghost) = self.cells.remasked.pop() {
            self.rezone(env, self.cells.index_map.ghosts[ghost].cell);
        }
    }

    /// Wakes the cells that look at some ghosts, whose cells lie in one line.
    pub(super) fn wake_readers(&mut self, env: &Env<M>, ghosts: Range<usize>) {
        if const { M::IS_GRAPH } {
            for ghost in ghosts {
                self.wake_linked(self.cells.index_map.ghosts[ghost].index);
            }
            return;
        }
        let [first, last] = [ghosts.start, ghosts.end - 1].map(|ghost| self.cells.index_map.ghosts[ghost].cell);
        self.wake_around(env, || {
            let mut region = Region::cell(env.topology.position::<M::Position>(first));
            region.end[M::DIMS - 1] += last - first;
            region
        });
    }

    /// Wakes the cells that look at the one at `index`, on a graph.
    fn wake_linked(&mut self, index: usize) {
        let links = &self.cells.index_map.links;
        let receivers = links.neighbors(index).filter(|_| M::SPEC.flow_slots.is_some()).map(|(_, neighbor)| neighbor);
        // The position of a ghost's index lies outside the block.
        for linked in links.senders(index).iter().map(|reader| reader.index as usize).chain(receivers) {
            self.tiles.wake(Region::cell(self.cells.position(linked)));
        }
    }

    /// Wakes the cells of a graph that look at one that the jobs have changed.
    fn wake_readers_of_changes(&mut self) {
        let most = TINY.max(self.tiles.region.volume() / CROWDED);
        let mut changed = Vec::new();
        for position in self.jobs.iter().filter_map(|job| job.changed).flat_map(Region::positions) {
            let index = self.cells.index_map.index(position);
            if !self.cells.store.published(index).same(&self.cells.store.other(index), SHARED) {
                changed.push(index);
            }
            if changed.len() > most {
                return self.tiles.wake(self.tiles.region);
            }
        }
        for index in changed {
            self.wake_linked(index);
        }
    }

    fn plan(&mut self, env: &Env<M>, tile: usize) {
        self.plans[tile].pieces.get_or_insert_with(|| pieces(env, &self.cells, self.tiles.regions[tile]));
    }

    /// Gives every tile its pieces.
    pub(super) fn plan_all(&mut self, env: &Env<M>) {
        self.has_run = true;
        for tile in 0..self.plans.len() {
            self.plan(env, tile);
        }
    }

    /// Ends a pass: commits it if it has `reached` a time, and drops it otherwise.
    pub(super) fn end_pass(&mut self, env: &Env<M>, reached: Option<Time>) {
        let mut writer = self.cells.store.writer(env.tuning.vectors);
        for image in self.plans.iter().flat_map(|plan| &plan.images) {
            writer.copy(image.from, image.to, image.count);
        }
        if let Some(time) = reached {
            self.cells.store.swap();
            self.cells.readers.outdate();
            for tile in 0..self.plans.len() {
                self.tiles.note_change(tile, self.tiles.regions[tile], time);
            }
        }
        // Either way the two generations now differ anywhere.
        self.tiles.wake(self.cells.region());
    }

    /// Computes the phase that is `now`'s round, and says how many cells ran. Nothing shows until
    /// [`end_phase`](Self::end_phase).
    pub(super) fn compute(&mut self, env: &Env<M>, now: Moment, sharing: &mut Sharing) -> usize {
        self.has_run = true;
        self.jobs.clear();
        let mut volume = 0;
        self.tiles.take(now.round as usize, grain::<M>(&env.tuning), |tile, region| {
            volume += region.volume();
            let tuner = self.tuners.get(tile * M::PHASES + now.round as usize).copied().unwrap_or_default();
            self.jobs.push(Job {
                tile,
                region,
                changed: None,
                always_active: None,
                effects: None,
                tuner,
                spent: Duration::ZERO,
            });
        });
        for job in 0..self.jobs.len() {
            self.plan(env, self.jobs[job].tile);
        }
        let is_clocked = sharing.wants_timing(self.jobs.len());
        let sweep = Sweep { env, now, key: env.key(now), stimuli: &self.stimuli, plans: &self.plans, is_clocked };
        let pool = sharing.pool_for(self.jobs.len(), volume);
        sweep.run(&mut self.cells, &self.tiles.regions, &mut self.jobs, pool);
        if is_clocked {
            sharing.learn(volume, self.jobs.iter().map(|job| job.spent).sum());
        }
        for found in self.jobs.iter_mut().filter_map(|job| job.effects.as_mut()) {
            self.effects.absorb(found.get_mut());
        }
        self.stimuli.clear();
        volume
    }

    /// Wakes a region, and the cells that look into it.
    #[inline]
    fn wake_around(&mut self, env: &Env<M>, region: impl FnOnce() -> Region<M::Position>) {
        if self.is_tiny {
            for phase in 0..M::PHASES {
                self.tiles.wake_in(0, phase, self.tiles.region);
            }
        } else {
            for_each_around(&env.topology, region(), &mut |region| self.tiles.wake(region));
        }
    }

    /// Makes the phase that has been computed the current state.
    pub(super) fn end_phase(&mut self, env: &Env<M>, now: Moment) {
        let phase = now.round as usize;
        let mut has_changed = false;
        self.cells.store.swap();
        for job in 0..self.jobs.len() {
            let Job { tile, region, changed, always_active, tuner, .. } = self.jobs[job];
            if const { M::CASES > 1 } {
                self.tuners[tile * M::PHASES + phase] = tuner;
            }
            if let Some(region) = always_active {
                self.tiles.wake_in(tile, phase, region);
            }
            if const { !M::HAS_SIGNIFICANT }
                && env.tracing != Tracing::Off
                && let Some(traced) = if M::HAS_FLOWS { Some(region) } else { changed }
            {
                self.trace(env, now, tile, traced);
            }
            let Some(changed) = changed else { continue };
            has_changed = true;
            self.tiles.note_change(tile, changed, now.time);
            self.wake_around(env, || changed);
        }
        if const { M::IS_GRAPH } {
            self.wake_readers_of_changes();
        }
        self.jobs.clear();
        if has_changed {
            let Cells { readers, store, .. } = &mut self.cells;
            for edge in &mut readers.edges {
                edge.has_news |= edge.indices.clone().any(|at| !store.published(at).same(&store.other(at), SHARED));
                readers.has_news |= edge.has_news;
            }
        }
    }
}
