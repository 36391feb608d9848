//! Tells of inputs that would give another fire than was meant.

use super::fire::Wildfire;
use super::scenario::{North, Scenario};
use super::survey::Survey;
use super::wind::WindHeight;
use celldevs::prelude::*;
use celldevs::runner::Run;
use std::error::Error;

type Outcome = Result<(), Box<dyn Error>>;

/// No fuel bed is so small, even on a grid that does not lie where degrees would.
pub fn cell_size(fire: &mut Space<Wildfire>) -> Outcome {
    let Some(size) = fire.cell_size().into_iter().find(|&size| size < 0.01) else { return Ok(()) };
    let cure = "give the grid a .prj file, or project it to metres";
    Err(format!("a cell is {size} wide, which looks like degrees; {cure}").into())
}

/// A fill that nothing declares may lie within the range of real heights.
pub fn cliffs(fire: &mut Space<Wildfire>, run: &mut Run) -> Outcome {
    let Some(file) = run.file_of("elevation").map(|path| path.display().to_string()) else { return Ok(()) };
    if let Some((position, [low, high])) = Survey::of(fire, run).cliff {
        run.warn(format!(
            "{file}: the ground leaps between {low} and {high} m at cell {position:?}; if one of these stands for no \
             data, say so with `--nodata elevation=VALUE`"
        ));
    }
    Ok(())
}

pub fn canopy(fire: &mut Space<Wildfire>, run: &mut Run) -> Outcome {
    let [cover, height, base] =
        ["canopy.cover", "canopy.height", "canopy.base_height"].map(|x| run.file_of(x).is_some());
    let is_midflame = fire.params().wind_height == WindHeight::Midflame;
    match (cover || height || base, is_midflame) {
        (false, true) => {}
        (false, false) => run.note("no file gives `canopy.cover` and `canopy.height`, so no fuel is sheltered"),
        (true, true) => run.warn(
            "the canopy has no effect on a wind at midflame height; give the wind's own with `--set wind_height=…`",
        ),
        (true, false) if cover && height => warn_of_odd_trees(fire, run),
        (true, false) => {
            return Err("a canopy needs both `--init canopy.cover=FILE` and `--init canopy.height=FILE`".into());
        }
    }
    Ok(())
}

/// Layers in the wrong unit leave the fuel without shelter.
fn warn_of_odd_trees(fire: &Space<Wildfire>, run: &mut Run) {
    let Survey { wooded, inverted, sheltered, .. } = *Survey::of(fire, run);
    // LANDFIRE's own layers disagree in a few cells.
    if 20 * inverted > wooded {
        run.warn(format!(
            "the crowns' base lies above their top in {inverted} cells; LANDFIRE's needs `--unit canopy.base_height=dm`"
        ));
    } else if sheltered == 0 {
        run.warn("the canopy shelters no cell: that takes a cover of 15 or more, in percent, and a height of 1.8 m");
    }
}

/// Takes true north from the map, and says how the wind relates to it.
pub fn north(fire: &mut Space<Wildfire>, run: &mut Run) -> Outcome {
    let scenario = *fire.params();
    let given = Some(scenario.true_north).filter(|angle| !angle.is_nan());
    let angle = given.or_else(|| run.georeference()?.true_north(&fire.shape()));
    let place = |angle: f64| format!("true north is {angle:.2}° clockwise from the top of the map");
    match (scenario.north, angle) {
        (North::True, Some(true_north)) => {
            fire.set_params(Scenario { true_north, ..scenario })?;
            run.note(format!("{}, and the wind is given by it", place(true_north)));
        }
        (North::True, None) => {
            let cure = "give the files a projection, or the angle with `--set true_north=DEGREES`";
            return Err(format!("it is not known where true north lies on this map; {cure}").into());
        }
        (North::Map, Some(angle)) if angle.abs() >= 0.5 && scenario.wind_speed > 0.0 => {
            run.note(format!("{}, but the wind is given by the top; `--set north=true` changes that", place(angle)));
        }
        (North::Map, _) => {}
    }
    Ok(())
}

pub fn wet_fuel(fire: &Space<Wildfire>, run: &mut Run) -> Outcome {
    for fuel in Survey::of(fire, run).fuels.iter().filter(|fuel| !fuel.burns_at(fire.params().moisture())) {
        if let Some(bed) = fuel.bed() {
            run.note(format!("the fuel {fuel} is too wet to burn: its moisture of extinction is {}", bed.extinction));
        }
    }
    Ok(())
}

pub fn edge(fire: &Space<Wildfire>, run: &mut Run) -> Outcome {
    let has_burned = |&position: &[usize; 2]| fire.get(position).is_some_and(|cell| cell.ignition.is_finite());
    if Survey::of(fire, run).edge.iter().any(has_burned) {
        run.note("the fire reached the edge of the data, and may have been cut short there");
    }
    Ok(())
}
