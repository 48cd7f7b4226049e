//! The public struct of an object, and its methods.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::ext::IdentExt;

use super::derives::Subject;
use super::docs::{self, Doc};
use super::mapping::field_doc;
use super::names::{self, Scope};
use super::style::Style;
use super::symbols::number;
use super::value_types::ValueTypes;
use crate::Compilation;
use crate::plan::{Field, Object, Origin};
use crate::table::Count;

/// A field of a Rust struct that holds an attribute.
pub struct Bound {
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
    /// The expression on `self` that the runtime writes.
    pub for_writing: TokenStream,
}

impl Bound {
    /// What follows the call that reads it.
    fn after_reading(&self) -> Option<TokenStream> {
        let function = &self.conversion.as_ref()?.after_reading;
        Some(quote!(.map(#function)))
    }

    fn for_writing(&self) -> TokenStream {
        let (name, conversion) = (&self.name, self.conversion.as_ref());
        conversion.map_or(quote!(self.#name), |conversion| {
            conversion.for_writing.clone()
        })
    }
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
    let mut scope = Scope::default();
    let accessors = fields.iter().enumerate().map(|(index, field)| {
        let Bound { name, visibility, ty, .. } = field;
        let plain = name.unraw().to_string();
        let accessor = scope.exact(&format!("read_{}", plain.trim_start_matches('_')));
        let (index, convert) = (number(index), field.after_reading());
        let doc = docs::line(format!("Reads only {}, whatever the state of the other attributes.", docs::code(&plain)));
        quote! {
            #doc
            #[inline]
            #visibility fn #accessor(graph: &::stepmap::Graph, id: ::stepmap::Ref<Self>) -> ::stepmap::Result<#ty> {
                ::stepmap::rt::read_attribute(graph, id, #index) #convert
            }
        }
    });
    let (conversions, values) = (
        fields.iter().map(Bound::after_reading),
        fields.iter().map(Bound::for_writing),
    );
    let (source, record) = if fields.is_empty() {
        (quote!(_), quote!(_))
    } else {
        (quote!(fields), quote!(record))
    };
    let put = (!fields.is_empty()).then(|| quote! { record #(.field(&#values))*; });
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
                ::core::result::Result::Ok(Self { #(#names: fields.field() #conversions?,)* #rest })
            }
            #[inline]
            fn to_fields(&self, #record: &mut ::stepmap::rt::Record) {
                #put
            }
        }
    }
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
    let renamed = |field: &Field| style.renamed_field(object, field);
    let mut scope = Scope::default();
    object
        .fields
        .iter()
        .filter_map(renamed)
        .for_each(|name| scope.reserve(&name));
    let bound: Vec<Bound> = object
        .fields
        .iter()
        .map(|field| Bound {
            name: renamed(field).unwrap_or_else(|| scope.snake(&field.name)),
            visibility: quote!(pub),
            ty: types.field(field),
            conversion: None,
        })
        .collect();
    let fields = object
        .fields
        .iter()
        .zip(&bound)
        .map(|(field, Bound { name, ty, .. })| {
            let doc = match types
                .object(&field.owner)
                .filter(|_| field.owner != object.name && field.origin != Origin::Kind)
            {
                Some(owner) => docs::line(format!(
                    "The {} of {}.",
                    docs::code(&field.name),
                    docs::link(owner)
                )),
                None => field_doc(&compilation.aim, &compilation.tables, field).tokens(),
            };
            let attributes = style.field_attributes(object, field);
            quote! { #doc #attributes pub #name: #ty }
        });
    let has_set = object.fields.iter().any(|field| field.count == Count::Set);
    let subject = Subject::Object(&object.fields);
    let mut derives = vec!["Clone", "Debug"];
    derives.extend(subject.can_derive("Default").then_some("Default"));
    derives.extend((!has_set).then_some("PartialEq"));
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
        .filter_map(|supertype| types.object_path(supertype));
    let (doc, attributes) = (
        object_doc(compilation, object),
        style.type_attributes(&object.name, subject, &derives),
    );
    let acronym = names::acronym_lint([&name]);
    let implementation = implementation(&name, object_type, &bound, &TokenStream::new());
    quote! {
        #doc
        #attributes
        #[allow(dead_code, #acronym)]
        pub struct #name { #(#fields,)* }
        #equality
        #implementation
        #(impl ::stepmap::SubtypeOf<#supertypes> for #name {})*
    }
}
