//! The agendas of a block's cells, and when each is due.

use super::agenda::Agenda;
use super::flags::IMAGED;
use crate::error::Error;
use crate::events::{EventList, List};
use crate::memory;
use crate::memory::prefetch;
use crate::model::state::State;
use crate::model::{Env, Facts, Model};
use crate::next::{Breach, Delay, Next};
use crate::time::Time;

const NONE: u32 = u32::MAX;

pub(super) struct Schedule<M> {
    /// By index, the number of the cell's agenda.
    numbers: Vec<u32>,
    pub agendas: Vec<Agenda<M>>,
    free: Vec<u32>,
    pub list: List,
    /// The next publication of each cell that other blocks show.
    pub exported: Option<List>,
}

impl<M: Model> Schedule<M> {
    pub fn new(env: &Env<M>, len: usize, exports: bool) -> Result<Self, Error> {
        let (list, exported) = (env.new_list.make(), exports.then(|| env.new_list.make()));
        Ok(Self { numbers: memory::filled(NONE, len)?, agendas: Vec::new(), free: Vec::new(), list, exported })
    }

    #[inline]
    pub fn of(&self, index: usize) -> Option<&Agenda<M>> {
        self.agendas.get(self.numbers[index] as usize)
    }

    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        prefetch(self.numbers.as_ptr().wrapping_add(index));
    }

    /// The number of the cell's agenda, which is made if need be. [`file`](Self::file) must follow.
    #[inline(always)]
    pub fn open(&mut self, index: usize, filler: M) -> usize {
        let mut number = self.numbers[index];
        if number == NONE {
            number = self.free.pop().unwrap_or_else(|| self.add_agenda(filler));
            (self.numbers[index], self.agendas[number as usize].index) = (number, index);
        }
        number as usize
    }

    #[cold]
    fn add_agenda(&mut self, filler: M) -> u32 {
        self.agendas.push(Agenda::new(0, filler));
        u32::try_from(self.agendas.len()).expect("under 2³² cells are pending in a block") - 1
    }

    /// The agendas that are in use.
    pub fn pending(&self) -> impl Iterator<Item = &Agenda<M>> {
        self.agendas.iter().filter(|agenda| agenda.next_event().is_finite())
    }

    /// Replaces what the cell with this `mark` has pending. `queue` is in the order queued.
    pub fn restore(&mut self, index: usize, queue: Vec<(Time, M)>, wake_up: Time, mark: u8) {
        let number = self.open(index, M::vacant());
        let agenda = &mut self.agendas[number];
        agenda.clear_queue();
        agenda.wake_up = wake_up;
        queue.into_iter().for_each(|(due, state)| agenda.push(due, state));
        self.file(number, true, mark & IMAGED != 0);
    }

    /// Brings the event lists up to date with an agenda, and frees it if it is empty.
    #[inline]
    pub fn file(&mut self, number: usize, is_listed: bool, is_exported: bool) {
        let agenda = &self.agendas[number];
        if is_listed || agenda.next_event().is_finite() {
            self.list.schedule(number, agenda.next_event());
        }
        if let Some(exported) = self.exported.as_mut().filter(|_| is_exported) {
            exported.schedule(number, agenda.next_publication());
        }
        if !agenda.next_event().is_finite() {
            self.numbers[agenda.index] = NONE;
            self.free.push(number as u32);
        }
    }

    /// Carries out what a rule returned. `own` gives up its flows to the queue, or gets them back.
    #[inline]
    pub fn follow(&mut self, cell: Ran<'_, M>, own: &mut M, next: Next, now: Time) -> Result<(), Breach> {
        let delay = next.delay.map_err(Breach::Delay)?;
        let agenda = self.of(cell.index);
        let holds = next.kind == Delay::Hold;
        let newest = agenda.and_then(Agenda::newest).unwrap_or(&cell.published);
        if !holds && (next.kind == Delay::Wait || !own.differs(newest, cell.params)) {
            if next.wakes {
                let number = self.open(cell.index, *own);
                self.agendas[number].wake_up = now + next.wake_after;
                self.file(number, true, cell.is_exported);
            }
            return Ok(());
        }
        if let Some(agenda) = agenda.filter(|_| next.kind != Delay::Transport) {
            if agenda.next_publication() < now + M::SPEC.min_delay {
                return Err(Breach::Dropped(agenda.next_publication() - now));
            }
            if M::HAS_FLOWS {
                *own = agenda.queue().fold(*own, |own, dropped| own.plus_flows(&dropped.state));
            }
        }
        let queues = !holds || own.differs(&cell.published, cell.params);
        if queues && delay < M::SPEC.min_delay {
            return Err(Breach::Queued(delay));
        }

        let (number, due) = (self.open(cell.index, *own), now + delay);
        let agenda = &mut self.agendas[number];
        if next.kind != Delay::Transport {
            agenda.clear_queue();
        }
        if queues && due.is_finite() {
            agenda.push(due, *own);
            *own = own.without_flows();
        }
        if next.wakes {
            agenda.wake_up = now + next.wake_after;
        }
        self.file(number, true, cell.is_exported);
        Ok(())
    }
}

/// The cell whose rule has just run.
pub(super) struct Ran<'a, M: Model> {
    pub index: usize,
    pub published: M,
    pub params: &'a M::Params,
    pub is_exported: bool,
}
