//! Takes frames from a space as it runs.

use super::film::Link;
use super::page;
use super::store::{Shared, Values};
use crate::fields::{Chunks, numbers, presence};
use crate::leaves::Leaf;
use crate::pictures::invalid;
use crate::{Counts, Time};
use celldevs_core::untyped::SpaceView;
use serde_json::Value;
use std::io::{self, Write};

/// A larger graph is drawn as a grid, and a larger space goes without names.
pub(super) const MOST_NODES: usize = 2000;
/// Up to this many values, one pass over the cells reads all fields. Beyond it each takes a pass, and no memory.
const MOST_BUFFERED: usize = 16 << 20;

/// What a [`Recording`](super::Recording) does, for a space of any model.
pub(crate) struct Recorder {
    pub(super) store: Shared,
    leaves: Vec<Leaf>,
    has_activity: bool,
    /// The number and time of the latest frame offered.
    latest: (u64, Time),
    mistake: Option<String>,
}

impl Recorder {
    pub(super) fn new(space: &dyn SpaceView, store: Shared, leaves: Vec<Leaf>) -> Self {
        let has_activity = space.counts().is_some();
        let mut recorder = Self { store, leaves, has_activity, latest: (0, space.time()), mistake: None };
        recorder.add(space.time(), space, true);
        recorder
    }

    pub fn add_outputs(&mut self, lane: &str, messages: &mut dyn Iterator<Item = (Time, String)>) {
        let mut store = self.store.lock();
        store.lanes.add(lane, messages);
        store.version += 1;
    }

    pub fn write_html(&self, mut out: &mut dyn Write) -> io::Result<()> {
        if let Some(mistake) = &self.mistake {
            return Err(invalid(mistake));
        }
        let run = self.store.lock().describe(0, Value::Null);
        page::write(&run, &mut out)
    }

    /// Unless `is_forced`, a frame that thinning would drop is not read.
    pub fn add(&mut self, time: Time, space: &dyn SpaceView, is_forced: bool) {
        if self.mistake.is_none() {
            self.mistake = self.try_add(time, space, is_forced).err().map(|error| error.to_string());
        }
    }

    fn try_add(&mut self, time: Time, space: &dyn SpaceView, is_forced: bool) -> io::Result<()> {
        let (mut store, (number, last)) = (self.store.lock(), self.latest);
        if time < last || !time.is_finite() {
            return Err(invalid(format!("a frame at time {time} cannot follow one at time {last}")));
        }
        if space.shape() != store.geometry.shape || space.counts().is_some() != self.has_activity {
            return Err(invalid(format!("the frame at time {time} is not of the space that the recording began with")));
        }
        self.latest = (number + u64::from(time > last), time);
        if is_forced || store.wants(self.latest.0) {
            let values = self.values(space, store.geometry.blocks.values);
            store.add(self.latest, values, links(space), is_forced)?;
        }
        Ok(())
    }

    /// In the order of the store's fields.
    fn values<'a>(&'a self, space: &'a dyn SpaceView, cells: usize) -> Vec<Values<'a>> {
        let mut all: Vec<Values<'a>> = Vec::new();
        if self.leaves.len() > 1 && cells.saturating_mul(self.leaves.len()) <= MOST_BUFFERED {
            let mut columns: Vec<_> = self.leaves.iter().map(|_| Vec::with_capacity(cells)).collect();
            let mut chunks = Chunks::new(space, &self.leaves);
            while let Some((_, chunk)) = chunks.next() {
                for (column, leaf) in columns.iter_mut().zip(&self.leaves) {
                    column.extend(leaf.numbers_in(chunk));
                }
            }
            all.extend(columns.into_iter().map(|column| Box::new(column.into_iter()) as Values<'a>));
        } else {
            all.extend(self.leaves.iter().map(|leaf| Box::new(numbers(space, leaf)) as Values<'a>));
        }
        if let Some(activity) = space.counts() {
            let counters: [fn(&Counts) -> u64; 2] = [|counts| counts.transitions, |counts| counts.publications];
            for counter in counters {
                // A cell that has been removed keeps its count.
                let number = move |(is_present, counts): (bool, _)| match counter(counts) {
                    0 if !is_present => f64::NAN,
                    count => count as f64,
                };
                all.push(Box::new(presence(space).zip(activity).map(number)));
            }
        }
        all
    }
}

/// A graph's links, unless they are too many to draw.
fn links(space: &dyn SpaceView) -> Option<Vec<Link>> {
    const MOST_LINKS: usize = 10_000;
    let cells = Some(space.shape()[0]).filter(|&cells| space.schema().is_graph() && cells <= MOST_NODES)?;
    let from = |cell| space.links(cell).into_iter().map(move |(to, weight)| (cell, to, weight));
    Some((0..cells).flat_map(from).take(MOST_LINKS + 1).collect::<Vec<_>>()).filter(|all| all.len() <= MOST_LINKS)
}
