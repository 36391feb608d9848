//! Finds assignments to a neighbour's field, of which the compiler says only that a trait is missing.

use super::body::is_context;
use crate::errors::Errors;
use proc_macro2::Ident;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, FnArg, ImplItemFn, Pat};

const ONE: &str = "at north south west east north_west north_east south_west south_east above below base";
const MANY: &str = "neighbors changed_neighbors just_changed";

struct Finder {
    context: Ident,
    /// Every name that is bound, and those of the bindings that are of a neighbour.
    names: Vec<Ident>,
    neighbors: Vec<Ident>,
    /// What is assigned to.
    places: Vec<Expr>,
}

pub fn check(function: &mut ImplItemFn, errors: &mut Errors) {
    let Some(FnArg::Typed(argument)) = function.sig.inputs.last().filter(|last| is_context(last)) else { return };
    let Pat::Ident(context) = &*argument.pat else { return };
    let mut finder =
        Finder { context: context.ident.clone(), names: Vec::new(), neighbors: Vec::new(), places: Vec::new() };
    finder.visit_impl_item_fn_mut(function);
    let count = |names: &[Ident], name: &Ident| names.iter().filter(|&other| other == name).count();
    // A name that also stands for something else may well be assigned to.
    if count(&finder.names, &finder.context) > 1 {
        return;
    }
    let is_neighbor = |owner: &Expr| match owner {
        Expr::Path(path) if let Some(name) = path.path.get_ident() => {
            finder.neighbors.contains(name) && count(&finder.neighbors, name) == count(&finder.names, name)
        }
        _ => finder.calls(owner, ONE),
    };
    for place in finder.places.iter().filter(|place| owner(place).is_some_and(is_neighbor)) {
        errors.on(
            place,
            "a rule changes its own cell, and cannot assign to a neighbour's field",
            "let the neighbour read this cell, or send it a `flow` or a message, or change both in a `#[group]` phase",
        );
    }
}

/// What has the field that `place` lies in.
fn owner(place: &Expr) -> Option<&Expr> {
    match place {
        Expr::Field(field) => owner(&field.base).or(Some(&field.base)),
        Expr::Index(index) => owner(&index.expr),
        _ => None,
    }
}

impl Finder {
    fn calls(&self, expr: &Expr, methods: &str) -> bool {
        let Expr::MethodCall(call) = expr else { return false };
        let is_context = matches!(&*call.receiver, Expr::Path(path) if path.path.is_ident(&self.context));
        is_context && methods.split(' ').any(|method| call.method == method)
    }

    fn bind(&mut self, pattern: &Pat, value: &Expr, methods: &str) {
        if let Pat::Ident(binding) = pattern
            && self.calls(value, methods)
        {
            self.neighbors.push(binding.ident.clone());
        }
    }
}

impl VisitMut for Finder {
    fn visit_pat_ident_mut(&mut self, pattern: &mut syn::PatIdent) {
        self.names.push(pattern.ident.clone());
        visit_mut::visit_pat_ident_mut(self, pattern);
    }

    fn visit_local_mut(&mut self, local: &mut syn::Local) {
        if let Some(init) = &local.init {
            self.bind(&local.pat, &init.expr, ONE);
        }
        visit_mut::visit_local_mut(self, local);
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if let Expr::ForLoop(each) = expr {
            self.bind(&each.pat, &each.expr, MANY);
        }
        self.places.extend(super::body::assigned(expr).cloned());
        visit_mut::visit_expr_mut(self, expr);
    }
}
