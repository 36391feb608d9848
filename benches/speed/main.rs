//! Every speed figure of the manual, as ratios taken in one run. `cargo bench -- heat` runs only the rows so named.

mod devstone;
mod everyday;
mod flood;
mod lenia;
mod models;
mod programs;
#[cfg(feature = "mpi")]
mod ranks;
mod released;
#[path = "../../examples/flood/model.rs"]
mod storm;
mod table;

use celldevs::events::{AvlTree, BinaryHeap, EventList, Ladder, SortedArray, UnsortedArray};
use celldevs::prelude::*;
use celldevs::{Builder, Model};
use models::*;
use std::time::Instant;
use table::{Outcome, Table};

/// `amount` is the steps, or the range of a fire's resistances.
fn run<M: Workload>(builder: Builder<'_, M>, amount: u64) -> Outcome {
    timed(builder.build().unwrap(), amount)
}

fn timed<M: Workload>(mut space: Space<M>, amount: u64) -> Outcome {
    let clock = Instant::now();
    space.run_until(<M as Model>::SPEC.step.map_or(Time::INFINITY, |step| step * amount)).unwrap();
    (clock.elapsed().as_secs_f64(), space.cells().map(M::value).sum())
}

fn alone<'a, M: Workload>(side: usize, amount: u64) -> Builder<'a, M> {
    M::start(side, amount).threads(1)
}

fn against_loop<M: Workload>(table: &Table, name: &str, what: &str, side: usize, amount: u64, target: f64) {
    let ours = || run(alone::<M>(side, amount), amount);
    table.row(&format!("{name}, side {side}{what}"), "its loop", Some(target), ours, || {
        table.hand_written(name, side, amount)
    });
}

fn loops(table: &Table) {
    against_loop::<Life>(table, "life", "", 1024, 100, 0.8);
    against_loop::<Life>(table, "life", "", 4096, 100, 4.0);
    against_loop::<Heat>(table, "heat", "", 256, 100, 0.9);
    against_loop::<Heat>(table, "heat", "", 1024, 100, 0.9);
    against_loop::<Heat>(table, "heat", "", 4096, 20, 1.8);
    against_loop::<Fire>(table, "fire", ", range 1000", 1024, 1000, 0.5);
    against_loop::<Fire>(table, "fire", ", range 1000", 2048, 1000, 1.0);
    against_loop::<models::SettlingFire>(table, "fire", ": cells that settle", 2048, 1000, 1.2);
    against_loop::<lenia::Lenia>(table, "lenia", ": `weighted_sum`", 512, 10, 0.8);
    against_loop::<Brain>(table, "brain", ": `match` with a guard", 1024, 100, 1.0);
    against_loop::<Reaction>(table, "reaction", ": three `f32` fields", 1024, 100, 0.8);
    against_loop::<Solid>(table, "solid", ": 3-D", 128, 50, 0.8);
    against_loop::<Hex>(table, "hex", "", 1024, 100, 0.8);
    against_loop::<Plate>(table, "open", "", 1024, 100, 0.8);
    against_loop::<Mirror>(table, "mirror", "", 1024, 100, 0.8);
    let disc = || {
        alone::<Plate>(1024, 100).mask(|[row, col]| row.abs_diff(512).pow(2) + col.abs_diff(512).pow(2) >= 512 * 512)
    };
    table.row(
        "masked, side 1024: a disc",
        "its loop",
        Some(0.8),
        || run(disc(), 100),
        || table.hand_written("masked", 1024, 100),
    );
    against_loop::<Epidemic>(table, "epidemic", ": a draw in each cell", 1024, 100, 0.8);
    against_loop::<flood::Flood>(table, "flood", ": with `math::powf`", 512, 20, 1.8);
    table.row(
        "the flood example, side 512",
        "its loop",
        Some(1.5),
        || storm(512, 20),
        || table.hand_written("storm", 512, 20),
    );

    // An R-pentomino, which grows for a thousand steps.
    let pattern = || {
        Life::space([4096; 2]).threads(1).init(|p| Life {
            alive: [[0, 1], [0, 2], [1, 0], [1, 1], [2, 1]].contains(&p.map(|x| x.wrapping_sub(2048))),
        })
    };
    let seconds_only = |outcome: Outcome| (outcome.0, 0.0);
    table.row(
        "one pattern of life, side 4096, 500 steps",
        "a full soup",
        Some(50.0),
        || seconds_only(run(pattern(), 500)),
        || seconds_only(run(alone::<Life>(4096, 500), 500)),
    );
}

/// The `flood` example on a wet grid, with its water budget.
fn storm(side: usize, steps: u64) -> Outcome {
    use storm::{Flood, Storm};
    let wet = |[row, col]: [usize; 2]| Flood {
        elevation: (mix(row * side + col) % 1000) as f64 / 2000.0,
        depth: 0.8,
        ..Flood::default()
    };
    let builder = Flood::space([side; 2]).cell_size([10.0; 2]).params(Storm { max_step: 0.5, ..Storm::default() });
    let mut space = builder.init(wet).threads(1).build().unwrap();
    let clock = Instant::now();
    space.run_until(0.5 * steps as f64).unwrap();
    (clock.elapsed().as_secs_f64(), space.cells().map(|cell| cell.depth * cell.depth).sum())
}

/// A soup that has burnt down to what is still or oscillates.
fn ash(table: &Table) {
    const STEPS: u64 = 500;
    let ash = std::cell::LazyCell::new(|| {
        let mut soup = alone::<Life>(2048, STEPS).build().unwrap();
        soup.run_until(30_000).unwrap();
        Vec::from_iter(soup.cells())
    });
    let from_ash = || Life::space([2048; 2]).threads(1).init(|[row, col]| ash[row * 2048 + col]);
    table.row(
        "life, side 2048: ash after 30000 steps",
        "a fresh soup",
        Some(3.0),
        || (run(from_ash(), STEPS).0, 0.0),
        || (run(alone::<Life>(2048, STEPS), STEPS).0, 0.0),
    );
}

/// Two threads on one run, against half the time of two runs side by side.
fn shared<M: Workload>(
    table: &Table,
    name: &str,
    target: Option<f64>,
    amount: u64,
    start: impl Fn() -> Builder<'static, M>,
) {
    let pair = || {
        let spaces = [(); 2].map(|()| start().threads(1).build().unwrap());
        let [a, b] = std::thread::scope(|scope| {
            spaces.map(|space| scope.spawn(move || timed(space, amount))).map(|run| run.join().unwrap())
        });
        (1.0 / (1.0 / a.0 + 1.0 / b.0), a.1)
    };
    table.row(
        &format!("two threads: {name}"),
        "two runs side by side, per run",
        target,
        || run(start().threads(2), amount),
        pair,
    );
}

fn unharmed<M: Workload>(table: &Table, name: &str, amount: u64, start: impl Fn() -> Builder<'static, M>) {
    table.row(
        &format!("two threads: {name}"),
        "one thread",
        Some(0.9),
        || run(start().threads(2), amount),
        || run(start().threads(1), amount),
    );
}

fn threads(table: &Table) {
    shared(table, "heat 1024", Some(0.85), 400, || Heat::start(1024, 0));
    shared(table, "heat 4096", Some(0.85), 40, || Heat::start(4096, 0));
    shared(table, "life 4096", Some(0.85), 400, || Life::start(4096, 0));
    shared(table, "epidemic 1024", Some(0.85), 100, || Epidemic::start(1024, 0));
    let corner = || {
        Life::space([8192; 2])
            .init(|[row, col]| Life { alive: row.max(col) < 3000 && mix(row * 8192 + col) % 100 < 35 })
    };
    shared(table, "life in one corner of 8192", Some(0.85), 400, corner);
    shared(table, "fire 2048, range 4", Some(0.7), 4, || Fire::start(2048, 4));
    unharmed(table, "heat 16", 20_000, || Heat::start(16, 0));
    unharmed(table, "heat 128", 2000, || Heat::start(128, 0));
    unharmed(table, "life 256", 2000, || Life::start(256, 0));
    unharmed(table, "fire 64, range 4", 4, || Fire::start(64, 4));
    unharmed(table, "fire 1024, range 1000", 1000, || Fire::start(1024, 1000));
}

fn modularity<M: Workload<Position = [usize; 2]>>(table: &Table, name: &str, side: usize, amount: u64) {
    let modular = || run(alone::<M>(side, amount).engine(Engine::Modular), amount);
    table.row(&format!("block: {name} {side}"), "modular", None, || run(alone::<M>(side, amount), amount), modular);
    for [rows, cols] in [[16, 16], [4, 4], [8, 1], [2, 3], [2, 2], [4, 1], [1, 2], [1, 1]] {
        let split = || run(alone::<M>(side, amount).blocks([rows, cols]), amount);
        table.row(&format!("blocks of {rows} × {cols}: {name} {side}"), "modular", Some(0.91), split, modular);
    }
}

/// Shiginah's 5.6: fills a list, then takes the earliest and schedules it again, with a cancellation now and then.
fn churn<L: EventList + Default>(size: usize, times: u64) -> Outcome {
    let (mut list, mut imminent, mut events, clock) = (L::default(), Vec::new(), 0, Instant::now());
    let delay = |id: usize, now: Time| Time::new(1 + mix(id ^ (now.ticks() as usize) << 20) % times);
    (0..size).for_each(|id| list.schedule(id, delay(id, Time::ZERO)));
    while events < 2 * size {
        let now = list.next_time();
        list.take_imminent(&mut imminent);
        events += imminent.len();
        for id in imminent.drain(..) {
            let other = mix(id) as usize % size;
            list.schedule(id, now + delay(id, now));
            if id % 4 == 0 {
                list.cancel(other);
                list.schedule(other, now + delay(other, now));
            }
        }
    }
    (clock.elapsed().as_secs_f64(), events as f64)
}

fn event_list<L: EventList + Default + 'static>(table: &Table, name: &str) {
    for (size, times, what) in
        [(1000, 1 << 24, "all times differ"), (20_000, 1 << 24, "all times differ"), (100_000, 100, "100 times")]
    {
        table.row(
            &format!("default list: {size} events, {what}"),
            name,
            None,
            || churn::<Ladder>(size, times),
            || churn::<L>(size, times),
        );
    }
    let fire = || alone::<Fire>(256, 1000);
    table.row("default list: fire 256, range 1000", name, None, || run(fire(), 0), || run(fire().event_list::<L>(), 0));
}

fn kernel(table: &Table) {
    use devstone::Topology::*;
    for (topology, side) in [(Li, 100), (Hi, 100), (Ho, 100), (HoMod, 20)] {
        let events = devstone::expected(topology, side, side) as f64;
        let ours = || {
            let (seconds, counted) = devstone::run(topology, side, side);
            (seconds, counted as f64)
        };
        table.row(
            &format!("DEVStone {topology:?} {side} × {side}: {events} events"),
            "a million events a second",
            None,
            ours,
            || (events / 1e6, events),
        );
    }
}

fn main() {
    #[cfg(feature = "mpi")]
    if ranks::work() {
        return;
    }
    let table = Table::new();
    loops(&table);
    ash(&table);
    everyday::rows(&table);
    threads(&table);
    modularity::<Life>(&table, "life", 64, 100);
    modularity::<Heat>(&table, "heat", 64, 100);
    modularity::<Fire>(&table, "fire", 128, 1000);
    event_list::<UnsortedArray>(&table, "unsorted array");
    event_list::<SortedArray>(&table, "sorted array");
    event_list::<BinaryHeap>(&table, "binary heap");
    event_list::<AvlTree>(&table, "AVL tree");
    kernel(&table);
    released::rows(&table);
    #[cfg(feature = "mpi")]
    ranks::rows(&table);
}
