//! Cuts each row of blocks into strips, so that only those in which a cell has changed need be read again.

use std::ops::Range;

use super::blocks::Blocks;

/// Strips are numbered in the order of their blocks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Strips {
    pub blocks: Blocks,
    /// In blocks. The last of a row may be narrower.
    width: usize,
    /// How many there are in a row.
    across: usize,
}

/// Some cells of one line that lie in one strip.
pub(crate) struct Part {
    pub strip: usize,
    /// How many cells of the strip lie to their left.
    pub offset: usize,
    /// Their place among the cells that were read together.
    pub values: Range<usize>,
    /// Whether they are the strip's first, and its last.
    pub is_first: bool,
    pub is_last: bool,
}

type Visitor<'a> = &'a mut dyn FnMut(Range<usize>, &[Part]) -> Option<()>;

impl Strips {
    /// Each is as wide as `cells`, or as one block.
    pub fn new(blocks: Blocks, cells: usize) -> Self {
        let width = (cells / blocks.step[2]).clamp(1, blocks.shape()[2]);
        Self { blocks, width, across: blocks.shape()[2].div_ceil(width) }
    }

    pub fn count(&self) -> usize {
        let [layers, rows, _] = self.blocks.shape();
        layers * rows * self.across
    }

    /// The numbers of a strip's blocks.
    pub fn blocks_of(&self, strip: usize) -> Range<usize> {
        let cols = self.blocks.shape()[2];
        let row_start = strip / self.across * cols;
        let left = strip % self.across * self.width;
        row_start + left..row_start + cols.min(left + self.width)
    }

    /// The strip that holds a block.
    pub fn of_block(&self, block: usize) -> usize {
        let cols = self.blocks.shape()[2];
        block / cols * self.across + block % cols / self.width
    }

    /// Visits strips that between them hold `cells`.
    #[cfg_attr(not(feature = "viewer"), allow(dead_code))]
    pub fn holding(&self, mut cells: Range<usize>, mut visit: impl FnMut(Range<usize>)) {
        let [_, rows, cols] = self.blocks.cells;
        let step = self.blocks.step;
        while !cells.is_empty() {
            let line = cells.start / cols;
            let left = cells.start % cols;
            let right = cols.min(left + cells.len());
            let row_start = (line / rows / step[0] * rows.div_ceil(step[1]) + line % rows / step[1]) * self.across;
            let strip_cells = self.width * step[2];
            visit(row_start + left / strip_cells..row_start + right.div_ceil(strip_cells));
            cells.start += right - left;
        }
    }

    /// Goes over the cells of `strips`, which are sorted, in row-major order. `visit` gets at most `most` cells at once,
    /// and their parts, and gives `None` to stop.
    pub fn scan(&self, strips: &[usize], most: usize, visit: Visitor<'_>) -> Option<()> {
        let block_rows = self.blocks.shape()[1];
        let span = |axis: usize, block: usize| {
            let step = self.blocks.step[axis];
            block * step..self.blocks.cells[axis].min((block + 1).saturating_mul(step))
        };
        let row_of = |strip: &usize| strip / self.across;
        let mut parts = Vec::new();
        for in_layer in strips.chunk_by(|a, b| row_of(a) / block_rows == row_of(b) / block_rows) {
            let layers = span(0, row_of(&in_layer[0]) / block_rows);
            for layer in layers.clone() {
                for in_row in in_layer.chunk_by(|a, b| row_of(a) == row_of(b)) {
                    let rows = span(1, row_of(&in_row[0]) % block_rows);
                    for row in rows.clone() {
                        let line = Line {
                            first_cell: (layer * self.blocks.cells[1] + row) * self.blocks.cells[2],
                            is_first: layer == layers.start && row == rows.start,
                            is_last: layer + 1 == layers.end && row + 1 == rows.end,
                        };
                        for run in in_row.chunk_by(|a, b| a + 1 == *b) {
                            self.scan_line(&line, run, most, &mut parts, visit)?;
                        }
                    }
                }
            }
        }
        Some(())
    }

    /// `run` has strips that lie side by side.
    fn scan_line(
        &self,
        line: &Line,
        run: &[usize],
        most: usize,
        parts: &mut Vec<Part>,
        visit: Visitor<'_>,
    ) -> Option<()> {
        let strip_cells = self.width * self.blocks.step[2];
        // The last row of a wrapped line may be short.
        let line_end = self.blocks.values.min(line.first_cell.saturating_add(self.blocks.cells[2]));
        let mut start = line_end.min(line.first_cell + run[0] % self.across * strip_cells);
        let mut len = 0;
        for &strip in run {
            let cells = strip_cells.min(line_end - start - len);
            let mut offset = 0;
            loop {
                if len == most {
                    visit(start..start + len, parts)?;
                    parts.clear();
                    start += std::mem::take(&mut len);
                }
                let count = (cells - offset).min(most - len);
                let is_first = line.is_first && offset == 0;
                let is_last = line.is_last && offset + count == cells;
                parts.push(Part { strip, offset, values: len..len + count, is_first, is_last });
                len += count;
                offset += count;
                if offset == cells {
                    break;
                }
            }
        }
        visit(start..start + len, parts)?;
        parts.clear();
        Some(())
    }
}

/// One line of the cells in a row of blocks.
struct Line {
    first_cell: usize,
    is_first: bool,
    is_last: bool,
}
