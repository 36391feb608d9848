//! The stepped engine for cells with two states and a rule that a small table can hold.
//!
//! It keeps one bit for each cell. When a space stops being that simple, the general engine takes over.
//!
//! A step writes over the generation before last. So a cell whose neighbourhood is as it was two steps ago has its
//! result there already, and what is still or has period 2 need not run. Whatever is disturbed from outside runs twice,
//! once for each generation: the tiles' two phases are the even and the odd steps.

mod planes;
mod subdomain;
mod table;
mod words;

pub(in crate::block) use table::is_binary;

use super::tiles::{Tiles, for_each_around};
use crate::block::Block;
use crate::block::partition::{Extent, Partition};
use crate::chunk::Chunk;
use crate::engine::{Record, Source, Stimuli};
use crate::error::Error;
use crate::lattice::{Border, Position, Region, Topology};
use crate::memory;
use crate::model::field::STATE;
use crate::model::state::State;
use crate::model::{Effects, Env, Facts, Lanes, Model};
use crate::threads::{self, Sharing};
use crate::time::Time;
use crate::tuning::Size;
use crate::value::pack;
use planes::Planes;
use std::collections::BTreeMap;
use std::mem;
use std::ops::Range;
use std::time::{Duration, Instant};
use table::TruthTable;

/// A tile is whole layers, so that it owns their words, and has about this many cells.
const TILE: usize = 1 << 17;

/// A tile that runs whole is compared with the generation before last once in so many steps.
const CHECK_PERIOD: u64 = 32;

struct Job<'a, P> {
    tile: usize,
    region: Region<P>,
    /// A box around the tile's cells that differ between the generations: before the step, and then after it.
    changed: Option<Region<P>>,
    /// Afterwards, a box around those that are not as they were two steps ago.
    new: Option<Region<P>>,
    /// The other generation of the layers of `region` and `changed`.
    next: &'a mut [u64],
    spent: Duration,
}

pub(in crate::block) struct Bits<M: Model> {
    extent: Extent,
    planes: Planes,
    next: Vec<u64>,
    states: [M; 2],
    table: TruthTable,
    /// Whether the table holds where neighbours are missing.
    allows_gaps: bool,
    /// Whether the halo is out of date, because an edge cell or the boundary has been set.
    is_touched: bool,
    tiles: Tiles<M::Position>,
    steps: u64,
    active: Vec<(usize, Region<M::Position>)>,
    /// By tile, a box around the cells that changed in the last step.
    changed: BTreeMap<usize, Region<M::Position>>,
    neighbors: Vec<usize>,
    /// Each layer that another block reads, after that block.
    edges: Vec<(usize, usize)>,
    /// Whether those blocks may show old states.
    has_news: bool,
}

impl<M: Model> Bits<M> {
    /// Box `number`, which is whole rows, with cells in the default state. The rule must have a [`table`](Self::table).
    pub fn new(env: &Env<M>, partition: &Partition, number: usize) -> Result<Self, Error> {
        let extent = partition.extent(number);
        let planes = Planes::new(&env.topology, extent.rows())?;
        let height = env.tuning.size(Size::BitTileRows, (TILE / planes.layers.len).clamp(1, 64));
        let shape = M::Position::from_fn(|axis| if axis == 0 && M::DIMS > 1 { height } else { usize::MAX });
        let mut tiles = Tiles::new(extent.region(), shape, 2);
        // The first step is not compared with one before, so it wakes all that the second must run.
        tiles.take(1, 64, |_, _| {});
        Ok(Self {
            extent,
            next: memory::filled(0, planes.now.len())?,
            planes,
            states: table::states(),
            table: Self::table(env).expect("the engine has checked"),
            allows_gaps: Self::has_gaps(env),
            is_touched: true,
            tiles,
            steps: 0,
            active: Vec::new(),
            changed: BTreeMap::new(),
            neighbors: partition.neighbors(&env.topology, number),
            edges: edges(&env.topology, partition, number),
            has_news: false,
        })
    }

    pub fn table(env: &Env<M>) -> Option<TruthTable> {
        Self::is_plain(env).then(|| TruthTable::new(env, Self::has_gaps(env))).flatten()
    }

    fn has_gaps(env: &Env<M>) -> bool {
        (0..M::DIMS).any(|axis| env.topology.borders[axis] == Border::Open && env.topology.reach[axis] > 0)
    }

    /// The bits of some cells of one line.
    fn bits(&self, env: &Env<M>, cells: Range<usize>) -> Range<usize> {
        let first = self.planes.index::<M>(env.topology.position(cells.start));
        first..first + cells.len()
    }

    fn is_plain(env: &Env<M>) -> bool {
        env.zones.is_empty()
    }

    #[inline]
    fn bit(record: Record<M>) -> bool {
        !record.published.same(&M::vacant(), STATE)
    }

    #[inline]
    fn state(&self, index: usize) -> Option<M> {
        self.planes.get(index).map(|bit| self.states[usize::from(bit)])
    }

    fn refresh_halo(&mut self, env: &Env<M>) {
        if mem::take(&mut self.is_touched) {
            for _ in 0..2 {
                self.planes.fill_halo(env);
                mem::swap(&mut self.planes.now, &mut self.next);
            }
        }
    }

    /// Runs the step at `time`, and counts its work: the cells that ran, and the tiles that changed.
    fn step(&mut self, env: &Env<M>, time: Time, sharing: &mut Sharing) -> usize {
        self.refresh_halo(env);
        let volume = self.run_active(env, sharing);
        let rows = self.extent.rows();
        let reach = env.topology.reach[0] as usize;
        for (&tile, &changed) in &self.changed {
            self.tiles.note_change(tile, changed, time);
            let is_outer = changed.start[0] < rows.start + reach || changed.end[0] + reach > rows.end;
            self.has_news |= is_outer && !self.edges.is_empty();
        }
        mem::swap(&mut self.planes.now, &mut self.next);
        let ends = self.active.first().zip(self.active.last());
        let ran = ends.map_or(0..0, |((_, first), (_, last))| first.start[0]..last.end[0]);
        self.planes.copy_layers(&env.topology, |layer| ran.contains(&layer));
        volume + self.changed.len()
    }

    /// Reports the last step. Each change is a transition and a publication.
    fn trace(&self, env: &Env<M>, effects: &mut Effects<M>) {
        for region in self.changed.values() {
            for row in region.rows() {
                let first_word = self.planes.index::<M>(row) / 64;
                let first_cell = env.topology.id(row);
                for (word, start) in (first_word..).zip((0..region.width()).step_by(64)) {
                    let now = self.planes.now[word];
                    let spare = 64_usize.saturating_sub(region.width() - start);
                    let changes = (now ^ self.next[word]) & (u64::MAX >> spare);
                    let group = Lanes { first: first_cell + start, transitions: changes, publications: changes };
                    let states = |lane: usize| [!now, now].map(|bits| self.states[(bits >> lane & 1) as usize]);
                    effects.add_group(env.tracing, 0, group, states);
                }
            }
        }
    }

    /// Writes the next generation, and wakes what must run in the step after.
    fn run_active(&mut self, env: &Env<M>, sharing: &mut Sharing) -> usize {
        let Self { planes, table, tiles, active, changed, steps, .. } = self;
        let parity = (*steps % 2) as usize;
        let checks_all = *steps > 0 && env.tuning.pays(steps.is_multiple_of(CHECK_PERIOD));
        *steps += 1;
        active.clear();
        tiles.take(parity, 64, |tile, region| active.push((tile, region)));
        let mut jobs = Vec::with_capacity(active.len());
        let mut rest = &mut self.next[..];
        let mut passed = 0;
        for &(tile, region) in &*active {
            let changed = changed.get(&tile).copied();
            let layers = Planes::layers_of::<M>(region.hull(changed));
            let [start, end] = [layers.start, layers.end].map(|layer| planes.start(layer) / 64);
            let next = &mut rest.split_off_mut(..end - passed).expect("tiles come in order")[start - passed..];
            jobs.push(Job { tile, region, changed, new: None, next, spent: Duration::ZERO });
            passed = end;
        }

        let volume: usize = active.iter().map(|(_, region)| region.volume()).sum();
        let is_clocked = sharing.wants_timing(jobs.len());
        let whole_tiles = &tiles.regions;
        threads::for_each(sharing.pool_for(jobs.len(), volume / 16), &mut jobs, |_, job| {
            let clock = is_clocked.then(Instant::now);
            job.run(env, planes, table, checks_all || job.region != whole_tiles[job.tile]);
            job.spent = clock.map_or(Duration::ZERO, |clock| clock.elapsed());
        });
        if is_clocked {
            sharing.learn(volume / 16, jobs.iter().map(|job| job.spent).sum());
        }

        for job in jobs {
            match job.changed {
                Some(region) => changed.insert(job.tile, region),
                None => changed.remove(&job.tile),
            };
            if let Some(new) = job.new {
                for_each_around(&env.topology, new, &mut |region| tiles.wake_for(1 - parity..2 - parity, region));
            }
        }
        volume
    }
}

impl<P: Position> Job<'_, P> {
    /// Unless it `checks`, whatever changed in this step or the last counts as new.
    fn run<M: Model<Position = P>>(&mut self, env: &Env<M>, planes: &Planes, table: &TruthTable, checks: bool) {
        let before = self.changed;
        let compared = self.region.hull(before);
        let base = planes.start(Planes::layers_of::<M>(compared).start) / 64;
        let mut differences = checks.then(|| Vec::with_capacity(self.region.volume() / 32));
        planes.run(env, table, self.region, self.next, base, differences.as_mut());
        self.changed = planes.changed_part(env, compared, self.next, base);
        self.new = match differences {
            Some(differences) => planes::nonzero_part(self.region, &differences),
            None => self.changed.map(|changed| changed.hull(before)).or(before),
        };
    }
}

/// Each row of box `number` that another may read, after that box.
fn edges(topology: &Topology, partition: &Partition, number: usize) -> Vec<(usize, usize)> {
    let reach = topology.reach[0];
    let mut edges = Vec::new();
    for row in partition.extent(number).rows().take_while(|_| partition.len() > 1) {
        let near =
            (row as isize - reach..=row as isize + reach).filter_map(|row| partition.owner_of_row(topology, row));
        edges.extend(near.filter(|&reader| reader != number).map(|reader| (reader, row)));
    }
    edges.sort_unstable();
    edges.dedup();
    edges
}

impl<M: Model> Block<M> for Bits<M> {
    fn extent(&self) -> Extent {
        self.extent
    }

    fn get(&self, env: &Env<M>, cell: usize) -> Option<M> {
        self.state(self.planes.index::<M>(env.topology.position(cell)))
    }

    fn states(&self, env: &Env<M>, cells: Range<usize>, states: &mut Vec<Option<M>>) {
        states.extend(self.bits(env, cells).map(|index| self.state(index)));
    }

    fn read(&self, env: &Env<M>, cells: Range<usize>, chunk: &mut Chunk) {
        let mut bytes = Vec::new();
        pack(&self.states, &mut bytes);
        self.planes.read(self.bits(env, cells), [bytes[0], bytes[1]], chunk);
    }

    fn record(&self, env: &Env<M>, cell: usize) -> Option<Record<M>> {
        self.get(env, cell).map(|state| Record::new(state, Time::ZERO))
    }

    fn fill(&mut self, env: &Env<M>, cells: Range<usize>, source: Source<'_, M>) -> Result<(), Error> {
        self.bits(env, cells).try_for_each(|index| self.planes.put(index, source().map(Self::bit)))
    }

    fn replace(&mut self, env: &Env<M>, cell: usize, record: Option<Record<M>>, time: Time) -> Result<(), Error> {
        let topology = &env.topology;
        let position: M::Position = topology.position(cell);
        let is_inner = |axis: usize| {
            (topology.reach[axis]..topology.shape[axis] - topology.reach[axis]).contains(&(position[axis] as isize))
        };
        self.is_touched |= !(0..M::DIMS).all(is_inner);
        self.has_news = !self.edges.is_empty();
        self.tiles.note_change(self.tiles.owner(position), Region::cell(position), time);
        self.tiles.wake(Region::cell(position));
        self.planes.put(self.planes.index::<M>(position), record.map(Self::bit))
    }

    fn changes_since(&self, env: &Env<M>, time: Time, visit: &mut dyn FnMut(Range<usize>)) {
        self.tiles.changes_since(&env.topology, time, visit);
    }

    fn wake(&mut self, env: &Env<M>, cell: usize, _: &[M::Input], _: Time) {
        self.tiles.wake(Region::cell(env.topology.position(cell)));
    }

    fn take_general(&mut self, _: &Env<M>, stimuli: &Stimuli<M>, _: Time) {
        self.is_touched |= stimuli.boundary_changed;
        self.has_news |= stimuli.boundary_changed && !self.edges.is_empty();
        self.tiles.wake(self.tiles.region);
    }

    fn suits(&mut self, env: &Env<M>, stimuli: &Stimuli<M>) -> bool {
        let has_new_gaps = !self.allows_gaps && !self.planes.masked.is_empty();
        self.allows_gaps |= has_new_gaps;
        if Self::is_plain(env) && (has_new_gaps || stimuli.wake_all) {
            return TruthTable::new(env, self.allows_gaps).map(|table| self.table = table).is_some();
        }
        Self::is_plain(env)
    }

    fn tiles(&self) -> [usize; 2] {
        [self.tiles.regions.len(), 0]
    }
}
