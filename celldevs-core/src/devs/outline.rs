//! The structure of a coupled model as plain names and numbers, for those who draw it.

use super::coupled::{Component, Coupled};
use crate::kernel::port::{Declared, Id, Ports};
use std::collections::HashMap;

/// One coupled model, without what its coupled components hold.
pub struct Outline {
    /// The model itself, named by its path, and then its components.
    pub parts: Vec<Part>,
    /// The couplings that are legal.
    pub links: Vec<Link>,
}

/// A model, with the names of its ports.
pub struct Part {
    /// As it was added.
    pub name: String,
    /// Whether it has an outline of its own.
    pub is_coupled: bool,
    /// In the order declared.
    pub inputs: Vec<String>,
    /// In the order declared.
    pub outputs: Vec<String>,
}

/// A coupling. Each end is the number of a part, and that of a port among its inputs or its outputs.
pub struct Link {
    /// An input of part 0, or an output of another.
    pub from: (usize, usize),
    /// An output of part 0, or an input of another.
    pub to: (usize, usize),
    /// Whether it has a translation function.
    pub is_translated: bool,
}

/// The outlines of `root` and of each coupled model within it, outer ones first.
pub fn outlines(root: &Coupled) -> Vec<Outline> {
    let mut models = vec![(root.name.clone(), root)];
    let mut outlines = Vec::new();
    while let Some((path, model)) = models.get(outlines.len()).cloned() {
        for component in &model.components {
            if let Component::Coupled(inner) = component {
                models.push((format!("{path}.{}", inner.name), inner));
            }
        }
        outlines.push(outline(&path, model));
    }
    outlines
}

fn outline(path: &str, model: &Coupled) -> Outline {
    let mut parts = Vec::new();
    let mut starts = HashMap::new();
    let mut ends = HashMap::new();
    let mut add = |name: &str, ports: &Ports, is_coupled| {
        let part = parts.len();
        let (sources, targets) =
            if part == 0 { (&ports.inputs, &ports.outputs) } else { (&ports.outputs, &ports.inputs) };
        starts.extend(numbered(part, sources));
        ends.extend(numbered(part, targets));
        let names = |ports: &[Declared]| ports.iter().map(|port| port.name.to_string()).collect();
        parts.push(Part {
            name: name.to_owned(),
            is_coupled,
            inputs: names(&ports.inputs),
            outputs: names(&ports.outputs),
        });
    };
    add(path, &model.ports, true);
    for component in &model.components {
        match component {
            Component::Coupled(inner) => add(&inner.name, &inner.ports, true),
            Component::Atomic { name, model, .. } => {
                let mut ports = Ports::default();
                model.ports(&mut ports);
                add(name, &ports, false);
            }
        }
    }
    let links = model.couplings.iter().filter_map(|coupling| {
        let from = *starts.get(&coupling.from)?;
        let to = *ends.get(&coupling.to)?;
        Some(Link { from, to, is_translated: coupling.translation.is_some() })
    });
    Outline { parts, links: links.collect() }
}

fn numbered(part: usize, ports: &[Declared]) -> impl Iterator<Item = (Id, (usize, usize))> {
    ports.iter().enumerate().map(move |(number, port)| (port.id, (part, number)))
}
