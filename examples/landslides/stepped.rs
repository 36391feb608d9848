//! Granular flow in fixed steps of time: Shiginah's second landslide (7.4). `granular.rs` has the law.
//!
//! We chose the step, and the cap on each flow that keeps a step from reversing a slope.

pub(crate) mod granular;
pub(crate) mod scenario;

use celldevs::prelude::*;
use granular::{FILM, Material};

/// Debris that flows down slopes steeper than its angle of friction, in steps of 0.02 s.
#[cell_space(neighbors = hex, step = 0.02, params = Material)]
pub(crate) struct SteppedSlide {
    /// The surface in metres, debris included.
    #[cell(unit = "m", range = -9000.0..=9000.0)]
    elevation: f64,
    /// The depth of loose material, in metres.
    #[cell(unit = "m", range = 0.0..=9000.0)]
    pub(crate) debris: f64,
    #[cell(flow)]
    outflow: [f64; 6],
}

#[cell_space]
impl SteppedSlide {
    #[phase]
    fn shed(&mut self, cx: &Context<Self>) {
        if self.debris > FILM {
            let (sand, [spacing, _]) = (cx.params(), cx.cell_size());
            for n in cx.neighbors() {
                let drop = self.elevation - n.elevation;
                let excess = drop - sand.critical_drop(spacing);
                if excess > 0.0 {
                    let flow = cx.elapsed().as_f64() * sand.rate(self.debris, drop, spacing);
                    self.outflow[n.index()] = flow.min(excess / 7.0);
                }
            }
            let total: f64 = self.outflow.iter().sum();
            if total > self.debris {
                self.outflow = self.outflow.map(|flow| flow * self.debris / total);
            }
            let lost = total.min(self.debris);
            (self.elevation, self.debris) = (self.elevation - lost, self.debris - lost);
        }
    }

    #[phase]
    fn receive(&mut self, cx: &Context<Self>) {
        let arrived = cx.inflow(|n| n.outflow);
        (self.elevation, self.debris) = (self.elevation + arrived, self.debris + arrived);
    }
}

pub(crate) fn cell(elevation: f64, debris: f64) -> SteppedSlide {
    SteppedSlide { elevation, debris, ..SteppedSlide::default() }
}

fn main() -> std::process::ExitCode {
    scenario::runner(48, cell, |cell| cell.debris)
        .params(granular::SAND)
        .until(120)
        .time_unit("s")
        .out("slide_stepped.gif")
        .main()
}
