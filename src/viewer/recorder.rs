//! Takes frames from a space as it runs.

use super::film::Link;
use super::intake::Intake;
use super::layer::Layer;
use super::page;
use super::store::Shared;
use crate::leaves::{Leaf, leaves};
use crate::pictures::invalid;
use crate::pictures::reduce::{Values, strips_of};
use crate::tracking::{Decoder, Tracker};
use crate::{Counts, Time};
use celldevs_core::untyped::SpaceView;
use serde_json::Value;
use std::io::{self, Write};

/// A larger graph is drawn as a grid, and a larger space goes without names.
pub(super) const MOST_NODES: usize = 2000;

/// In the order of their fields.
const COUNTERS: [fn(&Counts) -> u64; 2] = [|counts| counts.transitions, |counts| counts.publications];

/// What a [`Recording`](super::Recording) does, for a space of any model.
pub(crate) struct Recorder {
    pub(super) store: Shared,
    intake: Intake,
    tracker: Tracker,
    /// For all layers but those of the activity, which come last.
    decoders: Vec<Decoder>,
    shape: Vec<usize>,
    has_activity: bool,
    mistake: Option<String>,
}

impl Recorder {
    pub(super) fn new(space: &dyn SpaceView, store: Shared, leaves: &[&Leaf], has_thread: bool) -> Self {
        let intake = Intake::new(store.clone(), space.time(), has_thread);
        let tracker = Tracker::new(space, strips_of(store.lock().geometry.blocks), leaves.iter().copied());
        let decoder = |(&leaf, layer): (&&Leaf, &Layer)| Decoder::new(leaf.clone(), layer.scale.clone());
        let decoders = leaves.iter().zip(&intake.layers).map(decoder).collect();
        let has_activity = space.counts().is_some();
        let mut recorder = Self { store, intake, tracker, decoders, shape: space.shape(), has_activity, mistake: None };
        recorder.add(space.time(), space, true);
        recorder
    }

    /// Gives the frame at `time` this number, and keeps only those whose numbers are multiples of `spacing`.
    #[cfg(feature = "runner")]
    pub fn number_next(&mut self, time: Time, number: u64, spacing: u64) {
        self.intake.store().lock().set_spacing(spacing);
        self.intake.latest = (number, time);
    }

    /// Waits until all frames are in the store.
    #[cfg(feature = "runner")]
    pub fn flush(&mut self) {
        self.intake.store();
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
        let (_, last) = self.intake.latest;
        if time < last || !time.is_finite() {
            return Err(invalid(format!("a frame at time {time} cannot follow one at time {last}")));
        }
        if space.shape() != self.shape || space.counts().is_some() != self.has_activity {
            return Err(invalid(format!("the frame at time {time} is not of the space that the recording began with")));
        }
        if self.intake.offer(time) || is_forced {
            self.read_changes(space);
            self.intake.take(global(space), links(space), is_forced);
        }
        Ok(())
    }

    fn read_changes(&mut self, space: &dyn SpaceView) {
        let (fields, activity) = self.intake.layers.split_at_mut(self.decoders.len());
        let mut numbers = Vec::new();
        self.tracker.look(space, &mut |cells, chunk, parts| {
            for (layer, decoder) in fields.iter_mut().zip(&mut self.decoders) {
                layer.add(parts, decoder.values(chunk));
            }
            let Some(counts) = space.counts() else { return };
            for (layer, counter) in activity.iter_mut().zip(COUNTERS) {
                // A cell that has been removed keeps its count.
                let number = |(counts, &is_present): (&Counts, &bool)| match counter(counts) {
                    0 if !is_present => f64::NAN,
                    count => count as f64,
                };
                numbers.clear();
                numbers.extend(counts[cells.clone()].iter().zip(&chunk.is_present).map(number));
                layer.add(parts, Values::Numbers(&numbers));
            }
        });
    }
}

fn global(space: &dyn SpaceView) -> Vec<f64> {
    let state = space.global();
    global_leaves(space).map(|leaf| leaf.number(leaf.among(&state))).collect()
}

/// The scalars of the global state that a page charts.
pub(super) fn global_leaves(space: &dyn SpaceView) -> impl Iterator<Item = Leaf> {
    const MOST: usize = 64;
    leaves(space.schema().global).into_iter().take(MOST)
}

/// A graph's links, unless they are too many to draw.
fn links(space: &dyn SpaceView) -> Option<Vec<Link>> {
    const MOST_LINKS: usize = 10_000;
    let cells = Some(space.shape()[0]).filter(|&cells| space.schema().is_graph() && cells <= MOST_NODES)?;
    let from = |cell| space.links(cell).into_iter().map(move |(to, weight)| (cell, to, weight));
    Some((0..cells).flat_map(from).take(MOST_LINKS + 1).collect::<Vec<_>>()).filter(|all| all.len() <= MOST_LINKS)
}
