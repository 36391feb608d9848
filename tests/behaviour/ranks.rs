//! How work is shared between ranks. That results stay the same is for all the other tests, which run on ranks too.

use celldevs::events::{BinaryHeap, EventList};
use celldevs::prelude::*;
use celldevs::{Builder, ErrorKind, Ranks};

/// A cell with fuel burns it, one unit a step.
#[cell_space(neighbors = von_neumann, step = 1)]
struct Ember {
    fuel: u16,
}

#[cell_space]
impl Ember {
    fn transition(&mut self, _: &Context<Self>) {
        assert!(self.fuel != u16::MAX, "too much fuel");
        self.fuel = self.fuel.saturating_sub(1);
    }
}

/// A wave that crosses a cell in a unit of time.
#[cell_space(neighbors = von_neumann, min_delay = 1)]
struct Wave {
    is_wet: bool,
}

#[cell_space]
impl Wave {
    fn transition(&mut self, cx: &Context<Self>) -> Next {
        self.is_wet |= cx.any(|n| n.is_wet);
        Next::transport(1)
    }
}

const ROWS: usize = 3 * 8 * 128;

/// Only the first third burns.
fn corner() -> Builder<'static, Ember> {
    Ember::space([ROWS, 2]).init(|[row, _]| Ember { fuel: if row < ROWS / 3 { 1000 } else { 0 } })
}

fn ranks_after(builder: Builder<'_, Ember>) -> Ranks {
    let mut space = builder.build().unwrap();
    space.run_until(800).unwrap();
    assert!(space.iter().all(|([row, _], cell)| cell.fuel == if row < ROWS / 3 { 200 } else { 0 }));
    space.ranks().filter(|ranks| ranks.each.len() == 3).expect("three ranks")
}

#[test]
#[ignore = "needs mpirun -n 3"]
fn a_given_partition_stays_and_has_troccolis_parallelism() {
    let ranks = ranks_after(corner().partition([ROWS / 3 + 1, 2 * ROWS / 3]));
    // All three are about as busy in the first step, and then one works alone.
    assert!((ranks.parallelism() - (1.0 + 799.0 / 3.0) / 800.0).abs() < 1e-4, "{ranks}");
    assert_eq!([ranks.each[1].work, ranks.each[2].work], [ranks.each[1].cells, ranks.each[2].cells]);
}

#[test]
#[ignore = "needs mpirun -n 3"]
fn activity_in_one_corner_is_spread_and_memory_stays_even() {
    let ranks = ranks_after(corner());
    assert!(ranks.parallelism() > 0.75, "{ranks}");
    assert!(ranks.each.iter().all(|rank| rank.cells == 2 * ROWS as u64 / 3), "{ranks}");
}

#[test]
#[ignore = "needs mpirun -n 3"]
fn a_front_from_one_corner_keeps_every_rank_busy() {
    let mut space = Wave::space([960, 400]).init(|at| Wave { is_wet: at == [0, 0] }).build().unwrap();
    space.run_until(320).unwrap();
    assert!(space.iter().all(|([row, col], cell)| cell.is_wet == (row + col <= 320)));
    // Even thirds would leave two ranks idle throughout.
    assert!(space.ranks().unwrap().parallelism() > 0.65, "{}", space.ranks().unwrap());
}

#[test]
#[ignore = "needs mpirun -n 3"]
fn a_panic_on_the_last_rank_is_an_error_on_the_first() {
    let mut space = corner().build().unwrap();
    space.run_until(3).unwrap();
    space.set([ROWS - 1, 1], Ember { fuel: u16::MAX }).unwrap();
    let error = space.run_until(9).unwrap_err();
    assert_eq!((error.kind(), error.cell()), (ErrorKind::Panic, Some(&[ROWS - 1, 1][..])));
    assert!(error.to_string().contains("at time 4") && error.to_string().contains("too much fuel"), "{error}");
    assert_eq!(space.get([0, 0]), Some(Ember { fuel: 997 }));
}

#[derive(Default)]
struct OwnList(BinaryHeap);

impl EventList for OwnList {
    fn schedule(&mut self, id: usize, time: Time) {
        self.0.schedule(id, time);
    }

    fn cancel(&mut self, id: usize) {
        self.0.cancel(id);
    }

    fn next_time(&mut self) -> Time {
        self.0.next_time()
    }

    fn take_imminent(&mut self, imminent: &mut Vec<usize>) {
        self.0.take_imminent(imminent);
    }
}

#[test]
#[ignore = "needs mpirun -n 3"]
fn only_a_list_of_the_programs_own_stays_on_rank_0() {
    let wave = || Wave::space([9, 2]).init(|at| Wave { is_wet: at == [0, 0] });
    for (builder, stays) in [(wave().event_list::<BinaryHeap>(), false), (wave().event_list::<OwnList>(), true)] {
        let mut space = builder.build().unwrap();
        space.run().unwrap();
        assert!(space.cells().all(|cell| cell.is_wet));
        assert_eq!(space.describe().contains("on rank 0 alone"), stays);
    }
}
