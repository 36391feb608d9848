use celldevs::prelude::*;

#[cell_space(step = 1)]
struct Cell {
    x: f64,
}

#[cell_space]
impl Cell {
    #[group(randon)]
    fn mix(_: &mut [Option<Self>], _: &Group<Self>) {}

    #[zone(1)]
    fn other(&mut self, _: &Context<Self>) {}
}

fn main() {}
