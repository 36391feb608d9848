//! Tracks where a stepped block is active.
//!
//! The block is cut into wide tiles. For each phase a tile keeps a box around the cells that must run; the others
//! would repeat their last result, which both generations already hold.

use crate::block::index_map::cells_per_line;
use crate::lattice::{Border, Position, Region, Topology};
use crate::model::{Facts, Model};
use crate::order::sort_distinct;
use crate::time::Time;
use crate::tuning::{Size, Tuning};
use std::ops::Range;

/// Rows are run and compared in multiples of this many cells, so that vectors are full.
pub(super) fn grain<M: Model>(tuning: &Tuning) -> usize {
    tuning.size(Size::Grain, if const { M::IS_GRAPH } { 1 } else { const { cells_per_line::<M>() }.max(16) })
}

/// The shape of a tile of columns.
pub(super) fn tile_shape<M: Model>(tuning: &Tuning) -> M::Position {
    M::Position::from_fn(|axis| match M::DIMS - 1 - axis {
        0 if M::IS_GRAPH => tuning.size(Size::TileWidth, 256),
        0 if M::DIMS == 1 => tuning.size(Size::TileWidth, 16384),
        0 => tuning.size(Size::TileWidth, 2048),
        1 => tuning.size(Size::TileSide, 32),
        2 => tuning.size(Size::TileSide, 4),
        _ => tuning.size(Size::TileSide, 2),
    })
}

pub(super) struct Tiles<P> {
    /// The whole block.
    pub region: Region<P>,
    shape: P,
    counts: P,
    pub regions: Vec<Region<P>>,
    /// By phase and tile.
    pending: Vec<Option<Region<P>>>,
    /// By phase, the tiles with something pending.
    queues: Vec<Vec<usize>>,
    /// By tile, when it last changed, and a box around all of its cells that ever have.
    changes: Vec<Option<(Time, Region<P>)>>,
}

impl<P: Position> Tiles<P> {
    /// All are to run. Those at the far ends may be smaller than `shape`.
    pub fn new(region: Region<P>, shape: P, phases: usize) -> Self {
        let shape = P::from_fn(|axis| shape[axis].clamp(1, region.side(axis)));
        let counts = P::from_fn(|axis| region.side(axis).div_ceil(shape[axis]));
        let mut regions = Vec::new();
        for place in Region::whole(counts).positions() {
            let start = P::from_fn(|axis| region.start[axis] + place[axis] * shape[axis]);
            regions.push(Region { start, end: P::from_fn(|axis| start[axis] + shape[axis]) }.intersection(&region));
        }
        let mut tiles = Self {
            pending: vec![None; phases * regions.len()],
            queues: vec![Vec::new(); phases],
            changes: vec![None; regions.len()],
            region,
            shape,
            counts,
            regions,
        };
        tiles.wake(region);
        tiles
    }

    #[inline]
    fn place(&self, position: P) -> P {
        P::from_fn(|axis| match self.counts[axis] {
            1 => 0,
            _ => (position[axis] - self.region.start[axis]) / self.shape[axis],
        })
    }

    /// The tile that holds `position`.
    #[inline]
    pub fn owner(&self, position: P) -> usize {
        number_of(self.place(position), self.counts)
    }

    /// The tiles that overlap `region`, which must not be empty or reach outside.
    #[inline]
    pub fn overlapping(&self, region: Region<P>) -> impl Iterator<Item = usize> + use<P> {
        let last = self.place(P::from_fn(|axis| region.end[axis] - 1));
        let places = Region { start: self.place(region.start), end: P::from_fn(|axis| last[axis] + 1) };
        let counts = self.counts;
        places.positions().map(move |place| number_of(place, counts))
    }

    pub fn is_quiet(&self) -> bool {
        self.queues.iter().all(Vec::is_empty)
    }

    /// How many cells are to run in the first phase.
    pub fn active_cells(&self) -> usize {
        self.queues[0].iter().filter_map(|&tile| self.pending[tile]).map(|region| region.volume()).sum()
    }

    /// Notes that `region`, which lies in `tile`, changed at `time`.
    #[inline]
    pub fn note_change(&mut self, tile: usize, region: Region<P>, time: Time) {
        let change = &mut self.changes[tile];
        *change = Some((time, region.hull(change.map(|(_, earlier)| earlier))));
    }

    /// Visits lines of cells that hold every one that has changed at `time` or later.
    pub fn changes_since(&self, topology: &Topology, time: Time, visit: &mut dyn FnMut(Range<usize>)) {
        for (_, region) in self.changes.iter().flatten().filter(|change| change.0 >= time) {
            for first in region.rows().map(|row| topology.id(row)) {
                visit(first..first + region.width());
            }
        }
    }

    /// Makes `region`, which lies in `tile`, run in `phase`.
    #[inline]
    pub fn wake_in(&mut self, tile: usize, phase: usize, region: Region<P>) {
        let pending = &mut self.pending[phase * self.regions.len() + tile];
        if pending.is_none() {
            self.queues[phase].push(tile);
        }
        *pending = Some(region.hull(*pending));
    }

    /// Makes the block's share of `region` run in every phase.
    #[inline]
    pub fn wake(&mut self, region: Region<P>) {
        self.wake_for(0..self.queues.len(), region);
    }

    #[inline]
    pub fn wake_for(&mut self, phases: Range<usize>, region: Region<P>) {
        let region = region.intersection(&self.region);
        if !region.is_empty() {
            for tile in self.overlapping(region) {
                let part = region.intersection(&self.regions[tile]);
                for phase in phases.clone() {
                    self.wake_in(tile, phase, part);
                }
            }
        }
    }

    /// Removes what is pending for `phase`, in order, widened to multiples of `grain`.
    pub fn take(&mut self, phase: usize, grain: usize, mut take: impl FnMut(usize, Region<P>)) {
        let last = P::DIMS - 1;
        if self.queues[phase].len() > 1 {
            sort_distinct(&mut self.queues[phase]);
        }
        for tile in self.queues[phase].drain(..) {
            let mut region = self.pending[phase * self.regions.len() + tile].take().expect("queued");
            let Region { start, end } = self.regions[tile];
            region.start[last] -= (region.start[last] - start[last]) & (grain - 1);
            region.end[last] =
                end[last].min(start[last] + ((region.end[last] - start[last] + grain - 1) & !(grain - 1)));
            take(tile, region);
        }
    }
}

#[inline]
fn number_of<P: Position>(place: P, counts: P) -> usize {
    (0..P::DIMS).fold(0, |number, axis| number * counts[axis] + place[axis])
}

/// Visits boxes that between them hold `region` and every cell that looks into it.
#[inline]
pub(super) fn for_each_around<P: Position>(topology: &Topology, region: Region<P>, visit: &mut impl FnMut(Region<P>)) {
    widen(topology, region, 0, visit);
}

fn widen<P: Position>(topology: &Topology, mut region: Region<P>, axis: usize, visit: &mut impl FnMut(Region<P>)) {
    if axis == P::DIMS {
        return visit(region);
    }
    let (side, reach) = (topology.shape[axis] as usize, topology.reach[axis] as usize);
    let (start, end) = (region.start[axis], region.end[axis] + reach);
    let wraps = topology.borders[axis] == Border::Wrap && (start > reach || end < side);
    let spans = [
        Some((start.saturating_sub(reach), end.min(side))),
        (wraps && start < reach).then(|| ((side + start).saturating_sub(reach), side)),
        (wraps && end > side).then(|| (0, side.min(end - side))),
    ];
    for span in spans.into_iter().flatten() {
        (region.start[axis], region.end[axis]) = span;
        widen(topology, region, axis + 1, visit);
    }
}
