//! Finds the functions that the engines call, and checks their signatures.

use super::body;
use super::global::GlobalFn;
use super::group::Grouping;
use crate::errors::{Errors, error, nearest};
use proc_macro2::{Ident, Span};
use syn::parse::ParseStream;
use syn::spanned::Spanned;
use syn::{
    Expr, FnArg, GenericParam, ImplItem, ImplItemFn, ItemImpl, ReceiverKind, ReturnType, Safety, Signature, Token,
    Type, parse_quote,
};

/// `transition`, a phase, or a zone's replacement for either.
#[derive(Clone)]
pub struct RuleFn {
    pub signature: Signature,
    /// A function with a wrong signature is never called.
    pub is_callable: bool,
    pub grouping: Option<Grouping>,
}

pub struct ZoneFn {
    pub rule: RuleFn,
    pub zone: Expr,
    pub phase: usize,
}

#[derive(Default)]
pub struct Hooks {
    /// The phases, or `transition` alone.
    pub phases: Vec<RuleFn>,
    /// That of the first `#[phase]`.
    pub phase_span: Option<Span>,
    pub zones: Vec<ZoneFn>,
    pub on_input: Option<Signature>,
    pub boundary: Option<Signature>,
    pub significant: Option<Signature>,
    pub global: Option<GlobalFn>,
    pub may_send: bool,
    pub reads_elapsed: bool,
    pub reads_cell_size: bool,
    pub reads_changes: bool,
    pub may_settle: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Receiver {
    None,
    Shared,
    Mutable,
}

/// What a hook's signature must look like. All its arguments are references.
pub struct Form {
    pub receiver: Receiver,
    pub arguments: std::ops::RangeInclusive<usize>,
    /// How many of them, from the first, are mutable.
    pub mutable: usize,
    /// `None` if that depends on the model.
    pub returns: Option<bool>,
    pub example: &'static str,
}

const RULE: Form = Form {
    receiver: Receiver::Mutable,
    arguments: 1..=1,
    mutable: 0,
    returns: None,
    example: "(&mut self, cx: &Context<Self>)",
};
const ON_INPUT: Form = Form {
    receiver: Receiver::Mutable,
    arguments: 2..=2,
    mutable: 0,
    returns: Some(false),
    example: "(&mut self, inputs: &[YourInput], cx: &Context<Self>)",
};
const BOUNDARY: Form = Form {
    receiver: Receiver::None,
    arguments: 1..=1,
    mutable: 0,
    returns: Some(true),
    example: "(outside: &Outside<Self>) -> Self",
};
const SIGNIFICANT: Form = Form {
    receiver: Receiver::Shared,
    arguments: 1..=2,
    mutable: 0,
    returns: Some(true),
    example: "(&self, last: &Self) -> bool",
};

/// The type that `signature` returns, unless that is `()`.
pub fn returned(signature: &Signature) -> Option<&Type> {
    match &signature.output {
        ReturnType::Type(_, ty) if !matches!(&**ty, Type::Tuple(tuple) if tuple.elems.is_empty()) => Some(ty),
        _ => None,
    }
}

/// The types of the arguments after `self`.
pub fn argument_types(signature: &Signature) -> impl Iterator<Item = &Type> {
    signature.inputs.iter().filter_map(|input| if let FnArg::Typed(typed) = input { Some(&*typed.ty) } else { None })
}

impl Form {
    pub fn check(&self, signature: &Signature) -> syn::Result<()> {
        let name = &signature.ident;
        let help = format!("write `fn {name}{}`", self.example);
        let receiver = signature.receiver().map_or(Some(Receiver::None), |receiver| match &receiver.kind {
            ReceiverKind::Reference(_, _, mutability) => {
                Some(mutability.map_or(Receiver::Shared, |_| Receiver::Mutable))
            }
            _ => None,
        });
        let is_right = |&(place, ty): &(usize, &Type)| match ty {
            Type::Reference(reference) => reference.mutability.is_some() == (place < self.mutable),
            // A macro's argument; the compiler checks it.
            ty => matches!(ty, Type::Group(_)),
        };
        let is_next = |ty: &Type| {
            matches!(ty, Type::Group(_))
                || matches!(ty, Type::Path(path) if path.path.segments.last().is_some_and(|last| last.ident == "Next"))
        };
        if signature.asyncness.is_some() || matches!(signature.safety, Safety::Unsafe(_)) {
            Err(error(name, format!("`{name}` cannot be `async` or `unsafe`"), help))
        } else if signature.generics.params.iter().any(|parameter| !matches!(parameter, GenericParam::Lifetime(_))) {
            Err(error(&signature.generics, format!("`{name}` cannot be generic"), help))
        } else if receiver != Some(self.receiver) {
            let wanted = ["no `self`", "`&self`", "`&mut self`"][self.receiver as usize];
            let place = signature.receiver().map_or_else(|| quote::quote!(#name), |receiver| quote::quote!(#receiver));
            Err(error(place, format!("`{name}` takes {wanted}"), help))
        } else if !self.arguments.contains(&argument_types(signature).count()) {
            Err(error(name, format!("`{name}` has the wrong number of arguments"), help))
        } else if let Some((place, ty)) = argument_types(signature).enumerate().find(|argument| !is_right(argument)) {
            let way = if place < self.mutable { "mutable" } else { "shared" };
            Err(error(ty, format!("this argument is passed by {way} reference"), help))
        } else {
            match (returned(signature), self.returns) {
                (Some(ty), Some(false)) => Err(error(ty, format!("`{name}` returns nothing"), help)),
                (None, Some(true)) => Err(error(name, format!("`{name}` must return a value"), help)),
                (Some(ty), None) if !is_next(ty) => Err(error(
                    ty,
                    "a rule returns `Next` in a timed model, and nothing in a stepped one",
                    "write the new state to `self`",
                )),
                _ => Ok(()),
            }
        }
    }
}

/// The arguments of `#[zone(ZONE)]` or `#[zone(ZONE, phase = name)]`.
fn zone_arguments(input: ParseStream<'_>) -> syn::Result<(Expr, Option<Ident>)> {
    let zone = input.parse()?;
    if input.parse::<Option<Token![,]>>()?.is_none() || input.is_empty() {
        return Ok((zone, None));
    }
    match (input.parse::<Ident>()?, input.parse::<Token![=]>()?, input.parse()?) {
        (key, _, phase) if key == "phase" => Ok((zone, Some(phase))),
        _ => Err(input.error("expected `phase`")),
    }
}

impl Hooks {
    /// Takes the attributes of their roles off the functions of `item`.
    pub fn take(item: &mut ItemImpl, errors: &mut Errors) -> Self {
        let (mut hooks, mut transition, mut zones, mut helpers) = (Self::default(), None, Vec::new(), Vec::new());
        for item in &mut item.items {
            let ImplItem::Fn(function) = item else { continue };
            let mut roles: Vec<_> = function
                .attrs
                .extract_if(.., |attribute| {
                    ["phase", "zone", "group", "global"].iter().any(|name| attribute.path().is_ident(name))
                })
                .collect();
            let extras = roles.split_off(roles.len().min(1));
            for (extra, first) in extras.into_iter().zip(roles.iter().cycle()) {
                let is_of_zone = [&extra, first].iter().any(|role| role.path().is_ident("zone"));
                let help = match is_of_zone {
                    true => "to replace a phase in a zone, write `#[zone(ZONE, phase = name)]`",
                    false => "keep one of its attributes; `#[group]` makes a phase by itself",
                };
                errors.on(extra, "a function is one phase, one zone's rule or the global function", help);
            }
            match (roles.pop(), function.sig.ident.to_string().as_str()) {
                (Some(role), _) if role.path().is_ident("phase") => {
                    errors
                        .ok(role.meta.require_path_only().map_err(|_| {
                            error(&role, "`#[phase]` takes no options", "phases run in the order written")
                        }));
                    hooks.phase_span.get_or_insert(role.path().span());
                    let rule = hooks.rule(function, errors);
                    hooks.phases.push(rule);
                }
                (Some(role), _) if role.path().is_ident("group") => {
                    hooks.phase_span.get_or_insert(role.path().span());
                    let grouping = Grouping::read(&role, &function.sig, errors);
                    let is_callable = grouping.size.is_some();
                    hooks.phases.push(RuleFn {
                        signature: function.sig.clone(),
                        is_callable,
                        grouping: Some(grouping),
                    });
                }
                (Some(role), _) if role.path().is_ident("global") && hooks.global.is_some() => {
                    errors.on(role, "a model has one global function", "call this one from the other");
                    function.attrs.push(parse_quote!(#[allow(dead_code)]));
                }
                (Some(role), _) if role.path().is_ident("global") => {
                    hooks.global = Some(GlobalFn::read(&role, function, errors));
                }
                (Some(role), _) => {
                    let help = "write `#[zone(1)]`, or `#[zone(1, phase = name)]` in a model with phases";
                    let arguments = role
                        .parse_args_with(zone_arguments)
                        .map_err(|_| error(&role, "this does not name a zone", help));
                    let rule = hooks.rule(function, errors);
                    zones.extend(errors.ok(arguments).map(|arguments| (rule, arguments)));
                }
                (None, "transition") => transition = Some(hooks.rule(function, errors)),
                (None, "on_input") => hooks.on_input = hooks.hook(function, &ON_INPUT, errors),
                (None, "boundary") => hooks.boundary = hooks.hook(function, &BOUNDARY, errors),
                (None, "significant") => hooks.significant = hooks.hook(function, &SIGNIFICANT, errors),
                (None, _) => helpers.push(function.sig.ident.clone()),
            }
        }
        match transition {
            Some(rule) if hooks.phases.is_empty() => hooks.phases.push(rule),
            Some(rule) => errors.on(
                rule.signature.ident,
                "a model has either `transition` or phases",
                "mark this with `#[phase]` too",
            ),
            None if hooks.phases.is_empty() => report_missing_transition(&item.self_ty, &helpers, errors),
            None => {}
        }
        // What an input has changed must be published before the cells of a group can agree on it.
        if let Some(first) = hooks.phases.first().filter(|first| first.grouping.is_some() && hooks.on_input.is_some()) {
            hooks.phases.insert(0, RuleFn { is_callable: false, ..first.clone() });
        }
        zones.into_iter().for_each(|(rule, (zone, phase))| hooks.add_zone(rule, zone, phase, errors));
        hooks
    }

    /// The signature, if it has the right form.
    fn hook(&mut self, function: &mut ImplItemFn, form: &Form, errors: &mut Errors) -> Option<Signature> {
        // The form is not the user's choice, so lints about it would not help.
        function.attrs.push(parse_quote! {
            #[allow(clippy::unused_self, clippy::trivially_copy_pass_by_ref, clippy::needless_pass_by_ref_mut, clippy::missing_const_for_fn)]
        });
        let may_call = |methods| form.receiver == Receiver::Mutable && body::may_call(function, methods);
        self.reads_elapsed |= may_call(&["elapsed"]);
        self.reads_cell_size |= may_call(&["cell_size", "distance_to"]);
        self.reads_changes |= may_call(&["changed_neighbors", "just_changed"]);
        self.may_send |= may_call(&["send_to", "send_to_after"]);
        self.may_settle |= may_call(&["settle"]);
        errors.ok(form.check(&function.sig)).map(|()| function.sig.clone())
    }

    fn rule(&mut self, function: &mut ImplItemFn, errors: &mut Errors) -> RuleFn {
        RuleFn {
            is_callable: self.hook(function, &RULE, errors).is_some(),
            signature: function.sig.clone(),
            grouping: None,
        }
    }

    fn add_zone(&mut self, rule: RuleFn, zone: Expr, phase: Option<Ident>, errors: &mut Errors) {
        let names: Vec<_> = self.phases.iter().map(|phase| phase.signature.ident.to_string()).collect();
        let help = || format!("write `#[zone(…, phase = name)]` with one of `{}`", names.join("`, `"));
        let phase = match &phase {
            Some(name) => names
                .iter()
                .position(|known| name == known)
                .ok_or_else(|| error(name, format!("there is no phase `{name}`"), help())),
            None if names.len() > 1 => Err(error(&zone, "this does not say which phase it replaces", help())),
            None => Ok(0),
        };
        let phase = phase.and_then(|phase| match self.phases.get(phase).and_then(|phase| phase.grouping.as_ref()) {
            Some(_) => Err(error(
                &zone,
                "a group may lie in several zones, so none can replace its phase",
                "tell the cells apart by a constant field",
            )),
            None => Ok(phase),
        });
        self.zones.extend(errors.ok(phase).map(|phase| ZoneFn { rule, zone, phase }));
    }
}

fn report_missing_transition(model: &Type, helpers: &[Ident], errors: &mut Errors) {
    let message = "this impl has no `transition`";
    match helpers.iter().find(|name| nearest(&name.to_string(), ["transition"]).is_some()) {
        Some(name) => errors.on(name, message, "did you mean `transition`?"),
        None => {
            errors.on(model, message, format!("add `fn transition{}`, or mark functions with `#[phase]`", RULE.example))
        }
    }
}
