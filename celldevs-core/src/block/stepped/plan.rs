//! Cuts a tile into pieces that one version of the row loop can run, so that the interior never pays for borders,
//! masked cells or zones.

use super::tiles::grain;
use crate::block::cells::Cells;
use crate::block::index_map::IndexMap;
use crate::block::marks::Marks;
use crate::lattice::{Region, Topology, mark};
use crate::model::{Env, Facts, Model};
use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Style {
    pub zone: u8,
    /// Whether some cell or neighbour is not an ordinary cell.
    pub marked: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Piece<P> {
    pub region: Region<P>,
    pub style: Style,
}

/// Cells whose successors are copied to ghosts in the same block.
#[derive(Clone, Copy)]
pub(super) struct Image {
    pub from: usize,
    pub to: usize,
    pub count: usize,
}

impl Image {
    /// Adds one cell to the last of `images` if it follows on, or else starts another.
    pub fn add(images: &mut Vec<Self>, from: usize, to: usize) {
        match images.last_mut() {
            Some(image) if (image.from + image.count, image.to + image.count) == (from, to) => image.count += 1,
            _ => images.push(Self { from, to, count: 1 }),
        }
    }
}

/// What is fixed about a tile until the structure changes.
pub(super) struct TilePlan<P> {
    /// `None` until they are needed.
    pub pieces: Option<Vec<Piece<P>>>,
    /// The ghosts of this tile's cells.
    pub images: Vec<Image>,
}

impl<P> TilePlan<P> {
    /// One for each tile, with no pieces yet. `owner` gives the tile of a cell.
    pub fn all(topology: &Topology, index_map: &IndexMap, tiles: usize, owner: &dyn Fn(usize) -> usize) -> Vec<Self> {
        images(topology, index_map, tiles, owner).into_iter().map(|images| Self { pieces: None, images }).collect()
    }
}

fn images(topology: &Topology, index_map: &IndexMap, tiles: usize, owner: &dyn Fn(usize) -> usize) -> Vec<Vec<Image>> {
    let own = index_map
        .ghosts
        .iter()
        .filter_map(|ghost| Some((ghost.index, index_map.own_index(topology, ghost.cell)?, ghost.cell)));
    let (mut own, mut by_tile) = (own.collect::<Vec<_>>(), vec![Vec::<Image>::new(); tiles]);
    own.sort_unstable();
    own.into_iter().for_each(|(to, from, cell)| Image::add(&mut by_tile[owner(cell)], from, to));
    by_tile
}

/// Pieces that do not overlap, and that hold every cell of `tile` that is not masked.
pub(super) fn pieces<M: Model>(env: &Env<M>, cells: &Cells<M>, tile: Region<M::Position>) -> Vec<Piece<M::Position>> {
    let last = M::DIMS - 1;
    let mut pieces: Vec<Piece<M::Position>> = Vec::new();
    let (mut spans, mut previous, mut previous_marks) = (Vec::new(), Vec::new(), None);
    for row in tile.rows() {
        let index = cells.marks.index(&cells.index_map, row);
        if previous_marks.replace(index) != Some(index) || !env.zones.is_empty() {
            let zones = env.zones.get(env.topology.id(row)..).unwrap_or_default();
            cut_row(&cells.marks, index, zones, tile.width(), grain::<M>(&env.tuning).max(2), &mut spans);
        }
        // A row like the one before it only makes that one's pieces taller.
        if last > 0 && row[last - 1] > tile.start[last - 1] && spans == previous {
            pieces.iter_mut().rev().take(spans.len()).for_each(|piece| piece.region.end[last - 1] += 1);
            continue;
        }
        pieces.extend(spans.iter().map(|(span, style)| {
            let mut region = Region::cell(row);
            (region.start[last], region.end[last]) = (row[last] + span.start, row[last] + span.end);
            Piece { region, style: *style }
        }));
        previous.clone_from(&spans);
    }
    pieces.shrink_to_fit();
    pieces
}

fn cut_row(
    marks: &Marks,
    index: usize,
    zones: &[u8],
    width: usize,
    grain: usize,
    spans: &mut Vec<(Range<usize>, Style)>,
) {
    spans.clear();
    let mut add = |span: Range<usize>, style| match spans.last_mut() {
        Some(last) if last.0.end == span.start && last.1 == style => last.0.end = span.end,
        _ => spans.push((span, style)),
    };
    for start in (0..width).step_by(grain) {
        let chunk = start..width.min(start + grain);
        let mut marked = false;
        if !marks.bytes.is_empty() {
            let at = |distance| &marks.bytes[index.wrapping_add_signed(distance)..][chunk.clone()];
            if at(0).iter().all(|byte| byte & mark::ABSENT != 0) {
                continue;
            }
            marked = marks
                .steps
                .iter()
                .chain(&[0])
                .any(|&step| at(step).iter().fold(0, |all, byte| all | byte) & mark::MASKED != 0);
        }
        if zones.is_empty() {
            add(chunk, Style { zone: 0, marked });
        } else {
            chunk.for_each(|col| add(col..col + 1, Style { zone: zones[col], marked }));
        }
    }
}
