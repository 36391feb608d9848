//! Reads the JSON scenarios of Cadmium v2's Cell-DEVS.

mod grid;
mod node;
mod reader;
mod vicinity;

use super::layout::Layout;
use crate::files::{FileError, afford, read_text};
use celldevs_core::untyped::Schema;
use node::{Node, merge, weight};
use reader::{HINT, Reader};
use serde_json::{Value as Json, json};
use std::path::Path;

/// Its own examples write `cell_type` for `model`.
const KEYS: [&str; 9] = ["model", "cell_type", "delay", "state", "config", "neighborhood", "eic", "eoc", "cell_map"];
const MOST_MIB: u64 = 256;
/// Each configuration starts as a copy of `default`.
const MOST_COPIED_GIB: u64 = 2;
const MOST_WARNINGS: usize = 20;
/// About the most memory that one key or value takes, from file to engine.
const ITEM_BYTES: usize = 512;

impl Layout {
    pub fn read_cadmium(schema: &'static Schema, path: &Path) -> Result<Self, FileError> {
        let json = parse(path)?;
        let root = Node::root(&json, path);
        let mut warnings = root.unknown_keys(&["scenario", "cells", "viewer"])?;
        let cells = root.require("cells")?;
        let no_default = json!({});
        let default = cells.get("default").unwrap_or_else(|| cells.with(&no_default));
        let mut given = vec![("default", default.clone())];
        given.extend(cells.members()?.into_iter().filter(|(name, _)| *name != "default"));

        let (mut base, mut merged) = (default.json.clone(), Vec::new());
        base.as_object_mut().and_then(|members| members.shift_remove("cell_map"));
        if weight(&base) as u64 * given.len() as u64 > MOST_COPIED_GIB << 30 {
            let cause = format!("its {} copies would take over the limit of {MOST_COPIED_GIB} GiB", given.len());
            return Err(default.error(cause));
        }
        default.afford(given.len(), 2 * weight(&base), "copies")?;
        for (_, node) in &given {
            warnings.extend(node.unknown_keys(&KEYS)?);
            warnings.extend(unused(node));
            let mut json = base.clone();
            merge(&mut json, node.json);
            merged.push(json);
        }
        let configurations: Vec<_> = given.iter().zip(&merged).map(|((_, node), json)| node.with(json)).collect();

        // A graph's scenario may have a `scenario` too, for the viewer.
        let names_neighbors = merged.iter().any(|json| json["neighborhood"].is_object());
        let mut reader = Reader::new(schema, warnings);
        match root.get("scenario").filter(|_| !names_neighbors) {
            Some(scenario) => reader.read_grid(&scenario, &configurations)?,
            None if !schema.is_graph() => {
                return Err(root.error(format!("this is a graph, or lacks the key `scenario`; {HINT}")));
            }
            None => reader.read_graph(&cells, given[1..].iter().map(|(name, _)| *name), &configurations)?,
        }
        if let Some(viewer) = root.get("viewer") {
            reader.read_viewer(&viewer)?;
        }
        if reader.warnings.len() > MOST_WARNINGS {
            let more = reader.warnings.drain(MOST_WARNINGS..).count();
            reader.warnings.push(root.error(format!("there are {more} more warnings")).to_string());
        }
        Ok(Self { warnings: reader.warnings, ..reader.layout })
    }
}

fn parse(path: &Path) -> Result<Json, FileError> {
    let text = read_text(path, MOST_MIB)?;
    let items = text.bytes().filter(|byte| b",:]}".contains(byte)).count().max(1);
    afford(items, ITEM_BYTES + 4 * text.len() / items, "keys and values").map_err(|error| error.in_file(path))?;
    serde_json::from_str(&text).map_err(|error| FileError::new(path, format!("not JSON: {error}")))
}

/// Warnings about what a configuration asks for and cannot get.
fn unused(configuration: &Node<'_>) -> impl Iterator<Item = String> {
    let hybrid = configuration.get("delay").filter(|delay| delay.json == "hybrid");
    let ports = ["eic", "eoc"].map(|key| configuration.get(key).filter(|ports| *ports.json != json!([])));
    let ports = ports.into_iter().flatten().map(|ports| ports.error("ports are not coupled; `--events` gives inputs"));
    let hybrid = hybrid.map(|delay| delay.error("the rule chooses its own delays, and none is `hybrid`"));
    hybrid.into_iter().chain(ports).map(|warning| warning.to_string())
}
