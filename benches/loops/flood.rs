//! A flood by the local inertial equations, with the standard library's `powf`.

use crate::{Grid, Rows, exact, mix};
use std::time::Instant;

/// The next discharge through a face. Each side is a bed and a depth.
#[inline(always)]
fn discharge(last: f64, near: [f64; 2], far: [f64; 2]) -> f64 {
    let (near_level, far_level) = (near[0] + near[1], far[0] + far[1]);
    let wetted = near_level.max(far_level) - near[0].max(far[0]);
    if wetted <= 0.001 {
        return 0.0;
    }
    let driven = last - 0.1962 * wetted * (far_level - near_level);
    let friction = 0.0018 * last.abs() / wetted.powf(7.0 / 3.0);
    driven / (1.0 + friction)
}

#[inline(never)]
fn momentum_row(east: &mut [f64], south: &mut [f64], bed: Rows<'_, f64>, depth: Rows<'_, f64>) {
    let (bed, depth) = (exact(bed, east.len()), exact(depth, east.len()));
    for (c, (east, south)) in east.iter_mut().zip(south).enumerate() {
        let here = [bed[1][c + 1], depth[1][c + 1]];
        *east = discharge(*east, here, [bed[1][c + 2], depth[1][c + 2]]);
        *south = discharge(*south, here, [bed[2][c + 1], depth[2][c + 1]]);
    }
}

#[inline(never)]
fn mass_row(depth: &mut [f64], east: Rows<'_, f64>, south: Rows<'_, f64>) {
    let (east, south) = (exact(east, depth.len()), exact(south, depth.len()));
    for (c, depth) in depth.iter_mut().enumerate() {
        *depth += 0.02 * ((east[1][c] - east[1][c + 1]) + (south[0][c + 1] - south[1][c + 1]));
    }
}

/// Neither phase reads from a neighbour what it writes, so each works in place.
pub fn run(side: usize, steps: u64) -> (f64, f64) {
    let mut bed = Grid::new(side, |i| (mix(i) % 1000) as f64 / 1000.0);
    let [mut depth, mut east, mut south] = [0.8, 0.0, 0.0].map(|value| Grid::new(side, |_| value));
    bed.fill_rim(true);
    let clock = Instant::now();
    for _ in 0..steps {
        depth.fill_rim(true);
        for row in 0..side {
            momentum_row(east.in_place(row), south.in_place(row), bed.around(row), depth.around(row));
        }
        east.fill_rim(true);
        south.fill_rim(true);
        for row in 0..side {
            mass_row(depth.in_place(row), east.around(row), south.around(row));
        }
    }
    (clock.elapsed().as_secs_f64(), depth.sum(|depth| depth * depth))
}
