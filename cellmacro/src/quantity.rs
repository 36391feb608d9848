//! `unit` and `range`, which any field can have: a cell's, a parameter's or a variant's.

use crate::errors::{error, panic_if};
use crate::settings::{Known, Setting};
use proc_macro2::TokenStream;
use quote::quote;
use syn::spanned::Spanned;
use syn::{Expr, ExprRange, LitStr, RangeLimits};

pub const UNIT: Known = ("unit", "unit = \"m\"");
pub const RANGE: Known = ("range", "range = 0.0..=1.0");

#[derive(Default)]
pub struct Quantity {
    unit: Option<LitStr>,
    range: Option<ExprRange>,
}

impl Quantity {
    /// Reads the value of [`UNIT`] or [`RANGE`].
    pub fn read(&mut self, setting: &Setting<'_>) -> syn::Result<()> {
        match setting.value()? {
            Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(unit), .. }) if setting.name == UNIT.0 => {
                self.unit = Some(unit)
            }
            other if setting.name == UNIT.0 => {
                return Err(error(other, "a unit is text in quotes", format!("write it like `{}`", UNIT.1)));
            }
            Expr::Range(range) => self.range = Some(range),
            other => return Err(error(other, "this is not a range", format!("write it like `{}`", RANGE.1))),
        }
        Ok(())
    }

    pub fn is_given(&self) -> bool {
        self.unit.is_some() || self.range.is_some()
    }

    /// The core's `Quantity`, with the checks that need the field's `kind`.
    pub fn expand(&self, root: &TokenStream, kind: &TokenStream) -> TokenStream {
        let unit = self.unit.as_ref().map_or(String::new(), |unit| unit.value().trim().to_owned());
        let unit_check = self.unit.as_ref().map(|unit| {
            panic_if(quote!(!#kind.holds_numbers()), unit.span(), "only numbers have a unit", NUMBERS_HELP)
        });
        let Some(range) = &self.range else {
            return quote!({ #unit_check #root::__private::Quantity { unit: #unit, range: ::core::option::Option::None } });
        };
        let bound = |end: &Option<Box<Expr>>, otherwise| end.as_ref().map_or(otherwise, |end| quote!((#end) as f64));
        let low = bound(&range.start, quote!(f64::NEG_INFINITY));
        let high = bound(&range.end, quote!(f64::INFINITY));
        let includes_high = range.end.is_none() || matches!(range.limits, RangeLimits::Closed(_));
        let kind_check =
            panic_if(quote!(!#kind.holds_numbers()), range.span(), "only numbers have a range", NUMBERS_HELP);
        let order_check =
            panic_if(quote!(__range.is_empty()), range.span(), "this range is empty", "put the lower end first");
        quote!({
            #[allow(clippy::unnecessary_cast)]
            let __range = #root::__private::Bounds { low: #low, high: #high, includes_high: #includes_high };
            #unit_check #kind_check #order_check
            #root::__private::Quantity { unit: #unit, range: ::core::option::Option::Some(__range) }
        })
    }
}

const NUMBERS_HELP: &str = "put it on a number, a `Time`, or an array or `Option` of those";
