//! The scheme of the `flood` example between walls: weighted discharges, no negative depth, and a step by the deepest.

use crate::{Grid, Rows, exact, mix};
use std::time::Instant;

const GRAVITY: f64 = 9.80665;
const SIDE: f64 = 10.0;
const MAX_STEP: f64 = 0.5;
const MANNING: f64 = 0.05;

/// Each side is a bed and a depth.
#[inline(always)]
fn discharge(last: f64, beside: f64, near: [f64; 2], far: [f64; 2], step: f64) -> f64 {
    let (near_level, far_level) = (near[0] + near[1], far[0] + far[1]);
    let depth = near_level.max(far_level) - near[0].max(far[0]);
    if depth <= 1e-5 {
        return 0.0;
    }
    let driven = 0.8 * last + 0.2 * beside - GRAVITY * step / SIDE * depth * (far_level - near_level);
    driven / (1.0 + GRAVITY * step * MANNING * MANNING * last.abs() / depth.powf(7.0 / 3.0))
}

/// The mean of the faces before and after number `face`, of which a wall counts as the other.
#[inline(always)]
fn beside(before: f64, after: f64, face: usize, side: usize) -> f64 {
    match face {
        0 => after,
        _ if face + 2 == side => before,
        _ => (before + after) / 2.0,
    }
}

#[inline(never)]
fn momentum_row(east: &mut Grid<f64>, south: &mut Grid<f64>, ground: [Rows<'_, f64>; 2], row: usize, step: f64) {
    let side = east.side;
    let [bed, depth] = ground.map(|rows| exact(rows, side));
    let at = |down: usize, c: usize| [bed[down][c], depth[down][c]];
    let (out, old) = east.row(row);
    let old = exact(old, side)[1];
    for c in 0..side - 1 {
        out[c] = discharge(old[c + 1], beside(old[c], old[c + 2], c, side), at(1, c + 1), at(1, c + 2), step);
    }
    let (out, old) = south.row(row);
    let old = exact(old, side);
    for c in 0..if row + 1 < side { side } else { 0 } {
        let beside = beside(old[0][c + 1], old[2][c + 1], row, side);
        out[c] = discharge(old[1][c + 1], beside, at(1, c + 1), at(2, c + 1), step);
    }
}

#[inline(never)]
fn share_row(share: &mut [f64], rows: [Rows<'_, f64>; 3], step: f64) {
    let [east, south, depth] = rows.map(|rows| exact(rows, share.len()));
    for (c, share) in share.iter_mut().enumerate() {
        let out = east[1][c + 1].max(0.0) - east[1][c].min(0.0) + south[1][c + 1].max(0.0) - south[0][c + 1].min(0.0);
        let loss = out * (step / SIDE);
        *share = if loss > depth[1][c + 1] { depth[1][c + 1] / loss } else { 1.0 };
    }
}

#[inline(never)]
fn ration_row(east: &mut [f64], south: &mut [f64], share: Rows<'_, f64>) {
    let share = exact(share, east.len());
    for (c, (east, south)) in east.iter_mut().zip(south).enumerate() {
        *east *= if *east > 0.0 { share[1][c + 1] } else { share[1][c + 2] };
        *south *= if *south > 0.0 { share[1][c + 1] } else { share[2][c + 1] };
    }
}

/// Gives the greatest depth. The bits of floats that are not negative are in their order, and those vectorise.
#[inline(never)]
fn mass_row(depth: &mut [f64], peak: &mut [f64], rows: [Rows<'_, f64>; 2], step: f64) -> u64 {
    let [east, south] = rows.map(|rows| exact(rows, depth.len()));
    let mut deepest = 0;
    for (c, (depth, peak)) in depth.iter_mut().zip(peak).enumerate() {
        let gain = (east[1][c] - east[1][c + 1]) + (south[0][c + 1] - south[1][c + 1]);
        *depth = (*depth + gain * (step / SIDE)).max(0.0);
        *peak = peak.max(*depth);
        deepest = deepest.max(depth.to_bits());
    }
    deepest
}

pub fn run(side: usize, steps: u64) -> (f64, f64) {
    let bed = Grid::new(side, |i| (mix(i) % 1000) as f64 / 2000.0);
    let [mut depth, mut peak, mut east, mut south, mut share] =
        [0.8, 0.0, 0.0, 0.0, 1.0].map(|value| Grid::new(side, |_| value));
    let mut deepest = 0.8;
    let clock = Instant::now();
    for _ in 0..steps {
        let step = (0.7 * SIDE / f64::sqrt(GRAVITY * deepest)).min(MAX_STEP);
        for row in 0..side {
            momentum_row(&mut east, &mut south, [bed.around(row), depth.around(row)], row, step);
        }
        east.swap();
        south.swap();
        for row in 0..side {
            share_row(share.in_place(row), [east.around(row), south.around(row), depth.around(row)], step);
        }
        let mut bits = 0;
        for row in 0..side {
            ration_row(east.in_place(row), south.in_place(row), share.around(row));
            bits = bits.max(mass_row(
                depth.in_place(row),
                peak.in_place(row),
                [east.around(row), south.around(row)],
                step,
            ));
        }
        deepest = f64::from_bits(bits);
    }
    (clock.elapsed().as_secs_f64(), depth.sum(|depth| depth * depth))
}
