//! Implements `CellValue`, for the derive and for the cell's own struct.

use crate::errors::Errors;
use crate::quantity::{self, Quantity};
use crate::root::root;
use crate::settings;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::{Attribute, Data, DeriveInput, Expr, Fields, Generics, Lit, Meta, Type, parse_quote};

/// The text of an item's doc comments.
pub fn doc(attributes: &[Attribute]) -> String {
    let line = |attribute: &Attribute| match &attribute.meta {
        Meta::NameValue(pair) if pair.path.is_ident("doc") => match &pair.value {
            Expr::Lit(syn::ExprLit { lit: Lit::Str(text), .. }) => Some(text.value().trim().to_owned()),
            _ => None,
        },
        _ => None,
    };
    attributes.iter().filter_map(line).collect::<Vec<_>>().join("\n")
}

const FIXED_LENGTH: &str = "use an array of fixed length";

/// For types outside a cell's own struct. Says whether `ty` is a `Vec` or the like.
pub fn refuse_collection(ty: &Type, errors: &mut Errors) -> bool {
    let is_collection = unsupported(ty).is_some_and(|(_, help)| help == FIXED_LENGTH);
    if is_collection {
        errors.on(
            ty,
            "parameters and other values are copied whole, so they cannot hold a collection",
            "use an array such as `[f64; 12]`; what differs by cell is a `constant` field, and by time a series",
        );
    }
    is_collection
}

/// Why a cell cannot hold `ty`, and what to do, where its spelling gives it away.
pub fn unsupported(ty: &Type) -> Option<(String, &'static str)> {
    let help = match ty {
        Type::Array(array) => return unsupported(&array.elem),
        Type::Group(group) => return unsupported(&group.elem),
        Type::Paren(paren) => return unsupported(&paren.elem),
        Type::Reference(_) | Type::Ptr(_) => "store the value itself, or an index",
        Type::Tuple(tuple) if !tuple.elems.is_empty() => "use an array, or a struct with `#[derive(CellValue)]`",
        Type::Path(path) => {
            let last = path.path.segments.last()?;
            // A user's own `Box` or `Cell` has no type arguments.
            match (last.ident.to_string().as_str(), last.arguments.is_empty()) {
                ("String" | "char", true) => "use an enum with `#[derive(CellValue)]`, or a number",
                ("Vec" | "VecDeque" | "HashMap" | "HashSet" | "BTreeMap" | "BTreeSet", false) => FIXED_LENGTH,
                ("Box" | "Rc" | "Arc" | "Cell" | "RefCell", false) => "store the value itself",
                _ => return None,
            }
        }
        _ => return None,
    };
    Some((
        "a cell cannot hold this type: values are numbers, `bool`s, arrays, and `Copy` enums and structs".to_owned(),
        help,
    ))
}

/// The code for the members of one type. Each member has a marker type that stands for its own.
pub struct Members<'a> {
    pub root: &'a TokenStream,
    pub name: &'a Ident,
    pub generics: &'a Generics,
    types: Vec<Type>,
    has_quantities: bool,
}

/// One member.
pub struct Member {
    pub access: syn::Member,
    pub marker: TokenStream,
    /// Its marker as a `FieldType`.
    pub ops: TokenStream,
    description: TokenStream,
    /// Two names for bindings.
    a: Ident,
    b: Ident,
}

impl<'a> Members<'a> {
    pub fn new(root: &'a TokenStream, name: &'a Ident, generics: &'a Generics) -> Self {
        Self { root, name, generics, types: Vec::new(), has_quantities: false }
    }

    fn marker(&self, index: usize) -> TokenStream {
        let (name, (_, arguments, _)) = (self.name, self.generics.split_for_impl());
        quote!(__Member<#name #arguments, #index>)
    }

    /// `quantities` has one entry for each field.
    pub fn add<'q>(&mut self, fields: &Fields, quantities: impl Iterator<Item = &'q Quantity>) -> Vec<Member> {
        let root = self.root;
        let mut members = Vec::new();
        for ((field, access), quantity) in fields.iter().zip(fields.members()).zip(quantities) {
            let (index, marker) = (self.types.len(), self.marker(self.types.len()));
            self.types.push(field.ty.clone());
            let ops = quote!(<#marker as #root::__private::FieldType>);
            let name = field.ident.as_ref().map_or_else(|| members.len().to_string(), |name| name.unraw().to_string());
            let doc = doc(&field.attrs);
            let kind = quote!(#ops::KIND);
            self.has_quantities |= quantity.is_given();
            let quantity = quantity.expand(root, &kind);
            let description =
                quote!(#root::__private::Member { name: #name, doc: #doc, kind: #kind, quantity: #quantity });
            let [a, b] = ["a", "b"].map(|letter| format_ident!("__{letter}{index}", span = Span::mixed_site()));
            members.push(Member { access, marker, ops, description, a, b });
        }
        members
    }

    fn bounded_generics(&self) -> Generics {
        let (root, mut generics) = (self.root, self.generics.clone());
        generics.type_params_mut().for_each(|parameter| parameter.bounds.push(parse_quote!(#root::CellValue)));
        generics
    }

    /// `defaults` has one entry for each member.
    pub fn implement_default(&self, members: &[Member], defaults: &[Option<Expr>]) -> TokenStream {
        let (name, generics) = (self.name, self.bounded_generics());
        let (parameters, arguments, bounds) = generics.split_for_impl();
        let values = members.iter().zip(defaults).map(|(Member { access, ops, .. }, default)| match default {
            Some(value) => quote!(#access: #value),
            None => quote!(#access: #ops::initial_value()),
        });
        quote! {
            #[automatically_derived]
            impl #parameters ::core::default::Default for #name #arguments #bounds {
                #[inline]
                fn default() -> Self { Self { #(#values),* } }
            }
        }
    }

    /// The markers, and the impl of `CellValue` with the given parts.
    fn implement(
        &self,
        kind: TokenStream,
        initial: TokenStream,
        alike: TokenStream,
        write: TokenStream,
        read: TokenStream,
        more: TokenStream,
    ) -> TokenStream {
        let (root, name, types) = (self.root, self.name, &self.types);
        let generics = self.bounded_generics();
        let (parameters, arguments, bounds) = generics.split_for_impl();
        let markers = (0..types.len()).map(|index| self.marker(index));
        // An associated constant is checked only where it is used, which `cargo check` may never see.
        let quantity_checks = (self.has_quantities && self.generics.params.is_empty())
            .then(|| quote!(const _: #root::__private::Kind = <#name as #root::CellValue>::KIND;));
        quote! {
            #quantity_checks
            struct __Member<T, const INDEX: usize>(::core::marker::PhantomData<T>);
            #(impl #parameters #root::__private::FieldType for #markers #bounds {
                type Type = #types;
            })*

            #[automatically_derived]
            impl #parameters #root::CellValue for #name #arguments #bounds {
                const KIND: #root::__private::Kind = #kind;

                #[inline]
                fn initial_value() -> Self {
                    use #root::__private::{WithDefault as _, WithoutDefault as _};
                    (&&#root::__private::Probe::<Self>::NEW).default_or(|| #initial)
                }

                #[inline(always)]
                fn is_alike(&self, __other: &Self, __exact: bool) -> bool {
                    #alike
                }

                #[cfg_attr(not(debug_assertions), inline(always))]
                fn to_scalars(&self, __scalars: &mut impl #root::__private::ScalarSink) {
                    #write
                }

                #[cfg_attr(not(debug_assertions), inline(always))]
                fn from_scalars(__scalars: &mut impl #root::__private::ScalarSource) -> ::core::option::Option<Self> {
                    #read
                }

                #more
            }
        }
    }

    pub fn implement_struct(&self, members: &[Member]) -> TokenStream {
        let (root, name) = (self.root, self.name.unraw().to_string());
        let descriptions = members.iter().map(|member| &member.description);
        let (access, ops): (Vec<_>, Vec<_>) = members.iter().map(|member| (&member.access, &member.ops)).unzip();
        // Copies in braces are allowed where references into a packed struct are not.
        self.implement(
            quote!(#root::__private::Kind::Struct(#name, &[#(#descriptions),*])),
            quote!(Self { #(#access: #ops::initial_value()),* }),
            quote!(true #(& #ops::is_alike(&{ self.#access }, &{ __other.#access }, __exact))*),
            quote!(#(#ops::to_scalars(&{ self.#access }, __scalars);)*),
            quote!(::core::option::Option::Some(Self { #(#access: #ops::from_scalars(__scalars)?),* })),
            TokenStream::new(),
        )
    }

    fn implement_enum(&mut self, data: &syn::DataEnum, errors: &mut Errors) -> TokenStream {
        let (root, name) = (self.root, self.name.unraw().to_string());
        let is_plain = data.variants.iter().all(|variant| matches!(variant.fields, Fields::Unit));
        let (mut base, mut since) = (quote!(0), 0_i128);
        let (mut variants, mut initial, mut alike, mut tags, mut write, mut read, mut build) =
            (Vec::new(), None, Vec::new(), Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut cases = Vec::new();
        let count = data.variants.len();
        for (index, variant) in data.variants.iter().enumerate() {
            let (defaults, quantities): (Vec<_>, Vec<_>) =
                variant.fields.iter().map(|field| options_of(field, errors)).unzip();
            for default in defaults.into_iter().flatten() {
                errors.on(default, "the field of a variant takes no default", "implement `Default` for the enum");
            }
            let members = self.add(&variant.fields, quantities.iter());
            let (ident, name) = (&variant.ident, variant.ident.unraw().to_string());
            if let Some((_, discriminant)) = &variant.discriminant {
                (base, since) = (discriminant.to_token_stream(), 0);
            }
            let number = if is_plain { quote!(Self::#ident as i128) } else { quote!((#base) as i128 + #since) };
            since += 1;
            let descriptions = members.iter().map(|member| &member.description);
            let (access, ops): (Vec<_>, Vec<_>) = members.iter().map(|member| (&member.access, &member.ops)).unzip();
            let (a, b): (Vec<_>, Vec<_>) = members.iter().map(|member| (&member.a, &member.b)).unzip();
            let pattern = quote!(Self::#ident { #(#access: #a),* });
            variants.push(
                quote!(#root::__private::Variant { name: #name, number: #number, members: &[#(#descriptions),*] }),
            );
            let blank = quote!(Self::#ident { #(#access: #ops::initial_value()),* });
            cases.push(quote!(#index => match *self { #pattern => (#pattern, true), _ => (#blank, false) }));
            initial.get_or_insert(blank);
            tags.push(quote!(Self::#ident { .. } => #index));
            build.push(quote!(#index => ::core::option::Option::Some(#pattern)));
            if !members.is_empty() {
                alike.push(
                    quote!((#pattern, Self::#ident { #(#access: #b),* }) => true #(& #ops::is_alike(#a, #b, __exact))*),
                );
                write.push(quote! {
                    match self {
                        #pattern => { #(#ops::to_scalars(#a, __scalars);)* }
                        _ => { #(#ops::to_scalars(&#ops::initial_value(), __scalars);)* }
                    }
                });
                read.push(quote!(#(let #a = #ops::from_scalars(__scalars)?;)*));
            }
        }
        self.implement(
            quote!(#root::__private::Kind::Enum(#name, &[#(#variants),*])),
            initial.unwrap_or_default(),
            quote!(match (self, __other) { #(#alike,)* _ => ::core::mem::discriminant(self) == ::core::mem::discriminant(__other) }),
            quote!(__scalars.add_variant(match self { #(#tags),* }, #count); #(#write)*),
            quote! {
                let __variant = __scalars.variant(#count)?;
                #(#read)*
                match __variant { #(#build,)* _ => ::core::option::Option::None }
            },
            quote! {
                #[inline(always)]
                #[allow(unreachable_patterns)]
                fn as_variant(&self, __index: usize) -> (Self, bool) {
                    match __index { #(#cases,)* _ => (*self, false) }
                }
            },
        )
    }
}

/// The default and the quantity: all that a field can be given outside a cell's own struct.
fn options_of(field: &syn::Field, errors: &mut Errors) -> (Option<Expr>, Quantity) {
    const KNOWN: &[settings::Known] = &[("default", "default = 1.0"), quantity::UNIT, quantity::RANGE];
    let (mut default, mut quantity, mut seen) = (None, Quantity::default(), Vec::new());
    for attribute in field.attrs.iter().filter(|attribute| attribute.path().is_ident("cell")) {
        let tokens = settings::inside(attribute, "#[cell(default = 1.0)]", errors);
        settings::read(tokens, KNOWN, &mut seen, errors, |setting| match setting.name {
            "default" => setting.value().map(|value| default = Some(value)),
            _ => quantity.read(&setting),
        });
    }
    (default, quantity)
}

pub fn derive(item: &DeriveInput, errors: &mut Errors) -> TokenStream {
    let (mut given, mut seen) = (None, Vec::new());
    for attribute in item.attrs.iter().filter(|attribute| attribute.path().is_ident("cell_value")) {
        let tokens = settings::inside(attribute, "#[cell_value(crate = path)]", errors);
        settings::read(tokens, &[("crate", "crate = path")], &mut seen, errors, |setting| {
            setting.value().map(|path| given = Some(path))
        });
    }
    let root = root(given.as_ref());
    if let Data::Struct(data) = &item.data {
        data.fields.iter().for_each(|field| _ = refuse_collection(&field.ty, errors));
    }
    let mut members = Members::new(&root, &item.ident, &item.generics);
    let code = match &item.data {
        Data::Struct(data) => {
            let (defaults, quantities): (Vec<_>, Vec<_>) =
                data.fields.iter().map(|field| options_of(field, errors)).unzip();
            let fields = members.add(&data.fields, quantities.iter());
            let default = defaults.iter().any(Option::is_some).then(|| members.implement_default(&fields, &defaults));
            members.implement_struct(&fields).into_iter().chain(default.into_iter().flatten()).collect()
        }
        Data::Enum(data) if !data.variants.is_empty() => members.implement_enum(data, errors),
        _ => {
            errors.on(
                &item.ident,
                "a `CellValue` is a struct, or an enum with at least one variant",
                "make this one of those",
            );
            return TokenStream::new();
        }
    };
    quote!(const _: () = { #code };)
}
