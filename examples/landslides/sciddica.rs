//! SCIDDICA S3-hex, a debris flow with run-up and erosion: Shiginah's first landslide (7.3).
//!
//! He names the four phases. The formulas and values are those of the example in OpenCAL, its authors' library. We
//! release all debris at the start, with a run-up equal to its depth.

mod levelling;
mod scenario;

use celldevs::prelude::*;

/// A debris flow that erodes its bed and can run uphill. A step has no physical length.
#[cell_space(neighbors = hex, step = 1, params = Rheology)]
pub(crate) struct Sciddica {
    /// The surface in metres, debris included.
    #[cell(unit = "m", range = -9000.0..=9000.0)]
    elevation: f64,
    /// The depth of moving material, in metres.
    #[cell(unit = "m", range = 0.0..=9000.0)]
    pub(crate) debris: f64,
    /// The depth of soil beneath it that can be eroded.
    #[cell(unit = "m", range = 0.0..=9000.0)]
    soil: f64,
    /// The debris times its run-up, the height that it could climb.
    #[cell(private)]
    energy: f64,
    /// The surface less the debris, from the first step on. Working it out anew would let it drift by rounding.
    #[cell(private, default = f64::NAN)]
    ground: f64,
    #[cell(flow)]
    outflow: [f64; 6],
    #[cell(flow)]
    energy_out: [f64; 6],
}

#[derive(Clone, Copy, CellValue)]
pub(crate) struct Rheology {
    /// The depth that sticks to the ground, in metres.
    #[cell(unit = "m", range = 0.0..f64::INFINITY)]
    adherence: f64,
    /// The least drop down which debris flows, in metres.
    #[cell(unit = "m", range = 0.0..f64::INFINITY)]
    least_drop: f64,
    /// The share of the way to a level surface that one step goes.
    #[cell(range = 0.0..=1.0)]
    relaxation: f64,
    /// The run-up that friction takes in a step, in metres.
    #[cell(unit = "m", range = 0.0..f64::INFINITY)]
    run_up_loss: f64,
    /// The energy above which soil is eroded, in m².
    #[cell(range = 0.0..f64::INFINITY)]
    erosion_threshold: f64,
    /// The soil eroded in a step for each unit of energy, in 1/m.
    #[cell(range = 0.0..f64::INFINITY)]
    erosion: f64,
}

pub(crate) const USUAL: Rheology = Rheology {
    adherence: 0.01,
    least_drop: 0.1,
    relaxation: 0.99,
    run_up_loss: 0.6,
    erosion_threshold: 3.5,
    erosion: 0.015,
};

#[cell_space]
impl Sciddica {
    /// Soil turns into debris, which leaves the surface where it is.
    #[phase]
    fn erode(&mut self, cx: &Context<Self>) {
        if self.ground.is_nan() {
            (self.ground, self.energy) = (self.elevation - self.debris, self.debris * self.debris);
        }
        if self.soil > 0.0 && self.energy > cx.params().erosion_threshold {
            let eroded = self.soil.min(cx.params().erosion * self.energy);
            let run_up = self.energy / self.debris + eroded;
            (self.ground, self.soil, self.debris) = (self.ground - eroded, self.soil - eroded, self.debris + eroded);
            self.energy = self.debris * run_up;
        }
    }

    #[phase]
    fn shed(&mut self, cx: &Context<Self>) {
        if self.debris > cx.params().adherence {
            let (ground, run_up) = (self.ground, self.energy / self.debris);
            let mut heights = [f64::INFINITY; 7];
            heights[0] = ground;
            for n in cx.neighbors().filter(|n| ground + run_up - n.elevation >= cx.params().least_drop) {
                heights[n.index() + 1] = n.elevation;
            }
            let [_, shares @ ..] = levelling::shares(run_up, heights);
            for n in cx.neighbors().filter(|n| shares[n.index()] > 0.0) {
                let flow = cx.params().relaxation * self.debris * shares[n.index()] / run_up;
                (self.outflow[n.index()], self.energy_out[n.index()]) = (flow, flow * (ground + run_up - n.elevation));
            }
            let lost: f64 = self.outflow.iter().sum();
            self.gain(-lost, -lost * run_up);
        }
    }

    #[phase]
    fn receive(&mut self, cx: &Context<Self>) {
        self.gain(cx.inflow(|n| n.outflow), cx.inflow(|n| n.energy_out));
    }

    #[phase]
    fn slow_down(&mut self, cx: &Context<Self>) {
        if self.debris > cx.params().adherence {
            self.energy = self.debris * self.debris.max(self.energy / self.debris - cx.params().run_up_loss);
        }
    }

    fn gain(&mut self, depth: f64, energy: f64) {
        self.debris += depth;
        self.elevation = self.ground + self.debris;
        self.energy += energy;
    }
}

pub(crate) fn cell(elevation: f64, debris: f64) -> Sciddica {
    Sciddica { elevation, debris, soil: if debris > 0.0 { 0.0 } else { 1.0 }, ..Sciddica::default() }
}

fn main() -> std::process::ExitCode {
    scenario::runner(128, cell, |cell| cell.debris).params(USUAL).until(150).out("slide_sciddica.gif").main()
}
