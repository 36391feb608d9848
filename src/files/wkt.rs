//! Spells out the GeoTIFF keys of the commonest systems as a `.prj` file, with the names that ESRI gives them.

use super::geokeys::{
    self, ANGULAR_UNITS, GEOGRAPHIC, GEOGRAPHIC_CODE, Keys, LINEAR_UNITS, MODEL_TYPE, PROJECTED, PROJECTED_CODE,
    PROJECTION_METHOD, USER_DEFINED, double, short,
};

const METRE: u16 = 9001;
const DEGREE: u16 = 9102;

/// A parameter's name, and the keys under which writers keep it.
type Parameter = (&'static str, &'static [u16]);

const EASTING: Parameter = ("False_Easting", geokeys::EASTING);
const NORTHING: Parameter = ("False_Northing", geokeys::NORTHING);
const MERIDIAN: Parameter = ("Central_Meridian", geokeys::LONGITUDE);
const LATITUDE: Parameter = ("Latitude_Of_Origin", geokeys::LATITUDE);
const CONE: &[Parameter] = &[
    EASTING,
    NORTHING,
    MERIDIAN,
    ("Standard_Parallel_1", geokeys::FIRST_PARALLEL),
    ("Standard_Parallel_2", geokeys::SECOND_PARALLEL),
    LATITUDE,
];

#[derive(Clone, Copy)]
struct Method(&'static str, &'static [Parameter]);

const MERCATOR: Method =
    Method("Transverse_Mercator", &[EASTING, NORTHING, MERIDIAN, ("Scale_Factor", geokeys::SCALE), LATITUDE]);
const AZIMUTHAL: Method = Method("Lambert_Azimuthal_Equal_Area", &[EASTING, NORTHING, MERIDIAN, LATITUDE]);
const ALBERS: Method = Method("Albers", CONE);
const CONFORMAL: Method = Method("Lambert_Conformal_Conic", CONE);

/// `None` unless every part of the system is known.
pub(super) fn of_keys(keys: &Keys) -> Option<String> {
    let differs = |key, usual| short(keys, key).is_some_and(|own| own != usual);
    match short(keys, MODEL_TYPE)? {
        GEOGRAPHIC => Some(datum(short(keys, GEOGRAPHIC_CODE)?)?.1),
        PROJECTED if differs(LINEAR_UNITS, METRE) => None,
        PROJECTED => match (short(keys, PROJECTED_CODE).unwrap_or(USER_DEFINED), short(keys, PROJECTION_METHOD)) {
            (USER_DEFINED, Some(method)) if !differs(ANGULAR_UNITS, DEGREE) => of_parameters(keys, method),
            (code, None) => of_code(code),
            _ => None,
        },
        _ => None,
    }
}

/// The UTM zones, and the equal-area systems in which LANDFIRE and Copernicus publish.
fn of_code(code: u16) -> Option<String> {
    let utm = |base, hemisphere, northing| {
        let zone = code % 100;
        let values = [500_000.0, northing, 6.0 * f64::from(zone) - 183.0, 0.9996, 0.0];
        projected(&format!("UTM_Zone_{zone}{hemisphere}"), base, MERCATOR, &values)
    };
    match code {
        32601..=32660 => utm(4326, 'N', 0.0),
        32701..=32760 => utm(4326, 'S', 1e7),
        26901..=26923 => utm(4269, 'N', 0.0),
        25828..=25837 => utm(4258, 'N', 0.0),
        5070 => projected("Contiguous_USA_Albers", 4269, ALBERS, &[0.0, 0.0, -96.0, 29.5, 45.5, 23.0]),
        3338 => projected("Alaska_Albers", 4269, ALBERS, &[0.0, 0.0, -154.0, 55.0, 65.0, 50.0]),
        3035 => projected("LAEA", 4258, AZIMUTHAL, &[4_321_000.0, 3_210_000.0, 10.0, 52.0]),
        _ => None,
    }
}

fn of_parameters(keys: &Keys, method: u16) -> Option<String> {
    let method = match method {
        1 => MERCATOR,
        8 => CONFORMAL,
        10 => AZIMUTHAL,
        11 => ALBERS,
        _ => return None,
    };
    let number = |key: &u16| double(keys, *key);
    let values: Option<Vec<f64>> = method.1.iter().map(|(_, keys)| keys.iter().find_map(number)).collect();
    projected("Custom", short(keys, GEOGRAPHIC_CODE)?, method, &values?)
}

fn projected(name: &str, base: u16, Method(method, parameters): Method, values: &[f64]) -> Option<String> {
    let (datum, geographic) = datum(base)?;
    let parameters: String =
        parameters.iter().zip(values).map(|((name, _), value)| format!("PARAMETER[\"{name}\",{value:?}],")).collect();
    Some(format!("PROJCS[\"{datum}_{name}\",{geographic},PROJECTION[\"{method}\"],{parameters}UNIT[\"Meter\",1.0]]"))
}

/// The short name and the well-known text of a geographic system, as ESRI spells them.
fn datum(code: u16) -> Option<(&'static str, String)> {
    const GRS_1980: &str = "\"GRS_1980\",6378137.0,298.257222101";
    let (name, datum, spheroid) = match code {
        4326 => ("WGS_1984", "WGS_1984", "\"WGS_1984\",6378137.0,298.257223563"),
        4269 => ("NAD_1983", "North_American_1983", GRS_1980),
        4258 => ("ETRS_1989", "ETRS_1989", GRS_1980),
        _ => return None,
    };
    let wkt = format!(
        "GEOGCS[\"GCS_{datum}\",DATUM[\"D_{datum}\",SPHEROID[{spheroid}]],PRIMEM[\"Greenwich\",0.0],\
         UNIT[\"Degree\",0.0174532925199433]]"
    );
    Some((name, wkt))
}
