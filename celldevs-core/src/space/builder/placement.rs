//! Where the cells go: to this process, or with MPI to all ranks.

use super::Builder;
use super::choice::Started;
#[cfg(feature = "mpi")]
use crate::cluster;
use crate::engine::Source;
use crate::lattice::Region;
use crate::model::{Env, Model};
use crate::threads;
use crate::time::Time;

#[cfg(not(feature = "mpi"))]
impl<M: Model> Builder<'_, M> {
    /// The processes that share the space, and the cores of this one.
    pub(super) fn resources(&self) -> (usize, usize) {
        (1, threads::available())
    }

    /// Where this process calls `init`.
    pub(super) fn built_here(&self, _: &Env<M>) -> [Region<M::Position>; 1] {
        [Region::whole(self.shape)]
    }

    pub(super) fn start_engine(&self, env: &Env<M>, time: Time, source: Source<'_, M>) -> Started<M> {
        self.choice.start(env, time, source)
    }
}

#[cfg(feature = "mpi")]
impl<M: Model> Builder<'_, M> {
    /// The modular engine and split blocks are references, and stay on rank 0.
    fn world(&self) -> Option<&'static crate::ranks::World> {
        cluster::join().filter(|_| self.choice.modular.is_none() && self.choice.split.is_none())
    }

    pub(super) fn resources(&self) -> (usize, usize) {
        self.world().map_or((1, threads::available()), |world| (world.size, world.threads))
    }

    pub(super) fn built_here(&self, env: &Env<M>) -> Vec<Region<M::Position>> {
        let whole = Region::whole(self.shape);
        let Some(world) = self.world().filter(|_| self.recipe.is_some()) else { return vec![whole] };
        let distribution = cluster::Distribution::new(env, world.size, &self.cuts);
        distribution.blocks().filter(|(_, owner)| *owner == 0).map(|(rows, _)| whole.with_rows(rows)).collect()
    }

    pub(super) fn start_engine(&self, env: &Env<M>, time: Time, source: Source<'_, M>) -> Started<M> {
        let Some(world) = self.world() else { return self.choice.start(env, time, source) };
        let distribution = cluster::Distribution::new(env, world.size, &self.cuts);
        Ok(Box::new(cluster::Leader::new(world, env, distribution, self.threads, self.recipe.clone(), source)?))
    }
}
