//! The tokens for a struct: the generator's own output, joined to the user's types.
//!
//! The mapping is in a module, where no name of the user's can clash with it. A module cannot name
//! the types in a function, so it declares a stand-in for each, which is implemented outside.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use stepmap_codegen::emit::{self, Bound, Conversion, Mapping};
use stepmap_codegen::plan::{self, Object, ValueType};
use syn::spanned::Spanned;

use crate::compile::Compiled;
use crate::field_type::{Member, Wrapper};
use crate::fit::{self, Case};
use crate::input::{Field, Struct};
use crate::rows::target_name;

/// A stand-in for what a field refers to.
struct Target {
    /// Its name among the plan's objects.
    name: String,
    /// The object of the table that the target must be as well.
    table: Option<String>,
    /// The statement that keeps the instances that the field's type can refer to.
    test: TokenStream,
}

pub fn expand(input: &Struct, compiled: Compiled) -> TokenStream {
    let Compiled {
        aim,
        builtin,
        tables,
        mut object,
        others,
        files,
    } = compiled;
    let fields: Vec<&Field> = object
        .fields
        .iter()
        .filter_map(|planned| input.field(&planned.name))
        .collect();
    let mut targets = Vec::new();
    for (field, planned) in fields.iter().zip(&mut object.fields) {
        bind_targets(field, planned, &mut targets);
        // The plan cannot see that a default would fill an empty reference, and read back as one.
        object.verifies |=
            field.ty.wrapper == Wrapper::Option && planned.ways.iter().any(plan::Way::is_handle);
    }
    let recognisers = recognisers(&object, &targets, others);
    let stand_ins: Vec<_> = (0..targets.len())
        .map(|index| format_ident!("Target{index}"))
        .collect();
    let external: BTreeMap<_, _> = targets
        .iter()
        .zip(&stand_ins)
        .map(|(target, ident)| (target.name.clone(), quote!(#ident)))
        .collect();

    let mut mapping = Mapping::new(&aim, &tables, builtin.is_some(), external);
    let object_type = mapping.object_name(&object.name);
    mapping.add(&object);
    recognisers.iter().for_each(|other| mapping.add(other));
    let mut items = TokenStream::new();
    for (Target { name, table, test }, stand_in) in targets.iter().zip(&stand_ins) {
        let table = table.iter().map(|table| mapping.object_name(table));
        items.extend(quote! {
            impl ::stepmap::rt::Target for stepmap_mapping::#stand_in {
                fn mapping() -> ::core::option::Option<&'static ::stepmap::ObjectType> {
                    static STEPMAP_TARGET: ::stepmap::ObjectType = ::stepmap::ObjectType::new(#name, &[])
                        .recognised_by(&[], |walk| { #(walk.is_object(&stepmap_mapping::#table);)* #test });
                    ::core::option::Option::Some(&STEPMAP_TARGET)
                }
            }
        });
    }
    let mut bindings = TokenStream::new();
    let mut bound = Vec::new();
    for (index, (field, planned)) in fields.iter().zip(&object.fields).enumerate() {
        let conversion = match &field.ty.member {
            Member::Enum(ty) => {
                let name = format_ident!("Field{index}");
                bindings.extend(quote!(pub(super) enum #name {}));
                let stand_in = quote!(stepmap_mapping::#name);
                items.extend(binding(field, planned, ty, &stand_in));
                Some(conversion(field, &stand_in))
            }
            _ => None,
        };
        bound.push(Bound {
            name: field.ident.clone(),
            visibility: field.visibility.clone(),
            ty: field.ty.tokens.clone(),
            conversion,
        });
    }

    let ident = &input.ident;
    let skipped = input
        .skipped
        .iter()
        .map(|(name, ty)| quote_spanned!(ty.span()=> #name: ::core::default::Default::default(),));
    let implementation = emit::implementation(
        ident,
        &quote!(stepmap_mapping::#object_type),
        &bound,
        &skipped.collect(),
    );
    let schema = input.schema.as_ref().map(|_| {
        let body = emit::schema(&aim, builtin);
        quote! {
            #[allow(dead_code)]
            impl #ident {
                /// The AIM schema that the object was compiled for.
                pub fn schema() -> ::std::sync::Arc<::stepmap::Dictionary> { #body }
            }
        }
    });
    let files = files.iter().map(|file| file.to_string_lossy());
    let mapping = mapping.finish();
    quote! {
        const _: () = {
            // So that the compiler runs the macro again when one of them changes.
            #(const _: &[u8] = ::core::include_bytes!(#files);)*
            #[allow(clippy::approx_constant)]
            mod stepmap_mapping {
                use ::stepmap::rt;
                #(pub(super) enum #stand_ins {})*
                #bindings
                #mapping
            }
            #items
            #implementation
            #schema
        };
    }
}

/// Makes the ways to a reference keep only what the field's type can refer to.
fn bind_targets(field: &Field, planned: &mut plan::Field, targets: &mut Vec<Target>) {
    let handles = planned
        .variants
        .iter()
        .filter(|variant| matches!(variant.ty, ValueType::Handle(_)));
    let test = match (&field.ty.member, handles.count()) {
        (Member::Reference(target), _) => {
            let step = quote_spanned!(target.span()=> is_target::<#target>);
            quote!(walk.#step();)
        }
        (Member::AnyReference, _) if field.path.is_some() => {
            quote!(walk.is_target::<::stepmap::Id>();)
        }
        (Member::Enum(ty), 1) => quote!(<#ty as ::stepmap::derived::Enum>::keep_targets(walk);),
        // Several targets are told apart by their table.
        _ => return,
    };
    let own = target_name(field);
    let ways = planned
        .ways
        .iter_mut()
        .filter(|way| way.is_handle())
        .map(|way| &mut way.table);
    let writes = planned
        .writes
        .iter_mut()
        .filter_map(|write| write.accepts.as_mut())
        .map(|(_, table)| table);
    for asked in ways.chain(writes) {
        let table = asked.take().filter(|table| *table != own);
        let name = format!("{own}{}", table.as_deref().unwrap_or_default());
        if targets.iter().all(|target| target.name != name) {
            targets.push(Target {
                name: name.clone(),
                table,
                test: test.clone(),
            });
        }
        *asked = Some(name);
    }
}

/// The other objects that the mapping tests for, with no more than it takes to recognise them.
fn recognisers(object: &Object, targets: &[Target], mut others: Vec<Object>) -> Vec<Object> {
    let ways = object
        .fields
        .iter()
        .chain(&object.copies)
        .flat_map(|field| &field.ways);
    let tables = ways
        .map(|way| &way.table)
        .chain(targets.iter().map(|target| &target.table));
    let mut needed: BTreeSet<String> = tables.flatten().chain(&object.strays).cloned().collect();
    let mut found = Vec::new();
    while let Some(index) = others.iter().position(|other| needed.contains(&other.name)) {
        let other = others.remove(index);
        needed.extend(other.strays.iter().cloned());
        found.push(Object {
            fields: Vec::new(),
            copies: Vec::new(),
            create: Err(String::new()),
            ..other
        });
    }
    found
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
    let ident = &field.ident;
    let (read, values) = match field.ty.wrapper {
        Wrapper::Bare => (quote!(one), quote!([&self.#ident])),
        Wrapper::Option => (quote!(optional), quote!(&self.#ident)),
        Wrapper::Vec => (quote!(many), quote!(&self.#ident)),
    };
    Conversion {
        after_reading: quote!(::stepmap::derived::#read::<#binding>),
        for_writing: quote!(::stepmap::derived::written::<#binding>(#values)),
    }
}
