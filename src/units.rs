//! Units of length, by the names that models, files and flags give them.

const US_SURVEY_FOOT: f64 = 1200.0 / 3937.0;

/// Each unit in metres, with its names in lower case and without spaces or marks.
const LENGTHS: &[(f64, &[&str])] = &[
    (1.0, &["m", "metre", "meter"]),
    (1000.0, &["km", "kilometre", "kilometer"]),
    (0.1, &["dm", "decimetre", "decimeter"]),
    (0.01, &["cm", "centimetre", "centimeter"]),
    (0.001, &["mm", "millimetre", "millimeter"]),
    (0.3048, &["ft", "foot", "feet", "internationalfoot", "internationalfeet", "footintl"]),
    (US_SURVEY_FOOT, &["usft", "ftus", "footus", "usfoot", "usfeet", "ussurveyfoot", "ussurveyfeet"]),
    (0.0254, &["in", "inch", "inches"]),
    (0.9144, &["yd", "yard"]),
    (1.8288, &["fath", "fathom"]),
    (1609.344, &["mi", "mile"]),
];

/// The length of one `unit` in metres, if that is a unit of length.
pub(crate) fn metres_in(unit: &str) -> Option<f64> {
    let name: String = unit.chars().filter(|c| !" _-.()".contains(*c)).flat_map(char::to_lowercase).collect();
    // `ms` is not a plural.
    let singular = name.strip_suffix('s').filter(|singular| singular.len() > 3).unwrap_or(&name);
    let is_named = |names: &[&str]| names.contains(&name.as_str()) || names.contains(&singular);
    LENGTHS.iter().find(|(_, names)| is_named(names)).map(|&(metres, _)| metres)
}

/// Reads a length such as `60 ft`, and gives it in `unit`.
pub(crate) fn parse_length(text: &str, unit: &str) -> Option<f64> {
    let end = text.rfind(|c: char| c.is_ascii_digit())? + 1;
    let (number, given) = text.split_at(end);
    Some(number.parse::<f64>().ok()? * metres_in(given)? / metres_in(unit)?)
}
