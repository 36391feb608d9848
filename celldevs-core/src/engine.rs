//! What a [`Space`](crate::Space) asks of an engine, and what it gets back.
//!
//! An engine holds the cells and runs rounds. The space keeps the clock, the inputs, the observers and the
//! structure, so those work alike on every engine. Cells go by their ids.

use crate::chunk::Chunk;
use crate::coordinator::pieces;
use crate::error::Error;
use crate::model::field::CONSTANT;
use crate::model::state::State;
use crate::model::whole::Stretch;
use crate::model::{Effects, Env, Facts, Model};
use crate::ranks::Ranks;
use crate::time::{Moment, Time};
use crate::value::{pack, unpack};
use std::ops::Range;
use std::sync::Arc;

/// What reaches the cells from outside in one round.
#[derive(Clone)]
pub(crate) struct Stimuli<M: Model> {
    /// Sorted, with `inputs` in the same order, so that a cell's bag is a slice.
    pub input_cells: Vec<usize>,
    pub inputs: Vec<M::Input>,
    /// Cells that must run.
    pub woken: Vec<usize>,
    pub wake_all: bool,
    /// Whether `Env::fixed_states` is new.
    pub boundary_changed: bool,
}

impl<M: Model> Default for Stimuli<M> {
    fn default() -> Self {
        Self {
            input_cells: Vec::new(),
            inputs: Vec::new(),
            woken: Vec::new(),
            wake_all: false,
            boundary_changed: false,
        }
    }
}

impl<M: Model> Stimuli<M> {
    pub fn is_empty(&self) -> bool {
        self.inputs.is_empty() && self.woken.is_empty() && !self.wake_all && !self.boundary_changed
    }

    /// Gives `cell`, which is no earlier than the last, some more inputs.
    pub fn add_inputs(&mut self, cell: usize, inputs: &[M::Input]) {
        for &input in inputs.iter().filter(|_| M::SPEC.has_input) {
            self.input_cells.push(cell);
            self.inputs.push(input);
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.input_cells.clear();
        self.inputs.clear();
        self.woken.clear();
        self.wake_all = false;
        self.boundary_changed = false;
    }

    /// The inputs of the `count` cells from `first` on.
    #[inline]
    pub fn inputs_of(&self, first: usize, count: usize) -> &[M::Input] {
        let start_of = |cell| self.input_cells.partition_point(|&other| other < cell);
        &self.inputs[start_of(first)..start_of(first + count)]
    }
}

/// All that there is to one cell, in a form that no engine's layout shows in.
#[derive(Clone)]
pub(crate) struct Record<M> {
    /// Its flows are the unsent total.
    pub own: M,
    /// With the private and constant fields of `own`.
    pub published: M,
    /// Due times and states, in the order queued.
    pub queue: Vec<(Time, M)>,
    pub wake_up: Time,
    pub last_run: Time,
    pub is_settled: bool,
}

impl<M: Model> Record<M> {
    /// A cell that starts at `now` with `state` published. A stepped cell's flows are then under way; a timed
    /// cell's are unsent.
    #[inline]
    pub fn new(state: M, now: Time) -> Self {
        let (own, published) =
            if M::IS_TIMED { (state, state.without_flows()) } else { (state.without_flows(), state) };
        Self { own, published, queue: Vec::new(), wake_up: Time::INFINITY, last_run: now, is_settled: false }
    }

    /// The same cell in a place with other constant fields.
    pub fn with_constants(mut self, place: &M) -> Self {
        let queued = self.queue.iter_mut().map(|(_, state)| state);
        queued.chain([&mut self.own, &mut self.published]).for_each(|state| state.take(place, CONSTANT));
        self
    }

    /// Appends a cell, which may be masked: only what the kind of model can have.
    #[inline]
    pub fn pack(record: Option<Self>, bytes: &mut Vec<u8>) {
        pack(&record.as_ref().map(|record| record.published), bytes);
        let Some(record) = record else { return };
        if const { M::HAS_PENDING_STATE } {
            pack(&record.own, bytes);
        }
        if const { M::IS_TIMED } {
            pack(&[record.wake_up, record.last_run], bytes);
            pack(&record.is_settled, bytes);
            pack(&record.queue.len(), bytes);
            for (due, state) in &record.queue {
                pack(due, bytes);
                pack(state, bytes);
            }
        }
    }

    #[inline]
    pub fn unpack(bytes: &mut &[u8]) -> Option<Self> {
        let published = unpack::<Option<M>>(bytes)?;
        let mut record = Self { published, ..Self::new(published, Time::ZERO) };
        if const { M::HAS_PENDING_STATE } {
            record.own = unpack(bytes);
        }
        if const { M::IS_TIMED } {
            [record.wake_up, record.last_run] = unpack(bytes);
            record.is_settled = unpack(bytes);
            for _ in 0..unpack::<usize>(bytes) {
                record.queue.push((unpack(bytes), unpack(bytes)));
            }
        }
        Some(record)
    }
}

/// Gives each cell's first record in row-major order, or `None` for a masked one.
pub(crate) type Source<'a, M> = &'a mut dyn FnMut() -> Option<Record<M>>;

pub(crate) trait Backend<M: Model>: Send {
    /// When a timed cell is next due. Stepped engines are not asked.
    fn next_time(&mut self) -> Time {
        Time::INFINITY
    }

    /// Gets ready for the coming round, at `time`. It may have to lay the cells out anew.
    fn prepare(&mut self, _env: &Env<M>, _stimuli: &Stimuli<M>, _time: Time) -> Result<(), Error> {
        Ok(())
    }

    /// Runs one round of a timed model or one whole step of a stepped one. A step ends at the phase of its first
    /// fault, and that phase changes nothing.
    fn round(&mut self, env: &Arc<Env<M>>, now: Moment, stimuli: &Stimuli<M>, effects: &mut Effects<M>);

    /// Runs any number of whole instants after `last`, none later than `end`, in which nothing comes from outside
    /// and nobody watches. Returns the moment of the last round that it ran, which is that of the fault if there
    /// was one, or `None` if going round by round is just as good.
    fn run_unwatched(&mut self, _env: &Env<M>, _last: Time, _end: Time, _effects: &mut Effects<M>) -> Option<Moment> {
        None
    }

    /// The published state, unless the cell is masked.
    fn get(&self, env: &Env<M>, cell: usize) -> Option<M>;

    /// Appends the published states of `cells`.
    fn states(&self, env: &Env<M>, cells: Range<usize>, states: &mut Vec<Option<M>>) {
        states.extend(cells.map(|cell| self.get(env, cell)));
    }

    /// Appends them to a chunk.
    fn read(&self, env: &Env<M>, cells: Range<usize>, chunk: &mut Chunk) {
        let mut states = Vec::with_capacity(cells.len());
        self.states(env, cells, &mut states);
        chunk.push(&states);
    }

    /// Visits the published states of all cells, in no order.
    fn visit(&self, env: &Env<M>, visit: &mut dyn FnMut(Stretch<'_, M>)) {
        let mut states = Vec::new();
        for cells in pieces(0..env.topology.cells) {
            states.clear();
            self.states(env, cells, &mut states);
            visit(Stretch::Copied(&states));
        }
    }

    /// Visits ranges of cells that hold every one that has changed at `time` or later, and no cell twice.
    fn changes_since(&self, env: &Env<M>, _time: Time, visit: &mut dyn FnMut(Range<usize>)) {
        visit(0..env.topology.cells);
    }

    /// Whether it can [`restart`](Self::restart).
    fn can_restart(&self) -> bool {
        false
    }

    /// Becomes a new engine for `env` that keeps its cells, but for those in `lines`, which come from `source`.
    fn restart(&mut self, _env: &Env<M>, _lines: &[Range<usize>], _source: Source<'_, M>) -> Result<(), Error> {
        unreachable!("it has said that it cannot")
    }

    fn record(&self, env: &Env<M>, cell: usize) -> Option<Record<M>>;

    /// Replaces, adds or masks a cell between rounds, at `time`. The space wakes whoever needs it.
    fn put(&mut self, env: &Env<M>, cell: usize, record: Option<Record<M>>, time: Time) -> Result<(), Error>;

    /// Notes that a cell's zone has changed.
    fn rezone(&mut self, _env: &Env<M>, _cell: usize) {}

    /// Takes up a change in the links of `cells`, now or when it is next [prepared](Self::prepare).
    fn relink(&mut self, env: &Env<M>, cells: &[usize]);

    /// What each rank has done, if the cells are spread over some.
    fn ranks(&self) -> Option<Ranks> {
        None
    }

    /// Says how the model is being run.
    fn describe(&self, env: &Env<M>) -> String;
}
