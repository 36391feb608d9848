//! SciddicaT, a debris flow on squares, on a generated hillside or a surveyed one:
//!
//! ```text
//! landslide --init elevation=dem.asc --init debris=source.asc --fill debris=0 --until 4000 --out debris=end.asc
//! ```

mod levelling;
mod scenario;

use celldevs::prelude::*;

/// Debris that runs downhill by levelling itself with its four neighbours. A step has no physical length.
#[cell_space(neighbors = von_neumann, step = 1, params = Rheology)]
struct Landslide {
    /// The surface in metres, debris included, as surveyed. It then rises and falls with the debris.
    #[cell(unit = "m", range = -9000.0..=9000.0)]
    elevation: f64,
    /// The depth of loose material, in metres.
    #[cell(unit = "m", range = 0.0..=9000.0)]
    debris: f64,
    #[cell(flow)]
    outflow: [f64; 4],
}

#[derive(Clone, Copy, CellValue)]
struct Rheology {
    /// The depth that sticks to the ground, in metres.
    #[cell(unit = "m", range = 0.0..f64::INFINITY)]
    adherence: f64,
    /// The share of the way to a level surface that one step goes.
    #[cell(range = 0.0..=1.0)]
    relaxation: f64,
}

#[cell_space]
impl Landslide {
    #[phase]
    fn shed(&mut self, cx: &Context<Self>) {
        let loose = self.debris - cx.params().adherence;
        if loose > 0.0 {
            let mut heights = [f64::INFINITY; 5];
            heights[0] = self.elevation - loose;
            cx.neighbors().for_each(|n| heights[n.index() + 1] = n.elevation);
            let [_, shares @ ..] = levelling::shares(loose, heights);
            self.outflow = shares.map(|share| cx.params().relaxation * share);
            self.gain(-self.outflow.iter().sum::<f64>());
        }
    }

    #[phase]
    fn receive(&mut self, cx: &Context<Self>) {
        self.gain(cx.inflow(|n| n.outflow));
    }

    fn gain(&mut self, depth: f64) {
        (self.elevation, self.debris) = (self.elevation + depth, self.debris + depth);
    }
}

fn main() -> std::process::ExitCode {
    scenario::runner(
        128,
        |elevation, debris| Landslide { elevation, debris, ..Landslide::default() },
        |cell| cell.debris,
    )
    .params(Rheology { adherence: 0.001, relaxation: 0.5 })
    .until(4000)
    .demo_until(500)
    .out("landslide.gif")
    .main()
}
