//! The cells of a block, as the stepped and the timed engine both hold them.

use super::halo::Readers;
use super::index_map::{IndexMap, Packing};
use super::marks::{IDLE, Marks};
use super::partition::Partition;
use crate::chunk::Chunk;
use crate::error::Error;
use crate::lattice::{Region, mark};
use crate::model::columns::{Geometry, GraphWindow, MarksAt, Store, Window};
use crate::model::context::Around;
use crate::model::state::State;
use crate::model::whole::Stretch;
use crate::model::{Env, Facts, Model};
use std::ops::Range;

pub(super) struct Cells<M: Model> {
    pub index_map: IndexMap,
    pub readers: Readers,
    pub store: Store<M>,
    pub marks: Marks,
    mark_geometry: Geometry<M>,
    /// The ghosts that have been masked or unmasked since the block last looked.
    pub remasked: Vec<usize>,
}

impl<M: Model> Cells<M> {
    /// Those of box `number`, in the default state.
    pub fn of_partition(env: &Env<M>, partition: &Partition, number: usize, packing: Packing) -> Result<Self, Error> {
        let index_map = IndexMap::new(&env.topology, &env.fixed_positions, partition.extent(number), packing)?;
        let readers = Readers::new(&env.topology, partition, number, &index_map);
        Self::new(env, index_map, readers)
    }

    pub fn new(env: &Env<M>, index_map: IndexMap, readers: Readers) -> Result<Self, Error> {
        let store = Store::new(index_map.layout.len, Geometry::new(&index_map.layout.strides))?;
        let marks = Marks::new(&env.topology, &index_map, M::IS_TIMED || M::IS_GRAPH)?;
        let mut cells = Self::of(index_map, readers, store, marks);
        cells.take_boundary(env);
        Ok(cells)
    }

    pub fn of(index_map: IndexMap, readers: Readers, store: Store<M>, marks: Marks) -> Self {
        Self {
            index_map,
            readers,
            store,
            mark_geometry: Geometry::new(&marks.layout.strides),
            marks,
            remasked: Vec::new(),
        }
    }

    /// Copies the states beyond fixed borders into the halo.
    pub fn take_boundary(&mut self, env: &Env<M>) {
        for &(index, state) in &self.index_map.fixed {
            self.store.put(index, env.fixed_states[state], env.fixed_states[state]);
        }
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<M> {
        (!self.marks.is_masked(index)).then(|| self.store.published(index))
    }

    /// The index of one of the block's own cells.
    #[inline]
    pub fn index(&self, env: &Env<M>, cell: usize) -> usize {
        self.index_map.index(env.topology.position::<M::Position>(cell))
    }

    /// Appends the published states of some cells of one line.
    pub fn states(&self, env: &Env<M>, cells: Range<usize>, states: &mut Vec<Option<M>>) {
        for stretch in self.index_map.stretches::<M::Position>(&env.topology, cells) {
            states.extend(stretch.map(|index| self.get(index)));
        }
    }

    /// Visits the published states of all the block's own cells.
    pub fn visit(&self, env: &Env<M>, visit: &mut dyn FnMut(Stretch<'_, M>)) {
        let marks = (self.marks.is_full && self.marks.has_masked).then_some(&self.marks.bytes[..]);
        let extent = self.index_map.extent;
        for line in extent.runs(&env.topology, 0..extent.volume()) {
            for stretch in self.index_map.stretches::<M::Position>(&env.topology, line) {
                visit(Stretch::Stored(&self.store, stretch, marks));
            }
        }
    }

    /// Appends the states of some cells of one line to a chunk.
    pub fn read(&self, env: &Env<M>, cells: Range<usize>, chunk: &mut Chunk) {
        for stretch in self.index_map.stretches::<M::Position>(&env.topology, cells) {
            self.store.read(stretch.clone(), chunk);
            self.marks.add_presence(stretch, &mut chunk.is_present);
        }
    }

    /// Writes the own and published state of one of the block's cells, or masks it. Says whether the mask changed.
    #[inline]
    pub fn put(&mut self, env: &Env<M>, index: usize, states: Option<(M, M)>) -> Result<bool, Error> {
        self.write(env, index, states, 0, IDLE)
    }

    /// Writes what ghost number `number` shows.
    #[inline]
    pub fn put_ghost(&mut self, env: &Env<M>, number: usize, state: Option<M>) -> Result<(), Error> {
        let ghost = self.index_map.ghosts[number];
        let mark = if ghost.is_reflected && env.topology.has_flows { mark::RETURNS } else { 0 };
        if self.write(env, ghost.index, state.map(|state| (state, state)), mark, 0)? {
            self.remasked.push(number);
        }
        Ok(())
    }

    /// `present` is the mark if the cell is there, and `idle` what is added to it if not.
    #[inline]
    fn write(
        &mut self,
        env: &Env<M>,
        index: usize,
        states: Option<(M, M)>,
        present: u8,
        idle: u8,
    ) -> Result<bool, Error> {
        let (own, published) = states.unwrap_or_else(|| (M::vacant(), M::vacant()));
        self.store.put(index, own, published);
        let remasks = self.marks.is_masked(index) != states.is_none();
        if remasks {
            if !self.marks.is_full {
                self.marks = Marks::new(&env.topology, &self.index_map, true)?;
                self.mark_geometry = self.store.geometry();
            }
            self.marks.has_masked = true;
            let byte = &mut self.marks.bytes[index];
            *byte = *byte & !(mark::MASKED | idle) | if states.is_some() { present } else { mark::MASKED | idle };
        }
        Ok(remasks)
    }

    /// The view from one cell. Without `marked` its neighbours must all be ordinary cells.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn around(&self, index: usize, position: M::Position, marked: bool) -> Around<'_, M> {
        if const { M::IS_GRAPH } {
            let marks = marked.then_some(&self.marks.bytes[..]);
            return Around::Graph(GraphWindow::new(&self.store, marks, &self.index_map.links, index));
        }
        let marks = if const { M::IS_TIMED && M::READS_CHANGES } {
            Some(MarksAt { bytes: &self.marks.bytes, index, geometry: self.store.geometry() })
        } else if marked {
            self.marks_at(position)
        } else {
            None
        };
        let window = Window::new(&self.store, index, marks, M::LATTICE.is_odd(|axis| position[axis] as isize));
        Around::Grid(if marked { window } else { window.with_mark_bits(mark::CHANGED) }, None)
    }

    /// The marks around the cell at `position`, unless all are zero.
    #[inline(always)]
    pub fn marks_at(&self, position: M::Position) -> Option<MarksAt<'_, M>> {
        let index = self.marks.index(&self.index_map, position);
        (!self.marks.bytes.is_empty()).then_some(MarksAt {
            bytes: &self.marks.bytes,
            index,
            geometry: self.mark_geometry,
        })
    }

    #[inline(always)]
    pub fn region(&self) -> Region<M::Position> {
        self.index_map.extent.region()
    }

    #[inline(always)]
    pub fn position(&self, index: usize) -> M::Position {
        self.index_map.position(index)
    }
}
