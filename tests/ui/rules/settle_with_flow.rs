use celldevs::prelude::*;

#[cell_space(neighbors = von_neumann)]
struct Pool {
    depth: f64,
    #[cell(flow)]
    spill: [f64; 4],
}

#[cell_space]
impl Pool {
    fn transition(&mut self, cx: &Context<Self>) -> Next {
        self.depth += cx.inflow(|n| n.spill);
        cx.settle();
        Next::wait()
    }
}

fn main() {}
