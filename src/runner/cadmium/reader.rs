//! Turns a scenario's configurations into a layout.

use super::grid::{Grid, Neighbors};
use super::node::Node;
use super::vicinity::vicinity;
use crate::files::{FileError, Value, quoted};
use crate::leaves::{Leaf, Patch, checked, fields, leaves};
use crate::runner::layout::{CELL_BYTES, Group, LINK_BYTES, Layout};
use crate::runner::places::Places;
use celldevs_core::untyped::Schema;
use serde_json::Value as Json;
use std::collections::HashMap;
use std::rc::Rc;

/// Of a graph that stands for a grid. A few words can ask for any number of both.
const MOST_CELLS: usize = 10_000_000;
const MOST_LINKS: usize = 100_000_000;
pub(super) const HINT: &str = "a model with `neighbors = graph` takes any scenario";

pub(super) struct Reader {
    pub layout: Layout,
    fields: Vec<Leaf>,
    pub warnings: Vec<String>,
    /// The causes that get one warning only, and have had it.
    told: Vec<&'static str>,
}

impl Reader {
    pub fn new(schema: &'static Schema, warnings: Vec<String>) -> Self {
        Self {
            layout: Layout::new(schema, Places::grid(&vec![0; schema.dims])),
            fields: fields(schema),
            warnings,
            told: Vec::new(),
        }
    }

    /// Starts the layout, with a group for each configuration and a zone for each different `config`.
    fn read_groups(&mut self, places: Places, configurations: &[Node<'_>]) -> Result<(), FileError> {
        let schema = self.layout.schema;
        let params = leaves(schema.params);
        let default = schema.default_state();
        let mut groups = Vec::new();
        let mut zones = Vec::<(u8, Patch)>::new();
        // A zone that has a rule of its own would change more than the parameters.
        let mut free_zones = (0..=u8::MAX).filter(|&zone| !schema.has_own_rule(zone));
        let mut first_model: Option<Json> = None;
        for configuration in configurations {
            if let Some(model) = configuration.get("model").or_else(|| configuration.get("cell_type"))
                && first_model.get_or_insert_with(|| model.json.clone()) != model.json
            {
                return Err(model.error("the cells have several models, but a program has one; make that a field"));
            }
            let patch = |key, leaves: &[Leaf], things| {
                let mut patch = Patch::new();
                configuration.get(key).map(|node| node.flatten("", leaves, things, &mut patch)).transpose()?;
                Ok::<_, FileError>(patch)
            };
            let (state, config) = (patch("state", &self.fields, "fields")?, patch("config", &params, "parameters")?);
            checked(&default, &state, &self.fields).map_err(|cause| configuration.error(cause))?;
            let zone = match zones.iter().find(|zone| zone.1 == config) {
                Some(zone) => zone.0,
                None => {
                    let too_many =
                        || configuration.error("over 256 cells differ in `config`; make those values fields");
                    zones.push((free_zones.next().ok_or_else(too_many)?, config));
                    zones[zones.len() - 1].0
                }
            };
            groups.push(Group { state, zone });
        }
        self.layout = Layout { groups, zones, ..Layout::new(schema, places) };
        Ok(())
    }

    /// A cell is not its own neighbour, so its vicinity to itself goes in a field.
    fn set_own_vicinity(&mut self, group: usize, vicinity: Option<f64>, node: &Node<'_>) -> Result<(), FileError> {
        let vicinity = vicinity.unwrap_or(0.0);
        match self.fields.iter().find(|field| field.name == "vicinity") {
            Some(field) => {
                let scalar = field.scalar(Value::Float(vicinity));
                let scalar = scalar.ok_or_else(|| node.error(field.refusal(&vicinity.to_string())))?;
                self.layout.groups[group].state.insert(0, (field.index, scalar));
            }
            None if is_telling(vicinity) => {
                self.warn_once(node, "a cell's vicinity to itself needs a field `vicinity`")
            }
            None => {}
        }
        Ok(())
    }

    fn warn_once(&mut self, node: &Node<'_>, cause: &'static str) {
        if !self.told.contains(&cause) {
            self.told.push(cause);
            self.warnings.push(node.error(cause).to_string());
        }
    }

    pub fn read_graph<'a>(
        &mut self,
        cells: &Node<'_>,
        mut names: impl Iterator<Item = &'a str>,
        configurations: &[Node<'_>],
    ) -> Result<(), FileError> {
        let mut places = Places::grid(&[0]);
        if let Some(name) = names.find(|name| !places.add(name)) {
            return Err(cells.error(format!("two cells are called {}, but for accents or spaces", quoted(name))));
        }
        if !places.is_named() {
            return Err(cells.error("there is no cell but `default`, and no `scenario` with a grid's shape"));
        }
        self.read_groups(places, configurations)?;
        for (cell, configuration) in configurations[1..].iter().enumerate() {
            self.layout.group_of.insert(cell, cell + 1);
            let mut own = None;
            for (name, node) in configuration.get("neighborhood").map_or(Ok(Vec::new()), |node| node.members())? {
                let weight = vicinity(&node, &mut self.warnings)?;
                match self.layout.places.find(name).map_err(|cause| node.error(cause))? {
                    neighbor if neighbor == cell => own = Some(weight),
                    neighbor => self.layout.links.push((cell, neighbor, weight)),
                }
            }
            self.set_own_vicinity(cell + 1, own, configuration)?;
        }
        Ok(())
    }

    pub fn read_grid(&mut self, scenario: &Node<'_>, configurations: &[Node<'_>]) -> Result<(), FileError> {
        self.warnings.extend(scenario.unknown_keys(&["shape", "origin", "wrapped"])?);
        let (mut grid, is_graph) = (Grid::read(scenario)?, self.layout.schema.is_graph());
        if !is_graph {
            grid.check_border(self.layout.schema).map_err(|cause| scenario.error(format!("{cause}; {HINT}")))?;
        }
        self.read_groups(grid.places.clone(), configurations)?;
        let (mut neighborhoods, centre) = (Vec::<Rc<Neighbors>>::new(), vec![0; grid.places.shape.len()]);
        for (group, configuration) in configurations.iter().enumerate() {
            let is_usual = group > 0 && configuration.json["neighborhood"] == configurations[0].json["neighborhood"];
            let neighbors = match configuration.get("neighborhood") {
                _ if is_usual => neighborhoods[0].clone(),
                Some(list) => Rc::new(grid.neighbors(&list, &mut self.warnings)?),
                None => Rc::default(),
            };
            self.set_own_vicinity(group, neighbors.relative.get(&centre).copied(), configuration)?;
            if !is_graph && !is_usual {
                grid.check_neighbors(self.layout.schema, &neighbors)
                    .map_err(|cause| configuration.error(format!("{cause}; {HINT}")))?;
                if neighbors.relative.iter().any(|(offset, &vicinity)| *offset != centre && is_telling(vicinity)) {
                    self.warn_once(configuration, "only a model with `neighbors = graph` can read vicinities");
                }
            }
            neighborhoods.push(neighbors);
            for cell in configuration.get("cell_map").filter(|_| group > 0).map_or(Ok(Vec::new()), |map| map.items())? {
                if self.layout.group_of.insert(grid.cell(&cell)?, group).is_some() {
                    return Err(cell.error(format!("the cell {} is listed twice", cell.json)));
                }
            }
        }
        if is_graph { self.link(&grid, &neighborhoods, scenario) } else { Ok(()) }
    }

    /// Makes a graph that stands for the grid.
    fn link(&mut self, grid: &Grid, neighborhoods: &[Rc<Neighbors>], scenario: &Node<'_>) -> Result<(), FileError> {
        let most = neighborhoods.iter().map(|neighbors| neighbors.relative.len() + neighbors.absolute.len()).max();
        let cells = grid.places.count();
        let links = cells.saturating_mul(most.unwrap_or(0));
        for (count, most, things) in [(cells, MOST_CELLS, "cells"), (links, MOST_LINKS, "links")] {
            if count > most {
                return Err(
                    scenario.error(format!("as a graph this has over {most} {things}; use a model on a lattice"))
                );
            }
        }
        scenario.afford(
            cells,
            CELL_BYTES + 4 * self.layout.schema.state_bytes + links / cells * LINK_BYTES,
            "cells as a graph",
        )?;
        self.layout.links.reserve_exact(links);
        // The cells of a configuration that have one vicinity to themselves share a group.
        let mut offshoots = HashMap::new();
        for cell in 0..cells {
            let group = self.layout.group_number(cell);
            let mut around = grid.around(cell, &neighborhoods[group]);
            let usual = neighborhoods[group].relative.get(&vec![0; grid.places.shape.len()]).copied();
            // An absolute neighbour can be the cell itself.
            let own = around.remove(&cell);
            if own != usual {
                let new = self.layout.groups.len();
                let offshoot = *offshoots.entry((group, own.map(f64::to_bits))).or_insert(new);
                self.layout.group_of.insert(cell, offshoot);
                if offshoot == new {
                    let mut state = self.layout.groups[group].state.clone();
                    state.retain(|&(index, _)| self.fields[index].name != "vicinity");
                    self.layout.groups.push(Group { state, ..self.layout.groups[group] });
                    self.set_own_vicinity(new, own, scenario)?;
                }
            }
            self.layout.links.extend(around.into_iter().map(|(neighbor, weight)| (cell, neighbor, weight)));
        }
        Ok(())
    }

    /// The viewer matches its entries to a log's values by position.
    pub fn read_viewer(&mut self, viewer: &Node<'_>) -> Result<(), FileError> {
        for entry in viewer.items()? {
            let name = entry.require("field")?.text()?;
            match self.fields.iter().find(|field| field.name == name) {
                Some(field) => self.layout.viewed.push(field.index),
                None => {
                    let cause =
                        format!("no field is called {}, so a log has the fields in the model's order", quoted(name));
                    self.warnings.push(entry.error(cause).to_string());
                    self.layout.viewed.clear();
                    break;
                }
            }
        }
        Ok(())
    }
}

/// Whether a rule that cannot read this vicinity may be missing something.
fn is_telling(vicinity: f64) -> bool {
    vicinity != 0.0 && vicinity != 1.0
}
