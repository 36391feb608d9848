//! Finds, from what each rank has seen, the failure at which one process would have stopped.

use crate::devs::models::{Fault, Models};
use crate::limit::RoundLimit;
use crate::ranks::{Pooling, Transport};
use crate::time::{Moment, Time};

/// One rank's transitions in a round after the first of its instant.
struct Entry {
    moment: Moment,
    count: u64,
    first_model: usize,
}

/// What one rank has run in the instants that others may still fail in.
#[derive(Default)]
pub(super) struct RunLog {
    entries: Vec<Entry>,
    /// The sum of the counts in the instant of the last entry.
    spent: u64,
    /// Where this rank stopped: for `fault`, or else because its rounds did not end.
    pub stop: Option<Moment>,
    fault: Option<Fault>,
}

impl RunLog {
    /// Notes a round, given the models that this rank answers for in it.
    #[inline]
    pub fn note(
        &mut self,
        moment: Moment,
        models: impl Iterator<Item = usize>,
        result: Result<(), Fault>,
        limit: RoundLimit,
    ) {
        if moment.round > 0 {
            let (count, first_model) =
                models.fold((0, usize::MAX), |(count, first), model| (count + 1, first.min(model)));
            self.spent = self.spent_at(moment.time) + count;
            self.entries.push(Entry { moment, count, first_model });
        }
        if result.is_err() || is_over(limit, self.spent) {
            self.stop = Some(moment);
            self.fault = result.err();
        }
    }

    /// Whether all ranks together are over the limit, after a round that they shared. All must call it.
    pub fn is_endless(&self, transport: &dyn Transport, now: Moment, models: &Models) -> bool {
        let mut spent = [self.spent_at(now.time)];
        if is_over(models.limit, now.round.saturating_mul(models.network.len() as u64)) {
            transport.total(&mut spent);
        }
        is_over(models.limit, spent[0])
    }

    #[inline]
    fn spent_at(&self, time: Time) -> u64 {
        if self.entries.last().is_some_and(|entry| entry.moment.time == time) { self.spent } else { 0 }
    }

    pub fn forget_before(&mut self, time: Time) {
        self.entries.drain(..self.entries.partition_point(|entry| entry.moment.time < time));
    }

    /// The first fault, and its round. `stop` is the earliest at which a rank stopped, and all have run it.
    pub fn first_fault(&mut self, transport: &dyn Transport, stop: Moment, mut limit: RoundLimit) -> (u64, Fault) {
        self.forget_before(stop.time);
        let mut counts = vec![0; stop.round as usize + 1];
        for entry in self.entries.iter().take_while(|entry| entry.moment <= stop) {
            counts[entry.moment.round as usize] = entry.count;
        }
        transport.total(&mut counts);
        let endless = (0..=stop.round).find(|&round| limit.exceeded(round, counts[round as usize] as usize));

        // Within a round, a model's own error comes before the limit's.
        let mut found = Vec::new();
        if let Some((model, error)) = self.fault.take().filter(|_| self.stop == Some(stop)) {
            found.push(((stop.round, false, model), error));
        }
        if let Some(round) = endless
            && let Some(entry) = self.entries.iter().find(|entry| entry.moment == Moment { round, ..stop })
        {
            found.push(((round, true, entry.first_model), RoundLimit::error()));
        }
        transport.share(&mut found, &Vec::from_iter(0..transport.size()));
        let ((round, _, model), error) = found.into_iter().min_by_key(|found| found.0).expect("a rank has stopped");
        (round, (model, error))
    }
}

#[inline]
fn is_over(mut limit: RoundLimit, transitions: u64) -> bool {
    limit.exceeded(1, transitions as usize)
}
