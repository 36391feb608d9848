//! Jobs that wait, and count toward the limit on what piles up in a run.

use super::Parameters;
use crate::Value;
use crate::backlog::Account;
use celldevs::devs::Event;
use std::collections::VecDeque;

/// First in, first out.
pub(super) struct Jobs {
    values: VecDeque<Value>,
    /// What they take.
    bytes: usize,
    account: Account,
}

impl Jobs {
    pub fn new(parameters: &Parameters<'_>) -> Self {
        Self { values: VecDeque::new(), bytes: 0, account: parameters.backlog.account(0) }
    }

    pub fn first(&self) -> Option<&Value> {
        self.values.front()
    }

    pub fn remove_first(&mut self) {
        self.bytes -= self.values.pop_front().map_or(0, |job| job.bytes());
    }

    /// Fails the `event` if they are then too many.
    pub fn add(&mut self, jobs: &[Value], event: &Event<'_>) {
        self.values.extend(jobs.iter().cloned());
        self.bytes += jobs.iter().map(Value::bytes).sum::<usize>();
        report(&mut self.account, self.bytes, event);
    }

    pub fn to_vec(&self) -> Vec<Value> {
        self.values.clone().into()
    }

    pub fn replace(&mut self, jobs: Vec<Value>) {
        self.bytes = jobs.iter().map(Value::bytes).sum();
        self.values = jobs.into();
    }
}

pub(super) fn report(account: &mut Account, bytes: usize, event: &Event<'_>) {
    if let Err(excess) = account.report(bytes) {
        event.fail(celldevs::Error::custom(format_args!("the waiting jobs {excess}")));
    }
}
