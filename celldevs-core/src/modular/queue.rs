//! A timed cell's queue, written as the manual states it.

use crate::engine::Record;
use crate::model::Model;
use crate::model::field::SHARED;
use crate::model::state::State;
use crate::next::{Breach, Delay, Next};
use crate::order::sort_by_key;
use crate::time::Time;

impl<M: Model> Record<M> {
    /// Carries out what a rule returned.
    pub(super) fn follow(&mut self, next: Next, now: Time, params: &M::Params) -> Result<(), Breach> {
        let delay = next.delay.map_err(Breach::Delay)?;
        match next.kind {
            Delay::Wait => {}
            Delay::Transport if self.differs(params) => self.enqueue(now, delay)?,
            Delay::Inertial if self.differs(params) => {
                self.empty_queue(now)?;
                self.enqueue(now, delay)?;
            }
            Delay::Transport | Delay::Inertial => {}
            Delay::Hold => {
                self.empty_queue(now)?;
                if self.differs(params) {
                    self.enqueue(now, delay)?;
                }
            }
        }
        if next.wakes {
            self.wake_up = now + next.wake_after;
        }
        Ok(())
    }

    fn differs(&self, params: &M::Params) -> bool {
        self.own.differs(self.queue.last().map_or(&self.published, |newest| &newest.1), params)
    }

    fn empty_queue(&mut self, now: Time) -> Result<(), Breach> {
        sort_by_key(&mut self.queue, |entry| entry.0.ticks());
        for (due, dropped) in self.queue.drain(..) {
            if due - now < M::SPEC.min_delay {
                return Err(Breach::Dropped(due - now));
            }
            self.own = self.own.plus_flows(&dropped);
        }
        Ok(())
    }

    fn enqueue(&mut self, now: Time, delay: Time) -> Result<(), Breach> {
        if delay < M::SPEC.min_delay {
            return Err(Breach::Queued(delay));
        }
        let due = now + delay;
        if due.is_finite() {
            // Of two that are due together the later one counts, but both carry their flows.
            let earlier = self.queue.iter().position(|entry| entry.0 == due).map(|i| self.queue.remove(i).1);
            self.queue.push((due, earlier.map_or(self.own, |earlier| self.own.plus_flows(&earlier))));
            self.own = self.own.without_flows();
        }
        Ok(())
    }

    /// What would be published at `now`, with today's private fields.
    pub(super) fn due_at(&self, now: Time) -> Option<M> {
        self.queue.iter().find(|entry| entry.0 == now).map(|entry| self.own.with(&entry.1, SHARED))
    }

    pub(super) fn next_event(&self) -> Time {
        self.queue.iter().map(|entry| entry.0).fold(self.wake_up, Time::min)
    }
}
