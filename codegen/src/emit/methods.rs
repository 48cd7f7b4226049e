//! The `impl` blocks of an object: `ArmObject`, and the methods that it has as its own.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::ext::IdentExt;

use super::mapping::{Mapping, title};
use super::names::Scope;
use super::symbols::number;
use super::value_types::{Place, ValueTypes, variant_names};
use crate::pattern::{Pattern, Schema};
use crate::plan::{Chosen, Field, FieldPath, Object, Origin, Storage, ValueType};
use crate::table::Count;
use crate::vectors::{PushAll, Slices};

/// A field of a Rust struct that holds an attribute.
pub struct RustField {
    /// Its name.
    pub name: Ident,
    /// Its visibility, which its accessor has too.
    pub visibility: TokenStream,
    /// Its type.
    pub ty: TokenStream,
    /// Needed if the runtime cannot read and write that type as it is.
    pub conversion: Option<Conversion>,
}

/// Stands between a field and the runtime.
pub struct Conversion {
    /// The function from what the runtime reads to the field's value.
    pub after_reading: TokenStream,
    /// The function from a reference to the field to what the runtime writes.
    pub for_writing: TokenStream,
}

/// The name of a method for a field: `read_id`.
fn method(prefix: &str, field: &Ident, scope: &mut Scope) -> Ident {
    let name = field.unraw().to_string();
    scope.exact(&format!("{prefix}_{}", name.trim_start_matches('_')))
}

/// The methods that each read one of the `fields`, which are those of the plan, in order.
pub fn readers(fields: &[RustField]) -> TokenStream {
    let (mut scope, mut entries) = (Scope::default(), TokenStream::new());
    for (index, field) in fields.iter().enumerate() {
        let (visibility, name, ty) = (&field.visibility, &field.name, &field.ty);
        let (method, index) = (method("read", name, &mut scope), number(index));
        let after = field.conversion.iter().map(|it| &it.after_reading);
        entries.extend(quote!(#visibility #method(#name, #index #(, #after)*) -> #ty;));
    }
    quote!(readers! { #entries })
}

/// What `arm_object!` needs to know of a struct.
pub fn description(schema: Schema<'_>, object: &Object, fields: &[RustField]) -> TokenStream {
    // With these the compiler can tell that a path in a derived struct never reaches this object.
    let entities = match (&object.pattern, &object.differing_subtypes[..]) {
        (Some(pattern), []) => pattern.covering_entities(),
        _ => Vec::new(),
    };
    let entities = entities.map_vec(|&entity| {
        let names = schema
            .ancestors(entity)
            .map_vec(|&it| schema.entity(it).name());
        quote!([#(#names),*])
    });
    let fields = fields.map_vec(
        |RustField {
             name, conversion, ..
         }| {
            let after = conversion.iter().map(|it| &it.after_reading);
            let before = conversion.iter().map(|it| &it.for_writing);
            quote!(#name #((#after, #before))*)
        },
    );
    quote!(entities: #(#entities),*; fields: #(#fields),*;)
}

/// All `impl` blocks of a generated struct.
pub fn of_object(
    object: &Object,
    fields: &[RustField],
    types: &ValueTypes<'_>,
    mapping: &mut Mapping<'_>,
) -> TokenStream {
    let (schema, is_wanted) = (mapping.symbols.schema, types.style.has_conveniences());
    let private = |object: &String| types.object(object, Place::Private);
    let builder =
        (is_wanted && object.create.is_ok()).then(|| builder(schema, object, fields, types));
    let (mut scope, mut finders) = (Scope::default(), TokenStream::new());
    let (mut sets, mut others) = (Vec::new(), Vec::new());
    for (field, RustField { name, .. }) in object.fields.iter().zip(fields) {
        match field.count {
            Count::Set => sets.push(name),
            _ => others.push(name),
        }
        let (calls, title) = (mapping.calls.read_backwards(field), title(field));
        if is_wanted && !calls.is_empty() && !field.is_identity() && field.inner_place().is_none() {
            let function = mapping.reader(&title, &calls);
            let steps = mapping.symbols.function(&format!("find {title}"), function);
            let method = method("find_by", name, &mut scope);
            let ty = match field.variants.len() {
                1 => types.member(field, Place::Private),
                _ => quote!(impl AnyRef),
            };
            finders.extend(quote!(#method(#name: #ty) => #steps;));
        }
    }
    let finders = (!finders.is_empty()).then(|| quote!(finders! { #finders }));
    let (ty, description) = (private(&object.name), description(schema, object, fields));
    let equality = (!sets.is_empty())
        .then(|| quote!(equality! { #ty; exactly: #(#others),*; in_any_order: #(#sets),*; }));
    let (readers, object_type) = (readers(fields), mapping.object_name(&object.name));
    let supertypes = object.supertypes.iter().filter_map(private);
    quote! {
        impl #ty { object_methods!(); #builder #readers #finders }
        arm_object! { #ty => #object_type; #description }
        #equality
        #(impl SubtypeOf<#supertypes> for #ty {})*
    }
}

/// `new` with the mandatory fields, and `with_..` for each other.
fn builder(
    schema: Schema<'_>,
    object: &Object,
    fields: &[RustField],
    types: &ValueTypes<'_>,
) -> TokenStream {
    let (mut parameters, mut values, mut setters) = (Vec::new(), Vec::new(), TokenStream::new());
    let mut scope = Scope::default();
    for (field, RustField { name, .. }) in object.fields.iter().zip(fields) {
        let (mut ty, mut value) = (types.member(field, Place::Private), quote!(#name));
        // A text or a select can be made from several types. For the others, a plain type gives
        // better errors and lets `upcast()` infer its result.
        let converts = field.variants.len() > 1
            || matches!(
                field.variants[0].ty,
                ValueType::Text | ValueType::Translated
            );
        if converts {
            (ty, value) = (quote!(impl Into<#ty>), quote!(#name.into()));
        }
        let initial = match field.count {
            Count::One => usual_value(field, types),
            Count::Optional => {
                value = quote!(Some(#value));
                Some(quote!(None))
            }
            Count::Set | Count::List => {
                let convert = converts.then(|| quote!(.map(Into::into)));
                ty = quote!(impl IntoIterator<Item = #ty>);
                value = quote!(#name.into_iter() #convert.collect());
                (!needs_member(schema, field)).then(|| quote!(Vec::new()))
            }
        };
        if let Some(initial) = initial {
            values.push(quote!(#name: #initial));
            let setter = method("with", name, &mut scope);
            setters.extend(quote!(#setter(#name: #ty) => #value;));
        } else {
            parameters.push(quote!(#name: #ty));
            let label = (converts || field.is_many()).then(|| quote!(#name:));
            values.push(quote!(#label #value));
        }
    }
    let setters = (!setters.is_empty()).then(|| quote!(setters! { #setters }));
    let is_called_new = types.own(&object.name).is_some_and(|it| it == "New");
    let lint = is_called_new.then(|| quote!(#[allow(clippy::self_named_constructors)]));
    quote! {
        /// An object with these values, and no others.
        #lint
        pub fn new(#(#parameters),*) -> Self { Self { #(#values),* } }
        #setters
    }
}

/// Whether a set or list is the whole of an aggregate that every such object has and that may not be
/// empty, as a placement's `location` is and its optional `axis` is not.
fn needs_member(schema: Schema<'_>, field: &Field) -> bool {
    // A lone path that asks more of the object's instance, such as a subtype, may be left out.
    let may_be_left_out = matches!(&field.paths[..], [only] if !only.route.root.is_empty());
    let has_members = |path| ends_in_needed_members(schema, path) == Some(true);
    !may_be_left_out && field.inner_place().is_none() && field.paths.iter().all(has_members)
}

/// `None` if the path goes backwards, or ends in no aggregate.
fn ends_in_needed_members(schema: Schema<'_>, path: &FieldPath) -> Option<bool> {
    let (route, end, mut places) = (&path.route, path.route.end(), Vec::new());
    for hop in &route.hops {
        places.push(hop.edge.forward()?);
    }
    places.push_all(path.storage.place());
    let (&last, before) = places.split_last()?;
    let holder = &route.at(before.len()).entities;
    // `items[i] -> axis2_placement_3d` picks some members, and there may be none of those.
    let declared = schema.referable(&schema.place_type(holder, last));
    let takes_all = |&asked: &_| declared.iter().all(|&it| schema.is_a(it, asked));
    let takes_all = !path.is_reference() || end.entities.iter().all(takes_all);
    let is_mandatory = |(depth, &place)| schema.is_mandatory(route.at(depth), place);
    let is_there =
        before.iter().all(|it| it.is_single()) && places.iter().enumerate().all(is_mandatory);
    // A select that may hold a list, as `identified_item` does, may hold something else instead.
    let has_members = last.wrapper.is_none() && schema.aggregate_at(holder, last)?.lower > 0;
    Some(is_there && has_members && takes_all && end.conditions.is_empty())
}

/// The value that a mandatory field has if the caller says nothing: one that may be left out of
/// the file, or a first kind that asks for nothing special. Any other kind changes the meaning.
fn usual_value(field: &Field, types: &ValueTypes<'_>) -> Option<TokenStream> {
    let items = match (&field.variants[..], &field.absent) {
        ([only], _) if let ValueType::Enumeration(items) = &only.ty => items,
        ([_], Some(Chosen::Truth(truth))) => return Some(quote!(#truth)),
        _ => return None,
    };
    let item = |index: usize| Chosen::Item(items[index].0.clone());
    let index = match (&field.absent, &field.origin, &field.paths[0].storage) {
        (Some(absent), ..) => (0..items.len()).find(|&it| item(it) == *absent)?,
        (_, Origin::Kind, Storage::Choice(all)) if all.contains(&(item(0), Pattern::default())) => {
            0
        }
        _ => return None,
    };
    let ty = types.member(field, Place::Private);
    let variant = &variant_names(items, |it| &it.0)[index];
    Some(quote!(#ty::#variant))
}
