//! Troccoli's sections 8.2 and 8.3: the manual's table of his heat model, from `cdpp` and from a plain loop.

use crate::support::load;
use celldevs_cdpp::{Loader, Value};
use std::collections::BTreeMap;

const SIDE: usize = 50;
const END: usize = 120;
const QUANTA: [f64; 4] = [0.0, 0.1, 0.5, 1.0];
/// In seconds: that of his listing, and the one that his figures suggest.
const DELAYS: [usize; 2] = [10, 1];

fn model(delay: usize) -> String {
    include_str!("../../benches/models/heat.ma").replace("10000", &format!("{delay}000"))
}

/// Halves, the quarters of his figure 25, and those halved again.
fn rank_of(cell: usize, ranks: usize) -> usize {
    let (row, col) = (cell / SIDE, cell % SIDE);
    row * 2 / SIDE % ranks + 2 * (col * ranks.div_ceil(2) / SIDE)
}

struct Run {
    /// The cells that were evaluated in each round. Cell 0 also stands for each generator, which shares its rank.
    rounds: Vec<Vec<usize>>,
    temperatures: Vec<f64>,
}

impl Run {
    fn by_plain_loop(delay: usize, quantum: f64) -> Self {
        let around = |cell: usize| {
            (0..9).map(move |k| (cell / SIDE + SIDE - 1 + k / 3) % SIDE * SIDE + (cell + SIDE - 1 + k % 3) % SIDE)
        };
        let level = |x: f64| if quantum == 0.0 { x } else { (x / quantum + f64::EPSILON).trunc() * quantum };
        let sources = [(25, 25, 32.0), (10, 10, 32.0), (40, 40, 12.5), (10, 40, 12.5)];
        let mut temperatures = vec![24.0; SIDE * SIDE];
        let mut due = vec![Vec::new(); END + 11];
        due[0].extend((0..SIDE * SIDE).map(|cell| (cell, 24.0)));
        let mut rounds = Vec::new();
        for now in 0..=END {
            let mut inputs = BTreeMap::new();
            for &(cell, value) in &due[now] {
                temperatures[cell] = value;
                inputs.extend(around(cell).map(|reader| (reader, None)));
            }
            if now % 50 == 0 {
                inputs.extend(sources.map(|(row, col, value)| (row * SIDE + col, Some(value))));
            }
            for (&cell, &input) in &inputs {
                let value = input.unwrap_or(around(cell).map(|other| temperatures[other]).sum::<f64>() / 9.0);
                if (level(value) - level(temperatures[cell])).abs() >= 1e-8 {
                    due[now + if input.is_some() { 1 } else { delay }].push((cell, value));
                }
            }
            let generators = std::iter::repeat_n(0, if now % 50 == 0 { 2 } else { 0 });
            rounds.push(Vec::from_iter(inputs.into_keys().chain(generators)));
        }
        rounds.retain(|cells| !cells.is_empty());
        Self { rounds, temperatures }
    }

    fn transitions(&self) -> usize {
        self.rounds.iter().map(Vec::len).sum()
    }

    fn parallelism(&self, ranks: usize) -> f64 {
        let usage = |cells: &Vec<usize>| {
            let count = |rank| cells.iter().filter(|&&cell| rank_of(cell, ranks) == rank).count();
            cells.len() as f64 / (ranks * (0..ranks).map(count).max().unwrap()) as f64
        };
        self.rounds.iter().map(usage).sum::<f64>() / self.rounds.len() as f64
    }
}

#[test]
fn the_manual_has_the_counts_the_parallelism_and_the_error_of_the_heat_model() {
    let mut table = String::new();
    for delay in DELAYS {
        let exact = Run::by_plain_loop(delay, 0.0).temperatures;
        for quantum in QUANTA {
            let run = Run::by_plain_loop(delay, quantum);
            let mut simulation = load(Loader::new().quantum(quantum), &[("m.ma", &model(delay))]);
            simulation.run_until(END as f64).unwrap();
            let surface = simulation.space("surface").unwrap();
            assert!(surface.values("out").unwrap().eq(run.temperatures.iter().map(|&x| Value::Number(x))));

            let errors = Vec::from_iter(run.temperatures.iter().zip(&exact).map(|(x, exact)| (x - exact).abs()));
            let mean = errors.iter().sum::<f64>() / errors.len() as f64;
            let worst = errors.into_iter().fold(0.0, f64::max);
            let parallelism = [2, 4, 8].map(|ranks| format!("{:.2}", run.parallelism(ranks))).join(" | ");
            let count = run.transitions();
            table += &format!("| ours, {delay} s | {quantum} | {count} | {parallelism} | {mean:.3} | {worst:.2} |\n");
        }
    }
    let manual = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/examples.md")).unwrap();
    assert!(manual.contains(&table), "docs/examples.md lacks:\n{table}");
}

#[cfg(feature = "mpi")]
#[test]
#[ignore = "needs Open MPI"]
fn ranks_report_those_counts_and_that_parallelism() {
    use crate::ranks::{figures, launch};

    for (delay, quantum) in DELAYS.into_iter().flat_map(|delay| QUANTA.map(|quantum| (delay, quantum))) {
        let run = Run::by_plain_loop(delay, quantum);
        for ranks in [1, 2, 4, 8] {
            let line = |cell| format!("{} : surface({},{})\n", rank_of(cell, ranks), cell / SIDE, cell % SIDE);
            let partition = (0..SIDE * SIDE).map(line).collect::<String>() + "0 : heater cooler\n";
            let folder = crate::support::folder(&[("model.ma", &model(delay)), ("p", &partition)]);
            let ran = launch(folder.path(), ranks, &format!("-Pp -t00:02:00:000 -q{quantum} --json"));
            let summary: serde_json::Value = serde_json::from_str(&ran.out).expect(&ran.errors);
            let case = format!("a delay of {delay} s and a quantum of {quantum} on {ranks} ranks");
            assert_eq!(figures(&ran, "work").iter().sum::<u64>(), run.transitions() as u64, "{case}");
            let parallelism = summary["parallelism"].as_f64().unwrap();
            assert!((parallelism - run.parallelism(ranks)).abs() < 1e-12, "{case}: {parallelism}");
        }
    }
}
