//! The keys in which a GeoTIFF holds a projection.

use std::collections::BTreeMap;

/// GeoTIFF keys, by number.
pub(super) type Keys = BTreeMap<u16, Key>;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Key {
    Shorts(Vec<u16>),
    Doubles(Vec<f64>),
    Text(String),
}

pub(super) const MODEL_TYPE: u16 = 1024;
pub(super) const CITATION: u16 = 1026;
pub(super) const GEOGRAPHIC_CODE: u16 = 2048;
pub(super) const GEOGRAPHIC_CITATION: u16 = 2049;
pub(super) const DATUM_CODE: u16 = 2050;
pub(super) const ANGULAR_UNITS: u16 = 2054;
pub(super) const ANGULAR_UNIT_SIZE: u16 = 2055;
pub(super) const ELLIPSOID_CODE: u16 = 2056;
pub(super) const SEMI_MAJOR_AXIS: u16 = 2057;
pub(super) const SEMI_MINOR_AXIS: u16 = 2058;
pub(super) const INVERSE_FLATTENING: u16 = 2059;
pub(super) const PRIME_MERIDIAN: u16 = 2061;
pub(super) const DATUM_SHIFT: u16 = 2062;
pub(super) const PROJECTED_CODE: u16 = 3072;
pub(super) const PROJECTED_CITATION: u16 = 3073;
pub(super) const PROJECTION_CODE: u16 = 3074;
pub(super) const PROJECTION_METHOD: u16 = 3075;
pub(super) const LINEAR_UNITS: u16 = 3076;
pub(super) const LINEAR_UNIT_SIZE: u16 = 3077;
pub(super) const VERTICAL_CODE: u16 = 4096;
pub(super) const VERTICAL_UNITS: u16 = 4099;

// The parameters of a projection, each with the keys under which writers keep it.
pub(super) const EASTING: &[u16] = &[3082, 3086, 3090];
pub(super) const NORTHING: &[u16] = &[3083, 3087, 3091];
pub(super) const LONGITUDE: &[u16] = &[3095, 3080, 3084, 3088];
pub(super) const LATITUDE: &[u16] = &[3081, 3085, 3089];
pub(super) const FIRST_PARALLEL: &[u16] = &[3078];
pub(super) const SECOND_PARALLEL: &[u16] = &[3079];
pub(super) const SCALE: &[u16] = &[3092, 3093];
pub(super) const AZIMUTH: &[u16] = &[3094];
pub(super) const GRID_ANGLE: &[u16] = &[3096];

pub(super) const PROJECTED: u16 = 1;
pub(super) const GEOGRAPHIC: u16 = 2;
pub(super) const USER_DEFINED: u16 = 32767;

/// ArcGIS and GDAL both keep well-known text in a citation key, after this mark.
pub(super) const WKT_MARK: &str = "ESRI PE String = ";

pub(super) fn short(keys: &Keys, key: u16) -> Option<u16> {
    match keys.get(&key)? {
        Key::Shorts(shorts) => shorts.first().copied(),
        _ => None,
    }
}

/// `None` unless it is finite.
pub(super) fn double(keys: &Keys, key: u16) -> Option<f64> {
    match keys.get(&key)? {
        Key::Doubles(doubles) => doubles.first().copied().filter(|number| number.is_finite()),
        _ => None,
    }
}

pub(super) fn text(keys: &Keys, key: u16) -> Option<&str> {
    match keys.get(&key)? {
        Key::Text(text) => Some(text),
        _ => None,
    }
}

pub(super) fn embedded_wkt(keys: &Keys) -> Option<&str> {
    let after_mark = |key: &u16| Some(text(keys, *key)?.split_once(WKT_MARK)?.1.trim_end_matches('|'));
    keys.keys().filter_map(after_mark).find(|wkt| wkt.ends_with(']'))
}
