//! The public struct of an object.

use quote::quote;

use super::derives::Subject;
use super::methods::RustField;
use super::names::{self, Scope};
use super::value_types::{Place, ValueTypes};
use super::{Output, docs};
use crate::compilation::Compilation;
use crate::plan::{Object, Origin};
use crate::vectors::Slices;
use proc_macro2::TokenStream;

/// Prints the struct, and returns its fields as the private module sees them.
pub fn declare(
    compilation: &Compilation,
    object: &Object,
    types: &mut ValueTypes<'_>,
    output: &mut Output,
) -> Vec<RustField> {
    let (style, mut scope) = (types.style, Scope::default());
    let renamed = object.fields.map_vec(|it| style.renamed_field(object, it));
    for name in renamed.iter().flatten() {
        scope.reserve(name);
    }
    let (mut declarations, mut fields) = (TokenStream::new(), Vec::new());
    for (field, renamed) in object.fields.iter().zip(renamed) {
        types.give_names(field);
        let name = renamed.unwrap_or_else(|| scope.snake(&field.name));
        let is_inherited = field.owner != object.name && field.origin != Origin::Kind;
        let owner = types.own(&field.owner).filter(|_| is_inherited);
        let doc = docs::field(compilation, object, field, owner);
        let attributes = style.field_attributes(object, field);
        let ty = types.field(field, Place::Public);
        declarations.extend(quote!(#doc #attributes pub #name: #ty,));
        fields.push(RustField {
            name,
            visibility: quote!(pub),
            ty: types.field(field, Place::Private),
            conversion: None,
        });
    }
    let doc = docs::object(compilation, object);
    let attributes = style.type_attributes(&object.name, Subject::Struct(object));
    let exhaustiveness = style.is_non_exhaustive.then(|| quote!(#[non_exhaustive]));
    let name = types.own(&object.name);
    let acronym = names::acronym_lint(name);
    output.public(quote! {
        #doc #attributes #exhaustiveness
        #[allow(dead_code, #acronym)]
        pub struct #name { #declarations }
    });
    fields
}
