//! The yardsticks: each workload as the loop that an expert would write by hand, on one thread.
//!
//! The `speed` benchmark builds this file for the machine's own processor. `loops NAME SIDE AMOUNT` prints the
//! seconds spent and a check value. Each row function is kept out of line, so that its vector code can be inspected.

mod flood;
mod lenia;
mod storm;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::Instant;

const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;

fn scramble(z: u64, salt: u64) -> u64 {
    let z = (z ^ (z >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9) ^ salt;
    let z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    z ^ (z >> 31)
}

fn mix(state: u64) -> u64 {
    scramble(state.wrapping_add(GOLDEN), 0)
}

/// A square with a rim of one cell, and a second one to write into.
struct Grid<T> {
    side: usize,
    now: Vec<T>,
    next: Vec<T>,
}

/// A row and those above and below it, rims included.
type Rows<'a, T> = [&'a [T]; 3];

/// Gives the rows their exact length, which removes the bounds checks from the loop over them.
#[inline(always)]
fn exact<T>(rows: Rows<'_, T>, len: usize) -> Rows<'_, T> {
    [&rows[0][..len + 2], &rows[1][..len + 2], &rows[2][..len + 2]]
}

impl<T: Copy + Default> Grid<T> {
    fn new(side: usize, cell: impl Fn(u64) -> T) -> Self {
        let mut now = vec![T::default(); (side + 2) * (side + 2)];
        (0..side * side).for_each(|i| now[(i / side + 1) * (side + 2) + i % side + 1] = cell(i as u64));
        Self { side, next: now.clone(), now }
    }

    /// Fills the rim from the far side, or else from the near one.
    fn fill_rim(&mut self, wraps: bool) {
        let (side, width) = (self.side, self.side + 2);
        let (before, after) = if wraps { (side, 1) } else { (1, side) };
        self.now.chunks_exact_mut(width).for_each(|row| (row[0], row[side + 1]) = (row[before], row[after]));
        self.now.copy_within(before * width..(before + 1) * width, 0);
        self.now.copy_within(after * width..(after + 1) * width, (side + 1) * width);
    }

    fn rows(cells: &[T], side: usize, row: usize) -> Rows<'_, T> {
        [0, 1, 2].map(|down| &cells[(row + down) * (side + 2)..][..side + 2])
    }

    fn row(&mut self, row: usize) -> (&mut [T], Rows<'_, T>) {
        (&mut self.next[(row + 1) * (self.side + 2) + 1..][..self.side], Self::rows(&self.now, self.side, row))
    }

    fn around(&self, row: usize) -> Rows<'_, T> {
        Self::rows(&self.now, self.side, row)
    }

    fn in_place(&mut self, row: usize) -> &mut [T] {
        &mut self.now[(row + 1) * (self.side + 2) + 1..][..self.side]
    }

    fn swap(&mut self) {
        std::mem::swap(&mut self.now, &mut self.next);
    }

    /// Times `steps` steps. `rim` is as for `fill_rim`, or `None` to leave it zero.
    fn run(&mut self, steps: u64, rim: Option<bool>, mut fill: impl FnMut(u64, usize, &mut [T], Rows<'_, T>)) -> f64 {
        let clock = Instant::now();
        for step in 1..=steps {
            rim.into_iter().for_each(|wraps| self.fill_rim(wraps));
            for row in 0..self.side {
                let (out, rows) = self.row(row);
                fill(step, row, out, rows);
            }
            self.swap();
        }
        clock.elapsed().as_secs_f64()
    }

    fn sum(&self, value: impl Fn(T) -> f64) -> f64 {
        (0..self.side)
            .flat_map(|row| &Self::rows(&self.now, self.side, row)[1][1..=self.side])
            .map(|&cell| value(cell))
            .sum()
    }
}

/// The sum of `value` over the eight cells around column `c + 1`.
#[inline(always)]
fn moore([above, level, below]: Rows<'_, u8>, c: usize, value: impl Fn(u8) -> u8) -> u8 {
    let three = |row: &[u8]| value(row[c]) + value(row[c + 1]) + value(row[c + 2]);
    three(above) + value(level[c]) + value(level[c + 2]) + three(below)
}

#[inline(never)]
fn life_row(out: &mut [u8], rows: Rows<'_, u8>) {
    let rows = exact(rows, out.len());
    for c in 0..rows[1].len() - 2 {
        out[c] = u8::from(moore(rows, c, |alive| alive) | rows[1][c + 1] == 3);
    }
}

#[inline(never)]
fn brain_row(out: &mut [u8], rows: Rows<'_, u8>) {
    let rows = exact(rows, out.len());
    for c in 0..rows[1].len() - 2 {
        let (state, firing) = (rows[1][c + 1], moore(rows, c, |state| state & 1));
        out[c] = (state & 1) << 1 | u8::from((state == 0) & (firing == 2));
    }
}

#[inline(never)]
fn epidemic_row(out: &mut [u8], rows: Rows<'_, u8>, start: u64, salt: u64) {
    let rows = exact(rows, out.len());
    for c in 0..rows[1].len() - 2 {
        let bits = scramble(start.wrapping_add((c as u64).wrapping_mul(GOLDEN)), salt);
        let (state, draw) = (rows[1][c + 1], f64::from_bits(1_f64.to_bits() | bits >> 12) - 1.0);
        let infection = 0.05 * f64::from(moore(rows, c, |state| state & 1));
        let risk = if state == 0 {
            infection
        } else if state == 1 {
            0.1
        } else {
            0.02
        };
        let next = state + u8::from(draw < risk);
        out[c] = if next == 3 { 0 } else { next };
    }
}

#[inline(never)]
fn heat_row(out: &mut [f64], rows: Rows<'_, f64>) {
    let [above, level, below] = exact(rows, out.len());
    for c in 0..level.len() - 2 {
        out[c] =
            level[c + 1] + 0.2 * (((above[c + 1] + below[c + 1]) + (level[c] + level[c + 2])) - 4.0 * level[c + 1]);
    }
}

/// Missing neighbours hold zero, so only their count is needed.
#[inline(never)]
fn plate_row(out: &mut [f64], rows: Rows<'_, f64>, neighbors: impl Fn(usize) -> f64) {
    let [above, level, below] = exact(rows, out.len());
    for c in 0..level.len() - 2 {
        out[c] =
            level[c + 1] + 0.2 * (above[c + 1] + level[c] + level[c + 2] + below[c + 1] - neighbors(c) * level[c + 1]);
    }
}

#[inline(never)]
fn masked_row(out: &mut [f64], rows: Rows<'_, f64>, present: Rows<'_, u8>) {
    let ([above, level, below], [up, here, down]) = (exact(rows, out.len()), exact(present, out.len()));
    for c in 0..level.len() - 2 {
        let neighbors = f64::from(up[c + 1] + here[c] + here[c + 2] + down[c + 1]);
        let next =
            level[c + 1] + 0.2 * (above[c + 1] + level[c] + level[c + 2] + below[c + 1] - neighbors * level[c + 1]);
        out[c] = if here[c + 1] == 1 { next } else { 0.0 };
    }
}

#[inline(never)]
fn hex_row(out: &mut [f32], rows: Rows<'_, f32>) {
    let [above, level, below] = exact(rows, out.len());
    for c in 0..level.len() - 2 {
        let even = above[c + 2] + above[c + 1] + above[c] + level[c] + below[c + 1] + level[c + 2];
        let odd = level[c + 2] + above[c + 1] + level[c] + below[c] + below[c + 1] + below[c + 2];
        out[c] = 0.4 * level[c + 1] + 0.1 * if c as u32 & 1 == 0 { even } else { odd };
    }
}

#[inline(never)]
fn reaction_row(out_u: &mut [f32], out_v: &mut [f32], u: Rows<'_, f32>, v: Rows<'_, f32>, feed: &[f32]) {
    let len = out_u.len();
    let (out_v, feed) = (&mut out_v[..len], &feed[..len]);
    let ([u_above, u_level, u_below], [v_above, v_level, v_below]) = (exact(u, len), exact(v, len));
    for c in 0..u_level.len() - 2 {
        let (here_u, here_v) = (u_level[c + 1], v_level[c + 1]);
        let spread_u = u_above[c + 1] + u_level[c] + u_level[c + 2] + u_below[c + 1] - 4.0 * here_u;
        let spread_v = v_above[c + 1] + v_level[c] + v_level[c + 2] + v_below[c + 1] - 4.0 * here_v;
        let reaction = here_u * here_v * here_v;
        out_u[c] = here_u + (0.16 * spread_u - reaction + feed[c] * (1.0 - here_u));
        out_v[c] = here_v + (0.08 * spread_v + reaction - (feed[c] + 0.06) * here_v);
    }
}

#[inline(never)]
fn solid_row(out: &mut [f32], rows: Rows<'_, f32>, over: &[f32], under: &[f32]) {
    let ([above, level, below], over, under) = (exact(rows, out.len()), &over[..out.len()], &under[..out.len()]);
    for c in 0..level.len() - 2 {
        out[c] =
            0.4 * level[c + 1] + 0.1 * (over[c] + above[c + 1] + level[c] + level[c + 2] + below[c + 1] + under[c]);
    }
}

fn reaction(side: usize, steps: u64) -> (f64, f64) {
    let (mut u, mut v) =
        (Grid::new(side, |i| (mix(i) % 100) as f32 / 100.0), Grid::new(side, |i| (mix(i) % 31) as f32 / 100.0));
    let feed: Vec<_> = (0..side * side).map(|i| 0.03 + (i % 16) as f32 / 1000.0).collect();
    let clock = Instant::now();
    for _ in 0..steps {
        [&mut u, &mut v].into_iter().for_each(|grid| grid.fill_rim(true));
        for row in 0..side {
            let ((out_u, rows_u), (out_v, rows_v)) = (u.row(row), v.row(row));
            reaction_row(out_u, out_v, rows_u, rows_v, &feed[row * side..]);
        }
        [&mut u, &mut v].into_iter().for_each(Grid::swap);
    }
    (clock.elapsed().as_secs_f64(), v.sum(f64::from))
}

fn solid(side: usize, steps: u64) -> (f64, f64) {
    let layer = |layer: usize| Grid::new(side, |i| (mix((layer * side * side) as u64 + i) % 1000) as f32);
    let mut layers: Vec<_> = (0..side).map(layer).collect();
    let clock = Instant::now();
    for _ in 0..steps {
        layers.iter_mut().for_each(|layer| layer.fill_rim(true));
        for at in 0..side {
            let mut next = std::mem::take(&mut layers[at].next);
            for row in 0..side {
                let [over, level, under] =
                    [at + side - 1, at, at + 1].map(|at| Grid::rows(&layers[at % side].now, side, row));
                solid_row(&mut next[(row + 1) * (side + 2) + 1..][..side], level, &over[1][1..], &under[1][1..]);
            }
            layers[at].next = next;
        }
        layers.iter_mut().for_each(Grid::swap);
    }
    (clock.elapsed().as_secs_f64(), layers.iter().map(|layer| layer.sum(f64::from)).sum())
}

/// Dijkstra's algorithm with a binary heap.
fn fire(side: usize, range: u64) -> (f64, f64) {
    let resistances: Vec<_> = (0..(side * side) as u64).map(|i| (1 + mix(i) % range) as u16).collect();
    let (mut arrivals, source) = (vec![u64::MAX; side * side], side / 2 * (side + 1));
    arrivals[source] = 0;
    let (clock, mut heap) = (Instant::now(), BinaryHeap::from([Reverse((0, source as u32))]));
    while let Some(Reverse((time, cell))) = heap.pop() {
        if time == arrivals[cell as usize] {
            let near = |x: usize| x.saturating_sub(1)..side.min(x + 2);
            let (row, col) = (cell as usize / side, cell as usize % side);
            for r in near(row) {
                for c in near(col) {
                    let offer =
                        time + u64::from(resistances[r * side + c]) * if r != row && c != col { 14 } else { 10 };
                    if offer < arrivals[r * side + c] {
                        arrivals[r * side + c] = offer;
                        heap.push(Reverse((offer, (r * side + c) as u32)));
                    }
                }
            }
        }
    }
    (clock.elapsed().as_secs_f64(), arrivals.iter().sum::<u64>() as f64)
}

fn stepped<T: Copy + Default + Into<f64>>(
    mut grid: Grid<T>,
    steps: u64,
    rim: Option<bool>,
    fill: impl FnMut(u64, usize, &mut [T], Rows<'_, T>),
) -> (f64, f64) {
    (grid.run(steps, rim, fill), grid.sum(T::into))
}

fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [name, side, amount] = &arguments[..] else { return eprintln!("usage: loops NAME SIDE AMOUNT") };
    let (side, amount): (usize, u64) = (side.parse().expect("a side"), amount.parse().expect("an amount"));
    let (three_states, temperature) = (|i| (mix(i) % 3) as u8, |i| (mix(i) % 1000) as f64);
    let (seconds, check) = match name.as_str() {
        "life" => stepped(Grid::new(side, |i| u8::from(mix(i) % 100 < 35)), amount, Some(true), |_, _, out, rows| {
            life_row(out, rows)
        }),
        "brain" => stepped(Grid::new(side, three_states), amount, Some(true), |_, _, out, rows| brain_row(out, rows)),
        "epidemic" => stepped(Grid::new(side, three_states), amount, Some(true), |step, row, out, rows| {
            let [start, salt] =
                [0, 0xD1B5_4A32_D192_ED03].map(|first| mix(mix(mix(mix(first)) ^ (step * 1_000_000_000))));
            epidemic_row(out, rows, start.wrapping_add(((row * side) as u64).wrapping_mul(GOLDEN)), salt);
        }),
        "heat" | "mirror" => {
            stepped(Grid::new(side, temperature), amount, Some(name == "heat"), |_, _, out, rows| heat_row(out, rows))
        }
        "open" => stepped(Grid::new(side, temperature), amount, None, |_, row, out, rows| {
            let neighbors = if row == 0 || row + 1 == side { 3.0 } else { 4.0 };
            plate_row(out, rows, |_| neighbors);
            [0, side - 1]
                .into_iter()
                .for_each(|c| plate_row(&mut out[c..=c], rows.map(|row| &row[c..]), |_| neighbors - 1.0));
        }),
        "masked" => {
            let in_disc = |i: u64| {
                (i as usize / side).abs_diff(side / 2).pow(2) + (i as usize % side).abs_diff(side / 2).pow(2)
                    < side * side / 4
            };
            let (present, cells) = (
                Grid::new(side, |i| u8::from(in_disc(i))),
                Grid::new(side, |i| if in_disc(i) { temperature(i) } else { 0.0 }),
            );
            stepped(cells, amount, None, |_, row, out, rows| masked_row(out, rows, Grid::rows(&present.now, side, row)))
        }
        "hex" => stepped(Grid::new(side, |i| temperature(i) as f32), amount, Some(true), |_, _, out, rows| {
            hex_row(out, rows)
        }),
        "reaction" => reaction(side, amount),
        "solid" => solid(side, amount),
        "flood" => flood::run(side, amount),
        "storm" => storm::run(side, amount),
        "lenia" => lenia::run(side, amount),
        "fire" => fire(side, amount),
        _ => return eprintln!("there is no workload `{name}`"),
    };
    println!("{seconds} {check}");
}
