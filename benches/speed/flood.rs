//! A flood by the local inertial equations, with `math::powf`. Its loop calls the standard library's.

use crate::models::{Workload, mix};
use celldevs::prelude::*;
use celldevs::{Builder, math};

#[cell_space(neighbors = von_neumann, border = wrap, step = 1)]
pub struct Flood {
    #[cell(constant)]
    bed: f64,
    depth: f64,
    east: f64,
    south: f64,
}

#[cell_space]
impl Flood {
    #[phase]
    fn momentum(&mut self, cx: &Context<Self>) {
        self.east = self.discharge(self.east, cx.east().bed, cx.east().depth);
        self.south = self.discharge(self.south, cx.south().bed, cx.south().depth);
    }

    #[phase]
    fn mass(&mut self, cx: &Context<Self>) {
        self.depth += 0.02 * ((cx.west().east - self.east) + (cx.north().south - self.south));
    }

    fn discharge(&self, last: f64, far_bed: f64, far_depth: f64) -> f64 {
        let (level, far_level) = (self.bed + self.depth, far_bed + far_depth);
        let wetted = level.max(far_level) - self.bed.max(far_bed);
        if wetted <= 0.001 {
            return 0.0;
        }
        let driven = last - 0.1962 * wetted * (far_level - level);
        let friction = 0.0018 * last.abs() / math::powf(wetted, 7.0 / 3.0);
        driven / (1.0 + friction)
    }
}

impl Workload for Flood {
    fn start_in<'a>(shape: [usize; 2], _: u64) -> Builder<'a, Self> {
        Self::space(shape).init(move |[row, col]| {
            let bed = (mix(row * shape[1] + col) % 1000) as f64 / 1000.0;
            Self { bed, depth: 0.8, east: 0.0, south: 0.0 }
        })
    }

    /// The sum of the depths themselves never changes, so it would check nothing.
    fn value(self) -> f64 {
        self.depth * self.depth
    }
}
