//! What the manual promises, checked against the papers, closed forms and values derived from the rules.

mod attribute;
mod borders;
mod chains;
mod changes;
mod delays;
mod faults;
mod flows;
mod global;
mod groups;
mod kernel;
mod lattices;
mod math;
mod messages;
mod observers;
mod oscillators;
mod ports;
mod quanta;
mod random;
#[cfg(feature = "mpi")]
mod ranks;
mod real_time;
mod running;
mod series;
mod structure;

use celldevs::prelude::*;
use celldevs::{Builder, Model, Position};

/// The space on each engine: one block, modular, and one block for each cell.
fn on_every_engine<'a, M: Model>(builder: impl Fn() -> Builder<'a, M>) -> [Space<M>; 3] {
    [builder(), builder().engine(Engine::Modular), builder().blocks(M::Position::from_fn(|_| 1))]
        .map(|builder| builder.build().unwrap())
}
