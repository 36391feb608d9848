//! Cuts a space into blocks of whole rows, that is of places along the first axis, and gives each to a rank.

use crate::block::{Arrangement, BlockEngine, Partition};
use crate::error::Error;
use crate::lattice::Topology;
use crate::model::{Env, Facts, Model};
use crate::ranks::World;
use crate::tuning::{Size, Tuning};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// The blocks of a space at its start. Each is a run of cell ids.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Distribution {
    /// The row at which each block starts, and then the number of rows.
    cuts: Vec<usize>,
    /// By block.
    owners: Vec<usize>,
    /// Whether the user chose it, so that it stays.
    is_given: bool,
}

impl Distribution {
    /// `cuts` are the user's, if any. They rise, and lie inside the space.
    pub fn new<M: Model>(env: &Env<M>, ranks: usize, cuts: &[usize]) -> Self {
        if cuts.is_empty() {
            return Self::automatic(&env.topology, ranks, M::IS_TIMED, &env.tuning);
        }
        let owners = (0..=cuts.len()).map(|block| block % ranks).collect();
        Self { cuts: [&[0], cuts, &[env.topology.shape[0] as usize]].concat(), owners, is_given: true }
    }

    /// Stepped blocks that follow each other go to one rank, since their halos cost at every step. A timed model's
    /// halos cost only where it is active, so its blocks are dealt in turn, and a front soon covers every rank.
    fn automatic(topology: &Topology, ranks: usize, is_timed: bool, tuning: &Tuning) -> Self {
        let rows = topology.shape[0] as usize;
        let least_rows = topology.reach[0].max(1) as usize * if is_timed { 32 } else { 128 };
        let least_rows = tuning.size(Size::BlockRows, least_rows);
        let each = (rows / ranks / least_rows).clamp(1, tuning.size(Size::BlocksPerRank, 8));
        let blocks = rows.min(ranks * each);
        let cuts = (0..=blocks).map(|block| (rows as u128 * block as u128 / blocks as u128) as usize).collect();
        let is_in_turn = is_timed && !topology.neighborhood.is_graph();
        let owners = (0..blocks).map(|block| if is_in_turn { block % ranks } else { block / each }).collect();
        Self { cuts, owners, is_given: false }
    }

    /// The rows of each block, with its rank.
    pub fn blocks(&self) -> impl Iterator<Item = (Range<usize>, usize)> {
        self.cuts.windows(2).map(|cuts| cuts[0]..cuts[1]).zip(self.owners.iter().copied())
    }

    /// This rank's blocks, with their cells yet to be filled.
    pub(super) fn engine<M: Model>(&self, env: &Env<M>, world: &'static World) -> Result<BlockEngine<M>, Error> {
        let partition = Partition::along(&env.topology, 0, &self.cuts[1..self.cuts.len() - 1]);
        let arrangement = Arrangement::OnRanks { may_move: !self.is_given };
        BlockEngine::new(env, arrangement, partition, self.owners.clone(), world)
    }
}

/// The ids of the cells in some rows.
pub(super) fn cells_in(topology: &Topology, rows: Range<usize>) -> Range<usize> {
    let row = topology.cells / topology.shape[0] as usize;
    rows.start * row..rows.end * row
}
