//! Follows a map's coordinates to the globe, and measures the map's scale there.

use proj4rs::Proj;
use proj4rs::transform::transform;

use super::{Axes, Definition};

/// The semi-major and semi-minor axes of WGS 84.
pub(super) const WGS_84: [f64; 2] = [6_378_137.0, 6_356_752.314_245_179];
/// Half the span, in the map's metres, over which scale is measured. Rounding would show in a much shorter one.
const HALF_SPAN: f64 = 500.0;

pub(in crate::files) struct Globe {
    projection: Proj,
    /// It names no datum, so none is shifted on the way to it.
    angles: Proj,
    /// The map's unit, in metres or in radians.
    unit: f64,
    /// The semi-major and semi-minor axes.
    ellipsoid: [f64; 2],
}

/// The metres to the east and to the north that a metre on the map covers, along each of its axes.
pub(in crate::files) struct GroundSteps {
    x: [f64; 2],
    y: [f64; 2],
}

impl Globe {
    pub(super) fn new(definition: &Definition, axes: Axes) -> Option<Self> {
        let projection = definition.projection()?;
        let unit = match axes {
            Axes::Geographic(degrees) if projection.is_latlong() => degrees.to_radians(),
            Axes::Projected(metres) if !projection.is_latlong() => metres,
            _ => return None,
        };
        let own = definition.ellipsoid()?;
        // Web Mercator and its like apply a sphere's formulas to the latitudes of WGS 84.
        let ellipsoid = if own == [WGS_84[0]; 2] { WGS_84 } else { own };
        Some(Self { projection, angles: Proj::from_proj_string("+proj=longlat").ok()?, unit, ellipsoid })
    }

    /// The longitude from Greenwich and the latitude of a point of the map, in radians.
    pub fn locate(&self, [x, y]: [f64; 2]) -> Option<[f64; 2]> {
        let given = (x * self.unit, y * self.unit, 0.0);
        let mut point = given;
        transform(&self.projection, &self.angles, &mut point).ok()?;
        let angles = [point.0, point.1];
        if self.projection.is_latlong() {
            return Some(angles);
        }
        // The formulas also answer for points beyond the edge of the world, but those do not come back.
        transform(&self.angles, &self.projection, &mut point).ok()?;
        ((point.0 - given.0).hypot(point.1 - given.1) < HALF_SPAN).then_some(angles)
    }

    /// The point of the map at a longitude from Greenwich and a latitude, in radians.
    pub fn place(&self, [longitude, latitude]: [f64; 2]) -> Option<[f64; 2]> {
        let mut point = (longitude, latitude, 0.0);
        transform(&self.angles, &self.projection, &mut point).ok()?;
        (point.0.is_finite() && point.1.is_finite()).then_some([point.0 / self.unit, point.1 / self.unit])
    }

    /// At the equator, in metres.
    pub fn radius(&self) -> f64 {
        self.ellipsoid[0]
    }

    /// Whether its datum needs no shift: today's are all on one ellipsoid, and a sphere only stands for the Earth.
    pub fn is_centred_on_earth(&self) -> bool {
        let [major, minor] = self.ellipsoid;
        let is_modern = (major - WGS_84[0]).abs() < 0.1 && (minor - WGS_84[1]).abs() < 0.1;
        is_modern || (major == minor && (WGS_84[1]..WGS_84[0]).contains(&major))
    }

    /// WGS 84 and GRS 80 differ by less than a millimetre, and count as one.
    pub fn has_other_ellipsoid(&self, other: &Self) -> bool {
        (0..2).any(|axis| (self.ellipsoid[axis] - other.ellipsoid[axis]).abs() > 10.0)
    }

    /// The straight way between two longitudes and latitudes, in metres.
    pub fn distance(&self, from: [f64; 2], to: [f64; 2]) -> f64 {
        let (from, to) = (self.in_space(from), self.in_space(to));
        (0..3).map(|axis| (to[axis] - from[axis]).powi(2)).sum::<f64>().sqrt()
    }

    /// In metres from the centre of the globe.
    fn in_space(&self, [longitude, latitude]: [f64; 2]) -> [f64; 3] {
        let [major, minor] = self.ellipsoid;
        let reduced = (minor * latitude.sin()).atan2(major * latitude.cos());
        let from_axis = major * reduced.cos();
        [from_axis * longitude.cos(), from_axis * longitude.sin(), minor * reduced.sin()]
    }

    /// For a projected map. `None` if `point` is not on the globe.
    pub fn steps_at(&self, [x, y]: [f64; 2]) -> Option<GroundSteps> {
        let [longitude, latitude] = self.locate([x, y])?;
        let east = [-longitude.sin(), longitude.cos(), 0.0];
        let north = [-latitude.sin() * longitude.cos(), -latitude.sin() * longitude.sin(), latitude.cos()];
        let step = |[dx, dy]: [f64; 2]| {
            let from = self.in_space(self.locate([x - dx, y - dy])?);
            let to = self.in_space(self.locate([x + dx, y + dy])?);
            let along = |direction: [f64; 3]| (0..3).map(|i| (to[i] - from[i]) * direction[i]).sum::<f64>();
            Some([east, north].map(|direction| along(direction) / (2.0 * HALF_SPAN)))
        };
        let half_span = HALF_SPAN / self.unit;
        let steps = GroundSteps { x: step([half_span, 0.0])?, y: step([0.0, half_span])? };
        steps.area().is_normal().then_some(steps)
    }
}

impl GroundSteps {
    /// Of a square metre on the map. It is negative if the map is a mirror image.
    fn area(&self) -> f64 {
        self.x[0] * self.y[1] - self.x[1] * self.y[0]
    }

    pub fn is_mirrored(&self) -> bool {
        self.area() < 0.0
    }

    /// The metres on the ground for a metre down the map, and for one across it.
    pub fn lengths(&self) -> [f64; 2] {
        [self.y, self.x].map(|[east, north]| east.hypot(north))
    }

    /// How many degrees the map's axes are from a right angle on the ground.
    pub fn skew(&self) -> f64 {
        let overlap = self.x[0] * self.y[0] + self.x[1] * self.y[1];
        (overlap / self.area()).abs().atan().to_degrees()
    }

    /// The direction of the meridian on the map, in degrees clockwise from its top.
    pub fn north(&self) -> f64 {
        let area = self.area();
        (-self.y[0] / area).atan2(self.x[0] / area).to_degrees()
    }
}
