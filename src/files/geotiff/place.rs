//! Works out where a GeoTIFF's grid lies.

use std::path::Path;

use tiff::tags::Tag;

use super::keys::{RASTER_TYPE, read_keys};
use super::tags::{Tags, tag_fault};
use crate::files::aux_xml::AuxXml;
use crate::files::crs::Crs;
use crate::files::error::Result;
use crate::files::geokeys::short;
use crate::files::georeference::Georeference;
use crate::files::projection::Projection;
use crate::files::sidecar::{TIFF_WORLD_FILES, read_world};
use crate::files::transform::{Transform, WARP_HINT};

const PIXEL_IS_POINT: u16 = 2;

/// As [`Transform::place`], from the `.aux.xml`, or else from the tags, or else from a world file.
pub(super) fn read_place(
    tags: &Tags,
    path: &Path,
    rows: usize,
    aux: Option<&AuxXml>,
) -> Result<Option<(Georeference, bool)>> {
    let mut keys = read_keys(tags)?;
    let mut found = aux.map_or(Ok(None), |aux| aux.place(rows)).map_err(|error| error.within("its .aux.xml"))?;
    if found.is_none() {
        found = match read_transform(tags, short(&keys, RASTER_TYPE) == Some(PIXEL_IS_POINT))? {
            Some(transform) => Some(transform.place(rows)?),
            None => read_world(path, TIFF_WORLD_FILES, rows)?,
        };
    }
    keys.remove(&RASTER_TYPE);
    if let Some((place, _)) = &mut found {
        let own = (!keys.is_empty()).then_some(Projection::Keys(keys));
        let is_new = |beside: &Projection| own.as_ref().is_none_or(|own| !repeats(beside, own));
        place.projection =
            aux.and_then(|aux| aux.projection.clone()).filter(is_new).or(own).or(place.projection.take());
    }
    Ok(found)
}

/// Keys are the better form to pass on, and may say more of heights.
fn repeats(beside: &Projection, own: &Projection) -> bool {
    let [beside, own] = [beside, own].map(Crs::of);
    beside.code.is_some() && beside.code == own.code && beside.vertical_unit.is_none()
}

fn read_transform(tags: &Tags, is_centred: bool) -> Result<Option<Transform>> {
    let scale = tags.doubles(Tag::ModelPixelScaleTag)?;
    let ties = tags.doubles(Tag::ModelTiepointTag)?;
    let matrix = tags.doubles(Tag::ModelTransformationTag)?;
    let [origin, to_next_column, to_next_row] = match (&scale[..], &ties[..], &matrix[..]) {
        // As in GDAL, a negative height here is a slip of the writer's, and the grid is north-up all the same.
        (&[width, height, ..], &[column, row, _, x, y, ..], _) if width != 0.0 && height != 0.0 => {
            [[x - column * width, y + row * height.abs()], [width, 0.0], [0.0, -height.abs()]]
        }
        (_, _, &[step_x, skew_x, _, x, skew_y, step_y, _, y, ..]) => [[x, y], [step_x, skew_y], [skew_x, step_y]],
        _ if ties.len() > 6 => {
            let cause = format!("the image is placed by control points, not on a grid; {WARP_HINT}");
            return Err(tag_fault(Tag::ModelTiepointTag, cause));
        }
        _ => return Ok(None),
    };
    Ok(Some(Transform { origin, is_centred, to_next_column, to_next_row }))
}
