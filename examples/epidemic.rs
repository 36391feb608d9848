//! An epidemic on a grid. `sir` has one on a graph of regions.

use celldevs::pictures::{Palette, Scale};
use celldevs::prelude::*;

/// Susceptible, infected and recovered people, who move between districts.
#[cell_space(neighbors = von_neumann, step = 0.25, params = Disease)]
struct Epidemic {
    /// People who can catch the disease.
    #[cell(range = 0.0..f64::INFINITY)]
    susceptible: f64,
    /// People who have it.
    #[cell(range = 0.0..f64::INFINITY)]
    infected: f64,
    /// People who are over it.
    #[cell(range = 0.0..f64::INFINITY)]
    recovered: f64,
}

#[derive(Clone, Copy, CellValue)]
struct Disease {
    /// The infectious contacts of one case in a day.
    #[cell(range = 0.0..f64::INFINITY)]
    contacts: f64,
    /// The share of cases that end in a day.
    #[cell(range = 0.0..=1.0)]
    recovery: f64,
    /// The share of people who move to each neighbouring district in a day.
    #[cell(range = 0.0..=1.0)]
    travel: f64,
}

#[cell_space]
impl Epidemic {
    #[phase]
    fn infect(&mut self, cx: &Context<Self>) {
        let (people, days) = (self.susceptible + self.infected + self.recovered, cx.elapsed().as_f64());
        let risk = if people > 0.0 { cx.params().contacts * days * self.infected / people } else { 0.0 };
        let infections = risk.min(1.0) * self.susceptible;
        let recoveries = (cx.params().recovery * days).min(1.0) * self.infected;
        self.susceptible -= infections;
        self.infected += infections - recoveries;
        self.recovered += recoveries;
    }

    /// What one district gains its neighbour loses, so nobody is lost at a border or a masked cell.
    #[phase]
    fn travel(&mut self, cx: &Context<Self>) {
        let share = cx.params().travel * cx.elapsed().as_f64();
        self.susceptible += share * cx.sum(|n| n.susceptible - self.susceptible);
        self.infected += share * cx.sum(|n| n.infected - self.infected);
        self.recovered += share * cx.sum(|n| n.recovered - self.recovered);
    }
}

fn main() -> std::process::ExitCode {
    let outbreaks = |site: &Site<'_, Epidemic>| {
        let [rows, cols] = site.shape();
        let infected =
            if [[rows / 3, cols / 3], [2 * rows / 3, 3 * cols / 4]].contains(&site.position()) { 5.0 } else { 0.0 };
        Epidemic { susceptible: (500.0 + 1000.0 * site.random()).round(), infected, recovered: 0.0 }
    };
    Epidemic::runner([96, 128])
        .init(outbreaks)
        .params(Disease { contacts: 0.6, recovery: 0.2, travel: 0.1 })
        .show("infected", Scale::continuous(Palette::Inferno))
        .until(100)
        .time_unit("days")
        .out("epidemic.gif")
        .main()
}
