//! The closing summary, for people or as JSON.

use super::places::spell_shape;
use super::ranks::add_ranks;
use super::setup::Setup;
use super::statistics::{Figures, Statistics};
use crate::Ranks;
use crate::leaves::Leaf;
use serde_json::{Map, Value, json};
use std::fmt::Write;
use std::time::Duration;

pub(super) struct Summary {
    model: &'static str,
    shape: Vec<usize>,
    time_unit: String,
    spent: Duration,
    seed: u64,
    outcome: Outcome,
    /// The parameters that were set and declare a unit or a range, each with its value.
    params: Vec<(Leaf, String)>,
    /// The fields and parameters that declare either.
    quantities: Vec<Leaf>,
    notes: Vec<String>,
    outputs: Vec<String>,
    /// How many instants `--verify` compared.
    pub verified: Option<u64>,
}

pub(super) enum Outcome {
    Run { engine: String, statistics: Statistics, ranks: Option<Ranks> },
    Runs { count: u64, workers: usize },
}

/// The parts of arrays and structs are too many to list.
fn listed(statistics: &Statistics) -> impl Iterator<Item = &(Leaf, Figures)> {
    statistics.fields.iter().filter(|(field, _)| !field.name.contains(['.', '[']))
}

fn occurring(counts: &[(&'static str, usize)]) -> impl Iterator<Item = (&'static str, usize)> {
    counts.iter().copied().filter(|&(_, count)| count > 0)
}

impl Summary {
    pub fn new(setup: &Setup<'_>, spent: Duration, outcome: Outcome, notes: Vec<String>) -> Self {
        let declares = |leaf: &&Leaf| leaf.quantity_text().is_some();
        let with_value = |param: &Leaf| {
            let (_, value) = setup.settings.params.iter().rfind(|set| set.0 == param.index)?;
            Some((param.clone(), param.text(*value)))
        };
        Self {
            model: setup.outline.schema.name(),
            shape: setup.inputs.shape.clone(),
            time_unit: setup.scenario.time_unit.clone(),
            spent,
            seed: setup.seed,
            outcome,
            params: setup.outline.params.iter().filter(declares).filter_map(with_value).collect(),
            quantities: setup.outline.fields.iter().chain(&setup.outline.params).filter(declares).cloned().collect(),
            notes,
            outputs: setup.settings.written().map(|path| path.display().to_string()).collect(),
            verified: None,
        }
    }

    pub fn json(&self) -> String {
        let mut summary =
            json!({ "model": self.model, "shape": self.shape, "seed": self.seed, "seconds": self.spent.as_secs_f64() });
        match &self.outcome {
            Outcome::Runs { count, .. } => summary["runs"] = json!(count),
            Outcome::Run { engine, statistics, ranks } => {
                let fields = listed(statistics).map(|(field, figures)| (field.name.clone(), as_json(figures)));
                summary["engine"] = json!(engine);
                summary["cells"] = json!(statistics.cells);
                summary["time"] = json!(statistics.time().as_f64());
                summary["fields"] = Value::Object(fields.collect());
                ranks.iter().for_each(|ranks| add_ranks(&mut summary, ranks));
            }
        }
        self.verified.iter().for_each(|instants| summary["verified"] = json!(instants));
        for leaf in &self.quantities {
            summary["quantities"][&leaf.name] = quantity_json(leaf);
        }
        if !self.notes.is_empty() {
            summary["notes"] = json!(self.notes);
        }
        summary["outputs"] = json!(self.outputs);
        format!("{summary}\n")
    }

    pub fn text(&self) -> String {
        let (Self { model, time_unit, spent, .. }, shape) = (self, spell_shape(&self.shape));
        let mut text = String::new();
        match &self.outcome {
            Outcome::Runs { count, workers } => {
                _ = writeln!(text, "{model}: {count} runs on {shape} cells, {workers} at a time, in {spent:.2?}");
            }
            Outcome::Run { engine, statistics, ranks } => {
                let (cells, time) = (statistics.cells, statistics.time());
                _ = writeln!(
                    text,
                    "{model}: {cells} cells in {shape}, run to t = {time}{time_unit} in {spent:.2?}\n{engine}"
                );
                let width = listed(statistics).map(|(field, _)| field.name.len()).max().unwrap_or(0);
                for (field, figures) in listed(statistics) {
                    _ = writeln!(
                        text,
                        "  {:width$}  {}{}",
                        field.name,
                        as_text(figures, cells),
                        field.bracketed_quantity()
                    );
                }
                ranks.iter().for_each(|ranks| _ = writeln!(text, "{ranks}"));
            }
        }
        for (param, value) in &self.params {
            _ = writeln!(text, "set {} = {value}{}", param.name, param.bracketed_quantity());
        }
        for note in &self.notes {
            _ = writeln!(text, "note: {note}");
        }
        self.verified
            .iter()
            .for_each(|count| _ = writeln!(text, "verified: both engines agree at all {count} instants"));
        self.outputs.iter().for_each(|path| _ = writeln!(text, "wrote {path}"));
        text
    }
}

/// An infinite end comes out as `null`.
fn quantity_json(leaf: &Leaf) -> Value {
    let unit = Some(leaf.quantity.unit).filter(|unit| !unit.is_empty());
    let range = leaf.quantity.range.map(|range| [range.low, range.high]);
    json!({ "unit": unit, "range": range })
}

fn as_json(figures: &Figures) -> Value {
    match figures {
        Figures::Counts(counts) => {
            let counts: Map<_, _> = occurring(counts).map(|(name, count)| (name.to_owned(), json!(count))).collect();
            json!({ "counts": counts })
        }
        Figures::Numbers { count, min, max, sum } => json!({ "finite": count, "min": min, "max": max, "sum": sum }),
    }
}

fn as_text(figures: &Figures, cells: usize) -> String {
    let short = |x: f64| format!("{:?}", format!("{x:.5e}").parse().unwrap_or(x)).trim_end_matches(".0").to_owned();
    match *figures {
        Figures::Counts(ref counts) => {
            occurring(counts).map(|(name, count)| format!("{name} {count}")).collect::<Vec<_>>().join(", ")
        }
        Figures::Numbers { count: 0, .. } => "finite in no cell".to_owned(),
        Figures::Numbers { count, min, max, sum } => {
            let partly = if count < cells { format!(" (finite in {count} cells)") } else { String::new() };
            format!("{} to {}, mean {}{partly}", short(min), short(max), short(sum / count as f64))
        }
    }
}
