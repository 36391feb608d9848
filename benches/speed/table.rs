//! Measures ratios, and prints them as one table.

use std::path::PathBuf;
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
    /// Builds the hand-written loops, for this processor.
    pub fn new() -> Self {
        let loops = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("loops");
        let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
        rustc.args(["--edition=2024", "-Copt-level=3", "-Ctarget-cpu=native", "-o"]).arg(&loops);
        let status = rustc.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/loops/main.rs")).status();
        assert!(status.expect("rustc runs").success());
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

    /// Runs the two in turn, checks that they agree, and prints how many times faster ours is at the best of each.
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
        let (mut best, mut total, mut runs) = ([f64::INFINITY; 2], 0.0, 0);
        // Short runs are noisy and cheap.
        while runs < self.repeats || (total < 0.2 && runs < 10 * self.repeats) {
            let (ours, theirs) = (ours(), theirs());
            assert!((ours.1 - theirs.1).abs() <= 1e-12 * theirs.1.abs(), "{name}: {} is not {}", ours.1, theirs.1);
            (best, total, runs) = ([best[0].min(ours.0), best[1].min(theirs.0)], total + ours.0 + theirs.0, runs + 1);
        }
        self.print(name, against, target, best, |seconds| format!("{:.3} ms", 1e3 * seconds));
    }

    /// `best` is our cost and theirs.
    pub fn print(&self, name: &str, against: &str, target: Option<f64>, best: [f64; 2], spell: fn(f64) -> String) {
        let ([ours, theirs], target) = (best.map(spell), target.map_or(String::new(), |target| format!("{target:.2}")));
        println!("| {name:46} | {against:34} | {ours:>10} | {theirs:>10} | {:7.2} | {target:>6} |", best[1] / best[0]);
    }
}
