//! The `#[cell_space]` attribute and `#[derive(CellValue)]`. Use them through the crate `celldevs`.
//!
//! Each input is parsed, checked and expanded. Mistakes are collected, and the item is given back with stand-ins, so
//! that each mistake gives one message.

mod errors;
mod model;
mod quantity;
mod root;
mod rule;
mod settings;
mod value;

use proc_macro::TokenStream;
use quote::ToTokens;
use syn::Item;

/// Turns a struct and its impl into a cell model. Put it on both.
#[proc_macro_attribute]
pub fn cell_space(options: TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = errors::Errors::default();
    let mut output = match syn::parse(item.clone()) {
        Ok(Item::Struct(item)) => model::expand(options.into(), item, &mut errors),
        Ok(Item::Impl(item)) => rule::expand(options.into(), item, &mut errors),
        Ok(other) => {
            let help = "for a type that a field holds, use `#[derive(CellValue)]`";
            errors.at(proc_macro2::Span::call_site(), "`#[cell_space]` goes on a struct and on its impl", help);
            other.into_token_stream()
        }
        // The compiler words a syntax error better, and an editor needs the item to offer completions.
        Err(_) => item.into(),
    };
    output.extend(errors.into_tokens());
    output.into()
}

/// Lets a `Copy` struct or enum be a field of a cell, or a model's parameter, input or output type.
///
/// A struct with `#[cell(default = …)]` on some of its fields gains `Default`.
///
/// If `celldevs` is reached through another crate, say where with `#[cell_value(crate = path)]`.
#[proc_macro_derive(CellValue, attributes(cell, cell_value))]
pub fn derive_cell_value(item: TokenStream) -> TokenStream {
    let mut errors = errors::Errors::default();
    let mut output = errors.ok(syn::parse(item)).map(|item| value::derive(&item, &mut errors)).unwrap_or_default();
    output.extend(errors.into_tokens());
    output.into()
}
