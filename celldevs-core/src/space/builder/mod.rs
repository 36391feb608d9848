//! The settings of a space.

mod access;
mod choice;
mod placement;
mod start;

#[cfg(feature = "mpi")]
pub use access::with_recipe;
pub use access::{given_settings, map_zone_params, params_of, tune, with_links};
pub use choice::Engine;
pub use start::build_over;

use super::activity::Counting;
use super::site::Site;
use crate::block;
use crate::events::{EventList, Ladder, ListMaker};
use crate::lattice::{MAX_DIMS, Position};
use crate::limit::DEFAULT_ROUNDS;
use crate::model::capability::{Graph, HasGlobal};
use crate::model::{Facts, Model};
use crate::modular::Modular;
use crate::tuning::Tuning;
use crate::value::CellValue;
use choice::Choice;

type ByPosition<'a, M, T> = Option<Box<dyn FnMut(<M as Model>::Position) -> T + 'a>>;
type Init<'a, M> = Option<Box<dyn FnMut(&Site<'_, M>) -> M + 'a>>;

/// The settings of a [`Space`](super::Space), from `M::space(shape)`.
#[must_use = "a space comes from `build`"]
pub struct Builder<'a, M: Model> {
    shape: M::Position,
    init: Init<'a, M>,
    mask: ByPosition<'a, M, bool>,
    zones: ByPosition<'a, M, u8>,
    links: Vec<(M::Position, M::Position, f64)>,
    params: M::Params,
    global: M::Global,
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
        global: CellValue::initial_value(),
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

    /// Sets the first state of the global function, in place of its type's default.
    pub fn global(self, global: M::Global) -> Self
    where
        M: HasGlobal,
    {
        Self { global, ..self }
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

    /// On MPI, cuts the space along its first axis before each of these rows. The blocks go to the ranks in turn, and
    /// stay there. Without this the blocks are chosen for you, and move to even out the load.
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

    /// Counts transitions and publications for [`Space::activity`](super::Space::activity).
    pub fn count_activity(self) -> Self {
        Self { counting: Some(Counting::ByCellAndInstant), ..self }
    }

    /// Like [`count_activity`](Self::count_activity), but leaves [`Activity::history`](super::Activity::history) empty, so that memory does not
    /// grow as the run goes on. If both are called, the history is kept.
    pub fn count_activity_by_cell(self) -> Self {
        Self { counting: self.counting.or(Some(Counting::ByCell)), ..self }
    }
}
