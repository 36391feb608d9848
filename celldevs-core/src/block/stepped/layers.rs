//! A whole space seen as a stack of layers along its first axis: rows in two dimensions, planes in three.
//!
//! A layer is one stretch of an array, and includes its halo along the other axes.

use super::plan::Image;
use crate::block::index_map::Layout;
use crate::lattice::{Border, Occupant, Topology, for_each_in_halo};

pub(super) struct Layers {
    pub count: isize,
    /// How many layers before and after its own a cell can see.
    pub reach: isize,
    pub border: Border,
    /// The places in a layer.
    pub len: usize,
    /// Where layer 0 starts.
    first: usize,
    /// The ghosts that a layer has of its own cells, counted from its start.
    pub images: Vec<Image>,
}

impl Layers {
    /// `lead` is how many places of a row come before its first cell. A line is one layer.
    pub fn new(topology: &Topology, layout: &Layout, lead: usize) -> Self {
        let (dims, mut shape, mut reach) = (topology.dims, topology.shape, topology.reach);
        let (count, layer_reach, len) = match dims {
            1 => (1, 0, layout.len),
            _ => (std::mem::replace(&mut shape[0], 1), std::mem::take(&mut reach[0]), layout.strides[0] as usize),
        };
        let first = layout.index(dims, |axis| if axis + 1 == dims { -(lead as isize) } else { -reach[axis] });
        let mut images = Vec::new();
        for_each_in_halo(dims, Default::default(), shape, reach, |at| {
            if let Some(source) = topology.resolve(at).source().map(|cell| topology.coords(cell)) {
                let [from, to] = [source, at].map(|place| layout.index(dims, |axis| place[axis]) - first);
                Image::add(&mut images, from, to);
            }
        });
        Self { count, reach: layer_reach, border: topology.borders[0], len, first, images }
    }

    /// Where a layer starts, which may be one of the halo.
    #[inline]
    pub fn start(&self, layer: isize) -> usize {
        self.first.wrapping_add_signed(layer * self.len as isize)
    }

    /// The layer whose cells show in `layer`, unless that lies beyond an open or a fixed border.
    #[inline]
    pub fn source(topology: &Topology, layer: isize) -> Option<isize> {
        if (0..topology.shape[0]).contains(&layer) {
            return Some(layer);
        }
        let occupant: Occupant = topology.resolve(std::array::from_fn(|axis| if axis == 0 { layer } else { 0 }));
        occupant.source().map(|cell| topology.coords(cell)[0])
    }
}
