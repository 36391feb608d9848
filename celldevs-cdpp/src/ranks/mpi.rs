//! The ranks that a launcher of MPI starts.

use super::{Communicator, Coordinator};
use crate::Value;
use celldevs::__private::ranks::{Home, Spread, World};
use celldevs::devs::Simulator;
use celldevs::{Ranks, Time};
use std::time::Instant;

pub(super) fn join() -> Option<&'static dyn Communicator> {
    let world = World::get()?;
    // Rank 0 needs the others to finish its files.
    if world.rank > 0 {
        World::ignore_interrupts();
    }
    Some(world)
}

impl Communicator for World {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.size
    }

    fn exchange(&self, outgoing: &[(usize, &[u8])], senders: &[usize]) -> Vec<Vec<u8>> {
        self.lock().exchange(outgoing, senders, &mut || {})
    }

    fn least(&self, numbers: &mut [u64]) {
        self.lock().least(numbers);
    }

    fn total(&self, numbers: &mut [u64]) {
        self.lock().total(numbers);
    }

    fn spread(&'static self, simulator: &mut Simulator, homes: &[Home]) -> Box<dyn Coordinator> {
        Box::new(Metered { world: self, spread: Spread::new(self, simulator, homes), start: None })
    }

    fn abort(&self, cause: &str) -> ! {
        World::abort(cause)
    }

    fn finish(&self) {
        self.lock().finish();
    }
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
        <dyn Communicator>::gather(self.world, &mut ranks.each);
        ranks
    }
}
