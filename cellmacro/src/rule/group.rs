//! A phase marked `#[group]`.

use super::hooks::{Form, Receiver, argument_types};
use crate::errors::{Errors, error};
use crate::settings;
use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::{Attribute, Expr, Meta, Signature, Type};

const FORM: Form = Form {
    receiver: Receiver::None,
    arguments: 2..=2,
    mutable: 1,
    returns: Some(false),
    example: "(cells: &mut [Option<Self>; 2], group: &Group<Self>)",
};

#[derive(Clone)]
pub struct Grouping {
    /// The attribute's.
    pub span: Span,
    /// Whether a draw shifts the groups, and not their turn.
    pub is_random: bool,
    /// How many cells a group has. `None` if the signature is wrong.
    pub size: Option<Expr>,
}

impl Grouping {
    pub fn read(attribute: &Attribute, signature: &Signature, errors: &mut Errors) -> Self {
        let mut is_random = false;
        if !matches!(attribute.meta, Meta::Path(_)) {
            let options = settings::inside(attribute, "#[group(random)]", errors);
            settings::read(options, &[("random", "random")], &mut Vec::new(), errors, |_| {
                is_random = true;
                Ok(())
            });
        }
        let size = errors.ok(FORM.check(signature).and_then(|()| size(signature)));
        Self { span: attribute.path().span(), is_random, size }
    }
}

fn size(signature: &Signature) -> syn::Result<Expr> {
    match argument_types(signature).next() {
        Some(Type::Reference(reference)) if let Type::Array(array) = &*reference.elem => Ok(array.len.clone()),
        cells => Err(error(
            cells,
            "a group's cells come as an array, whose length says which group it is",
            "write `&mut [Option<Self>; 2]` for pairs, or `&mut [Option<Self>; 4]` for squares",
        )),
    }
}
