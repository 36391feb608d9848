//! Bit planes skip what has period 2, which must not show.

use celldevs::prelude::*;

#[cell_space(neighbors = moore, border = wrap, step = 1)]
struct Life {
    alive: bool,
}

#[cell_space]
impl Life {
    fn transition(&mut self, cx: &Context<Self>) {
        let live = cx.count(|n| n.alive);
        self.alive = live == 3 || (self.alive && live == 2);
    }
}

fn living(space: &Space<Life>) -> Vec<[usize; 2]> {
    let cells = space.cells().enumerate().filter(|(_, cell)| cell.alive);
    cells.map(|(id, _)| [id / 200, id % 200]).collect()
}

#[test]
fn a_blinker_goes_on_while_nothing_runs() {
    let flat = [[70, 0], [70, 1], [70, 199]];
    let upright = [[69, 0], [70, 0], [71, 0]];
    let mut life = Life::space([200, 200]).init(|at| Life { alive: flat.contains(&at) }).build().unwrap();
    life.run_until(101).unwrap();
    assert!(life.describe().contains("bit planes"));
    assert_eq!(living(&life), upright);

    // A lone cell dies at once, and does not come back with the other generation.
    life.set([0, 100], Life { alive: true }).unwrap();
    for (time, expected) in [(102, flat), (103, upright), (104, flat), (201, upright)] {
        life.run_until(time).unwrap();
        assert_eq!(living(&life), expected, "at {time}");
    }

    life.set([69, 0], Life { alive: false }).unwrap();
    life.run_until(1_000_000_000).unwrap();
    assert!(living(&life).is_empty());
}
