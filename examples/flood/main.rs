//! A flood in a generated valley, or on real ground:
//!
//! ```text
//! flood --init elevation=dem.tif --series storm.csv --until 5400 --out peak=peak.tif
//! ```

mod model;

use celldevs::pictures::{Palette, Scale};
use celldevs::prelude::*;
use celldevs::runner::Run;
use model::Flood;

/// A winding channel in a flood plain that falls to the east, with a river too large for it.
fn valley(site: &Site<'_, Flood>, cell: &mut Flood) {
    let [row, col] = site.position().map(|x| x as f64);
    let [rows, cols] = site.shape().map(|side| side as f64);
    let from_middle = row / rows - 0.5;
    let from_channel = from_middle - 0.14 * (13.0 * col / cols).sin() * (col / cols).sqrt();
    let hills = 60.0 * from_middle.powi(4) * (6.0 + (21.0 * col / cols + 9.0 * from_middle).sin());
    let hummocks = 0.2 * (0.23 * row + 0.11 * col).sin() * (0.17 * col - 0.07 * row).sin();
    let channel = 1.2 * (-(from_channel / 0.025).powi(2)).exp();
    let head = 3.0 * (-col / 3.0).exp();
    cell.elevation = 4.0 * (1.0 - col / cols) + hills + hummocks + head - channel;
    cell.inflow = if (8.0..14.0).contains(&col) && from_channel.abs() < 0.02 { 0.045 } else { 0.0 };
}

fn open_the_edge(space: &mut Space<Flood>, run: &mut Run<'_>) -> Result<(), Box<dyn std::error::Error>> {
    if run.file_of("outlet").is_some() || space.cells().any(|cell| cell.outlet) {
        return Ok(());
    }
    let [rows, cols] = space.shape();
    let is_at_edge = |[row, col]: [usize; 2]| row == 0 || col == 0 || row == rows - 1 || col == cols - 1;
    let edge: Vec<_> = space.iter().filter(|&(position, _)| is_at_edge(position)).collect();
    if edge.is_empty() {
        run.warn("no cell with data lies at the map's edge, so no water can leave; give `--init outlet=FILE`");
    }
    for (position, cell) in edge {
        space.set(position, Flood { outlet: true, ..cell })?;
    }
    Ok(())
}

fn main() -> std::process::ExitCode {
    Flood::runner([160, 320])
        .cell_size([10.0, 10.0])
        .generate(&["elevation"], valley)
        .prepare_with(open_the_edge)
        .until(3600)
        .show("depth", Scale::continuous(Palette::Water).hide_below(0.01))
        .show("peak", Scale::continuous(Palette::Water).hide_below(0.01))
        .relief("elevation")
        .time_unit("s")
        .out("flood.gif")
        .out("peak=peak.png")
        .main()
}
