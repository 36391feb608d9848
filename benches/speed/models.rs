//! The workloads, written as a modeller would write them.

use celldevs::prelude::*;
use celldevs::{Builder, Model, Position};

pub fn mix(i: usize) -> u64 {
    celldevs_core::runtime::mix(i as u64)
}

/// A model, its first state by cell id, and what is summed for its check value.
pub trait Workload: Model {
    fn start_in<'a>(shape: Self::Position, amount: u64) -> Builder<'a, Self>;
    fn value(self) -> f64;

    fn start<'a>(side: usize, amount: u64) -> Builder<'a, Self> {
        Self::start_in(Position::from_fn(|_| side), amount)
    }
}

macro_rules! workload {
    ($model:ident, |$i:ident| $state:expr, |$cell:ident| $value:expr) => {
        impl Workload for $model {
            fn start_in<'a>(shape: Self::Position, _: u64) -> Builder<'a, Self> {
                Self::space(shape).init(move |position| {
                    let $i = position.iter().zip(shape).fold(0, |id, (x, side)| id * side + x);
                    $state
                })
            }

            fn value(self) -> f64 {
                let $cell = self;
                f64::from($value)
            }
        }
    };
}

#[cell_space(neighbors = moore, border = wrap, step = 1)]
pub struct Life {
    pub alive: bool,
}

#[cell_space]
impl Life {
    fn transition(&mut self, cx: &Context<Self>) {
        let live = cx.count(|n| n.alive);
        self.alive = live == 3 || (self.alive && live == 2);
    }
}

workload!(Life, |i| Self { alive: mix(i) % 100 < 35 }, |cell| cell.alive);

macro_rules! heat {
    ($model:ident, $border:ident) => {
        #[cell_space(neighbors = von_neumann, border = $border, step = 1)]
        pub struct $model {
            u: f64,
        }

        #[cell_space]
        impl $model {
            fn transition(&mut self, cx: &Context<Self>) {
                self.u += 0.2 * ((cx.north().u + cx.south().u) + (cx.west().u + cx.east().u) - 4.0 * self.u);
            }
        }

        workload!($model, |i| Self { u: (mix(i) % 1000) as f64 }, |cell| cell.u);
    };
}

heat!(Heat, wrap);
heat!(Mirror, mirror);

#[cell_space(neighbors = von_neumann, step = 1)]
pub struct Plate {
    u: f64,
}

#[cell_space]
impl Plate {
    fn transition(&mut self, cx: &Context<Self>) {
        self.u += 0.2 * (cx.sum(|n| n.u) - cx.count(|_| true) as f64 * self.u);
    }
}

workload!(Plate, |i| Self { u: (mix(i) % 1000) as f64 }, |cell| cell.u);

#[derive(Clone, Copy, PartialEq, CellValue)]
enum Neuron {
    Ready,
    Firing,
    Resting,
}

/// Brian's Brain.
#[cell_space(neighbors = moore, border = wrap, step = 1)]
pub struct Brain {
    state: Neuron,
}

#[cell_space]
impl Brain {
    fn transition(&mut self, cx: &Context<Self>) {
        self.state = match self.state {
            Neuron::Ready if cx.count(|n| n.state == Neuron::Firing) == 2 => Neuron::Firing,
            Neuron::Ready => Neuron::Ready,
            Neuron::Firing => Neuron::Resting,
            Neuron::Resting => Neuron::Ready,
        };
    }
}

workload!(
    Brain,
    |i| Self { state: [Neuron::Ready, Neuron::Firing, Neuron::Resting][mix(i) as usize % 3] },
    |cell| cell.state as u8
);

#[derive(Clone, Copy, PartialEq, CellValue)]
enum Health {
    Susceptible,
    Infected,
    Recovered,
}

#[cell_space(neighbors = moore, border = wrap, step = 1)]
pub struct Epidemic {
    health: Health,
}

#[cell_space]
impl Epidemic {
    fn transition(&mut self, cx: &Context<Self>) {
        use Health::*;
        match self.health {
            Susceptible => {
                let infected = cx.count(|n| n.health == Infected);
                if cx.chance(0.05 * infected as f64) {
                    self.health = Infected;
                }
            }
            Infected if cx.chance(0.1) => self.health = Recovered,
            Recovered if cx.chance(0.02) => self.health = Susceptible,
            Infected | Recovered => {}
        }
    }
}

workload!(
    Epidemic,
    |i| Self { health: [Health::Susceptible, Health::Infected, Health::Recovered][mix(i) as usize % 3] },
    |cell| cell.health as u8
);

/// Gray and Scott's reaction, with a feed rate that varies by place.
#[cell_space(neighbors = von_neumann, border = wrap, step = 1)]
pub struct Reaction {
    u: f32,
    v: f32,
    #[cell(constant)]
    feed: f32,
}

#[cell_space]
impl Reaction {
    fn transition(&mut self, cx: &Context<Self>) {
        let reaction = self.u * self.v * self.v;
        self.u += 0.16 * (cx.sum(|n| n.u) - 4.0 * self.u) - reaction + self.feed * (1.0 - self.u);
        self.v += 0.08 * (cx.sum(|n| n.v) - 4.0 * self.v) + reaction - (self.feed + 0.06) * self.v;
    }
}

workload!(
    Reaction,
    |i| Self {
        u: (mix(i) % 100) as f32 / 100.0,
        v: (mix(i) % 31) as f32 / 100.0,
        feed: 0.03 + (i % 16) as f32 / 1000.0
    },
    |cell| cell.v
);

macro_rules! diffusion {
    ($model:ident, $($options:tt)*) => {
        #[cell_space($($options)*, border = wrap, step = 1)]
        pub struct $model {
            u: f32,
        }

        #[cell_space]
        impl $model {
            fn transition(&mut self, cx: &Context<Self>) {
                self.u = 0.4 * self.u + 0.1 * cx.sum(|n| n.u);
            }
        }

        workload!($model, |i| Self { u: (mix(i) % 1000) as f32 }, |cell| cell.u);
    };
}

diffusion!(Solid, neighbors = von_neumann, dims = 3);
diffusion!(Hex, neighbors = hex);

/// A front that each cell delays by its resistance: shortest paths.
#[cell_space(neighbors = moore, min_delay = 10)]
pub struct Fire {
    #[cell(constant)]
    resistance: f64,
    #[cell(default = f64::INFINITY)]
    ignition: f64,
}

#[cell_space]
impl Fire {
    fn transition(&mut self, cx: &Context<Self>) -> Next {
        let now = cx.time().as_f64();
        if self.ignition > now {
            let offers =
                cx.neighbors().map(|n| n.ignition + self.resistance * if n.is_diagonal() { 14.0 } else { 10.0 });
            let best = offers.fold(f64::INFINITY, f64::min);
            if best < self.ignition {
                self.ignition = best;
                return Next::inertial(best - now);
            }
        }
        Next::wait()
    }
}

/// The same, in a rule that looks only at what has changed.
#[cell_space(neighbors = moore, min_delay = 10)]
pub struct SettlingFire {
    #[cell(constant)]
    resistance: f64,
    #[cell(default = f64::INFINITY)]
    ignition: f64,
}

#[cell_space]
impl SettlingFire {
    fn transition(&mut self, cx: &Context<Self>) -> Next {
        let now = cx.time().as_f64();
        if self.ignition <= now {
            cx.settle();
            return Next::wait();
        }
        let earlier = self.ignition;
        for n in cx.changed_neighbors() {
            let offer = n.ignition + self.resistance * if n.is_diagonal() { 14.0 } else { 10.0 };
            self.ignition = if offer < self.ignition { offer } else { self.ignition };
        }
        if self.ignition < earlier { Next::inertial(self.ignition - now) } else { Next::wait() }
    }
}

macro_rules! fires {
    ($($model:ident)*) => {$(
        impl Workload for $model {
            fn start_in<'a>([rows, side]: [usize; 2], range: u64) -> Builder<'a, Self> {
                Self::space([rows, side]).init(move |[row, col]| Self {
                    resistance: (1 + mix(row * side + col) % range) as f64,
                    ignition: if [row, col] == [rows / 2, side / 2] { 0.0 } else { f64::INFINITY },
                })
            }

            fn value(self) -> f64 {
                self.ignition
            }
        }
    )*};
}
fires!(Fire SettlingFire);
