//! What the coordinates mean on the ground: lengths in metres, and the proportions of a drawing.

use serde_json::Value as Json;

use super::edge::distance;
use super::geometry::{Part, Point};
use super::{Collection, Polygons};
use crate::files::crs::{Axes, Crs, Globe};
use crate::files::error::{Result, fault, quoted};
use crate::files::projection::Projection;
use crate::math::cos;

/// An edge is straight on the map, so on the globe it is measured in pieces of at most so many metres.
const LONGEST_PIECE: f64 = 10_000.0;
/// A map of more degrees of longitude is one of the world, and keeps its usual sides.
const WIDEST_REGION: f64 = 270.0;

pub(super) enum Ground {
    Globe(Box<Globe>),
    /// With the map's unit in metres.
    Plane(f64),
}

impl Ground {
    pub fn of(collection: &Collection) -> Result<Self> {
        let crs = collection.system();
        if matches!(crs.axes, Axes::Geographic(_)) && !collection.fits_globe() {
            let cause = "borders cannot be measured in metres: the coordinates are not longitudes and latitudes";
            return Err(fault(cause).and("name their system with `ogr2ogr -a_srs`"));
        }
        let globe = crs.globe().map(|globe| Self::Globe(globe.into()));
        globe.or(crs.linear_unit().map(Self::Plane)).ok_or_else(|| {
            let name = collection.crs.as_ref().and_then(system_name).unwrap_or_default();
            fault(format_args!("borders cannot be measured in metres: the system {} is not known", quoted(&name)))
        })
    }

    /// `None` if the edge leaves the globe.
    pub fn metres(&self, from: Point, to: Point) -> Option<f64> {
        let globe = match self {
            Self::Globe(globe) => globe,
            Self::Plane(unit) => return Some(unit * distance(from, to)),
        };
        let at = |share: f64| globe.locate([0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis])));
        let mut last = at(0.0)?;
        // The ends of an edge that goes round the globe are one point.
        let pieces = (2.0 * globe.distance(last, at(0.5)?) / LONGEST_PIECE) as u32 + 1;
        let mut metres = 0.0;
        for piece in 1..=pieces {
            let next = at(f64::from(piece) / f64::from(pieces))?;
            metres += globe.distance(last, next);
            last = next;
        }
        Some(metres)
    }
}

/// Such as `urn:ogc:def:crs:EPSG::32611`.
fn system_name(crs: &Json) -> Option<String> {
    let properties = &crs["properties"];
    properties["name"].as_str().map(str::to_owned).or(properties["code"].as_u64().map(|code| format!("EPSG:{code}")))
}

impl Collection {
    fn system(&self) -> Crs {
        let name = self.crs.as_ref().map_or(Some("CRS84".to_owned()), system_name).unwrap_or_default();
        let text = match name.rsplit([':', '/']).next() {
            Some("CRS84" | "CRS84h") => "EPSG:4326".to_owned(),
            Some(code) if name.to_uppercase().contains("EPSG") && code.parse::<u16>().is_ok() => format!("EPSG:{code}"),
            _ => name,
        };
        Crs::of(&Projection::Prj(text))
    }

    /// Some maps go on east to 360°, and some are a little past a pole by rounding.
    fn fits_globe(&self) -> bool {
        let [[left, bottom], [right, top]] = self.bounds();
        left >= -360.0 && right <= 360.0 && bottom >= -90.001 && top <= 90.001
    }

    /// RFC 7946 has only degrees, but files in a plane are common. As with a raster, a site's own lies at its origin.
    fn is_in_degrees(&self) -> bool {
        let [low, high] = self.bounds();
        let has_origin = (0..2).all(|axis| low[axis] <= 0.0 && high[axis] >= 0.0);
        let is_credible = self.crs.is_some() || !has_origin || self.straddles_180();
        self.system().axes == Axes::Geographic(1.0) && self.fits_globe() && is_credible
    }

    /// Whether it is a region, such as Alaska or Fiji, whose parts lie at both ends of the longitudes.
    fn straddles_180(&self) -> bool {
        let (mut west, mut east) = (f64::INFINITY, f64::NEG_INFINITY);
        for part in self.features.iter().flat_map(|feature| &feature.parts) {
            west = west.min(part.rings[0].bounds.lower()[0] + eastward_shift(part));
            east = east.max(part.rings[0].bounds.upper()[0] + eastward_shift(part));
        }
        let [low, high] = self.bounds();
        east - west < WIDEST_REGION && high[0] - low[0] > WIDEST_REGION
    }
}

impl Polygons {
    /// As [`Georeference::project`](crate::files::Georeference::project).
    pub(crate) fn project(&self, longitude: f64, latitude: f64) -> Option<Point> {
        let crs = self.collection.system();
        if crs.axes == Axes::Geographic(1.0) {
            return Some([longitude, latitude]);
        }
        crs.globe()?.place([longitude, latitude].map(f64::to_radians))
    }

    /// The length on the ground of a unit of x in the middle of the map, for one of y.
    pub(crate) fn x_scale(&self) -> f64 {
        let [low, high] = self.collection.bounds();
        if self.collection.is_in_degrees() { cos(low[1].midpoint(high[1]).to_radians()).abs() } else { 1.0 }
    }

    /// Each feature's closed rings, in the proportions of the ground.
    pub(crate) fn drawn_rings(&self) -> Vec<Vec<Vec<Point>>> {
        let x_scale = self.x_scale();
        let joins_sides = self.collection.is_in_degrees() && self.collection.straddles_180();
        let rings = |part: &Part| {
            let shift = if joins_sides { eastward_shift(part) } else { 0.0 };
            let drawn = |&[x, y]: &Point| [(x + shift) * x_scale, y];
            part.rings.iter().map(|ring| ring.points.iter().map(drawn).collect()).collect::<Vec<_>>()
        };
        self.collection.features.iter().map(|feature| feature.parts.iter().flat_map(rings).collect()).collect()
    }
}

fn eastward_shift(part: &Part) -> f64 {
    if part.rings[0].bounds.upper()[0] <= 0.0 { 360.0 } else { 0.0 }
}
