//! The struct's fields and their `#[cell(…)]` options.

use crate::errors::{Errors, error};
use crate::quantity::{self, Quantity};
use crate::settings::{self, Known};
use crate::value::unsupported;
use proc_macro2::Ident;
use syn::{Expr, Type};

const KNOWN: &[Known] = &[
    ("constant", "constant"),
    ("private", "private"),
    ("default", "default = 1.0"),
    ("quantum", "quantum = 0.01"),
    ("flow", "flow"),
    ("keep", "keep"),
    quantity::UNIT,
    quantity::RANGE,
];

/// Options that cannot go together, and why.
const CONFLICTS: &[(&str, &str, &str)] = &[
    ("constant", "quantum", "a constant never moves"),
    ("constant", "flow", "the rule writes a flow"),
    ("private", "quantum", "a quantum decides when a field is published, and a private one never is"),
    ("private", "flow", "a flow goes to the neighbours"),
];

/// Likewise for a flow without `keep`.
const FLOW_CONFLICTS: &[(&str, &str, &str)] =
    &[("flow", "quantum", "any flow is sent, however small"), ("flow", "default", "a flow is zero when a rule starts")];

#[derive(Default)]
pub struct FieldOptions {
    pub constant: bool,
    pub private: bool,
    pub flow: bool,
    pub keep: bool,
    pub default: Option<Expr>,
    pub quantum: Option<Expr>,
    pub quantity: Quantity,
}

impl FieldOptions {
    /// Takes the options off `field`.
    pub fn take(field: &mut syn::Field, errors: &mut Errors) -> Self {
        let (mut options, mut seen) = (Self::default(), Vec::new());
        for attribute in field.attrs.extract_if(.., |attribute| attribute.path().is_ident("cell")) {
            let tokens = settings::inside(&attribute, "#[cell(constant)]", errors);
            settings::read(tokens, KNOWN, &mut seen, errors, |setting| {
                match setting.name {
                    "constant" => options.constant = true,
                    "private" => options.private = true,
                    "flow" => options.flow = true,
                    "keep" => options.keep = true,
                    "default" => options.default = Some(setting.value()?),
                    "quantum" => options.quantum = Some(setting.value()?),
                    _ => options.quantity.read(&setting)?,
                }
                Ok(())
            });
        }
        for attribute in field.attrs.extract_if(.., |attribute| attribute.path().is_ident("cfg")) {
            errors.on(
                attribute,
                "a field of a cell cannot be conditional",
                "put the `cfg` on the whole struct and its impl",
            );
        }
        options.check_conflicts(&seen, errors);
        if let Some(quantum) =
            options.quantum.take_if(|quantum| super::lattice::literal(quantum).is_some_and(|quantum| quantum < 0.0))
        {
            errors.on(quantum, "a quantum cannot be negative", "give the least change that is worth publishing");
        }
        options.check_type(&mut field.ty, errors);
        options
    }

    fn check_conflicts(&mut self, seen: &[Ident], errors: &mut Errors) {
        let place = |name: &str| seen.iter().position(|option| option == name);
        for (a, b, reason) in CONFLICTS.iter().chain(FLOW_CONFLICTS.iter().filter(|_| !self.keep)) {
            if let Some((first, second)) = place(a).zip(place(b)) {
                errors.on(
                    &seen[first.max(second)],
                    format!("`{a}` and `{b}` cannot go together: {reason}"),
                    "remove one of the two",
                );
            }
        }
        if let Some(keep) = place("keep").filter(|_| !self.flow) {
            errors.on(&seen[keep], "`keep` is an option of flows", "write `#[cell(flow, keep)]`");
        }
    }

    fn check_type(&mut self, ty: &mut Type, errors: &mut Errors) {
        if let Some((message, help)) = unsupported(ty) {
            // The compiler says nothing more about a type with an error in it.
            let failure = error(&ty, message, help).into_compile_error();
            (*ty, *self) = (Type::Verbatim(quote::quote!([(); #failure])), Self::default());
        } else if self.flow && matches!(ty, Type::Path(path) if path.path.get_ident().is_some_and(is_primitive)) {
            errors.on(&ty, "a flow is an array with one entry for each neighbour", "write it like `[f64; 4]`");
            self.flow = false;
        } else if matches!(ty, Type::Path(path) if path.path.is_ident("bool")) && self.quantum.take().is_some() {
            errors.on(&ty, "a `bool` cannot have a quantum", "remove `quantum`; any change is then published");
        }
    }

    /// The name of the field's role in the core, and whether it is also a kept flow.
    pub fn role(&self) -> (&'static str, bool) {
        match self {
            Self { constant: true, .. } => ("CONSTANT", false),
            Self { private: true, .. } => ("PRIVATE", false),
            Self { flow: true, keep: false, .. } => ("FLOW", false),
            Self { quantum: Some(_), .. } => ("QUANTIZED", self.flow),
            _ => ("PLAIN", self.flow),
        }
    }
}

fn is_primitive(name: &Ident) -> bool {
    let name = name.to_string();
    name == "bool"
        || name.strip_prefix(['f', 'i', 'u']).is_some_and(|rest| rest == "size" || rest.parse::<u8>().is_ok())
}
