//! Conversions: between enums and the runtime's values, into a select, and between kinds of `Ref`.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use stepmap_schema::{Map, Order, Type};
use syn::ext::IdentExt;

use super::derives::Subject;
use super::mapping::title;
use super::symbols::number;
use super::value_types::{Place, ValueTypes};
use super::{Mapping, Output, docs};
use crate::compilation::Compilation;
use crate::pattern::{Alternative, Pattern, Schema};
use crate::plan::{Field, Object, ValueType};
use crate::vectors::{PushAll, Slices};

/// Lets the enum of a select be the value of its field, and be made from its variants' values.
pub fn of_select(
    field: &Field,
    variants: &[Ident],
    types: &ValueTypes<'_>,
    mapping: &mut Mapping<'_>,
) -> TokenStream {
    let is_wanted = types.style.has_conveniences();
    let sources = field.variants.map_vec(|variant| {
        let mut sources = vec![types.value(field, variant, Place::Private)];
        let is_text = matches!(variant.ty, ValueType::Text | ValueType::Translated);
        if is_text {
            sources.push(quote!(&str));
        }
        sources
    });
    // A type that two variants hold does not say which is meant.
    let all = sources.flat_map_vec(|it| it.map_vec(TokenStream::to_string));
    let is_unique = |ty: &TokenStream| all.count_if(|it| *it == ty.to_string()) == 1;
    let mut entries = TokenStream::new();
    for (index, mut sources) in sources.into_iter().enumerate() {
        sources.retain(|it| is_wanted && is_unique(it));
        let (ident, name) = (&variants[index], &field.variants[index].name);
        let from = (!sources.is_empty()).then(|| quote!(from));
        entries.extend(quote!(#ident => #name #from #(#sources),*;));
    }
    let targets = Some(mapping.calls.targets(field)).filter(|it| is_wanted && !it.is_empty());
    let targets = targets.iter().map(|it| mapping.targets(&title(field), it));
    let select = types.member(field, Place::Private);
    quote! {
        variants! { #select; #entries }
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
    let mut families: Map<&String, Vec<&Object>> = Map::default();
    for &object in objects.iter().filter(|_| types.style.has_conveniences()) {
        for supertype in &object.supertypes {
            families.get_or_insert(supertype, Vec::new()).push(object);
        }
    }
    for &object in objects {
        let Some(family) = families.get_mut(&object.name) else {
            continue;
        };
        // The first that claims an instance reads it, so each comes before its supertypes.
        family.order_by_key(|it| std::cmp::Reverse(it.supertypes.len()));
        let subtypes = family.map_vec(|it| mapping.object_name(&it.name));
        family.push(object);
        let structs = family.map_vec(|it| types.objects[&it.name].clone());
        let (variants, own) = (&structs[..subtypes.len()], &structs[subtypes.len()]);
        let (name, link) = (
            types.scope.camel(&format!("any {}", own.unraw())),
            docs::link(own),
        );
        let doc = format!("{link} or one of its subtypes, as `Ref::read_specific` reads it.");
        let head = types.enum_head("", &doc, Subject::Family(family), &name, &structs);
        let mut docs = variants.map_vec(|it| docs::line(&(docs::link(it) + ".")));
        docs.push(docs::line("None of the subtypes."));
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
pub fn aim_supertypes(compilation: &Compilation, types: &ValueTypes<'_>, output: &mut Output) {
    let (schema, mut all) = (
        compilation.schema(),
        compilation.plan.objects.map_vec(|it| it),
    );
    all.order_by_key(|it| types.style.external.contains_key(&it.name));
    let by_name: Map<&String, &Object> = all.iter().map(|&it| (&it.name, it)).collect();
    for (name, marker) in types.aim_markers() {
        // The marker for targets that have nothing in common is no name of the schema.
        let ty = schema.lookup(name).map(Type::Named);
        let fits = |object: &String| match (&ty, &by_name[object].pattern) {
            (Some(ty), Some(pattern)) => is_admitted(schema, ty, pattern),
            _ => true,
        };
        let mut objects = Vec::new();
        for object in &all {
            if fits(&object.name) && object.differing_subtypes.iter().all(fits) {
                objects.push_all(types.object(&object.name, Place::Private));
            }
        }
        objects.dedup_by_key(|it| it.to_string());
        output.private(quote!(#(impl SubtypeOf<super::aim::#marker> for #objects {})*));
    }
}

fn is_admitted(schema: Schema<'_>, ty: &Type, pattern: &Pattern) -> bool {
    let in_case = |it: &Alternative| is_admitted(schema, ty, &it.pattern);
    pattern.entities.iter().any(|&it| schema.admits(ty, it))
        || pattern.choices().any(|cases| cases.iter().all(in_case))
}
