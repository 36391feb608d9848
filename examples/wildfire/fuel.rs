//! The 13 fuel models of Anderson (1982), the 40 of Scott and Burgan (2005), and LANDFIRE's codes for ground that
//! does not burn.

use super::rothermel::{FuelBed, Moisture};
use celldevs::CellValue;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, CellValue)]
pub enum Fuel {
    Empty = 0,
    ShortGrass,
    TimberGrass,
    TallGrass,
    Chaparral,
    Brush,
    DormantBrush,
    SouthernRough,
    ClosedTimberLitter,
    HardwoodLitter,
    TimberUnderstory,
    LightSlash,
    MediumSlash,
    HeavySlash,
    Urban = 91,
    Snow,
    Farmland,
    Unburnable94,
    Unburnable95,
    Unburnable96,
    Unburnable97,
    Water,
    Barren,
    GR1 = 101,
    GR2,
    GR3,
    GR4,
    GR5,
    GR6,
    GR7,
    GR8,
    GR9,
    GS1 = 121,
    GS2,
    GS3,
    GS4,
    SH1 = 141,
    SH2,
    SH3,
    SH4,
    SH5,
    SH6,
    SH7,
    SH8,
    SH9,
    TU1 = 161,
    TU2,
    TU3,
    TU4,
    TU5,
    TL1 = 181,
    TL2,
    TL3,
    TL4,
    TL5,
    TL6,
    TL7,
    TL8,
    TL9,
    SB1 = 201,
    SB2,
    SB3,
    SB4,
}

/// The loads are those of 1-hour, 10-hour, 100-hour, herbaceous and woody fuel. The ratios are those of the first and
/// the last two.
const fn fixed(depth: f64, extinction: f64, loads: [f64; 5], ratios: [u16; 3]) -> FuelBed {
    let ratios = [ratios[0] as f64, 109.0, 30.0, ratios[1] as f64, ratios[2] as f64];
    FuelBed { depth, extinction, loads, ratios, heat_content: 8000.0, cures: false }
}

const fn curing(depth: f64, extinction: f64, loads: [f64; 5], ratios: [u16; 3]) -> FuelBed {
    FuelBed { cures: true, ..fixed(depth, extinction, loads, ratios) }
}

impl fmt::Display for Fuel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self:?} ({})", *self as u8)
    }
}

impl Fuel {
    pub fn burns(self) -> bool {
        self != Self::Empty && !(Self::Urban..=Self::Barren).contains(&self)
    }

    pub fn burns_at(self, moisture: Moisture) -> bool {
        self.bed().is_some_and(|bed| bed.burn(moisture).base_rate > 0.0)
    }

    /// `None` if it does not burn.
    pub fn bed(self) -> Option<FuelBed> {
        use Fuel::*;
        Some(match self {
            ShortGrass => fixed(1.0, 0.12, [0.034, 0.0, 0.0, 0.0, 0.0], [3500, 0, 0]),
            TimberGrass => fixed(1.0, 0.15, [0.092, 0.046, 0.023, 0.023, 0.0], [3000, 1500, 0]),
            TallGrass => fixed(2.5, 0.25, [0.138, 0.0, 0.0, 0.0, 0.0], [1500, 0, 0]),
            Chaparral => fixed(6.0, 0.2, [0.23, 0.184, 0.092, 0.0, 0.23], [2000, 0, 1500]),
            Brush => fixed(2.0, 0.2, [0.046, 0.023, 0.0, 0.0, 0.092], [2000, 0, 1500]),
            DormantBrush => fixed(2.5, 0.25, [0.069, 0.115, 0.092, 0.0, 0.0], [1750, 0, 0]),
            SouthernRough => fixed(2.5, 0.4, [0.052, 0.086, 0.069, 0.0, 0.017], [1750, 0, 1550]),
            ClosedTimberLitter => fixed(0.2, 0.3, [0.069, 0.046, 0.115, 0.0, 0.0], [2000, 0, 0]),
            HardwoodLitter => fixed(0.2, 0.25, [0.134, 0.019, 0.007, 0.0, 0.0], [2500, 0, 0]),
            TimberUnderstory => fixed(1.0, 0.25, [0.138, 0.092, 0.23, 0.0, 0.092], [2000, 0, 1500]),
            LightSlash => fixed(1.0, 0.15, [0.069, 0.207, 0.253, 0.0, 0.0], [1500, 0, 0]),
            MediumSlash => fixed(2.3, 0.2, [0.184, 0.644, 0.759, 0.0, 0.0], [1500, 0, 0]),
            HeavySlash => fixed(3.0, 0.25, [0.322, 1.058, 1.288, 0.0, 0.0], [1500, 0, 0]),
            GR1 => curing(0.4, 0.15, [0.0046, 0.0, 0.0, 0.0138, 0.0], [2200, 2000, 0]),
            GR2 => curing(1.0, 0.15, [0.0046, 0.0, 0.0, 0.0459, 0.0], [2000, 1800, 0]),
            GR3 => curing(2.0, 0.3, [0.0046, 0.0184, 0.0, 0.0689, 0.0], [1500, 1300, 0]),
            GR4 => curing(2.0, 0.15, [0.0115, 0.0, 0.0, 0.0872, 0.0], [2000, 1800, 0]),
            GR5 => curing(1.5, 0.4, [0.0184, 0.0, 0.0, 0.1148, 0.0], [1800, 1600, 0]),
            GR6 => {
                FuelBed { heat_content: 9000.0, ..curing(1.5, 0.4, [0.0046, 0.0, 0.0, 0.1561, 0.0], [2200, 2000, 0]) }
            }
            GR7 => curing(3.0, 0.15, [0.0459, 0.0, 0.0, 0.2479, 0.0], [2000, 1800, 0]),
            GR8 => curing(4.0, 0.3, [0.023, 0.0459, 0.0, 0.3352, 0.0], [1500, 1300, 0]),
            GR9 => curing(5.0, 0.4, [0.0459, 0.0459, 0.0, 0.4132, 0.0], [1800, 1600, 0]),
            GS1 => curing(0.9, 0.15, [0.0092, 0.0, 0.0, 0.023, 0.0298], [2000, 1800, 1800]),
            GS2 => curing(1.5, 0.15, [0.023, 0.023, 0.0, 0.0275, 0.0459], [2000, 1800, 1800]),
            GS3 => curing(1.8, 0.4, [0.0138, 0.0115, 0.0, 0.0666, 0.0574], [1800, 1600, 1600]),
            GS4 => curing(2.1, 0.4, [0.0872, 0.0138, 0.0046, 0.1561, 0.326], [1800, 1600, 1600]),
            SH1 => curing(1.0, 0.15, [0.0115, 0.0115, 0.0, 0.0069, 0.0597], [2000, 1800, 1600]),
            SH2 => fixed(1.0, 0.15, [0.062, 0.1102, 0.0344, 0.0, 0.1768], [2000, 0, 1600]),
            SH3 => fixed(2.4, 0.4, [0.0207, 0.1377, 0.0, 0.0, 0.2847], [1600, 0, 1400]),
            SH4 => fixed(3.0, 0.3, [0.039, 0.0528, 0.0092, 0.0, 0.1171], [2000, 0, 1600]),
            SH5 => fixed(6.0, 0.15, [0.1653, 0.0964, 0.0, 0.0, 0.1331], [750, 0, 1600]),
            SH6 => fixed(2.0, 0.3, [0.1331, 0.0666, 0.0, 0.0, 0.0643], [750, 0, 1600]),
            SH7 => fixed(6.0, 0.15, [0.1607, 0.2433, 0.101, 0.0, 0.1561], [750, 0, 1600]),
            SH8 => fixed(3.0, 0.4, [0.0941, 0.1561, 0.039, 0.0, 0.1997], [750, 0, 1600]),
            SH9 => curing(4.4, 0.4, [0.2066, 0.1125, 0.0, 0.0712, 0.3214], [750, 1800, 1500]),
            TU1 => curing(0.6, 0.2, [0.0092, 0.0413, 0.0689, 0.0092, 0.0413], [2000, 1800, 1600]),
            TU2 => fixed(1.0, 0.3, [0.0436, 0.0826, 0.0574, 0.0, 0.0092], [2000, 0, 1600]),
            TU3 => curing(1.3, 0.3, [0.0505, 0.0069, 0.0115, 0.0298, 0.0505], [1800, 1600, 1400]),
            TU4 => fixed(0.5, 0.12, [0.2066, 0.0, 0.0, 0.0, 0.0918], [2300, 0, 2000]),
            TU5 => fixed(1.0, 0.25, [0.1837, 0.1837, 0.1377, 0.0, 0.1377], [1500, 0, 750]),
            TL1 => fixed(0.2, 0.3, [0.0459, 0.101, 0.1653, 0.0, 0.0], [2000, 0, 0]),
            TL2 => fixed(0.2, 0.25, [0.0643, 0.1056, 0.101, 0.0, 0.0], [2000, 0, 0]),
            TL3 => fixed(0.3, 0.2, [0.023, 0.101, 0.1286, 0.0, 0.0], [2000, 0, 0]),
            TL4 => fixed(0.4, 0.25, [0.023, 0.0689, 0.1928, 0.0, 0.0], [2000, 0, 0]),
            TL5 => fixed(0.6, 0.25, [0.0528, 0.1148, 0.202, 0.0, 0.0], [2000, 0, 0]),
            TL6 => fixed(0.3, 0.25, [0.1102, 0.0551, 0.0551, 0.0, 0.0], [2000, 0, 0]),
            TL7 => fixed(0.4, 0.25, [0.0138, 0.0643, 0.3719, 0.0, 0.0], [2000, 0, 0]),
            TL8 => fixed(0.3, 0.35, [0.2663, 0.0643, 0.0505, 0.0, 0.0], [1800, 0, 0]),
            TL9 => fixed(0.6, 0.35, [0.3053, 0.1515, 0.1905, 0.0, 0.0], [1800, 0, 0]),
            SB1 => fixed(1.0, 0.25, [0.0689, 0.1377, 0.5051, 0.0, 0.0], [2000, 0, 0]),
            SB2 => fixed(1.0, 0.25, [0.2066, 0.1951, 0.1837, 0.0, 0.0], [2000, 0, 0]),
            SB3 => fixed(1.2, 0.25, [0.2525, 0.1263, 0.1377, 0.0, 0.0], [2000, 0, 0]),
            SB4 => fixed(2.7, 0.25, [0.241, 0.1607, 0.241, 0.0, 0.0], [2000, 0, 0]),
            Empty | Urban | Snow | Farmland | Water | Barren => return None,
            Unburnable94 | Unburnable95 | Unburnable96 | Unburnable97 => return None,
        })
    }
}
