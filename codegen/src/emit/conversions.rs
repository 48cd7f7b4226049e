//! Conversions: between enums and the runtime's values, into a select, and between kinds of `Ref`.

use std::collections::HashMap;

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use stepmap_schema::{Order, Type};
use syn::ext::IdentExt;

use super::derives::Subject;
use super::mapping::title;
use super::symbols::number;
use super::value_types::{Place, ValueTypes};
use super::{Mapping, Output, docs};
use crate::compilation::Compilation;
use crate::pattern::{Pattern, Schema};
use crate::plan::{Field, Object, ValueType, Variant};

/// Lets an enum without data be the value of a field.
pub fn of_items(name: &Ident, items: &[(String, String)], variants: &[Ident]) -> TokenStream {
    let texts = items.iter().map(|(item, _)| item);
    quote!(items! { super::#name; #(#variants => #texts;)* })
}

/// Lets the enum of a select be the value of its field, and be made from its variants' values.
pub fn of_select(
    field: &Field,
    variants: &[Ident],
    types: &ValueTypes<'_>,
    mapping: &mut Mapping<'_>,
) -> TokenStream {
    let (select, is_wanted) = (
        types.member(field, Place::Private),
        types.style.has_conveniences(),
    );
    let sources = |variant: &Variant| {
        let is_text = matches!(variant.ty, ValueType::Text | ValueType::Translated);
        [types.value(field, variant, Place::Private)]
            .into_iter()
            .chain(is_text.then(|| quote!(&str)))
    };
    // A type that two variants hold does not say which is meant.
    let all: Vec<String> = field
        .variants
        .iter()
        .flat_map(sources)
        .map(|it| it.to_string())
        .collect();
    let is_unique = |ty: &TokenStream| all.iter().filter(|it| **it == ty.to_string()).count() == 1;
    let entries = field.variants.iter().zip(variants).map(|(variant, ident)| {
        let sources: Vec<TokenStream> = sources(variant)
            .filter(|it| is_wanted && is_unique(it))
            .collect();
        let (name, from) = (&variant.name, (!sources.is_empty()).then(|| quote!(from)));
        quote!(#ident => #name #from #(#sources),*;)
    });
    let targets = Some(mapping.calls.targets(field)).filter(|it| is_wanted && !it.is_empty());
    let targets = targets
        .map(|it| mapping.targets(&title(field), &it))
        .into_iter();
    quote! {
        variants! { #select; #(#entries)* }
        #(impl #select {
            /// The variant that refers to an instance, or an error if none can.
            pub fn of(graph: &Graph, id: impl AnyRef) -> Result<Self> { select(graph, id, #targets) }
        })*
    }
}

/// For each object with subtypes, the enum that `Ref::read_specific` gives: `AnyUnit` for `Unit`.
pub fn specific_enums(
    objects: &[&Object],
    types: &mut ValueTypes<'_>,
    mapping: &mut Mapping<'_>,
    output: &mut Output,
) {
    let mut families: HashMap<&String, Vec<&Object>> = HashMap::new();
    for &object in objects.iter().filter(|_| types.style.has_conveniences()) {
        object
            .supertypes
            .iter()
            .for_each(|it| families.entry(it).or_default().push(object));
    }
    for &object in objects {
        let Some(mut family) = families.remove(&object.name) else {
            continue;
        };
        // The first that claims an instance reads it, so each comes before its supertypes.
        family.order_by_key(|it| std::cmp::Reverse(it.supertypes.len()));
        let subtypes: Vec<Ident> = family
            .iter()
            .map(|it| mapping.object_name(&it.name))
            .collect();
        family.push(object);
        let structs: Vec<Ident> = family
            .iter()
            .filter_map(|it| types.own(&it.name).cloned())
            .collect();
        let Some((own, variants)) = structs.split_last() else {
            continue;
        };
        let name = types.scope.camel(&format!("any {}", own.unraw()));
        let doc = format!(
            "{} or one of its subtypes, as `Ref::read_specific` reads it.",
            docs::link(own)
        );
        let head = types.enum_head("", &doc, Subject::Objects(&family), &name, &structs);
        let docs = variants
            .iter()
            .map(|it| docs::line(docs::link(it) + "."))
            .chain([docs::line("None of the subtypes.")]);
        output.public(quote!(#head { #(#docs #structs(#structs),)* }));
        let indices = (0..variants.len()).map(number);
        output.private(quote! {
            impl Supertype for super::#own {
                type Specific = super::#name;
                #[inline]
                fn read_specific(graph: &Graph, id: Id) -> Result<super::#name> {
                    match first_claim(graph, id, &[#(&#subtypes),*]) {
                        #(Some(#indices) => read(graph, id).map(super::#name::#variants),)*
                        _ => read(graph, id).map(super::#name::#own),
                    }
                }
            }
        });
    }
}

/// Lets `Ref::upcast` turn a reference to an object into one to an AIM entity or select that its
/// instance always is.
pub fn aim_supertypes(
    compilation: &Compilation,
    generated: &[&Object],
    types: &ValueTypes<'_>,
    output: &mut Output,
) {
    fn is_admitted(schema: Schema<'_>, ty: &Type, pattern: &Pattern) -> bool {
        pattern.entities.iter().any(|&it| schema.admits(ty, it))
            || pattern
                .choices()
                .any(|cases| cases.iter().all(|it| is_admitted(schema, ty, &it.pattern)))
    }
    let (schema, all) = (compilation.schema(), &compilation.plan.objects);
    let patterns: HashMap<&String, &Option<Pattern>> =
        all.iter().map(|it| (&it.name, &it.pattern)).collect();
    let external = all
        .iter()
        .filter(|it| types.style.external.contains_key(&it.name));
    for (name, marker) in &types.aim_markers {
        // The marker for targets that have nothing in common is no name of the schema.
        let ty = schema.lookup(name).map(Type::Named);
        let fits = |object: &&Object| {
            let family = [&object.name].into_iter().chain(&object.differing_subtypes);
            family
                .filter_map(|it| patterns[it].as_ref())
                .all(|it| ty.as_ref().is_none_or(|ty| is_admitted(schema, ty, it)))
        };
        let objects = generated
            .iter()
            .copied()
            .chain(external.clone())
            .filter(fits);
        let mut objects: Vec<TokenStream> = objects
            .filter_map(|it| types.object(&it.name, Place::Private))
            .collect();
        objects.dedup_by_key(|it| it.to_string());
        output.private(quote!(#(impl SubtypeOf<super::aim::#marker> for #objects {})*));
    }
}
