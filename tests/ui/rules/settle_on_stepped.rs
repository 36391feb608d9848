use celldevs::prelude::*;

#[cell_space(step = 1)]
struct Rock {
    is_set: bool,
}

#[cell_space]
impl Rock {
    fn transition(&mut self, cx: &Context<Self>) {
        self.is_set = true;
        cx.settle();
    }
}

fn main() {}
