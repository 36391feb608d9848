//! Finds, from what each rank has seen, the failure at which one process would have stopped.

use crate::error::Error;
use crate::limit::RoundLimit;
use crate::ranks::{World, decode, encode};
use crate::time::{Moment, Time};

/// One rank's transitions in a round after the first of its instant.
struct Entry {
    moment: Moment,
    count: u64,
    first: usize,
}

pub(super) struct Ledger {
    world: &'static World,
    limit: RoundLimit,
    entries: Vec<Entry>,
    /// This rank's count in the latest instant.
    spent: u64,
    /// Where this rank stopped, and the model that failed there, unless the rounds did not end.
    stop: Option<(Moment, Option<(usize, Error)>)>,
}

impl Ledger {
    pub fn new(world: &'static World, limit: RoundLimit) -> Self {
        Self { world, limit, entries: Vec::new(), spent: 0, stop: None }
    }

    /// Notes a round, given the models that this rank answers for in it.
    #[inline]
    pub fn note(&mut self, moment: Moment, models: impl Iterator<Item = usize>, result: Result<(), (usize, Error)>) {
        if moment.round == 0 {
            self.spent = 0;
        } else {
            let (count, first) = models.fold((0, usize::MAX), |(count, first), model| (count + 1, first.min(model)));
            self.entries.push(Entry { moment, count, first });
            self.spent += count;
        }
        if result.is_err() || self.is_too_much(self.spent) {
            self.stop = Some((moment, result.err()));
        }
    }

    /// Holds all ranks together to the limit, after a round that they all ran.
    pub fn audit(&mut self, moment: Moment, models: usize) {
        if self.is_too_much(moment.round.saturating_mul(models as u64)) {
            let mut spent = [self.spent];
            self.world.lock().total(&mut spent);
            if self.is_too_much(spent[0]) {
                self.stop.get_or_insert((moment, None));
            }
        }
    }

    fn is_too_much(&self, transitions: u64) -> bool {
        let mut limit = self.limit;
        limit.exceeded(1, transitions as usize)
    }

    /// When this rank stopped, or infinity.
    pub fn stop_time(&self) -> Time {
        self.stop.as_ref().map_or(Time::INFINITY, |(moment, _)| moment.time)
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Drops the instants that all ranks have come through.
    pub fn forget(&mut self, last: Time) {
        self.entries.drain(..self.entries.partition_point(|entry| entry.moment.time <= last));
    }

    /// The round, the model and the error. `time` is the earliest at which a rank stopped, and all have run it.
    pub fn verdict(&mut self, time: Time) -> (u64, usize, Error) {
        let (World { rank, size, .. }, mut guard) = (self.world, self.world.lock());
        let stop = self.stop.take().filter(|(moment, _)| moment.time == time);
        let mut least = |number: Option<u64>| {
            let mut numbers = [number.unwrap_or(u64::MAX)];
            guard.least(&mut numbers);
            Some(numbers[0]).filter(|&number| number < u64::MAX)
        };
        let last = least(stop.as_ref().map(|(moment, _)| moment.round)).expect("a rank has stopped");
        let failure = stop.filter(|(moment, _)| moment.round == last).and_then(|(_, failure)| failure);
        let culprit = least(failure.as_ref().map(|(model, _)| (model * size + rank) as u64));

        let entries = self.entries.iter().filter(|entry| entry.moment.time == time && entry.moment.round <= last);
        let (mut counts, mut limit) = (vec![0; last as usize + 1], self.limit);
        entries.clone().for_each(|entry| counts[entry.moment.round as usize] = entry.count);
        guard.total(&mut counts);
        let endless = (0..=last).find(|&round| limit.exceeded(round, counts[round as usize] as usize));
        if let Some(round) = endless.filter(|&round| round < last || culprit.is_none()) {
            let mut first = entries.filter(|entry| entry.moment.round == round).map(|entry| entry.first as u64);
            let mut first = [first.next().unwrap_or(u64::MAX)];
            guard.least(&mut first);
            return (round, first[0] as usize, RoundLimit::error());
        }

        let culprit = culprit.expect("a rank stops for one of two causes") as usize;
        let (model, witness) = (culprit / size, culprit % size);
        match failure.filter(|_| witness == *rank) {
            Some((_, error)) => {
                let cause = encode(&error.to_string());
                (0..*size).filter(|other| other != rank).for_each(|other| guard.send(other, &cause));
                (last, model, error)
            }
            None => (last, model, Error::custom(decode::<String>(&mut &guard.receive(witness)[..]))),
        }
    }
}
