//! A surface fire on a landscape, generated or real:
//!
//! ```text
//! wildfire --init elevation=dem.tif --init fuel=fuel40.tif --set wind_speed=12 --out ignition=fire.tif
//! ```

mod checks;
mod colors;
mod embers;
mod fire;
mod fuel;
mod landscape;
mod rothermel;
mod scenario;
mod start;
mod survey;
mod terrain;
mod vector;
mod wavelet;
mod wind;

use celldevs::files::Migration;
use celldevs::pictures::{Palette, Scale};
use celldevs::prelude::*;
use fire::Wildfire;

fn main() -> std::process::ExitCode {
    Wildfire::runner([320, 420])
        .cell_size([30.0, 30.0])
        .generate(&["elevation", "fuel"], |site, cell| {
            (cell.elevation, cell.fuel) = landscape::at(site.position(), site.shape(), site.params().landscape);
        })
        .prepare(checks::cell_size)
        .prepare_with(checks::cliffs)
        .prepare_with(checks::canopy)
        .prepare_with(checks::north)
        .prepare_with(start::light)
        .conclude(checks::wet_fuel)
        .conclude(checks::edge)
        // Version 0.1 had eight neighbours.
        .migrate(Migration::new().other_neighbors())
        .demo_until(24 * 60)
        .show("ignition", Scale::continuous(Palette::Inferno))
        .show("fuel", colors::fuels())
        .relief("elevation")
        .time_unit("min")
        .out("wildfire.gif")
        .out("ignition=ignition.png")
        .main()
}
