//! What a [`Space`](crate::Space) asks of an engine, and what it gets back.
//!
//! An engine holds the cells and runs rounds. The space keeps the clock, the inputs, the observers and the
//! structure, so those work alike on every engine. Cells go by their ids.

use crate::error::Error;
use crate::model::state::State;
use crate::model::{Effects, Env, Facts, Model};
use crate::ranks::Ranks;
use crate::time::{Moment, Time};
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
}

impl<M: Model> Record<M> {
    /// A cell that starts at `now` with `state` published. A stepped cell's flows are then under way; a timed
    /// cell's are unsent.
    #[inline]
    pub fn new(state: M, now: Time) -> Self {
        let (own, published) =
            if M::IS_TIMED { (state, state.without_flows()) } else { (state.without_flows(), state) };
        Self { own, published, queue: Vec::new(), wake_up: Time::INFINITY, last_run: now }
    }
}

/// Gives each cell's first record in row-major order, or `None` for a masked one.
pub(crate) type Source<'a, M> = &'a mut dyn FnMut() -> Option<Record<M>>;

pub(crate) trait Backend<M: Model>: Send {
    /// When a timed cell is next due. Stepped engines are not asked.
    fn next_time(&mut self) -> Time {
        Time::INFINITY
    }

    /// Whether it can run the coming round. If not, the space builds a new engine.
    fn suits(&mut self, _env: &Env<M>, _stimuli: &Stimuli<M>) -> bool {
        true
    }

    /// Runs one round of a timed model or one whole step of a stepped one. A step ends at the phase of its first
    /// fault, and that phase changes nothing.
    fn round(&mut self, env: &Arc<Env<M>>, now: Moment, stimuli: &Stimuli<M>, effects: &mut Effects<M>);

    /// Runs any number of whole instants after `last`, none later than `end`, in which nothing comes from outside
    /// and nobody watches. Returns the moment of the last round that it ran, which is that of the fault if there
    /// was one, or `None` if going round by round is just as good.
    fn leap(&mut self, _env: &Env<M>, _last: Moment, _end: Time, _effects: &mut Effects<M>) -> Option<Moment> {
        None
    }

    /// The published state, unless the cell is masked.
    fn get(&self, env: &Env<M>, cell: usize) -> Option<M>;

    /// Appends the published states of `cells`, which lie in one row.
    fn states(&self, env: &Env<M>, cells: Range<usize>, states: &mut Vec<Option<M>>) {
        states.extend(cells.map(|cell| self.get(env, cell)));
    }

    fn record(&self, env: &Env<M>, cell: usize) -> Option<Record<M>>;

    /// Replaces, adds or masks a cell between rounds. The space wakes whoever needs it.
    fn put(&mut self, env: &Env<M>, cell: usize, record: Option<Record<M>>) -> Result<(), Error>;

    /// Notes that a cell's zone has changed.
    fn rezone(&mut self, _env: &Env<M>, _cell: usize) {}

    /// Takes up a change in the links of `cells`. If it cannot, the space builds a new engine.
    fn relink(&mut self, _env: &Env<M>, _cells: &[usize]) -> bool {
        false
    }

    /// What each rank has done, if the cells are spread over some.
    fn ranks(&self) -> Option<Ranks> {
        None
    }

    /// Says how the model is being run.
    fn describe(&self, env: &Env<M>) -> String;
}

#[cfg(feature = "mpi")]
mod encoding {
    use super::{Facts, Model, Record, Time};
    use crate::ranks::Coded;
    use crate::wire::{Wire, wire};
    use std::io::{self, BufRead};

    wire!(<M: Model> as M: Coded<M>, |state| Coded(*state), |state| Some(state.0));

    /// Only what the kind of model can have.
    impl<M: Model> Wire for Record<M> {
        #[inline]
        fn put(&self, out: &mut Vec<u8>) {
            self.published.put(out);
            if M::HAS_PENDING_STATE {
                self.own.put(out);
            }
            if M::IS_TIMED {
                self.queue.put(out);
                (Some(self.wake_up).filter(|time| time.is_finite()), self.last_run).put(out);
            }
        }

        #[inline]
        fn get(input: &mut impl BufRead) -> io::Result<Self> {
            let mut record = Self::new(M::get(input)?, Time::ZERO);
            if M::HAS_PENDING_STATE {
                record.own = M::get(input)?;
            }
            if M::IS_TIMED {
                let (queue, wake_up, last_run): (_, Option<Time>, _) = Wire::get(input)?;
                record = Self { queue, wake_up: wake_up.unwrap_or(Time::INFINITY), last_run, ..record };
            }
            Ok(record)
        }
    }
}
