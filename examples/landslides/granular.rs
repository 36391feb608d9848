//! A law of granular flow after Segre and Deangeli, for Shiginah's last three landslides.
//!
//! He gives the rate, Q √(ρ h³ sin θ), but no test of criticality and no values. We chose one material, h as the
//! depth of debris, no continuation term, and flow wherever the surface is steeper than the angle of friction. The
//! values are not calibrated.

use celldevs::CellValue;

/// The depth that sticks to the ground, in metres.
pub const FILM: f64 = 0.001;

#[derive(Clone, Copy, CellValue)]
pub struct Material {
    /// The tangent of the angle of friction.
    #[cell(range = 0.0..f64::INFINITY)]
    friction: f64,
    /// Q √ρ, in 1/(s √m).
    #[cell(range = 0.0..f64::INFINITY)]
    pub mobility: f64,
}

/// Its angle of friction is 10°.
pub const SAND: Material = Material { friction: 0.176_326_980_708_464_98, mobility: 0.2 };

impl Material {
    /// The greatest drop that is stable between centres `spacing` apart.
    pub fn critical_drop(&self, spacing: f64) -> f64 {
        assert!(self.friction >= 0.0 && self.mobility >= 0.0, "`friction` and `mobility` must be zero or more");
        spacing * self.friction
    }

    /// The depth that a cell sends down a critical `drop` in a second.
    pub fn rate(&self, depth: f64, drop: f64, spacing: f64) -> f64 {
        let sine = drop / (drop * drop + spacing * spacing).sqrt();
        if depth > FILM { self.mobility * (depth.powi(3) * sine).sqrt() } else { 0.0 }
    }
}
