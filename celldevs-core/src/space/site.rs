//! What is known when a cell gets its first state. Its draws do not depend on the order of the cells.

use crate::lattice::Position;
use crate::model::Model;
use crate::random::{mix, unit};
use std::cell::Cell;
use std::fmt;

/// A position that needs a first state, for [`Builder::init_with`](crate::Builder::init_with).
pub struct Site<'a, M: Model> {
    position: M::Position,
    shape: M::Position,
    params: &'a M::Params,
    seed: u64,
    draws: Cell<u64>,
    has_read: Cell<bool>,
}

/// A site that has not drawn yet.
pub fn site<M: Model>(position: M::Position, shape: M::Position, params: &M::Params, seed: u64) -> Site<'_, M> {
    Site { position, shape, params, seed, draws: Cell::new(0), has_read: Cell::new(false) }
}

/// Whether anything has been asked of it that depends on the parameters or the seed.
pub fn has_varied<M: Model>(site: &Site<'_, M>) -> bool {
    site.has_read.get() || site.draws.get() > 0
}

impl<M: Model> Site<'_, M> {
    /// The position.
    pub fn position(&self) -> M::Position {
        self.position
    }

    /// The shape of the space.
    pub fn shape(&self) -> M::Position {
        self.shape
    }

    /// Whether each coordinate is half its side, rounded down.
    pub fn is_center(&self) -> bool {
        self.position == M::Position::from_fn(|axis| self.shape[axis] / 2)
    }

    /// The space's parameters, whatever the zone.
    pub fn params(&self) -> &M::Params {
        self.has_read.set(true);
        self.params
    }

    /// The space's seed.
    pub fn seed(&self) -> u64 {
        self.has_read.set(true);
        self.seed
    }

    /// A number from `0.0..1.0`. It depends on the seed, the position and how many came before it here.
    pub fn random(&self) -> f64 {
        let key = self.position.as_ref().iter().fold(mix(self.seed), |key, &x| mix(key ^ x as u64));
        unit(mix(key ^ self.draws.replace(self.draws.get() + 1)))
    }

    /// Draws once, and is true with this probability.
    pub fn chance(&self, probability: f64) -> bool {
        self.random() < probability
    }
}

impl<M: Model> fmt::Debug for Site<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Site").field("position", &self.position).finish_non_exhaustive()
    }
}
