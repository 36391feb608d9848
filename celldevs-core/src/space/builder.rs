//! Builds a space.

use super::activity::Counting;
use super::site::{Site, site};
use super::structure::add_link;
use super::{Activity, Space};
#[cfg(feature = "mpi")]
use crate::cluster;
use crate::engine::{Backend, Record, Source, Stimuli};
use crate::error::Error;
use crate::events::{EventList, Ladder, ListMaker};
use crate::lattice::{Link, MAX_DIMS, Position, Region, Topology};
use crate::limit::{DEFAULT_ROUNDS, RoundLimit};
use crate::model::capability::Graph;
use crate::model::{Env, Facts, Model, boundary};
use crate::modular::Modular;
use crate::threads::{self, MAX_THREADS};
use crate::time::Time;
use crate::tuning::Tuning;
use crate::value::CellValue;
use crate::{block, guard, memory};
use std::sync::Arc;

/// How the cells are run. Results are the same, bit for bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// All cells in one compiled, non-modular model. This is the fast one.
    #[default]
    Block,
    /// One atomic model for each cell, with real messages, on one thread. It is the reference for the other.
    Modular,
}

type Started<M> = Result<Box<dyn Backend<M>>, Error>;
type StartModular<M> = fn(&Env<M>, Time, Source<'_, M>) -> Started<M>;
type StartSplit<M> = fn(&Env<M>, <M as Model>::Position, Time, Source<'_, M>) -> Started<M>;

/// Which engine to start. It holds pointers so that a program compiles only the engines that it can ask for.
#[derive(Clone, Copy)]
pub(super) struct Choice<M: Model> {
    modular: Option<StartModular<M>>,
    split: Option<(M::Position, StartSplit<M>)>,
}

impl<M: Model> Choice<M> {
    pub fn start(self, env: &Env<M>, time: Time, source: Source<'_, M>) -> Started<M> {
        match (self.modular, self.split) {
            (None, None) => block::whole(env, source),
            (Some(start), None) => start(env, time, source),
            (None, Some((shape, start))) if !shape.as_ref().contains(&0) => start(env, shape, time, source),
            (None, Some((shape, _))) => Err(Error::invalid(format!("a block of shape {shape:?} holds no cell"))),
            (Some(_), Some(_)) => {
                Err(Error::invalid("`blocks` splits the block engine, and cannot go with `Engine::Modular`"))
            }
        }
    }
}

impl<M: Model> Space<M> {
    pub(crate) fn is_modular(&self) -> bool {
        self.choice.modular.is_some()
    }
}

type ByPosition<'a, M, T> = Option<Box<dyn FnMut(<M as Model>::Position) -> T + 'a>>;
type Init<'a, M> = Option<Box<dyn FnMut(&Site<'_, M>) -> M + 'a>>;

/// The settings of a [`Space`], from `M::space(shape)`.
#[must_use = "a space comes from `build`"]
pub struct Builder<'a, M: Model> {
    shape: M::Position,
    init: Init<'a, M>,
    mask: ByPosition<'a, M, bool>,
    zones: ByPosition<'a, M, u8>,
    pub(super) links: Vec<(M::Position, M::Position, f64)>,
    params: M::Params,
    zone_params: Vec<(u8, M::Params)>,
    cell_size: [f64; MAX_DIMS],
    seed: u64,
    threads: usize,
    choice: Choice<M>,
    new_list: ListMaker,
    max_rounds: u64,
    counting: Option<Counting>,
    tuning: Tuning,
    cuts: Vec<usize>,
    /// What other ranks need to make the cells that `init` would.
    #[cfg_attr(not(feature = "mpi"), allow(dead_code))]
    recipe: Option<Vec<u8>>,
}

/// What `M::space` returns.
pub fn builder<'a, M: Model>(shape: M::Position) -> Builder<'a, M> {
    Builder {
        shape,
        init: None,
        mask: None,
        zones: None,
        links: Vec::new(),
        params: CellValue::initial_value(),
        zone_params: Vec::new(),
        cell_size: [1.0; MAX_DIMS],
        seed: 0,
        threads: 0,
        choice: Choice { modular: None, split: None },
        new_list: ListMaker::of::<Ladder>(),
        max_rounds: DEFAULT_ROUNDS,
        counting: None,
        tuning: Tuning::default(),
        cuts: Vec::new(),
        recipe: None,
    }
}

/// Sets the engines' knobs, for tests and benchmarks.
pub fn tune<M: Model>(builder: Builder<'_, M>, tuning: Tuning) -> Builder<'_, M> {
    Builder { tuning, ..builder }
}

/// The first method called on a new `builder` whose setting the runner has a method or a flag for.
pub fn setting_of_runner<M: Model>(builder: &Builder<'_, M>) -> Option<&'static str> {
    let settings = [
        ("init", builder.init.is_some()),
        ("params", !builder.params.is_alike(&CellValue::initial_value(), true)),
        ("cell_size", builder.cell_size != [1.0; MAX_DIMS]),
        ("seed", builder.seed != 0),
        ("threads", builder.threads != 0),
        ("engine", builder.choice.modular.is_some()),
    ];
    settings.into_iter().find_map(|(name, is_set)| is_set.then_some(name))
}

/// The parameters that it has been given.
pub fn params_of<M: Model>(builder: &Builder<'_, M>) -> M::Params {
    builder.params
}

/// Changes the parameters that zones have of their own.
pub fn map_zone_params<M: Model>(
    mut builder: Builder<'_, M>,
    change: impl Fn(&M::Params) -> M::Params,
) -> Builder<'_, M> {
    builder.zone_params.iter_mut().for_each(|(_, params)| *params = change(params));
    builder
}

/// Has each rank make its own cells, by the generator that it joined with. No cell may be masked.
#[cfg(feature = "mpi")]
pub fn with_recipe<M: Model>(builder: Builder<'_, M>, recipe: Vec<u8>) -> Builder<'_, M> {
    Builder { recipe: Some(recipe), ..builder }
}

impl<'a, M: Model> Builder<'a, M> {
    /// Gives each cell its first state, in place of the default. `state` is called once for each cell that is not
    /// masked, in row-major order.
    pub fn init(self, mut state: impl FnMut(M::Position) -> M + 'a) -> Self {
        self.init_with(move |site| state(site.position()))
    }

    /// Like [`init`](Self::init), for states that depend on the shape, the parameters or chance. With the same seed,
    /// it gives the cells that the runner's `init` does.
    pub fn init_with(self, state: impl FnMut(&Site<'_, M>) -> M + 'a) -> Self {
        Self { init: Some(Box::new(state)), recipe: None, ..self }
    }

    /// Masks the positions for which `is_masked` holds. A masked cell never runs, and neighbours skip it. Each
    /// call masks more.
    pub fn mask(mut self, mut is_masked: impl FnMut(M::Position) -> bool + 'a) -> Self {
        self.mask = Some(match self.mask.take() {
            Some(mut earlier) => Box::new(move |position| earlier(position) || is_masked(position)),
            None => Box::new(is_masked),
        });
        Self { recipe: None, ..self }
    }

    /// Sets the parameters, in place of their type's default.
    pub fn params(self, params: M::Params) -> Self {
        Self { params, ..self }
    }

    /// Puts each position in a zone, in place of zone 0.
    pub fn zones(self, zone: impl FnMut(M::Position) -> u8 + 'a) -> Self {
        Self { zones: Some(Box::new(zone)), ..self }
    }

    /// Gives the cells of `zone` parameters of their own.
    pub fn zone_params(mut self, zone: u8, params: M::Params) -> Self {
        self.zone_params.push((zone, params));
        self
    }

    /// Adds links to a graph space. `(cell, neighbor, weight)` lets `cell` read `neighbor` and send flows to it.
    pub fn links(mut self, links: impl IntoIterator<Item = (M::Position, M::Position, f64)>) -> Self
    where
        M: Graph,
    {
        self.links.extend(links);
        self
    }

    /// Sets what [`Context::cell_size`](crate::Context::cell_size) gives.
    pub fn cell_size(mut self, size: <M::Position as Position>::Point) -> Self {
        self.cell_size[..M::DIMS].copy_from_slice(size.as_ref());
        self
    }

    /// Sets the seed of the random numbers, in place of 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the most threads to use. The default, 0, means one for each core. A timed model can use more than one
    /// only if it has a `min_delay`.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Chooses the engine.
    pub fn engine(mut self, engine: Engine) -> Self {
        self.choice.modular = match engine {
            Engine::Block => None,
            Engine::Modular => Some(|env, time, source| Ok(Box::new(Modular::new(env, time, source, None)?))),
        };
        self
    }

    /// Splits the space into blocks of this shape, each an atomic model that exchanges messages with the others.
    /// They run on one thread, and one block is the fastest: this is for studying the cost of modularity.
    /// Blocks of very few cells hold them as the modular engine does.
    pub fn blocks(mut self, shape: M::Position) -> Self {
        self.choice.split = Some((shape, block::split));
        self
    }

    /// On MPI, cuts the space along its first axis before each of these rows. The bands go to the ranks in turn, and
    /// stay there. Without this the bands are chosen for you, and move to even out the load.
    pub fn partition(self, rows: impl IntoIterator<Item = usize>) -> Self {
        Self { cuts: rows.into_iter().collect(), ..self }
    }

    /// Chooses the event list, in place of [`Ladder`].
    pub fn event_list<L: EventList + Default + 'static>(self) -> Self {
        Self { new_list: ListMaker::of::<L>(), ..self }
    }

    /// Sets how often each cell may run within one instant, on average, before the instant counts as endless. The
    /// default is 2,000, and a space counts as having at least 1,000 cells.
    pub fn max_rounds(self, max_rounds: u64) -> Self {
        Self { max_rounds, ..self }
    }

    /// Counts transitions and publications for [`Space::activity`]. A stepped model then runs cell by cell, which is
    /// several times slower.
    pub fn count_activity(self) -> Self {
        Self { counting: Some(Counting::ByCellAndInstant), ..self }
    }

    /// Like [`count_activity`](Self::count_activity), but leaves [`Activity::history`] empty, so that memory does not
    /// grow as the run goes on. If both are called, the history is kept.
    pub fn count_activity_by_cell(self) -> Self {
        Self { counting: self.counting.or(Some(Counting::ByCell)), ..self }
    }

    /// Makes the space, at time 0.
    ///
    /// # Errors
    /// If a side is zero, the shape does not suit the lattice, a link or a setting cannot be used, or memory is
    /// short.
    pub fn build(mut self) -> Result<Space<M>, Error> {
        let env = self.environment()?;
        let (mut positions, mut mask, mut init) =
            (self.built_here(&env).into_iter().flat_map(Region::positions), self.mask.take(), self.init.take());
        self.start(env, Time::ZERO, &mut || {
            let position =
                positions.next().filter(|&position| !mask.as_mut().is_some_and(|is_masked| is_masked(position)))?;
            let site = site(position, self.shape, &self.params, self.seed);
            Some(Record::new(init.as_mut().map_or_else(M::default, |init| init(&site)), Time::ZERO))
        })
    }

    /// A builder that runs a space as this one does, with another shape and nothing in it.
    pub(super) fn emptied(mut self, shape: M::Position, cell_size: &[f64]) -> Option<Self> {
        self.cell_size[..M::DIMS].copy_from_slice(Some(cell_size).filter(|size| size.len() == M::DIMS)?);
        Some(Self { shape, init: None, mask: None, zones: None, links: Vec::new(), recipe: None, ..self })
    }

    /// `time` is that of the last round, if the cells have run before.
    pub(super) fn start(&self, mut env: Env<M>, time: Time, source: Source<'_, M>) -> Result<Space<M>, Error> {
        guard::install();
        let boundary_reads_time = boundary::evaluate(&mut env, time)?;
        Ok(Space {
            engine: self.start_engine(&env, time, source)?,
            choice: self.choice,
            is_stale: false,
            engine_due: Time::INFINITY,
            time: Time::ZERO,
            last: None,
            has_begun: false,
            limit: env.limit,
            inputs: Default::default(),
            stimuli: Stimuli { wake_all: M::IS_TIMED, ..Stimuli::default() },
            effects: Default::default(),
            boundary_reads_time,
            ports: Default::default(),
            activity: self.counting.map(|counting| Activity::new(self.shape, counting)).transpose()?,
            failure: None,
            env: Arc::new(env),
        })
    }

    pub(super) fn environment(&mut self) -> Result<Env<M>, Error> {
        if self.threads > MAX_THREADS {
            return Err(Error::invalid(format!("cannot use {} threads: the limit is {MAX_THREADS}", self.threads)));
        }
        if let Some(size) = self.cell_size.iter().find(|size| !(size.is_finite() && **size > 0.0)) {
            return Err(Error::invalid(format!("a cell size must be a positive number, not {size}")));
        }
        if !([0].iter().chain(&self.cuts).chain([&self.shape[0].max(1)])).is_sorted_by(|a, b| a < b) {
            let (cuts, rows) = (&self.cuts, self.shape[0]);
            return Err(Error::invalid(format!(
                "cannot partition at {cuts:?}: the rows must rise, between 0 and {rows}"
            )));
        }
        let (ranks, cores) = self.resources();
        let mut topology =
            Topology::new(M::LATTICE, M::SPEC.borders, self.shape.as_ref(), M::SPEC.flow_slots.is_some())?;
        // Nothing walks over a space that cannot fit.
        let sides = (0..M::DIMS).map(|axis| (topology.shape[axis] + 2 * topology.reach[axis]) as u128);
        memory::probe(sides.fold(size_of::<M>().max(1) as u128, u128::saturating_mul) / ranks as u128)?;
        if const { M::IS_GRAPH } {
            for (cell, neighbor, weight) in self.links.drain(..) {
                let (cell, neighbor) = (topology.checked_id(cell)?, topology.checked_id(neighbor)?);
                if topology.graph.slot_of(cell, neighbor).is_some() {
                    return Err(Error::invalid(format!("the link from [{cell}] to [{neighbor}] is given twice")));
                }
                let slot = topology.graph.cells[cell].links.len();
                add_link::<M>(&mut topology, cell, slot, Link { neighbor, weight })?;
            }
        }
        let mut zones = Vec::new();
        if let Some(zone) = &mut self.zones {
            memory::reserve(&mut zones, topology.cells)?;
            zones.extend(Region::whole(self.shape).positions().map(zone));
        }
        let mut env = Env {
            cell_size: self.cell_size,
            params: self.params,
            zone_params: Vec::new(),
            zones,
            fixed_positions: topology.fixed_positions(),
            fixed_states: Vec::new(),
            seed: self.seed,
            ordinal: 0,
            tracing: false,
            threads: if self.threads == 0 { cores } else { self.threads },
            new_list: self.new_list,
            limit: RoundLimit::new(self.max_rounds, topology.cells),
            canceller: Default::default(),
            tuning: self.tuning,
            topology,
        };
        self.zone_params.iter().for_each(|&(zone, params)| env.set_zone_params(zone, params));
        Ok(env)
    }
}

/// Where the cells go: to this process, or with MPI to all ranks.
#[cfg(not(feature = "mpi"))]
impl<M: Model> Builder<'_, M> {
    /// The processes that share the space, and the cores of this one.
    fn resources(&self) -> (usize, usize) {
        (1, threads::available())
    }

    /// Where this process calls `init`.
    fn built_here(&self, _: &Env<M>) -> [Region<M::Position>; 1] {
        [Region::whole(self.shape)]
    }

    fn start_engine(&self, env: &Env<M>, time: Time, source: Source<'_, M>) -> Started<M> {
        self.choice.start(env, time, source)
    }
}

#[cfg(feature = "mpi")]
impl<M: Model> Builder<'_, M> {
    /// The modular engine and split blocks are references, and stay on rank 0.
    fn world(&self) -> Option<&'static crate::ranks::World> {
        cluster::join().filter(|_| self.choice.modular.is_none() && self.choice.split.is_none())
    }

    fn resources(&self) -> (usize, usize) {
        self.world().map_or((1, threads::available()), |world| (world.size, world.threads))
    }

    fn built_here(&self, env: &Env<M>) -> Vec<Region<M::Position>> {
        let whole = Region::whole(self.shape);
        let Some(world) = self.world().filter(|_| self.recipe.is_some()) else { return vec![whole] };
        let deal = cluster::deal(world, env, &self.cuts);
        deal.bands_of(0).map(|band| whole.with_rows(deal.rows(band))).collect()
    }

    fn start_engine(&self, env: &Env<M>, time: Time, source: Source<'_, M>) -> Started<M> {
        let Some(world) = self.world() else { return self.choice.start(env, time, source) };
        let deal = cluster::deal(world, env, &self.cuts);
        Ok(Box::new(cluster::Leader::new(world, env, deal, self.threads, self.recipe.clone(), source)?))
    }
}
