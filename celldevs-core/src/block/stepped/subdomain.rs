//! A stepped block as the coordinator sees it. A cycle sends the edges that changed, computes a phase and commits it.

use super::block::SteppedBlock;
use super::wavefront::Wavefront;
use crate::block::{self, effects_of, env_of};
use crate::coordinator::{Exports, Findings, Progress, Shared, Subdomain, Task, Workers};
use crate::error::Error;
use crate::model::{Env, Facts, Model};
use crate::time::{Moment, Time};
use crate::value::unpack;
use std::ops::Range;

impl<M: Model> SteppedBlock<M> {
    /// A pass goes row by row, where totals over wide neighbourhoods want many rows at once. And a global
    /// function must see every step.
    pub const MAKES_PASSES: bool = M::DIMS > 1 && !M::IS_WIDE && !M::HAS_GLOBAL;

    /// Lack of memory is the next phase's fault.
    fn note_fault(&mut self, outcome: Result<(), Error>) {
        if let Err(error) = outcome {
            self.effects.fault(0, error);
        }
    }

    fn import_edges(&mut self, env: &Env<M>, mut message: &[u8]) -> Result<(), Error> {
        while !message.is_empty() {
            let [first, count]: [usize; 2] = unpack(&mut message);
            let ghosts = self.cells.import_edge(env, first..first + count, &mut message)?;
            if !ghosts.is_empty() {
                self.wake_readers(env, ghosts);
            }
        }
        self.replan_remasked(env);
        Ok(())
    }
}

impl<M: Model> Subdomain for SteppedBlock<M> {
    fn size(&self) -> usize {
        self.cells.index_map.extent.volume()
    }

    fn neighbors(&self) -> &[usize] {
        &self.cells.readers.neighbors
    }

    fn next_time(&mut self) -> Time {
        let is_quiet = self.tiles.is_quiet() && !self.cells.readers.has_news && self.effects.fault.is_none();
        if is_quiet { Time::INFINITY } else { Time::ZERO }
    }

    fn export(&mut self, shared: Shared<'_>, task: Task, exports: &mut Exports) {
        match task {
            Task::Pass { steps, .. } if const { Self::MAKES_PASSES } => {
                return self.export_margins(env_of(shared), steps, exports);
            }
            Task::Refresh => {
                let shown = self.cells.show_all(env_of(shared));
                self.note_fault(shown);
                self.replan_remasked(env_of(shared));
            }
            _ => {}
        }
        self.cells.export_edges(exports);
    }

    fn import(&mut self, shared: Shared<'_>, task: Task, message: &[u8]) {
        let imported = match task {
            Task::Pass { .. } if const { Self::MAKES_PASSES } => self.import_margins(env_of(shared), message),
            _ => self.import_edges(env_of(shared), message),
        };
        self.note_fault(imported);
    }

    fn advance(&mut self, shared: Shared<'_>, task: Task, workers: &mut Workers) -> Progress {
        let env = env_of::<M>(shared);
        match task {
            Task::Round(now) => Progress {
                work: self.compute(env, now, &mut workers.sharing) as u64,
                last: Some(now),
                failure: self.effects.fault.as_ref().map(|_| now),
                needs_caller: !(self.effects.requests.is_empty() && self.effects.messages.is_empty()),
                windows: 0,
            },
            Task::Pass { last, steps } if const { Self::MAKES_PASSES } => {
                let work = self.size() * steps as usize * M::PHASES;
                let wavefront = workers.scratch.as_mut().and_then(|scratch| scratch.downcast_mut::<Wavefront<M>>());
                let wavefront = wavefront.expect("`most_steps` has made it");
                let pool = workers.sharing.pool_for(wavefront.workers(), work);
                let is_done = self.effects.fault.is_none() && self.pass(env, wavefront, last, steps as usize, pool);
                let failure = (!is_done).then_some(Moment { time: last, round: 0 });
                Progress { work: work as u64, failure, ..Progress::default() }
            }
            _ => unreachable!("a stepped model goes by phases and passes"),
        }
    }

    fn commit(&mut self, shared: Shared<'_>, task: Task, failure: Option<Moment>, findings: &mut dyn Findings) {
        let env = env_of::<M>(shared);
        match task {
            Task::Pass { last, steps } => {
                let time = last + env.step() * steps;
                self.end_pass(env, failure.is_none().then_some(time));
            }
            Task::Round(now) if failure.is_none() => self.end_phase(env, now),
            _ => {}
        }
        if matches!(task, Task::Round(_)) {
            effects_of::<M>(findings).absorb(&mut self.effects);
        }
    }

    fn save(&mut self, shared: Shared<'_>, cells: Range<usize>, bytes: &mut Vec<u8>) {
        block::save::<M>(self, shared, cells, bytes);
    }

    fn load(&mut self, shared: Shared<'_>, cells: Range<usize>, bytes: &[u8]) -> Result<(), Error> {
        block::load::<M>(self, shared, cells, bytes)
    }

    fn active_cells(&self) -> usize {
        self.tiles.active_cells()
    }

    fn most_steps(&mut self, shared: Shared<'_>, cells: usize, workers: &mut Workers) -> u64 {
        if const { !Self::MAKES_PASSES } {
            return 0;
        }
        let env = env_of::<M>(shared);
        let rows = self.cells.index_map.extent.rows().len();
        if workers.scratch.is_none() {
            let wavefront = Wavefront::new(env, &self.cells, cells / (self.size() / rows));
            workers.scratch = wavefront.map(|wavefront| Box::new(wavefront) as _);
        }
        let wavefront = workers.scratch.as_ref().and_then(|scratch| scratch.downcast_ref::<Wavefront<M>>());
        let most = wavefront.map_or(0, |wavefront| wavefront.steps);
        // A margin comes from the next block alone.
        let rows_per_step = M::PHASES * env.topology.reach[0] as usize;
        let limit = rows.checked_div(rows_per_step).filter(|_| !self.cells.readers.neighbors.is_empty());
        // Unless the block is thin, its two margins add no more than a sixteenth to its memory.
        let limit = limit.map(|limit| (limit / 32).max(limit.min(4)));
        most.min(limit.unwrap_or(most)) as u64
    }
}
