//! Opens a band with all that its file, and the files beside it, declare of its values.

use std::path::Path;

use super::aux_xml::AuxXml;
use super::band::{self, Band};
use super::conversion::{COVER_CLASSES, Conversion};
use super::decode::{Body, Description, Opened};
use super::error::{FileError, Result, fault, quoted};
use super::format::Format;
use super::masked::Masked;
use super::options::{BandChoice, ReadOptions};
use super::source::Source;
use super::{geotiff, joint_no_data, landscape, life};
use crate::units::{Ratio, length_name, metres_in};

pub(super) struct Declared {
    #[cfg_attr(not(feature = "runner"), expect(dead_code, reason = "only the runner reads a file twice"))]
    pub source: Source,
    /// Its unit is that of the converted values.
    pub description: Description,
    /// The stored values, with all their no-data.
    pub body: Box<dyn Body>,
    pub conversion: Conversion,
}

pub(super) fn open(path: &Path, options: &ReadOptions) -> Result<Declared> {
    let format = Format::to_read(path)?;
    let source = Source::open(path)?;
    let aux = AuxXml::beside(path);
    let file = File { format, source: &source, path, aux: &aux };
    let (number, (mut description, values)) = file.open_chosen(options)?;
    aux.complete(&mut description);

    let band = description.bands[number - 1].clone();
    let own_marker = band.no_data.filter(|_| format == Format::GeoTiff || !description.has_marker);
    let markers = own_marker.iter().chain(&options.no_data).map(|marker| marker.for_type(values.sample_type()));
    let markers = markers.collect();
    let masks = file.masks(number, &mut description)?;
    let conversion = conversion(&band, options, &mut description)?;
    description.warnings = description.warnings.into_iter().map(|warning| warning.in_file(path)).collect();
    Ok(Declared { description, body: Box::new(Masked { values, markers, masks }), conversion, source })
}

struct File<'a> {
    format: Format,
    source: &'a Source,
    path: &'a Path,
    aux: &'a AuxXml,
}

impl File<'_> {
    fn open(&self, number: usize) -> Result<Opened> {
        let (mut description, body) = self.format.open(self.source, self.path, number, Some(self.aux))?;
        for (number, band) in (1..).zip(&mut description.bands) {
            if let Some(beside) = self.aux.bands.get(&number) {
                band.add(beside);
            }
        }
        Ok((description, body))
    }

    /// Also gives the band's number.
    fn open_chosen(&self, options: &ReadOptions) -> Result<(usize, Opened)> {
        if let Some(BandChoice::Number(number)) = options.band {
            return Ok((number, self.open(number)?));
        }
        let (mut description, body) = self.open(1)?;
        let bands = &description.bands;
        let named = match (&options.band, &options.field) {
            (Some(BandChoice::Name(name)), _) => Some(band::find(bands, name)?),
            // The bands of a landscape have fixed meanings.
            (_, Some(field)) if self.format == Format::Landscape => landscape::band_for(bands, &field.name)?,
            _ => None,
        };
        let is_first_meant = options.field.as_ref().is_some_and(|field| bands[0].is_short_for(&field.name));
        if named.is_none() && !is_first_meant && bands.iter().filter(|band| band.is_alpha != Some(true)).count() > 1 {
            let cure = options.cure("band", "BAND", "choose one by its number or name");
            description.warnings.push(fault(format_args!("band 1 is read, but {}; {cure}", band::list(bands))));
        }
        match named {
            None | Some(1) => Ok((1, (description, body))),
            Some(number) => Ok((number, self.open(number)?)),
        }
    }

    fn masks(&self, number: usize, description: &mut Description) -> Result<Vec<Box<dyn Body>>> {
        let mut masks = Vec::new();
        // A PNG's own reader applies its transparency.
        if self.format == Format::GeoTiff && description.bands[number - 1].is_alpha != Some(true) {
            let alpha = description.bands.iter().rposition(|band| band.is_alpha == Some(true));
            masks.extend(alpha.map(|index| geotiff::open_alpha(self.source, index + 1, description)).transpose()?);
        }
        let inner =
            (self.format == Format::GeoTiff).then(|| geotiff::open_inner_mask(self.source, number, description));
        let outer = geotiff::open_mask_file(self.path, number, description);
        for mask in inner.into_iter().chain([outer, self.joint_mask(description)]) {
            match mask {
                Ok(mask) => masks.extend(mask),
                Err(error) => description.warnings.push(error),
            }
        }
        Ok(masks)
    }

    /// The error is for a warning.
    fn joint_mask(&self, description: &Description) -> Result<Option<Box<dyn Body>>> {
        let text = self.aux.joint_no_data.as_ref().or(description.joint_no_data.as_ref());
        let Some(text) = text.filter(|text| !text.trim().is_empty()) else { return Ok(None) };
        let mask = joint_no_data::mask(text, description.bands.len(), |number| Ok(self.open(number)?.1));
        mask.map(Some).map_err(|error| error.and("they are not followed; mend them with `gdal_edit.py -mo`"))
    }
}

fn conversion(band: &Band, options: &ReadOptions, description: &mut Description) -> Result<Conversion> {
    let is_two_state = options.field.as_ref().is_some_and(|field| field.is_two_state);
    if is_two_state && description.rule.as_ref().is_some_and(life::Rule::has_history) {
        return Ok(Conversion::OddStates);
    }
    let (scale, offset) = (band.scale.unwrap_or(1.0), band.offset.unwrap_or(0.0));
    let stated = options.file_unit.as_ref().or(band.unit.as_ref());
    let vertical = description.georeference.as_ref().and_then(|place| place.vertical_unit()).map(length_name);
    let Some(wanted) = &options.unit else {
        description.unit = stated.cloned().or(vertical);
        return Ok(Conversion::linear(scale, offset, Ratio::ONE));
    };
    description.unit = Some(wanted.clone());
    if let Some(units) = Ratio::between("%", wanted).filter(|_| stated.is_some_and(|unit| unit == COVER_CLASSES)) {
        return Ok(Conversion::CoverClasses(units));
    }
    // A coordinate system speaks only of heights, though maps of anything else may carry it.
    let unit = stated.cloned().or(vertical.filter(|_| metres_in(wanted).is_some()));
    let units = unit.as_ref().and_then(|unit| Ratio::between(unit, wanted));
    match unit {
        Some(_) if units.is_some() => {}
        Some(unit) if options.file_unit.is_some() => {
            return Err(fault(format_args!("{} cannot be converted to {wanted}", quoted(&unit))));
        }
        Some(unit) => {
            let cure = options.cure("unit", "UNIT", "state their unit");
            let cause = format!("its unit {} cannot be converted, so the values are taken as {wanted}", quoted(&unit));
            description.warnings.push(fault(cause).and(cure));
        }
        None => description.warnings.extend(doubt_of_length(band, wanted, options, description)),
    }
    Ok(Conversion::linear(scale, offset, units.unwrap_or(Ratio::ONE)))
}

/// A warning, if a band without a unit may well hold lengths in another than the `wanted` one.
fn doubt_of_length(band: &Band, wanted: &str, options: &ReadOptions, description: &Description) -> Option<FileError> {
    let wanted_metres = metres_in(wanted)?;
    let is_canopy = band.scale.is_none() && band.words().iter().any(|word| is_landfire_height(word));
    let (reason, likely) = if is_canopy {
        ("LANDFIRE stores the heights of a canopy in metres times ten".to_owned(), "dm".to_owned())
    } else {
        let metres = description.georeference.as_ref()?.linear_unit().filter(|&metres| metres != 1.0)?;
        (format!("its coordinates are in {}", length_name(metres)), length_name(metres))
    };
    if metres_in(&likely) == Some(wanted_metres) {
        return None;
    }
    let flag_value = likely.replace("US survey foot", "us-ft");
    let cause = format!("it declares no unit for its values, so they are taken as {wanted}, but {reason}");
    Some(fault(cause).and(options.cure("unit", &flag_value, "state their unit")))
}

/// Such as `CH`, `CBH` and `220CH`.
fn is_landfire_height(word: &str) -> bool {
    matches!(word.trim_start_matches(|c: char| c.is_ascii_digit()), "ch" | "cbh")
}
