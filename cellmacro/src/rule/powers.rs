//! Has `powi` of a float computed in line, with the same result. Any other type's `powi` is called as it is.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Item, UnOp, parse_quote};

/// Holds the path of the library.
pub struct InlinePowers<'a>(pub &'a TokenStream);

fn without_parentheses(expr: &Expr) -> &Expr {
    if let Expr::Paren(inner) = expr { without_parentheses(&inner.expr) } else { expr }
}

/// Whether it names a variable or a field of one, and so can be written twice.
fn is_name(expr: &Expr) -> bool {
    match expr {
        Expr::Field(field) => is_name(&field.base),
        other => matches!(other, Expr::Path(_)),
    }
}

/// Whether it makes a new value, and so can be moved.
fn is_value(expr: &Expr) -> bool {
    match expr {
        Expr::Unary(unary) => !matches!(unary.op, UnOp::Deref(_)),
        other => matches!(other, Expr::Binary(_) | Expr::Call(_) | Expr::Cast(_) | Expr::Lit(_) | Expr::MethodCall(_)),
    }
}

/// The compiler writes out such a power by itself.
fn is_constant(exponent: &Expr) -> bool {
    match exponent {
        Expr::Unary(unary) => is_constant(&unary.expr),
        Expr::Path(path) => {
            path.path.segments.last().is_some_and(|last| last.ident.to_string().starts_with(char::is_uppercase))
        }
        other => matches!(other, Expr::Lit(_)),
    }
}

impl VisitMut for InlinePowers<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        let Expr::MethodCall(call) = &*expr else { return };
        if call.method != "powi" || call.args.len() != 1 || call.turbofish.is_some() || is_constant(&call.args[0]) {
            return;
        }
        let [value, exponent, power] =
            ["__value", "__exponent", "__power"].map(|name| Ident::new(name, Span::mixed_site()));
        let receiver = without_parentheses(&call.receiver);
        let (moved, base) = match receiver {
            name if is_name(name) => (quote!(()), quote!(#name)),
            made if is_value(made) => (quote!(#made), quote!(#value)),
            _ => return,
        };
        let Self(root) = self;
        let argument = &call.args[0];
        let method = &call.method;
        *expr = parse_quote! {
            ::core::convert::identity(match (#moved, #argument) {
                (mut #value, #exponent) => match #root::__private::small_power(&#base, &#exponent) {
                    ::core::option::Option::Some(#power) => #power,
                    ::core::option::Option::None => #base.#method(#exponent),
                },
            })
        };
    }

    /// A nested function may be `const`.
    fn visit_item_mut(&mut self, _: &mut Item) {}
}
