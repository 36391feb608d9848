//! What observers hear, and how they end a run.

use crate::on_every_engine;
use celldevs::ErrorKind;
use celldevs::prelude::*;

/// Muzy and Zeigler's token, which crosses one cell in two units of time.
#[cell_space(neighbors = [-1], dims = 1, border = wrap, min_delay = 2)]
struct Token {
    held: bool,
}

#[cell_space]
impl Token {
    fn transition(&mut self, cx: &Context<Self>) -> Next {
        self.held = cx.west().held;
        Next::transport(2)
    }
}

#[cell_space(neighbors = [-1], dims = 1, border = wrap, step = 2)]
struct SteppedToken {
    held: bool,
}

#[cell_space]
impl SteppedToken {
    fn transition(&mut self, cx: &Context<Self>) {
        self.held = cx.west().held;
    }
}

fn ring<'a>() -> celldevs::Builder<'a, Token> {
    Token::space([10]).init(|[i]| Token { held: i == 0 })
}

fn holder(space: &Space<Token>) -> usize {
    space.cells().position(|cell| cell.held).unwrap()
}

#[test]
fn changes_come_in_order_of_time_and_position() {
    for mut space in on_every_engine(ring) {
        let mut seen = Vec::new();
        space
            .watch()
            .on_change(|c| seen.push((c.time.as_f64(), c.position[0], c.before.held, c.after.held)))
            .run_until(4)
            .unwrap();
        assert_eq!(seen, [(2.0, 0, true, false), (2.0, 1, false, true), (4.0, 1, true, false), (4.0, 2, false, true)]);
    }
}

#[test]
fn an_interval_is_seen_once_however_the_run_is_cut() {
    for mut space in on_every_engine(ring) {
        let mut seen = Vec::new();
        for end in [0, 0, 4, 6, 10] {
            space.watch().every(3, |space| seen.push((space.time().as_f64(), holder(space)))).run_until(end).unwrap();
        }
        assert_eq!(seen, [(0.0, 0), (3.0, 1), (6.0, 3), (9.0, 4)]);
        assert!(space.watch().every(0, |_| {}).run_until(20).is_err());
    }
}

#[test]
fn a_condition_stops_the_run_at_its_instant() {
    for mut space in on_every_engine(ring) {
        space.watch().stop_when(|space| holder(space) == 7).run().unwrap();
        assert_eq!(space.time(), 14);
    }
}

#[test]
fn another_thread_cancels_a_run_that_can_then_go_on() {
    for mut space in on_every_engine(ring) {
        let canceller = space.canceller();
        let error = std::thread::scope(|scope| {
            scope.spawn(|| {
                std::thread::sleep(std::time::Duration::from_millis(20));
                canceller.cancel();
            });
            space.run().unwrap_err()
        });
        assert_eq!((error.kind(), error.time()), (ErrorKind::Cancelled, Some(space.time())));
        space.run_until(space.time() + Time::new(6)).unwrap();
        assert_eq!(holder(&space), space.time().as_f64() as usize / 2 % 10);
    }
}

#[test]
fn activity_follows_the_token() {
    let summary = |activity: &celldevs::Activity<_>| {
        let history: Vec<_> = activity
            .history()
            .iter()
            .map(|(time, counts)| (time.as_f64(), counts.transitions, counts.publications))
            .collect();
        (
            history,
            activity.cells().iter().map(|counts| counts.transitions).collect::<Vec<_>>(),
            activity.total().publications,
        )
    };
    // All run at the start. Then two cells change, and they and the next one run.
    for mut space in on_every_engine(|| ring().count_activity()) {
        space.run_until(4).unwrap();
        assert_eq!(
            summary(space.activity().unwrap()),
            (vec![(0.0, 10, 0), (2.0, 3, 2), (4.0, 3, 2)], vec![2, 3, 3, 2, 1, 1, 1, 1, 1, 1], 4)
        );
    }
    for mut space in on_every_engine(|| ring().count_activity_by_cell()) {
        space.run_until(4).unwrap();
        assert_eq!(summary(space.activity().unwrap()), (vec![], vec![2, 3, 3, 2, 1, 1, 1, 1, 1, 1], 4));
    }
    for mut space in
        on_every_engine(|| SteppedToken::space([5]).init(|[i]| SteppedToken { held: i == 0 }).count_activity())
    {
        space.run_until(4).unwrap();
        assert_eq!(summary(space.activity().unwrap()), (vec![(2.0, 2, 2), (4.0, 2, 2)], vec![1, 2, 1, 0, 0], 4));
    }
    assert!(ring().build().unwrap().activity().is_none());
}

#[test]
fn an_observer_that_fails_ends_the_run_which_can_then_go_on() {
    let (mut space, mut seen) = (ring().build().unwrap(), Vec::new());
    let watch = space.watch().try_every(4, |space| Ok(_ = u8::try_from(100 * holder(space))?));
    let error = watch.every(4, |space| seen.push(holder(space))).run_until(100).unwrap_err();
    assert_eq!((error.kind(), error.time(), seen), (ErrorKind::Observer, Some(Time::new(8)), vec![0, 2, 4]));
    space.run_until(10).unwrap();
    assert_eq!(holder(&space), 5);
}

#[cell_space(dims = 1, step = 1)]
struct Tally {
    count: u8,
}

#[cell_space]
impl Tally {
    #[phase]
    fn add(&mut self, _: &Context<Self>) {
        self.count += 1;
    }

    #[phase]
    fn double(&mut self, _: &Context<Self>) {
        self.count *= 2;
    }
}

#[test]
fn the_round_of_a_stepped_publication_is_its_phase() {
    for mut space in on_every_engine(|| Tally::space([2])) {
        let mut seen = Vec::new();
        space.watch().on_change(|c| seen.push((c.round, c.position[0], c.after.count))).run_until(1).unwrap();
        assert_eq!(seen, [(0, 0, 1), (0, 1, 1), (1, 0, 2), (1, 1, 2)]);
    }
}
