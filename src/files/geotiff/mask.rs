//! Finds the masks that GDAL makes: an alpha band, a further image in a GeoTIFF, or a `.msk` beside any raster.

use std::path::Path;

use tiff::tags::Tag;

use super::read::Plane;
use super::tags::Tags;
use crate::files::decode::{Body, Description};
use crate::files::error::{FileError, Result, fault};
use crate::files::shape::shape_text;
use crate::files::sidecar::find_appended;
use crate::files::source::Source;

/// A mask comes after the overviews at the latest, and each of those halves the size.
const MOST_IMAGES: usize = 64;
/// The bits of a subfile's type.
const IS_OVERVIEW: usize = 1;
const IS_MASK: usize = 4;

pub(in crate::files) fn open_alpha(source: &Source, band: usize, raster: &Description) -> Result<Box<dyn Body>> {
    Ok(Box::new(Plane::open(source, &Tags::read(source)?, band, raster.is_south_up)?))
}

/// The error is for a warning.
pub(in crate::files) fn open_inner_mask(
    source: &Source,
    band: usize,
    raster: &Description,
) -> Result<Option<Box<dyn Body>>> {
    let found = find_mask(source).and_then(|tags| tags.map(|tags| open(source, &tags, band, raster)).transpose());
    found.map_err(|error| {
        error.within("after its first image").and("a mask there is not followed; copy the file with `gdal_translate`")
    })
}

/// The error is for a warning.
pub(in crate::files) fn open_mask_file(
    path: &Path,
    band: usize,
    raster: &Description,
) -> Result<Option<Box<dyn Body>>> {
    let Some(path) = find_appended(path, "msk") else { return Ok(None) };
    let advise = |error: FileError| error.in_file(&path).and("this mask is not followed; mend or remove it");
    let source = Source::open(&path).map_err(advise)?;
    Tags::read(&source).and_then(|tags| open(&source, &tags, band, raster)).map(Some).map_err(advise)
}

fn find_mask(source: &Source) -> Result<Option<Tags>> {
    let mut tags = Tags::read(source)?;
    for _ in 0..MOST_IMAGES {
        let Some(next) = tags.next_image()? else { break };
        tags = next;
        match tags.number(Tag::NewSubfileType)?.unwrap_or(0) & (IS_OVERVIEW | IS_MASK) {
            IS_MASK => return Ok(Some(tags)),
            // Whatever follows belongs to another page.
            0 => break,
            _ => {}
        }
    }
    Ok(None)
}

/// A mask has one band for all, or one for each.
fn open(source: &Source, tags: &Tags, band: usize, raster: &Description) -> Result<Box<dyn Body>> {
    let is_shared = tags.number(Tag::SamplesPerPixel)?.unwrap_or(1) == 1;
    let plane = Plane::open(source, tags, if is_shared { 1 } else { band }, raster.is_south_up)?;
    if plane.shape() != raster.shape[..] {
        let [own, other] = [&plane.shape()[..], &raster.shape].map(shape_text);
        return Err(fault(format_args!("the mask has {own} cells, but the raster has {other}")));
    }
    Ok(Box::new(plane))
}
