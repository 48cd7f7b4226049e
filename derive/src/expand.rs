//! The tokens for a struct: the generator's own output, joined to the user's types.
//!
//! The mapping is in a module, where no name of the user's can clash with it. A module cannot name
//! the types in a function, so it declares a stand-in for each, which is implemented outside.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use stepmap_codegen::derive::{self, Code, Conversion, RustField, RustStruct};
use stepmap_codegen::view::{self as plan, Schema};
use syn::spanned::Spanned;

use crate::compile::Compiled;
use crate::field_type::{Element, Wrapper};
use crate::fit::{self, Case};
use crate::input::{Field, Struct};

pub fn expand(input: &Struct, compiled: Compiled) -> TokenStream {
    let Compiled {
        compilation,
        object,
        files,
    } = compiled;
    let (mut stand_ins, mut items) = (Vec::new(), TokenStream::new());
    let (mut fields, mut targets) = (Vec::new(), Vec::new());
    for (index, planned) in object.fields.iter().enumerate() {
        let Some(field) = input.field(&planned.name) else {
            continue;
        };
        if let Some(target) = &planned.bound_target {
            let stand_in = format_ident!("Target{index}");
            items.extend(target_check(
                compilation.schema(),
                field,
                planned,
                &quote!(stepmap_mapping::#stand_in),
            ));
            targets.push((target.clone(), quote!(#stand_in)));
            stand_ins.push(stand_in);
        }
        let mut conversion = None;
        if let Element::Enum(ty) = &field.ty.element {
            let name = format_ident!("Field{index}");
            let stand_in = quote!(stepmap_mapping::#name);
            items.extend(binding(field, planned, ty, &stand_in));
            conversion = Some(self::conversion(field, &stand_in));
            stand_ins.push(name);
        }
        let (name, visibility, ty) = (
            field.ident.clone(),
            field.visibility.clone(),
            field.ty.tokens.clone(),
        );
        fields.push(RustField {
            name,
            visibility,
            ty,
            conversion,
        });
    }
    let ident = &input.ident;
    let skipped = input
        .skipped
        .iter()
        .map(|(name, ty)| quote_spanned!(ty.span()=> #name: ::core::default::Default::default()));
    let rust = RustStruct {
        name: quote!(#ident),
        fields,
        rest: skipped.collect(),
        targets,
    };
    let Code {
        mapping,
        implementation,
        schema,
    } = derive::expand(&compilation, &object, rust);
    let schema = input.schema.as_ref().map(|_| {
        quote! {
            impl #ident {
                /// The AIM schema that the object was compiled for.
                pub fn schema() -> ::std::sync::Arc<::stepmap::Dictionary> { #schema }
            }
        }
    });
    let files = files.iter().map(|file| file.to_string_lossy());
    quote! {
        #[allow(dead_code)]
        const _: () = {
            // So that the compiler runs the macro again when one of them changes.
            #(const _: &[u8] = ::core::include_bytes!(#files);)*
            #[allow(clippy::approx_constant)]
            mod stepmap_mapping {
                use ::stepmap::rt::prelude::*;
                #(pub(super) enum #stand_ins {})*
                #mapping
            }
            #items
            #implementation
            #schema
        };
    }
}

/// Makes a stand-in keep only the instances that the field's type can refer to. The constant fails
/// to compile, at that type, if the path can reach none of them.
fn target_check(
    schema: Schema<'_>,
    field: &Field,
    planned: &plan::Field,
    stand_in: &TokenStream,
) -> TokenStream {
    let mut target_type = TokenStream::new();
    let (keep, reaches) = match &field.ty.element {
        Element::Reference(target) => {
            // The type is named once, so that a wrong one gets one error.
            let of = quote_spanned!(target.span()=> of::<#target>);
            target_type = quote!(impl #stand_in { const TYPE: ::stepmap::derived::TargetType = ::stepmap::derived::TargetType::#of(); });
            (
                quote!((#stand_in::TYPE.keep)(walk);),
                Some(quote!(#stand_in::TYPE.can_reach)),
            )
        }
        Element::Enum(ty) => (
            quote!(<#ty as ::stepmap::derived::Enum>::keep_targets(walk);),
            Some(quote!(::stepmap::derived::can_reach_a_variant::<#ty>)),
        ),
        _ => (quote!(walk.is_target::<::stepmap::Id>();), None),
    };
    let check = reaches.filter(|_| planned.paths.iter().all(|it| it.is_reference())).map(|reaches| {
        let ends: Vec<String> = planned.paths.iter().map(|it| format!("`{}`", schema.spell_entities(&it.known_end.entities))).collect();
        let message = format!(
            "`{}` can never have a value: its path ends at {}, and its type refers to another entity",
            field.ident,
            ends.join(" or ").replace("`any instance`", "a select")
        );
        let (excluded, fail) = (fit::excluded_entities(schema, planned), quote_spanned!(field.ty.tokens.span()=> ::core::panic!("{}", #message)));
        quote!(const _: () = if !#reaches(&[#(#excluded),*]) { #fail };)
    });
    let name = &planned.bound_target;
    quote! {
        impl ::stepmap::rt::Target for #stand_in {
            fn mapping() -> ::core::option::Option<&'static ::stepmap::ObjectType> {
                static STEPMAP_TARGET: ::stepmap::ObjectType = ::stepmap::ObjectType::new(#name, &[]).recognised_by(&[], |walk| { #keep });
                ::core::option::Option::Some(&STEPMAP_TARGET)
            }
        }
        #target_type
        #check
    }
}

/// Says what the path of a field gives whose type is an enum. The constant fails to compile, at
/// that type, if a variant stands for none of it.
fn binding(
    field: &Field,
    planned: &plan::Field,
    ty: &TokenStream,
    stand_in: &TokenStream,
) -> TokenStream {
    let case = |Case {
                    name,
                    literal,
                    holds,
                }| quote!(::stepmap::derived::Case { name: #name, literal: #literal, holds: #holds });
    let cases = fit::cases(planned).map_or(quote!(None), |cases| {
        let cases = cases.into_iter().map(case);
        quote!(Some(&[#(#cases),*]))
    });
    let advice = fit::advice(field.ty.wrapper, planned);
    let message = quote_spanned!(ty.span()=> message);
    let fail = quote_spanned!(ty.span()=> ::core::panic!("{}", #message.as_str()));
    quote! {
        impl ::stepmap::derived::Binding for #stand_in {
            type Enum = #ty;
            const CASES: ::core::option::Option<&'static [::stepmap::derived::Case]> = ::core::option::Option::#cases;
        }
        const _: () = if let ::core::option::Option::Some(#message) = ::stepmap::derived::misfit::<#stand_in>(#advice) { #fail };
    }
}

fn conversion(field: &Field, binding: &TokenStream) -> Conversion {
    let (read, write) = match field.ty.wrapper {
        Wrapper::Bare => (quote!(one), quote!(written_one)),
        Wrapper::Option => (quote!(optional), quote!(written)),
        Wrapper::Vec | Wrapper::Array(_) => (quote!(many), quote!(written)),
    };
    Conversion {
        after_reading: quote!(::stepmap::derived::#read::<#binding>),
        for_writing: quote!(::stepmap::derived::#write::<#binding>),
    }
}
