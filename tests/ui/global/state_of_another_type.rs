use celldevs::prelude::*;

#[cell_space(step = 1, global = u8)]
struct Cell {
    x: f64,
}

#[cell_space]
impl Cell {
    fn transition(&mut self, _: &Context<Self>) {}

    #[global]
    fn total(_: &mut f64, _: &mut Whole<Self>) {}
}

fn main() {}
