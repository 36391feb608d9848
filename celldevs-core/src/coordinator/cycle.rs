//! One cycle: exchange halos, advance what is due, agree on what came of it, and commit.

use super::repartition::Load;
use super::{Coordinator, Findings, Outcome, Progress, Shared, Subdomain, Task, Timing, Workers};
use crate::events::EventList;
use crate::order::sort_distinct;
use crate::threads;
use crate::time::{Moment, Time};
use std::mem;
use std::time::{Duration, Instant};

/// A subdomain that is due.
pub(super) struct Job {
    number: usize,
    subdomain: Box<dyn Subdomain>,
    /// `None` until it has advanced.
    progress: Option<Progress>,
    spent: Duration,
}

/// How a message for a subdomain starts on its way to another rank: with that one's number, and its length.
type Header = [[u8; size_of::<usize>()]; 2];

impl Progress {
    fn add(&mut self, other: Self) {
        self.work += other.work;
        self.last = self.last.max(other.last);
        self.failure = self.failure.into_iter().chain(other.failure).min();
        self.needs_caller |= other.needs_caller;
        self.windows = self.windows.max(other.windows);
    }
}

impl Coordinator {
    /// Fills the halos of subdomains that are new or have moved. The next cycle would do it otherwise.
    #[inline]
    pub fn fill_halos(&mut self, shared: Shared<'_>) {
        if mem::take(&mut self.is_stale) {
            self.exchange(shared, Task::Refresh, false);
            self.end_jobs(&mut |_| {});
        }
    }

    /// Also gives the time that the subdomains took, if it `is_clocked`.
    #[inline]
    pub(super) fn cycle(
        &mut self,
        shared: Shared<'_>,
        task: Task,
        is_clocked: bool,
        findings: &mut dyn Findings,
    ) -> (Outcome, Load) {
        self.fill_halos(shared);
        let clock = self.pace.start();
        let (outcome, load) = self.run_cycle(shared, task, is_clocked, findings);
        if let Some(clock) = clock {
            self.pace.stop(clock, outcome.work);
        }
        (outcome, load)
    }

    #[inline(always)]
    fn run_cycle(
        &mut self,
        shared: Shared<'_>,
        task: Task,
        is_clocked: bool,
        findings: &mut dyn Findings,
    ) -> (Outcome, Load) {
        let ([Some(lone)], false) = (&mut self.subdomains[..], self.is_spread) else {
            return self.shared_cycle(shared, task, is_clocked, findings);
        };
        let clock = is_clocked.then(Instant::now);
        let Progress { work, last, failure, needs_caller, windows } = lone.advance(shared, task, &mut self.workers);
        let spent = clock.map_or(Duration::ZERO, |clock| clock.elapsed());
        lone.commit(shared, task, failure, findings);
        let next = lone.next_time();
        let horizon = if self.wants_horizon { lone.horizon() } else { next };
        let is_stopped = needs_caller || self.plan.canceller.is_requested();
        self.meter.cycle(work, work);
        let outcome = Outcome { next, horizon, failure, is_stopped, most_work: work, last, work };
        (outcome, Load { windows, total: spent, longest: spent })
    }

    fn shared_cycle(
        &mut self,
        shared: Shared<'_>,
        task: Task,
        is_clocked: bool,
        findings: &mut dyn Findings,
    ) -> (Outcome, Load) {
        self.exchange(shared, task, self.plan.timing != Timing::Timed);
        match self.plan.timing {
            Timing::Stepped { .. } => self.advance_in_turn(shared, task, true),
            Timing::Timed => self.advance_side_by_side(shared, task, is_clocked),
        }
        self.jobs.sort_unstable_by_key(|job| job.number);
        let mut progress = Progress::default();
        let mut load = Load { windows: 1, total: Duration::ZERO, longest: Duration::ZERO };
        let mut next = self.due.next_time();
        for job in &mut self.jobs {
            let own = job.progress.expect("every job has advanced");
            progress.add(own);
            load.total += job.spent;
            load.longest = load.longest.max(job.spent);
            // A pass runs every cell, and so says nothing of where the work is.
            if !matches!(task, Task::Pass { .. }) {
                self.balance.work[job.number] += own.work;
            }
            if self.plan.timing == Timing::Timed {
                next = next.min(job.subdomain.next_time());
            }
        }
        self.expected_work = progress.work as usize;
        let outcome = self.agree(progress, next);
        self.meter.cycle(outcome.work, outcome.most_work);
        self.end_jobs(&mut |subdomain| subdomain.commit(shared, task, outcome.failure, findings));
        (outcome, load)
    }

    /// Meets the other ranks. `next` is this one's next time.
    pub(super) fn agree(&mut self, progress: Progress, next: Time) -> Outcome {
        let mut horizon = Time::INFINITY;
        if self.wants_horizon {
            let at_rest = self.subdomains.iter_mut().flatten();
            for subdomain in at_rest.chain(self.jobs.iter_mut().map(|job| &mut job.subdomain)) {
                horizon = horizon.min(subdomain.horizon());
            }
        }
        let failure_time = progress.failure.map_or(Time::INFINITY, |failure| failure.time);
        let goes_on = !progress.needs_caller && !self.plan.canceller.is_requested();
        let mut numbers = [next.ticks(), horizon.ticks(), failure_time.ticks(), u64::from(goes_on), !progress.work];
        self.transport.least(&mut numbers);
        let [next, horizon, failure_time, goes_on, least_complement] = numbers;
        let failure = Some(Time::from_ticks(failure_time)).filter(|time| time.is_finite()).map(|time| {
            let own = progress.failure.filter(|failure| failure.time == time);
            let mut round = [own.map_or(u64::MAX, |failure| failure.round)];
            self.transport.least(&mut round);
            Moment { time, round: round[0] }
        });
        Outcome {
            next: Time::from_ticks(next),
            horizon: Time::from_ticks(horizon),
            failure,
            is_stopped: goes_on == 0,
            most_work: !least_complement,
            last: failure.or(progress.last),
            work: progress.work,
        }
    }

    /// Delivers the exports, and leaves a job for each subdomain that is then due. With `overlaps`, those that have no
    /// neighbour on another rank advance while the messages travel.
    fn exchange(&mut self, shared: Shared<'_>, task: Task, overlaps: bool) {
        self.list_touched();
        let end = match task {
            Task::Round(now) => Some(now.time),
            Task::Window(end) | Task::Alone { end, .. } => Some(end),
            Task::Refresh | Task::Pass { .. } => None,
        };
        self.begin_jobs(end);
        for job in &mut self.jobs {
            job.subdomain.export(shared, task, &mut self.exports);
        }
        let mut outgoing = vec![Vec::new(); self.peers.len()];
        while let Some(number) = self.exports.receivers.pop() {
            let mut message = mem::take(&mut self.exports.messages[number]);
            match self.peers.binary_search(&self.plan.owners[number]) {
                _ if message.is_empty() => {}
                Ok(peer) => {
                    let header: Header = [number, message.len()].map(usize::to_le_bytes);
                    outgoing[peer].extend_from_slice(header.as_flattened());
                    outgoing[peer].extend_from_slice(&message);
                }
                Err(_) => self.deliver(shared, task, end, number, &message),
            }
            message.clear();
            self.exports.messages[number] = message;
        }
        if self.peers.is_empty() {
            return;
        }
        let peers = self.peers.clone();
        let outgoing = Vec::from_iter(peers.iter().copied().zip(outgoing.iter().map(Vec::as_slice)));
        let transport = self.transport;
        let incoming = transport.exchange(&outgoing, &peers, &mut || {
            if overlaps {
                self.advance_in_turn(shared, task, false);
            }
        });
        for mut rest in incoming.iter().map(Vec::as_slice) {
            while let Some(header) = rest.split_off(..size_of::<Header>()) {
                let header = header.as_chunks().0;
                let message = rest.split_off(..usize::from_le_bytes(header[1])).expect("a whole message");
                self.deliver(shared, task, end, usize::from_le_bytes(header[0]), message);
            }
        }
    }

    /// Makes a job of each subdomain that is due by `end` or, given `None`, of all.
    fn begin_jobs(&mut self, end: Option<Time>) {
        let mut numbers = mem::take(&mut self.numbers);
        while self.due.next_time().is_finite() && end.is_none_or(|end| self.due.next_time() <= end) {
            self.due.take_imminent(&mut numbers);
        }
        if end.is_none() {
            numbers.extend(0..self.subdomains.len());
        }
        if numbers.len() > 1 {
            sort_distinct(&mut numbers);
        }
        for number in numbers.drain(..) {
            self.begin_job(number);
        }
        self.numbers = numbers;
    }

    fn begin_job(&mut self, number: usize) {
        if let Some(subdomain) = self.subdomains[number].take() {
            self.job_of[number] = self.jobs.len();
            self.jobs.push(Job { number, subdomain, progress: None, spent: Duration::ZERO });
        }
    }

    fn deliver(&mut self, shared: Shared<'_>, task: Task, end: Option<Time>, number: usize, message: &[u8]) {
        let Some(subdomain) = &mut self.subdomains[number] else {
            return self.jobs[self.job_of[number]].subdomain.import(shared, task, message);
        };
        subdomain.import(shared, task, message);
        let next = subdomain.next_time();
        if end.is_some_and(|end| next <= end) {
            self.due.cancel(number);
            self.begin_job(number);
        } else {
            self.due.schedule(number, next);
        }
    }

    fn advance_in_turn(&mut self, shared: Shared<'_>, task: Task, includes_outer: bool) {
        for job in &mut self.jobs {
            if job.progress.is_none() && (includes_outer || !self.is_outer[job.number]) {
                job.progress = Some(job.subdomain.advance(shared, task, &mut self.workers));
            }
        }
    }

    fn advance_side_by_side(&mut self, shared: Shared<'_>, task: Task, is_clocked: bool) {
        let sharing = &mut self.workers.sharing;
        let is_clocked = sharing.wants_timing(self.jobs.len()) || is_clocked;
        let advance = |job: &mut Job, workers: &mut Workers| {
            let clock = is_clocked.then(Instant::now);
            job.progress = Some(job.subdomain.advance(shared, task, workers));
            job.spent = clock.map_or(Duration::ZERO, |clock| clock.elapsed());
        };
        let tuning = &self.plan.tuning;
        match sharing.pool_for(self.jobs.len(), self.expected_work) {
            None => self.jobs.iter_mut().for_each(|job| advance(job, &mut self.workers)),
            pool => threads::for_each(pool, &mut self.jobs, |_, job| advance(job, &mut Workers::new(1, *tuning))),
        }
        if is_clocked {
            let work = self.jobs.iter().filter_map(|job| job.progress).map(|progress| progress.work as usize).sum();
            self.workers.sharing.learn(work, self.jobs.iter().map(|job| job.spent).sum());
        }
    }

    /// Does `finish` to each job's subdomain, and puts it back.
    fn end_jobs(&mut self, finish: &mut dyn FnMut(&mut dyn Subdomain)) {
        for Job { number, mut subdomain, .. } in self.jobs.drain(..) {
            finish(&mut *subdomain);
            self.due.schedule(number, subdomain.next_time());
            self.subdomains[number] = Some(subdomain);
        }
    }
}
