//! Reads a coordinate system from the older form of `.prj` file, a list of keywords and then of parameters.

use super::{Axes, Crs, Definition, is_size};
use crate::units::US_SURVEY_FOOT;

/// The words of each line, in upper case and without comments.
struct Lines(Vec<Vec<String>>);

/// `None` if `text` is not in this form.
pub(super) fn read(text: &str) -> Option<Crs> {
    let lines = Lines::new(text);
    let method = lines.value("PROJECTION")?;
    let unit = lines.value("UNITS");
    let axes = match (method, unit) {
        ("GEOGRAPHIC", Some("DM")) => Axes::Geographic(1.0 / 60.0),
        ("GEOGRAPHIC", Some("DS")) => Axes::Geographic(1.0 / 3600.0),
        ("GEOGRAPHIC", Some("RADIANS")) => Axes::Geographic(1_f64.to_degrees()),
        ("GEOGRAPHIC", _) => Axes::Geographic(1.0),
        (_, None) => Axes::Projected(1.0),
        (_, Some(unit)) => metres_in(unit).map_or(Axes::Unknown, Axes::Projected),
    };
    let name = match lines.value("ZONE").or_else(|| lines.value("FIPSZONE")) {
        Some(zone) => format!("{method} zone {zone}"),
        None => method.to_owned(),
    };
    let definition = projection(&lines, method).map(|terms| format!("+proj={terms} {}", ellipsoid(&lines)));
    Some(Crs {
        name: Some(name),
        code: None,
        axes,
        vertical_unit: lines.value("ZUNITS").and_then(metres_in),
        definition: definition.map(Definition::new),
    })
}

/// Text in another form has no such line, and stays as it is.
pub(super) fn without_vertical(text: &str) -> String {
    let gives_unit = |line: &&str| Lines::new(line).value("ZUNITS").and_then(metres_in).is_some();
    let replaced = |line| if gives_unit(&line) { "Zunits NO\n" } else { line };
    text.split_inclusive(['\n', '\r']).map(replaced).collect()
}

/// Feet are those of the US survey, and a number is that of the units in a metre.
fn metres_in(unit: &str) -> Option<f64> {
    match unit {
        "FEET" => Some(US_SURVEY_FOOT),
        _ => crate::units::metres_in(unit).or_else(|| unit.parse().ok().map(f64::recip).filter(is_size)),
    }
}

fn ellipsoid(lines: &Lines) -> &'static str {
    match (lines.value("DATUM"), lines.value("SPHEROID")) {
        (Some("NAD83" | "GDA94"), _) => "+ellps=GRS80",
        (Some("WGS84"), _) => "+ellps=WGS84",
        (Some("NAD27"), _) | (_, Some("CLARKE1866")) => "+ellps=clrk66",
        (Some("EUR" | "ED50"), _) | (_, Some("INT1909" | "INTERNATIONAL1909")) => "+ellps=intl",
        (_, Some("AIRY")) => "+ellps=airy",
        (_, Some("BESSEL")) => "+ellps=bessel",
        (_, Some("CLARKE1880")) => "+ellps=clrk80",
        (_, Some("KRASOVSKY" | "KRASSOVSKY")) => "+ellps=krass",
        (_, Some("WGS84" | "GRS80" | "GRS1980")) => "+ellps=WGS84",
        _ => "",
    }
}

fn projection(lines: &Lines, method: &str) -> Option<String> {
    let parameters = lines.parameters()?;
    // Each method's terms, in the order of its parameters. The false easting and northing follow them.
    let (name, terms, values): (_, &[&str], _) = match (method, &parameters[..]) {
        ("GEOGRAPHIC", _) => return Some("longlat".to_owned()),
        ("UTM", _) => return utm(lines),
        ("ALBERS", values) => ("aea", &["lat_1", "lat_2", "lon_0", "lat_0"], values),
        ("LAMBERT", values) => ("lcc", &["lat_1", "lat_2", "lon_0", "lat_0"], values),
        ("EQUIDISTANT_CONIC", [2.0, values @ ..]) => ("eqdc", &["lat_1", "lat_2", "lon_0", "lat_0"], values),
        ("LAMBERT_AZIMUTHAL", [_radius, values @ ..]) if values.len() == 4 => ("laea", &["lon_0", "lat_0"], values),
        ("LAMBERT_AZIMUTHAL", values) => ("laea", &["lon_0", "lat_0"], values),
        ("TRANSVERSE", values) => ("tmerc", &["k_0", "lon_0", "lat_0"], values),
        ("MERCATOR", values) => ("merc", &["lon_0", "lat_ts"], values),
        ("POLAR", values @ [_, latitude, ..]) if *latitude < 0.0 => ("stere +lat_0=-90", &["lon_0", "lat_ts"], values),
        ("POLAR", values) => ("stere +lat_0=90", &["lon_0", "lat_ts"], values),
        _ => return None,
    };
    if values.len() < terms.len() {
        return None;
    }
    let terms = terms.iter().chain(&["x_0", "y_0"]).zip(values).map(|(term, value)| format!(" +{term}={value}"));
    Some(name.to_owned() + &terms.collect::<String>())
}

fn utm(lines: &Lines) -> Option<String> {
    let zone: i32 = lines.value("ZONE")?.parse().ok()?;
    let shift = lines.value("YSHIFT").and_then(|shift| shift.parse().ok());
    let hemisphere = if zone < 0 || shift == Some(1e7) { " +south" } else { "" };
    Some(format!("utm +zone={}{hemisphere}", zone.unsigned_abs()))
}

impl Lines {
    fn new(text: &str) -> Self {
        let words = |line: &str| {
            let uncommented = line.split_once("/*").map_or(line, |(start, _)| start);
            uncommented.split_whitespace().map(str::to_ascii_uppercase).collect::<Vec<_>>()
        };
        Self(text.split(['\n', '\r']).map(words).filter(|words| !words.is_empty()).collect())
    }

    fn value(&self, keyword: &str) -> Option<&str> {
        self.0.iter().find(|words| words[0] == keyword)?.get(1).map(String::as_str)
    }

    /// Each is a number, or an angle in degrees, minutes and seconds.
    fn parameters(&self) -> Option<Vec<f64>> {
        let parameter = |words: &Vec<String>| {
            let numbers: Vec<f64> = words.iter().map(|word| word.parse().ok()).collect::<Option<_>>()?;
            match numbers[..] {
                [number] => Some(number),
                [degrees, minutes, seconds] => Some(degrees + (minutes / 60.0 + seconds / 3600.0).copysign(degrees)),
                _ => None,
            }
        };
        let after_keyword = self.0.iter().skip_while(|words| words[0] != "PARAMETERS").skip(1);
        after_keyword.take_while(|words| words[0] != "END").map(parameter).collect()
    }
}
