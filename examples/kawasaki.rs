//! Kawasaki's exchange: neighbours swap their spins, so a cooled mixture separates and neither kind is lost.

use celldevs::math;
use celldevs::prelude::*;

#[derive(Clone, Copy, CellValue)]
struct Bath {
    /// In units of the coupling. The mixture separates below 2.269.
    #[cell(default = 1.5, range = 0.01..)]
    temperature: f32,
}

/// A binary alloy on the Ising lattice.
#[cell_space(neighbors = von_neumann, border = wrap, step = 1, params = Bath)]
struct Kawasaki {
    up: bool,
    /// How many neighbours had the other spin before the last exchange.
    unlike: u8,
}

#[cell_space]
impl Kawasaki {
    #[phase]
    fn look(&mut self, cx: &Context<Self>) {
        self.unlike = cx.count(|n| n.up != self.up) as u8;
    }

    /// Only a quarter of the pairs try, since two beside each other would each misjudge the energy.
    #[group(random)]
    fn exchange(pair: &mut [Option<Self>; 2], group: &Group<Self>) {
        let [Some(a), Some(b)] = pair else { return };
        let energy = 4.0 * (5.0 - f32::from(a.unlike + b.unlike));
        if group.chance(0.25 * f64::from(math::exp(-energy / group.params().temperature).min(1.0))) {
            std::mem::swap(&mut a.up, &mut b.up);
        }
    }
}

fn main() -> std::process::ExitCode {
    let mixture = Kawasaki::runner([128, 128]).init(|site| Kawasaki { up: site.chance(0.5), unlike: 0 });
    mixture.until(20_000).out("kawasaki.gif").main()
}
