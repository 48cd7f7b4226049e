//! The public struct of an object.

use quote::quote;

use super::derives::Subject;
use super::methods::RustField;
use super::names::{self, Scope};
use super::style::Style;
use super::value_types::{Place, ValueTypes};
use super::{Output, docs};
use crate::compilation::Compilation;
use crate::plan::{Object, Origin};
use crate::table::Count;

/// Prints the struct, and returns its fields as the private module sees them.
pub fn declare(
    compilation: &Compilation,
    object: &Object,
    style: &Style,
    types: &mut ValueTypes<'_>,
    output: &mut Output,
) -> Vec<RustField> {
    let mut scope = Scope::default();
    object
        .fields
        .iter()
        .filter_map(|it| style.renamed_field(object, it))
        .for_each(|name| scope.reserve(&name));
    let (mut declarations, mut fields) = (Vec::new(), Vec::new());
    for field in &object.fields {
        types.give_names(field);
        let name = style
            .renamed_field(object, field)
            .unwrap_or_else(|| scope.snake(&field.name));
        let is_inherited = field.owner != object.name && field.origin != Origin::Kind;
        let doc = docs::field(
            compilation,
            object,
            field,
            types.own(&field.owner).filter(|_| is_inherited),
        );
        let (attributes, ty) = (
            style.field_attributes(object, field),
            types.field(field, Place::Public),
        );
        declarations.push(quote!(#doc #attributes pub #name: #ty));
        fields.push(RustField {
            name,
            visibility: quote!(pub),
            ty: types.field(field, Place::Private),
            conversion: None,
        });
    }
    let subject = Subject::Objects(&[object]);
    let mut derives = vec!["Clone", "Debug"];
    derives.extend(subject.can_derive("Default").then_some("Default"));
    // With a set, `methods` implements it, so that the order of the members does not count.
    derives.extend(
        object
            .fields
            .iter()
            .all(|it| it.count != Count::Set)
            .then_some("PartialEq"),
    );
    let (doc, attributes) = (
        docs::object(compilation, object),
        style.type_attributes(&object.name, subject, &derives),
    );
    let (name, exhaustiveness) = (
        types.own(&object.name),
        style.is_non_exhaustive.then(|| quote!(#[non_exhaustive])),
    );
    let acronym = names::acronym_lint(name);
    output.public(quote! {
        #doc #attributes #exhaustiveness
        #[allow(dead_code, #acronym)]
        pub struct #name { #(#declarations,)* }
    });
    fields
}
