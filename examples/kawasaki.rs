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

    /// Two pairs that touch would each misjudge the energy. So they take turns, like the squares of a chessboard, which
    /// needs sides that four divides.
    #[group(random)]
    fn exchange(pair: &mut [Option<Self>; 2], group: &Group<Self>) {
        let [Some(a), Some(b)] = pair else { return };
        let [row, col] = group.position();
        let (along, across) = if group.axis() == 0 { (row, col) } else { (col, row) };
        let has_turn = (along / 2 + across) % 2 == group.time().as_f64() as usize % 2;
        let energy = 4.0 * (5.0 - f32::from(a.unlike + b.unlike));
        if has_turn && group.chance(math::exp(-energy / group.params().temperature).into()) {
            std::mem::swap(&mut a.up, &mut b.up);
        }
    }
}

fn main() -> std::process::ExitCode {
    let mixture = Kawasaki::runner([128, 128]).init(|site| Kawasaki { up: site.chance(0.5), unlike: 0 });
    mixture.until(20_000).out("kawasaki.gif").main()
}
