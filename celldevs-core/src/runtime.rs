//! Parts of the engines for a sibling crate whose models are known only at run time.

pub use crate::devs::distributed::Home;
pub use crate::devs::outline::{Link, Outline, Part, outlines};
pub use crate::devs::real_time::Pace;
pub use crate::devs::saving::{SavedRun, SavedSimulator};
pub use crate::devs::sibling::{RankControl, on_each_rank};
pub use crate::kernel::codec::Codecs;
pub use crate::memory::{filled, probe};
pub use crate::random::{mix, unit};
pub use crate::space::{Rebuild, SpaceEncoding};
pub use crate::threads::MAX_THREADS;

use crate::error::Error;
use crate::guard;
use crate::kernel::{Event, InPort, Message, OutPort, Ports, StateReader, StateWriter};
use crate::lattice::{Border, MAX_DIMS, Neighborhood, Topology};
use crate::limit::{DEFAULT_ROUNDS, RoundLimit};
use crate::random::Key;
use crate::time::{Moment, Time};
use std::any::Any;

/// A box of cells, numbered in row-major order.
pub struct Lattice(Topology);

impl Lattice {
    /// `shape` must have from 1 to `MAX_DIMS` axes.
    pub fn new(shape: &[usize], border: Border) -> Result<Self, Error> {
        Topology::new(Neighborhood::Square(&[]), &[border; MAX_DIMS][..shape.len()], shape, false).map(Self)
    }

    /// Unused axes hold zero.
    pub fn position(&self, cell: usize) -> [isize; MAX_DIMS] {
        self.0.coords(cell)
    }

    /// The cell that shows at a position, which may be beyond the border.
    pub fn cell_at(&self, position: [isize; MAX_DIMS]) -> Option<usize> {
        self.0.resolve(position).source()
    }

    /// The offsets of a plane lattice, by slot, around a cell of either parity.
    pub fn offsets(lattice: Neighborhood, odd: bool) -> Vec<[isize; MAX_DIMS]> {
        let offset = |slot| std::array::from_fn(|axis| if axis < 2 { lattice.forth(2, odd, slot, axis) } else { 0 });
        (0..lattice.slots(2)).map(offset).collect()
    }
}

/// The random numbers of one round.
#[derive(Clone, Copy)]
pub struct Draws(Key);

impl Draws {
    /// `space` tells the models of a run apart.
    pub fn new(seed: u64, space: u64, time: Time, round: u64) -> Self {
        Self(Key::new(seed, space, Moment { time, round }))
    }

    /// The bits of a cell's draw of this number.
    #[inline]
    pub fn draw(self, cell: usize, draw: u64) -> u64 {
        self.0.draw(cell, draw)
    }
}

/// Stops a space whose rounds do not end.
#[derive(Clone)]
pub struct Rounds(RoundLimit);

impl Rounds {
    /// The usual allowance for this many cells.
    pub fn new(cells: usize) -> Self {
        Self(RoundLimit::new(DEFAULT_ROUNDS, cells))
    }

    /// Counts the `runs` of a round, and says whether the instant is now over its allowance.
    pub fn exceeded(&mut self, event: &Event<'_>, runs: usize) -> bool {
        // A space that an input wakes may miss round 0.
        self.0.exceeded(if event.elapsed() > Time::ZERO { 0 } else { event.round() }, runs)
    }
}

/// Runs a user's code, and turns a panic into a message.
pub fn guarded<R>(work: impl FnOnce() -> R) -> Result<R, String> {
    guard::install();
    guard::guarded(work)
}

/// For a model that saves its state in an encoding of its own, and nothing else.
pub fn state_bytes<'a>(state: &'a mut StateWriter<'_>) -> &'a mut Vec<u8> {
    &mut state.bytes
}

/// Takes all that was appended to [`state_bytes`].
pub fn take_state_bytes<'a>(state: &mut StateReader<'a>) -> &'a [u8] {
    std::mem::take(&mut state.bytes)
}

macro_rules! named_ports {
    ($function:ident, $list:ident, $port:ident) => {
        /// The declared ports of this direction that carry `T`, with their names.
        pub fn $function<T: Message>(ports: &Ports) -> Vec<(String, $port<T>)> {
            let mut found = Vec::new();
            for declared in ports.$list.iter().filter(|port| (&*(port.new_bag)() as &dyn Any).is::<Vec<T>>()) {
                let mut port = $port::new();
                port.0 = declared.id;
                found.push((declared.name.to_string(), port));
            }
            found
        }
    };
}
named_ports!(inputs_of, inputs, InPort);
named_ports!(outputs_of, outputs, OutPort);
