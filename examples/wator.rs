//! Dewdney's Wa-Tor: sharks eat fish on a torus, and the numbers of both rise and fall.

use celldevs::prelude::*;

#[derive(Clone, Copy, PartialEq, PartialOrd, CellValue)]
enum Kind {
    Water,
    Fish,
    Shark,
}

/// In steps, in each of which an animal meets one neighbour.
#[derive(Clone, Copy, CellValue)]
struct Lives {
    #[cell(default = 12)]
    fish_breed: u16,
    #[cell(default = 40)]
    sharks_breed: u16,
    #[cell(default = 16)]
    sharks_starve: u16,
}

/// Predators and prey that move.
#[cell_space(neighbors = von_neumann, border = wrap, step = 1, params = Lives)]
struct WaTor {
    kind: Kind,
    /// Since it last bred.
    age: u16,
    hunger: u16,
}

#[cell_space]
impl WaTor {
    #[phase]
    fn grow(&mut self, cx: &Context<Self>) {
        self.age = self.age.saturating_add(u16::from(self.kind != Kind::Water));
        self.hunger = self.hunger.saturating_add(u16::from(self.kind == Kind::Shark));
        if self.hunger > cx.params().sharks_starve {
            *self = Self::default();
        }
    }

    #[group(random)]
    fn swim(pair: &mut [Option<Self>; 2], group: &Group<Self>) {
        let [Some(a), Some(b)] = pair else { return };
        let (from, to) = if a.kind > b.kind { (a, b) } else { (b, a) };
        if from.kind != to.kind {
            let lives = group.params();
            let breeds = from.age >= if from.kind == Kind::Fish { lives.fish_breed } else { lives.sharks_breed };
            let hunger = if to.kind == Kind::Fish { 0 } else { from.hunger };
            *to = Self { kind: from.kind, age: if breeds { 0 } else { from.age }, hunger };
            *from = if breeds { *to } else { Self::default() };
        }
    }
}

fn main() -> std::process::ExitCode {
    let kind = |draw: f64| {
        if draw < 0.05 {
            Kind::Shark
        } else if draw < 0.4 {
            Kind::Fish
        } else {
            Kind::Water
        }
    };
    let sea = WaTor::runner([160, 240]).init(move |site| WaTor { kind: kind(site.random()), ..WaTor::default() });
    sea.until(1000).out("wator.gif").stats("wator.csv").main()
}
