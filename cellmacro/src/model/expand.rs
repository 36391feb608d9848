//! Generates the description of a model and the accessors of its fields. All engine logic is in the core.

use super::fields::FieldOptions;
use super::lattice::Lattice;
use super::options::{MIN_DELAY_MISTAKE, Options, STEP_MISTAKE};
use crate::errors::{blaming, refuse_if};
use crate::root::root;
use crate::value::{Member, Members, doc};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Expr, ItemStruct, Type};

pub struct Model<'a> {
    pub item: &'a ItemStruct,
    pub options: &'a Options,
    pub fields: &'a [FieldOptions],
    /// After a mistake the model claims every capability, so that the rule brings no further errors.
    pub is_sound: bool,
}

/// A field, with all that is known of it.
struct Field<'a> {
    syntax: &'a syn::Field,
    options: &'a FieldOptions,
    member: &'a Member,
}

impl Model<'_> {
    pub fn expand(&self) -> TokenStream {
        let root = root(self.options.root.as_ref());
        let mut members = Members::new(&root, &self.item.ident, &self.item.generics);
        let listed = members.add(&self.item.fields, self.fields.iter().map(|field| &field.quantity));
        let fields = self.item.fields.iter().zip(self.fields).zip(&listed);
        let fields: Vec<_> = fields.map(|((syntax, options), member)| Field { syntax, options, member }).collect();
        [
            members.implement_struct(&listed),
            members.implement_default(&listed, &Vec::from_iter(self.fields.iter().map(|field| field.default.clone()))),
            self.standard_traits(&root),
            self.inherent(&root, &fields),
            self.model(&root, &fields),
            self.capabilities(&root),
            self.checks(&root, &fields),
        ]
        .into_iter()
        .collect()
    }

    fn standard_traits(&self, root: &TokenStream) -> TokenStream {
        let name = &self.item.ident;
        quote! {
            #[automatically_derived]
            impl ::core::marker::Copy for #name {}

            #[automatically_derived]
            impl ::core::clone::Clone for #name {
                #[inline(always)]
                fn clone(&self) -> Self { *self }
            }

            #[automatically_derived]
            impl ::core::cmp::PartialEq for #name {
                #[inline(always)]
                fn eq(&self, other: &Self) -> bool { #root::CellValue::is_alike(self, other, false) }
            }

            #[automatically_derived]
            impl ::core::fmt::Debug for #name {
                fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result { #root::__private::debug(self, f) }
            }
        }
    }

    fn inherent(&self, root: &TokenStream, fields: &[Field<'_>]) -> TokenStream {
        let (name, visibility, Options { dims, .. }, is_sound) =
            (&self.item.ident, &self.item.vis, self.options, self.is_sound);
        let (is_stepped, has_fixed_border) = (self.options.step.is_some(), self.options.borders.contains(&"fixed"));
        let constants =
            fields.iter().filter(|field| field.options.constant).filter_map(|field| field.syntax.ident.as_ref());
        let constants = constants.map(|name| name.unraw().to_string());
        let Options { lattice, has_variable_step, .. } = self.options;
        let has_global = self.options.global.is_some();
        let has_hidden_state = self.fields.iter().any(|field| field.private || field.flow || field.quantum.is_some());
        let has_sides = lattice.adjacent(1) == 2 * dims;
        let has_corners = lattice.adjacent(*dims) == 3_usize.pow(*dims as u32) - 1;
        quote! {
            impl #name {
                /// Starts building a space of these cells, with this many along each axis.
                #visibility fn space<'a>(shape: [usize; #dims]) -> #root::Builder<'a, Self> {
                    #root::__private::builder(shape)
                }

                #[doc(hidden)]
                #visibility const __OUTLINE: #root::__private::Outline = #root::__private::Outline {
                    is_sound: #is_sound,
                    is_stepped: #is_stepped,
                    has_variable_step: #has_variable_step,
                    has_global: #has_global,
                    has_hidden_state: #has_hidden_state,
                    dims: #dims,
                    has_sides: #has_sides,
                    has_corners: #has_corners,
                    has_fixed_border: #has_fixed_border,
                    constants: &[#(#constants),*],
                };
            }
        }
    }

    fn model(&self, root: &TokenStream, fields: &[Field<'_>]) -> TokenStream {
        let (name, private, dims, count) =
            (&self.item.ident, quote!(#root::__private), self.options.dims, fields.len());
        let [params, input, output, global] =
            [&self.options.params, &self.options.input, &self.options.output, &self.options.global]
                .map(|ty| ty.as_ref().map_or(quote!(()), Type::to_token_stream));
        let (access, markers): (Vec<_>, Vec<_>) =
            fields.iter().map(|field| (&field.member.access, &field.member.marker)).unzip();
        let indices: Vec<_> = (0..count).collect();
        let roles = fields.iter().map(|field| {
            let (role, is_kept) = field.options.role();
            let (role, kept) = (format_ident!("{role}"), is_kept.then(|| quote!(| #private::KEPT)));
            quote!(#private::#role #kept)
        });
        let (seen_type, seen, seen_items) = self.seen(fields);
        let flows: Vec<_> = fields.iter().filter(|field| field.options.flow).collect();
        let flow_types = flows.iter().map(|Field { syntax: syn::Field { ty, .. }, member: Member { marker, .. }, .. }| {
            quote!(impl #private::FlowType for #marker { type Type = #ty; })
        });
        let flow_visits = flows.iter().filter(|field| !field.options.keep).map(|Field { member: Member { access, marker, .. }, .. }| {
            quote!(<#marker as #private::FlowType>::visit(&mut self.#access, &other.#access, visitor);)
        });
        let crossings = fields.iter().filter_map(|Field { syntax, options, member: Member { access, .. } }| {
            let quantum = options.quantum.as_ref()?;
            let moved = quote_spanned!(blaming(syntax.ty.span())=> moved);
            let ty = &syntax.ty;
            Some(quote!(| <#ty as #private::Quantized>::#moved(&self.#access, &__last.#access, #quantum)))
        });
        let (spec, slot) = (self.spec(root, &flows), self.slot());
        // The compiler's word of a missing impl belongs at the struct's name.
        let header = quote_spanned!(blaming(name.span())=> impl #root::Model for #name);
        quote! {
            #seen_items
            #(#flow_types)*
            #private::enrol!(#name);

            #[automatically_derived]
            #header {
                type Position = [usize; #dims];
                type Params = #params;
                type Input = #input;
                type Output = #output;
                type Global = #global;
                type Seen = #seen_type;
                type PerField = [*mut u8; #count];

                const SPEC: #private::Spec = #spec;
                const FIELDS: &'static [#private::Field] = &[#(#private::Field::new::<#markers>(#roles)),*];

                #[inline(always)]
                fn seen(self) -> #seen_type { #seen }

                #[inline(always)]
                fn gather(source: &impl #private::Gather) -> Self {
                    Self { #(#access: source.field::<#markers, #indices>()),* }
                }

                #[inline(always)]
                fn zip(&mut self, other: &Self, visitor: &mut impl #private::Zip) {
                    #(visitor.field::<#markers, #indices>(&mut self.#access, &other.#access);)*
                }

                #[inline(always)]
                fn zip_flows(&mut self, other: &Self, visitor: &mut impl #private::FlowZip) { #(#flow_visits)* }

                #[inline(always)]
                fn slot(offset: [isize; #dims]) -> ::core::option::Option<usize> { #slot }

                #[inline(always)]
                fn crosses_quantum(&self, __last: &Self, params: &#params) -> bool { false #(#crossings)* }
            }
        }
    }

    /// What a neighbour derefs to: the type, how `self` becomes one, and its definition.
    fn seen(&self, fields: &[Field<'_>]) -> (TokenStream, TokenStream, TokenStream) {
        let named = fields.iter().filter_map(|field| Some((field.syntax.ident.as_ref()?, field)));
        let (hidden, shown): (Vec<_>, Vec<_>) = named.partition(|(_, field)| field.options.private);
        if hidden.is_empty() {
            return (quote!(Self), quote!(self), TokenStream::new());
        }
        let (visibility, seen) =
            (&self.item.vis, format_ident!("{}AsNeighbor", self.item.ident, span = Span::call_site()));
        let declarations =
            shown.iter().map(|(name, Field { syntax: syn::Field { vis, ty, .. }, .. })| quote!(#vis #name: #ty));
        let (hidden, shown): (Vec<_>, Vec<_>) =
            (hidden.iter().map(|field| field.0).collect(), shown.iter().map(|field| field.0).collect());
        // A read of a private field finds it here, out of reach. The compiler's message quotes the struct's name,
        // which is the one place where it can be told how to mend that.
        let advice = format_ident!("RemoveCellPrivateToLetNeighborsReadIt");
        let items = quote! {
            #[allow(dead_code)]
            #visibility struct #seen { #(#declarations),* }
            impl ::core::marker::Copy for #seen {}
            #[automatically_derived]
            impl ::core::clone::Clone for #seen {
                #[inline(always)]
                fn clone(&self) -> Self { *self }
            }

            #[allow(dead_code)]
            mod __hidden {
                pub struct #advice { #(#hidden: ()),* }
                pub const FIELDS: #advice = #advice { #(#hidden: ()),* };
            }
            impl ::core::ops::Deref for #seen {
                type Target = __hidden::#advice;
                fn deref(&self) -> &Self::Target { &__hidden::FIELDS }
            }
        };
        (seen.to_token_stream(), quote!(#seen { #(#shown: self.#shown),* }), items)
    }

    fn spec(&self, root: &TokenStream, flows: &[&Field<'_>]) -> TokenStream {
        let (private, options) = (quote!(#root::__private), self.options);
        let neighborhood = match &options.lattice {
            Lattice::Square(offsets) => {
                let coordinates = offsets.iter().flatten();
                quote!(Square(&[#(#coordinates),*]))
            }
            Lattice::Hex => quote!(Hex),
            Lattice::Triangular => quote!(Triangular),
            Lattice::Graph => quote!(Graph),
        };
        let borders = options.borders.iter().map(|name| format_ident!("{}{}", name[..1].to_uppercase(), name[1..]));
        let step = match options.step {
            Some(_) => quote!(::core::option::Option::Some(#private::time_or(__STEP, #root::Time::TICK))),
            None => quote!(::core::option::Option::None),
        };
        let has_variable_step = options.has_variable_step;
        let has_output = options.output.is_some();
        let (has_input, dynamic, doc) = (options.input.is_some(), options.dynamic, doc(&self.item.attrs));
        let markers = flows.iter().map(|field| &field.member.marker);
        quote! {
            #private::Spec {
                neighborhood: #private::Neighborhood::#neighborhood,
                borders: &[#(#private::Border::#borders),*],
                step: #step,
                has_variable_step: #has_variable_step,
                min_delay: #private::time_or(__MIN_DELAY, #root::Time::ZERO),
                has_input: #has_input,
                has_output: #has_output,
                dynamic: #dynamic,
                flow_slots: #private::shortest(&[#(<#markers as #private::FlowType>::LEN),*]),
                doc: #doc,
            }
        }
    }

    fn slot(&self) -> TokenStream {
        let offsets = if let Lattice::Square(offsets) = &self.options.lattice { &offsets[..] } else { &[] };
        let arms = offsets
            .iter()
            .enumerate()
            .map(|(slot, offset)| quote!([#(#offset),*] => ::core::option::Option::Some(#slot)));
        quote!(match offset { #(#arms,)* _ => ::core::option::Option::None })
    }

    fn capabilities(&self, root: &TokenStream) -> TokenStream {
        let (name, options) = (&self.item.ident, self.options);
        let is_graph = matches!(options.lattice, Lattice::Graph);
        let held = [
            ("Timed", options.step.is_none()),
            ("EventDriven", options.step.is_none()),
            ("Stepped", options.step.is_some()),
            ("Grid", !is_graph),
            ("Graph", is_graph),
            ("Triangular", matches!(options.lattice, Lattice::Triangular)),
            ("Dynamic", options.dynamic),
            ("HasInput", options.input.is_some()),
            ("HasOutput", options.output.is_some()),
            ("HasGlobal", options.global.is_some()),
            ("HasVariableStep", options.has_variable_step),
            ("WakesGlobal", options.step.is_none()),
            ("HasFlow", self.fields.iter().any(|field| field.flow)),
            ("HasNoFlow", !self.fields.iter().any(|field| field.flow)),
        ];
        let held =
            held.into_iter().filter(|(_, holds)| *holds || !self.is_sound).map(|(name, _)| format_ident!("{name}"));
        let directions = options.lattice.directions().filter_map(|(direction, slot)| {
            let (direction, slot) = (format_ident!("{direction}"), slot.or((!self.is_sound).then_some(0))?);
            Some(quote!(impl #root::__private::#direction for #name { const SLOT: usize = #slot; }))
        });
        let mutual = options.lattice.opposites().or((!self.is_sound).then(Vec::new)).map(
            |slots| quote!(impl #root::__private::Mutual for #name { const OPPOSITES: &[usize] = &[#(#slots),*]; }),
        );
        quote!(#(impl #root::__private::#held for #name {})* #(#directions)* #mutual)
    }

    /// The constants of the options, and what only the compiler can check of them and of the flows.
    fn checks(&self, root: &TokenStream, fields: &[Field<'_>]) -> TokenStream {
        let time = |name: &str, value: &Option<Expr>, least: u64, (message, help): (&str, &str)| {
            let (name, units) = (format_ident!("{name}"), value.as_ref().map_or(quote!(0), Expr::to_token_stream));
            let is_wrong = quote!(!#root::__private::is_time(#name, #least));
            let check = value.as_ref().map(|value| refuse_if(is_wrong, value.span(), message, help));
            quote!(const #name: f64 = (#units) as f64; #check)
        };
        let (step, min_delay) = (
            time("__STEP", &self.options.step, 1, STEP_MISTAKE),
            time("__MIN_DELAY", &self.options.min_delay, 0, MIN_DELAY_MISTAKE),
        );
        let slots = self.options.lattice.slots().filter(|_| self.is_sound);
        let flows =
            fields.iter().filter(|field| field.options.flow).zip(slots.into_iter().cycle()).map(|(field, slots)| {
                let marker = &field.member.marker;
                let is_wrong = quote!(<#marker as #root::__private::FlowType>::LEN != #slots);
                let message =
                    format!("a flow has one entry for each neighbour, and a cell of `{}` has {slots}", self.item.ident);
                refuse_if(is_wrong, field.syntax.ty.span(), message, format!("make this an array of {slots}"))
            });
        quote!(#step #min_delay #(#flows)*)
    }
}
