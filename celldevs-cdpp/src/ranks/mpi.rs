//! The ranks that a launcher of MPI starts.

use super::{Coordinator, Pooling};
use crate::Value;
use celldevs::devs::Simulator;
use celldevs::{Ranks, Time};
use celldevs_core::ranks::World;
use celldevs_core::runtime::{Home, Spread};
use std::time::Instant;

pub(super) fn spread(simulator: &mut Simulator, homes: &[Home]) -> Box<dyn Coordinator> {
    let world = World::get().expect("the ranks have joined");
    Box::new(Metered { world, spread: Spread::new(world, simulator, homes), start: None })
}

/// The core's spread simulator, with the time and the traffic of its run.
struct Metered {
    world: &'static World,
    spread: Spread<Value>,
    /// When the run began.
    start: Option<Instant>,
}

impl Coordinator for Metered {
    fn next_time(&mut self, simulator: &mut Simulator) -> Time {
        self.spread.next_time(simulator)
    }

    fn advance(&mut self, simulator: &mut Simulator, end: Time) -> Result<Option<Time>, celldevs::Error> {
        self.start.get_or_insert_with(|| {
            self.world.lock().take_traffic();
            Instant::now()
        });
        self.spread.advance(simulator, end)
    }

    fn report(&mut self, cells: usize) -> Ranks {
        let (mut ranks, spent) = (Ranks::default(), self.start.take().map(|start| start.elapsed()));
        self.spread.meter.spend(spent.unwrap_or_default(), self.world.lock().take_traffic());
        ranks.each.push(self.spread.meter.report(cells as u64));
        self.world.gather(&mut ranks.each);
        ranks
    }
}
