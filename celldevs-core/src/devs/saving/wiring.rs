//! Digests of the ports and couplings, by which a checkpoint knows its model.

use crate::devs::models::Models;
use crate::kernel::Ports;
use crate::random::{mix, mix_text};
use crate::wire::wire;

/// By atomic model: its ports, the couplings that reach it, and those that lead from it out of the root. The order in
/// which they were declared does not count, and translations cannot be seen.
#[derive(Clone)]
pub(in crate::devs) struct Wiring(Vec<u64>);

wire!(as Wiring: Vec<u64>, |wiring| wiring.0, |digests| Some(Wiring(digests)));

impl Wiring {
    /// That of a simulator which is whole.
    pub fn of(models: &Models) -> Self {
        let network = &models.network;
        let mut digests = vec![0_u64; network.len()];
        let mut add = |model: usize, digest: u64| digests[model] = digests[model].wrapping_add(digest);
        let mut inlet_names = vec![0; network.bags.inlets.len()];
        for output in &models.outputs {
            inlet_names[output.inlet as usize] = mix_text(0, &output.port.name);
        }
        // Each port that sends: its model, its digest and its routes.
        let mut sources = Vec::new();
        for input in &models.inputs {
            sources.push((None, mix_text(0, &input.port.name), input.routes.clone()));
        }
        for (model, node) in network.nodes.iter().enumerate() {
            let mut ports = Ports::default();
            node.model.ports(&mut ports);
            for port in &ports.inputs {
                let name = mix_text(1, &port.name);
                inlet_names[network.inlet(model, port.id) as usize] = name;
                add(model, name);
            }
            ports.outputs.sort_by_key(|port| port.id);
            for (outlet, port) in node.outlets.clone().zip(&ports.outputs) {
                let name = mix_text(mix(2 + model as u64), &port.name);
                sources.push((Some(model), name, network.outlets[outlet as usize].routes.clone()));
                add(model, name);
            }
        }
        for (sender, name, routes) in sources {
            let mut inlets = Vec::new();
            network.routes.list_inlets(routes, &mut inlets);
            for inlet in inlets {
                if let Some(model) = network.bags.owner(inlet).or(sender) {
                    add(model, mix(mix(name) ^ inlet_names[inlet as usize]));
                }
            }
        }
        Self(digests)
    }

    /// The first model of which `saved` says something else.
    pub fn first_difference(&self, saved: &Self) -> Option<usize> {
        (0..self.0.len()).find(|&model| saved.0.get(model) != Some(&self.0[model]))
    }
}
