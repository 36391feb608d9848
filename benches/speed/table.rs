//! Measures ratios, and prints them as one table.

use crate::programs::{ROOT, build_loops};
use std::path::{Path, PathBuf};
use std::process::Command;

/// The seconds that something took, and its check value.
pub type Outcome = (f64, f64);

pub struct Table {
    /// Only rows whose names contain one of these are measured.
    filters: Vec<String>,
    pub repeats: usize,
    loops: PathBuf,
}

impl Table {
    /// Builds the hand-written loops, and prints the heading.
    pub fn new() -> Self {
        let loops = build_loops(&Path::new(ROOT).join("benches/loops/main.rs"), "loops");
        println!(
            "| {:46} | {:34} | {:>10} | {:>10} | {:>7} | {:>6} |",
            "Workload", "Against", "Ours", "Theirs", "Ratio", "Target"
        );
        println!("|{:-<48}|{:-<36}|{:->12}|{:->12}|{:->9}|{:->8}|", "", "", ":", ":", ":", ":");
        let repeats = std::env::var("CELLDEVS_REPEATS").map_or(5, |repeats| repeats.parse().expect("a number"));
        Self {
            filters: std::env::args().skip(1).filter(|argument| !argument.starts_with("--")).collect(),
            repeats,
            loops,
        }
    }

    pub fn hand_written(&self, name: &str, side: usize, amount: u64) -> Outcome {
        let output = Command::new(&self.loops)
            .args([name, &side.to_string(), &amount.to_string()])
            .output()
            .expect("the loops run");
        let text = String::from_utf8_lossy(&output.stdout);
        let mut numbers = text.split_whitespace().map(|number| number.parse().expect("a number"));
        numbers.next().zip(numbers.next()).expect("seconds and a check value")
    }

    pub fn wants(&self, name: &str) -> bool {
        self.filters.is_empty() || self.filters.iter().any(|filter| name.contains(filter))
    }

    /// Prints how many times faster ours is, at the best of each.
    pub fn row(
        &self,
        name: &str,
        against: &str,
        target: Option<f64>,
        ours: impl Fn() -> Outcome,
        theirs: impl Fn() -> Outcome,
    ) {
        if !self.wants(name) {
            return;
        }
        let best = self.measure(name, 1e-12, ours, theirs);
        self.print(name, against, target, best, Self::milliseconds);
    }

    /// Runs the two in turn, checks that they agree to a relative `tolerance`, and gives the best seconds of each.
    pub fn measure(
        &self,
        name: &str,
        tolerance: f64,
        ours: impl Fn() -> Outcome,
        theirs: impl Fn() -> Outcome,
    ) -> [f64; 2] {
        let (mut best, mut total, mut runs) = ([f64::INFINITY; 2], 0.0, 0);
        // Short runs are noisy and cheap.
        while runs < self.repeats || (total < 0.2 && runs < 10 * self.repeats) {
            let (ours, theirs) = (ours(), theirs());
            assert!((ours.1 - theirs.1).abs() <= tolerance * theirs.1.abs(), "{name}: {} is not {}", ours.1, theirs.1);
            (best, total, runs) = ([best[0].min(ours.0), best[1].min(theirs.0)], total + ours.0 + theirs.0, runs + 1);
        }
        best
    }

    pub fn milliseconds(seconds: f64) -> String {
        format!("{:.3} ms", 1e3 * seconds)
    }

    /// A row that sums up others, and has no costs of its own.
    pub fn print_ratio(&self, name: &str, against: &str, ratio: f64) {
        self.print(name, against, None, [1.0, ratio], |_| String::new());
    }

    /// `best` is our cost and theirs.
    pub fn print(&self, name: &str, against: &str, target: Option<f64>, best: [f64; 2], spell: fn(f64) -> String) {
        let ([ours, theirs], target) = (best.map(spell), target.map_or(String::new(), |target| format!("{target:.2}")));
        println!("| {name:46} | {against:34} | {ours:>10} | {theirs:>10} | {:7.2} | {target:>6} |", best[1] / best[0]);
    }
}
