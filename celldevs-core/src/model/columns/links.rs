//! The links of a block of a graph, as compressed rows: those of one cell follow each other in a few long arrays.

use crate::error::Error;
use crate::lattice::Adjacency;
use crate::memory;
use std::ops::Range;

/// In place of the neighbour of a slot that has no link. No block has such an index.
const UNLINKED: u32 = u32::MAX;

/// A link, seen from its far end.
#[derive(Clone, Copy)]
pub(crate) struct Sender {
    pub index: u32,
    pub slot: u32,
}

/// By index. Cells go by their indices too.
#[derive(Default)]
pub(crate) struct Links {
    /// Where a cell's slots lie in `neighbors` and `weights`, and its senders in `senders`.
    slot_ranges: Vec<Range<usize>>,
    sender_ranges: Vec<Range<usize>>,
    neighbors: Vec<u32>,
    weights: Vec<f64>,
    senders: Vec<Sender>,
    /// How many entries no cell has any longer.
    unused: usize,
}

impl Links {
    /// Those of `cells`, in order of index. A link to a cell without an index is left out.
    pub fn new<'a>(
        cells: impl Iterator<Item = &'a Adjacency> + Clone,
        index_of: &dyn Fn(usize) -> Option<usize>,
    ) -> Result<Self, Error> {
        let count = cells.clone().count();
        if count >= UNLINKED as usize {
            return Err(Error::invalid(format!("a process can hold {} cells of a graph, not {count}", UNLINKED - 1)));
        }
        let mut links = Self::default();
        let slots = cells.clone().map(|cell| cell.links.len()).sum();
        memory::reserve(&mut links.neighbors, slots)?;
        memory::reserve(&mut links.weights, slots)?;
        memory::reserve(&mut links.senders, cells.clone().map(|cell| cell.back.len()).sum())?;
        links.slot_ranges = memory::filled(0..0, count)?;
        links.sender_ranges = memory::filled(0..0, count)?;
        for (index, cell) in cells.enumerate() {
            links.replace(index, cell, index_of);
        }
        Ok(links)
    }

    pub fn len(&self) -> usize {
        self.slot_ranges.len()
    }

    /// Gives a cell other links. The old ones keep their room.
    pub fn replace(&mut self, index: usize, cell: &Adjacency, index_of: &dyn Fn(usize) -> Option<usize>) {
        self.unused += self.slot_ranges[index].len() + self.sender_ranges[index].len();
        let first = self.neighbors.len();
        for link in &cell.links {
            self.neighbors.push(link.and_then(|link| index_of(link.neighbor)).map_or(UNLINKED, |index| index as u32));
            self.weights.push(link.map_or(0.0, |link| link.weight));
        }
        self.slot_ranges[index] = first..self.neighbors.len();
        let first = self.senders.len();
        for link in &cell.back {
            self.senders
                .extend(index_of(link.cell).map(|index| Sender { index: index as u32, slot: link.slot as u32 }));
        }
        self.sender_ranges[index] = first..self.senders.len();
    }

    /// Whether so much has been replaced that it is worth starting afresh.
    pub fn is_wasteful(&self) -> bool {
        2 * self.unused > self.neighbors.len() + self.senders.len() + self.len()
    }

    /// A cell's neighbours and weights, by slot. An index beyond the block stands for no link.
    #[inline(always)]
    pub fn slots(&self, index: usize) -> (&[u32], &[f64]) {
        let range = &self.slot_ranges[index];
        (&self.neighbors[range.clone()], &self.weights[range.clone()])
    }

    /// The slots of a cell that have a link, each with its neighbour.
    #[inline]
    pub fn neighbors(&self, index: usize) -> impl Iterator<Item = (usize, usize)> {
        let slots = self.slots(index).0.iter().enumerate();
        slots.filter(|(_, neighbor)| **neighbor != UNLINKED).map(|(slot, &neighbor)| (slot, neighbor as usize))
    }

    /// The links that end at a cell.
    #[inline(always)]
    pub fn senders(&self, index: usize) -> &[Sender] {
        &self.senders[self.sender_ranges[index].clone()]
    }
}
