//! Has loops over the neighbours, and over ranges that look at them, use adapters that are always inlined. The
//! meaning never changes.

use super::body::mentions;
use proc_macro2::{Ident, TokenStream};
use quote::ToTokens;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, ExprForLoop, ExprMethodCall, FnArg, ImplItemFn, Item, Local, Pat, PatIdent, Type, parse_quote};

const ADAPTERS: [&str; 3] = ["filter", "map", "filter_map"];
const CONSUMERS: [&str; 9] = ["count", "sum", "fold", "for_each", "any", "all", "find", "find_map", "position"];
/// Macros that hide no jump.
const PLAIN_MACROS: [&str; 3] = ["matches", "assert", "debug_assert"];

pub fn inline_chains(root: &TokenStream, function: &mut ImplItemFn) {
    let Some(context) = function.sig.inputs.iter().find_map(context_name) else { return };
    let mut facts = Facts::of(&context);
    facts.visit_signature_mut(&mut function.sig);
    facts.binds_context = false;
    facts.visit_block_mut(&mut function.block);
    if !facts.binds_context {
        // A closure cannot capture a variable that has no value yet.
        let closes_loops = !facts.declares_early;
        let unknown = facts.unknown;
        InlineChains { root, context: &context, closes_loops, unknown }.visit_block_mut(&mut function.block);
    }
}

/// The name of an argument of type `&Context<Self>`.
fn context_name(argument: &FnArg) -> Option<Ident> {
    let FnArg::Typed(typed) = argument else { return None };
    let (Pat::Ident(name), Type::Reference(reference)) = (&*typed.pat, &*typed.ty) else { return None };
    (reference.elem.to_token_stream().to_string() == "Context < Self >").then(|| name.ident.clone())
}

/// What some code does that rules a change out.
struct Facts<'a> {
    context: &'a Ident,
    binds_context: bool,
    declares_early: bool,
    may_jump: bool,
    /// The variables that may not be `Copy`.
    unknown: Vec<Ident>,
    /// What is assigned to with `=`: the variable that it is or is a field of, if that is plain to see.
    assigned: Vec<Option<Ident>>,
}

impl<'a> Facts<'a> {
    fn of(context: &'a Ident) -> Self {
        Self {
            context,
            binds_context: false,
            declares_early: false,
            may_jump: false,
            unknown: Vec::new(),
            assigned: Vec::new(),
        }
    }
}

impl VisitMut for Facts<'_> {
    fn visit_pat_ident_mut(&mut self, pattern: &mut PatIdent) {
        self.binds_context |= pattern.ident == *self.context;
        self.unknown.push(pattern.ident.clone());
        visit_mut::visit_pat_ident_mut(self, pattern);
    }

    fn visit_local_mut(&mut self, local: &mut Local) {
        self.declares_early |= local.init.is_none();
        match (&local.pat, &local.init) {
            (Pat::Ident(name), Some(init)) if name.ident != *self.context && is_copy(&init.expr) => {}
            _ => visit_mut::visit_local_mut(self, local),
        }
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        let is_plain = PLAIN_MACROS.iter().any(|name| call.path.is_ident(name));
        let has_jump = mentions(call.tokens.clone(), &["return", "break", "continue"]) > 0;
        self.may_jump |= !is_plain || has_jump || call.tokens.to_string().contains('?');
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        self.may_jump |=
            matches!(expr, Expr::Return(_) | Expr::Break(_) | Expr::Continue(_) | Expr::Try(_) | Expr::Await(_));
        if let Expr::Assign(assignment) = expr
            && !matches!(*assignment.left, Expr::Index(_))
        {
            self.assigned.push(variable_of(&assignment.left).cloned());
        }
        visit_mut::visit_expr_mut(self, expr);
    }
}

fn variable_of(place: &Expr) -> Option<&Ident> {
    match place {
        Expr::Field(field) => variable_of(&field.base),
        Expr::Path(path) => path.path.get_ident(),
        _ => None,
    }
}

/// Whether it is a literal, a constant of a float type or a field of the cell.
fn is_copy(expr: &Expr) -> bool {
    match expr {
        Expr::Lit(_) => true,
        Expr::Unary(unary) => matches!(*unary.expr, Expr::Lit(_)),
        Expr::Path(path) => ["f32", "f64"].iter().any(|name| path.path.segments[0].ident == name),
        Expr::Field(_) => variable_of(expr).is_some_and(|name| name == "self"),
        _ => false,
    }
}

struct InlineChains<'a> {
    root: &'a TokenStream,
    context: &'a Ident,
    closes_loops: bool,
    unknown: Vec<Ident>,
}

fn is_among(call: &ExprMethodCall, names: &[&str]) -> bool {
    names.iter().any(|name| call.method == name)
}

/// What the adapters at the end of `expr` are applied to.
fn source_of(expr: &mut Expr) -> &mut Expr {
    if !matches!(expr, Expr::MethodCall(call) if is_among(call, &ADAPTERS)) {
        return expr;
    }
    let Expr::MethodCall(call) = expr else { unreachable!("just checked") };
    source_of(&mut call.receiver)
}

impl InlineChains<'_> {
    fn is_neighbors(&self, expr: &Expr) -> bool {
        let Expr::MethodCall(call) = expr else { return false };
        call.method == "neighbors" && matches!(&*call.receiver, Expr::Path(path) if path.path.is_ident(self.context))
    }

    /// Starts a chain at the source of `adapters`, if that is the neighbours or, with `takes_ranges`, a range.
    fn start_chain(&self, adapters: &mut Expr, takes_ranges: bool) -> bool {
        let root = self.root;
        let source = source_of(adapters);
        let inner = match &*source {
            Expr::Paren(range) if takes_ranges && is_bounded_range(&range.expr) => &range.expr,
            neighbors if self.is_neighbors(neighbors) => neighbors,
            _ => return false,
        };
        *source = parse_quote!(#root::__private::chain(#inner));
        true
    }

    fn inline_consumer(&self, call: &mut ExprMethodCall) {
        let takes_ranges = mentions(call.to_token_stream(), &[&self.context.to_string()]) > 0;
        if call.method == "count"
            && let Expr::MethodCall(taken) = &mut *call.receiver
            && taken.method == "take_while"
        {
            if self.start_chain(&mut taken.receiver, takes_ranges) {
                taken.method = Ident::new("count_while", taken.method.span());
                *call = taken.clone();
            }
        } else if is_among(call, &CONSUMERS) {
            self.start_chain(&mut call.receiver, takes_ranges);
        }
    }

    /// A `for` over the neighbours as a call, whose loop is written out.
    fn closed(&self, ExprForLoop { attrs, pat, expr, body, .. }: &mut ExprForLoop) -> Option<Expr> {
        let mut facts = Facts::of(self.context);
        facts.visit_block_mut(body);
        // A loop may move out of a variable and assign to it again, which a closure may not.
        let may_move = facts.assigned.iter().any(|name| name.as_ref().is_none_or(|name| self.unknown.contains(name)));
        if may_move
            || !self.closes_loops
            || facts.may_jump
            || !attrs.is_empty()
            || matches!(**pat, Pat::Or(_))
            || !self.is_neighbors(expr)
        {
            return None;
        }
        let root = self.root;
        Some(parse_quote!({ #root::__private::chain(#expr).for_each(#[inline(always)] |#pat| #body); }))
    }
}

fn is_bounded_range(expr: &Expr) -> bool {
    matches!(expr, Expr::Range(range) if range.start.is_some() && range.end.is_some())
}

impl VisitMut for InlineChains<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        match expr {
            Expr::MethodCall(call) => self.inline_consumer(call),
            Expr::ForLoop(each) => {
                if let Some(call) = self.closed(each) {
                    *expr = call;
                }
            }
            _ => {}
        }
    }

    /// A nested function has names of its own.
    fn visit_item_mut(&mut self, _: &mut Item) {}
}
