//! `rod` without a time step: a cell acts when its temperature has moved by a quantum (Shiginah 3.7 and 6.7).

use celldevs::Integrator;
use celldevs::pictures::{Palette, Scale};
use celldevs::prelude::*;

/// Heat leaving a rod through its cold ends, by quantized integration.
#[cell_space(dims = 1, border = fixed, params = Settings)]
struct QuantizedRod {
    /// In degrees.
    #[cell(range = f64::MIN..=f64::MAX)]
    temperature: f64,
    #[cell(private)]
    exact: Integrator,
}

#[derive(Clone, Copy, CellValue)]
struct Settings {
    /// In cells² per unit of time.
    #[cell(range = 0.0..f64::INFINITY)]
    diffusivity: f64,
    /// In degrees.
    #[cell(range = f64::MIN_POSITIVE..f64::INFINITY)]
    quantum: f64,
}

#[cell_space]
impl QuantizedRod {
    fn transition(&mut self, cx: &Context<Self>) -> Next {
        let (level, Settings { diffusivity, quantum }) = (cx.published().temperature, *cx.params());
        let curvature = cx.west().temperature - 2.0 * level + cx.east().temperature;
        let crossing = self.exact.next_crossing(cx.elapsed(), level, diffusivity * curvature, quantum);
        self.temperature = crossing.level;
        Next::hold(crossing.delay)
    }
}

fn main() -> std::process::ExitCode {
    let hot_ends = |site: &Site<'_, QuantizedRod>| {
        let is_middle = 3 * site.position()[0] / site.shape()[0] == 1;
        QuantizedRod { temperature: if is_middle { 0.0 } else { 100.0 }, ..QuantizedRod::default() }
    };
    QuantizedRod::runner([60])
        .init(hot_ends)
        .params(Settings { diffusivity: 1.0, quantum: 0.5 })
        .show("temperature", Scale::continuous(Palette::Inferno))
        .until(100)
        .out("rod_quantized.gif")
        .main()
}
