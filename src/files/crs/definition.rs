//! A coordinate system as a PROJ string, the one form to which all others are brought.

use proj4rs::Proj;

use super::globe::WGS_84;
use super::{Axes, is_size};

/// The terms that give the ellipsoid, its shift and the prime meridian.
const DATUM_TERMS: &[&str] = &["datum", "ellps", "a", "b", "rf", "R", "towgs84", "pm"];
/// Units are kept in [`Axes`], and no datum is ever shifted, which could take grid files.
const UNUSED_TERMS: &[&str] = &["units", "to_meter", "vunits", "vto_meter", "towgs84", "nadgrids", "geoidgrids"];

pub(super) struct Definition(String);

impl Definition {
    pub fn new(text: impl Into<String>) -> Self {
        Self(text.into())
    }

    /// The same, with this value in place of any that the term has.
    pub fn with(&self, term: &str, value: &str) -> Self {
        Self(format!("{} +{term}={value}", self.select(|name| name != term)))
    }

    /// The semi-major and semi-minor axes of its datum. The projection itself may be on a sphere.
    pub fn ellipsoid(&self) -> Option<[f64; 2]> {
        let (major, minor) = self.geographic()?.ellipse_parameters();
        Some([major, minor])
    }

    /// In degrees east of Greenwich.
    pub fn prime_meridian(&self) -> Option<f64> {
        Some(self.geographic()?.from_greenwich().to_degrees())
    }

    fn geographic(&self) -> Option<Proj> {
        Self(format!("+proj=longlat {}", self.datum())).projection()
    }

    /// The projection, in metres.
    pub fn projection(&self) -> Option<Proj> {
        let terms = self.select(|name| !UNUSED_TERMS.contains(&name));
        // Naming this datum would ask for its grid files.
        Proj::from_proj_string(&terms.replace("+datum=NAD27", "+ellps=clrk66")).ok()
    }

    /// The terms with which another projection gets the same datum.
    pub fn datum(&self) -> String {
        self.select(|name| DATUM_TERMS.contains(&name))
    }

    /// If not, that of WGS 84 stands in.
    pub fn has_ellipsoid(&self) -> bool {
        ["datum", "ellps", "a", "R"].iter().any(|term| self.value(term).is_some())
    }

    /// The way from the centre of its ellipsoid to that of WGS 84, in metres, if it says.
    pub fn datum_shift(&self) -> Option<[f64; 3]> {
        if matches!(self.value("datum"), Some("WGS84" | "NAD83")) {
            return Some([0.0; 3]);
        }
        let mut numbers = self.value("towgs84")?.split(',').map(|number| number.parse().ok());
        Some([numbers.next()??, numbers.next()??, numbers.next()??])
    }

    /// The three or seven numbers of that shift, with commas between them.
    pub fn shift_terms(&self) -> Option<&str> {
        let terms = self.value("towgs84")?;
        let are_numbers = terms.split(',').all(|term| term.parse().is_ok_and(f64::is_finite));
        (are_numbers && matches!(terms.split(',').count(), 3 | 7)).then_some(terms)
    }

    pub fn is_web_mercator(&self) -> bool {
        let has = |term, usual: f64| self.value(term).is_none_or(|value| value.parse() == Ok(usual));
        let is_plain = has("lat_ts", 0.0) && has("k", 1.0) && has("k_0", 1.0);
        self.value("proj") == Some("merc") && is_plain && self.ellipsoid() == Some([WGS_84[0]; 2])
    }

    /// The transverse Mercator that a UTM zone stands for, without its datum.
    pub fn utm_by_parameters(&self) -> Option<Self> {
        let meridian = 6.0 * self.value("zone")?.parse::<f64>().ok()? - 183.0;
        let northing = if self.value("south").is_some() { 1e7 } else { 0.0 };
        Some(Self(format!("+proj=tmerc +lon_0={meridian} +k=0.9996 +x_0=500000 +y_0={northing}")))
    }

    /// Its text, for another unit to be added.
    pub fn without_units(&self) -> String {
        self.select(|name| !matches!(name, "units" | "to_meter" | "vunits" | "vto_meter" | "geoidgrids"))
    }

    pub fn axes(&self) -> Axes {
        match self.value("proj") {
            Some("longlat" | "latlong" | "lonlat" | "latlon") => Axes::Geographic(1.0),
            None | Some("geocent" | "ob_tran") => Axes::Unknown,
            Some(_) if self.value("units").or(self.value("to_meter")).is_none() => Axes::Projected(1.0),
            Some(_) => self.unit("units", "to_meter").map_or(Axes::Unknown, Axes::Projected),
        }
    }

    pub fn vertical_unit(&self) -> Option<f64> {
        self.unit("vunits", "vto_meter")
    }

    /// In metres, from the term that names it or the one that gives its length.
    fn unit(&self, named: &str, measured: &str) -> Option<f64> {
        match self.value(named) {
            Some(name) => Some(proj4rs::units::find_units(name)?.to_meter),
            None => self.value(measured)?.parse().ok().filter(is_size),
        }
    }

    pub fn value(&self, name: &str) -> Option<&str> {
        self.0.split_whitespace().map(split).find(|term| term.0 == name).map(|term| term.1)
    }

    fn select(&self, is_wanted: impl Fn(&str) -> bool) -> String {
        self.0.split_whitespace().filter(|term| is_wanted(split(term).0)).collect::<Vec<_>>().join(" ")
    }
}

/// A term's name and value.
fn split(term: &str) -> (&str, &str) {
    let term = term.trim_start_matches('+');
    term.split_once('=').unwrap_or((term, ""))
}
