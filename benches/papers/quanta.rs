//! Transitions saved against error, for a range of quanta (Muzy and Zeigler, figures 8 and 9).
//!
//! Each quantum is set against the fixed step that has the same error, with every cell run at every step.
//! No figure depends on the machine, so the tables must be those of the manual.

use crate::fire::{self, QuantizedFire};
use crate::stepped::granular::SAND;
use crate::{predictive, quantized, slides, stepped_fire};
use celldevs::{Builder, Model};

struct Run {
    name: String,
    transitions: f64,
    error: f64,
}

/// The transitions of a run up to `counted`, and `read` of each cell at `end`.
fn count<M: Model>(builder: Builder<'_, M>, [counted, end]: [f64; 2], read: impl Fn(M) -> f64) -> (f64, Vec<f64>) {
    let mut space = builder.count_activity_by_cell().build().unwrap();
    space.run_until(counted).unwrap();
    let transitions = space.activity().unwrap().total().transitions as f64;
    space.run_until(end).unwrap();
    (transitions, space.cells().map(read).collect())
}

/// The transitions of fixed steps with this error, whose length is interpolated. Past the longest, it is that.
fn at_equal_error(steps: &[Run], error: f64) -> f64 {
    match steps.iter().position(|step| step.error > error) {
        None => steps[steps.len() - 1].transitions,
        Some(0) => panic!("no step is short enough for an error of {error}"),
        Some(place) => {
            let (short, long) = (&steps[place - 1], &steps[place]);
            let share = (error - short.error) / (long.error - short.error);
            1.0 / ((1.0 - share) / short.transitions + share / long.transitions)
        }
    }
}

/// `steps` go from the shortest to the longest.
fn table(error: &str, steps: &[Run], quanta: &[Run]) -> String {
    let start = |run: &Run| format!("| {} | {:.0} | {:.2}% |", run.name, run.transitions, 100.0 * run.error);
    let mut table = format!("| Run | Transitions | {error} | Saved at equal error |\n|---|--:|--:|--:|\n");
    for run in steps {
        table += &format!("{} |\n", start(run));
    }
    for run in quanta {
        let saved = 100.0 * (1.0 - run.transitions / at_equal_error(steps, run.error));
        table += &format!("{} {saved:.0}% |\n", start(run));
    }
    table
}

fn fire() -> String {
    const SIDE: usize = 100;
    const END: f64 = 70.0;
    /// By then every run has reached the cells that the reference reaches by the end.
    const LATER: f64 = 84.0;
    let reference = stepped_fire::ignitions(SIDE, 0.01, END);
    let error = |times: &[f64]| {
        let burnt = reference.iter().zip(times).filter(|(exact, _)| **exact > 0.0 && exact.is_finite());
        let sum: f64 = burnt.clone().map(|(exact, time)| (time - exact).abs() / exact).sum();
        assert!(sum.is_finite(), "a cell has not caught fire");
        sum / burnt.count() as f64
    };
    // Above 0.8 s the scheme is unstable.
    let steps = [0.05, 0.1, 0.2, 0.35, 0.5, 0.7].map(|step| Run {
        name: format!("steps of {step} s"),
        transitions: (SIDE * SIDE) as f64 * END / step,
        error: error(&stepped_fire::ignitions(SIDE, step, LATER)),
    });
    let quanta = [1.0, 2.0, 5.0, 10.0, 20.0, 50.0].map(|quantum| {
        let mut bed = fire::BED;
        bed.quantum = quantum;
        let torch = |position: [usize; 2]| fire::torch(position.iter().all(|x| x.abs_diff(SIDE / 2) <= 1));
        let builder = QuantizedFire::space([SIDE; 2]).init(torch).params(bed);
        let (transitions, times) = count(builder, [END, LATER], |cell| cell.ignition);
        Run { name: format!("quantum {quantum}°"), transitions, error: error(&times) }
    });
    table("Mean error in the time of ignition", &steps, &quanta)
}

fn landslides() -> String {
    const SIDE: usize = 32;
    const END: f64 = 60.0;
    // The model's step is 0.02 s, and enters only as a factor of the mobility.
    let in_steps = |step: f64| {
        let mut sand = SAND;
        sand.mobility *= step / 0.02;
        count(slides::stepped(SIDE).params(sand), [(END / step).round() * 0.02; 2], |cell| cell.debris).1
    };
    let reference = in_steps(0.002);
    let run = |name: String, (transitions, depths): (f64, Vec<f64>)| {
        let misplaced: f64 = reference.iter().zip(depths).map(|(exact, depth)| (depth - exact).abs() / 2.0).sum();
        Run { name, transitions, error: misplaced / reference.iter().sum::<f64>() }
    };
    let steps = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5]
        .map(|step| run(format!("steps of {step} s"), ((SIDE * SIDE) as f64 * END / step, in_steps(step))));
    let quanta = [0.02, 0.05, 0.1, 0.2, 0.5, 1.0];
    let quantized = quanta.map(|quantum| {
        let mut settings = quantized::USUAL;
        settings.quantum = quantum;
        let builder = slides::quantized(SIDE).params(settings);
        run(format!("quantized, {quantum} m"), count(builder, [END; 2], |cell| cell.debris))
    });
    let predictive = quanta.map(|quantum| {
        let mut settings = predictive::USUAL;
        settings.quantum = quantum;
        let depth = |cell: predictive::PredictiveSlide| cell.debris + cell.rise * (END - cell.since);
        run(format!("predictive, {quantum} m"), count(slides::predictive(SIDE).params(settings), [END; 2], depth))
    });
    table("Debris misplaced", &steps, &Vec::from_iter(quantized.into_iter().chain(predictive)))
}

pub fn tables() {
    let tables = [fire(), landslides()];
    print!("\n{}", tables.join("\n"));
    let manual = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/examples.md")).unwrap();
    assert!(tables.iter().all(|table| manual.contains(table)), "docs/examples.md has other figures");
}
