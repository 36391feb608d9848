//! A fire whose rate of spread depends only on its direction (Wainer 2002, figures 20 and 21).
//!
//! His rules take the first burning neighbour in a fixed order, even if that puts off a fire that was about to arrive.
//! By default ours takes the one whose fire arrives first, and `--set first_match=true` gives his.

use celldevs::pictures::{Palette, Scale};
use celldevs::prelude::*;
use celldevs::runner::Run;
use std::error::Error;

/// In metres.
const CELL: f64 = 15.24;

/// In metres a minute, by eighths of a turn away from the wind, which blows to the north-east.
const RATES: [f64; 5] = [17.967136, 5.106976, 1.872060, 1.146091, 0.987474];

/// The neighbours in the order of his rules.
const ORDER: [[isize; 2]; 8] = [[1, -1], [1, 0], [0, -1], [-1, -1], [1, 1], [-1, 0], [0, 1], [-1, 1]];

#[derive(Clone, Copy, Default, CellValue)]
struct Spread {
    /// Whether the first burning neighbour in the order of figure 21 counts, in place of the quickest.
    first_match: bool,
}

/// A grass fire in a steady wind.
#[cell_space(neighbors = moore, params = Spread)]
struct FixedFire {
    /// When the fire arrives, in minutes.
    #[cell(default = f64::INFINITY, unit = "min", range = 0.0..)]
    ignition: f64,
}

#[cell_space]
impl FixedFire {
    fn transition(&mut self, cx: &Context<Self>) -> Next {
        let arrivals = cx.neighbors().filter(|n| n.ignition.is_finite()).map(|n| {
            // Fire from the south-west, at [1, -1], runs with the wind.
            let [south, east] = n.offset();
            let rate = RATES[(2 - south + east) as usize];
            (n.offset(), n.ignition + CELL * n.distance() / rate)
        });
        if !cx.params().first_match {
            self.ignition = arrivals.map(|(_, time)| time).fold(self.ignition, f64::min);
        } else if cx.published().ignition.is_infinite() {
            let first = arrivals.min_by_key(|(offset, _)| ORDER.iter().position(|other| other == offset));
            self.ignition = first.map_or(self.ignition, |(_, time)| time);
        }
        Next::inertial((self.ignition - cx.time().as_f64()).max(0.0))
    }
}

fn compare_cells(fire: &mut Space<FixedFire>, run: &mut Run<'_>) -> Result<(), Box<dyn Error>> {
    let is_other = fire.cell_size().iter().any(|side| (side / CELL - 1.0).abs() > 0.005);
    if let Some(map) = run.file_of("ignition").filter(|_| is_other && run.georeference().is_some()) {
        let map = map.display();
        run.warn(format!("{map}: its cells are taken to be {CELL} m wide; resample it to that, or use `wildfire`"));
    }
    Ok(())
}

fn main() -> std::process::ExitCode {
    let spark = |site: &Site<'_, FixedFire>| {
        let [rows, cols] = site.shape();
        if site.position() == [3 * rows / 4, cols / 4] { FixedFire { ignition: 0.0 } } else { FixedFire::default() }
    };
    FixedFire::runner([120, 120])
        .init(spark)
        .prepare_with(compare_cells)
        .show("ignition", Scale::continuous(Palette::Inferno))
        .demo_until(100)
        .time_unit("min")
        .out("fixed_fire.gif")
        .main()
}
