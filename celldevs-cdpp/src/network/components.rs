//! Walks down from `[top]`, and adds each component to the kernel. One with an error does not hide the next one's.

use super::coupling::Coupling;
use super::models::Models;
use super::placement::Placement;
use crate::atomics::{Graph, Guarded, Kernel, Maker, Parameters};
use crate::context::Context;
use crate::diagnostic::{Diagnostic, Result};
use crate::limits;
use crate::space::{Block, Lattice};
use crate::text::{Document, Expansion, Section, Text, Word};
use celldevs::frontend::{quoted, unknown};
use celldevs_core::runtime::mix;
use std::collections::BTreeMap;

/// What happens in place of the order that `select` gives.
const MODELS_AT_ONCE: &str =
    "all models that are due send their outputs; one of them that gets an input makes its internal transition first";
const CELLS_AT_ONCE: &str = "all cells that are due publish, and only then are their neighbours evaluated";

pub(super) struct Components<'a, 'c> {
    pub cx: &'c mut Context<'a>,
    pub makers: &'c BTreeMap<String, Maker>,
    pub kernel: Kernel,
    pub models: Models<'a>,
    pub coupling: Coupling<'a>,
    pub placement: Placement<'c>,
}

impl<'a> Components<'a, '_> {
    fn error(&self, word: Word<'_>, message: impl std::fmt::Display) -> Diagnostic {
        self.cx.text.error(word.span, message)
    }

    /// Adds `name` or `name@type`.
    pub fn add(&mut self, word: Word<'a>, parent: Option<usize>, depth: usize) -> Result<()> {
        let (text, kind) = word.text.split_once('@').map_or((word.text, None), |(name, kind)| (name, Some(kind)));
        if depth > limits::COUPLING_DEPTH {
            return Err(self.error(word, format!("models are nested over {} deep", limits::COUPLING_DEPTH)));
        }
        let Some(model) = self.models.add(text, parent) else {
            return Err(self.error(word, format!("there is already a model named {}", quoted(text))));
        };
        let name = Word { text, ..word };
        let result = match kind {
            Some(kind) => self.atomic(model, name, kind),
            None => self.cx.document.named(name).and_then(|section| match section.first("type") {
                Some(Word { text: "cell" | "flat", .. }) if parent.is_some() => self.space(model, section),
                Some(word) if parent.is_some() => Err(self.error(word, "the only `type` is `cell`")),
                None if section.first("state").is_some() => self.graph(model, name, section),
                None if parent.is_some() && is_untyped_space(section) => self.space(model, section),
                _ => self.coupled(model, section, depth),
            }),
        };
        result.inspect_err(|_| _ = self.models.broken.insert(model))
    }

    fn warn_of_select(&mut self, section: &Section<'_>, instead: &str) {
        if let Some(entry) = section.entries("select").next() {
            let message = "`select` is ignored, since what is due at one time happens together";
            self.cx.findings.warn(|| section.error(entry.key, message).note(instead));
        }
    }

    fn coupled(&mut self, model: usize, section: &Section<'a>, depth: usize) -> Result<()> {
        section.required("components")?;
        section.doubt_other_keys(&["components", "in", "out", "link", "select"], &mut self.cx.findings);
        self.warn_of_select(section, MODELS_AT_ONCE);
        self.models.all[model].is_coupled = true;
        self.coupling.declare(model, section);
        for word in section.list("components") {
            if !self.cx.findings.is_full() {
                let added = self.add(word, Some(model), depth + 1);
                self.cx.findings.keep(added);
            }
        }
        self.coupling.link(&self.models, model, section, None, &mut self.cx.findings).map(drop)
    }

    fn space(&mut self, model: usize, section: &Section<'a>) -> Result<()> {
        let lattice = Lattice::read(section, &mut self.cx.findings)?;
        self.warn_of_select(section, CELLS_AT_ONCE);
        self.coupling.declare(model, section);
        let ends = self.coupling.link(&self.models, model, section, Some(&lattice), &mut self.cx.findings)?;
        let wiring = self.coupling.wire(&ends);
        let given = self.placement.partition(&self.models.lineage(model), &lattice.shape);
        let block = Block::read(section, lattice, wiring, given, self.cx)?;
        self.models.all[model].block = Some(self.kernel.network.add(section.name.text, block));
        Ok(())
    }

    fn atomic(&mut self, model: usize, name: Word<'a>, kind: &str) -> Result<()> {
        let document = self.cx.document;
        let section = document.get(name.text);
        if let Some(maker) = self.makers.get(kind) {
            let seed = mix(mix(self.cx.settings.seed) ^ self.cx.next_number());
            let parameters = Parameters { name, section, text: document.text, seed, backlog: &self.cx.backlog };
            let ports = maker(&parameters, &mut self.kernel).map_err(|error| error.diagnostics()[0].clone())?;
            self.coupling.adopt(model, name, &ports);
            Ok(())
        } else if let Some(graph) = document.get(kind).filter(|graph| graph.first("state").is_some()) {
            self.graph(model, name, graph)
        } else if let Some((section, file)) = section.and_then(|section| Some((section, section.first("source")?))) {
            let text = Text::expand(section.open(file, &self.cx.files)?, &self.cx.files, Expansion::Full)?;
            let document = Document::new(&text);
            let graph = document
                .with_key("state")
                .ok_or_else(|| self.error(file, "this file has no section with a `state` key"))?;
            self.graph(model, name, graph)
        } else {
            let error = self.error(name, unknown("atomic types", kind, self.makers.keys().map(String::as_str)));
            Err(error.note("a type written in C++ must be ported, and registered with `Loader::atomic`"))
        }
    }

    fn graph(&mut self, model: usize, name: Word<'a>, section: &Section<'_>) -> Result<()> {
        self.cx.admit(section)?;
        let graph = Guarded::new(Graph::read(section, self.cx)?);
        let ports = self.kernel.add_atomic(name.text, graph, |graph| graph.model().phase());
        self.coupling.adopt(model, name, &ports);
        Ok(())
    }
}

/// Troccoli writes a space without its `type`.
fn is_untyped_space(section: &Section<'_>) -> bool {
    section.first("components").is_none() && section.first("localTransition").is_some()
}
