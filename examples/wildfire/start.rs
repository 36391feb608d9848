//! Lights the fire.

use super::fire::Wildfire;
use super::fuel::Fuel;
use super::survey::Survey;
use super::wavelet::Wavelet;
use celldevs::prelude::*;
use celldevs::runner::{Run, SkippedStart};
use std::error::Error;

type Outcome<T> = Result<T, Box<dyn Error>>;

/// Lights the point that the parameters give, and the cells of the `start` mask. If neither they nor `ignition` give
/// any, it lights the middle.
pub fn light(fire: &mut Space<Wildfire>, run: &mut Run) -> Outcome<()> {
    // It must see the cells before any is lit.
    let survey = Survey::of(fire, run);
    let has_times = light_at_times(fire, &survey, run)?;
    let has_mask = light_mask(fire, &survey, run)?;
    let start = match given_point(fire, run)? {
        Some(start) => start,
        None if has_times || has_mask => return Ok(()),
        None => fire.shape().map(|side| side as i64 / 2),
    };
    let position = start.map(|x| usize::try_from(x).unwrap_or(usize::MAX));
    let [rows, cols] = fire.shape();
    let found = match fire.get(position) {
        Some(cell) if cell.fuel.burns() => return Ok(fire.set(position, Wildfire { ignition: 0.0, ..cell })?),
        Some(cell) => format!("whose fuel {} does not burn", cell.fuel),
        None => format!("which has no data or is outside the {rows}x{cols} map"),
    };
    let cure = "choose another with `--set start_row=… --set start_col=…`, or `start_x` and `start_y`";
    Err(SkippedStart::new(format!("the fire cannot start at cell {start:?}, {found}; {cure}")).into())
}

/// The row and column that the parameters give, if any.
fn given_point(fire: &Space<Wildfire>, run: &Run) -> Outcome<Option<[i64; 2]>> {
    let scenario = fire.params();
    let shape = fire.shape();
    let cell = Some([scenario.start_row, scenario.start_col]).filter(|&cell| cell != [-1; 2]);
    let on_map = both([scenario.start_x, scenario.start_y], "`start_x` and `start_y`")?;
    let on_globe = both([scenario.start_longitude, scenario.start_latitude], "`start_longitude` and `start_latitude`")?;
    let map = || run.georeference().ok_or("no input file has coordinates; give `start_row` and `start_col`");
    let [x, y] = match (cell, on_map, on_globe) {
        (None, None, None) => return Ok(None),
        (Some(cell), None, None) => {
            return Ok(Some([0, 1].map(|axis| if cell[axis] == -1 { shape[axis] as i64 / 2 } else { cell[axis] })));
        }
        (None, Some(point), None) => point,
        (None, None, Some([longitude, latitude])) => map()?
            .project(longitude, latitude)
            .ok_or("the map has no projection that holds this longitude and latitude; give `start_x` and `start_y`")?,
        _ => return Err("give the start in one way: by row and column, x and y, or longitude and latitude".into()),
    };
    let map = map()?;
    let position = map.cell_at(x, y, &shape).ok_or_else(|| {
        let (left, right) = (map.left(), map.left() + shape[1] as f64 * map.cell_width());
        let (bottom, top) = (map.top() - shape[0] as f64 * map.cell_height(), map.top());
        let point = on_globe.map_or_else(
            || format!("x {x}, y {y}"),
            |[east, north]| format!("{east}° east, {north}° north (x {x:.0}, y {y:.0})"),
        );
        let extent = format!("x is {left} to {right}, y {bottom} to {top}");
        SkippedStart::new(format!("the fire cannot start at {point}, outside the map: {extent}"))
    })?;
    Ok(Some(position.map(|x| x as i64)))
}

fn both(point: [f64; 2], names: &str) -> Result<Option<[f64; 2]>, String> {
    match point.map(f64::is_nan) {
        [true, true] => Ok(None),
        [false, false] => Ok(Some(point)),
        _ => Err(format!("{names} must be given together")),
    }
}

fn cells_at(fire: &Space<Wildfire>, positions: &[[usize; 2]]) -> Vec<([usize; 2], Wildfire)> {
    positions.iter().filter_map(|&position| Some((position, fire.get(position)?))).collect()
}

/// Says whether there is a mask.
fn light_mask(fire: &mut Space<Wildfire>, survey: &Survey, run: &mut Run) -> Outcome<bool> {
    let Some(file) = run.file_of("start").map(|path| path.display().to_string()) else { return Ok(false) };
    let marked = cells_at(fire, &survey.marked);
    if marked.is_empty() {
        return Err(format!("{file} marks no cell at which to start: it is 0 wherever there is data").into());
    }
    check_fuels(marked.iter().map(|(position, cell)| (*position, cell.fuel)), &file, run)?;
    for (position, cell) in marked.into_iter().filter(|(_, cell)| cell.fuel.burns()) {
        fire.set(position, Wildfire { ignition: 0.0, ..cell })?;
    }
    Ok(true)
}

/// Says whether a file gives any cell a time of ignition.
fn light_at_times(fire: &mut Space<Wildfire>, survey: &Survey, run: &mut Run) -> Outcome<bool> {
    let Some(file) = run.file_of("ignition").map(|path| path.display().to_string()) else { return Ok(false) };
    let cells = survey.cells;
    let lit = cells_at(fire, &survey.lit);
    let at_once = lit.iter().filter(|(_, cell)| cell.ignition == 0.0).count();
    if 2 * at_once > cells && at_once < cells {
        run.warn(format!(
            "{file} lights {at_once} of {cells} cells at minute 0, since `ignition` is a time; to start where a mask \
             is not 0, use `--init start={file}`"
        ));
    }
    if lit.is_empty() {
        run.warn(format!("{file} gives no cell a time of ignition"));
        return Ok(false);
    }
    check_fuels(lit.iter().map(|(position, cell)| (*position, cell.fuel)), &file, run)?;
    // No cell may count as burned before it has.
    for (position, cell) in lit.into_iter().filter(|(_, cell)| cell.ignition > 0.0 || !cell.fuel.burns()) {
        let wavelet = cell.fuel.burns().then(|| Wavelet::due_at(cell.ignition));
        fire.set(position, Wildfire { ignition: f64::INFINITY, wavelet, ..cell })?;
    }
    Ok(true)
}

/// Some of the `starts` in a file must burn, and all should.
fn check_fuels(starts: impl Iterator<Item = ([usize; 2], Fuel)>, file: &str, run: &mut Run) -> Result<(), String> {
    let (burning, bare): (Vec<_>, Vec<_>) = starts.partition(|(_, fuel)| fuel.burns());
    let Some((position, fuel)) = bare.first() else { return Ok(()) };
    let fault = format!("{file}: the fire cannot start at cell {position:?}, whose fuel {fuel} does not burn");
    if burning.is_empty() {
        return Err(format!("{fault}; the file must mark a cell that does"));
    }
    run.warn(format!("{fault}; {} of its {} starts can", burning.len(), burning.len() + bare.len()));
    Ok(())
}
