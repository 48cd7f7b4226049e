//! The Rust types of fields, and the enums and markers that those call for.

use std::collections::BTreeMap;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::derives::Subject;
use super::docs;
use super::names::{self, Scope};
use super::style::Style;
use crate::plan::{Field, Object, Origin, Target, ValueType, Variant};
use crate::table::Count;

/// Gives out the public type names, and collects the types that are not objects.
pub struct ValueTypes<'a> {
    style: &'a Style,
    external: &'a BTreeMap<String, TokenStream>,
    scope: Scope,
    objects: BTreeMap<String, Ident>,
    /// Enums by the field that they are for, and their variants.
    enums: Vec<((String, Vec<Variant>), Ident)>,
    aim_scope: Scope,
    aim_markers: BTreeMap<String, Ident>,
    items: TokenStream,
}

fn marker(doc: String, name: &Ident) -> TokenStream {
    let (doc, acronym) = (docs::line(doc), names::acronym_lint([name]));
    quote! {
        #doc
        #[derive(Clone, Copy, Debug)]
        #[allow(dead_code, #acronym)]
        pub enum #name {}
        impl ::stepmap::rt::Target for #name {}
    }
}

impl<'a> ValueTypes<'a> {
    pub fn new(
        style: &'a Style,
        external: &'a BTreeMap<String, TokenStream>,
        objects: &[&Object],
    ) -> Self {
        let mut scope = Scope::default();
        let types = style.renames.keys().filter(|name| !name.contains('.'));
        types
            .filter_map(|name| style.renamed(name))
            .for_each(|name| scope.reserve(&name));
        let objects = objects
            .iter()
            .map(|object| {
                (
                    object.name.clone(),
                    style
                        .renamed(&object.name)
                        .unwrap_or_else(|| scope.camel(&object.name)),
                )
            })
            .collect();
        Self {
            style,
            external,
            scope,
            objects,
            enums: Vec::new(),
            aim_scope: Scope::default(),
            aim_markers: BTreeMap::new(),
            items: TokenStream::new(),
        }
    }

    /// The struct of an object that is generated here.
    pub fn object(&self, name: &str) -> Option<&Ident> {
        self.objects.get(name)
    }

    /// The type of an object that is generated here or elsewhere.
    pub fn object_path(&self, name: &str) -> Option<TokenStream> {
        let own = || self.object(name).map(|ident| quote!(#ident));
        self.external.get(name).cloned().or_else(own)
    }

    /// The type of a field.
    pub fn field(&mut self, field: &Field) -> TokenStream {
        let member = match &field.variants[..] {
            [only] => self.value(field, only, ""),
            _ => self.select(field),
        };
        match field.count {
            Count::One => member,
            Count::Optional => quote!(::core::option::Option<#member>),
            Count::Set | Count::List => quote!(::std::vec::Vec<#member>),
        }
    }

    fn value(&mut self, field: &Field, variant: &Variant, suffix: &str) -> TokenStream {
        match &variant.ty {
            ValueType::Text => quote!(::std::string::String),
            ValueType::Translated => quote!(::stepmap::Text),
            ValueType::Real => quote!(f64),
            ValueType::Integer => quote!(i64),
            ValueType::Boolean => quote!(bool),
            ValueType::Measure => quote!(::stepmap::Measure),
            ValueType::Raw => quote!(::stepmap::Value),
            ValueType::Enumeration(items) => self.enumeration(field, variant, suffix, items),
            ValueType::Handle(target) => {
                let target = self.target(target);
                quote!(::stepmap::Ref<#target>)
            }
        }
    }

    fn target(&mut self, target: &Target) -> TokenStream {
        let name = match target {
            Target::Aim(name) => {
                let marker = self
                    .aim_markers
                    .entry(name.clone())
                    .or_insert_with(|| self.aim_scope.camel(name));
                return quote!(aim::#marker);
            }
            Target::Object(name) | Target::Marker(name) => name,
        };
        if let Some(path) = self.external.get(name) {
            return path.clone();
        }
        let ident = self.objects.entry(name.clone()).or_insert_with(|| {
            let ident = self
                .style
                .renamed(name)
                .unwrap_or_else(|| self.scope.camel(name));
            self.items.extend(marker(
                format!(
                    "What a reference to a {} refers to. That object has no table here.",
                    docs::code(name)
                ),
                &ident,
            ));
            ident
        });
        quote!(#ident)
    }

    /// The name of a field's enum, and whether it has yet to be defined.
    fn enum_name(&mut self, field: &Field, variants: &[Variant], suffix: &str) -> (Ident, bool) {
        let key = (format!("{}.{}", field.owner, field.name), variants.to_vec());
        if let Some((_, name)) = self.enums.iter().find(|(known, _)| *known == key) {
            return (name.clone(), false);
        }
        let owner = self.style.renames.get(&field.owner).unwrap_or(&field.owner);
        let name = self.scope.camel(&format!(
            "{owner} {} {suffix}",
            self.style.renames.get(&key.0).unwrap_or(&field.name)
        ));
        self.enums.push((key, name.clone()));
        (name, true)
    }

    /// The documentation and attributes of an enum; `names` are its own and its variants'.
    fn enum_head<'n>(
        &self,
        field: &Field,
        subject: Subject<'_>,
        names: impl IntoIterator<Item = &'n Ident>,
    ) -> TokenStream {
        let (what, mut derives) = match subject {
            Subject::Items { .. } => (
                "The values that",
                vec![
                    "Clone",
                    "Copy",
                    "Debug",
                    "Default",
                    "PartialEq",
                    "Eq",
                    "Hash",
                ],
            ),
            _ => ("What", vec!["Clone", "Copy", "Debug", "PartialEq"]),
        };
        derives.retain(|name| subject.can_derive(name));
        let acronym = names::acronym_lint(names);
        let doc = docs::line(format!(
            "{what} the {} of {} can be.",
            docs::code(&field.name),
            docs::code(&field.owner)
        ));
        let attributes = self.style.type_attributes(
            &format!("{}.{}", field.owner, field.name),
            subject,
            &derives,
        );
        quote! { #doc #attributes #[allow(dead_code, clippy::enum_variant_names, clippy::large_enum_variant, #acronym)] #[non_exhaustive] }
    }

    fn enumeration(
        &mut self,
        field: &Field,
        variant: &Variant,
        suffix: &str,
        items: &[(String, String)],
    ) -> TokenStream {
        let (name, is_new) = self.enum_name(field, std::slice::from_ref(variant), suffix);
        if is_new {
            let mut scope = Scope::default();
            let (texts, names): (Vec<&String>, Vec<Ident>) = items
                .iter()
                .map(|(item, _)| (item, scope.camel(item)))
                .unzip();
            let is_kind = field.origin == Origin::Kind;
            let docs = items
                .iter()
                .enumerate()
                .map(|(index, (item, description))| {
                    let doc = docs::line(if description.is_empty() {
                        format!("{}.", docs::code(item))
                    } else {
                        docs::plain(description)
                    });
                    if is_kind && index == 0 {
                        quote!(#doc #[default])
                    } else {
                        doc
                    }
                });
            let head = self.enum_head(
                field,
                Subject::Items { is_kind },
                names.iter().chain([&name]),
            );
            let member = enumeration_member(&name, &texts, &names);
            self.items.extend(quote! {
                #head
                pub enum #name { #(#docs #names,)* }
                #member
            });
        }
        quote!(#name)
    }

    fn select(&mut self, field: &Field) -> TokenStream {
        let (name, is_new) = self.enum_name(field, &field.variants, "");
        if is_new {
            let mut scope = Scope::default();
            let (texts, names): (Vec<&String>, Vec<Ident>) = field
                .variants
                .iter()
                .map(|variant| (&variant.name, scope.camel(&variant.name)))
                .unzip();
            let types: Vec<TokenStream> = field
                .variants
                .iter()
                .map(|variant| self.value(field, variant, &variant.name))
                .collect();
            let docs = texts
                .iter()
                .map(|text| docs::line(format!("A {}.", docs::code(text))));
            let head = self.enum_head(
                field,
                Subject::Select(&field.variants),
                names.iter().chain([&name]),
            );
            self.items.extend(quote! {
                #head
                pub enum #name { #(#docs #names(#types),)* }
                impl ::stepmap::rt::Member for #name {
                    fn to_datum(&self) -> ::stepmap::rt::Datum {
                        match self { #(Self::#names(value) => ::stepmap::rt::Member::to_datum(value).in_variant(#texts),)* }
                    }
                    fn from_datum(datum: ::stepmap::rt::Datum, graph: &::stepmap::Graph) -> ::core::result::Result<Self, ::stepmap::rt::Datum> {
                        match datum.variant() {
                            #(#texts => ::stepmap::rt::Member::from_datum(datum, graph).map(Self::#names),)*
                            _ => ::core::result::Result::Err(datum),
                        }
                    }
                }
            });
        }
        quote!(#name)
    }

    /// The enums and markers.
    pub fn finish(self) -> TokenStream {
        let markers: Vec<TokenStream> = self
            .aim_markers
            .iter()
            .map(|(name, ident)| {
                marker(
                    format!("An instance of the AIM's {}.", docs::code(name)),
                    ident,
                )
            })
            .collect();
        let aim = (!markers.is_empty()).then(|| {
            quote! {
                /// What references to plain AIM instances refer to.
                pub mod aim { #(#markers)* }
            }
        });
        let items = self.items;
        quote! { #items #aim }
    }
}

/// Lets an enum without data be the value of a field; `texts` are the items that its variants stand for.
fn enumeration_member(name: &Ident, texts: &[&String], variants: &[Ident]) -> TokenStream {
    quote! {
        impl ::stepmap::rt::Member for #name {
            fn to_datum(&self) -> ::stepmap::rt::Datum {
                ::stepmap::rt::Datum::item(match self { #(Self::#variants => #texts,)* })
            }
            fn from_datum(datum: ::stepmap::rt::Datum, _: &::stepmap::Graph) -> ::core::result::Result<Self, ::stepmap::rt::Datum> {
                match datum.as_item() {
                    #(::core::option::Option::Some(#texts) => ::core::result::Result::Ok(Self::#variants),)*
                    _ => ::core::result::Result::Err(datum),
                }
            }
        }
    }
}
