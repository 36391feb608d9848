//! The rings of one feature.

use rstar::AABB;
use serde_json::Value as Json;

use crate::files::error::quoted;

/// No map reaches this, and products of such numbers stay finite.
const FARTHEST: f64 = 1e15;

/// x and y.
pub(super) type Point = [f64; 2];

/// One polygon: an outer ring, and then its holes.
pub(super) struct Part {
    pub rings: Vec<Ring>,
}

pub(super) struct Ring {
    /// The last is the first again. A feature lies to the left of its rings.
    pub points: Vec<Point>,
    pub bounds: AABB<Point>,
    /// Not negative.
    pub area: f64,
}

impl Ring {
    fn new(mut points: Vec<Point>, is_hole: bool) -> Self {
        // Far from the origin, products of the coordinates themselves would cancel.
        let [x, y] = points[0];
        let twice_area = |[a, b]: &[Point; 2]| (a[0] - x) * (b[1] - y) - (b[0] - x) * (a[1] - y);
        let area = points.array_windows().map(twice_area).sum::<f64>() / 2.0;
        if (area < 0.0) != is_hole {
            points.reverse();
        }
        Self { bounds: AABB::from_points(&points), points, area: area.abs() }
    }

    /// The x of each place where it crosses the level `y`.
    pub fn crossings(&self, y: f64) -> impl Iterator<Item = f64> {
        let crossing = self.points.array_windows().filter(move |[a, b]| (a[1] > y) != (b[1] > y));
        crossing.map(move |[a, b]| a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]))
    }
}

/// The polygons in a `geometry` member, or what is wrong with it.
pub(super) fn parts(geometry: &Json) -> Result<Vec<Part>, String> {
    let mut parts = Vec::new();
    add_parts(geometry, &mut parts)?;
    if parts.is_empty() {
        return Err("its geometry holds no polygon".to_owned());
    }
    Ok(parts)
}

fn add_parts(geometry: &Json, parts: &mut Vec<Part>) -> Result<(), String> {
    let coordinates = &geometry["coordinates"];
    match geometry["type"].as_str() {
        _ if geometry.is_null() => return Err("it has no geometry".to_owned()),
        None => return Err("its geometry has no `type`".to_owned()),
        Some("Polygon") => parts.extend(part(coordinates, "")?),
        Some("MultiPolygon") => {
            for (number, rings) in list(coordinates, "its `coordinates`", "polygons")?.iter().enumerate() {
                parts.extend(part(rings, &format!(" of part {number}"))?);
            }
        }
        Some("GeometryCollection") => {
            // Clipping and mending leave stray lines and points beside a polygon.
            let is_stray = |member: &Json| {
                matches!(member["type"].as_str(), Some("Point" | "MultiPoint" | "LineString" | "MultiLineString"))
            };
            for member in list(&geometry["geometries"], "its `geometries`", "geometries")? {
                if !is_stray(member) {
                    add_parts(member, parts)?;
                }
            }
        }
        Some(other) => return Err(format!("it is a {}, but a cell is a `Polygon` or a `MultiPolygon`", quoted(other))),
    }
    Ok(())
}

fn list<'a>(json: &'a Json, what: &str, things: &str) -> Result<&'a Vec<Json>, String> {
    json.as_array().ok_or_else(|| format!("{what} must be a list of {things}, not {}", quoted(&json.to_string())))
}

/// `None` if it has no rings. `of_part` follows the name of a ring in a message.
fn part(rings: &Json, of_part: &str) -> Result<Option<Part>, String> {
    let ring = |(number, positions)| Ok(Ring::new(points(positions, &format!("ring {number}{of_part}"))?, number > 0));
    let rings = list(rings, &format!("the `coordinates`{of_part}"), "rings")?.iter().enumerate().map(ring);
    let rings = rings.collect::<Result<Vec<_>, String>>()?;
    Ok((!rings.is_empty()).then_some(Part { rings }))
}

fn points(positions: &Json, ring: &str) -> Result<Vec<Point>, String> {
    let point = |(number, position): (usize, &Json)| {
        let coordinate = |axis: usize| position[axis].as_f64().filter(|x| x.abs() <= FARTHEST);
        coordinate(0).zip(coordinate(1)).map(Point::from).ok_or_else(|| {
            let shown = quoted(&position.to_string());
            format!("position {number} of {ring} must be an x and a y within ±{FARTHEST:e}, not {shown}")
        })
    };
    let points = list(positions, ring, "positions")?.iter().enumerate().map(point).collect::<Result<Vec<_>, _>>()?;
    match points[..] {
        [first, _, .., last] if first != last => {
            Err(format!("{ring} is not closed: it starts at {first:?} and ends at {last:?}"))
        }
        [_, _, _, _, ..] => Ok(points),
        _ => Err(format!("{ring} needs at least 4 positions, but has {}", points.len())),
    }
}
