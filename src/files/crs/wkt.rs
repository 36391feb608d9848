//! Reads a coordinate system from well-known text: version 1, in GDAL's or ESRI's dialect, or version 2.

use super::tree::{Node, parse};
use super::{Axes, Crs, Definition, degrees_in, epsg, is_size};

const PROJECTED: &[&str] = &["PROJCS", "PROJCRS", "PROJECTEDCRS"];
const GEOGRAPHIC: &[&str] = &["GEOGCS", "GEOGCRS", "GEOGRAPHICCRS", "GEODCRS", "GEODETICCRS"];
const LOCAL: &[&str] = &["LOCAL_CS", "ENGCRS", "ENGINEERINGCRS"];
const VERTICAL: &[&str] = &["VERT_CS", "VERTCS", "VERTCRS", "VERTICALCRS"];
const COMPOUND: &[&str] = &["COMPD_CS", "COMPOUNDCRS"];
const UNIT: &[&str] = &["UNIT", "LENGTHUNIT", "ANGLEUNIT"];

pub(super) fn read(text: &str) -> Crs {
    let nodes = parse(text).unwrap_or_default();
    let vertical_unit = nodes.iter().find_map(|node| node.find(VERTICAL)).and_then(unit);
    let crs = nodes.iter().find_map(horizontal).map_or_else(|| damaged(text), system);
    Crs { vertical_unit, ..crs }
}

/// The text of the horizontal system alone, if `text` also has a vertical one.
pub(super) fn without_vertical(text: &str) -> Option<String> {
    let nodes = parse(text)?;
    nodes.iter().find_map(|node| node.find(VERTICAL))?;
    let first = nodes.first()?;
    let mut horizontal = if first.is(COMPOUND) { first.children.first()? } else { first }.clone();
    horizontal.children.retain(|child| !child.is(VERTICAL));
    Some(horizontal.to_string())
}

/// Looks inside compound systems, and those that are bound to a datum shift.
fn horizontal<'a, 'b>(node: &'a Node<'b>) -> Option<&'a Node<'b>> {
    if node.is(COMPOUND) || node.is(&["BOUNDCRS", "SOURCECRS"]) {
        return node.children.iter().find_map(horizontal);
    }
    (node.is(PROJECTED) || node.is(GEOGRAPHIC) || node.is(LOCAL)).then_some(node)
}

/// Text that does not parse can still say that it is in degrees.
fn damaged(text: &str) -> Crs {
    let text = text.to_ascii_uppercase();
    let has_any = |keywords: &[&str]| keywords.iter().any(|keyword| text.contains(keyword));
    let axes = if has_any(GEOGRAPHIC) && !has_any(PROJECTED) { Axes::Geographic(1.0) } else { Axes::Unknown };
    Crs { axes, ..Crs::default() }
}

fn system(node: &Node<'_>) -> Crs {
    let is_geocentric = node.child(&["CS"]).and_then(|cs| cs.value(0)) == Some("Cartesian");
    let code = epsg_code(node);
    let has_method = node.child(&["PROJECTION", "CONVERSION", "EXTENSION"]).is_some();
    let has_damaged_unit = node.child(UNIT).is_some() && unit(node).is_none();
    let axes = if has_damaged_unit && !node.is(GEOGRAPHIC) {
        Axes::Unknown
    } else if node.is(PROJECTED) && (has_method || code.is_some()) {
        Axes::Projected(unit(node).unwrap_or(1.0))
    } else if node.is(PROJECTED) || node.is(LOCAL) {
        Axes::Local(unit(node).unwrap_or(1.0))
    } else if is_geocentric {
        Axes::Unknown
    } else {
        Axes::Geographic(unit(node).map_or(1.0, degrees_in))
    };
    // GDAL's first version of Web Mercator is a Mercator on the ellipsoid, and only this extension corrects it.
    let extension = node.child(&["EXTENSION"]).filter(|extension| extension.value(0) == Some("PROJ4"));
    let extension = extension.and_then(|extension| extension.value(1)).map(Definition::new);
    let definition = extension.or_else(|| definition(node)).or_else(|| epsg::system(code?)?.definition);
    Crs { name: node.value(0).map(str::to_owned), code, axes, vertical_unit: None, definition }
}

fn definition(system: &Node<'_>) -> Option<Definition> {
    let mut text = system.to_string();
    // PROJ may name this method's origin so, and `proj4wkt` would pass over it.
    if text.contains(r#"METHOD["Equidistant Conic""#) {
        text = text.replace("itude of natural origin", "itude of false origin");
    }
    let mut definition = Definition::new(proj4wkt::wkt_to_projstring(&text).ok()?);
    if let Some(degrees) = paris_in_degrees(system) {
        definition = definition.with("pm", degrees);
    }
    if let Some(directions) = turned_axes(system) {
        definition = definition.with("axis", directions);
    }
    // GDAL puts this projection on the sphere that has the ellipsoid's area.
    if definition.value("proj") == Some("mill") {
        definition = definition.with("R_A", "true");
    }
    Some(definition)
}

/// Version 1 gives the meridians of Paris in degrees, even where all other angles are in grads.
fn paris_in_degrees<'a>(system: &Node<'a>) -> Option<&'a str> {
    let longitude = system.find(&["PRIMEM"])?.value(1)?;
    longitude.starts_with("2.3372").then_some(longitude)
}

/// PROJ's letters for axes that run south and west, as in the old cadastres of Austria.
fn turned_axes(system: &Node<'_>) -> Option<&'static str> {
    let axes = system.children.iter().filter(|child| system.is(PROJECTED) && child.is(&["AXIS"]));
    let directions: Vec<_> = axes.filter_map(|axis| axis.value(1)).take(2).collect();
    match directions.join(" ").to_ascii_lowercase().as_str() {
        "south west" => Some("swu"),
        "west south" => Some("wsu"),
        _ => None,
    }
}

/// The unit of a system's axes, in metres or radians. Version 2 may give it with each axis.
fn unit(system: &Node<'_>) -> Option<f64> {
    let unit = system.child(UNIT).or_else(|| system.child(&["AXIS"])?.child(UNIT))?;
    unit.value(1)?.parse().ok().filter(is_size)
}

fn epsg_code(system: &Node<'_>) -> Option<u16> {
    let id = system.child(&["AUTHORITY", "ID"])?;
    id.value(1).filter(|_| id.value(0) == Some("EPSG"))?.parse().ok()
}
