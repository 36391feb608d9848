//! All that there is to a space between runs, as scalars, in no file format and no engine's layout.

use super::activity::SavedCounts;
use super::course::Course;
use super::global::GlobalRuns;
use super::structure::add_link;
use super::{Builder, CellInput, Counts, Space, builder};
use crate::engine::Record;
use crate::error::Error;
use crate::lattice::{Link, Position, Region, Topology};
use crate::model::{Facts, Model};
use crate::order::sort_distinct;
use crate::time::{Moment, Time};
use crate::value::{CellValue, Scalar, canonical, flattened};
use crate::wire::{Wire, nonsense, wire};
use std::io::{self, BufRead};

/// Its time, the start and end of its region, and its value.
pub type SavedInput = (Time, Vec<usize>, Vec<usize>, Vec<Scalar>);

/// Everything but the cells.
#[derive(Clone, Debug, Default)]
#[allow(missing_docs)]
pub struct Snapshot {
    pub shape: Vec<usize>,
    pub cell_size: Vec<f64>,
    pub seed: u64,
    pub time: Time,
    /// The time and the number of the last round.
    pub last: Option<(Time, u64)>,
    pub has_begun: bool,
    pub params: Vec<Scalar>,
    pub zone_params: Vec<Option<Vec<Scalar>>>,
    /// Empty if all cells are in zone 0.
    pub zones: Vec<u8>,
    /// By cell and slot, the neighbour and the weight.
    pub links: Vec<Vec<Option<(usize, f64)>>>,
    pub inputs: Vec<SavedInput>,
    pub woken: Vec<usize>,
    pub pending: Pending,
    /// By cell; empty if activity is not counted.
    pub activity: Vec<SavedCounts>,
    pub history: Vec<(Time, SavedCounts)>,
}

// Checkpoints hold the members in this order.
wire!(struct Snapshot {
    shape cell_size seed time last has_begun params zone_params zones links inputs woken pending activity history
});

/// What else is to happen.
#[derive(Clone, Debug, Default)]
#[allow(missing_docs)]
pub struct Pending {
    pub wake_all: bool,
    pub course: Option<Course>,
}

/// One number has a bit for each, so that without a course it reads as the `bool` of format 1.
impl Wire for Pending {
    fn put(&self, out: &mut Vec<u8>) {
        (u8::from(self.wake_all) | u8::from(self.course.is_some()) << 1).put(out);
        self.course.iter().for_each(|course| course.put(out));
    }

    fn get(input: &mut impl BufRead) -> io::Result<Self> {
        let bits = Some(u8::get(input)?).filter(|&bits| bits < 4).ok_or_else(nonsense)?;
        Ok(Self { wake_all: bits & 1 != 0, course: (bits & 2 != 0).then(|| Course::get(input)).transpose()? })
    }
}

/// A cell that is not masked.
#[derive(Debug, Default)]
#[allow(missing_docs)]
pub struct SavedCell {
    pub published: Vec<Scalar>,
    /// Empty if it is the same as `published`.
    pub own: Vec<Scalar>,
    /// In the order queued.
    pub queue: Vec<(Time, Vec<Scalar>)>,
    pub wake_up: Option<Time>,
    /// `None` if the rule cannot ask for it.
    pub last_run: Option<Time>,
    pub is_settled: bool,
}

pub(super) fn scalars<T: CellValue>(value: T) -> Vec<Scalar> {
    flattened(&canonical(value))
}

pub(super) fn impossible(what: &str) -> Error {
    Error::invalid(format!("it holds {what} that this model cannot have"))
}

pub(super) fn value<T: CellValue>(scalars: &[Scalar]) -> Result<T, Error> {
    let mut rest = scalars.iter();
    T::from_scalars(&mut rest).filter(|_| rest.len() == 0).ok_or_else(|| impossible("a value"))
}

pub(super) fn position<P: Position>(coordinates: &[usize]) -> Result<P, Error> {
    (coordinates.len() == P::DIMS).then(|| P::from_fn(|axis| coordinates[axis])).ok_or_else(|| impossible("a position"))
}

impl Snapshot {
    /// Fails if the space has failed, or is part of a simulator.
    pub fn of<M: Model>(space: &Space<M>) -> Result<Self, Error> {
        if space.ports.is_coupled() {
            return Err(Error::invalid("a space cannot be saved apart from the coupled model that it is in"));
        }
        Self::without_ports(space)
    }

    pub(super) fn without_ports<M: Model>(space: &Space<M>) -> Result<Self, Error> {
        space.check()?;
        let env = &space.env;
        let mut snapshot = Self {
            shape: space.shape().as_ref().to_vec(),
            cell_size: env.cell_size[..M::DIMS].to_vec(),
            seed: env.seed,
            time: space.time,
            last: space.last.map(|last| (last.time, last.round)),
            has_begun: space.has_begun,
            params: scalars(env.params),
            zones: env.zones.clone(),
            woken: space.stimuli.woken.clone(),
            pending: Pending { wake_all: space.stimuli.wake_all, course: Course::of(space) },
            ..Self::default()
        };
        sort_distinct(&mut snapshot.woken);
        for params in &env.zone_params {
            snapshot.zone_params.push(params.map(scalars));
        }
        if const { M::SPEC.has_input } {
            for (time, input) in space.inputs.all() {
                let CellInput { to, value } =
                    *input.downcast_ref::<CellInput<M::Position, M::Input>>().expect("an input");
                snapshot.inputs.push((time, to.start.as_ref().to_vec(), to.end.as_ref().to_vec(), scalars(value)));
            }
        }
        snapshot.save_links(&env.topology);
        if let Some(activity) = &space.activity {
            snapshot.save_activity(activity.cells(), activity.history());
        }
        Ok(snapshot)
    }

    fn save_links(&mut self, topology: &Topology) {
        let link = |link: &Option<Link>| link.map(|link| (link.neighbor, link.weight));
        self.links = topology.graph.cells.iter().map(|cell| cell.links.iter().map(link).collect()).collect();
    }

    fn save_activity(&mut self, cells: &[Counts], history: &[(Time, Counts)]) {
        let saved = |counts: &Counts| (counts.transitions, counts.publications);
        self.activity = cells.iter().map(saved).collect();
        self.history = history.iter().map(|(time, counts)| (*time, saved(counts))).collect();
    }

    /// Makes the space again. `builder` says only how it is to be run. `next_cell` fills in each cell in row-major
    /// order, or says that it is masked.
    pub fn restore<M: Model>(
        &self,
        builder: Builder<'_, M>,
        next_cell: &mut dyn FnMut(&mut SavedCell) -> bool,
    ) -> Result<Space<M>, Error> {
        self.start(builder, None, next_cell)
    }

    /// Like [`restore`](Self::restore), for a space that takes the place of `replaced` and is run as that is.
    pub(super) fn restore_like<M: Model>(
        &self,
        replaced: &Space<M>,
        next_cell: &mut dyn FnMut(&mut SavedCell) -> bool,
    ) -> Result<Space<M>, Error> {
        let builder = builder(replaced.shape()).engine(replaced.kind).threads(replaced.env.threads);
        self.start(builder, Some(replaced), next_cell)
    }

    fn start<M: Model>(
        &self,
        builder: Builder<'_, M>,
        replaced: Option<&Space<M>>,
        next_cell: &mut dyn FnMut(&mut SavedCell) -> bool,
    ) -> Result<Space<M>, Error> {
        let mut builder =
            builder.emptied(position(&self.shape)?, &self.cell_size).ok_or_else(|| impossible("a cell size"))?;
        let mut env = builder.environment()?;
        if let Some(replaced) = replaced {
            env.ordinal = replaced.env.ordinal;
            env.new_list = replaced.env.new_list;
            env.limit = replaced.env.limit;
            env.canceller = replaced.env.canceller.clone();
            env.tuning = replaced.env.tuning;
        }
        self.restore_links(&mut env.topology, M::SPEC.flow_slots)?;
        env.seed = self.seed;
        env.params = value(&self.params)?;
        env.zones = self.zones.clone();
        env.zone_params.clear();
        for params in &self.zone_params {
            env.zone_params.push(params.as_deref().map(value).transpose()?);
        }
        let last = self.last_round()?;
        let mut cell = SavedCell::default();
        let mut refusal = Ok(());
        let mut source =
            || next_cell(&mut cell).then(|| cell.record(self.time))?.map_err(|error| refusal = Err(error)).ok();
        let space = builder.start(env, last.unwrap_or_default().time, &mut source);
        let mut space = refusal.and(space)?;
        space.time = self.time;
        space.last = last;
        space.has_begun = self.has_begun;
        space.stimuli.woken = self.woken.clone();
        space.stimuli.wake_all = self.pending.wake_all;
        space.global = GlobalRuns::starting_at::<M>(self.time);
        self.pending.course.iter().try_for_each(|course| course.restore(&mut space))?;
        space.engine_due = space.engine.next_time();
        for (time, start, end, input) in &self.inputs {
            // A stepped model keeps past inputs for its next step.
            if const { !M::SPEC.has_input } || (M::IS_TIMED && *time < self.time) {
                return Err(impossible("an input"));
            }
            let to = Region { start: position(start)?, end: position(end)? };
            space.accept(*time, CellInput { to, value: value(input)? })?;
        }
        if let Some(replaced) = replaced {
            space.activity = replaced.activity.clone();
            space.counted = replaced.counted.clone();
        }
        if let Some(activity) = space.activity.as_mut().filter(|_| !self.activity.is_empty()) {
            activity.restore(&self.activity, &self.history);
        }
        Ok(space)
    }

    fn last_round(&self) -> Result<Option<Moment>, Error> {
        let last = self.last.map(|(time, round)| Moment { time, round });
        if !self.time.is_finite() || last.is_some_and(|last| last.time > self.time || last.round > u64::MAX / 2) {
            return Err(impossible("a time"));
        }
        Ok(last)
    }

    /// Also checks that all else that goes by cell suits `topology`.
    fn restore_links(&self, topology: &mut Topology, flow_slots: Option<usize>) -> Result<(), Error> {
        let cells = topology.cells;
        let are_all_or_none = [self.zones.len(), self.activity.len()].iter().all(|&len| len == 0 || len == cells);
        let mut named = self.woken.iter().chain(self.links.iter().flatten().flatten().map(|link| &link.0));
        if !are_all_or_none || self.links.len() != topology.graph.cells.len() || named.any(|&cell| cell >= cells) {
            return Err(impossible("a cell"));
        }
        for (cell, links) in self.links.iter().enumerate() {
            for (slot, link) in links.iter().enumerate() {
                let Some((neighbor, weight)) = *link else { continue };
                if topology.graph.slot_of(cell, neighbor).is_some() {
                    return Err(impossible("a link"));
                }
                add_link(topology, flow_slots, cell, slot, Link { neighbor, weight })?;
            }
        }
        Ok(())
    }
}

impl SavedCell {
    /// Becomes the cell with this id, unless that is masked.
    pub fn take<M: Model>(&mut self, space: &Space<M>, id: usize) -> bool {
        let Some(record) = space.engine.record(&space.env, id) else { return false };
        self.published.clear();
        self.own.clear();
        canonical(record.published).to_scalars(&mut self.published);
        if !record.own.is_alike(&record.published, true) {
            canonical(record.own).to_scalars(&mut self.own);
        }
        self.queue.clear();
        for &(due, state) in &record.queue {
            self.queue.push((due, scalars(state)));
        }
        self.wake_up = Some(record.wake_up).filter(|time| time.is_finite());
        self.last_run = (M::IS_TIMED && M::READS_ELAPSED).then_some(record.last_run);
        self.is_settled = record.is_settled;
        true
    }

    fn check_times(&self, now: Time, is_timed: bool) -> Result<(), Error> {
        let mut dues = self.queue.iter().map(|entry| entry.0).chain(self.wake_up);
        if self.last_run > Some(now) || dues.any(|due| due < now || !due.is_finite() || !is_timed) {
            return Err(impossible("a pending event"));
        }
        Ok(())
    }

    fn record<M: Model>(&self, now: Time) -> Result<Record<M>, Error> {
        self.check_times(now, M::IS_TIMED)?;
        let last_run = self.last_run.unwrap_or(now);
        let published = value(&self.published)?;
        let own = if self.own.is_empty() { published } else { value(&self.own)? };
        let mut queue = Vec::with_capacity(self.queue.len());
        for (due, state) in &self.queue {
            queue.push((*due, value(state)?));
        }
        let wake_up = self.wake_up.unwrap_or(Time::INFINITY);
        // The rule may have changed since.
        let is_settled = self.is_settled && M::IS_TIMED && M::MAY_SETTLE && !M::HAS_FLOWS;
        Ok(Record { own, published, queue, wake_up, last_run, is_settled })
    }
}
