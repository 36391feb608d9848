//! Turns the runs of a pattern's live cells into a value for each cell.

use std::ops::Range;

use crate::files::decode::Decoder;
use crate::files::error::Result;
use crate::files::samples::{PIECE_CELLS, Samples};
use crate::files::value::SampleType;

/// Live cells side by side.
pub(super) struct Run {
    pub row: usize,
    pub columns: Range<usize>,
    pub state: u8,
}

pub(super) struct Cells<F> {
    shape: [usize; 2],
    sample: SampleType,
    next_run: F,
    /// The first that has not been given in full.
    run: Option<Run>,
    done: usize,
}

impl<F: FnMut() -> Result<Option<Run>>> Cells<F> {
    /// The runs must lie within `shape`, and come in row-major order.
    pub fn new(shape: [usize; 2], sample: SampleType, mut next_run: F) -> Result<Self> {
        Ok(Self { shape, sample, run: next_run()?, next_run, done: 0 })
    }
}

impl<F: FnMut() -> Result<Option<Run>>> Decoder for Cells<F> {
    fn read(&mut self, samples: &mut Samples) -> Result<bool> {
        let [rows, columns] = self.shape;
        let (first, end) = (self.done, (self.done + PIECE_CELLS).min(rows * columns));
        let mut cells = vec![0; end - first];
        while let Some(run) = &self.run {
            let [from, to] = [run.columns.start, run.columns.end].map(|column| run.row * columns + column);
            cells[from.clamp(first, end) - first..to.min(end) - first].fill(run.state);
            if to > end {
                break;
            }
            self.run = (self.next_run)()?;
        }
        self.done = end;
        samples.append(Samples::from_bytes(self.sample, cells)).map(|()| end < rows * columns)
    }
}
