//! The record of changes leaves out what has been quiet. The agreement tests check that it misses nothing.

use celldevs::Model;
use celldevs::prelude::*;
use celldevs_core::untyped::{Mark, SpaceView};

const SHAPE: [usize; 2] = [600, 1500];

/// Each of these moves a mark one cell to the east in a unit of time.
macro_rules! drifting {
    ($($name:ident: $type:ty, $mark:expr, $(step = $step:literal)? $(=> $next:ty, $delay:expr)?;)*) => {$(
        #[cell_space(neighbors = von_neumann, $(step = $step)?)]
        struct $name {
            value: $type,
        }

        #[cell_space]
        impl $name {
            fn transition(&mut self, cx: &Context<Self>) $(-> $next)? {
                self.value = cx.west().value;
                $($delay)?
            }
        }

        impl $name {
            fn start() -> Space<Self> {
                let init = |at| Self { value: if at == [300, 20] { $mark } else { Default::default() } };
                Self::space(SHAPE).init(init).build().unwrap()
            }
        }
    )*};
}

drifting! {
    OnBits: bool, true, step = 1;
    OnRows: u8, 1, step = 1;
    Timed: u8, 1, => Next, Next::transport(1);
}

fn listed<M: Model>(space: &Space<M>, since: Mark) -> Vec<usize> {
    let mut cells = Vec::new();
    space.changes_since(since, &mut |range| cells.extend(range));
    cells
}

fn follows_the_mark<M: Model>(mut space: Space<M>) {
    space.run_until(29).unwrap();
    let before = space.mark();
    space.run_until(30).unwrap();
    // Rank 0 keeps no record of other ranks' cells.
    if space.ranks().is_some() {
        return assert_eq!(listed(&space, before).len(), SHAPE[0] * SHAPE[1]);
    }
    let cells = listed(&space, before);
    assert!(cells.contains(&(300 * SHAPE[1] + 49)) && cells.contains(&(300 * SHAPE[1] + 50)));
    assert!(cells.len() <= 512, "{} cells are listed by {}", cells.len(), space.describe());
    // The mark has left the space by then.
    space.run_until(1500).unwrap();
    let quiet = space.mark();
    space.run_until(2000).unwrap();
    assert_eq!(listed(&space, quiet).len(), 0);
    assert_eq!(listed(&OnRows::start(), quiet).len(), SHAPE[0] * SHAPE[1]);
}

#[test]
fn only_the_cells_near_a_change_are_listed() {
    follows_the_mark(OnBits::start());
    follows_the_mark(OnRows::start());
    follows_the_mark(Timed::start());
}

/// Notes who reaches it together with an input: a bit for each neighbour, and one for the input.
#[cell_space(neighbors = von_neumann, input = bool)]
struct Junction {
    signal: bool,
    #[cell(private)]
    collided: u8,
}

#[cell_space]
impl Junction {
    fn on_input(&mut self, signals: &[bool], cx: &Context<Self>) {
        self.signal = signals[0];
        self.collided = cx.just_changed().map(|n| 1 << n.index()).sum::<u8>() | 16;
    }

    fn transition(&mut self, cx: &Context<Self>) -> Next {
        cx.settle();
        Next::transport(1)
    }
}

#[test]
fn a_collision_shows_only_the_neighbours_that_came_with_the_input() {
    for mut space in crate::on_every_engine(|| Junction::space([3, 3])) {
        for (time, position) in [(0, [1, 0]), (1, [0, 1]), (1, [1, 2]), (2, [1, 1])] {
            space.inject(time, position, true).unwrap();
        }
        space.run().unwrap();
        assert_eq!([[1, 1], [1, 0]].map(|at| space.get(at).unwrap().collided), [16 | 0b0101, 16]);
    }
}
