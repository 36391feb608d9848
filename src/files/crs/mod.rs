//! What a projection means: the unit of a map's coordinates, and the way from them to the globe.
//!
//! Each form of projection is read into a [`Crs`]. Whatever cannot be read is left unknown, and is never an error.

// Only the runner compares systems and doubts them.
#![cfg_attr(not(feature = "runner"), allow(dead_code))]

mod arcinfo;
#[cfg(feature = "runner")]
mod compare;
mod definition;
#[cfg(feature = "runner")]
mod doubt;
mod epsg;
mod globe;
mod keys;
mod scale;
mod spell;
mod tree;
mod wkt;

#[cfg(feature = "runner")]
pub(crate) use {compare::Agreement, doubt::Doubt};

use super::projection::Projection;
use definition::Definition;
pub(super) use globe::Globe;

/// A coordinate reference system.
#[derive(Default)]
pub(super) struct Crs {
    pub name: Option<String>,
    /// Its number in the EPSG register, if that says all there is to its horizontal part.
    pub code: Option<u16>,
    pub axes: Axes,
    /// In metres.
    pub vertical_unit: Option<f64>,
    definition: Option<Definition>,
}

/// What x and y are.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Axes {
    /// Longitude and latitude, in a unit of so many degrees.
    Geographic(f64),
    /// Lengths on a projection, in a unit of so many metres.
    Projected(f64),
    /// Lengths on the ground, in a unit of so many metres, with no place on the globe.
    Local(f64),
    #[default]
    Unknown,
}

impl Crs {
    pub fn of(projection: &Projection) -> Self {
        match projection {
            Projection::Keys(keys) => keys::read(keys),
            Projection::Prj(text) => Self::of_text(text.trim()),
        }
    }

    fn of_text(text: &str) -> Self {
        if text.starts_with('+') {
            return Self::of_proj_string(text);
        }
        let code = text.split_once(':').filter(|(register, _)| register.eq_ignore_ascii_case("EPSG"));
        if let Some(crs) = code.and_then(|(_, code)| epsg::system(code.parse().ok()?)) {
            return crs;
        }
        arcinfo::read(text).unwrap_or_else(|| wkt::read(text))
    }

    fn of_proj_string(text: &str) -> Self {
        let definition = Definition::new(text);
        Self {
            axes: definition.axes(),
            vertical_unit: definition.vertical_unit(),
            definition: Some(definition),
            ..Self::default()
        }
    }

    /// In metres, unless the coordinates are angles or their unit is unknown.
    pub fn linear_unit(&self) -> Option<f64> {
        match self.axes {
            Axes::Projected(metres) | Axes::Local(metres) => Some(metres),
            Axes::Geographic(_) | Axes::Unknown => None,
        }
    }

    /// The feet of different surveys count as one unit.
    fn has_other_unit_than(&self, metres: f64) -> bool {
        self.linear_unit().is_some_and(|own| (metres / own - 1.0).abs() > 1e-4)
    }

    /// `None` if the system has no place on the globe, or cannot be followed there.
    pub fn globe(&self) -> Option<Globe> {
        Globe::new(self.definition.as_ref()?, self.axes)
    }
}

/// The text of a `.prj` file, without what it says of heights.
pub(super) fn horizontal_text(text: &str) -> String {
    wkt::without_vertical(text).unwrap_or_else(|| arcinfo::without_vertical(text))
}

/// Files round the length of a degree in radians, and a degree must stay exactly one.
fn degrees_in(radians: f64) -> f64 {
    let degrees = radians.to_degrees();
    if (degrees - 1.0).abs() < 1e-4 { 1.0 } else { degrees }
}

fn is_size(number: &f64) -> bool {
    number.is_finite() && *number > 0.0
}
