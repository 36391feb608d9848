//! Cuts a space into bands, and deals them to the ranks.
//!
//! A *band* is a run of rows, that is of places along the first axis, and so a run of cell ids. Each rank holds
//! several. Load is evened out by swapping bands, which keeps every rank's memory as it was.

use crate::lattice::{Border, Topology};
use crate::order::sort_distinct;
use crate::tuning::{Size, Tuning};
use crate::wire::wire;
use std::collections::BTreeMap;
use std::ops::Range;

#[derive(Clone)]
pub(crate) struct Deal {
    /// The row at which each band starts, and then the number of rows.
    cuts: Vec<usize>,
    /// By band.
    pub owners: Vec<usize>,
    /// The cells in a row.
    pub row: usize,
    /// Whether the user chose it, so that it stays.
    pub is_given: bool,
}

wire!(struct Deal { cuts owners row is_given });

impl Deal {
    /// Stepped bands that follow each other go to one rank, since their halos cost at every step. A timed model's
    /// halos cost only where it is active, so its bands are dealt in turn, and a front soon covers every rank.
    pub fn automatic(topology: &Topology, ranks: usize, is_timed: bool, tuning: &Tuning) -> Self {
        let rows = topology.shape[0] as usize;
        let least_rows = topology.reach[0].max(1) as usize * if is_timed { 32 } else { 128 };
        let each =
            (rows / ranks / tuning.size(Size::BandRows, least_rows)).clamp(1, tuning.size(Size::BandsPerRank, 8));
        let bands = rows.min(ranks * each);
        let cuts = (0..=bands).map(|band| (rows as u128 * band as u128 / bands as u128) as usize).collect();
        let is_in_turn = is_timed && !topology.neighborhood.is_graph();
        let owners = (0..bands).map(|band| if is_in_turn { band % ranks } else { band / each }).collect();
        Self { cuts, owners, row: topology.cells / rows, is_given: false }
    }

    /// `cuts` rise, and lie inside the space.
    pub fn given(topology: &Topology, ranks: usize, cuts: &[usize]) -> Self {
        let (rows, owners) = (topology.shape[0] as usize, (0..=cuts.len()).map(|band| band % ranks).collect());
        Self { cuts: [&[0], cuts, &[rows]].concat(), owners, row: topology.cells / rows, is_given: true }
    }

    pub fn bands_of(&self, rank: usize) -> impl Iterator<Item = usize> {
        (0..self.owners.len()).filter(move |&band| self.owners[band] == rank)
    }

    pub fn rows(&self, band: usize) -> Range<usize> {
        self.cuts[band]..self.cuts[band + 1]
    }

    pub fn cells(&self, band: usize) -> Range<usize> {
        self.cells_in(self.rows(band))
    }

    pub fn cells_in(&self, rows: Range<usize>) -> Range<usize> {
        rows.start * self.row..rows.end * self.row
    }

    pub fn band_of(&self, cell: usize) -> usize {
        self.cuts.partition_point(|&cut| cut * self.row <= cell) - 1
    }

    pub fn owner_of(&self, cell: usize) -> usize {
        self.owners[self.band_of(cell)]
    }

    /// By each band that `band` has a border with: the cells of `band` that it may look at, and those of its own that
    /// `band` may.
    pub fn borders(&self, topology: &Topology, band: usize) -> BTreeMap<usize, [Vec<Range<usize>>; 2]> {
        let mut borders = BTreeMap::<_, [Vec<usize>; 2]>::new();
        let mut add = |own: usize, other: usize| {
            if !self.rows(band).contains(&other) {
                let sides = borders.entry(self.band_of(other * self.row)).or_default();
                sides[0].push(own);
                sides[1].push(other);
            }
        };
        for own in self.rows(band) {
            match topology.graph.cells.get(own) {
                Some(adjacency) => {
                    adjacency.links.iter().flatten().for_each(|link| add(own, link.neighbor));
                    adjacency.back.iter().for_each(|link| add(own, link.cell));
                }
                None if is_inner(&self.rows(band), own, topology.reach[0] as usize) => {}
                None => rows_near(topology, own, topology.reach[0] as usize).for_each(|other| add(own, other)),
            }
        }
        let cells = |rows| runs(rows).into_iter().map(|rows| self.cells_in(rows)).collect();
        borders.into_iter().map(|(other, sides)| (other, sides.map(cells))).collect()
    }

    /// Swaps bands between the busiest and the idlest rank for as long as that takes more than `worth` off the
    /// busiest. `work` is by band. Returns each band that moved, with the rank that had it.
    pub fn rebalance(&mut self, work: &[u64], worth: u64) -> Vec<(usize, usize)> {
        let (mut ranks, mut moves) = (BTreeMap::<usize, (u64, Vec<usize>)>::new(), Vec::new());
        for (band, &rank) in self.owners.iter().enumerate() {
            let (load, bands) = ranks.entry(rank).or_default();
            *load += work[band];
            bands.push(band);
        }
        let mut ranks = Vec::from_iter(ranks);
        loop {
            ranks.sort_by_key(|(rank, (load, _))| (*load, *rank));
            let [(light, (low, lights)), .., (heavy, (high, heavies))] = &mut ranks[..] else { return moves };
            let gain = |&(a, b): &(usize, usize)| {
                let moved = work[a].saturating_sub(work[b]);
                moved.min((*high - *low).saturating_sub(moved))
            };
            let pairs = heavies.iter().flat_map(|&a| lights.iter().map(move |&b| (a, b)));
            let Some((a, b)) = pairs.max_by_key(gain).filter(|pair| gain(pair) > worth) else { return moves };
            (*high, *low) = (*high - (work[a] - work[b]), *low + (work[a] - work[b]));
            (self.owners[a], self.owners[b]) = (*light, *heavy);
            heavies.retain(|&band| band != a);
            lights.retain(|&band| band != b);
            moves.extend([(a, *heavy), (b, *light)]);
        }
    }
}

/// Whether all rows within `depth` of `row` are among `rows`.
pub(crate) fn is_inner(rows: &Range<usize>, row: usize, depth: usize) -> bool {
    row >= rows.start + depth && row + depth < rows.end
}

/// The rows within `depth` of `row`. Some may come twice.
pub(crate) fn rows_near(topology: &Topology, row: usize, depth: usize) -> impl Iterator<Item = usize> {
    let (count, wraps) = (topology.shape[0], topology.borders[0] == Border::Wrap);
    let near = row as isize - depth as isize..=(row + depth) as isize;
    near.filter(move |row| wraps || (0..count).contains(row)).map(move |row| row.rem_euclid(count) as usize)
}

/// The same numbers, as runs in rising order.
pub(crate) fn runs(mut numbers: Vec<usize>) -> Vec<Range<usize>> {
    sort_distinct(&mut numbers);
    numbers.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[0] + run.len()).collect()
}

/// Cuts `cells` into pieces that each make one message.
pub(crate) fn pieces(cells: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    cells.clone().step_by(PIECE).map(move |start| start..cells.end.min(start + PIECE))
}

/// The most cells in a message that fills or reads a band.
pub(crate) const PIECE: usize = 1 << 15;
