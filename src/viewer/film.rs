//! The frames of a run, each stored as its difference from the one before, within a budget.

use super::column::Change;
use super::thinned::Thinned;
use crate::Time;
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

const MOST_FRAMES: usize = 512;
/// About what a link takes in the page.
const LINK_BYTES: usize = 32;

/// A cell, its neighbour and the weight.
pub(super) type Link = (usize, usize, f64);

struct Frame {
    /// Higher than any before it, so that a live page can ask for what is new.
    id: u64,
    time: Time,
    changes: Vec<Change>,
    /// All of them, if they changed.
    links: Option<Vec<Link>>,
}

pub(super) struct Film {
    frames: Thinned<Frame>,
    budget: usize,
    last_id: u64,
    last_links: Option<Vec<Link>>,
    /// Whether some frame's links could not be kept. Then none are shown.
    lacks_links: bool,
}

impl Film {
    pub fn new(budget: usize) -> Self {
        Self { frames: Thinned::new(), budget, last_id: 0, last_links: None, lacks_links: false }
    }

    /// One frame in this many is kept.
    pub fn stride(&self) -> u64 {
        self.frames.stride()
    }

    /// From the next frame on, keeps at most one in `stride`.
    pub fn widen(&mut self, stride: u64) {
        self.frames.widen(stride);
    }

    pub fn wants(&self, number: u64) -> bool {
        self.frames.wants(number)
    }

    pub fn push(&mut self, number: u64, time: Time, changes: Vec<Change>, links: Option<Vec<Link>>) {
        let budget = self.budget;
        let mut new_id = || {
            self.last_id += 1;
            self.last_id
        };
        self.lacks_links |= links.is_none();
        let new_links = links.clone().filter(|_| links != self.last_links && !self.lacks_links);
        let frame = Frame { id: new_id(), time, changes, links: new_links };
        self.last_links = links;

        let is_too_much = |frames: &Thinned<Frame>| {
            frames.iter().len() > MOST_FRAMES || frames.iter().map(Frame::bytes).sum::<usize>() > budget
        };
        self.frames.push_merging(number, frame, is_too_much, |dropped, later| Frame {
            id: new_id(),
            time: later.time,
            changes: dropped.changes.into_iter().zip(later.changes).map(|(a, b)| a.then(b)).collect(),
            links: later.links.or(dropped.links),
        });
    }

    /// Frames whose id is at most `known` are only named.
    pub fn describe(&self, known: u64) -> Value {
        let describe = |frame: &Frame| {
            if frame.id <= known {
                return json!({ "id": frame.id });
            }
            let columns: Vec<_> = frame.changes.iter().map(|change| BASE64_STANDARD.encode(&change.0)).collect();
            let links = frame.links.as_ref().filter(|_| !self.lacks_links);
            json!({ "id": frame.id, "time": frame.time.as_f64(), "columns": columns, "links": links })
        };
        self.frames.iter().map(describe).collect()
    }
}

impl Frame {
    /// In the page, where three bytes take four letters.
    fn bytes(&self) -> usize {
        let packed: usize = self.changes.iter().map(|change| change.0.len()).sum();
        packed.div_ceil(3) * 4 + self.links.as_ref().map_or(0, |links| LINK_BYTES * links.len())
    }
}
