use celldevs::prelude::*;

#[cell_space(step = 1)]
struct Cell {
    x: f64,
}

#[cell_space]
impl Cell {
    fn transition(&mut self, cx: &Context<Self>) {
        cx.north().x = 1.0;
        for mut n in cx.neighbors() {
            n.x += self.x;
        }
        let mut copy = *cx.south();
        copy.x = 2.0;
        self.x = copy.x;
    }
}

fn main() {}
