//! Slope and aspect from elevations.

use super::vector::Vector;

/// The gradient at a cell, from the way to each neighbour, its rise, and whether it is diagonal.
///
/// This is the plane through the cell that fits best, with diagonal neighbours at half weight. With all eight it is
/// Horn's method, and it stays exact on an even slope where some are missing.
pub fn uphill(neighbors: impl Iterator<Item = (Vector, f64, bool)>) -> Vector {
    let [mut xx, mut xy, mut yy, mut xz, mut yz] = [0.0; 5];
    for (Vector { east: x, north: y }, rise, is_diagonal) in neighbors {
        let weight = if is_diagonal { 0.5 } else { 1.0 };
        (xx, xy, yy) = (xx + weight * x * x, xy + weight * x * y, yy + weight * y * y);
        (xz, yz) = (xz + weight * x * rise, yz + weight * y * rise);
    }
    let (determinant, trace) = (xx * yy - xy * xy, xx + yy);
    if determinant > 1e-9 * xx * yy {
        Vector { east: (yy * xz - xy * yz) / determinant, north: (xx * yz - xy * xz) / determinant }
    } else if trace > 0.0 {
        // The neighbours lie on one line, so only the slope along it is known.
        Vector { east: xz / trace, north: yz / trace }
    } else {
        Vector::default()
    }
}
