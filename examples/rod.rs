//! The heat equation in one dimension, by explicit finite differences (Shiginah 6.7).
//!
//! He only names the model. Ours has cells one unit apart, and both ends held at 0.

use celldevs::pictures::{Palette, Scale};
use celldevs::prelude::*;

/// Heat leaving a rod through its cold ends.
#[cell_space(dims = 1, border = fixed, step = 0.25, params = Material)]
struct Rod {
    /// In degrees.
    #[cell(range = f64::MIN..=f64::MAX)]
    temperature: f64,
}

#[derive(Clone, Copy, CellValue)]
struct Material {
    /// In cells² per unit of time. Above 2 the scheme is unstable.
    #[cell(range = 0.0..=2.0)]
    diffusivity: f64,
}

#[cell_space]
impl Rod {
    /// The factor is c·Δt/d². His section 3.7 prints Δt below the line.
    fn transition(&mut self, cx: &Context<Self>) {
        let curvature = cx.west().temperature - 2.0 * self.temperature + cx.east().temperature;
        self.temperature += cx.params().diffusivity * cx.elapsed().as_f64() * curvature;
    }
}

fn main() -> std::process::ExitCode {
    Rod::runner([60])
        .init(|site| Rod { temperature: [100.0, 0.0, 100.0][3 * site.position()[0] / site.shape()[0]] })
        .params(Material { diffusivity: 1.0 })
        .show("temperature", Scale::continuous(Palette::Inferno))
        .until(100)
        .out("rod.gif")
        .main()
}
