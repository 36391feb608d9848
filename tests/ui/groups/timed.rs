use celldevs::prelude::*;

#[cell_space()]
struct Cell {
    x: f64,
}

#[cell_space]
impl Cell {
    #[group]
    fn mix(_: &mut [Option<Self>; 2], _: &Group<Self>) {}
}

fn main() {}
