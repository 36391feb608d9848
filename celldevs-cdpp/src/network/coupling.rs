//! The ports of all models and the links between them, which become direct connections of the kernel.

use super::links::{Links, Node};
use super::models::{Models, TOP};
use crate::Value;
use crate::context::Context;
use crate::diagnostic::{Findings, Result};
use crate::space::{Lattice, Wiring};
use crate::text::{LinkEnd, Section, Word};
use celldevs::devs::{Coupled, InPort, OutPort, Port, Ports};
use celldevs::frontend::{quoted, unknown};
use celldevs_core::runtime::{inputs_of, outputs_of};
use std::collections::BTreeMap;

/// How values enter the kernel's network, and how those in it are traced.
pub(crate) struct Routes {
    pub inputs: BTreeMap<String, Input>,
    /// For each port that values start from, the ports that they pass.
    pub paths: Vec<Vec<Node>>,
    /// Gives a copy of each value from a component that the settings ask for, with the number of its path.
    pub tap: OutPort<(usize, Value)>,
}

/// An input of `[top]`, and the number of its path if the settings ask for its values.
pub(crate) type Input = (InPort<Value>, Option<usize>);

#[derive(Default)]
pub(super) struct Coupling<'a> {
    /// The ports of models, as opposed to cells, each with the word to blame for it.
    declared: BTreeMap<Node, Word<'a>>,
    links: Links<'a>,
    /// How many cells the positions with letters have stood for.
    pattern_cells: usize,
    senders: BTreeMap<Node, OutPort<Value>>,
    receivers: BTreeMap<Node, Receiver>,
}

enum Receiver {
    Atomic(InPort<Value>),
    /// With the number of the input.
    Cell(InPort<(usize, Value)>, usize),
}

impl<'a> Coupling<'a> {
    /// Notes the ports of an atomic model.
    pub fn adopt(&mut self, model: usize, name: Word<'a>, ports: &Ports) {
        let mut declare = |port: String, is_input| {
            let node = Node { model, cell: None, is_input, port: port.to_ascii_lowercase() };
            self.declared.insert(node.clone(), name);
            node
        };
        self.receivers
            .extend(inputs_of(ports).into_iter().map(|(name, port)| (declare(name, true), Receiver::Atomic(port))));
        self.senders.extend(outputs_of(ports).into_iter().map(|(name, port)| (declare(name, false), port)));
    }

    /// Notes the ports that the keys `in` and `out` list.
    pub fn declare(&mut self, model: usize, section: &Section<'a>) {
        for (key, is_input) in [("in", true), ("out", false)] {
            let node = |word: Word<'a>| (Node { model, cell: None, is_input, port: word.text.to_owned() }, word);
            self.declared.extend(section.list(key).into_iter().map(node));
        }
    }

    /// Adds the links of a section, and gives their ends.
    pub fn link(
        &mut self,
        models: &Models<'_>,
        model: usize,
        section: &Section<'a>,
        lattice: Option<&Lattice>,
        findings: &mut Findings,
    ) -> Result<Vec<Node>> {
        let mut ends = Vec::new();
        for [from, to] in section.pairs("link")? {
            if findings.is_full() {
                break;
            }
            let [sources, targets] = [(from, true), (to, false)].map(|(word, is_source)| {
                findings.keep(self.nodes(models, model, section, lattice, word, is_source)).unwrap_or_default()
            });
            if sources.len() > 1 && targets.len() > 1 {
                findings.error(|| section.error(to, "only one end of a link can stand for several cells"));
                continue;
            }
            for source in &sources {
                for target in &targets {
                    ends.extend([source.clone(), target.clone()]);
                    self.links.add(source.clone(), target.clone(), to);
                }
            }
        }
        Ok(ends)
    }

    /// The ports that an end of one of `owner`'s links names: none if its model is broken.
    fn nodes(
        &mut self,
        models: &Models<'_>,
        owner: usize,
        section: &Section<'_>,
        lattice: Option<&Lattice>,
        word: Word<'_>,
        is_source: bool,
    ) -> Result<Vec<Node>> {
        let end = LinkEnd::parse(word, section)?;
        let model = end.model.map_or(Ok(owner), |name| {
            let near = models.names().filter(|name| models.linkable(owner, name).is_some()).take(100);
            let missing = || section.error(word, unknown("models that this section can link", name, near));
            models.linkable(owner, name).ok_or_else(missing)
        })?;
        // A value comes from the model's own input, or from the output of something within it.
        let is_input = is_source == (model == owner && end.cells.is_none());
        let node = |cell| Node { model, cell, is_input, port: end.port.to_owned() };
        let nodes = if end.cells.is_some() {
            let lattice =
                lattice.ok_or_else(|| section.error(word, "a cell is linked in the section of its own space"))?;
            let cells =
                end.cells_in(&lattice.shape, &mut self.pattern_cells).map_err(|cause| section.error(word, cause))?;
            let cells = cells.ok_or_else(|| section.error(word, "there is no such cell in the space"))?;
            cells.into_iter().map(Some).map(node).collect()
        } else {
            vec![node(None)]
        };
        if models.broken.contains(&model) {
            return Ok(Vec::new());
        } else if end.cells.is_some() || self.declared.contains_key(&nodes[0]) {
            return Ok(nodes);
        }
        let known = self.declared.keys().filter(|known| (known.model, known.is_input) == (model, is_input));
        let things = format!("{} of `{}`", if is_input { "inputs" } else { "outputs" }, models.all[model].name);
        Err(section.error(word, unknown(&things, end.port, known.map(|known| &*known.port).take(100))))
    }

    /// For [`Findings::ports`].
    pub fn atomic_ports(&self, models: &Models<'_>) -> Vec<(String, bool, String)> {
        let nodes = self.receivers.keys().chain(self.senders.keys()).filter(|node| node.cell.is_none());
        nodes.map(|node| (models.all[node.model].name.clone(), node.is_input, node.port.clone())).collect()
    }

    pub fn doubt_unlinked(&self, models: &Models<'_>, cx: &mut Context<'_>) {
        for (node, word) in &self.declared {
            let (name, is_atomic) =
                (&models.all[node.model].name, self.senders.contains_key(node) || self.receivers.contains_key(node));
            let is_outer = node.model == TOP;
            let is_fed = self.links.ends_at(node) || if node.is_input { is_outer } else { is_atomic };
            let is_read = self.links.starts_at(node) || if node.is_input { is_atomic } else { is_outer };
            // Most generators are never stopped.
            if !(is_fed && is_read || is_atomic && node.port == "stop") {
                let (way, kind) = (if is_fed { "from" } else { "to" }, if node.is_input { "input" } else { "output" });
                let message = || format!("no link leads {way} the {kind} {} of `{name}`", quoted(&node.port));
                cx.findings.doubt(|| cx.text.error(word.span, message()));
            }
        }
    }

    /// Makes the ports of the cells among the `ends` of a space's links.
    pub fn wire(&mut self, ends: &[Node]) -> Wiring {
        let ports = |is_input| {
            ends.iter()
                .filter(move |end| end.is_input == is_input)
                .filter_map(|end| Some((end, (end.cell?, &*end.port))))
        };
        let wiring = Wiring::new(&ports(true).map(|end| end.1).collect(), &ports(false).map(|end| end.1).collect());
        for (node, port) in ports(true) {
            self.receivers.extend(wiring.input(port).map(|input| (node.clone(), Receiver::Cell(wiring.inlet, input))));
        }
        self.senders.extend(ports(false).filter_map(|(node, port)| Some((node.clone(), wiring.outlet(port)?))));
        wiring
    }

    pub fn connect(mut self, kernel: &mut Coupled, cx: &Context<'_>) -> Result<Routes> {
        let outer = self.declared.keys().filter(|node| node.model == TOP && node.is_input);
        let mut inputs: BTreeMap<_, _> =
            outer.map(|node| (node.port.clone(), (kernel.input(node.port.clone()), None))).collect();
        let (tap, mut paths, settings) = (kernel.output("tap"), Vec::new(), cx.settings);
        let starts = self
            .links
            .sources()
            .filter(|node| self.senders.contains_key(node) || (node.model, node.is_input) == (TOP, true));
        for source in starts.cloned().collect::<Vec<_>>() {
            let (number, path) = (paths.len(), self.links.path(&source, cx.text)?);
            let is_tapped = settings.lists_traffic || (settings.lists_outputs && path.iter().any(Node::is_exit));
            let receivers = path.iter().filter_map(|node| self.receivers.get(node));
            if let Some(&port) = self.senders.get(&source) {
                couple(kernel, port, receivers);
                if is_tapped {
                    kernel.connect_with(port, tap, move |value| [(number, value)]);
                }
            } else if let Some((port, tapped)) = inputs.get_mut(&source.port) {
                couple(kernel, *port, receivers);
                *tapped = is_tapped.then_some(number);
            }
            paths.push(path);
        }
        Ok(Routes { inputs, paths, tap })
    }
}

fn couple<'a>(kernel: &mut Coupled, source: impl Port<Value>, receivers: impl Iterator<Item = &'a Receiver>) {
    for receiver in receivers {
        match *receiver {
            Receiver::Atomic(port) => kernel.connect(source, port),
            Receiver::Cell(port, input) => kernel.connect_with(source, port, move |value| [(input, value)]),
        }
    }
}
