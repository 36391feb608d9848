//! Heat spreading through an insulated plate, by explicit finite differences.

use celldevs::prelude::*;

/// Heat spreading through an insulated plate.
#[cell_space(neighbors = von_neumann, border = mirror, step = 1, params = Plate)]
struct Heat {
    /// In degrees.
    #[cell(range = f64::MIN..=f64::MAX)]
    temperature: f64,
}

#[derive(Clone, Copy, CellValue)]
struct Plate {
    /// In cells² per step. Above 0.25 the scheme is unstable.
    #[cell(range = 0.0..=0.25)]
    diffusivity: f64,
}

#[cell_space]
impl Heat {
    fn transition(&mut self, cx: &Context<Self>) {
        self.temperature += cx.params().diffusivity * cx.sum(|n| n.temperature - self.temperature);
    }
}

fn main() -> std::process::ExitCode {
    let hot_bars = |site: &Site<'_, Heat>| {
        let ([row, col], [rows, cols]) = (site.position(), site.shape());
        let is_hot = matches!((8 * row / rows, 8 * col / cols), (2..6, 2) | (5, 3..6));
        Heat { temperature: if is_hot { 100.0 } else { 20.0 } }
    };
    Heat::runner([128, 128]).init(hot_bars).params(Plate { diffusivity: 0.2 }).until(500).out("heat.gif").main()
}
