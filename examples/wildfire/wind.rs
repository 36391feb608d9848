//! The wind at midflame height, from one measured above the vegetation (Albini and Baughman 1979).

use super::rothermel::METRES_PER_FOOT;
use celldevs::CellValue;

/// Where a wind was measured. The last two are above the top of the vegetation.
#[derive(Clone, Copy, PartialEq, CellValue)]
pub enum WindHeight {
    Midflame = 0,
    TenMetres = 10,
    TwentyFeet = 20,
}

#[derive(Clone, Copy, CellValue)]
pub struct Canopy {
    /// The share of the ground that tree crowns cover.
    #[cell(unit = "%", range = 0.0..=100.0)]
    pub cover: f32,
    /// Of their tops. LANDFIRE stores this and the next in dm.
    #[cell(unit = "m", range = 0.0..=120.0)]
    pub height: f32,
    /// Of their lowest branches.
    #[cell(unit = "m", range = 0.0..=120.0)]
    pub base_height: f32,
}

impl Canopy {
    fn feet(self) -> f64 {
        f64::from(self.height) / METRES_PER_FOOT
    }

    /// The share of the space below its top that crowns fill, as cones.
    fn fill(self) -> f64 {
        f64::from(self.cover) * f64::from(1.0 - self.base_height / self.height) / 300.0
    }

    /// By Behave's thresholds.
    pub fn shelters(self) -> bool {
        self.cover > 0.0 && self.feet() >= 6.0 && self.fill() >= 0.05
    }
}

impl WindHeight {
    /// The share of such a wind that reaches the flames, over a fuel bed `depth` feet deep.
    pub fn adjustment(self, depth: f64, canopy: Canopy) -> f64 {
        let at_20_feet = match self {
            Self::Midflame => return 1.0,
            Self::TenMetres => 1.0 / 1.15,
            Self::TwentyFeet => 1.0,
        };
        let profile = |height: f64| ((20.0 + 0.36 * height) / (0.13 * height)).ln();
        if canopy.shelters() {
            at_20_feet * 0.555 / ((canopy.fill() * canopy.feet()).sqrt() * profile(canopy.feet()))
        } else {
            at_20_feet * 1.83 / profile(depth)
        }
    }
}
