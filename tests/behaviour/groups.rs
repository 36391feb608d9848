//! Phases that change pairs and squares of cells together.

use crate::on_every_engine;
use celldevs::prelude::*;

/// Toffoli and Margolus's gas without collisions: each particle keeps to its diagonal.
#[cell_space(border = wrap, step = 0.5, input = bool)]
struct Gas {
    #[cell(constant)]
    place: usize,
    full: bool,
}

#[cell_space]
impl Gas {
    fn on_input(&mut self, inputs: &[bool], _: &Context<Self>) {
        self.full = inputs[0];
    }

    #[group]
    fn cross(cells: &mut [Option<Self>; 4], _: &Group<Self>) {
        cells.reverse();
    }
}

fn gas<'a>(shape: [usize; 2]) -> celldevs::Builder<'a, Gas> {
    Gas::space(shape).init(|[row, col]| Gas { place: row * 100 + col, full: [row, col] == [2, 4] })
}

#[test]
fn squares_take_turns_as_on_margoluss_blocks() {
    for mut space in on_every_engine(|| gas([6, 40])) {
        space.inject(0, [1, 0], true).unwrap();
        space.run_until(3.5).unwrap();
        let full: Vec<_> = space.iter().filter(|(_, cell)| cell.full).map(|(at, cell)| (at, cell.place)).collect();
        assert_eq!(full, [([0, 7], 7), ([3, 11], 311)]);
    }
}

#[test]
fn an_odd_wrapped_side_and_a_move_into_a_gap_are_errors() {
    assert!(gas([6, 5]).build().unwrap_err().to_string().contains("wrapped side of 5"));
    for mut space in on_every_engine(|| gas([6, 8]).mask(|at| at == [5, 5])) {
        let error = space.run_until(1).unwrap_err();
        assert!(error.to_string().contains("into a gap") && error.cell() == Some(&[4, 4][..]), "{error}");
    }
}

macro_rules! mixers {
    ($($name:ident $test:ident: $size:literal, $shape:expr, [$($options:tt)*], [$($attribute:tt)*];)*) => {$(
        #[cell_space(step = 1, $($options)*)]
        struct $name {
            label: u32,
        }

        #[cell_space]
        impl $name {
            #[$($attribute)*]
            fn mix(cells: &mut [Option<Self>; $size], group: &Group<Self>) {
                let other = (group.random() * f64::from($size)) as usize;
                if cells[0].is_some() && cells[other].is_some() {
                    cells.swap(0, other);
                }
            }
        }

        #[test]
        fn $test() {
            let number = |at: &[usize]| at.iter().fold(0, |number, &x| number * 100 + x as u32);
            let mixer = || $name::space($shape).init(move |at| $name { label: number(&at) }).mask(move |at| number(&at) == 102);
            let start: Vec<_> = mixer().build().unwrap().cells().map(|cell| cell.label).collect();
            let ends = on_every_engine(mixer).map(|mut space| {
                space.run_until(60).unwrap();
                Vec::from_iter(space.cells().map(|cell| cell.label))
            });
            assert!(ends[0] == ends[1] && ends[1] == ends[2]);
            let mut end = ends[0].clone();
            // The tilings shift, so labels get further than one group, along the first axis and the last.
            let is_far = |(a, b): (&u32, &u32)| (a % 100).abs_diff(b % 100) > 1 && a.abs_diff(*b) > 150;
            assert!(end.iter().zip(&start).any(is_far));
            end.sort_unstable();
            assert_eq!(end, start);
        }
    )*};
}

mixers! {
    Pairs pairs_conserve_at_open_borders: 2, [5, 37], [neighbors = von_neumann], [group];
    DrawnPairs drawn_pairs_conserve_at_mirrors: 2, [5, 37], [border = mirror], [group(random)];
    Squares drawn_squares_conserve_on_a_cylinder: 4, [7, 36], [border = [fixed, wrap]], [group(random)];
    Cubes cubes_conserve: 8, [3, 4, 9], [dims = 3], [group];
}
