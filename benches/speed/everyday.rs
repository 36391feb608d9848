//! Ten well-known models, written as a modeller would at first go, against a careful loop for each.
//!
//! The models, the loops and their sizes are in the reference folder. Without it these rows are left out.

use crate::programs::{ROOT, build_loops, succeed};
use crate::table::{Outcome, Table};
use std::path::{Path, PathBuf};
use std::process::Command;

struct Workload<'a> {
    name: &'a str,
    side: &'a str,
    steps: &'a str,
    target: f64,
}

impl<'a> Workload<'a> {
    /// Reads a line of the page, if it is a row of its table.
    fn parse(line: &'a str) -> Option<Self> {
        let cells: Vec<_> = line.split('|').map(str::trim).collect();
        let ["", name, _, side, steps, _, _, target, ""] = cells[..] else { return None };
        Some(Self { name, side, steps, target: target.parse().ok()? })
    }

    fn title(&self) -> String {
        format!("everyday: {}, side {}", self.name, self.side)
    }

    fn run(&self, program: &Path) -> Outcome {
        let printed = succeed(Command::new(program).args([self.name, self.side, self.steps]));
        let report: serde_json::Value = serde_json::from_slice(&printed).expect("a report");
        let number = |key: &str| report[key].as_f64().expect("a number");
        (number("seconds"), number("check"))
    }

    /// The loop of the contact process draws other numbers than the model.
    fn tolerance(&self) -> f64 {
        if self.name == "contact" { 0.03 } else { 0.0 }
    }
}

/// Builds the models as a user's crate.
fn build_models(shared: &Path) -> PathBuf {
    let out = Path::new(env!("CARGO_TARGET_TMPDIR")).join("everyday");
    std::fs::create_dir_all(&out).expect("the scratch folder can be written");
    std::fs::copy(Path::new(ROOT).join("Cargo.lock"), out.join("Cargo.lock")).expect("the lock file can be copied");
    let mut build = Command::new(shared.join("acceptance/build"));
    succeed(build.current_dir(ROOT).arg(&out).arg(shared.join("acceptance/everyday.rs")));
    out.join("target/release/everyday")
}

fn summarize(table: &Table, ratios: &[(&str, f64)]) {
    let mean_logarithm = ratios.iter().map(|(_, ratio)| ratio.ln()).sum::<f64>() / ratios.len() as f64;
    table.print_ratio(&format!("everyday: geometric mean of {}", ratios.len()), "their loops", mean_logarithm.exp());
    let (name, worst) = ratios.iter().min_by(|a, b| a.1.total_cmp(&b.1)).expect("a workload");
    table.print_ratio(&format!("everyday: the worst, {name}"), "its loop", *worst);
}

pub fn rows(table: &Table) {
    let shared = Path::new(ROOT).join("../shared");
    let Ok(page) = std::fs::read_to_string(shared.join("everyday.md")) else { return };
    let mut workloads: Vec<_> = page.lines().filter_map(Workload::parse).collect();
    assert!(!workloads.is_empty(), "everyday.md has no table of workloads");
    workloads.retain(|workload| table.wants(&workload.title()));
    if workloads.is_empty() {
        return;
    }
    let models = build_models(&shared);
    let loops = build_loops(&shared.join("baselines/everyday.rs"), "everyday-loops");
    let mut ratios = Vec::new();
    for workload in &workloads {
        let title = workload.title();
        let best = table.measure(&title, workload.tolerance(), || workload.run(&models), || workload.run(&loops));
        table.print(&title, "its loop", Some(workload.target), best, Table::milliseconds);
        ratios.push((workload.name, best[1] / best[0]));
    }
    if ratios.len() > 1 {
        summarize(table, &ratios);
    }
}
