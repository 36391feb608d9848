//! Chan's Lenia, with a ring of radius 13 for its kernel.

use crate::models::{Workload, mix};
use celldevs::Builder;
use celldevs::prelude::*;

#[cell_space(neighbors = moore(13), border = wrap, step = 1)]
pub struct Lenia {
    level: f32,
}

fn ring([down, right]: [isize; 2]) -> f32 {
    let radius = ((down * down + right * right) as f32).sqrt() / 13.0;
    (4.0 * radius * (1.0 - radius)).max(0.0) / 354.0
}

#[cell_space]
impl Lenia {
    fn transition(&mut self, cx: &Context<Self>) {
        let potential = cx.weighted_sum(|(), offset| ring(offset), |n| n.level);
        let miss = (potential - 0.5) / 0.05;
        let growth = 2.0 * (1.0 - miss * miss).max(0.0) - 1.0;
        self.level = (self.level + 0.1 * growth).clamp(0.0, 1.0);
    }
}

impl Workload for Lenia {
    fn start_in<'a>(shape: [usize; 2], _: u64) -> Builder<'a, Self> {
        Self::space(shape).init(move |[row, col]| Self { level: (mix(row * shape[1] + col) % 1000) as f32 / 1000.0 })
    }

    fn value(self) -> f64 {
        self.level.into()
    }
}
