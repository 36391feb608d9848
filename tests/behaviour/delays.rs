//! The delays of timed cells, with the three traces of Wainer and Giambiasi.

use crate::on_every_engine;
use celldevs::prelude::*;

#[derive(Clone, Copy, CellValue)]
enum Order {
    Wait,
    Transport(f64),
    Inertial(f64),
    Hold(f64),
}
use Order::*;

/// Takes the value and the delay that its input gives.
#[cell_space(dims = 1, input = Script)]
struct Puppet {
    value: u8,
    #[cell(private)]
    order: Order,
    #[cell(private)]
    runs: u8,
}

#[derive(Clone, Copy, CellValue)]
struct Script(u8, Order);

#[cell_space]
impl Puppet {
    fn on_input(&mut self, inputs: &[Script], _: &Context<Self>) {
        Script(self.value, self.order) = inputs[inputs.len() - 1];
    }

    fn transition(&mut self, _: &Context<Self>) -> Next {
        self.runs += 1;
        match std::mem::replace(&mut self.order, Wait) {
            Wait => Next::wait(),
            Transport(delay) => Next::transport(delay),
            Inertial(delay) => Next::inertial(delay),
            Hold(delay) => Next::hold(delay),
        }
    }
}

/// Checks the publications, as time, value and whether that was a change, and then the final time and runs.
fn check(script: &[(u32, u8, Order)], expected: &[(u32, u8, bool)], end: u32, runs: u8) {
    for mut space in on_every_engine(|| Puppet::space([1])) {
        script.iter().for_each(|&(time, value, order)| space.inject(time, [0], Script(value, order)).unwrap());
        let mut seen = Vec::new();
        space
            .watch()
            .on_publication(|p| seen.push((p.time.as_f64() as u32, p.after.value, p.after.value != p.before.value)))
            .run()
            .unwrap();
        assert_eq!(seen, expected);
        assert_eq!((space.time(), space.get([0]).unwrap().runs), (end.into(), runs));
    }
}

#[test]
fn table_1_transport() {
    let script = [(30, 1), (40, 0), (55, 1), (60, 0)].map(|(time, value)| (time, value, Transport(17.0)));
    check(&script, &[(47, 1, true), (57, 0, true), (72, 1, true), (77, 0, true)], 77, 9);
}

#[test]
fn table_2_inertial() {
    let script = [(5, 1), (15, 0), (19, 1), (39, 0), (45, 1)].map(|(time, value)| (time, value, Inertial(5.0)));
    check(&script, &[(10, 1, true), (24, 1, false), (44, 0, true), (50, 1, true)], 50, 9);
}

#[test]
fn table_3_combined() {
    let script = [
        (30, 1, Transport(17.0)),
        (40, 0, Transport(17.0)),
        (58, 1, Inertial(6.0)),
        (63, 0, Inertial(9.0)),
        (72, 1, Transport(25.0)),
        (77, 0, Transport(25.0)),
        (82, 1, Transport(25.0)),
        (87, 0, Transport(25.0)),
        (92, 1, Inertial(6.0)),
        (97, 0, Inertial(6.0)),
    ];
    // The paper pre-empts the transport that is due at 97 already at 92.
    check(&script, &[(47, 1, true), (57, 0, true), (72, 0, false), (103, 0, false)], 103, 13);
}

#[test]
fn a_short_transport_overtakes_and_the_newest_still_queued_is_the_reference() {
    let script = [(1, 1, Transport(10.0)), (2, 2, Transport(1.0)), (4, 1, Transport(1.0))];
    check(&script, &[(3, 2, true), (11, 1, true)], 11, 6);
}

#[test]
fn of_two_due_together_the_last_queued_counts() {
    check(&[(1, 1, Transport(4.0)), (2, 2, Transport(3.0))], &[(5, 2, true)], 5, 4);
}

#[test]
fn an_equal_state_leaves_an_inertial_delay_running() {
    check(&[(1, 1, Inertial(5.0)), (3, 1, Inertial(5.0))], &[(6, 1, true)], 6, 4);
}

#[test]
fn hold_empties_the_queue_and_only_hold_moves_the_wake_up() {
    check(&[(1, 1, Transport(9.0)), (2, 0, Hold(20.0)), (3, 2, Inertial(1.0))], &[(4, 2, true)], 22, 6);
    check(&[(1, 1, Hold(20.0)), (2, 1, Hold(3.0))], &[(5, 1, true)], 5, 4);
}

#[test]
fn wait_keeps_a_change_for_a_later_run() {
    check(&[(1, 1, Wait), (5, 1, Transport(1.0))], &[(6, 1, true)], 6, 4);
}

#[test]
fn a_delay_that_never_ends_is_not_pending() {
    check(&[(1, 1, Hold(f64::INFINITY)), (2, 2, Transport(1e300)), (3, 3, Inertial(18_446_744_072.0))], &[], 3, 4);
}

#[cell_space(neighbors = [-1], dims = 1)]
struct Domino {
    fallen: bool,
    #[cell(private)]
    idle: Time,
}

#[cell_space]
impl Domino {
    fn transition(&mut self, cx: &Context<Self>) -> Next {
        self.idle = self.idle.max(cx.elapsed());
        self.fallen |= cx.west().fallen;
        Next::transport(0)
    }
}

#[test]
fn a_zero_delay_lands_in_the_next_round() {
    for mut row in on_every_engine(|| Domino::space([4])) {
        row.run_until(2.5).unwrap();
        row.set([0], Domino { fallen: true, ..Domino::default() }).unwrap();
        let mut seen = Vec::new();
        row.watch().on_change(|change| seen.push((change.time.as_f64(), change.round, change.position))).run().unwrap();
        assert_eq!(seen, [(2.5, 1, [1]), (2.5, 2, [2]), (2.5, 3, [3])]);
        assert_eq!(row.cells().map(|cell| cell.idle.as_f64()).collect::<Vec<_>>(), [0.0, 2.5, 2.5, 2.5]);
    }
}

#[test]
fn a_long_series_of_rounds_is_not_an_endless_one() {
    let mut row =
        Domino::space([1_200_000]).init(|[i]| Domino { fallen: i == 0, ..Domino::default() }).build().unwrap();
    row.run().unwrap();
    assert!(row.cells().all(|cell| cell.fallen) && row.time() == Time::ZERO);
}

/// Adds up the slots, counted from 1, of the neighbours that changed. It settles once its level is 2.
#[cell_space(dims = 1, input = u8, output = usize)]
struct Hearer {
    level: u8,
}

#[cell_space]
impl Hearer {
    fn on_input(&mut self, levels: &[u8], _: &Context<Self>) {
        self.level = levels[0];
    }

    fn transition(&mut self, cx: &Context<Self>) -> Next {
        if cx.position() == [1] {
            cx.send(cx.changed_neighbors().map(|n| n.index() + 1).sum());
        }
        if self.level == 2 {
            cx.settle();
        }
        Next::transport(1)
    }
}

#[test]
fn a_settled_cell_hears_no_changes_until_it_is_disturbed() {
    for mut line in on_every_engine(|| Hearer::space([3])) {
        for (time, cell, level) in [(10, 0, 1), (20, 2, 1), (30, 1, 2), (40, 0, 0), (50, 1, 1), (60, 0, 1)] {
            line.inject(time, [cell], level).unwrap();
        }
        let mut heard = Vec::new();
        line.watch().on_output(|time, output| heard.push((time.as_f64(), output.value))).run().unwrap();
        // At 31 it does not run for its own publication, nor at 41 for its neighbour's.
        assert_eq!(heard, [(0.0, 3), (11.0, 1), (21.0, 2), (30.0, 3), (50.0, 3), (51.0, 0), (61.0, 1)]);
    }
}
