//! The function marked `#[global]`.

use super::body::mentions;
use super::hooks::{Form, Receiver, argument_types};
use crate::errors::{Errors, error};
use quote::ToTokens;
use syn::{Attribute, ImplItemFn, Signature};

const FORM: Form = Form {
    receiver: Receiver::None,
    arguments: 1..=2,
    mutable: 2,
    returns: Some(false),
    example: "(state: &mut YourGlobal, space: &mut Whole<Self>)",
};

pub struct GlobalFn {
    pub signature: Signature,
    /// A function with a wrong signature is never called.
    pub is_callable: bool,
    pub reads_cell_size: bool,
}

impl GlobalFn {
    pub fn read(attribute: &Attribute, function: &ImplItemFn, errors: &mut Errors) -> Self {
        let help = "its state's type goes on the struct, as `global = YourType`";
        errors
            .ok(attribute.meta.require_path_only().map_err(|_| error(attribute, "`#[global]` takes no options", help)));
        Self {
            signature: function.sig.clone(),
            is_callable: errors.ok(FORM.check(&function.sig)).is_some(),
            reads_cell_size: mentions(function.block.to_token_stream(), &["cell_size"]) > 0,
        }
    }

    pub fn takes_state(&self) -> bool {
        argument_types(&self.signature).count() == 2
    }
}
