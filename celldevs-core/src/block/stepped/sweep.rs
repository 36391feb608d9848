//! Runs one phase on the active part of each tile, on any number of threads.
//!
//! A row goes through the vector loop, which keeps no effects. If one of its cells has any, or panics, or has input,
//! the row is run again cell by cell.
#![allow(unsafe_code)]

use super::changes::changed_part;
use super::kernel_tuner::KernelTuner;
use super::plan::{Piece, TilePlan};
use super::row::{Progress, Rows, Writer};
use super::tiles::grain;
use crate::block::cells::Cells;
use crate::engine::Stimuli;
use crate::guard::guarded;
use crate::lattice::Region;
use crate::model::context::{Scene, Setting, note};
use crate::model::field::{PRIVATE, SHARED};
use crate::model::state::State;
use crate::model::{Effects, Env, Facts, Model, Published};
use crate::random::Key;
use crate::threads::{self, Pool};
use crate::time::Moment;
use crate::vectors::vectorized;
use std::cell::RefCell;
use std::ops::Range;
use std::time::{Duration, Instant};

/// The work on one tile, and what came of it.
pub(super) struct Job<M: Model> {
    pub tile: usize,
    pub region: Region<M::Position>,
    pub changed: Option<Region<M::Position>>,
    /// Cells that must run again even if nothing changes.
    pub always_active: Option<Region<M::Position>>,
    pub effects: Option<Box<RefCell<Effects<M>>>>,
    pub tuner: KernelTuner,
    pub spent: Duration,
}

pub(super) struct Sweep<'a, M: Model> {
    pub env: &'a Env<M>,
    /// Its round is the phase.
    pub now: Moment,
    pub key: Key,
    pub stimuli: &'a Stimuli<M>,
    pub plans: &'a [TilePlan<M::Position>],
    pub is_clocked: bool,
}

impl<M: Model> Sweep<'_, M> {
    /// The axis along which rows follow each other. A line has one row.
    const DOWN: usize = M::DIMS.saturating_sub(2);

    /// Fills the next generation of the jobs' regions. `tiles` is what the regions and plans must lie in.
    pub fn run(&self, cells: &mut Cells<M>, tiles: &[Region<M::Position>], jobs: &mut [Job<M>], pool: Option<&Pool>) {
        assert!(jobs.is_sorted_by(|a, b| a.tile < b.tile));
        let cells = &*cells;
        let work = |_, job: &mut Job<M>| {
            let clock = self.is_clocked.then(Instant::now);
            job.region = job.region.intersection(&tiles[job.tile]);
            // SAFETY: `&mut Cells` keeps everyone else out. Each job is in another tile, tiles do not overlap, and
            // each ghost shows one cell and so is among the images of one tile.
            let mut writer = unsafe { Writer::new(&cells.store, self.env.tuning.vectors) };
            self.run_job(cells, &mut writer, job);
            job.spent = clock.map_or(Duration::ZERO, |clock| clock.elapsed());
        };
        threads::for_each(pool, jobs, work);
    }

    fn run_job(&self, cells: &Cells<M>, writer: &mut Writer<'_, M>, job: &mut Job<M>) {
        let (env, plan) = (self.env, &self.plans[job.tile]);
        for piece in plan.pieces.as_ref().expect("planned") {
            let mut region = piece.region.intersection(&job.region);
            let height = if M::DIMS > 1 { region.side(Self::DOWN) } else { 1 };
            if M::DIMS > 1 {
                region.end[Self::DOWN] = region.end[Self::DOWN].min(region.start[Self::DOWN] + 1);
            }
            for first in region.rows() {
                self.run_sheet(
                    cells,
                    writer,
                    job,
                    Piece { region: Self::rows_from(first, region.width(), 0..height), ..*piece },
                );
            }
        }
        plan.images.iter().for_each(|image| writer.copy(image.from, image.to, image.count));
        job.changed = vectorized(
            env.tuning.vectors,
            #[inline(always)]
            || {
                changed_part(
                    job.region,
                    grain::<M>(&env.tuning),
                    |row| cells.index_map.index(row),
                    #[inline(always)]
                    |index, count| writer.changes(index, count),
                )
            },
        );
    }

    /// The `rows` below the one that starts at `first`.
    #[inline(always)]
    fn rows_from(first: M::Position, width: usize, rows: Range<usize>) -> Region<M::Position> {
        let mut region = Region::cell(first);
        (region.start[Self::DOWN], region.end[Self::DOWN]) =
            (first[Self::DOWN] + rows.start, first[Self::DOWN] + rows.end);
        region.end[M::DIMS - 1] = first[M::DIMS - 1] + width;
        region
    }

    /// Runs a piece that lies in one plane.
    #[inline(always)]
    fn run_sheet(&self, cells: &Cells<M>, writer: &mut Writer<'_, M>, job: &mut Job<M>, piece: Piece<M::Position>) {
        let (env, Piece { region, style }) = (self.env, piece);
        let (width, mut position, mut left) = (region.width(), region.start, region.volume() / region.width());
        while left > 0 {
            let (mut progress, mut height) =
                (Progress::default(), if self.stimuli.inputs.is_empty() { left } else { 1 });
            if !env.traces_cell_by_cell() && self.inputs(position, width).is_empty() {
                // A link can lead to any cell.
                let is_marked = style.marked || (M::IS_GRAPH && cells.marks.has_masked);
                let marks = is_marked.then(|| cells.marks_at(position)).flatten();
                let mut marks_stride = 0;
                if marks.is_some() {
                    (height, marks_stride) = cells.marks.even_rows(&cells.index_map, position, height);
                }
                let (time, key, phase, index) =
                    (self.now.time, self.key, self.now.round as usize, cells.index_map.index(position));
                let rows = Rows {
                    env,
                    time,
                    key,
                    phase,
                    zone: style.zone,
                    position,
                    index,
                    width,
                    height,
                    marks,
                    marks_stride,
                    links: &cells.index_map.links,
                };
                if guarded(|| job.tuner.run(writer, &rows, &mut progress)).is_err() {
                    job.tuner.give_up_cases();
                }
            }
            if progress.done < height {
                let row = Self::rows_from(position, width, progress.done..progress.done + 1).start;
                if self.run_cells(cells, writer, row, width, job.effects.get_or_insert_default())
                    & (note::ALWAYS_ACTIVE | note::EFFECT)
                    != 0
                {
                    progress.always_active = Some((
                        progress.always_active.map_or(progress.done, |always_active| always_active.0),
                        progress.done,
                    ));
                }
                progress.done += 1;
            }
            if let Some((first, last)) = progress.always_active {
                job.always_active = Some(Self::rows_from(position, width, first..last + 1).hull(job.always_active));
            }
            (position[Self::DOWN], left) = (position[Self::DOWN] + progress.done, left - progress.done);
        }
    }

    #[inline]
    fn inputs(&self, first: M::Position, count: usize) -> &[M::Input] {
        if M::SPEC.has_input && self.now.round == 0 {
            self.stimuli.inputs_of(self.env.topology.id(first), count)
        } else {
            &[]
        }
    }

    /// Runs a row cell by cell, keeping the effects.
    #[inline(never)]
    fn run_cells(
        &self,
        cells: &Cells<M>,
        writer: &mut Writer<'_, M>,
        row: M::Position,
        width: usize,
        effects: &RefCell<Effects<M>>,
    ) -> u8 {
        let (env, mut notes) = (self.env, 0);
        for lane in 0..width {
            let mut position = row;
            position[M::DIMS - 1] += lane;
            let (index, cell, inputs) =
                (cells.index_map.index(position), env.topology.id(position), self.inputs(position, 1));
            let Some(before) = cells.get(index) else { continue };
            let setting = Setting::new(env, self.now, env.zone(|| cell), effects);
            let scene = Scene::new(setting, cells.around(index, position, true), before, position, env.step());
            let outcome = guarded(|| {
                let own_before = cells.store.own(index);
                let (state, _) = scene.run_shared(own_before, inputs, self.now.round as usize);
                let [mut own, mut after] = [state, before];
                own.settle(&mut after, scene.setting.params);
                writer.write(index, own, after);
                if env.traces_cell_by_cell() {
                    let differs = state.differs(&before, scene.setting.params);
                    let mut effects = effects.borrow_mut();
                    effects.transitions.extend(Some(cell).filter(|_| !own.same(&own_before, SHARED | PRIVATE)));
                    let published = Published { round: self.now.round, cell, before, after };
                    effects.publications.extend(Some(published).filter(|_| differs));
                    // A publication can repeat the last one, and must still be reported.
                    scene.note(if differs { note::ALWAYS_ACTIVE } else { 0 });
                }
            });
            if let Err(message) = outcome {
                effects.borrow_mut().panicked(cell, &message);
            }
            notes |= scene.notes.get() | if inputs.is_empty() { 0 } else { note::ALWAYS_ACTIVE };
        }
        notes
    }
}
