//! Builds the kernel's network from `[top]` and its components.
//!
//! The hierarchy is flattened here, so that the log can name each port that a value passes.

mod components;
mod coupling;
mod links;
mod models;
mod placement;

pub(crate) use coupling::Input;
pub(crate) use models::TOP;

use crate::atomics::{Kernel, Maker, Timelines};
use crate::context::Context;
use crate::diagnostic::{Diagnostic, Result};
use crate::partition::PartitionFile;
use celldevs::devs::Coupled;
use celldevs_core::runtime::Home;
use components::Components;
use coupling::{Coupling, Routes};
use models::{Model, Models};
use placement::Placement;
use std::collections::BTreeMap;

/// What a run needs to know of the model's structure.
pub(crate) struct Network {
    /// Each comes before its components.
    pub models: Vec<Model>,
    pub routes: Routes,
    /// For each model of the kernel.
    pub homes: Vec<Home>,
    pub timelines: Timelines,
}

/// Errors after which building can go on are left in the findings.
pub(crate) fn build(
    cx: &mut Context<'_>,
    makers: &BTreeMap<String, Maker>,
    partition: Option<&PartitionFile>,
) -> Result<(Network, Coupled)> {
    let document = cx.document;
    let missing = || {
        Diagnostic::new(format_args!("{} has no section `[top]`", document.text.name()))
            .note("to run a section by itself, add `[top] components : NAME`")
    };
    let top = document.get("top").ok_or_else(missing)?;
    let kernel = Kernel::new(cx.settings.traced.clone());
    let mut components = Components {
        cx,
        makers,
        kernel,
        models: Models::default(),
        coupling: Coupling::default(),
        placement: Placement::new(partition),
    };
    let added = components.add(top.name, None, 0);
    if components.cx.findings.is_checking {
        components.cx.findings.ports = components.coupling.atomic_ports(&components.models);
    }
    added?;

    let Components { cx, mut kernel, models, coupling, placement, .. } = components;
    let mut homes = Vec::new();
    if cx.findings.errors.is_empty() {
        coupling.doubt_unlinked(&models, cx);
        document.doubt_unused(&mut cx.findings);
        homes = placement.homes(&models, cx.settings.ranks())?;
    }
    let routes = coupling.connect(&mut kernel.network, cx)?;
    Ok((Network { models: models.all, routes, homes, timelines: kernel.timelines }, kernel.network))
}
