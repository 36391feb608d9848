//! Spells out a coordinate system as version 1 of well-known text, the only one that GDAL reads beside a grid.

use super::globe::WGS_84;
use super::{Axes, Crs, Definition, Globe};
use crate::units::{FOOT, US_SURVEY_FOOT};

/// A parameter's name, and its term in a PROJ string.
type Parameter = (&'static str, &'static str);

const EASTING: Parameter = ("false_easting", "x_0");
const NORTHING: Parameter = ("false_northing", "y_0");
const MERIDIAN: Parameter = ("central_meridian", "lon_0");
const LATITUDE: Parameter = ("latitude_of_origin", "lat_0");
const SCALE: Parameter = ("scale_factor", "k_0");
const FIRST_PARALLEL: Parameter = ("standard_parallel_1", "lat_1");
const SECOND_PARALLEL: Parameter = ("standard_parallel_2", "lat_2");
const CENTRE_LONGITUDE: Parameter = ("longitude_of_center", "lon_0");
const CENTRE_LATITUDE: Parameter = ("latitude_of_center", "lat_0");

impl Crs {
    /// `None` if it cannot be followed, or the text would leave a GIS to guess where its datum lies.
    pub fn to_wkt(&self) -> Option<String> {
        let name = self.name.as_deref().unwrap_or("unknown").replace(|c: char| c == '"' || c.is_control(), "");
        let authority = self.code.map(|code| format!(r#",AUTHORITY["EPSG","{code}"]"#)).unwrap_or_default();
        if let Axes::Local(metres) = self.axes {
            return Some(format!(r#"LOCAL_CS["{name}",{}]"#, linear_unit(metres)));
        }
        let definition = self.definition.as_ref()?;
        let datum = datum(definition, &self.globe()?)?;
        match self.axes {
            Axes::Geographic(degrees) => {
                Some(format!(r#"GEOGCS["{name}",{datum},{}{authority}]"#, angular_unit(degrees)))
            }
            Axes::Projected(metres) => {
                let base = format!(r#"GEOGCS["unknown",{datum},{}]"#, angular_unit(1.0));
                let projection = named_projection(definition, metres).unwrap_or_else(|| extension(definition, metres));
                Some(format!(r#"PROJCS["{name}",{base},{projection}{authority}]"#))
            }
            Axes::Local(_) | Axes::Unknown => None,
        }
    }
}

/// With its prime meridian.
fn datum(definition: &Definition, globe: &Globe) -> Option<String> {
    let name = match definition.value("datum") {
        Some("WGS84") => Some("WGS_1984"),
        Some("NAD83") => Some("North_American_Datum_1983"),
        Some("NAD27") => Some("North_American_Datum_1927"),
        Some("OSGB36") => Some("OSGB_1936"),
        Some("nzgd49") => Some("New_Zealand_Geodetic_Datum_1949"),
        Some("GGRS87") => Some("Greek_Geodetic_Reference_System_1987"),
        Some("potsdam") => Some("Deutsches_Hauptdreiecksnetz"),
        Some("hermannskogel") => Some("Militar_Geographische_Institut"),
        Some("ire65") => Some("TM65"),
        Some("carthage") => Some("Carthage"),
        _ if definition.is_web_mercator() => Some("WGS_1984"),
        _ => None,
    };
    let shift = definition.shift_terms().filter(|_| name.is_none()).map(|terms| format!(",TOWGS84[{terms}]"));
    let is_placed = name.is_some() || shift.is_some() || globe.is_centred_on_earth();
    if !is_placed || !definition.has_ellipsoid() {
        return None;
    }
    let [major, minor] = if definition.is_web_mercator() { WGS_84 } else { definition.ellipsoid()? };
    let inverse_flattening = if major == minor { 0.0 } else { major / (major - minor) };
    let spheroid = format!(r#"SPHEROID["unknown",{major},{inverse_flattening:.9}]"#);
    let meridian = definition.prime_meridian()?;
    let meridian_name = if meridian == 0.0 { "Greenwich" } else { "unknown" };
    let name = name.unwrap_or("unknown");
    Some(format!(r#"DATUM["{name}",{spheroid}{}],PRIMEM["{meridian_name}",{meridian}]"#, shift.unwrap_or_default()))
}

/// With its unit, for the common methods. Any GIS knows these names.
fn named_projection(definition: &Definition, metres: f64) -> Option<String> {
    if definition.value("axis").is_some() {
        return None;
    }
    let number = |term| definition.value(term)?.parse::<f64>().ok();
    let scale = number("k_0").or_else(|| number("k")).unwrap_or(1.0);
    let is_secant = scale == 1.0 && number("lat_2").is_some();
    let (method, parameters): (_, &[Parameter]) = match definition.value("proj")? {
        "utm" => return named_projection(&definition.utm_by_parameters()?, metres),
        "tmerc" => ("Transverse_Mercator", &[LATITUDE, MERIDIAN, SCALE]),
        "lcc" if is_secant => ("Lambert_Conformal_Conic_2SP", &[LATITUDE, MERIDIAN, FIRST_PARALLEL, SECOND_PARALLEL]),
        "aea" => ("Albers_Conic_Equal_Area", &[CENTRE_LATITUDE, CENTRE_LONGITUDE, FIRST_PARALLEL, SECOND_PARALLEL]),
        "laea" => ("Lambert_Azimuthal_Equal_Area", &[CENTRE_LATITUDE, CENTRE_LONGITUDE]),
        "mill" if definition.value("R_A").is_some() => ("Miller_Cylindrical", &[CENTRE_LONGITUDE]),
        "sterea" => ("Oblique_Stereographic", &[LATITUDE, MERIDIAN, SCALE]),
        "merc" if definition.is_web_mercator() => ("Mercator_Auxiliary_Sphere", &[MERIDIAN, FIRST_PARALLEL]),
        _ => return None,
    };
    let mut text = format!(r#"PROJECTION["{method}"]"#);
    for &(name, term) in parameters.iter().chain(&[EASTING, NORTHING]) {
        let value = match (name, term) {
            SCALE => scale,
            EASTING | NORTHING => number(term).unwrap_or(0.0) / metres,
            _ => number(term).unwrap_or(0.0),
        };
        text += &format!(r#",PARAMETER["{name}",{value}]"#);
    }
    Some(format!("{text},{}", linear_unit(metres)))
}

/// With its unit, as GDAL spells a projection that has no name.
fn extension(definition: &Definition, metres: f64) -> String {
    let terms = format!("{} +to_meter={metres}", definition.without_units());
    format!(r#"PROJECTION["custom_proj4"],{},EXTENSION["PROJ4","{terms}"]"#, linear_unit(metres))
}

fn linear_unit(metres: f64) -> String {
    let name = match metres {
        1.0 => "metre",
        FOOT => "foot",
        US_SURVEY_FOOT => "US survey foot",
        _ => "unknown",
    };
    format!(r#"UNIT["{name}",{metres}]"#)
}

fn angular_unit(degrees: f64) -> String {
    let name = if degrees == 1.0 { "degree" } else { "unknown" };
    format!(r#"UNIT["{name}",{}]"#, degrees.to_radians())
}
