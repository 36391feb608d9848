//! The weather, and where the fire starts.

use super::rothermel::{Ellipse, Moisture};
use super::vector::Vector;
use super::wind::WindHeight;
use celldevs::CellValue;

#[derive(Clone, Copy, PartialEq, CellValue)]
pub enum North {
    Map,
    True,
}

/// NaN stands for a number that is not given.
#[derive(Clone, Copy, CellValue)]
pub struct Scenario {
    /// At `wind_height`.
    #[cell(default = 4.0, unit = "km/h", range = 0.0..=500.0)]
    pub wind_speed: f64,
    /// Where the wind was measured. Forecasts give it at 10 m, and fire weather stations at 20 ft.
    pub wind_height: WindHeight,
    /// Where the wind comes from, clockwise from `north`.
    #[cell(default = 250.0, unit = "degrees", range = -360.0..=720.0)]
    pub wind_from: f64,
    /// Whether north is the top of the map or true north, as in a forecast.
    pub north: North,
    /// Where true north lies, clockwise from the top of the map. Unless given, the map's projection tells.
    #[cell(default = f64::NAN, unit = "degrees", range = -360.0..=360.0)]
    pub true_north: f64,
    /// Of dead fuel, as a fraction of its dry weight.
    #[cell(default = 0.06, range = 0.0..=1.0)]
    pub dead_moisture: f64,
    /// Of 10-hour fuel, as a fraction, if that differs from `dead_moisture`.
    #[cell(default = f64::NAN, range = 0.0..=1.0)]
    pub dead_moisture_10h: f64,
    /// Of 100-hour fuel, as a fraction, if that differs from `dead_moisture`.
    #[cell(default = f64::NAN, range = 0.0..=1.0)]
    pub dead_moisture_100h: f64,
    /// Of live grass, as a fraction of its dry weight. In Scott and Burgan's fuels it cures from 1.2 down to 0.3.
    #[cell(default = 0.6, range = 0.0..=5.0)]
    pub herb_moisture: f64,
    /// Of live shrubs, as a fraction of their dry weight.
    #[cell(default = 0.9, range = 0.0..=5.0)]
    pub woody_moisture: f64,
    /// The rule for a fire's length over its width. FARSITE has Behave's.
    pub ellipse: Ellipse,
    /// The row in which the fire starts, from 0 at the top; -1 is the middle.
    #[cell(default = -1)]
    pub start_row: i64,
    /// Its column, from 0 at the left; -1 is the middle.
    #[cell(default = -1)]
    pub start_col: i64,
    /// Or where it starts in the map's coordinates, with `start_y`.
    #[cell(default = f64::NAN, range = f64::MIN..f64::INFINITY)]
    pub start_x: f64,
    /// With `start_x`.
    #[cell(default = f64::NAN, range = f64::MIN..f64::INFINITY)]
    pub start_y: f64,
    /// Or how far east of Greenwich it starts, with `start_latitude`.
    #[cell(default = f64::NAN, unit = "degrees", range = -180.0..=360.0)]
    pub start_longitude: f64,
    /// With `start_longitude`.
    #[cell(default = f64::NAN, unit = "degrees", range = -90.0..=90.0)]
    pub start_latitude: f64,
    /// Which hills to generate, where no file gives them.
    pub landscape: u64,
    /// The chance that a cell, as it catches fire, lofts an ember which lands alight.
    #[cell(range = 0.0..=1.0)]
    pub embers: f64,
    /// How far downwind an ember lands, on average.
    #[cell(default = 200.0, unit = "m", range = 0.0..=100_000.0)]
    pub ember_distance: f64,
}

fn given_or(given: f64, otherwise: f64) -> f64 {
    if given.is_nan() { otherwise } else { given }
}

impl Scenario {
    /// Where it blows to on the map, in km/h at `wind_height`.
    pub fn wind(&self) -> Vector {
        let north = if self.north == North::True { self.true_north } else { 0.0 };
        // A resumed run is not prepared, and so does not ask its map.
        assert!(!north.is_nan(), "`north=true` needs `--set true_north=DEGREES` here");
        -Vector::toward(north + self.wind_from, self.wind_speed)
    }

    pub fn moisture(&self) -> Moisture {
        let [ten, hundred] = [self.dead_moisture_10h, self.dead_moisture_100h].map(|x| given_or(x, self.dead_moisture));
        Moisture { dead: [self.dead_moisture, ten, hundred], herb: self.herb_moisture, woody: self.woody_moisture }
    }
}
