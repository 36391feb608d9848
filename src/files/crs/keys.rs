//! Reads a coordinate system from GeoTIFF keys.

use super::{Axes, Crs, Definition, degrees_in, epsg, is_size, wkt};
use crate::files::geokeys::{self as key, Key, Keys, USER_DEFINED, double, embedded_wkt, short, text};

pub(super) fn read(keys: &Keys) -> Crs {
    let embedded = embedded_wkt(keys).map(wkt::read).unwrap_or_default();
    let vertical_unit = vertical_unit(keys).or(embedded.vertical_unit);
    let has_projected_keys = keys.range(key::PROJECTED_CODE..key::VERTICAL_CODE).next().is_some();
    let from_keys = match short(keys, key::MODEL_TYPE) {
        Some(key::GEOGRAPHIC) => geographic(keys),
        None if keys.contains_key(&key::GEOGRAPHIC_CODE) && !has_projected_keys => geographic(keys),
        _ => projected(keys),
    };
    let is_text_better = from_keys.code.is_none() && embedded.axes != Axes::Unknown;
    let crs = if is_text_better { embedded } else { from_keys };
    Crs { vertical_unit: vertical_unit.or(crs.vertical_unit), ..crs }
}

/// The value of a key that holds an EPSG code, unless it says that the file defines its own.
fn code(keys: &Keys, key: u16) -> Option<u16> {
    short(keys, key).filter(|code| (1..USER_DEFINED).contains(code))
}

fn vertical_unit(keys: &Keys) -> Option<f64> {
    let stated = code(keys, key::VERTICAL_UNITS).and_then(epsg::linear_unit);
    stated.or_else(|| code(keys, key::VERTICAL_CODE).map(epsg::vertical_unit))
}

fn geographic(keys: &Keys) -> Crs {
    let registered = code(keys, key::GEOGRAPHIC_CODE).and_then(epsg::system);
    let registered = registered.filter(|crs| matches!(crs.axes, Axes::Geographic(_)));
    let mut crs = registered.unwrap_or_else(|| Crs::of_proj_string(&format!("+proj=longlat {}", datum(keys))));
    let measured = || double(keys, key::ANGULAR_UNIT_SIZE).filter(is_size).map(degrees_in);
    if let Some(degrees) = code(keys, key::ANGULAR_UNITS).and_then(epsg::angular_unit).or_else(measured) {
        crs.code = crs.code.filter(|_| crs.axes == Axes::Geographic(degrees));
        crs.axes = Axes::Geographic(degrees);
    }
    Crs { name: name(keys, key::GEOGRAPHIC_CITATION), ..crs }
}

fn projected(keys: &Keys) -> Crs {
    let name = name(keys, key::CITATION).or_else(|| name(keys, key::PROJECTED_CITATION));
    let measured = || double(keys, key::LINEAR_UNIT_SIZE).filter(is_size);
    let unit = code(keys, key::LINEAR_UNITS).and_then(epsg::linear_unit).or_else(measured);
    let code = code(keys, key::PROJECTED_CODE);
    if let Some(registered) = code.and_then(epsg::system) {
        // Writers put a registered system in another unit by naming both.
        return match unit.filter(|&unit| registered.has_other_unit_than(unit)) {
            Some(unit) => Crs { name, code: None, axes: Axes::Projected(unit), ..registered },
            None => Crs { name, ..registered },
        };
    }
    let is_projected = code.is_some() || keys.contains_key(&key::PROJECTION_METHOD);
    let is_projected = is_projected || keys.contains_key(&key::PROJECTION_CODE);
    let definition = projection(keys, unit.unwrap_or(1.0)).map(|terms| format!("{terms} {}", datum(keys)));
    let names_unit = short(keys, key::LINEAR_UNITS).is_some_and(|unit| unit != 0);
    let axes = match unit {
        Some(unit) if is_projected => Axes::Projected(unit),
        Some(unit) => Axes::Local(unit),
        None if definition.is_some() && !names_unit => Axes::Projected(1.0),
        None => Axes::Unknown,
    };
    let code = code.filter(|_| definition.is_none());
    Crs { name, code, axes, vertical_unit: None, definition: definition.map(Definition::new) }
}

/// A citation may be a list such as `PCS Name = …|Datum = …`.
fn name(keys: &Keys, citation: u16) -> Option<String> {
    let first = text(keys, citation)?.split('|').next()?;
    let name = match first.split_once(" = ") {
        Some((label, name)) => label.ends_with("Name").then_some(name)?,
        None => first,
    };
    (!name.is_empty()).then(|| name.to_owned())
}

/// PROJ's terms for the ellipsoid, its shift and the prime meridian.
fn datum(keys: &Keys) -> String {
    let registered = |system: Option<u16>| Some(epsg::system(system?)?.definition?.datum());
    if let Some(terms) = registered(code(keys, key::GEOGRAPHIC_CODE)) {
        return terms;
    }
    let minor = double(keys, key::SEMI_MINOR_AXIS);
    let inverse_flattening = double(keys, key::INVERSE_FLATTENING).filter(is_size);
    let ellipsoid = match (double(keys, key::SEMI_MAJOR_AXIS), minor, inverse_flattening) {
        (Some(major), _, Some(inverse_flattening)) => format!("+a={major} +rf={inverse_flattening}"),
        (Some(major), minor, None) => format!("+a={major} +b={}", minor.unwrap_or(major)),
        (None, ..) => {
            // An older datum's code is that of its geographic system plus 2000. The systems from 4001 on are each an
            // ellipsoid alone, whose code is 3000 more.
            let system = |key, more| code(keys, key)?.checked_sub(more);
            let terms =
                registered(system(key::DATUM_CODE, 2000)).or_else(|| registered(system(key::ELLIPSOID_CODE, 3000)));
            terms.unwrap_or_default()
        }
    };
    let ellipsoid = ellipsoid + &shift(keys).unwrap_or_default();
    match double(keys, key::PRIME_MERIDIAN) {
        Some(meridian) => format!("+pm={meridian} {ellipsoid}"),
        None => ellipsoid,
    }
}

/// PROJ's term for the way from the file's own datum to WGS 84.
fn shift(keys: &Keys) -> Option<String> {
    let Key::Doubles(numbers) = keys.get(&key::DATUM_SHIFT)? else { return None };
    let numbers: Vec<_> = numbers.iter().map(f64::to_string).collect();
    Some(format!(" +towgs84={}", numbers.join(",")))
}

/// PROJ's terms for a projection that the file defines. Its lengths are in `unit`, and GDAL gives angles in degrees.
fn projection(keys: &Keys, unit: f64) -> Option<String> {
    let Some(method) = short(keys, key::PROJECTION_METHOD) else {
        return match short(keys, key::PROJECTION_CODE)? {
            code @ 16001..=16060 => Some(format!("+proj=utm +zone={}", code - 16000)),
            code @ 16101..=16160 => Some(format!("+proj=utm +zone={} +south", code - 16100)),
            _ => None,
        };
    };
    let first = |choices: &[u16]| choices.iter().find_map(|&choice| double(keys, choice));
    let easting = first(key::EASTING).unwrap_or(0.0) * unit;
    let northing = first(key::NORTHING).unwrap_or(0.0) * unit;
    let longitude = first(key::LONGITUDE).unwrap_or(0.0);
    let latitude = first(key::LATITUDE).unwrap_or(0.0);
    let scale = first(key::SCALE).unwrap_or(1.0);
    let parallel = first(key::FIRST_PARALLEL);
    let true_scale = format!("+lat_ts={}", parallel.unwrap_or(0.0));
    let cone = || Some(format!("+lat_1={} +lat_2={}", parallel?, first(key::SECOND_PARALLEL).or(parallel)?));
    let oblique = || {
        let azimuth = first(key::AZIMUTH)?;
        let grid_angle = first(key::GRID_ANGLE).unwrap_or(azimuth);
        Some(format!("+lonc={longitude} +alpha={azimuth} +gamma={grid_angle}"))
    };
    let own_terms = match method {
        1 => "tmerc".to_owned(),
        3 => format!("omerc +no_uoff {}", oblique()?),
        7 if parallel.is_some() => format!("merc {true_scale}"),
        7 if latitude != 0.0 && scale == 1.0 => format!("merc +lat_ts={latitude}"),
        7 => "merc".to_owned(),
        8 => format!("lcc {}", cone()?),
        9 => format!("lcc +lat_1={latitude}"),
        10 => "laea".to_owned(),
        11 => format!("aea {}", cone()?),
        12 => "aeqd".to_owned(),
        13 => format!("eqdc {}", cone()?),
        14 => "stere".to_owned(),
        // Here the latitude is that of true scale, and its sign picks the pole.
        15 => format!("stere +lat_ts={}", parallel.unwrap_or(latitude)),
        16 => "sterea".to_owned(),
        17 => format!("eqc {true_scale}"),
        18 => "cass".to_owned(),
        19 => "gnom".to_owned(),
        20 => "mill +R_A".to_owned(),
        21 => "ortho".to_owned(),
        22 => "poly".to_owned(),
        23 => "robin".to_owned(),
        24 => "sinu".to_owned(),
        27 => "tmerc +axis=wsu".to_owned(),
        28 => format!("cea {true_scale}"),
        9815 if first(key::AZIMUTH) == Some(90.0) && first(key::GRID_ANGLE) == Some(90.0) => "somerc".to_owned(),
        9815 => format!("omerc {}", oblique()?),
        _ => return None,
    };
    let latitude = if method == 15 { 90_f64.copysign(parallel.unwrap_or(latitude)) } else { latitude };
    Some(format!("+proj={own_terms} +lat_0={latitude} +lon_0={longitude} +k_0={scale} +x_0={easting} +y_0={northing}"))
}
