//! A box of timed cells: one event list, no messages, and no allocation per event.

use super::first_runs::FirstRuns;
use super::flags::{IMAGED, IRREGULAR, WOKEN, flag_ghosts, flag_irregular, unsettle};
use super::schedule::Schedule;
use super::woken::Woken;
use crate::block::Block;
use crate::block::cells::Cells;
use crate::block::marks::IDLE;
use crate::block::partition::Extent;
use crate::changes::ChangeTimes;
use crate::chunk::Chunk;
use crate::engine::{Record, Source, Stimuli};
use crate::error::Error;
use crate::events::EventList;
use crate::lattice::mark;
use crate::memory;
use crate::memory::prefetch;
use crate::model::state::State;
use crate::model::whole::Stretch;
use crate::model::{Effects, Env, Facts, Model};
use crate::next::Next;
use crate::time::{Moment, Time};
use std::cell::RefCell;
use std::ops::Range;

/// With more cells pending than this, their surroundings outgrow the nearest caches. Several blocks share those.
const CROWD: usize = 1024;
/// How many events ahead memory is fetched.
const LEAD: usize = 4;

/// Another block's publication.
#[derive(Clone, Copy)]
pub(super) struct Update<M> {
    pub due: Time,
    pub cell: usize,
    pub state: M,
}

/// A run that changed something, or asked for something to be queued.
pub(super) struct Outcome<M> {
    pub index: usize,
    pub own: M,
    pub next: Next,
    pub settles: bool,
}

pub(in crate::block) struct TimedBlock<M: Model> {
    pub(super) cells: Cells<M>,
    pub(super) schedule: Schedule<M>,
    /// By index; empty if the rule cannot ask for it.
    pub(super) last_run: Vec<Time>,
    pub(super) woken: Woken,
    pub(super) outcomes: Vec<Outcome<M>>,
    /// The woken cells that the loop for ordinary ones has left.
    pub(super) skipped: Vec<usize>,
    pub(super) imminent: Vec<usize>,
    /// The places whose flows show in this round.
    pub(super) flowing: Vec<usize>,
    /// Those that are marked as changed in it.
    pub(super) changed: Vec<usize>,
    /// The woken cells for which every neighbour counts as changed.
    pub(super) disturbed: Vec<usize>,
    /// Latest first.
    pub(super) inbox: Vec<Update<M>>,
    /// While the block runs ahead of others: what cells showed before each change.
    pub(super) history: Option<Vec<(Moment, usize, M)>>,
    /// By index.
    pub(super) changes: ChangeTimes,
    /// If the block has started again.
    pub(super) first_runs: Option<FirstRuns>,
    /// What has come from outside, and the time of the round that it is for, or infinity.
    pub(super) stimuli: Stimuli<M>,
    pub(super) woken_at: Time,
    pub(super) effects: RefCell<Effects<M>>,
    pub(super) failure: Option<Moment>,
}

impl<M: Model> Block<M> for TimedBlock<M> {
    fn extent(&self) -> Extent {
        self.cells.index_map.extent
    }

    fn get(&self, env: &Env<M>, cell: usize) -> Option<M> {
        self.cells.get(self.cells.index(env, cell))
    }

    fn states(&self, env: &Env<M>, cells: Range<usize>, states: &mut Vec<Option<M>>) {
        self.cells.states(env, cells, states);
    }

    fn visit(&self, env: &Env<M>, visit: &mut dyn FnMut(Stretch<'_, M>)) {
        if const { M::HAS_GLOBAL } {
            self.cells.visit(env, visit);
        }
    }

    fn read(&self, env: &Env<M>, cells: Range<usize>, chunk: &mut Chunk) {
        self.cells.read(env, cells, chunk);
    }

    fn record(&self, env: &Env<M>, cell: usize) -> Option<Record<M>> {
        let index = self.cells.index(env, cell);
        let agenda = self.schedule.of(index);
        Some(Record {
            published: self.cells.get(index)?,
            own: self.cells.store.own(index),
            queue: agenda.map(|agenda| agenda.queue_in_order()).unwrap_or_default(),
            wake_up: agenda.map_or(Time::INFINITY, |agenda| agenda.wake_up),
            last_run: self.last_run.get(index).copied().unwrap_or_default(),
            is_settled: self.has(index, IDLE),
        })
    }

    fn fill(&mut self, env: &Env<M>, mut cells: Range<usize>, source: Source<'_, M>) -> Result<(), Error> {
        while let Some(stretch) = { self.cells.index_map.stretches::<M::Position>(&env.topology, cells.clone()).next() }
        {
            cells.start += stretch.len();
            for index in stretch {
                self.put(env, index, source())?;
            }
        }
        Ok(())
    }

    fn replace(&mut self, env: &Env<M>, cell: usize, mut record: Option<Record<M>>, time: Time) -> Result<(), Error> {
        self.cells.show(env, cell, record.as_ref().map(|record| record.published))?;
        self.flag_remasked();
        self.changes.note(self.cells.index(env, cell), time);
        self.start_unlike(env, || env.topology.dependents(cell).into_iter().chain([cell]).collect());
        self.fill(env, cell..cell + 1, &mut || record.take())
    }

    fn changes_since(&self, env: &Env<M>, time: Time, visit: &mut dyn FnMut(Range<usize>)) {
        self.changes.since(time, &mut |indices| self.cells.index_map.cells_at(&env.topology, indices, visit));
    }

    fn wake(&mut self, env: &Env<M>, cell: usize, inputs: &[M::Input], time: Time) {
        self.woken_at = time;
        self.stimuli.add_inputs(cell, inputs);
        self.start_unlike(env, || vec![cell]);
        self.disturb(self.cells.index(env, cell));
    }

    fn take_general(&mut self, env: &Env<M>, stimuli: &Stimuli<M>, time: Time) {
        if stimuli.boundary_changed {
            self.cells.take_boundary(env);
        }
        if stimuli.wake_all {
            self.woken_at = time;
            self.stimuli.wake_all = true;
        }
    }

    fn relink(&mut self, env: &Env<M>, cells: &[usize]) {
        self.cells.index_map.relink(&env.topology, cells);
    }
}

impl<M: Model> TimedBlock<M> {
    pub fn new(env: &Env<M>, mut cells: Cells<M>) -> Result<Self, Error> {
        flag_ghosts(&env.topology, &cells.index_map, &cells.readers, &mut cells.marks);
        flag_irregular(&mut cells.marks);
        Self::with_nothing_pending(env, cells)
    }

    /// A new block with the cells of this one, which must be the whole space.
    pub fn restarted(mut self, env: &Env<M>) -> Result<Self, Error> {
        self.cells.take_boundary(env);
        let first_runs = FirstRuns::new(self.first_runs, self.cells.index_map.layout.len);
        let mut block = Self::with_nothing_pending(env, self.cells)?;
        block.first_runs = Some(first_runs);
        Ok(block)
    }

    fn with_nothing_pending(env: &Env<M>, cells: Cells<M>) -> Result<Self, Error> {
        let len = cells.index_map.layout.len;
        let schedule = Schedule::new(env, len, !cells.readers.cells.is_empty())?;
        let last_run = memory::filled(Time::ZERO, if M::READS_ELAPSED { len } else { 0 })?;
        Ok(Self::of(cells, schedule, last_run))
    }

    pub(super) fn of(cells: Cells<M>, schedule: Schedule<M>, last_run: Vec<Time>) -> Self {
        Self {
            changes: ChangeTimes::new(cells.index_map.layout.len),
            first_runs: None,
            cells,
            schedule,
            last_run,
            woken: Woken::default(),
            outcomes: Vec::new(),
            skipped: Vec::new(),
            imminent: Vec::new(),
            flowing: Vec::new(),
            changed: Vec::new(),
            disturbed: Vec::new(),
            inbox: Vec::new(),
            history: None,
            stimuli: Stimuli::default(),
            woken_at: Time::INFINITY,
            effects: RefCell::default(),
            failure: None,
        }
    }

    /// Replaces or masks one of the block's own cells, but not its ghosts.
    #[inline]
    fn put(&mut self, env: &Env<M>, index: usize, record: Option<Record<M>>) -> Result<(), Error> {
        if self.cells.put(env, index, record.as_ref().map(|record| (record.own, record.published)))? {
            self.cells.marks.bytes[index] &= !WOKEN;
            self.cells.marks.flag_around(index, IRREGULAR);
        }
        if let (Some(last_run), Some(record)) = (self.last_run.get_mut(index), &record) {
            *last_run = record.last_run;
        }
        if M::MAY_SETTLE
            && let Some(record) = &record
        {
            unsettle(&mut self.cells.marks.bytes[index]);
            self.cells.marks.bytes[index] |= if record.is_settled { IDLE } else { 0 };
        }
        let (queue, wake_up) = record.map_or((Vec::new(), Time::INFINITY), |record| (record.queue, record.wake_up));
        if self.schedule.of(index).is_some() || !queue.is_empty() || wake_up.is_finite() {
            self.schedule.restore(index, queue, wake_up, self.cells.marks.bytes[index]);
        }
        Ok(())
    }

    /// Flags the cells around the ghosts that have been masked or unmasked.
    pub(super) fn flag_remasked(&mut self) {
        while let Some(ghost) = self.cells.remasked.pop() {
            self.cells.marks.flag_around(self.cells.index_map.ghosts[ghost].index, IRREGULAR);
        }
    }

    #[inline(always)]
    pub(super) fn has(&self, index: usize, bits: u8) -> bool {
        self.cells.marks.bytes[index] & bits != 0
    }

    /// When one of the block's own cells or an update in its inbox is next due.
    #[inline]
    pub(super) fn due(&mut self) -> Time {
        self.schedule.list.next_time().min(self.inbox.last().map_or(Time::INFINITY, |update| update.due))
    }

    /// Starts to fetch the agenda of an event well after imminent number `i`, and what a nearer one will touch. Those
    /// reads follow branches that cannot be predicted, so the processor would wait for them one at a time.
    #[inline(always)]
    fn prefetch_for(&self, i: usize) {
        let agenda = |lead: usize| self.schedule.agendas.get(*self.imminent.get(i + lead)?);
        agenda(2 * LEAD).into_iter().for_each(|agenda| prefetch(agenda));
        let Some(index) = agenda(LEAD).map(|agenda| agenda.index).filter(|_| M::DIMS == 2) else { return };
        let row = |row: isize| index.wrapping_add_signed(row * self.cells.index_map.layout.strides[0]);
        for index in [row(-1), index, row(1)] {
            prefetch(self.cells.marks.bytes.as_ptr().wrapping_add(index));
            self.cells.store.prefetch(index.wrapping_sub(1), true);
            self.cells.store.prefetch(index.wrapping_add(1), true);
            self.schedule.prefetch(index);
        }
        for index in [row(-2), row(2)] {
            self.cells.store.prefetch(index.wrapping_sub(2), false);
            self.cells.store.prefetch(index.wrapping_add(2), false);
        }
    }

    /// Runs one round, which must not be later than [`due`](Self::due).
    #[inline(never)]
    pub(super) fn round(&mut self, env: &Env<M>, now: Moment) {
        while let Some(update) = self.inbox.pop_if(|update| update.due == now.time) {
            self.show_ghosts(update.cell, update.state);
        }
        self.imminent.clear();
        if self.schedule.list.next_time() == now.time {
            self.schedule.list.take_imminent(&mut self.imminent);
        }
        let count = self.imminent.len();
        let looks_ahead =
            self.schedule.agendas.len() > if self.schedule.exported.is_some() { CROWD / 8 } else { CROWD };
        if looks_ahead {
            self.schedule.list.foresee(2 * LEAD, &mut self.imminent);
        }
        for i in 0..count {
            if looks_ahead {
                self.prefetch_for(i);
            }
            let number = self.imminent[i];
            let agenda = &mut self.schedule.agendas[number];
            let (index, wakes) = (agenda.index, agenda.wake_up == now.time);
            let publication = (agenda.next_publication() == now.time).then(|| agenda.pop());
            if wakes {
                agenda.wake_up = Time::INFINITY;
                if M::MAY_SETTLE && self.has(index, IDLE) { self.disturb(index) } else { self.wake_at(index) }
            }
            self.schedule.file(number, false, self.has(index, IMAGED));
            if let Some(state) = publication {
                self.publish(env, now, index, state);
            }
        }
        if self.stimuli.wake_all {
            self.run_all(env, now)
        } else {
            self.run_woken(env, now)
        }
        if self.woken_at.is_finite() {
            self.woken_at = Time::INFINITY;
            self.stimuli.clear();
        }
        while M::READS_CHANGES
            && let Some(index) = self.changed.pop()
        {
            self.cells.marks.bytes[index] &= !mark::CHANGED;
        }
        self.disturbed.clear();
        while M::HAS_FLOWS
            && let Some(index) = self.flowing.pop()
        {
            self.cells.store.publish(index, self.cells.store.published(index).without_flows());
        }
    }

    /// Takes back what shows of everything after `moment`. The block cannot run on afterwards.
    pub(super) fn rewind(&mut self, moment: Moment) {
        for (_, index, before) in self.history.take().into_iter().flatten().rev().take_while(|change| change.0 > moment)
        {
            self.cells.store.put(index, before, before);
        }
    }
}
