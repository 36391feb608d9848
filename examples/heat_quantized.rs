//! `heat` without a time step: a cell acts when its temperature has moved by a quantum (Shiginah 3.7).

use celldevs::Integrator;
use celldevs::prelude::*;

/// Heat spreading through an insulated plate, by quantized integration.
#[cell_space(neighbors = von_neumann, border = mirror, params = Plate)]
struct QuantizedHeat {
    /// In degrees.
    #[cell(range = f64::MIN..=f64::MAX)]
    temperature: f64,
    #[cell(private)]
    exact: Integrator,
}

#[derive(Clone, Copy, CellValue)]
struct Plate {
    /// In cells² per unit of time.
    #[cell(range = 0.0..f64::INFINITY)]
    diffusivity: f64,
    /// In degrees.
    #[cell(range = f64::MIN_POSITIVE..f64::INFINITY)]
    quantum: f64,
}

#[cell_space]
impl QuantizedHeat {
    /// A neighbour's news changes the rate, and with it the time of the next crossing.
    fn transition(&mut self, cx: &Context<Self>) -> Next {
        let level = cx.published().temperature;
        let rate = cx.params().diffusivity * cx.sum(|n| n.temperature - level);
        let crossing = self.exact.next_crossing(cx.elapsed(), level, rate, cx.params().quantum);
        self.temperature = crossing.level;
        Next::hold(crossing.delay)
    }
}

fn main() -> std::process::ExitCode {
    let hot_ring = |site: &Site<'_, QuantizedHeat>| {
        let [y, x] = [0, 1].map(|axis| (site.position()[axis] as f64 + 0.5) / site.shape()[axis] as f64 - 0.5);
        let is_hot = (0.2..0.3).contains(&x.hypot(y));
        QuantizedHeat { temperature: if is_hot { 100.0 } else { 20.0 }, ..QuantizedHeat::default() }
    };
    let plate = Plate { diffusivity: 0.2, quantum: 2.0 };
    QuantizedHeat::runner([96, 96]).init(hot_ring).params(plate).until(200).out("heat_quantized.gif").main()
}
