//! The cells of a space that one subdomain holds.
//!
//! A *cell* is a number in the whole space, and an *index* is a place in a subdomain's arrays. A window is a run of
//! cells that may go on from the last to the first, so the halo across a wrapped border lies next to its readers.

use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Window {
    first: usize,
    pub(super) len: usize,
    cells: usize,
}

impl Window {
    /// Each cell is its own index.
    pub(super) fn whole(cells: usize) -> Self {
        Self { first: 0, len: cells, cells }
    }

    /// `run`, and `reach` more on either side.
    pub(super) fn around(run: &Range<usize>, reach: usize, cells: usize) -> Self {
        match run.len() + 2 * reach {
            len if len < cells => Self { first: (run.start + cells - reach) % cells, len, cells },
            _ => Self::whole(cells),
        }
    }

    #[inline(always)]
    pub(super) fn cell(self, index: usize) -> usize {
        let cell = self.first + index;
        if cell < self.cells { cell } else { cell - self.cells }
    }

    #[inline]
    pub(super) fn index(self, cell: usize) -> Option<usize> {
        let index = if cell < self.first { cell + self.cells - self.first } else { cell - self.first };
        (index < self.len).then_some(index)
    }

    /// The indices of a run that it holds.
    pub(super) fn indices(self, run: &Range<usize>) -> Range<usize> {
        let start = self.index(run.start).expect("the window holds the run");
        start..start + run.len()
    }

    /// What to add to an index, with wrapping, to go from a cell to its neighbour.
    pub(super) fn step(self, from: usize, to: usize) -> usize {
        let (step, cells) = (to as isize - from as isize, self.cells as isize);
        (if self.len < self.cells && 2 * step.abs() > cells { step - step.signum() * cells } else { step }) as usize
    }

    /// Whether it holds any cell of `run`.
    pub(super) fn overlaps(self, run: &Range<usize>) -> bool {
        !run.is_empty() && (run.contains(&self.first) || self.index(run.start).is_some())
    }
}
