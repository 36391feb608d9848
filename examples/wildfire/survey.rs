//! What takes a pass over the whole landscape to find out. All the runs of an experiment share it.

use super::fire::Wildfire;
use super::fuel::Fuel;
use celldevs::prelude::*;
use celldevs::runner::Run;
use std::sync::Arc;

/// Rise over run, and in metres.
const STEEPEST: f64 = 10.0;
const LOWEST_CLIFF: f64 = 100.0;

#[derive(Default)]
pub struct Survey {
    /// Those that occur, in order.
    pub fuels: Vec<Fuel>,
    /// The cells that have no data on some side.
    pub edge: Vec<[usize; 2]>,
    /// The first cell that lies far above or below the one to its left or that over it, and the two elevations.
    pub cliff: Option<([usize; 2], [f64; 2])>,
    pub cells: usize,
    /// The cells with trees, those whose crowns' base lies above their top, and those that shelter their fuel.
    pub wooded: usize,
    pub inverted: usize,
    pub sheltered: usize,
    /// The cells of the `start` mask, and those with a time of ignition.
    pub marked: Vec<[usize; 2]>,
    pub lit: Vec<[usize; 2]>,
}

impl Survey {
    pub fn of(fire: &Space<Wildfire>, run: &Run) -> Arc<Self> {
        run.once(|| {
            let mut survey = Self::default();
            let [rows, cols] = fire.shape();
            let [height, width] = fire.cell_size();
            let highest_step = LOWEST_CLIFF.max(STEEPEST * height.max(width));
            // The elevation of the latest cell in each column.
            let mut latest = vec![None; cols];
            let positions = (0..rows).flat_map(|row| (0..cols).map(move |col| [row, col]));
            for ([row, col], cell) in positions.zip(fire.get_all()) {
                let above = std::mem::replace(&mut latest[col], cell.as_ref().map(|cell| cell.elevation));
                let left = latest[..col].last().copied().flatten();
                let Some(cell) = &cell else {
                    survey.edge.extend(above.map(|_| [row - 1, col]));
                    survey.edge.extend(left.map(|_| [row, col - 1]));
                    continue;
                };
                if above.is_none() || left.is_none() || row + 1 == rows || col + 1 == cols {
                    survey.edge.push([row, col]);
                }
                let own = cell.elevation;
                let other = [above, left].into_iter().flatten().find(|other| (other - own).abs() > highest_step);
                survey.cliff = survey.cliff.or(other.map(|other| ([row, col], [own.min(other), own.max(other)])));
                survey.add([row, col], cell);
            }
            survey.fuels.sort();
            survey
        })
    }

    fn add(&mut self, position: [usize; 2], cell: &Wildfire) {
        self.cells += 1;
        if !self.fuels.contains(&cell.fuel) {
            self.fuels.push(cell.fuel);
        }
        if cell.canopy.cover > 0.0 {
            self.wooded += 1;
            self.inverted += usize::from(cell.canopy.base_height > cell.canopy.height);
            self.sheltered += usize::from(cell.canopy.shelters());
        }
        if cell.start.abs() > 0.0 {
            self.marked.push(position);
        }
        if cell.ignition.is_finite() {
            self.lit.push(position);
        }
    }
}
