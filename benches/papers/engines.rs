//! Shiginah's tables 7.2 and 7.4. He ran 100 iterations; the event-driven models here cover the same 2 s as 100 steps
//! of the stepped one.

use crate::slides;
use celldevs::{Builder, Engine, Model, Space};
use std::time::Instant;

#[derive(Clone, Copy)]
enum Setup {
    Modular,
    Whole,
    /// One block, with every cell woken before each step of this length.
    Unskipped(f64),
    Blocks(usize),
}

/// The best time of each setup, in milliseconds. They take turns, and must all end with the same cells.
fn measure<M: Model<Position = [usize; 2]>>(
    start: impl Fn() -> Builder<'static, M>,
    end: f64,
    setups: &[Setup],
) -> Vec<f64> {
    let (mut best, mut first, begun) = (vec![f64::INFINITY; setups.len()], None, Instant::now());
    for _ in (0..15).take_while(|&turn| turn < 3 || begun.elapsed().as_secs() < 3) {
        for (setup, best) in setups.iter().zip(&mut best) {
            let builder = match *setup {
                Setup::Modular => start().engine(Engine::Modular),
                Setup::Whole | Setup::Unskipped(_) => start(),
                Setup::Blocks(side) => start().blocks([side; 2]),
            };
            let mut space = builder.build().unwrap();
            let clock = Instant::now();
            match *setup {
                Setup::Unskipped(step) => run_every_cell(&mut space, step, end),
                _ => space.run_until(end).unwrap(),
            }
            *best = best.min(1e3 * clock.elapsed().as_secs_f64());
            let cells: Vec<_> = space.cells().collect();
            assert!(*first.get_or_insert_with(|| cells.clone()) == cells, "the setups disagree");
        }
    }
    best
}

/// Setting the parameters leaves no cell quiet.
fn run_every_cell<M: Model>(space: &mut Space<M>, step: f64, end: f64) {
    for steps in 1..=(end / step).round() as u32 {
        space.set_params(*space.params()).unwrap();
        space.run_until(f64::from(steps) * step).unwrap();
    }
}

/// Calls `row` with each model's number, name and times.
fn each_model(side: usize, setups: &[Setup], row: impl Fn(usize, &str, Vec<f64>)) {
    row(0, "1, SCIDDICA", measure(|| slides::sciddica(side), 100.0, setups));
    row(1, "2, stepped", measure(|| slides::stepped(side), 2.0, setups));
    row(2, "3, quantized", measure(|| slides::quantized(side), 2.0, setups));
    row(3, "4, predictive", measure(|| slides::predictive(side), 2.0, setups));
}

pub fn modular_against_block() {
    const HIS_SECONDS: [[f64; 2]; 4] = [[18.0, 4.0], [110.0, 15.0], [6.0, 2.0], [10.0, 1.0]];
    println!("\n| Model | Cells | Modular, ms | Block, ms | Speed-up | His modular, s | His block, s | His speed-up |");
    println!("|---|---|--:|--:|--:|--:|--:|--:|");
    for side in [32, 256] {
        each_model(side, &[Setup::Modular, Setup::Whole], |model, name, ours| {
            let [modular, block] = HIS_SECONDS[model];
            let his =
                if side == 32 { format!("{modular} | {block} | {:.1}", modular / block) } else { "| |".to_owned() };
            println!("| {name} | {side}×{side} | {:.1} | {:.1} | {:.1} | {his} |", ours[0], ours[1], ours[0] / ours[1]);
        });
    }
}

/// His blocks of stepped cells skip nothing, so this is the speed-up that compares with his.
pub fn without_skipping() {
    println!("\n| Model | Cells | Modular, ms | Block, every cell run, ms | Speed-up | His speed-up |");
    println!("|---|---|--:|--:|--:|--:|");
    for side in [32, 256] {
        let sciddica = measure(|| slides::sciddica(side), 100.0, &[Setup::Modular, Setup::Unskipped(1.0)]);
        let stepped = measure(|| slides::stepped(side), 2.0, &[Setup::Modular, Setup::Unskipped(0.02)]);
        for (name, ours, his) in [("1, SCIDDICA", sciddica, "4.5 "), ("2, stepped", stepped, "7.3 ")] {
            let his = if side == 32 { his } else { "" };
            println!("| {name} | {side}×{side} | {:.1} | {:.1} | {:.1} | {his}|", ours[0], ours[1], ours[0] / ours[1]);
        }
    }
}

pub fn by_block_size() {
    const HIS_SECONDS: [&str; 4] = [
        "4 | 40 | 50 | 43 | 29 | 20 | 18",
        "15 | 970 | 767 | 440 | 221 | 114 | 110",
        "2 | 28 | 21 | 19 | 174 | 7 | 6",
        "1 | 24 | 17 | 15 | 13 | out of memory | 10",
    ];
    println!("\n| Model | | 32×32 | 16×16 | 8×8 | 4×4 | 2×2 | 1×1 | Modular |\n|---|---|--:|--:|--:|--:|--:|--:|--:|");
    let setups = [&[Setup::Whole][..], &[16, 8, 4, 2, 1].map(Setup::Blocks), &[Setup::Modular]].concat();
    each_model(32, &setups, |model, name, ours| {
        let ours: Vec<_> = ours.iter().map(|time| format!("{time:.1}")).collect();
        println!("| {name} | ours, ms | {} |\n| | his, s | {} |", ours.join(" | "), HIS_SECONDS[model]);
    });
}
