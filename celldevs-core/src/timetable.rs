//! Messages that wait for their time.

use crate::time::Time;
use std::any::Any;
use std::collections::BTreeMap;

/// Messages of any type, by time and then in the order added.
#[derive(Default)]
pub(crate) struct Timetable(BTreeMap<Time, Vec<Box<dyn Any + Send>>>);

impl Timetable {
    pub fn add(&mut self, time: Time, message: Box<dyn Any + Send>) {
        self.0.entry(time).or_default().push(message);
    }

    pub fn all(&self) -> Vec<(Time, &(dyn Any + Send))> {
        self.0.iter().flat_map(|(&time, messages)| messages.iter().map(move |message| (time, &**message))).collect()
    }

    pub fn next_time(&self) -> Time {
        self.0.keys().next().copied().unwrap_or(Time::INFINITY)
    }

    /// Removes the messages that are due by `time`.
    pub fn take(&mut self, time: Time) -> Vec<Box<dyn Any + Send>> {
        let mut due = Vec::new();
        while let Some(first) = self.0.first_entry().filter(|first| *first.key() <= time) {
            due.append(&mut first.remove());
        }
        due
    }
}
