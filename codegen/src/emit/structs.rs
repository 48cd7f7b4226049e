//! The public struct of an object, and its methods.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::docs::{self, Doc};
use super::mapping::field_doc;
use super::names::Scope;
use super::style::Style;
use super::symbols::number;
use super::value_types::ValueTypes;
use crate::Compilation;
use crate::plan::{Field, Object, Origin, ValueType};
use crate::table::Count;

/// A field of a Rust struct that holds an attribute.
pub struct Bound {
    /// Its name.
    pub name: Ident,
    /// Its type.
    pub ty: TokenStream,
}

/// Implements `ArmObject` for a struct whose `fields` are those of the plan, in order, and gives
/// it its own methods. `rest` initialises any other fields.
pub fn implementation(
    name: &Ident,
    object_type: &TokenStream,
    fields: &[Bound],
    rest: &TokenStream,
) -> TokenStream {
    let names: Vec<&Ident> = fields.iter().map(|field| &field.name).collect();
    let accessors = fields.iter().enumerate().map(|(index, Bound { name, ty })| {
        let plain = name.to_string().trim_start_matches("r#").to_owned();
        let (accessor, index) = (format_ident!("read_{}", plain.trim_start_matches('_')), number(index));
        let doc = docs::line(format!("Reads only {}, whatever the state of the other attributes.", docs::code(&plain)));
        quote! {
            #doc
            #[inline]
            pub fn #accessor(graph: &::stepmap::Graph, id: ::stepmap::Ref<Self>) -> ::stepmap::Result<#ty> {
                ::stepmap::rt::read_attribute(graph, id, #index)
            }
        }
    });
    let (source, record) = if fields.is_empty() {
        (quote!(_), quote!(_))
    } else {
        (quote!(fields), quote!(record))
    };
    let put = (!fields.is_empty()).then(|| quote! { record #(.field(&self.#names))*; });
    quote! {
        #[allow(dead_code)]
        impl #name {
            ::stepmap::rt::object_methods!();
            #(#accessors)*
        }
        impl ::stepmap::ArmObject for #name {
            #[inline]
            fn object_type() -> &'static ::stepmap::ObjectType {
                &#object_type
            }
            #[inline]
            fn from_fields(#source: &mut ::stepmap::rt::Fields<'_>) -> ::stepmap::Result<Self> {
                ::core::result::Result::Ok(Self { #(#names: fields.field()?,)* #rest })
            }
            #[inline]
            fn to_fields(&self, #record: &mut ::stepmap::rt::Record) {
                #put
            }
        }
    }
}

fn has_default(field: &Field) -> bool {
    let is_plain = |ty: &ValueType| {
        matches!(
            ty,
            ValueType::Text
                | ValueType::Translated
                | ValueType::Real
                | ValueType::Integer
                | ValueType::Boolean
        )
    };
    field.count != Count::One
        || field.origin == Origin::Kind
        || matches!(&field.variants[..], [only] if is_plain(&only.ty))
}

fn object_doc(compilation: &Compilation, object: &Object) -> TokenStream {
    let table = &compilation.tables.objects[object.table];
    let mut doc = Doc::default();
    doc.paragraph(docs::plain(&table.doc)).paragraph(format!(
        "The application object {}.",
        docs::code(&object.name)
    ));
    if !object.supertypes.is_empty() {
        doc.paragraph(format!(
            "A subtype of {}.",
            object
                .supertypes
                .iter()
                .map(|name| docs::code(name))
                .collect::<Vec<_>>()
                .join(", ")
        ));
    }
    if let Err(reason) = &object.create {
        doc.paragraph(format!(
            "It can be read but not written: {}.",
            docs::plain(reason)
        ));
    }
    doc.cases(&table.cases);
    table.own_rows.iter().for_each(|row| _ = doc.row(row));
    doc.tokens()
}

/// The struct of an object with all its implementations.
pub fn object(
    compilation: &Compilation,
    object: &Object,
    object_type: &TokenStream,
    types: &mut ValueTypes<'_>,
    style: &Style,
) -> TokenStream {
    let Some(name) = types.object(&object.name).cloned() else {
        return TokenStream::new();
    };
    let keys = |field: &Field| {
        [&object.name]
            .into_iter()
            .chain(object.supertypes.iter().rev())
            .map(|owner| format!("{owner}.{}", field.name))
            .collect::<Vec<_>>()
    };
    let renamed = |field: &Field| keys(field).iter().find_map(|key| style.renamed(key));
    let mut scope = Scope::default();
    object
        .fields
        .iter()
        .filter_map(renamed)
        .for_each(|name| scope.reserve(name.to_string().trim_start_matches("r#")));
    let bound: Vec<Bound> = object
        .fields
        .iter()
        .map(|field| Bound {
            name: renamed(field).unwrap_or_else(|| scope.snake(&field.name)),
            ty: types.field(field),
        })
        .collect();
    let fields = object
        .fields
        .iter()
        .zip(&bound)
        .map(|(field, Bound { name, ty })| {
            let doc = match types
                .object(&field.owner)
                .filter(|_| field.owner != object.name && field.origin != Origin::Kind)
            {
                Some(owner) => {
                    docs::line(format!("The {} of [`{owner}`].", docs::code(&field.name)))
                }
                None => field_doc(&compilation.aim, &compilation.tables, field).tokens(),
            };
            let attributes = style.field_attributes(&keys(field));
            quote! { #doc #attributes pub #name: #ty }
        });
    let has_set = object.fields.iter().any(|field| field.count == Count::Set);
    let mut derives = vec![quote!(Clone), quote!(Debug)];
    derives.extend(
        object
            .fields
            .iter()
            .all(has_default)
            .then(|| quote!(Default)),
    );
    derives.extend((!has_set).then(|| quote!(PartialEq)));
    let equality = has_set.then(|| {
        let tests = object
            .fields
            .iter()
            .zip(&bound)
            .map(|(field, Bound { name, .. })| match field.count {
                Count::Set => quote!(::stepmap::rt::same_set(&self.#name, &other.#name)),
                _ => quote!(self.#name == other.#name),
            });
        quote! {
            /// Sets are equal if they have the same members, in any order.
            impl ::core::cmp::PartialEq for #name {
                #[inline]
                fn eq(&self, other: &Self) -> bool { #(#tests)&&* }
            }
        }
    });
    let supertypes = object
        .supertypes
        .iter()
        .filter_map(|supertype| types.object(supertype))
        .map(ToTokens::to_token_stream);
    let (doc, attributes) = (
        object_doc(compilation, object),
        style.type_attributes(&object.name),
    );
    let implementation = implementation(&name, object_type, &bound, &TokenStream::new());
    quote! {
        #doc
        #[derive(#(#derives),*)]
        #attributes
        #[allow(dead_code)]
        pub struct #name { #(#fields,)* }
        #equality
        #implementation
        #(impl ::stepmap::SubtypeOf<#supertypes> for #name {})*
    }
}
