//! A box of stepped cells. A phase is computed into the next generation, and then committed.

use super::kernel_tuner::KernelTuner;
use super::plan::{TilePlan, pieces};
use super::sweep::{Job, Sweep};
use super::tiles::{Tiles, for_each_around, grain, tile_shape};
use crate::block::Block;
use crate::block::cells::Cells;
use crate::engine::{Record, Stimuli};
use crate::error::Error;
use crate::lattice::Region;
use crate::model::cases::Cases;
use crate::model::field::SHARED;
use crate::model::state::State;
use crate::model::{Effects, Env, Facts, Model};
use crate::threads::Sharing;
use crate::time::{Moment, Time};
use std::time::Duration;

const TINY: usize = 64;

pub(in crate::block) struct SteppedBlock<M: Model> {
    pub(super) cells: Cells<M>,
    pub(super) tiles: Tiles<M::Position>,
    pub(super) plans: Vec<TilePlan<M::Position>>,
    /// By tile and phase; empty if the model has no cases.
    tuners: Vec<KernelTuner>,
    /// The indices of the cells in `Patch::exports`.
    export_indices: Vec<usize>,
    /// Whether the block is too small for it to matter where in it the activity is.
    is_tiny: bool,
    has_run: bool,
    /// Those of the phase that was computed last.
    pub(super) jobs: Vec<Job<M>>,
}

impl<M: Model> Block<M> for SteppedBlock<M> {
    fn new(env: &Env<M>, cells: Cells<M>) -> Result<Self, Error> {
        let mut tiles = Tiles::new::<M>(cells.region(), tile_shape::<M>(&env.tuning));
        tiles.wake(cells.region());
        let plans = TilePlan::all(&env.topology, &cells.patch, tiles.regions.len(), &|cell| {
            tiles.partition.owner(env.topology.position(cell))
        });
        let tuners = vec![KernelTuner::default(); if M::CASES > 1 { plans.len() * M::PHASES } else { 0 }];
        let export_indices =
            cells.patch.exports.iter().filter_map(|export| cells.patch.own_index(&env.topology, export.0)).collect();
        let is_tiny = plans.len() == 1 && cells.region().volume() <= TINY && !M::IS_GRAPH;
        Ok(Self { cells, tiles, plans, tuners, export_indices, is_tiny, has_run: false, jobs: Vec::new() })
    }

    fn cells(&self) -> &Cells<M> {
        &self.cells
    }

    fn cells_mut(&mut self) -> &mut Cells<M> {
        &mut self.cells
    }

    fn record(&self, index: usize) -> Option<Record<M>> {
        self.cells
            .get(index)
            .map(|published| Record { own: self.cells.store.own(index), ..Record::new(published, Time::ZERO) })
    }

    #[inline]
    fn put(&mut self, env: &Env<M>, index: usize, record: Option<Record<M>>) -> Result<(), Error> {
        if self.cells.put(env, index, record.map(|record| (record.own, record.published)))? {
            self.rezone(env, self.cells.position(index));
        }
        Ok(())
    }

    fn put_ghost(&mut self, env: &Env<M>, ghost: usize, state: Option<M>) -> Result<(), Error> {
        if self.cells.put_ghost(env, ghost, state)? {
            self.rezone(env, env.topology.position(self.cells.patch.ghosts[ghost].cell));
        }
        Ok(())
    }

    #[cfg(feature = "mpi")]
    fn notice(&mut self, env: &Env<M>, ghosts: std::ops::Range<usize>) {
        if const { M::IS_GRAPH } {
            return ghosts.for_each(|ghost| self.wake_linked(self.cells.patch.ghosts[ghost].index));
        }
        let position = |ghost: usize| env.topology.position::<M::Position>(self.cells.patch.ghosts[ghost].cell);
        let (first, last) = (position(ghosts.start), position(ghosts.end - 1));
        // All the cells between two lie between them up to the first axis on which they differ.
        let mut region = Region::whole(env.topology.shape::<M::Position>());
        for axis in 0..=(0..M::DIMS - 1).take_while(|&axis| first[axis] == last[axis]).count() {
            (region.start[axis], region.end[axis]) = (first[axis], last[axis] + 1);
        }
        self.wake_around(env, || region);
    }

    /// Drops the plans of the tiles at and around `position`.
    fn rezone(&mut self, env: &Env<M>, position: M::Position) {
        if self.has_run {
            for_each_around(&env.topology, Region::cell(position), &mut |region| {
                let region = region.intersection(&self.cells.region());
                if !region.is_empty() {
                    self.tiles.partition.overlapping(region).for_each(|tile| self.plans[tile].pieces = None);
                }
            });
        }
    }
}

impl<M: Model> SteppedBlock<M> {
    /// How many tiles have lately run faster by cases.
    pub fn tiles_by_cases(&self) -> usize {
        self.tuners.chunks(M::PHASES).filter(|phases| phases.iter().any(|tuner| tuner.by_cases)).count()
    }

    pub fn wake(&mut self, env: &Env<M>, cell: usize) {
        self.tiles.wake(Region::cell(env.topology.position(cell)));
    }

    /// Takes in the stimuli that concern every block.
    pub fn take_general(&mut self, env: &Env<M>, stimuli: &Stimuli<M>) {
        if stimuli.wake_all {
            self.tiles.wake(self.cells.region());
        }
        if stimuli.boundary_changed {
            self.cells.take_boundary(env);
            let (whole, topology) = (Region::whole(env.topology.shape::<M::Position>()), &env.topology);
            for axis in (0..M::DIMS).filter(|&axis| topology.borders[axis] == crate::lattice::Border::Fixed) {
                let (mut low, mut high, reach) = (whole, whole, topology.reach[axis] as usize);
                (low.end[axis], high.start[axis]) = (reach, whole.end[axis].saturating_sub(reach));
                [low, high].into_iter().for_each(|edge| self.tiles.wake(edge));
            }
        }
    }

    /// Wakes the cells that look at the one at `index`, on a graph.
    fn wake_linked(&mut self, index: usize) {
        let patch = &self.cells.patch;
        let adjacency = &patch.graph[index];
        let receivers =
            adjacency.links.iter().flatten().filter(|_| M::SPEC.flow_slots.is_some()).map(|link| link.neighbor);
        // The position of a ghost's index lies outside the block.
        for linked in adjacency.back.iter().map(|link| link.cell).chain(receivers) {
            self.tiles.wake(Region::cell(self.cells.position(linked)));
        }
    }

    fn plan(&mut self, env: &Env<M>, tile: usize) {
        self.plans[tile].pieces.get_or_insert_with(|| pieces(env, &self.cells, self.tiles.regions[tile]));
    }

    /// Gives every tile its pieces.
    pub(super) fn plan_all(&mut self, env: &Env<M>) {
        self.has_run = true;
        (0..self.plans.len()).for_each(|tile| self.plan(env, tile));
    }

    /// Commits or drops what a pass has left in the next generation.
    pub(super) fn end_pass(&mut self, env: &Env<M>, is_done: bool) {
        let mut writer = self.cells.store.writer(env.tuning.vectors);
        for image in self.plans.iter().flat_map(|plan| &plan.images) {
            writer.copy(image.from, image.to, image.count);
        }
        if is_done {
            self.cells.store.swap();
        }
        // Either way the two generations now differ anywhere.
        self.tiles.wake(self.cells.region());
    }

    /// Computes the phase that is `now`'s round. Nothing shows until [`commit`](Self::commit).
    pub fn compute(
        &mut self,
        env: &Env<M>,
        now: Moment,
        stimuli: &Stimuli<M>,
        effects: &mut Effects<M>,
        sharing: &mut Sharing,
    ) {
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
        (0..self.jobs.len()).for_each(|job| self.plan(env, self.jobs[job].tile));
        let is_clocked = sharing.wants_timing(self.jobs.len());
        let sweep = Sweep { env, now, key: env.key(now), stimuli, plans: &self.plans, is_clocked };
        let pool = sharing.pool_for(self.jobs.len(), volume);
        sweep.run(&mut self.cells, &self.tiles.regions, &mut self.jobs, pool);
        if is_clocked {
            sharing.learn(volume, self.jobs.iter().map(|job| job.spent).sum());
        }
        self.jobs.iter_mut().filter_map(|job| job.effects.as_mut()).for_each(|found| effects.absorb(found.get_mut()));
    }

    /// The computed publications that other blocks must hear of: the block, the cell and its state.
    pub fn exports(&self, mut export: impl FnMut(usize, usize, M)) {
        if self.jobs.iter().any(|job| job.changed.is_some()) {
            for (&(cell, block), &index) in self.cells.patch.exports.iter().zip(&self.export_indices) {
                let after = self.cells.store.other(index);
                if !after.same(&self.cells.store.published(index), SHARED) {
                    export(block, cell, after);
                }
            }
        }
    }

    /// Takes in another block's publication, after this one's own [`commit`](Self::commit).
    pub fn import(&mut self, env: &Env<M>, cell: usize, state: M) {
        for ghost in self.cells.patch.ghosts_of(cell) {
            let index = self.cells.patch.ghosts[ghost].index;
            self.cells.store.publish(index, state);
            if const { M::IS_GRAPH } {
                self.wake_linked(index);
            }
        }
        self.wake_around(env, || Region::cell(env.topology.position(cell)));
    }

    /// Wakes a region, and the cells that look into it.
    #[inline]
    fn wake_around(&mut self, env: &Env<M>, region: impl FnOnce() -> Region<M::Position>) {
        if self.is_tiny {
            (0..M::PHASES).for_each(|phase| self.tiles.wake_in(0, phase, self.tiles.partition.region));
        } else {
            for_each_around(&env.topology, region(), &mut |region| self.tiles.wake(region));
        }
    }

    pub fn commit(&mut self, env: &Env<M>, phase: usize) {
        self.cells.store.swap();
        for job in 0..self.jobs.len() {
            let Job { tile, changed, always_active, tuner, .. } = self.jobs[job];
            if const { M::CASES > 1 } {
                self.tuners[tile * M::PHASES + phase] = tuner;
            }
            always_active.into_iter().for_each(|region| self.tiles.wake_in(tile, phase, region));
            let Some(changed) = changed else { continue };
            self.wake_around(env, || changed);
            if const { !M::IS_GRAPH } {
                continue;
            }
            for position in changed.positions() {
                let index = self.cells.patch.index(position);
                if !self.cells.store.published(index).same(&self.cells.store.other(index), SHARED) {
                    self.wake_linked(index);
                }
            }
        }
        self.jobs.clear();
    }
}
