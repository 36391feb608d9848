//! The stepped engine for cells with two states and a rule that a small table can hold.
//!
//! It keeps one bit for each cell. When a space stops being that simple, the general engine takes over.

#[cfg(feature = "mpi")]
mod band;
mod planes;
mod table;
mod words;

pub(super) use table::is_binary;

use super::tiles::{Tiles, for_each_around};
use super::{describe_path, leap};
use crate::block::stretches;
use crate::engine::{Backend, Record, Source, Stimuli};
use crate::error::Error;
use crate::lattice::{Border, Position, Region};
use crate::memory;
use crate::model::field::STATE;
use crate::model::state::State;
use crate::model::{Effects, Env, Facts, Model};
use crate::threads::{self, Sharing};
use crate::time::{Moment, Time};
use crate::tuning::Size;
use planes::Planes;
use std::mem;
use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};
use table::TruthTable;

/// A tile is whole slabs, so that it owns their words, and has about this many cells.
const TILE: usize = 1 << 17;

struct Job<'a, P> {
    /// What to run, and afterwards what changed.
    region: Option<Region<P>>,
    next: &'a mut [u64],
    spent: Duration,
}

pub(super) struct Bits<M: Model> {
    planes: Planes,
    next: Vec<u64>,
    states: [M; 2],
    table: TruthTable,
    /// Whether the table holds where neighbours are missing.
    allows_gaps: bool,
    /// Whether the halo is out of date, because an edge cell or the boundary has been set.
    is_touched: bool,
    tiles: Tiles<M::Position>,
    active: Vec<Region<M::Position>>,
    sharing: Sharing,
}

impl<M: Model> Bits<M> {
    /// `None`, with `source` unread, if the rule cannot be tabulated.
    pub fn new(env: &Env<M>, source: Source<'_, M>) -> Result<Option<Self>, Error> {
        let Some(table) = Self::table(env) else { return Ok(None) };
        let mut bits = Self::of(env, table, 0..env.topology.shape[0] as usize)?;
        for row in bits.tiles.partition.region.rows() {
            let (first, width) = (bits.planes.index::<M>(row), bits.tiles.partition.region.width());
            (first..first + width).try_for_each(|index| bits.planes.put(index, source().map(Self::bit)))?;
        }
        Ok(Some(bits))
    }

    pub fn table(env: &Env<M>) -> Option<TruthTable> {
        Self::is_plain(env).then(|| TruthTable::new(env, Self::has_gaps(env))).flatten()
    }

    fn has_gaps(env: &Env<M>) -> bool {
        (0..M::DIMS).any(|axis| env.topology.borders[axis] == Border::Open && env.topology.reach[axis] > 0)
    }

    /// Some rows of default cells.
    fn of(env: &Env<M>, table: TruthTable, rows: Range<usize>) -> Result<Self, Error> {
        let whole = Region::whole(env.topology.shape::<M::Position>()).with_rows(rows.clone());
        let planes = Planes::new(&env.topology, rows)?;
        let height = env.tuning.size(Size::BitTileRows, (TILE / planes.slabs.len).clamp(1, 64));
        let mut tiles = Tiles::new::<M>(
            whole,
            M::Position::from_fn(|axis| if axis == 0 && M::DIMS > 1 { height } else { usize::MAX }),
        );
        tiles.wake(whole);
        let (next, sharing) = (memory::filled(0, planes.now.len())?, Sharing::new(env.threads, env.tuning));
        Ok(Self {
            planes,
            next,
            states: table::states(),
            table,
            allows_gaps: Self::has_gaps(env),
            is_touched: true,
            tiles,
            active: Vec::new(),
            sharing,
        })
    }

    /// The bits of `cells`, by row.
    fn stretches(&self, env: &Env<M>, cells: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let width = env.topology.shape[M::DIMS - 1] as usize;
        stretches(env, cells, move |position| (self.planes.index::<M>(position), width - position[M::DIMS - 1]))
    }

    fn is_plain(env: &Env<M>) -> bool {
        !env.tracing && env.zones.is_empty()
    }

    #[inline]
    fn bit(record: Record<M>) -> bool {
        !record.published.same(&M::vacant(), STATE)
    }

    #[inline]
    fn state(&self, index: usize) -> Option<M> {
        self.planes.get(index).map(|bit| self.states[usize::from(bit)])
    }

    fn take_general(&mut self, stimuli: &Stimuli<M>) {
        self.is_touched |= stimuli.boundary_changed;
        if stimuli.wake_all || stimuli.boundary_changed {
            self.tiles.wake(self.tiles.partition.region);
        }
    }

    fn refresh_halo(&mut self, env: &Env<M>) {
        if mem::take(&mut self.is_touched) {
            self.planes.fill_halo(env);
            self.next.copy_from_slice(&self.planes.now);
        }
    }

    fn step(&mut self, env: &Env<M>) {
        self.refresh_halo(env);
        let Self { planes, table, active, sharing, .. } = self;
        active.clear();
        self.tiles.take(0, 64, |_, region| active.push(region));
        let (mut jobs, mut rest, mut passed) = (Vec::with_capacity(active.len()), &mut self.next[..], 0);
        for &region in &*active {
            let slabs = Planes::slabs_of::<M>(region);
            let [start, end] = [slabs.start, slabs.end].map(|slab| planes.start(slab) / 64);
            let next = rest.split_off_mut(..end - passed).expect("tiles come in order");
            jobs.push(Job { region: Some(region), next: &mut next[start - passed..], spent: Duration::ZERO });
            passed = end;
        }
        let (volume, is_clocked) =
            (active.iter().map(Region::volume).sum::<usize>() / 16, sharing.wants_timing(jobs.len()));
        threads::for_each(sharing.pool_for(jobs.len(), volume), &mut jobs, |_, job| {
            let clock = is_clocked.then(Instant::now);
            job.region = job.region.and_then(|region| planes.run(env, table, region, job.next));
            job.spent = clock.map_or(Duration::ZERO, |clock| clock.elapsed());
        });
        if is_clocked {
            sharing.learn(volume, jobs.iter().map(|job| job.spent).sum());
        }
        for changed in jobs.iter().filter_map(|job| job.region) {
            for_each_around(&env.topology, changed, &mut |region| self.tiles.wake(region));
        }
        mem::swap(&mut planes.now, &mut self.next);
        let ends =
            [active.first(), active.last()].map(|region| region.map_or(0..0, |region| region.start[0]..region.end[0]));
        planes.copy_slabs(&env.topology, |slab| (ends[0].start..ends[1].end).contains(&slab));
    }
}

impl<M: Model> Backend<M> for Bits<M> {
    fn suits(&mut self, env: &Env<M>, stimuli: &Stimuli<M>) -> bool {
        let has_new_gaps = !self.allows_gaps && !self.planes.masked.is_empty();
        self.allows_gaps |= has_new_gaps;
        if Self::is_plain(env) && (has_new_gaps || stimuli.wake_all) {
            return TruthTable::new(env, self.allows_gaps).map(|table| self.table = table).is_some();
        }
        Self::is_plain(env)
    }

    fn round(&mut self, env: &Arc<Env<M>>, _: Moment, stimuli: &Stimuli<M>, _: &mut Effects<M>) {
        self.take_general(stimuli);
        stimuli.woken.iter().for_each(|&cell| self.tiles.wake(Region::cell(env.topology.position(cell))));
        self.step(env);
    }

    fn leap(&mut self, env: &Env<M>, last: Moment, end: Time, _: &mut Effects<M>) -> Option<Moment> {
        leap::<M>(last.time..end, |_, left| {
            if self.tiles.is_quiet() {
                return (left, true);
            }
            self.step(env);
            (1, !env.canceller.is_requested())
        })
    }

    fn get(&self, env: &Env<M>, cell: usize) -> Option<M> {
        self.state(self.planes.index::<M>(env.topology.position(cell)))
    }

    fn states(&self, env: &Env<M>, cells: Range<usize>, states: &mut Vec<Option<M>>) {
        self.stretches(env, cells).for_each(|bits| states.extend(bits.map(|index| self.state(index))));
    }

    fn record(&self, env: &Env<M>, cell: usize) -> Option<Record<M>> {
        self.get(env, cell).map(|state| Record::new(state, Time::ZERO))
    }

    fn put(&mut self, env: &Env<M>, cell: usize, record: Option<Record<M>>) -> Result<(), Error> {
        let (topology, position) = (&env.topology, env.topology.position::<M::Position>(cell));
        let is_inner = |axis: usize| {
            (topology.reach[axis]..topology.shape[axis] - topology.reach[axis]).contains(&(position[axis] as isize))
        };
        self.is_touched |= !(0..M::DIMS).all(is_inner);
        self.planes.put(self.planes.index::<M>(position), record.map(Self::bit))
    }

    fn describe(&self, env: &Env<M>) -> String {
        let path = describe_path(env, "bit planes");
        format!("stepped block: a table on {path}, {} tiles, {}", self.tiles.regions.len(), self.sharing)
    }
}
