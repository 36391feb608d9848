//! What a block tells the others of its cells, and how they bring their ghosts up to date.
//!
//! A message is a series of edges. Each starts with its first cell and its length.

use super::cells::Cells;
use super::index_map::IndexMap;
use super::partition::{Extent, Partition};
use crate::coordinator::Exports;
use crate::error::Error;
use crate::lattice::{Topology, for_each_in_halo};
use crate::model::field::{CONSTANT, SHARED};
use crate::model::state::State;
use crate::model::{Env, Model};
use crate::value::{CellValue, pack, unpack};
use std::ops::Range;

/// Some cells of one line that another block reads. They follow each other in the arrays too.
pub(super) struct Edge {
    reader: usize,
    cell: usize,
    pub indices: Range<usize>,
    /// Whether that block shows old states of them.
    pub has_news: bool,
}

/// Who reads a block's cells.
#[derive(Default)]
pub(super) struct Readers {
    pub neighbors: Vec<usize>,
    /// Each cell that other blocks show, with such a block, sorted.
    pub cells: Vec<(usize, usize)>,
    pub edges: Vec<Edge>,
    /// Whether any edge has news.
    pub has_news: bool,
}

impl Readers {
    /// Those of box `number`, which is laid out as `index_map`.
    pub fn new(topology: &Topology, partition: &Partition, number: usize, index_map: &IndexMap) -> Self {
        if partition.len() == 1 {
            return Self::default();
        }
        let neighbors = partition.neighbors(topology, number);
        let mut by_reader = Vec::new();
        if topology.neighborhood.is_graph() {
            for cell in index_map.extent.rows() {
                let readers = topology.dependents(cell).into_iter().map(|other| partition.owner(other));
                by_reader.extend(readers.filter(|&reader| reader != number).map(|reader| (reader, cell)));
            }
        }
        for &reader in &neighbors {
            let Extent { origin, shape } = partition.extent(reader);
            for_each_in_halo(topology.dims, origin, shape, topology.reach, |at| {
                if let Some(cell) = topology.resolve(at).source()
                    && index_map.extent.contains(topology.dims, &topology.coords(cell))
                    && topology.is_seen_from(origin, shape, at)
                {
                    by_reader.push((reader, cell));
                }
            });
        }
        by_reader.sort_unstable();
        by_reader.dedup();

        let width = topology.shape[topology.dims - 1] as usize;
        let mut edges = Vec::<Edge>::new();
        for &(reader, cell) in &by_reader {
            let index = index_map.own_index(topology, cell).expect("its own");
            let goes_on = |edge: &&mut Edge| {
                edge.reader == reader && edge.cell + edge.indices.len() == cell && edge.indices.end == index
            };
            match edges.last_mut().filter(goes_on).filter(|_| cell % width > 0) {
                Some(edge) => edge.indices.end += 1,
                None => edges.push(Edge { reader, cell, indices: index..index + 1, has_news: false }),
            }
        }
        let mut cells = Vec::from_iter(by_reader.into_iter().map(|(reader, cell)| (cell, reader)));
        cells.sort_unstable();
        Self { neighbors, cells, edges, has_news: false }
    }

    /// The blocks that show `cell`.
    pub fn of(&self, cell: usize) -> impl Iterator<Item = usize> {
        let from_cell = &self.cells[self.cells.partition_point(|entry| entry.0 < cell)..];
        from_cell.iter().take_while(move |entry| entry.0 == cell).map(|entry| entry.1)
    }

    /// Has every edge sent again.
    pub fn outdate(&mut self) {
        for edge in &mut self.edges {
            edge.has_news = true;
        }
        self.has_news = !self.edges.is_empty();
    }
}

impl<M: Model> Cells<M> {
    /// Replaces or masks the ghosts of one of the block's own cells: here at once, and elsewhere with the next export.
    pub fn show(&mut self, env: &Env<M>, cell: usize, state: Option<M>) -> Result<(), Error> {
        if self.readers.of(cell).next().is_some() {
            self.readers.outdate();
        }
        self.index_map.ghosts_of(cell).try_for_each(|ghost| self.put_ghost(env, ghost, state))
    }

    /// Does the same for all of its cells.
    pub fn show_all(&mut self, env: &Env<M>) -> Result<(), Error> {
        self.readers.outdate();
        for ghost in 0..self.index_map.ghosts.len() {
            if let Some(index) = self.index_map.own_index(&env.topology, self.index_map.ghosts[ghost].cell) {
                self.put_ghost(env, ghost, self.get(index))?;
            }
        }
        Ok(())
    }

    /// Writes the edges that have news.
    pub fn export_edges(&mut self, exports: &mut Exports) {
        if !std::mem::take(&mut self.readers.has_news) {
            return;
        }
        for number in 0..self.readers.edges.len() {
            let edge = &mut self.readers.edges[number];
            if std::mem::take(&mut edge.has_news) {
                let message = exports.to(edge.reader);
                pack(&[edge.cell, edge.indices.len()], message);
                for index in edge.indices.clone() {
                    pack(&self.get(index), message);
                }
            }
        }
    }

    /// Takes the states of an edge of `cells` from `message`. Returns a range that holds the ghosts that changed.
    pub fn import_edge(
        &mut self,
        env: &Env<M>,
        cells: Range<usize>,
        message: &mut &[u8],
    ) -> Result<Range<usize>, Error> {
        let size = const { <Option<M>>::KIND.packed_size() };
        let states = message.split_off(..cells.len() * size).expect("a whole edge");
        let mut number = self.index_map.ghosts.partition_point(|ghost| ghost.cell < cells.start);
        let mut changed = 0..0;
        while let Some(&ghost) = self.index_map.ghosts.get(number).filter(|ghost| ghost.cell < cells.end) {
            let state: Option<M> = unpack(&mut &states[(ghost.cell - cells.start) * size..]);
            let is_same = match (state, self.get(ghost.index)) {
                (Some(state), Some(shown)) => state.same(&shown, SHARED | CONSTANT),
                (state, shown) => state.is_none() && shown.is_none(),
            };
            if !is_same {
                self.put_ghost(env, number, state)?;
                changed = if changed.is_empty() { number } else { changed.start }..number + 1;
            }
            number += 1;
        }
        Ok(changed)
    }
}
