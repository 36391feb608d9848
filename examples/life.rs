//! Conway's Game of Life, from a random soup or from `--init alive=pattern.rle`.

use celldevs::prelude::*;

/// Conway's Game of Life on a torus.
#[cell_space(neighbors = moore, border = wrap, step = 1)]
struct Life {
    /// Whether the cell lives.
    alive: bool,
}

#[cell_space]
impl Life {
    fn transition(&mut self, cx: &Context<Self>) {
        let live = cx.count(|n| n.alive);
        self.alive = live == 3 || (self.alive && live == 2);
    }
}

fn main() -> std::process::ExitCode {
    let soup = |site: &Site<'_, Life>| Life { alive: site.chance(0.35) };
    Life::runner([128, 128]).life_rule("B3/S23").init(soup).until(100).out("life.gif").main()
}
