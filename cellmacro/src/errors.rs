//! Collects mistakes, so that one build reports them all.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote_spanned};
use std::fmt::Display;

#[derive(Default)]
pub struct Errors(Vec<syn::Error>);

fn with_help(message: impl Display, help: impl Display) -> String {
    format!("{message}\nhelp: {help}")
}

/// An error that underlines `tokens`.
pub fn error(tokens: impl ToTokens, message: impl Display, help: impl Display) -> syn::Error {
    syn::Error::new_spanned(tokens, with_help(message, help))
}

impl Errors {
    pub fn on(&mut self, tokens: impl ToTokens, message: impl Display, help: impl Display) {
        self.0.push(error(tokens, message, help));
    }

    pub fn at(&mut self, span: Span, message: impl Display, help: impl Display) {
        self.0.push(syn::Error::new(span, with_help(message, help)));
    }

    pub fn ok<T>(&mut self, result: syn::Result<T>) -> Option<T> {
        result.map_err(|error| self.0.push(error)).ok()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn into_tokens(self) -> TokenStream {
        self.0.into_iter().map(syn::Error::into_compile_error).collect()
    }
}

/// The span of generated code that errors should blame on the user's `span`, and that lints should leave alone.
pub fn blaming(span: Span) -> Span {
    Span::call_site().located_at(span)
}

/// A mistake that only the compiler can find: the build fails at `span` if the constant `is_wrong` holds.
pub fn refuse_if(is_wrong: TokenStream, span: Span, message: impl Display, help: impl Display) -> TokenStream {
    let check = panic_if(is_wrong, span, message, help);
    quote::quote!(const _: () = #check;)
}

/// Like [`refuse_if`], but a statement for the inside of a constant, where it may use generic types.
pub fn panic_if(is_wrong: TokenStream, span: Span, message: impl Display, help: impl Display) -> TokenStream {
    let text = with_help(message, help).replace('{', "{{").replace('}', "}}");
    let failure = quote_spanned!(blaming(span)=> ::core::panic!(#text));
    quote::quote!(if #is_wrong { #failure })
}

/// The one of `known` that `word` is probably a misspelling of.
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let distance = |name: &str| {
        let shares_stem = word.len().min(name.len()) >= 4
            && (name.starts_with(&word) || word.starts_with(name.trim_end_matches('s')));
        if shares_stem { 1 } else { strsim::damerau_levenshtein(&word, name) }
    };
    known
        .into_iter()
        .map(|name| (distance(name), name))
        .filter(|(distance, name)| *distance <= name.len().div_ceil(3))
        .min()
        .map(|found| found.1)
}

/// Help for an unknown `word`.
pub fn suggest(word: &str, known: &[&str]) -> String {
    match nearest(word, known.iter().copied()) {
        Some(name) => format!("did you mean `{name}`?"),
        None => format!("use one of `{}`", known.join("`, `")),
    }
}
