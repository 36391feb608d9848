//! Implements `Rule` by calling the user's functions, and checks them against the struct's options.

use super::body::Survey;
use super::group::Grouping;
use super::hooks::{Hooks, RuleFn, argument_types, returned};
use crate::errors::{blaming, refuse_if};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Signature, Type};

pub fn rule(root: &TokenStream, model: &Type, hooks: &Hooks, survey: &Survey) -> TokenStream {
    let Survey { written, matched, may_loop, totals, library_call, .. } = survey;
    let private = quote!(#root::__private);
    let rules: Vec<_> = hooks.phases.iter().chain(hooks.zones.iter().map(|zone| &zone.rule)).collect();
    let (phases, has_significant) = (hooks.phases.len().max(1), hooks.significant.is_some());
    let Hooks { reads_elapsed, reads_changes, may_settle, may_send, .. } = hooks;
    let reads_cell_size = hooks.reads_cell_size || hooks.global.as_ref().is_some_and(|global| global.reads_cell_size);
    let has_global = hooks.global.is_some();
    let has_groups = hooks.phases.iter().any(|phase| phase.grouping.is_some());
    let run_global = hooks.global.as_ref().filter(|global| global.is_callable).map(|global| {
        let call = call(&global.signature, if global.takes_state() { &["state", "space"] } else { &["space"] });
        quote! {
            #[allow(unused_variables)]
            fn run_global(state: &mut <Self as #root::Model>::Global, space: &mut #root::Whole<'_, Self>) { #call }
        }
    });
    let applications =
        rules.iter().enumerate().filter(|(_, rule)| rule.is_callable).map(|(number, RuleFn { signature, grouping, .. })| {
            if let Some(Grouping { is_random, size, .. }) = grouping {
                let call = call(signature, &["cells", "group"]);
                return quote!(#number => {
                    #private::run_group::<Self, { #size }>(state, cx, #is_random, #[inline(always)] |cells, group| #call);
                    #root::Next::wait()
                });
            }
            let call = call(signature, &["state", "cx"]);
            let next = returned(signature).is_none().then(|| quote!(; #root::Next::wait()));
            quote!(#number => { #call #next })
        });
    let later_rules: Vec<_> = (1..rules.len()).collect();
    let selections = hooks.zones.iter().zip(hooks.phases.len()..).map(|(zone, number)| {
        let (phase, zone) = (zone.phase, &zone.zone);
        quote!(if __phase == #phase && __zone == const { (#zone) as u8 } { return #number; })
    });
    let receive = hooks.on_input.as_ref().map(|signature| {
        let call = call(signature, &["state", "inputs", "cx"]);
        let bag = match argument_types(signature).next() {
            Some(Type::Reference(reference)) if let Type::Slice(syn::TypeSlice { elem, .. }) = &*reference.elem => {
                let ty = quote_spanned!(blaming(elem.span())=> __Input);
                quote!({ type __Input = <#model as #root::Model>::Input; <#ty as #private::IsInput<#elem>>::bag(inputs) })
            }
            _ => quote!(inputs),
        };
        quote! {
            #[inline(always)]
            fn receive(state: &mut Self, inputs: &[<Self as #root::Model>::Input], cx: &#root::Context<Self>) {
                let inputs = #bag;
                #call
            }
        }
    });
    let beyond = hooks.boundary.as_ref().map(|signature| {
        let call = call(signature, &["outside"]);
        quote!(fn beyond(outside: &#root::Outside<Self>) -> Self { #call })
    });
    let is_significant = hooks.significant.as_ref().map(|signature| {
        let call = call(signature, &["state", "last", "params"]);
        quote! {
            #[inline(always)]
            fn is_significant(state: &Self, last: &Self, params: &<Self as #root::Model>::Params) -> bool { #call }
        }
    });
    let checks = checks(model, hooks, &rules, written);
    // With the user's own spelling, a struct without its attribute gives one error for both signatures.
    let spelt = rules.iter().filter(|rule| rule.is_callable).find_map(|rule| argument_types(&rule.signature).next());
    let is_context = |ty: &&Type| quote!(#ty).to_string().ends_with("& Context < Self >");
    let context = spelt.filter(is_context).map_or_else(|| quote!(&#root::Context<Self>), |ty| quote!(#ty));
    quote! {
        #[automatically_derived]
        impl #private::Rule<#model> for #model {
            const PHASES: usize = #phases;
            const HAS_SIGNIFICANT: bool = #has_significant;
            const READS_ELAPSED: bool = #reads_elapsed;
            const READS_CELL_SIZE: bool = #reads_cell_size;
            const MATCHED: &'static [&'static str] = &[#(#matched),*];
            const MAY_LOOP: bool = #may_loop;
            const TOTALS: usize = #totals;
            const LIBRARY_CALL: &'static str = #library_call;
            const READS_CHANGES: bool = #reads_changes;
            const MAY_SETTLE: bool = #may_settle;
            const MAY_SEND: bool = #may_send;
            const HAS_GLOBAL: bool = #has_global;
            const HAS_GROUPS: bool = #has_groups;

            #[inline(always)]
            fn select(__phase: usize, __zone: u8) -> usize {
                #(#selections)*
                __phase
            }

            #[inline(always)]
            fn apply(state: &mut Self, rule: usize, cx: #context) -> #root::Next {
                match rule { #(#applications)* _ => #root::Next::wait() }
            }

            #[inline(always)]
            fn specialize<V: #private::Specialize>(rule: usize, visitor: V) -> V::Output {
                match rule { #(#later_rules => visitor.visit::<#later_rules>(),)* _ => visitor.visit::<0>() }
            }

            #receive
            #run_global
            #beyond
            #is_significant
        }

        const __OUTLINE: #private::Outline = {
            use #private::MissingOutline as _;
            <#model>::__OUTLINE
        };
        #checks
    }
}

/// Calls the user's function, so that a wrong type is blamed on the place where the user wrote it.
fn call(signature: &Signature, arguments: &[&str]) -> TokenStream {
    let name = Ident::new_raw(&signature.ident.unraw().to_string(), blaming(signature.ident.span()));
    let arguments =
        arguments.iter().zip(&signature.inputs).map(|(name, input)| Ident::new(name, blaming(last_span(input))));
    let span = returned(signature).map_or_else(|| signature.ident.span(), Spanned::span);
    quote_spanned!(blaming(span)=> Self::#name(#(#arguments),*))
}

fn last_span(input: &syn::FnArg) -> Span {
    if let syn::FnArg::Typed(typed) = input { typed.ty.span() } else { input.span() }
}

fn checks(model: &Type, hooks: &Hooks, rules: &[&RuleFn], writes: &[Ident]) -> TokenStream {
    let name = quote!(#model).to_string();
    let mut checks = TokenStream::new();
    let mut refuse = |is_wrong: TokenStream, span, message: String, help: &str| {
        checks.extend(refuse_if(quote!(__OUTLINE.is_sound && #is_wrong), span, message, help));
    };
    if let Some(span) = hooks.phase_span {
        refuse(
            quote!(!__OUTLINE.is_stepped),
            span,
            format!("phases divide a step, but `{name}` is a timed model"),
            "add `step = 1` to the struct's options, or write one `transition`",
        );
    }
    for RuleFn { signature, .. } in rules.iter().filter(|rule| rule.is_callable) {
        match returned(signature) {
            Some(ty) => refuse(
                quote!(__OUTLINE.is_stepped),
                ty.span(),
                format!("`{name}` is a stepped model, so its rule returns no `Next`"),
                "remove the return type, or remove `step` to make the model timed",
            ),
            None if hooks.phase_span.is_none() => refuse(
                quote!(!__OUTLINE.is_stepped),
                signature.ident.span(),
                format!("`{name}` is a timed model, so its rule must return a `Next`"),
                "add `-> Next`, or add `step = 1` to the struct's options to make the model stepped",
            ),
            None => {}
        }
    }
    match &hooks.global {
        Some(global) if global.takes_state() => refuse(
            quote!(!__OUTLINE.has_global),
            global.signature.ident.span(),
            format!("this function takes a state, but `{name}` names no type for it"),
            "add `global = YourType` to the struct's options, or leave out the first argument",
        ),
        Some(_) => {}
        None => refuse(
            quote!((__OUTLINE.has_global || __OUTLINE.has_variable_step)),
            model.span(),
            format!("`{name}` has `global` or `step = variable`, but no global function"),
            "add `#[global] fn name(state: &mut YourGlobal, space: &mut Whole<Self>)`; the state is optional",
        ),
    }
    let has_significant = hooks.significant.is_some();
    let groupings = rules.iter().filter(|rule| rule.is_callable).filter_map(|rule| rule.grouping.as_ref());
    for Grouping { span, is_random, size } in groupings {
        let is_cube = quote!((#size) == 1 << __OUTLINE.dims);
        refuse(
            quote!((#size) != 2 && !(#is_cube)),
            size.span(),
            "a group is a pair, or two cells long on every axis".to_owned(),
            "take 2 cells, or 4 in two dimensions, or 8 in three",
        );
        refuse(
            quote!(if (#size) == 2 { !__OUTLINE.has_sides } else { #is_cube && !__OUTLINE.has_corners }),
            *span,
            format!("the cells of this group are not all neighbours on a square lattice of `{name}`"),
            "write `neighbors = moore`; for pairs, `von_neumann` will do",
        );
        refuse(
            quote!((__OUTLINE.has_hidden_state || #has_significant)),
            *span,
            format!("the cells of a group must see all of each other, but those of `{name}` keep something back"),
            "remove `private`, `quantum`, `flow` and `significant`",
        );
        refuse(
            quote!(__OUTLINE.has_variable_step && !#is_random),
            *span,
            "groups take turns by the time, so their step cannot be variable".to_owned(),
            "write `#[group(random)]`, or give a fixed `step`",
        );
    }
    if let Some(signature) = &hooks.boundary {
        refuse(
            quote!(!__OUTLINE.has_fixed_border),
            signature.ident.span(),
            format!("`{name}` has no fixed border, so `boundary` would never be called"),
            "add `border = fixed` to the struct's options",
        );
    }
    for (number, later) in hooks.zones.iter().enumerate() {
        let zone = &later.zone;
        refuse(
            quote!((#zone) as u8 as i128 != (#zone) as i128),
            zone.span(),
            "zones are numbered from 0 to 255".to_owned(),
            "use a smaller number",
        );
        for earlier in hooks.zones[..number].iter().filter(|earlier| earlier.phase == later.phase) {
            let (other, rule) = (&earlier.zone, &earlier.rule.signature.ident);
            refuse(
                quote!((#zone) as i128 == (#other) as i128),
                zone.span(),
                format!("this zone already has the rule `{rule}`"),
                "give each zone one rule",
            );
        }
    }
    for field in writes {
        let text = field.unraw().to_string();
        refuse(
            quote!(__OUTLINE.is_constant(#text)),
            field.span(),
            format!("`{text}` is a constant field, so a rule cannot write to it"),
            "remove `constant` from the field, or set it from outside with `init` or `Space::set`",
        );
    }
    checks
}
