//! What a file declares of each of its bands, and how one is found by its name.

use super::error::{Result, fault, quoted};
use super::no_data::Marker;
use super::token;

/// Whatever is `None` is not declared.
#[derive(Clone, Default)]
pub(super) struct Band {
    pub name: Option<String>,
    /// One that the format's own reader has not applied.
    pub no_data: Option<Marker>,
    pub scale: Option<f64>,
    pub offset: Option<f64>,
    pub unit: Option<String>,
    /// Whether it says which cells of the other bands have data.
    pub is_alpha: Option<bool>,
}

impl Band {
    pub fn named(name: &str) -> Self {
        Self { name: Some(name.to_owned()), ..Self::default() }
    }

    /// Takes one of GDAL's properties of a band, by the name that it has in a GeoTIFF or an `.aux.xml`.
    pub fn declare(&mut self, property: &str, text: &str) -> Result<()> {
        let text = text.trim();
        if text.is_empty() {
            return Ok(());
        }
        let wrong = || fault(format_args!("{} is not a number that a band's {property} can be", quoted(text)));
        let number = || token::parse(text).as_f64().filter(|x| x.is_finite());
        match property.to_ascii_lowercase().as_str() {
            "description" => self.name = Some(text.to_owned()),
            "nodatavalue" => self.no_data = Some(Marker::parse(text).ok_or_else(wrong)?),
            "scale" => self.scale = Some(number().filter(|&scale| scale != 0.0).ok_or_else(wrong)?),
            "offset" => self.offset = Some(number().ok_or_else(wrong)?),
            "unittype" => self.unit = Some(text.to_owned()),
            "colorinterp" => self.is_alpha = Some(text.eq_ignore_ascii_case("alpha")),
            _ => {}
        }
        Ok(())
    }

    /// Takes an item of its metadata. That is where GDAL leaves the unit of a band from a NetCDF or FARSITE file.
    pub fn note(&mut self, key: &str, text: &str) {
        let key = key.to_ascii_lowercase();
        let is_unit = key == "unit" || key == "units" || key.ends_with("_unit_name");
        if is_unit && self.unit.is_none() && !text.trim().is_empty() {
            self.unit = Some(text.trim().to_owned());
        }
    }

    /// Fills its gaps from an `.aux.xml`. As in GDAL, only no-data and the colour there count for more than its own.
    pub fn add(&mut self, beside: &Self) {
        self.name = self.name.take().or_else(|| beside.name.clone());
        self.unit = self.unit.take().or_else(|| beside.unit.clone());
        if self.scale.is_none() && self.offset.is_none() {
            self.scale = beside.scale;
            self.offset = beside.offset;
        }
        self.no_data = beside.no_data.or(self.no_data);
        self.is_alpha = beside.is_alpha.or(self.is_alpha);
    }

    /// Whether a word of its name is the start of this single word, as in `US_ELEV2020` for `elevation`.
    pub fn is_short_for(&self, name: &str) -> bool {
        let starts_name = |word: &String| {
            let letters = word.trim_matches(|c: char| c.is_ascii_digit());
            letters.len() >= 4 && name.starts_with(letters)
        };
        !name.contains(['.', '_']) && self.words().iter().any(starts_name)
    }

    /// The words of its name, in lower case.
    pub fn words(&self) -> Vec<String> {
        words(self.name.as_deref().unwrap_or_default())
    }
}

fn words(name: &str) -> Vec<String> {
    name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

/// The number of the band that has this name, or else the same letters, or else these words among its own,
/// or else this word after a version, as in LANDFIRE's `US_220FBFM40`.
pub(super) fn find(bands: &[Band], name: &str) -> Result<usize> {
    let wanted = words(name);
    let is_exact = |band: &Band| band.name.as_deref() == Some(name);
    let has_letters = |band: &Band| !wanted.is_empty() && band.words().concat() == wanted.concat();
    let has_words = |band: &Band| !wanted.is_empty() && band.words().windows(wanted.len()).any(|run| run == wanted);
    let is_versioned = |word: &String| word.trim_start_matches(|c: char| c.is_ascii_digit()) == wanted.concat();
    let has_version = |band: &Band| !wanted.is_empty() && band.words().iter().any(is_versioned);
    for test in [&is_exact as &dyn Fn(&Band) -> bool, &has_letters, &has_words, &has_version] {
        let mut numbers = (1..).zip(bands).filter(|(_, band)| test(band)).map(|(number, _)| number);
        match (numbers.next(), numbers.next()) {
            (Some(number), None) => return Ok(number),
            (Some(first), Some(second)) => {
                let (name, bands) = (quoted(name), list(bands));
                return Err(fault(format_args!("{name} may be band {first} or {second}; give a number: {bands}")));
            }
            (None, _) => {}
        }
    }
    Err(fault(format_args!("no band is named {}; {}", quoted(name), list(bands))))
}

/// Says which bands there are.
pub(super) fn list(bands: &[Band]) -> String {
    const MOST_LISTED: usize = 24;
    let count = if bands.len() == 1 { "one band".to_owned() } else { format!("{} bands", bands.len()) };
    if bands.iter().all(|band| band.name.is_none()) {
        return format!("the file has {count}, without names");
    }
    let entry = |(number, band): (usize, &Band)| {
        format!("{number} {}", band.name.as_deref().map_or_else(|| "without a name".to_owned(), quoted))
    };
    let entries: Vec<_> = (1..).zip(bands).take(MOST_LISTED).map(entry).collect();
    format!("the file has {count}: {}{}", entries.join(", "), if bands.len() > MOST_LISTED { ", …" } else { "" })
}

#[cfg(test)]
mod tests {
    use super::{Band, find};

    #[test]
    fn a_version_may_be_glued_to_the_name() {
        let bands = ["US_240CC", "US_240CH", "US_240CBH", "US_240FBFM40"].map(Band::named);
        assert_eq!(["fbfm40", "CH", "FBFM4"].map(|name| find(&bands, name).ok()), [Some(4), Some(2), None]);
    }
}
