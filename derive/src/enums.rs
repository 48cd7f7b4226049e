//! An enum describes its variants, for the structs whose fields have it as their type.

use heck::ToSnakeCase;
use proc_macro2::{Literal, TokenStream};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{DataEnum, DeriveInput, Error, Fields, Ident};

use crate::errors::Errors;
use crate::field_type::{Element, plain_name};
use crate::fit::REFERENCE;
use crate::input::{Form, Keys};

struct Variant<'a> {
    ident: &'a Ident,
    /// The text, item or target that it stands for.
    text: String,
    value: Option<Element>,
}

impl<'a> Variant<'a> {
    fn parse(variant: &'a syn::Variant, owner: &Ident) -> syn::Result<Self> {
        let keys = Keys::parse(&variant.attrs, "a variant", &[("rename", Form::Once)])?;
        let value = match &variant.fields {
            Fields::Unit => None,
            Fields::Unnamed(fields) if fields.unnamed.len() == 1 => {
                Some(Element::new(&fields.unnamed[0].ty, owner))
            }
            _ => Some(Element::Unsupported),
        };
        if let Some(Element::Enum(_) | Element::Unsupported) = value {
            let message = "a variant holds nothing, or one String, Text, f64, i64, bool, Measure, Value, Id or Ref<T>";
            return Err(Error::new_spanned(&variant.fields, message));
        }
        let words = || {
            variant
                .ident
                .unraw()
                .to_string()
                .to_snake_case()
                .replace('_', " ")
        };
        Ok(Self {
            ident: &variant.ident,
            text: keys.get("rename").map_or_else(words, |text| text.value()),
            value,
        })
    }

    fn description(&self) -> TokenStream {
        let (name, text) = (self.ident.unraw().to_string(), &self.text);
        let holds = match &self.value {
            None => "",
            Some(Element::Plain(ty)) => plain_name(ty).unwrap_or_default(),
            Some(_) => REFERENCE,
        };
        let entities = match &self.value {
            Some(Element::Reference(target)) => {
                quote!(<#target as ::stepmap::rt::Target>::ENTITIES)
            }
            _ => quote!(&[]),
        };
        quote!(::stepmap::derived::Variant { name: #name, text: #text, holds: #holds, entities: #entities })
    }

    /// The arms of `split` and of `join`.
    fn arms(&self, index: usize) -> (TokenStream, TokenStream) {
        let (ident, index) = (self.ident, Literal::usize_unsuffixed(index));
        let take = match &self.value {
            None => {
                return (
                    quote!(Self::#ident => (#index, ::core::option::Option::None)),
                    quote!(#index => ::core::option::Option::Some(Self::#ident)),
                );
            }
            Some(Element::Reference(target)) => quote!(reference::<#target>),
            Some(_) => quote!(value),
        };
        (
            quote!(Self::#ident(value) => (#index, ::core::option::Option::Some(::stepmap::rt::Member::to_datum(value)))),
            quote!(#index => ::stepmap::derived::#take(_datum, _graph).map(Self::#ident)),
        )
    }

    /// A function that keeps the instances that it can refer to.
    fn test(&self) -> Option<TokenStream> {
        let target = match self.value.as_ref()? {
            Element::Reference(target) => target.clone(),
            Element::AnyReference => quote!(::stepmap::Id),
            _ => return None,
        };
        let step = quote_spanned!(target.span()=> is_target::<#target>);
        Some(quote!(|walk| { walk.#step(); }))
    }
}

pub fn expand(item: &DeriveInput, data: &DataEnum) -> syn::Result<TokenStream> {
    Keys::parse(&item.attrs, "an enum", &[])?;
    let (name, mut errors) = (&item.ident, Errors::default());
    if data.variants.is_empty() {
        errors.on(name, "an enum without variants can hold no value");
    }
    let mut variants: Vec<Variant<'_>> = Vec::new();
    for variant in &data.variants {
        let Some(variant) = errors.ok(Variant::parse(variant, name)) else {
            continue;
        };
        if variants
            .first()
            .is_some_and(|first| first.value.is_some() != variant.value.is_some())
        {
            errors.on(
                variant.ident,
                "either every variant holds a value, as in a select, or none does",
            );
        } else if let Some(twin) = variants
            .iter()
            .find(|other| other.text == variant.text && other.value.is_none())
        {
            errors.on(
                variant.ident,
                format!("`{}` stands for {:?} already", twin.ident, twin.text),
            );
        }
        variants.push(variant);
    }
    errors.finish()?;

    let descriptions = variants.iter().map(Variant::description);
    let arms = variants
        .iter()
        .enumerate()
        .map(|(index, variant)| variant.arms(index));
    let (split, join): (Vec<_>, Vec<_>) = arms.unzip();
    let tests = variants.iter().filter_map(Variant::test);
    Ok(quote! {
        #[automatically_derived]
        impl ::stepmap::derived::Enum for #name {
            const VARIANTS: &'static [::stepmap::derived::Variant] = &[#(#descriptions),*];
            fn split(&self) -> (usize, ::core::option::Option<::stepmap::rt::Datum>) {
                match self { #(#split,)* }
            }
            fn join(index: usize, _datum: &::stepmap::rt::Datum, _graph: &::stepmap::Graph) -> ::core::option::Option<Self> {
                match index { #(#join,)* _ => ::core::option::Option::None }
            }
            fn keep_targets(walk: &mut ::stepmap::rt::Walk<'_>) {
                walk.any(&[#(#tests),*]);
            }
        }
    })
}
