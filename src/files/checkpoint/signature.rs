//! Describes the parts of a model that give a checkpoint's contents their meaning. The words are part of the format.

use celldevs_core::untyped::{Border, CONSTANT, FLOW, KEPT, Kind, Member, Neighborhood, PRIVATE, QUANTIZED, Schema};

/// What each part is called, and what it is.
pub(super) type Signature = Vec<(String, String)>;

/// Only for messages, since a model may be renamed.
pub(super) const MODEL: &str = "the model";
pub(super) const AXES: &str = "the number of axes";
pub(super) const NEIGHBORHOOD: &str = "the neighbourhood";
pub(super) const BORDER: &str = "the border";
pub(super) const STEP: &str = "the step";
pub(super) const INPUT: &str = "the input";
/// Only a model with a global function has this part.
pub(super) const GLOBAL: &str = "the global state";
/// Stands for parameters that are not a struct.
pub(super) const WHOLE_PARAMS: &str = "the parameter";
/// The step or the input of a model that has none.
pub(super) const NONE: &str = "none";

const ROLES: [(u8, &str); 5] =
    [(CONSTANT, "constant "), (PRIVATE, "private "), (QUANTIZED, "quantized "), (FLOW, "flow "), (KEPT, "kept flow ")];

fn spell_members(members: &[Member]) -> String {
    let members: Vec<_> = members.iter().map(|member| format!("{}: {}", member.name, spell(&member.kind))).collect();
    format!("{{{}}}", members.join(", "))
}

/// The names of types are left out, so they may change.
pub(super) fn spell(kind: &Kind) -> String {
    match *kind {
        Kind::Bool => "bool".to_owned(),
        Kind::Integer { signed, bits } => format!("{}{bits}", if signed { 'i' } else { 'u' }),
        Kind::Float(bits) => format!("f{bits}"),
        Kind::Time => "Time".to_owned(),
        Kind::Array(element, len) => format!("[{}; {len}]", spell(element)),
        Kind::Struct(_, members) => spell_members(members),
        Kind::Enum(_, variants) => {
            let payload = |members: &[Member]| if members.is_empty() { String::new() } else { spell_members(members) };
            Vec::from_iter(variants.iter().map(|variant| variant.name.to_owned() + &payload(variant.members)))
                .join(" | ")
        }
    }
}

pub(super) fn of(schema: &Schema) -> Signature {
    let lattice = match schema.spec.neighborhood {
        Neighborhood::Square(offsets) => Vec::from_iter(offsets.iter().map(isize::to_string)).join(" "),
        Neighborhood::Hex => "hex".to_owned(),
        Neighborhood::Triangular => "triangular".to_owned(),
        Neighborhood::Graph => "graph".to_owned(),
    };
    let borders = schema.spec.borders.iter().map(|border| match border {
        Border::Open => "open",
        Border::Wrap => "wrap",
        Border::Mirror => "mirror",
        Border::Fixed => "fixed",
    });
    let step = match schema.spec.step {
        Some(_) if schema.spec.has_variable_step => "variable".to_owned(),
        Some(step) => step.to_string(),
        None => NONE.to_owned(),
    };
    let mut parts = vec![
        (AXES.to_owned(), schema.dims.to_string()),
        (NEIGHBORHOOD.to_owned(), lattice),
        (BORDER.to_owned(), Vec::from_iter(borders).join(", ")),
        (STEP.to_owned(), step),
        (INPUT.to_owned(), if schema.spec.has_input { spell(&schema.input) } else { NONE.to_owned() }),
    ];
    if let Kind::Struct(_, members) = schema.state {
        for (member, field) in members.iter().zip(schema.fields) {
            let roles: String = ROLES.iter().filter(|role| field.is(role.0)).map(|role| role.1).collect();
            parts.push((format!("the field `{}`", member.name), roles + &spell(&member.kind)));
        }
    }
    match schema.params {
        Kind::Struct(_, members) => {
            parts.extend(members.iter().map(|member| (format!("the parameter `{}`", member.name), spell(&member.kind))))
        }
        kind => parts.push((WHOLE_PARAMS.to_owned(), spell(&kind))),
    }
    if schema.has_global {
        parts.push((GLOBAL.to_owned(), spell(&schema.global)));
    }
    parts
}

/// Tells the model that a file has no name for by its fields.
pub(super) fn describe(signature: &Signature) -> String {
    let fields: Vec<_> =
        signature.iter().filter_map(|(part, _)| field_name(part)).map(|name| format!("`{name}`")).collect();
    format!("one with the fields {}", fields.join(", "))
}

pub(super) fn field_name(part: &str) -> Option<&str> {
    part.strip_prefix("the field `")?.strip_suffix('`')
}

pub(super) fn param_name(part: &str) -> Option<&str> {
    part.strip_prefix("the parameter `")?.strip_suffix('`')
}

/// The roles of a field, and its type.
pub(super) fn split_roles(spelling: &str) -> (&str, &str) {
    // An enum's first variant may have the name of a role.
    let after = |rest: &str, role: &str| rest.starts_with(role) && !rest[role.len()..].starts_with('|');
    let end = ROLES.iter().fold(0, |end, (_, role)| if after(&spelling[end..], role) { end + role.len() } else { end });
    spelling.split_at(end)
}

pub(super) fn is_flow(spelling: &str) -> bool {
    split_roles(spelling).0.contains("flow")
}
