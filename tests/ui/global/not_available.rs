use celldevs::prelude::*;

#[cell_space(step = 1)]
struct Cell {
    x: f64,
}

#[cell_space]
impl Cell {
    fn transition(&mut self, cx: &Context<Self>) {
        cx.global();
        cx.send_to([0, 0], ());
    }

    #[global]
    fn total(space: &mut Whole<Self>) {
        space.set_next_step(1);
        space.wake_after(1);
    }
}

fn main() {}
