//! The `impl` blocks of an object: `ArmObject`, and the methods that it has as its own.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::ext::IdentExt;

use super::mapping::{Mapping, title};
use super::names::Scope;
use super::symbols::number;
use super::value_types::{Place, ValueTypes};
use crate::pattern::{Edge, Schema};
use crate::plan::{Chosen, Field, FieldPath, Object, Origin, Storage, ValueType};
use crate::table::Count;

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
    scope.exact(&format!(
        "{prefix}_{}",
        field.unraw().to_string().trim_start_matches('_')
    ))
}

/// The methods that each read one of the `fields`, which are those of the plan, in order.
pub fn readers(fields: &[RustField]) -> TokenStream {
    let mut scope = Scope::default();
    let entries = fields.iter().enumerate().map(|(index, field)| {
        let RustField {
            name,
            visibility,
            ty,
            conversion,
        } = field;
        let (method, index) = (method("read", name, &mut scope), number(index));
        let after = conversion.iter().map(|it| &it.after_reading);
        quote!(#visibility #method(#name, #index #(, #after)*) -> #ty;)
    });
    quote!(readers! { #(#entries)* })
}

/// What `arm_object!` needs to know of a struct.
pub fn description(schema: Schema<'_>, object: &Object, fields: &[RustField]) -> TokenStream {
    // With these the compiler can tell that a path in a derived struct never reaches this object.
    let pattern = object
        .pattern
        .iter()
        .filter(|_| object.differing_subtypes.is_empty());
    let entities = pattern.flat_map(|it| it.covering_entities()).map(|entity| {
        let names = schema
            .ancestors(entity)
            .iter()
            .map(|&it| schema.entity(it).name());
        quote!([#(#names),*])
    });
    let fields = fields
        .iter()
        .map(|field| match (&field.name, &field.conversion) {
            (
                name,
                Some(Conversion {
                    after_reading: after,
                    for_writing: before,
                }),
            ) => quote!(#name(#after, #before)),
            (name, None) => quote!(#name),
        });
    quote!(entities: #(#entities),*; fields: #(#fields),*;)
}

/// All `impl` blocks of a generated struct.
pub fn of_object(
    object: &Object,
    fields: &[RustField],
    types: &ValueTypes<'_>,
    mapping: &mut Mapping<'_>,
) -> TokenStream {
    let each = || object.fields.iter().zip(fields.iter().map(|it| &it.name));
    let (ty, is_wanted) = (
        types.object(&object.name, Place::Private),
        types.style.has_conveniences(),
    );
    let builder = (is_wanted && object.create.is_ok())
        .then(|| builder(mapping.symbols.schema, object, fields, types));
    let (mut scope, mut finders) = (Scope::default(), TokenStream::new());
    for (field, name) in
        each().filter(|(it, _)| is_wanted && !it.is_identity() && it.inner_place().is_none())
    {
        let (calls, title) = (mapping.calls.read_backwards(field), title(field));
        if !calls.is_empty() {
            let function = mapping.reader(&title, &calls);
            let steps = mapping.symbols.function(&format!("find {title}"), function);
            let method = method("find_by", name, &mut scope);
            let ty = if field.variants.len() > 1 {
                quote!(impl AnyRef)
            } else {
                types.member(field, Place::Private)
            };
            finders.extend(quote!(#method(#name: #ty) => #steps;));
        }
    }
    let finders = (!finders.is_empty()).then(|| quote!(finders! { #finders }));
    let names = |is_set: bool| {
        each()
            .filter(move |it| (it.0.count == Count::Set) == is_set)
            .map(|it| it.1)
    };
    let (others, sets) = (names(false), names(true));
    let equality = names(true)
        .next()
        .map(|_| quote!(equality! { #ty; exactly: #(#others),*; in_any_order: #(#sets),*; }));
    let (readers, object_type) = (readers(fields), mapping.object_name(&object.name));
    let description = description(mapping.symbols.schema, object, fields);
    let supertypes = object
        .supertypes
        .iter()
        .filter_map(|it| types.object(it, Place::Private));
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
    for (field, rust) in object.fields.iter().zip(fields) {
        let (name, member) = (&rust.name, types.member(field, Place::Private));
        // A text or a select can be made from several types. For the others, a plain type gives
        // better errors and lets `upcast()` infer its result.
        let converts = !matches!(&field.variants[..], [only] if !matches!(only.ty, ValueType::Text | ValueType::Translated));
        let (member, one) = if converts {
            (quote!(impl Into<#member>), quote!(#name.into()))
        } else {
            (member, quote!(#name))
        };
        let (ty, value, initial) = match field.count {
            Count::One => (member, one, usual_value(field, types)),
            Count::Optional => (member, quote!(Some(#one)), Some(quote!(None))),
            Count::Set | Count::List => {
                let convert = converts.then(|| quote!(.map(Into::into)));
                (
                    quote!(impl IntoIterator<Item = #member>),
                    quote!(#name.into_iter() #convert.collect()),
                    (!needs_member(schema, field)).then(|| quote!(Vec::new())),
                )
            }
        };
        let Some(initial) = initial else {
            parameters.push(quote!(#name: #ty));
            values.push(if converts || field.is_many() {
                quote!(#name: #value)
            } else {
                value
            });
            continue;
        };
        values.push(quote!(#name: #initial));
        let setter = method("with", name, &mut scope);
        setters.extend(quote!(#setter(#name: #ty) => #value;));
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
    !may_be_left_out
        && field.inner_place().is_none()
        && field
            .paths
            .iter()
            .all(|it| ends_in_needed_members(schema, it))
}

fn ends_in_needed_members(schema: Schema<'_>, path: &FieldPath) -> bool {
    let route = &path.route;
    let mut places = Vec::new();
    for hop in &route.hops {
        match hop.edge {
            Edge::Forward(place) => places.push(place),
            _ => return false,
        }
    }
    places.extend(path.storage.place());
    let Some((&last, before)) = places.split_last() else {
        return false;
    };
    let is_mandatory = |(depth, &place)| schema.is_mandatory(route.at(depth), place);
    let holder = &route.at(before.len()).entities;
    // `items[i] -> axis2_placement_3d` picks some members, and there may be none of those.
    let declared = schema.referable(&schema.place_type(holder, last));
    let takes_all = route.end().conditions.is_empty()
        && (!path.is_reference()
            || route
                .end()
                .entities
                .iter()
                .all(|&asked| declared.iter().all(|&it| schema.is_a(it, asked))));
    // A select that may hold a list, as `identified_item` does, may hold something else instead.
    last.wrapper.is_none()
        && before.iter().all(|it| it.is_single())
        && places.iter().enumerate().all(is_mandatory)
        && takes_all
        && schema
            .aggregate_at(holder, last)
            .is_some_and(|it| it.lower > 0)
}

/// The value that a mandatory field has if the caller says nothing: one that may be left out of
/// the file, or a first kind that asks for nothing special. Any other kind changes the meaning.
fn usual_value(field: &Field, types: &ValueTypes<'_>) -> Option<TokenStream> {
    let ([only], ty) = (&field.variants[..], types.member(field, Place::Private)) else {
        return None;
    };
    let (ValueType::Enumeration(items), absent) = (&only.ty, &field.absent) else {
        return field
            .absent
            .as_ref()
            .map(|it| *it == Chosen::Truth(true))
            .map(|truth| quote!(#truth));
    };
    let general = match (&field.origin, &field.paths[0].storage) {
        (Origin::Kind, Storage::Choice(options)) => {
            let first = Chosen::Item(items.first()?.0.clone());
            options
                .iter()
                .find(|(chosen, it)| *chosen == first && it.is_empty())
                .map(|it| &it.0)
        }
        _ => None,
    };
    let index = items
        .iter()
        .position(|(item, _)| absent.as_ref().or(general) == Some(&Chosen::Item(item.clone())))?;
    let variant = &super::value_types::variant_names(items.iter().map(|it| &it.0))[index];
    Some(quote!(#ty::#variant))
}
