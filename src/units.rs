//! Units, by the names that models, files and flags give them.

pub(crate) const FOOT: f64 = 0.3048;
pub(crate) const US_SURVEY_FOOT: f64 = 1200.0 / 3937.0;

/// The size of each unit of one dimension, with its names.
type Units = &'static [(f64, &'static [&'static str])];

const LENGTHS: Units = &[
    (1.0, &["m", "metre", "meter", "masl", "mamsl"]),
    (1000.0, &["km", "kilometre", "kilometer"]),
    (0.1, &["dm", "decimetre", "decimeter"]),
    (0.01, &["cm", "centimetre", "centimeter"]),
    (0.001, &["mm", "millimetre", "millimeter"]),
    (FOOT, &["ft", "foot", "feet", "international foot", "international feet", "foot intl"]),
    (US_SURVEY_FOOT, &["US survey foot", "US survey feet", "us-ft", "ftUS", "foot US", "US foot", "US feet"]),
    (0.0254, &["in", "inch", "inches"]),
    (0.9144, &["yd", "yard"]),
    (1.8288, &["fath", "fathom"]),
    (1609.344, &["mi", "mile"]),
];
const TIMES: Units = &[
    (1.0, &["s", "sec", "second"]),
    (60.0, &["min", "minute"]),
    (3600.0, &["h", "hr", "hour"]),
    (86_400.0, &["d", "day", "days"]),
];
const SHARES: Units = &[(1.0, &["%", "percent", "percentage", "pct"]), (100.0, &["fraction"])];
const ANGLES: Units = &[(1.0, &["°", "deg", "degree", "azimuth degree"])];

/// How a number in one unit becomes a number in another. Dividing by ten is exact where multiplying by 0.1 is not.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ratio {
    times: f64,
    over: f64,
}

impl Ratio {
    pub const ONE: Self = Self { times: 1.0, over: 1.0 };

    /// `None` if the units do not measure the same thing. One that is not known converts only to its own multiples.
    pub fn between(from: &str, to: &str) -> Option<Self> {
        let (from_name, from_multiple) = split_multiple(from);
        let (to_name, to_multiple) = split_multiple(to);
        let sizes = |units| size_among(units, from_name).zip(size_among(units, to_name));
        let known = [LENGTHS, TIMES, SHARES, ANGLES].into_iter().find_map(sizes);
        let (from_size, to_size) = known.or((letters(from_name) == letters(to_name)).then_some((1.0, 1.0)))?;
        let times = from_size * from_multiple.times * to_multiple.over;
        let over = to_size * from_multiple.over * to_multiple.times;
        let inverse = over / times;
        Some(if inverse.fract() == 0.0 { Self { times: 1.0, over: inverse } } else { Self { times, over } })
    }

    pub fn of(self, number: f64) -> f64 {
        number * self.times / self.over
    }
}

/// The length of one `unit` in metres, if that is a unit of length.
pub(crate) fn metres_in(unit: &str) -> Option<f64> {
    Some(Ratio::between(unit, "m")?.of(1.0))
}

/// A name for the unit that is so many metres long.
pub(crate) fn length_name(metres: f64) -> String {
    let known = LENGTHS.iter().find(|(size, _)| (size / metres - 1.0).abs() < 1e-7);
    known.map_or_else(|| format!("{metres} m"), |(_, names)| names[0].to_owned())
}

/// Reads a length such as `60 ft`, and gives it in `unit`.
pub(crate) fn parse_length(text: &str, unit: &str) -> Option<f64> {
    let end = text.rfind(|c: char| c.is_ascii_digit())? + 1;
    let (number, given) = text.split_at(end);
    Some(number.parse::<f64>().ok()? * metres_in(given)? / metres_in(unit)?)
}

/// `0.1 m` is a decimetre. So is `m x 10`, by which fire maps mean that the metres were multiplied by ten.
fn split_multiple(unit: &str) -> (&str, Ratio) {
    let number = |text: &str| text.trim().parse::<f64>().ok().filter(|x| (1e-30..1e30).contains(x));
    if let Some((name, factor)) = unit.rsplit_once(['x', 'X', '×', '*'])
        && let Some(over) = number(factor)
    {
        return (name, Ratio { times: 1.0, over });
    }
    if let Some((factor, name)) = unit.trim().split_once(' ')
        && let Some(times) = number(factor)
    {
        return (name, Ratio { times, over: 1.0 });
    }
    (unit, Ratio::ONE)
}

fn size_among(units: Units, unit: &str) -> Option<f64> {
    let name = letters(unit).to_lowercase();
    // As in `metres above sea level`.
    let name = name.split("above").next().unwrap_or_default();
    // `ms` is not a plural.
    let singular = name.strip_suffix('s').filter(|singular| singular.len() > 3).unwrap_or(name);
    let is_named = |known: &&str| [name, singular].contains(&letters(known).to_lowercase().as_str());
    units.iter().find(|(_, names)| names.iter().any(is_named)).map(|&(size, _)| size)
}

/// Without the spaces and marks in which spellings differ.
fn letters(unit: &str) -> String {
    unit.replace([' ', '_', '-', '.', '(', ')', '^'], "").replace('²', "2").replace('³', "3")
}

#[cfg(test)]
mod tests {
    use super::Ratio;

    #[test]
    fn units_convert_however_they_are_spelt() {
        let cases = [
            ("Feet", "m", 1250.0, 381.0),
            ("US survey foot", "metres", 3937.0, 1200.0),
            ("Foot_US", "m", 3937.0, 1200.0),
            ("dm", "m", 3.0, 0.3),
            ("0.1 m", "m", 3.0, 0.3),
            ("Meters x 10", "m", 3.0, 0.3),
            ("feet*10", "ft", 3.0, 0.3),
            ("meters above sea level", "km", 500.0, 0.5),
            ("m a.s.l.", "cm", 2.0, 200.0),
            ("hours", "min", 1.5, 90.0),
            ("fraction", "%", 0.25, 25.0),
            ("kg/m^3 x 100", "kg/m³", 34.0, 0.34),
        ];
        for (from, to, given, expected) in cases {
            approx::assert_relative_eq!(Ratio::between(from, to).expect(from).of(given), expected);
        }
        for (from, to) in [("ms", "m"), ("min", "m"), ("K", "°C"), ("m/s", "m"), ("Mg/ha", "mg/ha"), ("m x 0", "m")] {
            assert_eq!(Ratio::between(from, to), None, "{from} to {to}");
        }
    }
}
