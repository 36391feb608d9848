//! `#[cell_space]` on the impl.

mod assignments;
mod body;
mod chains;
mod expand;
mod global;
mod group;
mod hooks;
mod powers;

use crate::errors::Errors;
use crate::root::root;
use crate::settings;
use proc_macro2::TokenStream;
use quote::quote;
use syn::visit_mut::VisitMut;
use syn::{ImplItem, ItemImpl};

pub fn expand(options: TokenStream, mut item: ItemImpl, errors: &mut Errors) -> TokenStream {
    let root = root(crate_option(options, errors).as_ref());
    if let Some((path, _)) = &item.trait_ {
        errors.on(
            path,
            "`#[cell_space]` goes on the model's own impl, not on that of a trait",
            "remove the attribute here",
        );
        return quote!(#item);
    }
    let hooks = hooks::Hooks::take(&mut item, errors);
    // The struct's attribute has refused this already.
    if !item.generics.params.is_empty() {
        return quote!(#item);
    }
    let mut survey = body::Survey::default();
    for function in
        item.items.iter_mut().filter_map(|item| if let ImplItem::Fn(function) = item { Some(function) } else { None })
    {
        // It is not in the engines' loops.
        if hooks.global.as_ref().is_some_and(|global| global.signature.ident == function.sig.ident) {
            continue;
        }
        assignments::check(function, errors);
        survey.add(function);
        body::prepare_for_inlining(function);
        if function.sig.constness.is_none() {
            powers::InlinePowers(&root).visit_block_mut(&mut function.block);
            chains::inline_chains(&root, function);
        }
    }
    let code = expand::rule(&root, &item.self_ty, &hooks, &survey);
    quote! {
        #item
        const _: () = { #code };
    }
}

/// The one option that the impl takes.
fn crate_option(options: TokenStream, errors: &mut Errors) -> Option<syn::Path> {
    let (mut path, mut others) = (None, Errors::default());
    settings::read(options.clone(), &[("crate", "crate = path")], &mut Vec::new(), &mut others, |setting| {
        setting.value().map(|given| path = Some(given))
    });
    if !others.is_empty() {
        errors.on(options, "a model's options go on its struct", "move them there; the impl takes only `crate = path`");
    }
    path
}
