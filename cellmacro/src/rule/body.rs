//! What the attribute reads in a function's body, and the hints that it adds. The meaning never changes.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Expr, FnArg, ImplItemFn, Item, Member, Pat, ReceiverKind, parse_quote};

/// What the functions of an impl do with `self`.
#[derive(Default)]
pub struct Survey {
    /// The fields of `&mut self` that they assign to.
    pub written: Vec<Ident>,
    /// The fields in what they match on.
    pub matched: Vec<String>,
    /// Whether they have a `loop` or a `while`.
    pub may_loop: bool,
    /// At how many places they may take a total over the neighbours.
    pub totals: usize,
    /// The first method that they call which may be a call into the maths library.
    pub library_call: String,
    is_mutable: bool,
    is_in_scrutinee: bool,
}

fn is_self(expr: &Expr) -> bool {
    match expr {
        Expr::Path(path) => path.path.is_ident("self"),
        Expr::Paren(syn::ExprParen { expr, .. }) | Expr::Unary(syn::ExprUnary { expr, .. }) => is_self(expr),
        _ => false,
    }
}

/// The methods of `Context` that lead to a total over the neighbours.
const TOTALS: [&str; 6] = ["neighbors", "count", "sum", "any", "all", "weighted_sum"];

fn is_library_call(method: &Ident) -> bool {
    const NAMES: &str = "exp exp2 exp_m1 ln ln_1p log log2 log10 powf cbrt hypot sin cos sin_cos tan asin acos atan atan2 \
        sinh cosh tanh";
    NAMES.split(' ').any(|name| method == name)
}

pub fn mentions(tokens: TokenStream, names: &[&str]) -> usize {
    let count = |token| match token {
        TokenTree::Group(group) => mentions(group.stream(), names),
        TokenTree::Ident(word) => usize::from(names.iter().any(|name| word == name)),
        _ => 0,
    };
    tokens.into_iter().map(count).sum()
}

/// The place that `expr` assigns to, if it does.
pub fn assigned(expr: &Expr) -> Option<&Expr> {
    use BinOp::*;
    match expr {
        Expr::Assign(assignment) => Some(&assignment.left),
        Expr::Binary(syn::ExprBinary {
            left,
            op:
                AddAssign(_) | SubAssign(_) | MulAssign(_) | DivAssign(_) | RemAssign(_) | BitXorAssign(_) | BitAndAssign(_)
                | BitOrAssign(_) | ShlAssign(_) | ShrAssign(_),
            ..
        }) => Some(left),
        _ => None,
    }
}

pub fn is_context(argument: &FnArg) -> bool {
    matches!(argument, FnArg::Typed(typed) if mentions(typed.ty.to_token_stream(), &["Context"]) > 0)
}

impl Survey {
    pub fn add(&mut self, function: &mut ImplItemFn) {
        let receiver = function.sig.receiver();
        self.is_mutable =
            receiver.is_some_and(|receiver| matches!(receiver.kind, ReceiverKind::Reference(_, _, Some(_))));
        self.visit_block_mut(&mut function.block);
        // A function that gets the context may lie outside the impl.
        if function.sig.inputs.last().is_some_and(is_context) && may_call(function, &[]) {
            self.totals += 2;
        }
    }

    fn target(&mut self, place: &Expr) {
        match place {
            Expr::Field(syn::ExprField { base, member: Member::Named(name), .. }) if is_self(base) => {
                self.written.extend(self.is_mutable.then(|| name.clone()))
            }
            Expr::Field(syn::ExprField { base: expr, .. })
            | Expr::Index(syn::ExprIndex { expr, .. })
            | Expr::Paren(syn::ExprParen { expr, .. }) => self.target(expr),
            Expr::Tuple(syn::ExprTuple { elems, .. }) | Expr::Array(syn::ExprArray { elems, .. }) => {
                elems.iter().for_each(|place| self.target(place))
            }
            _ => {}
        }
    }
}

impl VisitMut for Survey {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if let Some(place) = assigned(expr) {
            self.target(place);
        }
        match expr {
            Expr::MethodCall(call) if TOTALS.iter().any(|name| call.method == name) => self.totals += 1,
            Expr::MethodCall(call) if self.library_call.is_empty() && is_library_call(&call.method) => {
                self.library_call = call.method.to_string();
            }
            // Its arguments are not parsed.
            Expr::Macro(call) => self.totals += mentions(call.mac.tokens.clone(), &TOTALS),
            Expr::Loop(_) | Expr::While(_) => self.may_loop = true,
            Expr::Field(syn::ExprField { base, member: Member::Named(name), .. })
                if self.is_in_scrutinee && is_self(base) =>
            {
                self.matched.push(name.unraw().to_string());
            }
            Expr::Match(choice) => {
                let outer = std::mem::replace(&mut self.is_in_scrutinee, true);
                self.visit_expr_mut(&mut choice.expr);
                self.is_in_scrutinee = outer;
                return choice.arms.iter_mut().for_each(|arm| self.visit_arm_mut(arm));
            }
            _ => {}
        }
        visit_mut::visit_expr_mut(self, expr);
    }

    /// A nested item has a `self` of its own.
    fn visit_item_mut(&mut self, _: &mut Item) {}
}

/// The methods of `Context`. One that is missing here counts as leading to any other.
const METHODS: &str = "neighbors changed_neighbors settle neighbor count sum weighted_sum any all at north south west east north_west north_east south_west \
    south_east above below base points_up inflow published position position_at position_of center shape cell_size \
    distance_to time elapsed params zone send random chance choose rng add_cell remove_cell move_to_zone link unlink \
    global just_changed send_to send_to_after";

/// Whether the function calls one of `methods` on its context, its last argument, or passes that on.
pub fn may_call(function: &ImplItemFn, methods: &[&str]) -> bool {
    fn escapes(tokens: TokenStream, context: &Ident, methods: &[&str]) -> bool {
        let tokens: Vec<_> = tokens.into_iter().collect();
        (0..tokens.len()).any(|i| match &tokens[i..] {
            [TokenTree::Group(group), ..] => escapes(group.stream(), context, methods),
            [TokenTree::Ident(name), TokenTree::Punct(dot), TokenTree::Ident(method), ..]
                if name == context && dot.as_char() == '.' =>
            {
                methods.iter().any(|sought| method == sought) || !METHODS.split(' ').any(|known| method == known)
            }
            [TokenTree::Ident(name), ..] => name == context,
            _ => false,
        })
    }
    match function.sig.inputs.last() {
        Some(FnArg::Typed(argument)) => match &*argument.pat {
            Pat::Ident(context) => escapes(function.block.to_token_stream(), &context.ident, methods),
            pattern => !matches!(pattern, Pat::Wild(_)),
        },
        _ => true,
    }
}

/// A call that is left in a row's loop stops the vectoriser, so the function and the closures that it passes to
/// methods are inlined, unless the user has said otherwise.
pub fn prepare_for_inlining(function: &mut ImplItemFn) {
    let is_hint = |attribute: &syn::Attribute| {
        ["inline", "cold", "target_feature"].iter().any(|name| attribute.path().is_ident(name))
    };
    if function.sig.asyncness.is_none() && !function.attrs.iter().any(is_hint) {
        function.attrs.extend::<[syn::Attribute; 2]>([
            parse_quote!(#[inline(always)]),
            parse_quote!(#[allow(clippy::inline_always)]),
        ]);
    }
    InlineClosures.visit_block_mut(&mut function.block);
}

struct InlineClosures;

impl VisitMut for InlineClosures {
    fn visit_expr_method_call_mut(&mut self, call: &mut syn::ExprMethodCall) {
        for argument in &mut call.args {
            if let Expr::Closure(closure) = argument
                && closure.attrs.is_empty()
            {
                closure.attrs.push(parse_quote!(#[inline(always)]));
            }
        }
        visit_mut::visit_expr_method_call_mut(self, call);
    }
}
