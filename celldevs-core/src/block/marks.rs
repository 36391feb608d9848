//! A byte for each place of a block, saying what is there: see [`mark`].
//!
//! A stepped block goes without where it can. With no masked cell all inner rows look alike, so it keeps one for
//! them all, and on a torus it keeps none.

use super::index_map::{IndexMap, Layout};
use crate::error::Error;
use crate::lattice::{Border, Coords, Occupant, Position, Topology, for_each_in_halo, mark};
use crate::memory;
use std::array;
use std::ops::Range;

/// A change does not make it run: it is a ghost, or a cell that is masked or settled.
pub(super) const IDLE: u8 = 4;

pub(super) struct Marks {
    pub bytes: Vec<u8>,
    pub layout: Layout,
    /// How many of the block's rows, along each axis, are left out.
    left_out: Coords,
    /// Whether there is a byte for each index of the block.
    pub is_full: bool,
    /// Whether a cell or a ghost has ever been masked.
    pub has_masked: bool,
    /// The distances in `bytes` from a cell to the places that it looks at, of either parity.
    pub steps: Vec<isize>,
}

impl Marks {
    pub fn new(topology: &Topology, index_map: &IndexMap, is_full: bool) -> Result<Self, Error> {
        let (dims, reach) = (topology.dims, topology.reach);
        let left_out: Coords = array::from_fn(|axis| {
            if is_full || axis + 1 >= dims { 0 } else { (index_map.extent.shape[axis] - 2 * reach[axis] - 1).max(0) }
        });
        let kept: Coords = array::from_fn(|axis| index_map.extent.shape[axis] - left_out[axis]);
        let layout = if is_full { index_map.layout } else { Layout::new(topology, kept, 1)? };
        let mut marks = Self { bytes: Vec::new(), layout, left_out, is_full, has_masked: false, steps: Vec::new() };
        let matters = |axis: usize| match topology.borders[axis] {
            Border::Open => reach[axis] > 0,
            Border::Mirror => topology.has_flows,
            Border::Wrap | Border::Fixed => false,
        };
        if !is_full && !(0..dims).any(matters) {
            return Ok(marks);
        }
        marks.bytes = memory::filled(if is_full { IDLE } else { 0 }, layout.len)?;
        if is_full {
            for (origin, shape, layout) in index_map.strips(dims) {
                for mut row in 0..shape[..dims - 1].iter().product::<isize>() {
                    let mut local = Coords::default();
                    (0..dims - 1).rev().for_each(|axis| (local[axis], row) = (row % shape[axis], row / shape[axis]));
                    marks.bytes[layout.index(dims, |axis| local[axis])..][..shape[dims - 1] as usize].fill(0);
                }
                marks.mark_halo(topology, origin, shape, layout);
            }
        } else {
            marks.mark_halo(topology, index_map.extent.origin, kept, layout);
        }
        for parity in 0..=isize::from(topology.neighborhood.has_parity()) {
            let cell: Coords = array::from_fn(|axis| if axis == 1 { parity } else { 0 });
            let seen = topology.forth(cell).chain(topology.back(cell).filter(|_| topology.has_flows));
            marks.steps.extend(
                seen.map(|at| layout.index(dims, |axis| at[axis] - cell[axis]).wrapping_sub(layout.first) as isize),
            );
        }
        Ok(marks)
    }

    /// The marks of another block with the same strides.
    pub fn with_bytes(&self, layout: Layout, bytes: Vec<u8>) -> Self {
        Self { bytes, layout, steps: self.steps.clone(), ..*self }
    }

    fn mark_halo(&mut self, topology: &Topology, origin: Coords, kept: Coords, layout: Layout) {
        let (dims, reach) = (topology.dims, topology.reach);
        for_each_in_halo(dims, Default::default(), kept, reach, |local| {
            let at = array::from_fn(|axis| {
                origin[axis] + local[axis] + if local[axis] > reach[axis] { self.left_out[axis] } else { 0 }
            });
            self.bytes[layout.index(dims, |axis| local[axis])] |= match topology.resolve(at) {
                Occupant::Open => mark::ABSENT,
                Occupant::Reflected(_) if topology.has_flows => mark::RETURNS,
                _ => 0,
            };
        });
    }

    /// The index in `bytes` that stands for the cell at `position`.
    #[inline(always)]
    pub fn index<P: Position>(&self, index_map: &IndexMap, position: P) -> usize {
        if self.is_full {
            return index_map.index(position);
        }
        self.layout.index(P::DIMS, |axis| {
            let (local, left_out) = (position[axis] as isize - index_map.extent.origin[axis], self.left_out[axis]);
            local.min((index_map.extent.shape[axis] - left_out) / 2).max(local - left_out)
        })
    }

    /// How many of the `height` rows from `position` down have their marks evenly spaced, and how far apart.
    #[inline]
    pub fn even_rows<P: Position>(&self, index_map: &IndexMap, position: P, height: usize) -> (usize, usize) {
        let (down, mut last) = (P::DIMS.saturating_sub(2), position);
        last[down] += height - 1;
        let stride = self.layout.strides[down] as usize;
        match self.index(index_map, last) - self.index(index_map, position) {
            0 => (height, 0),
            distance if distance == (height - 1) * stride => (height, stride),
            _ => (1, 0),
        }
    }

    #[inline(always)]
    pub fn is_masked(&self, index: usize) -> bool {
        self.is_full && self.bytes[index] & mark::ABSENT != 0
    }

    /// Appends, for each of `indices`, whether it is not masked.
    pub fn add_presence(&self, indices: Range<usize>, is_present: &mut Vec<bool>) {
        if self.is_full {
            is_present.extend(self.bytes[indices].iter().map(|byte| byte & mark::ABSENT == 0));
        } else {
            is_present.resize(is_present.len() + indices.len(), true);
        }
    }

    /// Sets `bit` on every cell that might look at `index`.
    pub fn flag_around(&mut self, index: usize, bit: u8) {
        for &step in &self.steps {
            if let Some(byte) = self.bytes.get_mut(index.wrapping_add_signed(-step)) {
                *byte |= bit;
            }
        }
    }
}
