//! Holds what flags and tables give to the ranges that the model declares. Rasters are checked as they are read.

use super::events::Events;
use super::failure::{Failure, warn};
use super::layout::Layout;
use super::outline::Outline;
use super::places::coordinates;
use super::program::Program;
use super::settings::Settings;
use super::values::{self, Chances};
use crate::Time;
use crate::leaves::{Leaf, leaves};
use celldevs_core::untyped::{AnySpace, Scalar, Schema};
use std::path::Path;

/// What becomes of a value that is out of its range.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Response {
    Refuse,
    Warn,
}

impl Response {
    /// A file must be open to inspection whatever it holds, and a saved run must be able to go on.
    pub fn of(settings: &Settings, end: Time) -> Self {
        if end == Time::ZERO || settings.resumed_run().is_some() { Self::Warn } else { Self::Refuse }
    }

    pub fn to(self, faults: impl IntoIterator<Item = String>) -> Result<(), Failure> {
        for fault in faults {
            match self {
                Self::Refuse => return Err(Failure::Run(fault)),
                Self::Warn => warn(fault),
            }
        }
        Ok(())
    }
}

pub(super) fn fault(leaf: &Leaf, scalar: Scalar) -> Option<String> {
    (!leaf.admits(scalar)).then(|| leaf.out_of_range(&leaf.text(scalar)))
}

/// A parameter's own words say best what was meant, such as a fraction and not a percentage.
pub(super) fn explained(param: &Leaf, fault: String) -> String {
    if param.doc.is_empty() { fault } else { format!("{fault}\n  {}: {}", param.name, param.doc.replace('\n', " ")) }
}

/// The faults of `--set`, `--sweep` and `--random`.
pub(super) fn of_flags(outline: &Outline, settings: &Settings) -> Vec<String> {
    let mut faults = Vec::new();
    for param in &outline.params {
        let given = |list: &[(String, String)]| list.iter().find(|entry| entry.0 == param.name).cloned();
        let first_fault = |list: Vec<Scalar>| list.into_iter().find_map(|value| fault(param, value));
        let found = if let Some((name, text)) = given(&settings.sweeps) {
            let found = values::list(param, &text).ok().and_then(first_fault);
            found.map(|fault| format!("--sweep {name}={text}: {fault}"))
        } else if let Some((name, text)) = given(&settings.draws) {
            let found = Chances::parse(param, &text).ok().and_then(|chances| first_fault(chances.extremes(param)));
            found.map(|fault| format!("--random {name}={text}: {fault}"))
        } else {
            settings.params.iter().rfind(|set| set.0 == param.index).and_then(|set| fault(param, set.1))
        };
        faults.extend(found.map(|fault| explained(param, fault)));
    }
    faults
}

/// The faults of a checkpoint's parameters. The scenario answers for its own defaults.
pub(super) fn of_saved(path: &Path, outline: &Outline, saved: &[Scalar]) -> Vec<String> {
    let of_param = |param: &Leaf| {
        let value = param.among(saved)?;
        let is_default = param.text(value) == param.text(outline.default_params[param.index]);
        let fault = fault(param, value).filter(|_| !is_default)?;
        Some(format!("{}: {fault}", path.display()))
    };
    outline.params.iter().filter_map(of_param).collect()
}

/// The first fault of each field and parameter in a table of cells or a Cadmium scenario.
pub(super) fn of_layout(path: &str, layout: &Layout, outline: &Outline, settings: &Settings) -> Vec<String> {
    let given = |patch: &[(usize, Scalar)], leaf: &Leaf| patch.iter().rfind(|set| set.0 == leaf.index).map(|set| set.1);
    let mut faults = Vec::new();
    for field in outline.fields.iter().filter(|field| field.range().is_some()) {
        let of_cell = |cell: usize| {
            let fault = fault(field, given(&layout.group(cell).state, field)?)?;
            Some(format!("{path}, cell {}: {fault}", cell_name(layout, cell)))
        };
        faults.extend((0..layout.places.count()).find_map(of_cell));
    }
    for param in outline.params.iter().filter(|param| given(&settings.params, param).is_none()) {
        let found = layout.zones.iter().find_map(|(_, patch)| fault(param, given(patch, param)?));
        faults.extend(found.map(|fault| explained(param, format!("{path}: {fault}"))));
    }
    faults
}

fn cell_name(layout: &Layout, cell: usize) -> String {
    match layout.places.names.get(cell) {
        Some(name) => format!("`{name}`"),
        None => format!("{:?}", coordinates(&layout.places.shape, cell).collect::<Vec<_>>()),
    }
}

/// The first fault that each of the scenario's own checks finds in the cells that files gave.
pub(super) fn of_cells(
    program: &dyn Program,
    space: &dyn AnySpace,
    layout: &Layout,
    settings: &Settings,
) -> Vec<String> {
    let tables = [&settings.cadmium, &settings.cells, &settings.links].into_iter().flatten();
    let given = tables.chain(settings.inputs.iter().map(|input| &input.path));
    let files: Vec<_> = settings.resumed_run().map_or_else(|| given.collect(), |path| vec![path]);
    if files.is_empty() {
        return Vec::new();
    }
    let files = Vec::from_iter(files.iter().map(|path| path.display().to_string())).join(" and ");
    let faults = program.faulty_cells(space).into_iter();
    faults.map(|(cell, fault)| format!("{files}, cell {}: {fault}", cell_name(layout, cell))).collect()
}

/// The first fault of each part of the input.
pub(super) fn of_events(path: &Path, schema: &Schema, events: &Events) -> Vec<String> {
    let of_part = |part: Leaf| {
        events.each().find_map(|(time, _, input)| {
            let fault = fault(&part, part.among(input)?)?;
            Some(format!("{}, the event at time {time}: {fault}", path.display()))
        })
    };
    leaves(schema.input).into_iter().filter(|part| part.range().is_some()).filter_map(of_part).collect()
}
