//! Makes a block from the section of a space.

use super::values::Mirror;
use super::{Block, bands};
use crate::context::Context;
use crate::diagnostic::Result;
use crate::partition::Partition;
use crate::rules::Vocabulary;
use crate::settings::Settings;
use crate::space::definition::{Action, Definition};
use crate::space::initial::{self, names};
use crate::space::journal::Journal;
use crate::space::lattice::{Lattice, is_chosen};
use crate::space::patterns::Pattern;
use crate::space::remarks::Remarks;
use crate::space::rulebook::Rulebook;
use crate::space::subdomain::Subdomain;
use crate::space::wiring::Wiring;
use crate::text::Section;
use celldevs::Time;
use celldevs::pictures::Tiling;
use celldevs_core::ranks::OneProcess;
use celldevs_core::runtime::{Rounds, probe};
use std::any::Any;
use std::collections::{BTreeMap, BTreeSet};

/// What a cell takes in a round in which all change: for each port in the journal and the file of changes, and for
/// the trace.
const PUBLICATION_BYTES: usize = 136;
const FIRING_BYTES: usize = 72;

/// The keys of a cell section.
const KEYS: &[&str] = &[
    "type",
    "dim",
    "height",
    "width",
    "lattice",
    "delay",
    "border",
    "defaultDelayTime",
    "neighbors",
    "initialValue",
    "initialRow",
    "initialRowValue",
    "initialCellsValue",
    "initialMapValue",
    "localTransition",
    "zone",
    "in",
    "out",
    "link",
    "select",
    "portInTransition",
    "stateVariables",
    "stateValues",
    "initialVariablesValue",
    "neighborPorts",
];

impl Block {
    /// A `partition` counts only if there are several ranks.
    pub fn read(
        section: &Section<'_>,
        lattice: Lattice,
        wiring: Wiring,
        partition: Option<Partition>,
        cx: &mut Context<'_>,
    ) -> Result<Self> {
        let settings = cx.settings;
        let transport = settings.world.filter(|world| world.size() > 1).unwrap_or(&OneProcess);
        let threads = match settings.threads {
            0 => settings.world.unwrap_or(&OneProcess).threads(),
            threads => threads,
        };
        let given = partition.filter(|_| transport.size() > 1);
        let is_given = given.is_some();
        let partition =
            given.unwrap_or_else(|| Partition::bands(lattice.cells, bands::count(&lattice, settings, threads)));
        section.doubt_other_keys(KEYS, &mut cx.findings);
        let definition = Definition {
            name: section.name.text.to_owned(),
            shows_initial: doubt_wrapping(&lattice, cx),
            ports: names(section, "neighborPorts", &["out"])?,
            variables: names(section, "stateVariables", &[])?,
            is_inertial: section.first("delay").is_some_and(|word| word.text == "inertial"),
            rulebook: Rulebook::default(),
            hulls: partition.hulls(),
            settings: settings.clone(),
            backlog: cx.backlog.clone(),
            number: cx.next_number(),
            text: cx.text.clone(),
            span: section.name.span,
            action: Action::Evaluate,
            remarks: Remarks::default(),
            lattice,
            wiring,
            partition,
        };
        let Definition { lattice, wiring, ports, .. } = &definition;
        let text = cx.text;
        let no_room = |error| text.error(lattice.span, error);
        let mut coordinator = bands::coordinate(&definition, transport, threads, is_given).map_err(no_room)?;
        let held = coordinator.subdomains_mut().map(|held| (held? as &mut dyn Any).downcast_mut::<Subdomain>());
        let mut held: Vec<_> = held.collect();
        initial::read(section, &definition, &mut held, cx)?;
        is_chosen(section, "delay", ["inertial", "transport"], &mut cx.findings);

        let queued: u64 = held.iter().flatten().map(|subdomain| subdomain.expected_bytes()).sum();
        let is_followed = settings.lists_publications && transport.size() > 1 && transport.rank() == 0;
        let mirror = is_followed.then(|| Mirror::new(&definition)).transpose().map_err(no_room)?;
        let listed_cells = if transport.rank() == 0 { lattice.cells } else { lattice.cells / transport.size() };
        let listed = listed_cells as u64 * listed_bytes(settings, ports.len()) as u64;
        probe((queued + listed).into()).map_err(no_room)?;

        let vocabulary = Vocabulary {
            dims: lattice.shape.len(),
            slots: lattice.slots(),
            neighbors: lattice.neighbors(),
            is_numbered: lattice.tiling != Tiling::Squares,
            ports,
            variables: &definition.variables,
            inputs: &wiring.input_names,
            outputs: &wiring.output_names,
            functions: &settings.functions,
            tolerance: settings.tolerance,
            has_quirks: settings.has_quirks,
        };
        let rulebook = Rulebook::read(section, lattice, wiring, &vocabulary, cx)?;
        let linked = |port| wiring.output_names.binary_search(&definition.link_name(port)).ok();
        let mut linked_cells = BTreeMap::<_, BTreeSet<_>>::new();
        for &(cell, _) in wiring.outlets.keys() {
            linked_cells.entry(definition.partition.subdomain_of(cell)).or_default().insert(cell);
        }
        Ok(Self {
            journal: Journal::default(),
            account: cx.backlog.account(listed),
            linked_ports: (0..ports.len()).map(linked).collect(),
            rounds: Rounds::new(lattice.cells),
            world: settings.world.filter(|world| world.size() > 1),
            next: Time::ZERO,
            has_started: false,
            evaluated: 0,
            linked_cells,
            mirror,
            coordinator,
            definition: Definition { rulebook, ..definition },
        })
    }
}

/// Remarks on offsets that wrap onto one cell, and says whether the zero offset is such a later one.
fn doubt_wrapping(lattice: &Lattice, cx: &mut Context<'_>) -> bool {
    let pattern = Pattern::of_first_cell(lattice);
    if let Some(slot) = pattern.blind_slot().filter(|_| lattice.is_wrapped) {
        let message = format!("{} wraps onto an earlier neighbour, and always reads as ?", lattice.spell_slot(slot));
        cx.findings.doubt(|| cx.text.error(lattice.span, message));
    }
    let shows_initial = pattern.steps.contains(&lattice.cells);
    if shows_initial {
        let message = "an earlier offset wraps onto the cell itself, so the zero offset never changes";
        let advice = "list the zero offset first among the neighbors";
        cx.findings.warn(|| cx.text.error(lattice.span, message).note(advice));
    }
    shows_initial
}

/// What the journal takes for a cell.
fn listed_bytes(settings: &Settings, ports: usize) -> usize {
    usize::from(settings.lists_publications) * ports * PUBLICATION_BYTES
        + usize::from(settings.lists_firings) * FIRING_BYTES
}
