//! Cuts a space into boxes, by cuts along each axis. The boxes are numbered in row-major order.

use crate::lattice::{Border, Coords, MAX_DIMS, Position, Region, Topology};
use crate::order::sort_distinct;
use std::ops::Range;

/// A box of cells, with any number of axes.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub origin: Coords,
    pub shape: Coords,
}

impl Extent {
    /// Whole rows, that is places along the first axis.
    pub fn of_rows(topology: &Topology, rows: Range<usize>) -> Self {
        let mut extent = Self { origin: [0; MAX_DIMS], shape: topology.shape };
        extent.origin[0] = rows.start as isize;
        extent.shape[0] = rows.len() as isize;
        extent
    }

    pub fn rows(&self) -> Range<usize> {
        self.origin[0] as usize..(self.origin[0] + self.shape[0]) as usize
    }

    pub fn volume(&self) -> usize {
        self.shape.iter().take_while(|&&side| side > 0).product::<isize>() as usize
    }

    pub fn contains(&self, dims: usize, at: &Coords) -> bool {
        (0..dims).all(|axis| (0..self.shape[axis]).contains(&(at[axis] - self.origin[axis])))
    }

    #[inline(always)]
    pub fn region<P: Position>(&self) -> Region<P> {
        Region {
            start: P::from_fn(|axis| self.origin[axis] as usize),
            end: P::from_fn(|axis| (self.origin[axis] + self.shape[axis]) as usize),
        }
    }

    /// The ids of some of its cells, which are counted from its first. Each run lies in one line along the last axis.
    pub fn runs(self, topology: &Topology, mut cells: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        std::iter::from_fn(move || {
            let mut rest = cells.clone().next()?;
            let width = self.shape[topology.dims - 1] as usize;
            let count = cells.len().min(width - rest % width);
            let mut first = 0;
            let mut stride = 1;
            for axis in (0..topology.dims).rev() {
                first += (self.origin[axis] as usize + rest % self.shape[axis] as usize) * stride;
                rest /= self.shape[axis] as usize;
                stride *= topology.shape[axis] as usize;
            }
            cells.start += count;
            Some(first..first + count)
        })
    }
}

#[derive(Clone, PartialEq)]
pub(crate) struct Partition {
    /// By axis, where each box starts, and then the side of the space.
    cuts: Vec<Vec<usize>>,
    len: usize,
}

impl Partition {
    fn new(topology: &Topology, inner_cuts: &dyn Fn(usize) -> Vec<usize>) -> Self {
        let along = |axis| [vec![0], inner_cuts(axis), vec![topology.shape[axis] as usize]].concat();
        let cuts = Vec::from_iter((0..topology.dims).map(along));
        Self { len: cuts.iter().map(|cuts| cuts.len() - 1).product(), cuts }
    }

    /// `cuts` rise, and lie inside the space.
    pub fn along(topology: &Topology, axis: usize, cuts: &[usize]) -> Self {
        Self::new(topology, &|other| if other == axis { cuts.to_vec() } else { Vec::new() })
    }

    pub fn whole(topology: &Topology) -> Self {
        Self::along(topology, 0, &[])
    }

    /// Boxes of one shape. Those at the far ends may be smaller.
    pub fn regular(topology: &Topology, shape: &[usize]) -> Self {
        Self::new(topology, &|axis| (shape[axis]..topology.shape[axis] as usize).step_by(shape[axis]).collect())
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn extent(&self, mut number: usize) -> Extent {
        let mut extent = Extent { origin: [0; MAX_DIMS], shape: [0; MAX_DIMS] };
        for (axis, cuts) in self.cuts.iter().enumerate().rev() {
            let place = number % (cuts.len() - 1);
            number /= cuts.len() - 1;
            extent.origin[axis] = cuts[place] as isize;
            extent.shape[axis] = (cuts[place + 1] - cuts[place]) as isize;
        }
        extent
    }

    /// The box that holds `cell`, and how many of its cells follow each other from there, within one line.
    pub fn locate(&self, mut cell: usize) -> (usize, usize) {
        let mut number = 0;
        let mut stride = 1;
        let mut run = None;
        for cuts in self.cuts.iter().rev() {
            let side = cuts[cuts.len() - 1];
            let place = place_of(cuts, cell % side);
            run.get_or_insert(cuts[place + 1] - cell % side);
            number += place * stride;
            stride *= cuts.len() - 1;
            cell /= side;
        }
        (number, run.expect("a space has an axis"))
    }

    #[inline]
    pub fn owner(&self, cell: usize) -> usize {
        if self.len == 1 { 0 } else { self.locate(cell).0 }
    }

    /// The other boxes with a cell that may look into box `number`, or be looked at from there.
    pub fn neighbors(&self, topology: &Topology, number: usize) -> Vec<usize> {
        let Extent { origin, shape } = self.extent(number);
        let mut numbers = vec![0];
        if topology.neighborhood.is_graph() {
            numbers.clear();
            for adjacency in &topology.graph.cells[self.extent(number).rows()] {
                let linked = adjacency.links.iter().flatten().map(|link| link.neighbor);
                let owners = linked.chain(adjacency.back.iter().map(|link| link.cell)).map(|cell| self.owner(cell));
                numbers.extend(owners.filter(|&owner| owner != number));
            }
        }
        for (axis, cuts) in self.cuts.iter().enumerate().filter(|_| !topology.neighborhood.is_graph()) {
            let end = origin[axis] + shape[axis];
            let near = (origin[axis] - topology.reach[axis]..=origin[axis]).chain(end..end + topology.reach[axis]);
            let mut places = near.filter_map(|x| inside(topology, axis, x)).map(|x| place_of(cuts, x)).collect();
            sort_distinct(&mut places);
            let count = cuts.len() - 1;
            numbers =
                numbers.iter().flat_map(|number| places.iter().map(move |place| number * count + place)).collect();
        }
        numbers.retain(|&other| other != number);
        sort_distinct(&mut numbers);
        numbers
    }

    /// The box of whole rows that holds `row`, which may lie across a wrapped border.
    pub fn owner_of_row(&self, topology: &Topology, row: isize) -> Option<usize> {
        inside(topology, 0, row).map(|row| place_of(&self.cuts[0], row))
    }
}

fn place_of(cuts: &[usize], coordinate: usize) -> usize {
    cuts.partition_point(|&cut| cut <= coordinate) - 1
}

/// Brings a coordinate across a wrapped border. What a mirror shows is no further away than the image.
fn inside(topology: &Topology, axis: usize, coordinate: isize) -> Option<usize> {
    let side = topology.shape[axis];
    let is_inside = topology.borders[axis] == Border::Wrap || (0..side).contains(&coordinate);
    is_inside.then(|| coordinate.rem_euclid(side) as usize)
}
