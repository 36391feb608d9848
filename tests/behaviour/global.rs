//! The global function, and variable steps.

use crate::on_every_engine;
use celldevs::ErrorKind;
use celldevs::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, CellValue)]
struct Totals {
    sum: f64,
    least: f64,
    most: f64,
    positive: usize,
    runs: u32,
}

#[cell_space(step = 1, global = Totals)]
struct Still {
    x: f64,
}

#[cell_space]
impl Still {
    fn transition(&mut self, _: &Context<Self>) {}

    #[global]
    fn count(totals: &mut Totals, space: &mut Whole<Self>) {
        let (sum, least, most) = (space.sum(|cell| cell.x), space.min(|cell| cell.x), space.max(|cell| cell.x));
        *totals = Totals { sum, least, most, positive: space.count(|cell| cell.x > 0.0), runs: totals.runs + 1 };
    }
}

#[test]
fn totals_are_exact_and_leave_out_masked_cells() {
    let values = [[1e300, 0.1, 0.1, 0.1], [0.1, 0.1, 7.0, 0.1], [0.1, 0.1, 0.1, 0.1], [-1e300, 0.0, 0.0, -0.0]];
    let still = || Still::space([4, 4]).init(|[row, col]| Still { x: values[row][col] }).mask(|at| at == [1, 2]);
    for mut space in on_every_engine(still) {
        space.run_until(3).unwrap();
        assert_eq!(*space.global(), Totals { sum: 1.0, least: -1e300, most: 1e300, positive: 11, runs: 4 });
    }
}

#[test]
fn totals_of_long_rows_and_of_what_is_not_finite() {
    let mut space =
        Still::space([2, 2500]).init(|[row, col]| Still { x: -((row * 2500 + col) as f64) }).build().unwrap();
    space.run_until(0).unwrap();
    assert_eq!(*space.global(), Totals { sum: -12_497_500.0, least: -4999.0, most: 0.0, positive: 0, runs: 1 });
    space.set([1, 7], Still { x: f64::INFINITY }).unwrap();
    space.run_until(1).unwrap();
    assert_eq!([space.global().sum, space.global().most], [f64::INFINITY; 2]);
    space.set([1, 7], Still { x: f64::NAN }).unwrap();
    space.run_until(2).unwrap();
    assert!(space.global().sum.is_nan() && space.global().most == 0.0);
}

/// Each step halves the largest value.
#[cell_space(dims = 1, step = variable, params = f64, global = u32)]
pub struct Decay {
    pub x: f64,
    pub age: f64,
}

#[cell_space]
impl Decay {
    fn transition(&mut self, cx: &Context<Self>) {
        self.x -= cx.elapsed().as_f64() * self.x * self.x;
        self.age += cx.elapsed().as_f64() * (1.0 + cx.params());
    }

    #[global]
    fn pace(runs: &mut u32, space: &mut Whole<Self>) {
        *runs += 1;
        match space.max(|cell| cell.x) {
            most if (0.0..0.01).contains(&most) => space.stop(),
            most => space.set_next_step(0.5 / most),
        }
    }
}

pub fn decay<'a>() -> celldevs::Builder<'a, Decay> {
    Decay::space([6]).init(|[i]| Decay { x: if i == 4 { 1.0 } else { 0.0 }, age: 0.0 })
}

#[test]
fn a_variable_step_is_not_cut_by_watching() {
    for mut space in on_every_engine(decay) {
        let mut seen = Vec::new();
        space.watch().every(1, |space| seen.push(space.get([0]).unwrap().age)).run_until(8).unwrap();
        assert_eq!(seen, [0.0, 0.5, 1.5, 1.5, 3.5, 3.5, 3.5, 3.5, 7.5]);
        assert_eq!((space.get([4]).unwrap().x, *space.global()), (1.0 / 16.0, 5));
        assert_eq!(space.advance(), Ok(Some(Time::new(15.5))));
    }
}

#[test]
fn a_stop_is_for_good() {
    for mut space in on_every_engine(decay) {
        space.run_until(f64::INFINITY).unwrap();
        space.run_until(1000).unwrap();
        assert!(space.has_stopped());
        assert_eq!((space.time(), space.get([4]).unwrap().x), (Time::new(63.5), 1.0 / 128.0));
        assert_eq!(space.advance(), Ok(None));
    }
}

#[test]
fn spaces_with_global_functions_run_alike_in_a_coupled_model() {
    let mut model = celldevs::devs::Coupled::new("top");
    let mut stepped = decay().build().unwrap();
    stepped.set_params_at(5, 1.0).unwrap();
    let stepped = model.add("stepped", stepped);
    let timed = model.add("timed", listeners().build().unwrap());
    let mut simulator = celldevs::devs::Simulator::new(model).unwrap();
    simulator.run_until(101).unwrap();
    let mut alone = decay().build().unwrap();
    alone.set_params_at(5, 1.0).unwrap();
    alone.run_until(101).unwrap();
    assert!(simulator[stepped].has_stopped() && simulator[stepped].cells().eq(alone.cells()));
    assert_eq!(*simulator[timed].global(), 51);
}

#[test]
fn a_step_that_cannot_be_is_an_error() {
    let mut space = Decay::space([3]).init(|_| Decay { x: -1.0, age: 0.0 }).build().unwrap();
    let error = space.run_until(1).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Delay);
    assert!(error.to_string().contains("a step must be positive and finite, not -0.5"), "{error}");
}

#[cell_space(dims = 1, global = u32)]
pub struct Listener {
    #[cell(constant)]
    pub listens: bool,
    pub heard: u32,
    #[cell(private)]
    pub runs: u32,
}

#[cell_space]
impl Listener {
    fn transition(&mut self, cx: &Context<Self>) -> Next {
        self.runs += 1;
        if self.listens {
            self.heard = *cx.global();
        }
        Next::transport(0)
    }

    /// It sees what the rounds of its instant have published.
    #[global]
    fn call(number: &mut u32, space: &mut Whole<Self>) {
        *number = space.max(|cell| cell.heard) as u32 + 1;
        if space.time() < 6000 {
            space.wake_after(2);
        }
    }
}

pub fn listeners<'a>() -> celldevs::Builder<'a, Listener> {
    Listener::space([9]).init(|[i]| Listener { listens: i == 0, ..Listener::default() })
}

#[test]
fn a_timed_global_function_wakes_only_those_that_read_it() {
    for mut space in on_every_engine(listeners) {
        space.run().unwrap();
        assert_eq!((space.time(), *space.global()), (Time::new(6000), 3001));
        assert_eq!([space.get([0]).unwrap().heard, space.get([5]).unwrap().runs], [3001, 1]);
    }
}

#[cell_space(neighbors = von_neumann, border = wrap, step = 1, params = bool)]
struct Sand {
    #[cell(constant)]
    place: usize,
    grains: u32,
    #[cell(flow)]
    out: [u32; 4],
}

#[cell_space]
impl Sand {
    fn transition(&mut self, cx: &Context<Self>) {
        self.grains += cx.inflow(|n| n.out);
        self.out = [self.grains / 5; 4];
        self.grains -= self.grains / 5 * 4;
    }

    #[global]
    fn stir(space: &mut Whole<Self>) {
        let mut places = space.find(|_| true);
        space.shuffle(&mut places);
        space.swap(places[0], if *space.params() { [9, 9] } else { places[1] });
    }
}

fn sand<'a>() -> celldevs::Builder<'a, Sand> {
    Sand::space([5, 6]).init(|[row, col]| Sand { place: row * 6 + col, grains: 100 * col as u32, out: [0; 4] })
}

#[test]
fn a_swap_conserves_and_leaves_constants_and_observers_hear_of_it() {
    let ends = on_every_engine(sand).map(|mut space| {
        let mut replayed: Vec<_> = space.cells().map(|cell| cell.grains).collect();
        let watch = space.watch().on_change(|change| replayed[change.after.place] = change.after.grains);
        watch.run_until(40).unwrap();
        assert_eq!(space.cells().map(|cell| cell.grains + cell.out.iter().sum::<u32>()).sum::<u32>(), 7500);
        assert!(space.cells().enumerate().all(|(i, cell)| cell.place == i && cell.grains == replayed[i]));
        replayed
    });
    assert!(ends[0] == ends[1] && ends[1] == ends[2]);
    let mut other = sand().seed(1).build().unwrap();
    other.run_until(40).unwrap();
    assert_ne!(Vec::from_iter(other.cells().map(|cell| cell.grains)), ends[0]);
}

#[test]
fn a_mistake_of_the_global_function_fails_the_run() {
    let error = sand().params(true).build().unwrap().run_until(1).unwrap_err().to_string();
    assert!(error.contains("the global function failed") && error.contains("[9, 9]"), "{error}");
}

/// Small enough for bit planes.
#[cell_space(border = wrap, step = 1, global = usize)]
struct Blink {
    on: bool,
}

#[cell_space]
impl Blink {
    fn transition(&mut self, _: &Context<Self>) {
        self.on = !self.on;
    }

    #[global]
    fn count(lit: &mut usize, space: &mut Whole<Self>) {
        *lit = space.count(|cell| cell.on);
        space.set([0, 0], Self { on: false });
    }
}

#[test]
fn bit_planes_are_counted_and_set() {
    for mut space in on_every_engine(|| Blink::space([12, 70]).init(|[row, _]| Blink { on: row == 1 })) {
        space.run_until(10).unwrap();
        assert_eq!(*space.global(), 71);
    }
}
