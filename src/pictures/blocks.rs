//! Groups the cells of a space into blocks, each of which gets one colour.

/// Axes are layer, row and column. Blocks are numbered in row-major order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Blocks {
    pub cells: [usize; 3],
    /// The cells in a block: all 1, unless the space is too large to draw.
    pub step: [usize; 3],
    /// The number of values. The last row of a wrapped strip may be short.
    pub values: usize,
}

impl Blocks {
    /// Each of so many cells by itself, in one line.
    #[cfg(feature = "runner")]
    pub fn line(cells: usize) -> Self {
        Self { cells: [1, 1, cells], step: [1; 3], values: cells }
    }

    pub fn shape(&self) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.cells[axis].div_ceil(self.step[axis]))
    }

    pub fn count(&self) -> usize {
        self.shape().iter().product()
    }

    pub fn is_reduced(&self) -> bool {
        self.step != [1; 3]
    }

    pub fn index(&self, [layer, row, col]: [usize; 3]) -> usize {
        let [_, rows, cols] = self.shape();
        (layer * rows + row) * cols + col
    }

    /// Every block's coordinates, in order.
    pub fn coordinates(&self) -> impl Iterator<Item = [usize; 3]> {
        let [_, rows, cols] = self.shape();
        (0..self.count()).map(move |index| [index / cols / rows, index / cols % rows, index % cols])
    }
}
