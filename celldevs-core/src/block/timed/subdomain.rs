//! A timed block as the coordinator sees it.
//!
//! Its messages are edges, after cells have been set or moved, and single publications. Each of those names its cell,
//! so that a block scans no ports, and has a length of zero in place of an edge's.

use super::block::{TimedBlock, Update};
use crate::block::{self, effects_of, env_of};
use crate::coordinator::{Exports, Findings, Progress, Shared, Subdomain, Task, Workers};
use crate::error::Error;
use crate::events::EventList;
use crate::limit::RoundLimit;
use crate::model::{Env, Facts, Model};
use crate::order::sort_by_key;
use crate::time::{Moment, Time};
use crate::value::{pack, unpack};
use std::ops::Range;

impl<M: Model> TimedBlock<M> {
    /// Lack of memory is the next round's fault.
    fn note_fault(&mut self, outcome: Result<(), Error>) {
        if let Err(error) = outcome {
            self.effects.get_mut().fault(0, error);
            self.woken_at = Time::ZERO;
        }
        self.flag_remasked();
    }

    /// Gives each publication due by `end` to the blocks that show its cell. They must all then happen.
    fn announce(&mut self, env: &Env<M>, end: Time, exports: &mut Exports) {
        let Some(exported) = &mut self.schedule.exported else { return };
        self.imminent.clear();
        while exported.next_time() <= end {
            exported.take_imminent(&mut self.imminent);
        }
        for &number in &self.imminent {
            let agenda = &self.schedule.agendas[number];
            let cell = env.topology.id(self.cells.position(agenda.index));
            for pending in agenda.queue().take_while(|pending| pending.due <= end) {
                for reader in self.cells.readers.of(cell) {
                    let message = exports.to(reader);
                    pack(&[cell, 0], message);
                    pack(&pending.due, message);
                    pack(&pending.state, message);
                }
            }
        }
    }

    fn take_message(&mut self, env: &Env<M>, mut message: &[u8]) -> Result<(), Error> {
        while !message.is_empty() {
            match unpack::<[usize; 2]>(&mut message) {
                [cell, 0] => self.inbox.push(Update { cell, due: unpack(&mut message), state: unpack(&mut message) }),
                [first, count] => _ = self.cells.import_edge(env, first..first + count, &mut message)?,
            }
        }
        if self.inbox.len() > 1 {
            sort_by_key(&mut self.inbox, |update| !update.due.ticks());
        }
        Ok(())
    }

    /// Runs every round up to `end`, or to the first fault. If it runs alone, it also stops between two instants once it
    /// has had work in `most_windows`, or the run is cancelled, and after a round that has sent a message.
    fn run_rounds(&mut self, env: &Env<M>, end: Time, most_windows: Option<u32>) -> Progress {
        let mut progress = Progress::default();
        let mut limit = env.limit;
        let mut window_end = Time::ZERO;
        while let time = self.due()
            && time <= end
        {
            let now = Moment::after(progress.last, time);
            if let Some(most) = most_windows.filter(|_| now.round == 0 && time >= window_end) {
                if progress.last.is_some() && (progress.windows >= most || env.canceller.is_requested()) {
                    break;
                }
                progress.windows = progress.windows.saturating_add(1);
                window_end = time + M::SPEC.min_delay;
            }
            progress.last = Some(now);
            let runs_before = self.effects.get_mut().runs;
            self.round(env, now);
            let effects = self.effects.get_mut();
            let first_run = std::mem::replace(&mut effects.first_run, usize::MAX);
            effects.sends.clear();
            if effects.fault.is_some() {
                progress.failure = Some(now);
                break;
            }
            if limit.exceeded(now.round, effects.runs - runs_before) {
                effects.fault(first_run, RoundLimit::error());
                // An endless instant fails after all of its rounds.
                progress.failure = Some(Moment { time, round: u64::MAX });
                break;
            }
            // In a window, no message is due before its end.
            if M::SENDS && most_windows.is_some() && !effects.messages.is_empty() {
                break;
            }
        }
        progress
    }
}

impl<M: Model> Subdomain for TimedBlock<M> {
    fn size(&self) -> usize {
        self.cells.index_map.extent.volume()
    }

    fn neighbors(&self) -> &[usize] {
        &self.cells.readers.neighbors
    }

    fn next_time(&mut self) -> Time {
        self.due().min(self.woken_at)
    }

    fn horizon(&mut self) -> Time {
        self.due() + M::SPEC.min_delay
    }

    fn export(&mut self, shared: Shared<'_>, task: Task, exports: &mut Exports) {
        let env = env_of::<M>(shared);
        match task {
            Task::Round(Moment { time: end, .. }) | Task::Window(end) => self.announce(env, end, exports),
            _ => {
                let shown = self.cells.show_all(env);
                self.note_fault(shown);
            }
        }
        self.cells.export_edges(exports);
    }

    fn import(&mut self, shared: Shared<'_>, _: Task, message: &[u8]) {
        let imported = self.take_message(env_of(shared), message);
        self.note_fault(imported);
    }

    fn advance(&mut self, shared: Shared<'_>, task: Task, _: &mut Workers) -> Progress {
        let env = env_of::<M>(shared);
        // In a window, others may fail at an earlier moment than this block reaches.
        self.history = self.history.take().or(Some(Vec::new())).filter(|_| matches!(task, Task::Window(_)));
        self.history.iter_mut().for_each(Vec::clear);
        let progress = match task {
            Task::Round(now) => {
                self.round(env, now);
                Progress { last: Some(now), ..Progress::default() }
            }
            Task::Window(end) => self.run_rounds(env, end, None),
            Task::Alone { end, windows } => self.run_rounds(env, end, Some(windows)),
            Task::Refresh | Task::Pass { .. } => unreachable!("a timed model goes by rounds and windows"),
        };
        let effects = self.effects.get_mut();
        self.failure = effects.fault.as_ref().map(|_| progress.failure.or(progress.last).unwrap_or_default());
        let needs_caller = !effects.messages.is_empty();
        Progress { work: effects.runs as u64, failure: self.failure, needs_caller, ..progress }
    }

    fn commit(&mut self, _: Shared<'_>, _: Task, failure: Option<Moment>, findings: &mut dyn Findings) {
        if let Some(failure) = failure {
            self.rewind(failure);
        }
        if self.failure == failure {
            effects_of::<M>(findings).absorb(self.effects.get_mut());
        }
    }

    fn save(&mut self, shared: Shared<'_>, cells: Range<usize>, bytes: &mut Vec<u8>) {
        block::save::<M>(self, shared, cells, bytes);
    }

    fn load(&mut self, shared: Shared<'_>, cells: Range<usize>, bytes: &[u8]) -> Result<(), Error> {
        block::load::<M>(self, shared, cells, bytes)
    }
}
