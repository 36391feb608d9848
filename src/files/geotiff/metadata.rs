//! What a GeoTIFF declares of its bands: in GDAL's metadata tag, as extra samples, and on its vertical axis.

use tiff::tags::Tag;

use super::keys::read_keys;
use super::tags::Tags;
use crate::files::band::Band;
use crate::files::decode::Description;
use crate::files::error::{FileError, Result, fault};
use crate::files::geokeys::VERTICAL_CODE;
use crate::files::joint_no_data;
use crate::files::xml::{Element, unescaped};

pub(super) const GDAL_METADATA: Tag = Tag::Unknown(42112);

/// The first thing that cannot be followed gets a warning.
pub(super) fn read_metadata(tags: &Tags, band_count: usize, description: &mut Description) {
    description.bands = vec![Band::default(); band_count];
    let outcomes = [
        read_extra_samples(tags, &mut description.bands),
        read_items(tags, description),
        read_vertical_axis(tags, &mut description.bands),
    ];
    let advise = |error: FileError| error.and("that is not followed; mend it with `gdal_edit.py`");
    description.warnings.extend(outcomes.into_iter().find_map(Result::err).map(advise));
}

fn read_extra_samples(tags: &Tags, bands: &mut [Band]) -> Result<()> {
    const ASSOCIATED_ALPHA: u16 = 1;
    const UNASSOCIATED_ALPHA: u16 = 2;
    let kinds: Vec<u16> = tags.numbers(Tag::ExtraSamples)?;
    for (band, kind) in bands.iter_mut().rev().zip(kinds.into_iter().rev()) {
        band.is_alpha = Some(kind == ASSOCIATED_ALPHA || kind == UNASSOCIATED_ALPHA);
    }
    Ok(())
}

fn read_items(tags: &Tags, description: &mut Description) -> Result<()> {
    let within = |error: FileError| error.within("its metadata");
    let text = tags.long_text(GDAL_METADATA)?;
    if text.trim_ascii().is_empty() {
        return Ok(());
    }
    let root = Element::parse(&String::from_utf8_lossy(&text), "GDALMetadata").map_err(within)?;
    let mut outcome = Ok(());
    for item in root.children_named("Item") {
        let index = item.attribute("sample").and_then(|index| index.parse::<usize>().ok());
        let is_of_dataset = index.is_none() && item.attribute("domain").is_none_or(str::is_empty);
        if is_of_dataset && item.attribute("name").is_some_and(|name| name.eq_ignore_ascii_case(joint_no_data::KEY)) {
            description.joint_no_data = Some(item.text.clone());
        }
        let Some(band) = index.and_then(|index| description.bands.get_mut(index)) else { continue };
        // GDAL escapes these texts twice.
        let text = unescaped(&item.text);
        match item.attribute("role") {
            Some(role) => outcome = outcome.and(band.declare(role, &text)),
            None => band.note(item.attribute("name").unwrap_or_default(), &text),
        }
    }
    outcome.map_err(within)
}

/// That is where GDAL puts the scale and the offset of a single band that has a vertical system.
fn read_vertical_axis(tags: &Tags, bands: &mut [Band]) -> Result<()> {
    let [band @ Band { scale: None, offset: None, .. }] = bands else { return Ok(()) };
    let Ok(true) = read_keys(tags).map(|keys| keys.contains_key(&VERTICAL_CODE)) else { return Ok(()) };
    let steps = tags.doubles(Tag::ModelPixelScaleTag)?;
    let ties = tags.doubles(Tag::ModelTiepointTag)?;
    let (&[_, _, scale, ..], &[_, _, stored, _, _, height, ..]) = (&steps[..], &ties[..]) else { return Ok(()) };
    let offset = height - stored * scale;
    if scale == 0.0 || (scale, offset) == (1.0, 0.0) {
        return Ok(());
    }
    // Before version 1.1 the axis had no agreed meaning, and GDAL does not read it.
    let is_older = tags.numbers::<u16>(Tag::GeoKeyDirectoryTag)?.get(2) == Some(&0);
    if is_older || !offset.is_finite() {
        return Err(fault(format_args!("its vertical axis has a scale of {scale} and an offset of {offset}")));
    }
    band.scale = Some(scale);
    band.offset = Some(offset);
    Ok(())
}

/// The tag's text, if there is anything to say. `bands` has their names, or is empty for one that has none.
pub(super) fn metadata_text(unit: Option<&str>, runs: Option<u64>, bands: &[String]) -> Option<String> {
    let item = |name: &str, band: usize, text: &str| {
        format!(r#"<Item name="{}" sample="{band}" role="{name}">{}</Item>"#, name.to_uppercase(), escaped(text))
    };
    let mut items: String = runs.iter().map(|runs| format!(r#"<Item name="RUNS">{runs}</Item>"#)).collect();
    for band in 0..bands.len().max(1) {
        items.extend(bands.get(band).map(|name| item("description", band, name)));
        items.extend(unit.map(|unit| item("unittype", band, unit)));
    }
    (!items.is_empty()).then(|| format!("<GDALMetadata>{items}</GDALMetadata>"))
}

/// The tag must be ASCII, and GDAL escapes its texts twice.
fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '&' => "&amp;amp;".to_owned(),
        '<' => "&amp;lt;".to_owned(),
        '>' => "&amp;gt;".to_owned(),
        ' '..='~' => c.to_string(),
        _ => format!("&#{};", u32::from(c)),
    };
    text.chars().filter(|c| !c.is_control()).map(escape).collect()
}
