use celldevs::prelude::*;

#[cell_space(step = 1, neighbors = von_neumann)]
struct Cell {
    x: f64,
}

#[cell_space]
impl Cell {
    #[group]
    fn mix(_: &mut [Option<Self>; 4], _: &Group<Self>) {}
}

fn main() {}
