//! Cuts a space into subdomains, and gives them to a coordinator.

use crate::settings::Settings;
use crate::space::definition::Definition;
use crate::space::lattice::Lattice;
use crate::space::subdomain::Subdomain;
use celldevs_core::coordinator::{Coordinator, Factory, Plan, Timing};
use celldevs_core::ranks::Transport;
use celldevs_core::runtime::probe;

const LEAST_BYTES_PER_CELL: u128 = 24;
/// A band has at least so many cells, and so many times those of its halo on one side. Ranks meet in every round
/// anyway, so smaller bands cost them little.
const LEAST_BAND: usize = 4096;
const LEAST_BAND_ON_RANKS: usize = 256;
const LEAST_REACHES: usize = 8;
/// More bands than workers let them even out their work.
const BANDS_PER_THREAD: usize = 4;
const BANDS_PER_RANK: usize = 8;

/// How many bands to cut a space into. Every rank must find the same, whatever its cores.
pub(super) fn count(lattice: &Lattice, settings: &Settings, threads: usize) -> usize {
    let (workers, most_each) = match settings.ranks() {
        1 if threads == 1 => (1, 1),
        1 => (threads, BANDS_PER_THREAD),
        ranks => (ranks, BANDS_PER_RANK.max(settings.threads)),
    };
    let least = if settings.ranks() == 1 { LEAST_BAND } else { LEAST_BAND_ON_RANKS };
    let worthwhile = lattice.cells / least.max(LEAST_REACHES * lattice.reach());
    let count = if worthwhile < workers { worthwhile } else { workers * most_each.min(worthwhile / workers) };
    settings.subdomains.unwrap_or(count).max(settings.ranks()).min(lattice.cells)
}

/// Deals the subdomains to the ranks in turn, so that a front soon covers them all.
pub(super) fn coordinate(
    definition: &Definition,
    transport: &'static dyn Transport,
    threads: usize,
    is_given: bool,
) -> Result<Coordinator, celldevs::Error> {
    let count = definition.hulls.len();
    let cells = definition.lattice.cells;
    // Asking for untouched memory first refuses a space that cannot fit before time is spent on it.
    let held = definition.hulls.iter().skip(transport.rank()).step_by(transport.size());
    probe(held.map(|hull| hull.len() as u128 * LEAST_BYTES_PER_CELL).sum())?;
    let mut plan = Plan::new(Timing::Timed, (0..count).map(|number| number % transport.size()).collect(), cells);
    plan.threads = threads.min(count);
    // Moving a cell takes about as long as evaluating it.
    plan.move_cost = (!is_given && count > transport.size()).then_some((cells / count) as u64);
    let factory: Factory = Box::new(|shared, number| Ok(Box::new(Subdomain::new(Definition::of(shared), number)?)));
    Coordinator::new(plan, transport, factory, definition)
}
