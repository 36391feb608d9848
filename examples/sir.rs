//! An epidemic on a graph of regions, from tables, polygons or a Cadmium scenario:
//!
//! ```text
//! sir --cells towns.csv --links roads.csv --mutual --events arrivals.csv --stats curve.csv --out end.csv
//! sir --cells districts.geojson --weights length --events arrivals.csv --out map.gif --out end.geojson
//! sir --cadmium config.json --cadmium-log log.csv
//! ```
//!
//! The short names are those in the scenarios of Cadmium's own SIR example.

use celldevs::prelude::*;
use celldevs::runner::Run;
use std::error::Error;

/// Three shares that were each rounded to hundredths can add up to this.
const MOST_SHARES: f64 = 1.015;

/// An epidemic among the susceptible, infected and recovered people of linked regions.
#[cell_space(neighbors = graph, step = 1, params = Disease, input = Arrivals)]
struct Sir {
    /// The population.
    #[cell(default = 1000.0, range = 0.0..f64::INFINITY)]
    p: f64,
    /// The share of it that is susceptible. Left at 1, it is whatever `i` and `r` leave.
    #[cell(default = 1.0, range = 0.0..f64::INFINITY)]
    s: f64,
    /// The share that is infected.
    #[cell(range = 0.0..f64::INFINITY)]
    i: f64,
    /// The share that has recovered.
    #[cell(range = 0.0..f64::INFINITY)]
    r: f64,
    /// The weight of contacts within the region, as a link has for those between two.
    #[cell(constant, default = 1.0, range = 0.0..f64::INFINITY)]
    vicinity: f64,
}

#[derive(Clone, Copy, CellValue)]
struct Disease {
    /// Virulence: the infectious contacts of one case in a day.
    #[cell(range = 0.0..f64::INFINITY)]
    vir: f64,
    /// Susceptibility: the chance that such a contact infects.
    #[cell(range = 0.0..=1.0)]
    susc: f64,
    /// Recovery: the share of cases that end in a day.
    #[cell(range = 0.0..=1.0)]
    rec: f64,
}

#[derive(Clone, Copy, CellValue)]
struct Arrivals {
    /// How many infected people move in.
    cases: u32,
}

#[cell_space]
impl Sir {
    fn on_input(&mut self, arrivals: &[Arrivals], _: &Context<Self>) {
        let cases: f64 = arrivals.iter().map(|arrivals| f64::from(arrivals.cases)).sum();
        let (before, after) = (self.p, self.p + cases);
        if cases > 0.0 {
            (self.s, self.r) = (self.s * before / after, self.r * before / after);
            (self.i, self.p) = ((self.i * before + cases) / after, after);
        }
    }

    fn transition(&mut self, cx: &Context<Self>) {
        let Disease { vir, susc, rec } = *cx.params();
        let cases = self.vicinity * self.i * self.p + cx.sum(|n| n.weight() * n.i * n.p);
        let exposure = if self.p > 0.0 { (vir * cases / self.p).min(1.0) } else { 0.0 };
        let infections = self.s * susc * exposure;
        let recoveries = self.i * rec;
        self.s -= infections;
        self.i += infections - recoveries;
        self.r += recoveries;
    }
}

impl Sir {
    /// Tables often give only the cases, which leaves `s` at its default.
    fn leaves_out_susceptible(&self) -> bool {
        self.s == 1.0 && self.i + self.r > 0.0
    }
}

fn check_region(regions: &Space<Sir>, position: [usize; 1]) -> Result<(), String> {
    let Some(region) = regions.get(position) else { return Ok(()) };
    let Sir { s, i, r, .. } = region;
    let total = if region.leaves_out_susceptible() { i + r } else { s + i + r };
    if total > MOST_SHARES {
        return Err(format!(
            "`s`, `i` and `r` are {s}, {i} and {r}, but as shares of `p` they must add up to at most 1"
        ));
    }
    match regions.links(position).find(|&(_, weight)| weight < 0.0) {
        Some((_, weight)) => Err(format!("one of its links has the weight {weight}, but that must be at least 0")),
        None => Ok(()),
    }
}

fn fill_in_susceptible(regions: &mut Space<Sir>, run: &mut Run<'_>) -> Result<(), Box<dyn Error>> {
    let lacking: Vec<_> = regions.iter().filter(|(_, region)| region.leaves_out_susceptible()).collect();
    for &(position, region) in &lacking {
        regions.set(position, Sir { s: (1.0 - region.i - region.r).max(0.0), ..region })?;
    }
    if !lacking.is_empty() {
        run.note(format_args!("`s` was 1 beside cases in {} of the regions, and became 1 - `i` - `r`", lacking.len()));
    }
    Ok(())
}

fn main() -> std::process::ExitCode {
    const TOWNS: usize = 40;
    let road = (1..TOWNS).flat_map(|town| [([town - 1], [town], 0.05), ([town], [town - 1], 0.05)]);
    Sir::runner([TOWNS])
        .links(road)
        .events([(1.0, [0], Arrivals { cases: 5 })])
        .params(Disease { vir: 0.6, susc: 0.8, rec: 0.15 })
        .check_cells(check_region)
        .prepare_with(fill_in_susceptible)
        .show("i", celldevs::pictures::Scale::default())
        .until(200)
        .time_unit("days")
        .out("sir.gif")
        .main()
}
