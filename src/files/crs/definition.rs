//! A coordinate system as a PROJ string, the one form to which all others are brought.

use proj4rs::Proj;

use super::{Axes, is_size};

/// The terms that give the ellipsoid and the prime meridian.
const DATUM_TERMS: &[&str] = &["datum", "ellps", "a", "b", "rf", "R", "pm"];
/// Units are kept in [`Axes`], and no datum is ever shifted, which could take grid files.
const UNUSED_TERMS: &[&str] = &["units", "to_meter", "vunits", "vto_meter", "towgs84", "nadgrids", "geoidgrids"];

pub(super) struct Definition(String);

impl Definition {
    pub fn new(text: impl Into<String>) -> Self {
        Self(text.into())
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

    fn value(&self, name: &str) -> Option<&str> {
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
