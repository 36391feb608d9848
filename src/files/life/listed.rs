//! A pattern whose live cells come in any order, and so are held in memory.

use super::rule::Rule;
use super::runs::{Cells, Run};
use crate::files::decode::{Body, Decoder, Description, Opened};
use crate::files::error::{Result, fault};
use crate::files::limits::{MOST_LIVE_CELLS, cell_count};
use crate::files::memory::push;
use crate::files::value::SampleType;

/// Each cell's row and column, from any origin, and its state.
#[derive(Default)]
pub(super) struct LiveCells(Vec<([i64; 2], u8)>);

struct Pattern {
    cells: LiveCells,
    corner: [i64; 2],
    shape: [usize; 2],
}

impl LiveCells {
    pub fn add(&mut self, position: [i64; 2], state: u8) -> Result<()> {
        check_population(self.0.len() + 1)?;
        push(&mut self.0, (position, state))
    }

    /// The pattern is the least box that holds the live cells, and the positions in `frame`.
    pub fn into_pattern(mut self, frame: &[[i64; 2]], rule: Option<Rule>) -> Result<Opened> {
        self.0.sort_unstable();
        self.0.dedup_by_key(|cell| cell.0);
        let along = |axis: usize| self.0.iter().map(|cell| &cell.0).chain(frame).map(move |position| position[axis]);
        let corner = [0, 1].map(|axis| along(axis).min().unwrap_or(0));
        let side = |axis: usize| along(axis).max().unwrap_or(0).abs_diff(corner[axis]).saturating_add(1);
        let shape = [0, 1].map(|axis| usize::try_from(side(axis)).unwrap_or(usize::MAX));
        cell_count(&shape)?;
        let description = Description { is_pattern: true, rule, ..Description::of(&shape) };
        Ok((description, Box::new(Pattern { cells: self, corner, shape })))
    }
}

pub(super) fn check_population(count: usize) -> Result<()> {
    if count > MOST_LIVE_CELLS {
        return Err(fault(format_args!("it is over the limit of {MOST_LIVE_CELLS} live cells; save it as .rle")));
    }
    Ok(())
}

impl Body for Pattern {
    fn sample_type(&self) -> SampleType {
        if self.cells.0.iter().all(|&(_, state)| state == 1) { SampleType::Bool } else { SampleType::U8 }
    }

    fn decoder(&self) -> Result<Box<dyn Decoder + '_>> {
        let mut runs = self.cells.0.iter().map(|&(position, state)| {
            let [row, column] = [0, 1].map(|axis| position[axis].abs_diff(self.corner[axis]) as usize);
            Run { row, columns: column..column + 1, state }
        });
        Ok(Box::new(Cells::new(self.shape, self.sample_type(), move || Ok(runs.next()))?))
    }
}
