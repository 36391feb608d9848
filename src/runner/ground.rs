//! Finds the one place on the map that the files of `--init` share, and says what is wrong with it.

use super::checks::Response;
use super::failure::{Failure, warn};
use super::inputs::{Inputs, Layer};
use super::places::spell_shape;
use crate::files::{Agreement, Doubt, FileError, Georeference};
use crate::units::metres_in;
use std::cmp::Reverse;
use std::path::Path;

/// Cells of half a degree are no more common than cells of half a metre, so those only get a warning.
const SURELY_DEGREES: f64 = 0.3;

/// A file that says where it lies.
#[derive(Clone, Copy)]
struct Map<'a> {
    layer: &'a Layer<'a>,
    place: &'a Georeference,
}

fn maps<'a>(layers: &'a [Layer<'a>]) -> impl Iterator<Item = Map<'a>> {
    layers.iter().filter_map(|layer| Some(Map { layer, place: layer.file.description.georeference.as_ref()? }))
}

/// The first of the maps that say most about their coordinate system.
fn leading_map<'a>(layers: &'a [Layer<'a>]) -> Option<Map<'a>> {
    maps(layers).min_by_key(|map| Reverse(map.place.system_rank()))
}

/// `None` if no file says where it lies.
pub(super) fn common_place(layers: &[Layer<'_>]) -> Result<Option<Georeference>, Failure> {
    let Some(leader) = leading_map(layers) else { return Ok(None) };
    match maps(layers).find(|map| !map.has_grid_of(leader)) {
        Some(map) => Err(Failure::Run(map.off_grid(leader))),
        None => Ok(Some(leader.place.clone())),
    }
}

/// Refuses a further layer that does not lie where the others do.
pub(super) fn check_grid(inputs: &Inputs<'_>, layer: &Layer<'_>, response: Response) -> Result<(), Failure> {
    let Some(place) = &layer.file.description.georeference else { return Ok(()) };
    let own = Map { layer, place };
    match (leading_map(&inputs.layers), &inputs.georeference) {
        (Some(leader), _) if !own.has_grid_of(leader) => Err(Failure::Run(own.off_grid(leader))),
        (Some(leader), _) => own.check_system(leader, response),
        // A resumed run has no files, but knows where they lay.
        (None, Some(saved)) if !place.has_same_extent(saved, own.shape()) => {
            let cause = format!("it does not cover the ground of the saved run: it has {place}, not {saved}");
            Err(FileError::new(own.path(), cause).into())
        }
        (None, Some(saved)) if saved.compare_system(place, own.shape()) == Agreement::Different => {
            let cause = format!("it is in {}, which is not the system of the saved run", own.system());
            Err(FileError::new(own.path(), cause).into())
        }
        (None, _) => Ok(()),
    }
}

/// Checks the maps' coordinate systems. `usual_size` is the scenario's own cell size, `reads_size` whether the rule
/// might ask for one, and `is_run` whether time passes.
pub(super) fn check(
    inputs: &Inputs<'_>,
    usual_size: &[f64],
    reads_size: bool,
    response: Response,
    is_run: bool,
) -> Result<(), Failure> {
    let Some(leader) = leading_map(&inputs.layers) else { return Ok(()) };
    for map in maps(&inputs.layers) {
        map.check_system(leader, response)?;
    }
    let Some(doubt) = leader.place.doubt(leader.shape()) else { return Ok(()) };
    let message = FileError::new(leader.path(), leader.explain(&doubt)).to_string();
    // No size can spoil a result that does not depend on it.
    let uses_size = reads_size && usual_size.iter().any(|&side| side != 1.0);
    let expects_small_cells = usual_size.iter().any(|&side| side < 1.0);
    match doubt {
        Doubt::LooksLikeDegrees if expects_small_cells => {}
        Doubt::LooksLikeDegrees if uses_size && leader.place.cell_height() < SURELY_DEGREES => {
            response.to([message])?
        }
        Doubt::NotAngles if uses_size => response.to([message])?,
        Doubt::NotAngles => warn(message),
        _ if is_run => warn(message),
        _ => {}
    }
    Ok(())
}

impl<'a> Map<'a> {
    fn path(self) -> &'a Path {
        &self.layer.input.path
    }

    fn shape(self) -> &'a [usize] {
        &self.layer.file.description.shape
    }

    fn system(self) -> String {
        self.place.system_label().unwrap_or_else(|| "a system with no name".to_owned())
    }

    fn has_grid_of(self, leader: Self) -> bool {
        self.shape() == leader.shape() && self.place.has_same_extent(leader.place, self.shape())
    }

    fn check_system(self, leader: Self, response: Response) -> Result<(), Failure> {
        match leader.place.compare_system(self.place, leader.shape()) {
            Agreement::Same => {}
            Agreement::Different => response.to([self.in_other_system(leader)])?,
            Agreement::Unknown => warn(self.maybe_in_other_system(leader)),
        }
        Ok(())
    }

    fn off_grid(self, leader: Self) -> String {
        let is_other_system = leader.place.compare_system(self.place, leader.shape()) != Agreement::Same;
        let grid = |map: Self| {
            let system = if is_other_system { format!(" in {}", map.system()) } else { String::new() };
            format!("{} {}{system}", spell_shape(map.shape()), map.place)
        };
        format!(
            "{}: it does not cover the same ground as {}, cell by cell: it has {}, not {}; to align it, run\n  {}",
            self.path().display(),
            leader.path().display(),
            grid(self),
            grid(leader),
            self.warp_to(leader, is_other_system),
        )
    }

    /// The command that puts it on the grid of `leader`. What it does not cover becomes no-data.
    fn warp_to(self, leader: Self, is_other_system: bool) -> String {
        let system = if is_other_system { format!(" -t_srs {}", leader.system_argument()) } else { String::new() };
        let [left, bottom, right, top] = leader.place.edges(leader.shape());
        let size: Vec<_> = leader.shape().iter().rev().map(usize::to_string).collect();
        let input = self.layer.input;
        // Heights that were copied from the nearest cell would make steps. Classes must not be blended, nor no-data
        // that GDAL does not know of.
        let may_blend = metres_in(input.field.quantity.unit).is_some() && input.no_data.is_empty();
        let method = if may_blend { "bilinear" } else { "near" };
        format!(
            "gdalwarp{system} -te {left} {bottom} {right} {top} -ts {} -r {method} -ot Float64 -dstnodata nan {}",
            size.join(" "),
            self.source_and_target("aligned"),
        )
    }

    fn system_argument(self) -> String {
        match self.place.system_code() {
            Some(code) => format!("EPSG:{code}"),
            None => format!("\"$(gdalsrsinfo --single-line -o wkt {})\"", shell_word(self.path())),
        }
    }

    /// The last arguments of a GDAL command, which writes a copy whose name ends in `suffix`.
    fn source_and_target(self, suffix: &str) -> String {
        let stem = self.path().file_stem().unwrap_or_default().to_string_lossy();
        let target = self.path().with_file_name(format!("{stem}_{suffix}.tif"));
        format!("{} {}", shell_word(self.path()), shell_word(&target))
    }

    /// The command that gives it another system, and keeps its coordinates.
    fn assign(self, system: &str) -> String {
        format!("gdal_translate -a_srs {system} {}", self.source_and_target("assigned"))
    }

    fn in_other_system(self, leader: Self) -> String {
        format!(
            "{}: it is in {}, but {} is in {}, so the same coordinates are other places; to reproject it, run\n  {}\n\
             or, if only its label is wrong,\n  {}",
            self.path().display(),
            self.system(),
            leader.path().display(),
            leader.system(),
            self.warp_to(leader, true),
            self.assign(&leader.system_argument()),
        )
    }

    fn maybe_in_other_system(self, leader: Self) -> String {
        format!(
            "{}: it is in {} and {} in {}, which cannot be compared, and are taken to be the same; if they are not, \
             run\n  {}",
            self.path().display(),
            self.system(),
            leader.path().display(),
            leader.system(),
            self.warp_to(leader, true),
        )
    }

    fn explain(self, doubt: &Doubt) -> String {
        let (place, system) = (self.place, self.system());
        let assign = format!("give it its true system with `{}`", self.assign("EPSG:CODE"));
        let warp = format!(
            "reproject it, as to its UTM zone, with `gdalwarp -t_srs EPSG:CODE {}`",
            self.source_and_target("projected")
        );
        match doubt {
            Doubt::NotAngles => {
                format!(
                    "it has {place}, as it is in {system}, but these cannot be degrees: they leave the globe; {assign}"
                )
            }
            Doubt::LooksLikeDegrees => format!(
                "it has {place}, which looks like degrees, but nothing says so; give it a .prj file or run `{}`, or \
                 for true metres `{}`",
                self.assign("EPSG:4326"),
                self.assign("'LOCAL_CS[\"site\",UNIT[\"metre\",1]]'"),
            ),
            Doubt::UnknownUnit => {
                format!("its coordinates are taken as metres, since the unit of {system} is not known; {warp}")
            }
            Doubt::UnknownScale => {
                format!("lengths on the map are taken as true, since the scale of {system} is not known; {warp}")
            }
            Doubt::OffGlobe => {
                format!("lengths on the map are taken as true, since it lies outside the world of {system}; {assign}")
            }
            Doubt::Mirrored => {
                format!(
                    "it is a mirror image of the ground, as {system} has it, so bearings turn the wrong way; {warp}"
                )
            }
            Doubt::Uneven(share) => format!(
                "all its cells are taken to be as large as those in the middle, but on the ground they differ by up \
                 to {:.0}%; {warp}",
                100.0 * share
            ),
            Doubt::Skewed(degrees) => {
                format!("its cells are taken as rectangles, but on the ground they are {degrees:.0}° askew; {warp}")
            }
        }
    }
}

/// `path` as one argument in a POSIX shell.
fn shell_word(path: &Path) -> String {
    let text = path.display().to_string();
    let text = if text.starts_with('-') { format!("./{text}") } else { text };
    if text.chars().all(|c| c.is_alphanumeric() || "_-./".contains(c)) {
        return text;
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}
