//! Where each cell finds its neighbours.
//!
//! Cells that stand alike to the border share one *pattern* of steps to their neighbours. So no cell needs a table
//! of its own, and no border needs a test.

use super::lattice::Lattice;
use super::window::Window;
use crate::rules::Offset;
use celldevs::pictures::Tiling;
use celldevs_core::runtime::{filled, probe};
use celldevs_core::untyped::MAX_DIMS;
use std::collections::BTreeSet;

/// A step that leaves every space.
const NOWHERE: usize = usize::MAX / 2;

/// Steps are added to a cell's index, with wrapping. From a cell of the halo they may leave the window.
pub(crate) struct Pattern {
    /// To the neighbour in each slot.
    pub steps: Vec<usize>,
    /// To each cell that has this one as a neighbour.
    pub readers: Vec<usize>,
}

pub(crate) struct Patterns {
    all: Vec<Pattern>,
    /// By index.
    numbers: Vec<u32>,
}

impl Pattern {
    /// That of a space's first cell. Where the border wraps, all cells see alike.
    pub(super) fn of_first_cell(lattice: &Lattice) -> Self {
        Self::new(lattice, Window::whole(lattice.cells), 0, lattice.coordinates(0))
    }

    /// The first slot in which the cell reads nothing.
    pub(super) fn blind_slot(&self) -> Option<usize> {
        self.steps.iter().position(|&step| step == NOWHERE)
    }

    fn new(lattice: &Lattice, window: Window, index: usize, at: Offset) -> Self {
        let step = |offset: &Offset, sign| Some(window.step(window.cell(index), lattice.beside(at, offset, sign)?));
        let offsets = &lattice.offsets[lattice.parity(&at)];
        let mut seen = BTreeSet::new();
        // Of offsets that wrap onto one cell, CD++ updates only the first.
        let steps = offsets.iter().map(|offset| match step(offset, 1) {
            Some(step) if seen.insert(step) => step,
            // The copy of the initial values.
            _ if *offset == [0; MAX_DIMS] => window.len,
            _ => NOWHERE,
        });
        // Hexagons and triangles are each other's neighbours.
        let sign = if lattice.tiling == Tiling::Squares { -1 } else { 1 };
        let readers = offsets.iter().filter_map(|offset| step(offset, sign)).collect::<BTreeSet<_>>();
        Self { steps: steps.collect(), readers: readers.into_iter().collect() }
    }
}

impl Patterns {
    /// Those of every cell, which is then its own index.
    pub fn of_whole(lattice: &Lattice) -> Result<Self, celldevs::Error> {
        Self::new(lattice, Window::whole(lattice.cells))
    }

    pub(super) fn new(lattice: &Lattice, window: Window) -> Result<Self, celldevs::Error> {
        let axes = lattice.axes();
        let mut patterns = Self { all: Vec::new(), numbers: filled(0, window.len)? };
        let kinds = axes.iter().map(|axis| axis.kinds).product::<usize>();
        let mut known = filled(None, 2 * kinds)?;
        // A wide neighbourhood makes many patterns, each in small pieces.
        let each = 3 * size_of::<Pattern>() + 3 * size_of::<usize>() * lattice.neighbors();
        probe(kinds.min(window.len) as u128 * each as u128)?;
        let last = axes.len() - 1;
        let mut index = 0;
        while index < window.len {
            let at = lattice.coordinates(window.cell(index));
            let kind = axes.iter().zip(at).fold(lattice.parity(&at), |kind, (axis, x)| {
                kind * axis.kinds
                    + (x as usize).min(axis.reach).max((x as usize + axis.kinds).saturating_sub(axis.side))
            });
            let number = *known[kind].get_or_insert_with(|| {
                patterns.all.push(Pattern::new(lattice, window, index, at));
                patterns.all.len() as u32 - 1
            });
            // The middle of a row is all of one kind, except that triangles alternate.
            let middle = axes[last].reach..axes[last].side.saturating_sub(axes[last].reach);
            let x = at[last] as usize;
            let alike = if middle.contains(&x) && lattice.tiling != Tiling::Triangles { middle.end - x } else { 1 };
            let end = window.len.min(index + alike);
            patterns.numbers[index..end].fill(number);
            index = end;
        }
        Ok(patterns)
    }

    #[inline(always)]
    pub fn at(&self, index: usize) -> &Pattern {
        &self.all[self.numbers[index] as usize]
    }

    /// The indices of the cells that have this one as a neighbour.
    #[inline(always)]
    pub fn readers(&self, index: usize) -> impl Iterator<Item = usize> {
        self.at(index).readers.iter().map(move |&step| index.wrapping_add(step))
    }
}
