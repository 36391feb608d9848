use celldevs::prelude::*;

#[cell_space(step = variable)]
struct Cell {
    x: f64,
}

#[cell_space]
impl Cell {
    #[group]
    fn mix(_: &mut [Option<Self>; 2], _: &Group<Self>) {}

    #[global]
    fn pace(_: &mut Whole<Self>) {}
}

fn main() {}
