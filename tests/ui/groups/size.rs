use celldevs::prelude::*;

#[cell_space(step = 1)]
struct Cell {
    x: f64,
}

#[cell_space]
impl Cell {
    #[group]
    fn mix(_: &mut [Option<Self>; 3], _: &Group<Self>) {}
}

fn main() {}
