use celldevs::prelude::*;

#[cell_space(step = variable)]
struct Cell {
    x: f64,
}

#[cell_space]
impl Cell {
    fn transition(&mut self, _: &Context<Self>) {}
}

fn main() {}
