//! Checks a hierarchy of coupled models and flattens it to one network.
//!
//! Nothing here recurses on nesting, so its depth has no limit.

mod inspect;

pub(crate) use inspect::inspect;

use super::coupled::{Component, Coupled, Coupling};
use super::models::{Models, RootInput, RootOutput};
use crate::error::Error;
use crate::events::List;
use crate::kernel::Network;
use crate::kernel::port::{Id, Ports};
use crate::kernel::routes::{OUTSIDE, Route};
use crate::limit::{DEFAULT_ROUNDS, RoundLimit};
use crate::time::Time;
use crate::timetable::Timetable;
use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::mem;

/// A model of the hierarchy, atomic or coupled.
struct Place {
    name: String,
    parent: Option<usize>,
}

struct PortInfo {
    place: usize,
    name: Cow<'static, str>,
    is_input: bool,
    /// Where messages end up, if they go no further.
    inlet: Option<u32>,
    onward: Vec<Coupling>,
}

/// What a simulator needs to know of the hierarchy after flattening.
#[derive(Default)]
pub(super) struct Directory {
    places: Vec<Place>,
    /// Each atomic model's place.
    atomics: Vec<usize>,
    pub handles: BTreeMap<Id, usize>,
}

impl Directory {
    pub fn path_of_atomic(&self, index: usize) -> String {
        self.path(self.atomics[index])
    }

    fn path(&self, place: usize) -> String {
        let lineage = std::iter::successors(Some(place), |&place| self.places[place].parent);
        let mut names: Vec<_> = lineage.map(|place| self.places[place].name.as_str()).collect();
        names.reverse();
        names.join(".")
    }
}

struct Flattener {
    network: Network,
    directory: Directory,
    ports: HashMap<Id, PortInfo>,
    names: HashSet<(Option<usize>, String)>,
    /// The atomic models' output ports.
    sources: Vec<(usize, Id)>,
    spaces: u64,
}

pub(super) fn flatten(root: Coupled, list: List) -> Result<(Models, Directory), Error> {
    let mut flat = Flattener::new(list);
    let root_inputs = root.ports.inputs.clone();
    let mut outputs = Vec::new();
    for port in &root.ports.outputs {
        outputs.push(RootOutput {
            port: port.clone(),
            inlet: flat.network.add_inlet(port, OUTSIDE),
            times: Vec::new(),
        });
    }

    let mut couplings = Vec::new();
    let mut waiting = vec![(None, Component::Coupled(root))];
    while let Some((parent, component)) = waiting.pop() {
        match component {
            Component::Atomic { id, name, mut model } => {
                let (place, index) = (flat.add_place(name, parent)?, flat.network.len());
                model.enlist(&mut flat.spaces).map_err(|error| error.in_model(&flat.directory.path(place)))?;
                flat.directory.atomics.push(place);
                flat.directory.handles.insert(id, index);
                let ports = flat.network.add(model);
                flat.sources.extend(ports.outputs.iter().map(|port| (index, port.id)));
                flat.add_ports(place, ports, Some(index))?;
            }
            Component::Coupled(mut model) => {
                let place = flat.add_place(mem::take(&mut model.name), parent)?;
                flat.add_ports(place, mem::take(&mut model.ports), None)?;
                couplings.extend(model.couplings.drain(..).map(|coupling| (place, coupling)));
                waiting.extend(model.components.drain(..).rev().map(|component| (Some(place), component)));
            }
        }
    }
    for output in &outputs {
        flat.ports.entry(output.port.id).and_modify(|port| port.inlet = Some(output.inlet));
    }

    let mut plain = HashSet::new();
    for (place, coupling) in couplings {
        let repeated = coupling.translation.is_none() && !plain.insert((coupling.from, coupling.to));
        flat.check(place, &coupling, repeated)
            .map_err(|cause| Error::invalid(cause).in_model(&flat.directory.path(place)))?;
        flat.ports.get_mut(&coupling.from).expect("checked").onward.push(coupling);
    }
    for (index, id) in mem::take(&mut flat.sources) {
        let routes = flat.routes_from(id);
        flat.network.set_routes(index, id, routes);
    }
    let mut inputs = Vec::new();
    for port in root_inputs {
        let routes = flat.routes_from(port.id);
        inputs.push(RootInput { port, routes: flat.network.routes.add(routes) });
    }
    let limit = RoundLimit::new(DEFAULT_ROUNDS, flat.network.len());
    let models = Models { network: flat.network, inputs, outputs, injections: Timetable::default(), last: None, limit };
    Ok((models, flat.directory))
}

impl Flattener {
    fn new(list: List) -> Self {
        let (directory, ports, names, sources, spaces) = Default::default();
        Self { network: Network::new(list, Time::ZERO), directory, ports, names, sources, spaces }
    }

    fn add_place(&mut self, name: String, parent: Option<usize>) -> Result<usize, Error> {
        let is_new = self.names.insert((parent, name.clone()));
        self.directory.places.push(Place { name, parent });
        let place = self.directory.places.len() - 1;
        if is_new {
            Ok(place)
        } else {
            Err(Error::invalid("two components have this name").in_model(&self.directory.path(place)))
        }
    }

    fn add_ports(&mut self, place: usize, ports: Ports, atomic: Option<usize>) -> Result<(), Error> {
        let inputs = ports.inputs.into_iter().map(|port| (port, true));
        for (port, is_input) in inputs.chain(ports.outputs.into_iter().map(|port| (port, false))) {
            let inlet = atomic.filter(|_| is_input).map(|index| self.network.inlet(index, port.id));
            let info = PortInfo { place, name: port.name, is_input, inlet, onward: Vec::new() };
            if let Some(other) = self.ports.insert(port.id, info) {
                let (first, second) = (self.describe(&other), self.describe(&self.ports[&port.id]));
                return Err(Error::invalid(format!(
                    "{first} and {second} are copies of one port; make each with `new`"
                )));
            }
        }
        Ok(())
    }

    fn describe(&self, port: &PortInfo) -> String {
        let direction = if port.is_input { "input" } else { "output" };
        format!("{direction} `{}.{}`", self.directory.path(port.place), port.name)
    }

    fn check(&self, place: usize, coupling: &Coupling, repeated: bool) -> Result<(), String> {
        let (from, to) = (self.ports.get(&coupling.from), self.ports.get(&coupling.to));
        let is_own = |port: &PortInfo| port.place == place;
        let is_near = |port: &PortInfo| is_own(port) || self.directory.places[port.place].parent == Some(place);
        let reason = match (from, to) {
            (None, _) | (_, None) => "add its model as a component, and declare the port in the model's `ports`",
            (Some(from), Some(to)) if !is_near(from) || !is_near(to) => {
                "a coupling reaches only this model's own ports and those of its direct components"
            }
            (Some(from), _) if from.is_input != is_own(from) => {
                "a coupling starts at an input of this model or at an output of a component"
            }
            (_, Some(to)) if to.is_input == is_own(to) => {
                "a coupling ends at an input of a component or at an output of this model"
            }
            (Some(from), Some(to)) if is_own(from) && is_own(to) => "an input must pass through a component",
            _ if repeated => "they are already coupled",
            _ => return Ok(()),
        };
        let name = |port: Option<&PortInfo>| port.map_or("an unknown port".to_owned(), |port| self.describe(port));
        Err(format!("cannot couple {} to {}: {reason}", name(from), name(to)))
    }

    /// Follows couplings from `source` to the inlets. A legal path goes up, across and down, so it ends.
    fn routes_from(&mut self, source: Id) -> Vec<Route> {
        // Each open translation holds the routes found beyond it; `None` on the stack closes the last one.
        let mut open = vec![(None, Vec::new())];
        let mut stack: Vec<_> = self.ports[&source].onward.iter().rev().map(Some).collect();
        while let Some(step) = stack.pop() {
            let route = match step {
                Some(coupling) => {
                    if coupling.translation.is_some() {
                        open.push((coupling.translation.clone(), Vec::new()));
                        stack.push(None);
                    }
                    let port = &self.ports[&coupling.to];
                    stack.extend(port.onward.iter().rev().map(Some));
                    port.inlet.map(Route::Inlet)
                }
                None => {
                    let (translation, onward) = open.pop().expect("opened above");
                    translation.map(|translation| self.network.routes.translated(translation, onward))
                }
            };
            open.last_mut().expect("the source stays open").1.extend(route);
        }
        open.swap_remove(0).1
    }
}
