//! Applies the flattener's checks to a model that is not about to run, and goes on after a fault.

use super::Flattener;
use crate::devs::coupled::{Component, Coupled};
use crate::error::Error;
use crate::events::{Ladder, List};
use crate::kernel::port::Ports;
use std::collections::HashSet;

/// The ports that lack a coupling, and all that `flatten` would refuse. Both follow the order of the components.
pub(crate) fn inspect(root: &Coupled) -> (Vec<String>, Vec<Error>) {
    let mut flat = Flattener::new(List::new(Ladder::default()));
    let (mut faults, mut declared, mut couplings) = (Vec::new(), Vec::new(), Vec::new());
    let mut visit = |name: &str, parent, ports: Ports, is_coupled| {
        faults.extend(flat.add_place(name.to_owned(), parent).err());
        let place = flat.directory.places.len() - 1;
        declared.extend(ports.inputs.iter().chain(&ports.outputs).map(|port| (port.id, is_coupled)));
        faults.extend(flat.add_ports(place, ports, None).err());
        place
    };
    let own_ports =
        |model: &Coupled| Ports { inputs: model.ports.inputs.clone(), outputs: model.ports.outputs.clone() };
    let mut open = vec![(visit(&root.name, None, own_ports(root), true), root.components.iter())];
    couplings.extend(root.couplings.iter().map(|coupling| (0, coupling)));
    while let Some((parent, components)) = open.last_mut() {
        match components.next() {
            Some(Component::Atomic { name, model, .. }) => {
                let mut ports = Ports::default();
                model.ports(&mut ports);
                visit(name, Some(*parent), ports, false);
            }
            Some(Component::Coupled(model)) => {
                let place = visit(&model.name, Some(*parent), own_ports(model), true);
                couplings.extend(model.couplings.iter().map(|coupling| (place, coupling)));
                open.push((place, model.components.iter()));
            }
            None => _ = open.pop(),
        }
    }

    let (mut plain, mut starts, mut ends) = (HashSet::new(), HashSet::new(), HashSet::new());
    for (place, coupling) in couplings {
        let repeated = coupling.translation.is_none() && !plain.insert((coupling.from, coupling.to));
        match flat.check(place, coupling, repeated) {
            Ok(()) => _ = (starts.insert(coupling.from), ends.insert(coupling.to)),
            Err(cause) => faults.push(Error::invalid(cause).in_model(&flat.directory.path(place))),
        }
    }
    let mut unlinked = Vec::new();
    for (id, is_coupled, port) in declared.iter().filter_map(|(id, kind)| Some((id, *kind, flat.ports.get(id)?))) {
        // A coupled model's port has two sides, but the root's outer one is not ours to link.
        let (inner, outer) = (is_coupled, port.place != 0);
        let (needs_source, needs_target) = if port.is_input { (outer, inner) } else { (inner, outer) };
        if needs_source && !ends.contains(id) {
            unlinked.push(format!("nothing reaches {}", flat.describe(port)));
        }
        if needs_target && !starts.contains(id) {
            unlinked.push(format!("{} leads nowhere", flat.describe(port)));
        }
    }
    (unlinked, faults)
}
