//! Lenia by direct convolution, one weight at a time along a whole row.

use crate::mix;
use std::time::Instant;

const RADIUS: usize = 13;

/// Each weight that is not zero, after its distance from the corner of the kernel, in rows of `width`.
fn kernel(width: usize) -> Vec<(usize, f32)> {
    let mut kernel = Vec::new();
    for row in 0..=2 * RADIUS {
        for col in 0..=2 * RADIUS {
            let radius = ((row.abs_diff(RADIUS).pow(2) + col.abs_diff(RADIUS).pow(2)) as f32).sqrt() / 13.0;
            let weight = 4.0 * radius * (1.0 - radius) / 354.0;
            kernel.extend((weight > 0.0).then_some((row * width + col, weight)));
        }
    }
    kernel
}

#[inline(never)]
fn lenia_row(levels: &mut [f32], padded: &[f32], kernel: &[(usize, f32)], potentials: &mut [f32]) {
    potentials.fill(0.0);
    for &(place, weight) in kernel {
        for (potential, level) in potentials.iter_mut().zip(&padded[place..]) {
            *potential += weight * level;
        }
    }
    for (level, potential) in levels.iter_mut().zip(potentials) {
        let miss = (*potential - 0.5) / 0.05;
        let growth = 2.0 * (1.0 - miss * miss).max(0.0) - 1.0;
        *level = (*level + 0.1 * growth).clamp(0.0, 1.0);
    }
}

pub fn run(side: usize, steps: u64) -> (f64, f64) {
    let width = side + 2 * RADIUS;
    let kernel = kernel(width);
    let mut levels: Vec<_> = (0..side * side).map(|i| (mix(i as u64) % 1000) as f32 / 1000.0).collect();
    let mut padded = Vec::with_capacity(width * width);
    let mut potentials = vec![0.0; side];
    let clock = Instant::now();
    for _ in 0..steps {
        padded.clear();
        for row in 0..width {
            let row = &levels[(row + side - RADIUS) % side * side..][..side];
            padded.extend_from_slice(&row[side - RADIUS..]);
            padded.extend_from_slice(row);
            padded.extend_from_slice(&row[..RADIUS]);
        }
        for (row, levels) in levels.chunks_mut(side).enumerate() {
            lenia_row(levels, &padded[row * width..], &kernel, &mut potentials);
        }
    }
    (clock.elapsed().as_secs_f64(), levels.iter().copied().map(f64::from).sum())
}
