//! A cell space: the clock, inputs and structure around an engine.

mod activity;
mod builder;
mod course;
mod global;
mod mail;
mod messages;
mod ports;
mod run;
mod series;
mod site;
mod snapshot;
mod structure;
mod untyped;
mod watch;

pub use activity::{Activity, Counts};
#[cfg(feature = "mpi")]
pub use builder::with_recipe;
pub use builder::{Builder, Engine, build_over, builder, given_settings, map_zone_params, params_of, tune, with_links};
pub use messages::{CellInput, CellOutput};
pub use ports::{Rebuild, SpaceEncoding};
pub use series::{FieldMap, Row};
pub use site::{Site, has_varied, site};
pub use snapshot::{SavedCell, Snapshot};
pub use untyped::{AnySpace, Change, Observers, Round, SpaceView, ranges_of};
pub use watch::{Publication, Watch};

use crate::cancel::Canceller;
use crate::changes::{ChangeTimes, Mark};
use crate::engine::{Backend, Record, Stimuli};
use crate::error::{Error, not_past};
use crate::lattice::{Position, Region};
use crate::limit::RoundLimit;
use crate::model::capability::HasInput;
use crate::model::{Effects, Env, Facts, Model, boundary};
use crate::order::sort_distinct;
use crate::ranks::Ranks;
use crate::time::{IntoTime, Moment, Time};
use crate::timetable::Timetable;
use crate::value::canonical;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// The cells of model `M`, ready to run. `M::space(shape)` starts building one.
///
/// A space runs on its own, or as an [`Atomic`](crate::devs::Atomic) component of a coupled model.
pub struct Space<M: Model> {
    pub(crate) env: Arc<Env<M>>,
    pub(crate) engine: Box<dyn Backend<M>>,
    kind: Engine,
    /// The engine's next time, which can be asked for only with `&mut`.
    engine_due: Time,
    time: Time,
    last: Option<Moment>,
    /// Whether a run has reached time 0.
    pub(crate) has_begun: bool,
    limit: RoundLimit,
    inputs: Timetable,
    mail: mail::Mail<M::Input>,
    /// Those of a series.
    rows: Timetable,
    global: global::GlobalRuns,
    stimuli: Stimuli<M>,
    effects: Effects<M>,
    boundary_reads_time: bool,
    ports: ports::SpacePorts<M>,
    activity: Option<Activity<M::Position>>,
    /// When the activity of each cell last grew. Empty if that is not counted.
    counted: ChangeTimes,
    /// Its time is not kept up to date.
    mark: Mark,
    failure: Option<Error>,
}

/// # Reading
///
/// These show published values, with `private` fields at their latest.
impl<M: Model> Space<M> {
    /// The time that the run has reached.
    pub fn time(&self) -> Time {
        self.time
    }

    /// The number of positions along each axis.
    pub fn shape(&self) -> M::Position {
        self.env.topology.shape()
    }

    /// The cell at `position`, unless that is masked or outside the space.
    pub fn get(&self, position: M::Position) -> Option<M> {
        self.engine.get(&self.env, self.env.topology.checked_id(position).ok()?).map(canonical)
    }

    /// Every cell that is not masked, in row-major order.
    pub fn cells(&self) -> impl Iterator<Item = M> {
        self.get_all().flatten()
    }

    /// Like [`cells`](Self::cells), with their positions.
    pub fn iter(&self) -> impl Iterator<Item = (M::Position, M)> {
        Region::whole(self.shape())
            .positions()
            .zip(self.get_all())
            .filter_map(|(position, cell)| Some((position, cell?)))
    }

    /// What [`get`](Self::get) gives at every position, in row-major order.
    pub fn get_all(&self) -> impl Iterator<Item = Option<M>> {
        const CHUNK: usize = 1024;
        let cells = self.env.topology.cells;
        let states = (0..cells).step_by(CHUNK).flat_map(move |first| self.states(first..cells.min(first + CHUNK)));
        states.map(|state| state.map(canonical))
    }

    /// The published states of the cells with these numbers.
    fn states(&self, cells: Range<usize>) -> Vec<Option<M>> {
        let mut states = Vec::with_capacity(cells.len());
        self.engine.states(&self.env, cells, &mut states);
        states
    }

    /// Where the centre of the cell at `position` lies, in cells from the centre of the first.
    pub fn center(&self, position: M::Position) -> <M::Position as Position>::Point {
        let is_odd = M::LATTICE.is_odd(|axis| position[axis] as isize);
        M::Position::point_from_fn(|axis| M::LATTICE.center(is_odd, axis, position[axis] as isize))
    }

    /// The length of a cell along each axis, in map units.
    pub fn cell_size(&self) -> <M::Position as Position>::Point {
        M::Position::point_from_fn(|axis| self.env.cell_size[axis])
    }

    /// The parameters, as cells see them whose zone has none of its own.
    pub fn params(&self) -> &M::Params {
        &self.env.params
    }

    /// What has been counted, if [`Builder::count_activity`] asked for that.
    pub fn activity(&self) -> Option<&Activity<M::Position>> {
        self.activity.as_ref()
    }

    /// Says, for people, which engine, instructions and threads are running the model. After a run in an
    /// optimised build it also says how long a cell takes and, if that is long, why. The wording may change.
    pub fn describe(&self) -> String {
        self.engine.describe(&self.env)
    }

    /// What each rank has done so far, if the space is spread over the ranks of MPI.
    pub fn ranks(&self) -> Option<Ranks> {
        self.engine.ranks()
    }

    /// A handle that stops this space's run from another thread.
    pub fn canceller(&self) -> Canceller {
        self.env.canceller.clone()
    }
}

/// # Changing it between runs
impl<M: Model> Space<M> {
    fn env_mut(&mut self) -> &mut Env<M> {
        Arc::get_mut(&mut self.env).expect("engines hold the environment only during a round")
    }

    pub(crate) fn update_boundary(&mut self, time: Time) -> Result<(), Error> {
        self.boundary_reads_time = boundary::evaluate(self.env_mut(), time)?;
        self.stimuli.boundary_changed = !self.env.fixed_states.is_empty();
        Ok(())
    }

    fn check(&self) -> Result<(), Error> {
        self.failure.clone().map_or(Ok(()), Err)
    }

    /// Replaces a cell's own and published state, constants included. That clears its queue and its wake-up, and
    /// wakes it and the cells that read it.
    ///
    /// # Errors
    /// If `position` is masked or outside the space, or the space has failed.
    pub fn set(&mut self, position: M::Position, state: M) -> Result<(), Error> {
        self.check()?;
        let cell = self.env.topology.checked_id(position)?;
        if self.engine.get(&self.env, cell).is_none() {
            return Err(Error::invalid(format!("the cell at {position:?} is masked; `add_cell` brings it into being")));
        }
        self.put(cell, Some(state))
    }

    fn put(&mut self, cell: usize, state: Option<M>) -> Result<(), Error> {
        self.put_record(cell, state.map(|state| Record::new(state, self.time)))
    }

    fn put_record(&mut self, cell: usize, record: Option<Record<M>>) -> Result<(), Error> {
        self.engine.put(&self.env, cell, record, self.time)?;
        self.mark.count_edit();
        self.engine_due = self.engine.next_time();
        if !self.stimuli.wake_all {
            self.wake(self.env.topology.dependents(cell).into_iter().chain([cell]));
        }
        self.poll_ports([cell].into_iter());
        Ok(())
    }

    fn wake(&mut self, cells: impl Iterator<Item = usize>) {
        let stimuli = &mut self.stimuli;
        stimuli.woken.extend(cells.filter(|_| !stimuli.wake_all));
        // Setting every cell lists each one many times.
        if stimuli.woken.len() > 2 * self.env.topology.cells {
            sort_distinct(&mut stimuli.woken);
        }
    }

    /// Replaces the parameters, and wakes every cell.
    ///
    /// # Errors
    /// If the model's `boundary` panics on them, or the space has failed.
    pub fn set_params(&mut self, params: M::Params) -> Result<(), Error> {
        self.check()?;
        self.env_mut().params = params;
        self.stimuli.wake_all = true;
        self.update_boundary(self.last.unwrap_or_default().time).map_err(|error| self.fail(error))
    }

    /// Gives `zone` parameters of its own, and wakes every cell.
    ///
    /// # Errors
    /// If the space has failed.
    pub fn set_zone_params(&mut self, zone: u8, params: M::Params) -> Result<(), Error> {
        self.check()?;
        self.env_mut().set_zone_params(zone, params);
        self.stimuli.wake_all = true;
        Ok(())
    }

    /// Schedules `input` for one cell, such as `[3, 4]`, or for each cell of a region, such as `[0..1, 0..10]`.
    /// Masked cells get nothing.
    ///
    /// # Errors
    /// If the time is past, the region reaches outside the space, or the space has failed.
    pub fn inject(
        &mut self,
        time: impl IntoTime,
        to: impl Into<Region<M::Position>>,
        input: M::Input,
    ) -> Result<(), Error>
    where
        M: HasInput,
    {
        self.check()?;
        self.accept(not_past(time, self.time)?, CellInput::new(to, input))
    }

    fn accept(&mut self, time: Time, input: CellInput<M::Position, M::Input>) -> Result<(), Error> {
        self.check_region(input.to)?;
        self.inputs.add(time, Box::new(input));
        Ok(())
    }

    fn check_region(&self, region: Region<M::Position>) -> Result<(), Error> {
        if !region.is_empty() {
            self.env.topology.checked_id(M::Position::from_fn(|axis| region.end[axis] - 1))?;
        }
        Ok(())
    }
}

impl<M: Model> fmt::Debug for Space<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Space").field("shape", &self.shape()).field("time", &self.time).finish_non_exhaustive()
    }
}
