//! The part of `--help` that describes the model.

use super::outline::Outline;
use crate::leaves::Leaf;
use celldevs_core::untyped::{Kind, Scalar};
use clap::Command;

pub(super) fn model(outline: &Outline) -> String {
    let sections = [
        section("Fields", &outline.fields, &outline.default_cell),
        section("Parameters", &outline.params, &outline.default_params),
    ];
    sections.into_iter().flatten().collect::<Vec<_>>().join("\n")
}

/// Lists the leaves as if they were subcommands, so that clap aligns and wraps them as it does the flags.
fn section(title: &'static str, leaves: &[Leaf], defaults: &[Scalar]) -> Option<String> {
    let array = |leaf: &Leaf| leaf.name.ends_with(']').then(|| leaf.whole_name().to_owned());
    let entries = leaves.chunk_by(|a, b| array(a).is_some() && array(a) == array(b)).map(|run| {
        let leaf = &run[0];
        let name = array(leaf).map_or_else(|| leaf.name.clone(), |array| format!("{array}[0..{}]", run.len()));
        let mut values: Vec<_> = run.iter().map(|leaf| leaf.text(defaults[leaf.index])).collect();
        if values.iter().all(|value| *value == values[0]) {
            values.truncate(1);
        }
        let choices = match leaf.kind {
            Kind::Enum(name, _) if name != "Option" => format!(" [{}]", leaf.holds()),
            _ => String::new(),
        };
        let quantity = leaf.bracketed_quantity();
        let text = format!("{}{quantity} [default: {}]{choices}", leaf.doc.replace('\n', " "), values.join(", "));
        Command::new(name).about(text.trim_start().to_owned())
    });
    let list = Command::new("").disable_help_flag(true).disable_help_subcommand(true).help_template("{subcommands}");
    (!leaves.is_empty()).then(|| format!("{title}:\n{}", list.subcommands(entries).render_help()))
}
