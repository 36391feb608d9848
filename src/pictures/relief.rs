//! Shades terrain as lit from the north-west, 45° above the horizon.

use std::f64::consts::SQRT_2;
use std::io;

use super::blocks::Blocks;
use super::{invalid, reduce};

/// Terrain whose root-mean-square slope is outside these is exaggerated or flattened, as it would be
/// invisible or all black and white.
const LEGIBLE_SLOPES: [f64; 2] = [0.25, 0.5];

#[derive(Clone, Debug)]
pub(crate) struct Relief {
    blocks: Blocks,
    heights: Vec<f64>,
}

impl Relief {
    /// The `count` values of `elevation` cover every cell, or one layer that stands for all.
    pub fn new(mut blocks: Blocks, count: usize, mut elevation: impl Iterator<Item = f64>) -> io::Result<Self> {
        let [_, rows, cols] = blocks.cells;
        if blocks.cells[0] > 1 && count == rows * cols {
            blocks.cells[0] = 1;
            blocks.values = count;
        }
        if count != blocks.values {
            return Err(invalid(format!("the map has {} cells, but its relief has {count}", blocks.values)));
        }
        Ok(Self { heights: reduce::means(blocks, &mut elevation)?, blocks })
    }

    /// The light on each of the `shown` blocks: -1 in shadow, 0 if level, 1 facing the sun, NaN if masked.
    pub fn light(&self, shown: &Blocks, pitch: [f64; 2]) -> Vec<f32> {
        let slopes: Vec<[f64; 2]> = self.blocks.coordinates().map(|at| self.slope(at, pitch)).collect();
        let squares = slopes.iter().map(|[south, east]| south * south + east * east).filter(|&square| square > 0.0);
        let typical = (squares.clone().sum::<f64>() / squares.count() as f64).sqrt();
        let exaggeration = typical.clamp(LEGIBLE_SLOPES[0], LEGIBLE_SLOPES[1]) / typical;
        let light = |at: [usize; 3]| {
            // The blocks differ if the cell size has changed the map's proportions.
            let cell = [0, 1, 2].map(|axis| (at[axis] * shown.step[axis]).min(self.blocks.cells[axis] - 1));
            let index = self.blocks.index([0, 1, 2].map(|axis| cell[axis] / self.blocks.step[axis]));
            let [south, east] = slopes[index].map(|slope| slope * exaggeration);
            let brightness = (1.0 + (south + east) / SQRT_2) / (1.0 + south * south + east * east).sqrt();
            match (brightness - 1.0) * 2.2 {
                _ if self.heights[index].is_nan() => f32::NAN,
                light if light.is_nan() => 0.0,
                light => light.clamp(-1.0, 1.0) as f32,
            }
        };
        shown.coordinates().map(light).collect()
    }

    /// The rise towards the south and the east, one-sided at edges and beside masked cells.
    fn slope(&self, at: [usize; 3], pitch: [f64; 2]) -> [f64; 2] {
        let (shape, index) = (self.blocks.shape(), self.blocks.index(at));
        let here = self.heights[index];
        [(1, shape[2]), (2, 1)].map(|(axis, stride)| {
            let before = (at[axis] > 0).then(|| here - self.heights[index - stride]);
            let after = (at[axis] + 1 < shape[axis]).then(|| self.heights[index + stride] - here);
            let rises = [before, after].into_iter().flatten().filter(|rise| rise.is_finite());
            let rise = rises.reduce(f64::midpoint).unwrap_or(0.0);
            rise / (pitch[axis - 1] * self.blocks.step[axis] as f64)
        })
    }
}
