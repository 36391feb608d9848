//! Where a block keeps its cells: a box of the space, with a halo around it.
//!
//! A place in the block's arrays is an *index*. A *ghost* is a place in the halo that shows a real cell, which may
//! be this block's, across a wrapped or mirrored border, or another block's.
//!
//! A wide timed block is laid out as narrow *strips*, each with a halo of its own. The cells around an event then
//! share a few pages of memory, where otherwise each row would lie on another.

use super::partition::Extent;
use crate::error::Error;
use crate::lattice::{Coords, MAX_DIMS, Occupant, Position, Topology, for_each_in_halo};
use crate::memory;
use crate::model::columns::Links;
use crate::model::field::CONSTANT;
use crate::model::{Env, Facts, Model};
use crate::order::sort_distinct;
use crate::tuning::Size;
use std::num::NonZero;
use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ghost {
    pub cell: usize,
    pub index: usize,
    pub is_reflected: bool,
    pub is_odd: bool,
}

/// How many cells of the narrowest changing column fill a cache line, and so the widest vector.
pub(super) const fn cells_per_line<M: Model>() -> usize {
    let mut narrowest = 8;
    let mut fields = M::FIELDS;
    while let [field, others @ ..] = fields {
        let mut column = 0;
        while column < field.columns(M::SPLITS_FIELDS) && !field.is(CONSTANT) {
            let size = field.column(M::SPLITS_FIELDS, column).1;
            if size < narrowest {
                narrowest = size.next_power_of_two();
            }
            column += 1;
        }
        fields = others;
    }
    64 / narrowest
}

/// How a model's blocks are to be laid out.
#[derive(Clone, Copy)]
pub(super) struct Packing {
    /// The multiple of cells at which rows should start.
    alignment: usize,
    /// A power of two.
    strip_width: usize,
}

const NO_STRIPS: usize = 1 << (usize::BITS - 2);

impl Packing {
    /// For blocks with rows of `side` cells, which `threads` might share by strips.
    pub fn of<M: Model>(env: &Env<M>, side: usize, threads: usize) -> Self {
        if !M::IS_TIMED || M::IS_GRAPH {
            return Self {
                alignment: if M::IS_GRAPH { 1 } else { const { cells_per_line::<M>() } },
                strip_width: NO_STRIPS,
            };
        }
        let (reach, cells) = (env.topology.reach[M::DIMS - 1].max(1) as usize, env.topology.cells);
        // The halos of strips this wide cost at most four bytes a cell.
        let usual = (reach * size_of::<M>().max(if M::DIMS == 1 { 1024 } else { 64 })).next_power_of_two();
        let width = if threads > 1 && cells >= 1 << 15 {
            usual.min(((side / threads / 4).max(16 * reach)).next_power_of_two())
        } else if M::DIMS > 1 && side >= 4 * usual && cells >= 1 << 17 {
            usual
        } else {
            NO_STRIPS
        };
        let width = env.tuning.size(Size::StripWidth, width);
        Self { alignment: 1, strip_width: if width < side { width } else { NO_STRIPS } }
    }

    pub fn strip_width(self) -> Option<usize> {
        Some(self.strip_width).filter(|&width| width != NO_STRIPS)
    }
}

/// The layout of an array that holds a box and its halo.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub strides: Coords,
    /// The index of the box's first cell.
    pub first: usize,
    pub len: usize,
}

impl Layout {
    /// Rows are aligned where the padding is a small price.
    pub fn new(topology: &Topology, shape: Coords, alignment: usize) -> Result<Self, Error> {
        let (last, reach) = (topology.dims - 1, topology.reach);
        let padded = |axis: usize| (shape[axis] + 2 * reach[axis]) as u128;
        let alignment = if (shape[last] as usize) < 16 * alignment { 1 } else { alignment as u128 };
        let mut strides = [0; MAX_DIMS];
        strides[last] = 1;
        let (mut len, mut first) =
            (padded(last).next_multiple_of(alignment), (reach[last] as u128).next_multiple_of(alignment));
        for axis in (0..last).rev() {
            strides[axis] = len as isize;
            first = first.saturating_add(len.saturating_mul(reach[axis] as u128));
            len = len.saturating_mul(padded(axis));
        }
        match isize::try_from(len.saturating_add(alignment - 1)) {
            Ok(len) => Ok(Self { strides, first: first as usize, len: len as usize }),
            Err(_) => Err(memory::exhausted(len)),
        }
    }

    /// The index at `offset` from the box's first cell.
    #[inline(always)]
    pub fn index(&self, dims: usize, offset: impl Fn(usize) -> isize) -> usize {
        let (mut index, mut axis) = (self.first.wrapping_add_signed(offset(dims - 1)), 0);
        while axis < dims - 1 {
            index = index.wrapping_add_signed(offset(axis).wrapping_mul(self.strides[axis]));
            axis += 1;
        }
        index
    }
}

pub(super) struct IndexMap {
    pub extent: Extent,
    /// That of the first strip, with the length of them all.
    pub layout: Layout,
    strip_width: usize,
    strip_len: NonZero<usize>,
    /// Sorted.
    pub ghosts: Vec<Ghost>,
    /// The indices beyond a fixed border, each with its place in `Env::fixed_states`.
    pub fixed: Vec<(usize, usize)>,
    /// On a graph, the links by index.
    pub links: Links,
}

impl IndexMap {
    pub fn new(
        topology: &Topology,
        fixed_positions: &[Coords],
        extent: Extent,
        Packing { alignment, strip_width }: Packing,
    ) -> Result<Self, Error> {
        let last = topology.dims - 1;
        let shape = extent.shape;
        let mut strip = shape;
        strip[last] = if strip_width == NO_STRIPS { shape[last] } else { strip_width as isize };
        let mut layout = Layout::new(topology, strip, alignment)?;
        let strip_len = NonZero::new(layout.len).expect("a block has cells");
        let len = layout.len as u128 * (shape[last] as usize).div_ceil(strip_width) as u128;
        layout.len = isize::try_from(len).map_err(|_| memory::exhausted(len))? as usize;
        let mut index_map = Self {
            extent,
            layout,
            strip_width,
            strip_len,
            ghosts: Vec::new(),
            fixed: Vec::new(),
            links: Links::default(),
        };
        for (origin, shape, layout) in index_map.strips(topology.dims) {
            for_each_in_halo(topology.dims, origin, shape, topology.reach, |at| {
                let (occupant, index) =
                    (topology.resolve(at), layout.index(topology.dims, |axis| at[axis] - origin[axis]));
                if let Some(cell) = occupant.source().filter(|_| topology.is_seen_from(origin, shape, at)) {
                    let (is_reflected, is_odd) =
                        (matches!(occupant, Occupant::Reflected(_)), topology.neighborhood.is_odd(|axis| at[axis]));
                    index_map.ghosts.push(Ghost { cell, index, is_reflected, is_odd });
                }
                // Even unseen here, it may be seen when its layer stands in for one beyond another border.
                if let Occupant::Fixed(position) = occupant {
                    index_map.fixed.extend(fixed_positions.binary_search(&position).map(|state| (index, state)));
                }
            });
        }
        index_map.ghosts.sort_unstable();
        if topology.neighborhood.is_graph() {
            index_map.take_links(topology)?;
        }
        Ok(index_map)
    }

    /// The origin, shape and layout of each strip.
    pub fn strips(&self, dims: usize) -> impl Iterator<Item = (Coords, Coords, Layout)> + use<> {
        let Self { extent: Extent { origin, shape }, layout, strip_width, strip_len, .. } = *self;
        (0..shape[dims - 1]).step_by(strip_width).enumerate().map(move |(strip, col)| {
            let (mut origin, mut shape, mut layout) = (origin, shape, layout);
            (origin[dims - 1], shape[dims - 1]) =
                (origin[dims - 1] + col, (shape[dims - 1] - col).min(strip_width as isize));
            layout.first += strip * strip_len.get();
            (origin, shape, layout)
        })
    }

    /// On a graph the ghosts follow the block's own cells, and keep only the links that join them to those.
    fn take_links(&mut self, topology: &Topology) -> Result<(), Error> {
        let own = self.extent.rows();
        let cells = &topology.graph.cells;
        let linked = |cell: usize| {
            let senders = cells[cell].back.iter().filter(|_| topology.has_flows).map(|link| link.cell);
            cells[cell].links.iter().flatten().map(|link| link.neighbor).chain(senders)
        };
        let mut foreign: Vec<_> = own.clone().flat_map(linked).filter(|cell| !own.contains(cell)).collect();
        sort_distinct(&mut foreign);
        let index_of = |cell: usize| match own.contains(&cell) {
            true => Some(cell - own.start),
            false => foreign.binary_search(&cell).ok().map(|i| own.len() + i),
        };
        self.links = Links::new(own.clone().chain(foreign.iter().copied()).map(|cell| &cells[cell]), &index_of)?;
        let ghost = |(i, &cell)| Ghost { cell, index: own.len() + i, is_reflected: false, is_odd: false };
        self.ghosts = foreign.iter().enumerate().map(ghost).collect();
        self.layout.len = self.links.len();
        Ok(())
    }

    /// Takes up new links of `cells`. The block must be the whole graph.
    pub fn relink(&mut self, topology: &Topology, cells: &[usize]) {
        for &cell in cells {
            self.links.replace(cell, &topology.graph.cells[cell], &Some);
        }
        // Short of memory, the old arrays will do.
        if let Some(Ok(links)) = self.links.is_wasteful().then(|| Links::new(topology.graph.cells.iter(), &Some)) {
            self.links = links;
        }
    }

    #[inline(always)]
    pub fn index<P: Position>(&self, position: P) -> usize {
        self.index_at(P::DIMS, |axis| (position[axis] as isize).wrapping_sub(self.extent.origin[axis]))
    }

    #[inline(always)]
    fn index_at(&self, dims: usize, offset: impl Fn(usize) -> isize) -> usize {
        let strip = offset(dims - 1) as usize >> self.strip_width.trailing_zeros();
        self.layout.index(dims, offset).wrapping_add(strip.wrapping_mul(self.seam()))
    }

    /// How much further on in the arrays a position lies in one strip than in the one before it.
    #[inline(always)]
    fn seam(&self) -> usize {
        self.strip_len.get().wrapping_sub(self.strip_width)
    }

    /// Where the nearer of the neighbouring strips would have a ghost of the cell at `index`.
    pub fn twin(&self, dims: usize, index: usize) -> usize {
        let row = if dims == 1 { self.strip_len.get() } else { self.layout.strides[dims - 2] as usize };
        let is_left = (index - self.layout.first) % self.strip_len % row < self.strip_width / 2;
        if is_left { index.wrapping_sub(self.seam()) } else { index.wrapping_add(self.seam()) }
    }

    /// How many cells from `position` on follow each other in the arrays, up to the end of the block's row.
    #[inline]
    fn run_from<P: Position>(&self, position: P) -> usize {
        let col = position[P::DIMS - 1] - self.extent.origin[P::DIMS - 1] as usize;
        (self.extent.shape[P::DIMS - 1] as usize - col).min(self.strip_width - (col & (self.strip_width - 1)))
    }

    /// The index of the cell with this id, if it is one of the block's own.
    pub fn own_index(&self, topology: &Topology, cell: usize) -> Option<usize> {
        let at = topology.coords(cell);
        let is_own = self.extent.contains(topology.dims, &at);
        is_own.then(|| self.index_at(topology.dims, |axis| at[axis] - self.extent.origin[axis]))
    }

    /// The position of one of the block's own cells. It cannot panic, so it costs nothing where it is not used.
    #[inline(always)]
    pub fn position<P: Position>(&self, index: usize) -> P {
        let index = index.wrapping_sub(self.layout.first);
        let (strip, mut rest) =
            if self.strip_width == NO_STRIPS { (0, index) } else { (index / self.strip_len, index % self.strip_len) };
        P::from_fn(|axis| {
            let stride = NonZero::new(self.layout.strides[axis] as usize).unwrap_or(NonZero::<usize>::MIN);
            let local = if axis + 1 == P::DIMS {
                rest.wrapping_add(strip.wrapping_mul(self.strip_width))
            } else {
                rest / stride
            };
            rest %= stride;
            local.wrapping_add_signed(self.extent.origin[axis])
        })
    }

    /// Which entries of `ghosts` show `cell`.
    pub fn ghosts_of(&self, cell: usize) -> Range<usize> {
        let start = self.ghosts.partition_point(|ghost| ghost.cell < cell);
        start..start + self.ghosts[start..].iter().take_while(|ghost| ghost.cell == cell).count()
    }

    /// Where `cells`, which lie in one line, are in the arrays.
    #[inline]
    pub fn stretches<P: Position>(
        &self,
        topology: &Topology,
        mut cells: Range<usize>,
    ) -> impl Iterator<Item = Range<usize>> {
        std::iter::from_fn(move || {
            let position: P = topology.position(cells.clone().next()?);
            let first = self.index(position);
            let count = self.run_from(position).min(cells.len());
            cells.start += count;
            Some(first..first + count)
        })
    }

    /// Visits the ids of the block's own cells among some places of a timed block, whose rows have no padding.
    pub fn cells_at(&self, topology: &Topology, indices: Range<usize>, visit: &mut dyn FnMut(Range<usize>)) {
        let Extent { origin, shape } = self.extent;
        let last = topology.dims - 1;
        let line = if last == 0 { self.strip_len.get() } else { self.layout.strides[last - 1] as usize };
        for start in (indices.start / line * line..indices.end).step_by(line) {
            let strip = start / self.strip_len;
            let mut rest = (start % self.strip_len) as isize;
            let mut at = origin;
            for (axis, coordinate) in at.iter_mut().enumerate().take(last) {
                *coordinate += rest / self.layout.strides[axis] - topology.reach[axis];
                rest %= self.layout.strides[axis];
            }
            let before = strip.saturating_mul(self.strip_width).min(shape[last] as usize);
            at[last] += before as isize;
            if let Some(cell) = topology.resolve(at).source().filter(|_| self.extent.contains(topology.dims, &at)) {
                let width = self.strip_width.min(shape[last] as usize - before);
                let first = start + topology.reach[last] as usize;
                let [from, to] = [indices.start, indices.end].map(|index| index.saturating_sub(first).min(width));
                visit(cell + from..cell + to);
            }
        }
    }
}
