//! Follows a space as it runs, at a cost in proportion to what changes.

mod decoder;
mod tally;

pub(crate) use decoder::Decoder;
pub(crate) use tally::{Figures, Tally};

use crate::fields::chunk_for;
use crate::leaves::Leaf;
use crate::pictures::strips::{Part, Strips};
use celldevs_core::untyped::{Chunk, Mark, SpaceView};
use std::ops::Range;

type Visit<'a> = dyn FnMut(Range<usize>, &Chunk, &[Part]) + 'a;

/// Reads the strips of a space in which something has changed since it last looked.
pub(crate) struct Tracker {
    strips: Strips,
    chunk: Chunk,
    last_look: Option<Mark>,
    /// By strip.
    is_stale: Vec<bool>,
    stale: Vec<usize>,
}

impl Tracker {
    pub fn new<'f>(space: &dyn SpaceView, strips: Strips, fields: impl IntoIterator<Item = &'f Leaf>) -> Self {
        let stale = Vec::from_iter(0..strips.count());
        Self { strips, chunk: chunk_for(space, fields), last_look: None, is_stale: vec![true; stale.len()], stale }
    }

    /// `visit` gets some cells at a time, with their numbers. At first, and for another space, those are all.
    pub fn look(&mut self, space: &dyn SpaceView, visit: &mut Visit<'_>) {
        if let Some(mark) = self.last_look.replace(space.mark()) {
            self.note_changes(space, mark);
        }
        self.stale.sort_unstable();
        self.strips.scan(&self.stale, self.chunk.capacity(), &mut |cells, parts| {
            space.read(cells.clone(), &mut self.chunk);
            visit(cells, &self.chunk, parts);
            Some(())
        });
        for strip in self.stale.drain(..) {
            self.is_stale[strip] = false;
        }
    }

    /// Gets ready for a space that will be built over this one.
    pub fn rewind(&mut self, space: &dyn SpaceView) {
        if let Some(mark) = self.last_look.map(Mark::first) {
            self.note_changes(space, mark);
            self.last_look = Some(mark);
        }
    }

    fn note_changes(&mut self, space: &dyn SpaceView, since: Mark) {
        space.changes_since(since, &mut |cells| {
            self.strips.holding(cells, |strips| {
                self.stale.extend(strips.filter(|&strip| !std::mem::replace(&mut self.is_stale[strip], true)));
            });
        });
    }
}
