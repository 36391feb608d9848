//! The small files beside a raster that place it on the map, or say more of it.

use std::fs;
use std::path::{Path, PathBuf};

use super::error::{FileError, Result, fault};
use super::georeference::Georeference;
use super::projection::Projection;
use super::text::read_text;
use super::token;
use super::transform::Transform;

const MOST_MIB: u64 = 1;

pub(super) const TIFF_WORLD_FILES: &[&str] = &["tfw", "tifw", "tiffw", "wld"];
/// The other images that a `.wld` may be meant for.
const OTHER_IMAGES: &[&str] = &["png", "jpg", "jpeg", "jp2", "gif", "bmp"];

/// The files beside `raster` that have one of these extensions in place of its own.
fn find(raster: &Path, extensions: &[&str]) -> impl Iterator<Item = PathBuf> {
    let spellings = extensions.iter().flat_map(|&extension| [extension.to_owned(), extension.to_uppercase()]);
    spellings.map(|extension| raster.with_extension(extension)).filter(|path| path.is_file())
}

/// The path and the text of the first such file.
fn read(raster: &Path, extensions: &[&str]) -> Result<Option<(PathBuf, String)>> {
    let found = find(raster, extensions).next();
    found.map(|path| read_text(&path, MOST_MIB).map(|text| (path, text))).transpose()
}

/// The file whose name is all of the raster's and then this extension, such as `dem.tif.msk`.
pub(super) fn find_appended(raster: &Path, extension: &str) -> Option<PathBuf> {
    let spellings = [extension.to_owned(), extension.to_uppercase()];
    spellings.into_iter().map(|extension| raster.with_added_extension(extension)).find(|path| path.is_file())
}

/// Removes the statistics, overviews and mask of an earlier raster, which would be taken for those of the new one.
pub(crate) fn remove_stale_sidecars(raster: &Path) -> Result<()> {
    let mut names = vec![raster.to_owned()];
    if raster.is_symlink() {
        names.extend(raster.canonicalize().ok());
    }
    for name in names.iter().filter(|name| name.is_file()) {
        for extension in ["aux.xml", "ovr", "ovr.aux.xml", "msk", "msk.aux.xml", "msk.ovr"] {
            let Some(path) = find_appended(name, extension) else { continue };
            remove(&path)?;
        }
    }
    Ok(())
}

/// Removes those of an earlier TIFF, but not one that another image may need.
pub(super) fn remove_tiff_world_files(raster: &Path) -> Result<()> {
    let has_other_image = find(raster, OTHER_IMAGES).next().is_some();
    let own: Vec<_> = TIFF_WORLD_FILES.iter().copied().filter(|&kind| kind != "wld" || !has_other_image).collect();
    find(raster, &own).try_for_each(|path| remove(&path))
}

fn remove(sidecar: &Path) -> Result<()> {
    fs::remove_file(sidecar).map_err(|error| {
        FileError::new(sidecar, format_args!("belongs to the old raster, and cannot be removed: {error}"))
    })
}

pub(super) fn read_prj(raster: &Path) -> Result<Option<Projection>> {
    Ok(read(raster, &["prj"])?.filter(|(_, text)| !text.trim().is_empty()).map(|(_, text)| Projection::Prj(text)))
}

/// As [`Transform::place`], if there is a world file. Its projection is that of any `.prj` file.
pub(super) fn read_world(raster: &Path, extensions: &[&str], rows: usize) -> Result<Option<(Georeference, bool)>> {
    let Some((path, text)) = read(raster, extensions)? else { return Ok(None) };
    let numbers: Option<Vec<_>> = text.split_whitespace().map(|word| token::parse(word).as_f64()).collect();
    let Some((&[to_next_column, to_next_row, origin], [])) = numbers.as_deref().map(<[f64]>::as_chunks) else {
        return Err(fault("a world file holds six numbers and nothing else").in_file(&path));
    };
    let transform = Transform { origin, is_centred: true, to_next_column, to_next_row };
    let (mut place, is_south_up) = transform.place(rows).map_err(|error| error.in_file(&path))?;
    place.projection = read_prj(raster)?;
    Ok(Some((place, is_south_up)))
}
