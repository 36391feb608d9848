//! The kernel's network while it is built, with a trace around each atomic model that the settings name.

use crate::Value;
use celldevs::devs::{Atomic, Coupled, Ports, Simulator};
use celldevs::verify::{TraceEntry, Traced};
use std::collections::{BTreeMap, BTreeSet};

/// Gives a model's trace, which is empty if the model runs on another rank.
type Timeline = Box<dyn Fn(&Simulator) -> Vec<TraceEntry> + Send + Sync>;

/// By the name of the model.
pub(crate) type Timelines = BTreeMap<String, Timeline>;

pub(crate) struct Kernel {
    pub network: Coupled,
    pub timelines: Timelines,
    traced: BTreeSet<String>,
}

impl Kernel {
    pub fn new(traced: BTreeSet<String>) -> Self {
        Self { network: Coupled::new("top"), timelines: Timelines::new(), traced }
    }

    /// Gives the model's ports.
    pub fn add_atomic<A: Atomic>(&mut self, name: &str, model: A, phase: fn(&A) -> String) -> Ports {
        let mut ports = Ports::default();
        model.ports(&mut ports);
        if self.traced.contains(name) {
            let handle = self.network.add(name, Traced::new(model, phase).message_with(Value::to_string));
            let timeline =
                move |simulator: &Simulator| simulator.get(handle).map_or(Vec::new(), |model| model.trace().to_vec());
            self.timelines.insert(name.to_owned(), Box::new(timeline));
        } else {
            self.network.add(name, model);
        }
        ports
    }
}
