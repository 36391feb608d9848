//! Tracks where a stepped block is active.
//!
//! The block is cut into wide tiles. For each phase a tile keeps a box around the cells that must run; the others
//! would repeat their last result, which both generations already hold.

use crate::block::partition::Partition;
use crate::block::patch::cells_per_line;
use crate::lattice::{Border, Position, Region, Topology};
use crate::model::{Facts, Model};
use crate::order::sort_distinct;
use crate::tuning::{Size, Tuning};

/// Rows are run and compared in multiples of this many cells, so that vectors are full.
pub(super) fn grain<M: Model>(tuning: &Tuning) -> usize {
    tuning.size(Size::Grain, if const { M::IS_GRAPH } { 1 } else { cells_per_line::<M>().max(16) })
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
    pub partition: Partition<P>,
    pub regions: Vec<Region<P>>,
    /// By phase and tile.
    pending: Vec<Option<Region<P>>>,
    /// By phase, the tiles with something pending.
    queues: Vec<Vec<usize>>,
}

impl<P: Position> Tiles<P> {
    pub fn new<M: Model<Position = P>>(region: Region<P>, shape: P) -> Self {
        let partition = Partition::new(region, shape);
        let regions: Vec<_> = partition.boxes().collect();
        Self { partition, pending: vec![None; M::PHASES * regions.len()], queues: vec![Vec::new(); M::PHASES], regions }
    }

    pub fn is_quiet(&self) -> bool {
        self.queues.iter().all(Vec::is_empty)
    }

    /// Whether most cells are to run in the first phase.
    pub fn is_busy(&self) -> bool {
        let pending = self.queues[0].iter().filter_map(|&tile| self.pending[tile]);
        2 * pending.map(|region| region.volume()).sum::<usize>() > self.partition.region.volume()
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
        let region = region.intersection(&self.partition.region);
        if !region.is_empty() {
            for tile in self.partition.overlapping(region) {
                let part = region.intersection(&self.regions[tile]);
                (0..self.queues.len()).for_each(|phase| self.wake_in(tile, phase, part));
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
