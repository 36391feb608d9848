use celldevs::prelude::*;

#[cell_space(step = 1)]
struct Cell {
    x: f64,
}

#[cell_space]
impl Cell {
    fn transition(&mut self, _: &Context<Self>) {}

    #[global(often)]
    fn total(_: &Whole<Self>) {}

    #[global]
    fn other(_: &mut Whole<Self>) {}
}

fn main() {}
