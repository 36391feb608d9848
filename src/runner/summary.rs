//! The closing summary, for people or as JSON.

use super::batch::Counts;
use super::failure::Failure;
use super::places::spell_shape;
use super::ranks::add_ranks;
use super::scores::Scores;
use super::setup::Setup;
use super::statistics::{Statistics, figure_names};
use super::written::Written;
use crate::Ranks;
use crate::leaves::Leaf;
use crate::tracking::Figures;
use crate::viewer::Server;
use serde_json::{Map, Value, json};
use std::fmt::Write;
use std::path::PathBuf;
use std::time::Duration;

/// A call that has something to show, whether or not all went well.
pub(super) struct Ending {
    pub summary: Summary,
    pub failure: Option<Failure>,
    /// That of a live page, which outlasts the run.
    pub server: Option<Server>,
}

/// On the clock.
pub(super) struct Timing {
    /// The files, and building the space.
    pub reading: Duration,
    pub running: Duration,
    /// Statistics, frames, checkpoints and files, as far as the run has waited for them.
    pub writing: Duration,
}

pub(super) struct Summary {
    model: &'static str,
    shape: Vec<usize>,
    time_unit: String,
    pub timing: Timing,
    is_interrupted: bool,
    seed: u64,
    outcome: Outcome,
    /// The parameters that were set and declare a unit or a range, each with its value.
    params: Vec<(Leaf, String)>,
    /// Each array that a file gave, and that file. The elements are too many to list.
    arrays: Vec<(String, PathBuf)>,
    /// The fields and parameters that declare a unit or a range.
    quantities: Vec<Leaf>,
    notes: Vec<String>,
    outputs: Vec<String>,
    /// How many instants `--verify` compared.
    pub verified: Option<u64>,
}

pub(super) enum Outcome {
    Run { engine: String, statistics: Statistics, scores: Vec<Scores>, ranks: Option<Ranks> },
    Runs { count: u64, workers: usize, ranks: usize, counts: Counts },
}

/// The parts of arrays and structs are too many to list.
pub(super) fn is_listed(field: &Leaf) -> bool {
    !field.name.contains(['.', '['])
}

fn listed(statistics: &Statistics) -> impl Iterator<Item = (&Leaf, &Figures)> {
    statistics.fields.iter().zip(&statistics.figures).filter(|(field, _)| is_listed(field))
}

fn occurring(field: &Leaf, counts: &[usize]) -> impl Iterator<Item = (&'static str, usize)> {
    figure_names(field).into_iter().zip(counts.iter().copied()).filter(|&(_, count)| count > 0)
}

impl Summary {
    pub fn new(
        setup: &Setup<'_>,
        timing: Timing,
        outcome: Outcome,
        notes: Vec<String>,
        written: &Written,
        is_interrupted: bool,
    ) -> Self {
        let settings = setup.settings;
        let is_written = |path: &&PathBuf| {
            !written.lost.contains(path) && (!is_interrupted || settings.checkpoint.as_ref() == Some(path))
        };
        let outputs = settings.written().filter(is_written).chain(&written.partial);
        let declares = |leaf: &&Leaf| leaf.quantity_text().is_some();
        let from_files: usize = settings.arrays.iter().map(|array| array.elements.len()).sum();
        let with_value = |param: &Leaf| {
            let (_, value) = settings.params[from_files..].iter().rfind(|set| set.0 == param.index)?;
            Some((param.clone(), param.text(*value)))
        };
        Self {
            model: setup.outline.schema.name(),
            shape: setup.inputs.shape.clone(),
            time_unit: setup.scenario.time_unit.clone(),
            timing,
            is_interrupted,
            seed: setup.seed,
            outcome,
            params: setup.outline.params.iter().filter(declares).filter_map(with_value).collect(),
            arrays: settings.arrays.iter().map(|array| (array.name.clone(), array.path.clone())).collect(),
            quantities: setup.outline.fields.iter().chain(&setup.outline.params).filter(declares).cloned().collect(),
            notes,
            outputs: outputs.map(|path| path.display().to_string()).collect(),
            verified: None,
        }
    }

    pub fn json(&self) -> String {
        let Timing { reading, running, writing } = self.timing;
        let [reading, running, writing] = [reading, running, writing].map(|spent| spent.as_secs_f64());
        let mut summary = json!({ "model": self.model, "shape": self.shape, "seed": self.seed, "seconds": running });
        summary["timing"] = json!({ "reading": reading, "running": running, "writing": writing });
        if self.is_interrupted {
            summary["interrupted"] = json!(true);
        }
        match &self.outcome {
            Outcome::Runs { count, counts, .. } => {
                summary["runs"] = json!(count);
                summary["counted"] = json!(counts.counted);
                summary["skipped"] = json!(counts.skipped);
                summary["failed"] = json!(counts.failed);
            }
            Outcome::Run { engine, statistics, scores, ranks } => {
                let fields = listed(statistics).map(|(field, figures)| (field.name.clone(), as_json(field, figures)));
                summary["engine"] = json!(engine);
                summary["cells"] = json!(statistics.cells);
                summary["time"] = json!(statistics.time().as_f64());
                summary["fields"] = Value::Object(fields.collect());
                for (leaf, scalar) in &statistics.global {
                    summary["global"][&leaf.name] = json!(leaf.number(*scalar));
                }
                for scores in scores {
                    summary["compare"][&scores.test] = scores.json();
                }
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
        let Self { model, time_unit, timing: Timing { reading, running, writing }, .. } = self;
        let shape = spell_shape(&self.shape);
        let spent = format!("{running:.2?}, with {reading:.2?} for reading and {writing:.2?} for writing");
        let mut text = String::new();
        match &self.outcome {
            Outcome::Runs { count, workers, ranks, counts } => {
                let place = if *ranks > 1 { format!(" on each of {ranks} ranks") } else { String::new() };
                _ = writeln!(text, "{model}: {count} runs on {shape} cells, {workers} at a time{place}, in {spent}");
                if counts.counted < *count {
                    _ = writeln!(text, "{}", counts.describe(*count));
                }
            }
            Outcome::Run { engine, statistics, scores, ranks } => {
                let (cells, time) = (statistics.cells, statistics.time());
                _ = writeln!(
                    text,
                    "{model}: {cells} cells in {shape}, run to t = {time}{time_unit} in {spent}\n{engine}"
                );
                let width = listed(statistics).map(|(field, _)| field.name.len()).max().unwrap_or(0);
                for (field, figures) in listed(statistics) {
                    _ = writeln!(
                        text,
                        "  {:width$}  {}{}",
                        field.name,
                        as_text(field, figures, cells),
                        field.bracketed_quantity()
                    );
                }
                for (leaf, scalar) in statistics.global.iter().filter(|(leaf, _)| is_listed(leaf)) {
                    let value = leaf.text_or_blank(*scalar);
                    _ = writeln!(text, "  global.{} = {value}{}", leaf.name, leaf.bracketed_quantity());
                }
                scores.iter().for_each(|scores| _ = writeln!(text, "{}", scores.text(short)));
                ranks.iter().for_each(|ranks| _ = writeln!(text, "{ranks}"));
            }
        }
        for (name, path) in &self.arrays {
            _ = writeln!(text, "set {name} from {}", path.display());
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
        if self.is_interrupted {
            text += "interrupted before the end\n";
        }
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

fn as_json(field: &Leaf, figures: &Figures) -> Value {
    match figures {
        Figures::Counts(counts) => {
            let counts: Map<_, _> =
                occurring(field, counts).map(|(name, count)| (name.to_owned(), json!(count))).collect();
            json!({ "counts": counts })
        }
        Figures::Numbers { count, min, max, sum } => json!({ "finite": count, "min": min, "max": max, "sum": sum }),
    }
}

fn short(x: f64) -> String {
    format!("{:?}", format!("{x:.5e}").parse().unwrap_or(x)).trim_end_matches(".0").to_owned()
}

fn as_text(field: &Leaf, figures: &Figures, cells: usize) -> String {
    match *figures {
        Figures::Counts(ref counts) => {
            occurring(field, counts).map(|(name, count)| format!("{name} {count}")).collect::<Vec<_>>().join(", ")
        }
        Figures::Numbers { count: 0, .. } => "finite in no cell".to_owned(),
        Figures::Numbers { count, min, max, sum } => {
            let partly = if count < cells { format!(" (finite in {count} cells)") } else { String::new() };
            format!("{} to {}, mean {}{partly}", short(min), short(max), short(sum / count as f64))
        }
    }
}
