//! Carries a projection from one file to another.
//!
//! A projection stays in the form in which it came. It changes form only where nothing has to be guessed.

use super::crs::{Axes, Crs};
use super::geokeys::{
    CITATION, GEOGRAPHIC, GEOGRAPHIC_CODE, Key, Keys, MODEL_TYPE, PROJECTED_CITATION, USER_DEFINED, VERTICAL_CODE,
    VERTICAL_UNITS, WKT_MARK, embedded_wkt,
};
use super::{crs, wkt};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Projection {
    Keys(Keys),
    /// The text of a `.prj` file.
    Prj(String),
}

/// Keys and their texts are addressed with 16 bits.
const LONGEST_KEY: usize = 60_000;

impl Projection {
    /// WGS 84, for files that say no more than that they are in degrees.
    pub fn longitude_and_latitude() -> Self {
        Self::Keys(Keys::from([
            (MODEL_TYPE, Key::Shorts(vec![GEOGRAPHIC])),
            (GEOGRAPHIC_CODE, Key::Shorts(vec![4326])),
        ]))
    }

    /// The same, but silent on heights.
    pub fn without_vertical(&self) -> Self {
        match self {
            Self::Keys(keys) => Self::Keys(horizontal_keys(keys)),
            Self::Prj(text) => Self::Prj(crs::horizontal_text(text)),
        }
    }

    pub fn to_prj(&self) -> Option<String> {
        let keys = match self {
            Self::Keys(keys) => keys,
            Self::Prj(text) => return Some(text.clone()),
        };
        if let Some(text) = embedded_wkt(keys) {
            return Some(text.to_owned());
        }
        let crs = Crs::of(self);
        // Keys may put a common system in another unit.
        let has_usual_unit = matches!(crs.axes, Axes::Geographic(1.0) | Axes::Projected(1.0));
        wkt::of_keys(keys).filter(|_| has_usual_unit).or_else(|| crs.to_wkt())
    }

    pub fn to_keys(&self) -> Option<Keys> {
        match self {
            Self::Keys(keys) => Some(keys.clone()),
            Self::Prj(text) => {
                let wkt: String = text.lines().map(str::trim).collect();
                // The older `.prj` form, a list of keywords, has no place in a GeoTIFF.
                (wkt.ends_with(']') && wkt.len() <= LONGEST_KEY).then(|| {
                    Keys::from([
                        (MODEL_TYPE, Key::Shorts(vec![USER_DEFINED])),
                        (PROJECTED_CITATION, Key::Text(format!("{WKT_MARK}{wkt}"))),
                    ])
                })
            }
        }
    }
}

fn horizontal_keys(keys: &Keys) -> Keys {
    let mut horizontal = keys.clone();
    horizontal.retain(|id, _| !(VERTICAL_CODE..=VERTICAL_UNITS).contains(id));
    let was_compound = horizontal.len() < keys.len();
    // A compound system is named after its parts, as in `NAD83 / UTM zone 11N + NAVD88 height`.
    if let Some(Key::Text(name)) = horizontal.get_mut(&CITATION).filter(|_| was_compound) {
        name.truncate(name.find(" + ").unwrap_or(name.len()));
    }
    if let Some(wkt) = embedded_wkt(keys) {
        for key in horizontal.values_mut() {
            if let Key::Text(text) = key {
                *text = text.replace(wkt, &crs::horizontal_text(wkt));
            }
        }
    }
    horizontal
}
