use celldevs::prelude::*;

#[cell_space(step = 1, params = Vec<f64>)]
struct Cell {
    x: f64,
}

#[cell_space]
impl Cell {
    fn transition(&mut self, _: &Context<Self>) {}
}

fn main() {}
