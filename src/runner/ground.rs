//! Finds the one place on the map that the files of `--init` share.

use super::failure::Failure;
use crate::files::{Description, FileError, Georeference};
use crate::leaves::Leaf;
use std::path::Path;

/// One of those files.
pub(super) struct Map<'a> {
    #[expect(dead_code)]
    pub field: &'a Leaf,
    pub path: &'a Path,
    pub description: &'a Description,
}

/// `None` if no file says where it lies.
pub(super) fn common_place(maps: &[Map<'_>]) -> Result<Option<Georeference>, Failure> {
    let mut placed = maps.iter().filter_map(|map| Some((map, map.description.georeference.as_ref()?)));
    let Some((first, expected)) = placed.next() else { return Ok(None) };
    for (map, own) in placed {
        if !own.has_same_extent(expected, &map.description.shape) {
            let first = first.path.display();
            let cause = format!("it does not cover the same ground as {first}: it has {own}, not {expected}");
            return Err(FileError::new(map.path, cause).into());
        }
    }
    Ok(Some(expected.clone()))
}
