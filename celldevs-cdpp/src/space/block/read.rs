//! Makes a block from the section of a space.

use super::Block;
use crate::context::Context;
use crate::diagnostic::Result;
use crate::partition::Partition;
use crate::rules::Vocabulary;
use crate::space::journal::Journal;
use crate::space::lattice::Lattice;
use crate::space::part::Part;
use crate::space::remarks::Remarks;
use crate::space::rulebook::Rulebook;
use crate::space::store::Store;
use crate::space::window::Window;
use crate::space::wiring::Wiring;
use crate::text::{LinkEnd, Section};
use celldevs::Time;
use celldevs::pictures::Tiling;
use celldevs_core::runtime::Rounds;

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
    /// Without a `partition`, the ranks start with equal bands.
    pub fn read(
        section: &Section<'_>,
        lattice: Lattice,
        wiring: Wiring,
        partition: Option<Partition>,
        cx: &mut Context<'_>,
    ) -> Result<Self> {
        let (settings, cells) = (cx.settings, lattice.cells);
        let mut part = settings.world.filter(|world| world.size() > 1).map(|world| {
            let partition = partition.unwrap_or_else(|| Partition::even(cells, world.size()));
            Part::new(world, partition, &lattice, settings.lists_publications)
        });
        section.doubt_other_keys(KEYS, &mut cx.findings);
        let store = Store::read(section, &lattice, part.as_ref().map_or(Window::whole(cells), Part::window), cx)?;
        part.iter_mut().for_each(|part| part.survey(&store, &lattice));
        let state = &store.state;
        let vocabulary = Vocabulary {
            dims: lattice.shape.len(),
            slots: lattice.slots(),
            neighbors: lattice.neighbors(),
            is_numbered: lattice.tiling != Tiling::Squares,
            ports: &state.ports,
            variables: &state.variable_names,
            inputs: &wiring.input_names,
            outputs: &wiring.output_names,
            functions: &settings.functions,
            tolerance: settings.tolerance,
            has_quirks: settings.has_quirks,
        };
        let mut rulebook = Rulebook::read(section, &lattice, &vocabulary, cx)?;
        let mut input_rules = vec![None; wiring.inputs.len()];
        for [port, rules] in section.pairs("portInTransition")? {
            let program = rulebook.compile_for_port(rules, &vocabulary, cx)?;
            let end = LinkEnd::parse(port, section)?;
            match end.position.and_then(|position| wiring.input((lattice.cell(&position)?, end.port))) {
                Some(input) => input_rules[input] = Some(program),
                None => cx.findings.doubt(|| section.error(port, "no link leads to this port of a cell")),
            }
        }
        let default_delay = match input_rules.contains(&None) {
            true => section.duration(section.required("defaultDelayTime")?)?,
            false => Time::ZERO,
        };
        let mut linked_cells: Vec<_> = wiring.outlets.keys().map(|key| key.0).collect();
        linked_cells.dedup();
        let linked = |port| wiring.output_names.binary_search(&state.link_name(port)).ok();
        Ok(Self {
            name: section.name.text.to_owned(),
            journal: Journal::default(),
            remarks: Remarks::new(section.name.text, cx.text.clone()),
            latest: wiring.inputs.iter().map(|input| (input.1, f64::NAN)).collect(),
            linked_ports: (0..state.ports.len()).map(linked).collect(),

            sends: Vec::new(),
            now: Time::ZERO,
            next: Time::ZERO,
            evaluated: 0,
            has_sends: false,
            has_started: false,
            rounds: Rounds::new(cells),
            settings: settings.clone(),
            number: cx.next_number(),
            text: cx.text.clone(),
            span: section.name.span,
            lattice,
            store,
            part,
            wiring,
            rulebook,
            input_rules,
            default_delay,
            linked_cells,
        })
    }
}
