//! Atomic models other than cell spaces: the built-in ones, DEVS graphs, and those that a program registers.

mod graph;
mod guarded;
mod jobs;
mod kernel;
mod parameters;
mod qss;
mod samples;
mod timers;
mod waiting;

pub(crate) use graph::Graph;
pub(crate) use guarded::Guarded;
pub(crate) use kernel::{Kernel, Timelines};
pub use parameters::Parameters;

use crate::Error;
use celldevs::devs::{Atomic, Ports, StateReader, StateWriter};
use celldevs_core::runtime::{guarded, state_bytes, take_state_bytes};
use celldevs_core::wire::Wire;
use std::collections::BTreeMap;
use std::sync::Arc;

/// Adds a model of one type to the kernel's network, and gives its ports.
pub(crate) type Maker = Arc<dyn Fn(&Parameters<'_>, &mut Kernel) -> Result<Ports, Error> + Send + Sync>;

/// For code that is not ours, and may panic.
pub(crate) fn registered<A: Atomic>(
    make: impl Fn(&Parameters<'_>) -> Result<A, Error> + Send + Sync + 'static,
) -> Maker {
    maker(move |parameters| {
        let failed = |panic| Err(parameters.error("", format_args!("the maker of this model {panic}")));
        guarded(|| make(parameters).map(Guarded::new)).unwrap_or_else(failed)
    })
}

fn maker<A: Atomic>(make: impl Fn(&Parameters<'_>) -> Result<A, Error> + Send + Sync + 'static) -> Maker {
    Arc::new(move |parameters, kernel| Ok(kernel.add_atomic(parameters.name(), make(parameters)?, plain_phase)))
}

/// CD++'s two phases, for a model that has no names for its states.
fn plain_phase(model: &impl Atomic) -> String {
    if model.time_advance().is_finite() { "active" } else { "passive" }.to_owned()
}

/// By the name of the type, in lower case.
pub(crate) fn built_in() -> BTreeMap<String, Maker> {
    let makers = [
        ("generator", maker(jobs::Generator::new)),
        ("queue", maker(jobs::Queue::new)),
        ("cpu", maker(jobs::Cpu::new)),
        ("transducer", maker(jobs::Transducer::new)),
        ("constgenerator", maker(timers::ConstGenerator::new)),
        ("stoppablequeue", maker(timers::StoppableQueue::new)),
        ("qss1", maker(|parameters| qss::Integrator::new(1, parameters))),
        ("qss2", maker(|parameters| qss::Integrator::new(2, parameters))),
        ("qss3", maker(|parameters| qss::Integrator::new(3, parameters))),
    ];
    makers.into_iter().map(|(name, maker)| (name.to_owned(), maker)).collect()
}

/// Saves a model as one value. Checkpoints hold it, so its type never changes.
fn write_state(state: &mut StateWriter<'_>, value: &impl Wire) -> Result<(), celldevs::Error> {
    value.put(state_bytes(state));
    Ok(())
}

fn read_state<T: Wire>(state: &mut StateReader<'_>) -> Result<T, celldevs::Error> {
    let mut bytes = take_state_bytes(state);
    T::get(&mut bytes).ok().filter(|_| bytes.is_empty()).ok_or_else(unfit_state)
}

fn unfit_state() -> celldevs::Error {
    celldevs::Error::custom("its saved state does not fit it")
}
