//! Schelling's segregation: households with too few like neighbours move to any empty cell.

use celldevs::prelude::*;

#[derive(Clone, Copy, PartialEq, CellValue)]
enum Home {
    Empty,
    Red,
    Blue,
}

#[derive(Clone, Copy, CellValue)]
struct Taste {
    /// The least share of its neighbours that a household wants to be like itself.
    #[cell(default = 0.35, range = 0.0..=1.0)]
    wanted: f32,
}

/// A city in which mild preferences lead to separate quarters. The run stops when all are content.
#[cell_space(border = wrap, step = 1, params = Taste)]
struct Schelling {
    home: Home,
    /// The share of the neighbours that are like this household.
    #[cell(default = f32::NAN)]
    alike: f32,
}

#[cell_space]
impl Schelling {
    fn transition(&mut self, cx: &Context<Self>) {
        let alike = cx.count(|n| n.home == self.home) as f32 / cx.count(|n| n.home != Home::Empty) as f32;
        self.alike = if self.home == Home::Empty { f32::NAN } else { alike };
    }

    #[global]
    fn relocate(city: &mut Whole<Self>) {
        let mut movers = city.find(|cell| cell.alike < city.params().wanted);
        let mut empty = city.find(|cell| cell.home == Home::Empty);
        if empty.is_empty() || (movers.is_empty() && city.time() > 0) {
            return city.stop();
        }
        city.shuffle(&mut movers);
        for from in movers {
            let choice = city.random_index(empty.len());
            city.swap(from, std::mem::replace(&mut empty[choice], from));
        }
    }
}

fn main() -> std::process::ExitCode {
    let home = |draw: f64| [Home::Red, Home::Blue].get((draw / 0.45) as usize).copied().unwrap_or(Home::Empty);
    let city = Schelling::runner([128, 128]).init(move |site| Schelling { home: home(site.random()), alike: f32::NAN });
    city.every(1).out("schelling.gif").main()
}
