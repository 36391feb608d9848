//! The messages that are on their way between cells.

use crate::model::Message;
use crate::order::sort_by_key;
use crate::time::Time;
use std::collections::BTreeMap;

/// By due time, each with a number that rises with the sending.
pub(super) struct Mail<T> {
    pending: BTreeMap<Time, Vec<(u64, Message<T>)>>,
    count: u64,
}

impl<T> Default for Mail<T> {
    fn default() -> Self {
        Self { pending: BTreeMap::new(), count: 0 }
    }
}

impl<T: Copy> Mail<T> {
    /// Those of one sender must come in the order sent.
    pub fn add(&mut self, message: Message<T>) {
        self.pending.entry(message.due).or_default().push((self.count, message));
        self.count += 1;
    }

    pub fn next_time(&self) -> Time {
        self.pending.keys().next().copied().unwrap_or(Time::INFINITY)
    }

    /// Removes those that are due by `time`.
    pub fn take(&mut self, time: Time) -> impl Iterator<Item = Message<T>> {
        let mut due = Vec::new();
        while let Some(first) = self.pending.first_entry().filter(|first| *first.key() <= time) {
            due.append(&mut first.remove());
        }
        in_order(due)
    }

    pub fn all(&self) -> impl Iterator<Item = Message<T>> {
        in_order(self.pending.values().flatten().copied().collect())
    }
}

/// By sending time, sender and sending.
fn in_order<T: Copy>(mut messages: Vec<(u64, Message<T>)>) -> impl Iterator<Item = Message<T>> {
    sort_by_key(&mut messages, |(number, _)| *number);
    sort_by_key(&mut messages, |(_, message)| message.sender as u64);
    sort_by_key(&mut messages, |(_, message)| message.sent.ticks());
    messages.into_iter().map(|(_, message)| message)
}
