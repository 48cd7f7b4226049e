//! The options that shape the output, checked against the plans.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::parse::Parser;

use super::names;
use crate::plan::{Field, Object, Plan, Target, ValueType};
use crate::resolve::suggestion;

/// The name under which an attribute applies to every struct and enum.
pub const EVERY_TYPE: &str = "*";

/// What the user asks of the output, by lower-case ARM names.
#[derive(Clone, Debug, Default)]
pub struct Style {
    /// The objects to generate; all if empty.
    pub objects: Vec<String>,
    /// Attributes for structs and enums.
    pub type_attributes: Vec<(String, String)>,
    /// Attributes for fields.
    pub field_attributes: Vec<(String, String)>,
    /// Rust names.
    pub renames: BTreeMap<String, String>,
    /// The Rust paths of objects that are generated elsewhere.
    pub external: BTreeMap<String, String>,
}

fn parse_attributes(text: &str) -> Result<TokenStream, String> {
    let attributes = syn::Attribute::parse_outer
        .parse_str(text)
        .map_err(|error| format!("`{text}` is no Rust attribute: {error}"))?;
    Ok(quote!(#(#attributes)*))
}

/// The ARM names of the objects that a field refers to.
fn targets(field: &Field) -> impl Iterator<Item = &String> {
    let named = field
        .variants
        .iter()
        .filter_map(|variant| match &variant.ty {
            ValueType::Handle(Target::Object(name) | Target::Marker(name)) => Some(name),
            _ => None,
        });
    named.chain(field.ways.iter().filter_map(|way| way.table.as_ref()))
}

impl Style {
    /// Fails on the first option that is no Rust, or that names nothing in the tables.
    pub(super) fn check(&self, plan: &Plan) -> Result<(), String> {
        let objects: BTreeSet<String> = plan
            .objects
            .iter()
            .map(|object| object.name.clone())
            .collect();
        let fields = || {
            plan.objects
                .iter()
                .flat_map(|object| object.fields.iter().map(move |field| (object, field)))
        };
        let attributes: BTreeSet<String> = fields()
            .map(|(object, field)| format!("{}.{}", object.name, field.name))
            .collect();
        let types: BTreeSet<String> = objects
            .iter()
            .chain(fields().flat_map(|(_, field)| targets(field)))
            .cloned()
            .collect();
        let expect = |option: &str, name: &String, known: &[&BTreeSet<String>]| {
            let all = || {
                known
                    .iter()
                    .flat_map(|names| names.iter())
                    .map(String::as_str)
            };
            if all().any(|other| other == name) {
                return Ok(());
            }
            let help = suggestion(name, all())
                .map(|help| format!("; {help}"))
                .unwrap_or_default();
            Err(format!(
                "`{option}` names `{name}`, which the tables do not have{help}"
            ))
        };
        self.objects
            .iter()
            .try_for_each(|name| expect("objects", name, &[&objects]))?;
        for (name, attribute) in &self.type_attributes {
            parse_attributes(attribute)?;
            if name != EVERY_TYPE {
                expect("type_attribute", name, &[&objects, &attributes])?;
            }
        }
        for (name, attribute) in &self.field_attributes {
            parse_attributes(attribute)?;
            expect("field_attribute", name, &[&attributes])?;
        }
        let mut taken = BTreeSet::new();
        for (name, rust_name) in &self.renames {
            expect("rename", name, &[&types, &attributes])?;
            names::identifier(rust_name).ok_or_else(|| {
                format!("`{rust_name}`, the new name of `{name}`, is no Rust identifier")
            })?;
            if !taken.insert((name.split_once('.').map(|(object, _)| object), rust_name)) {
                return Err(format!(
                    "`{rust_name}` is the new name of both `{name}` and another"
                ));
            }
        }
        self.external
            .keys()
            .try_for_each(|name| expect("extern_path", name, &[&types]))
    }

    /// The Rust types of the objects that are generated elsewhere.
    pub(super) fn external_types(&self) -> Result<BTreeMap<String, TokenStream>, String> {
        let parse = |(object, text): (&String, &String)| {
            let is_absolute = |path: &syn::Path| {
                path.leading_colon.is_some() || path.segments[0].ident == "crate"
            };
            let path = syn::parse_str::<syn::Path>(text).ok().filter(is_absolute);
            let path = path.ok_or_else(|| format!("`{text}`, the type for `{object}`, must be a Rust path that starts with `::` or `crate::`"))?;
            Ok((object.clone(), path.into_token_stream()))
        };
        self.external.iter().map(parse).collect()
    }

    /// The objects to generate: the chosen ones, and all that those refer to or include.
    pub(super) fn selection<'p>(&self, plan: &'p Plan) -> Vec<&'p Object> {
        let own = || {
            plan.objects
                .iter()
                .filter(|object| !self.external.contains_key(&object.name))
        };
        let mut wanted: BTreeSet<&String> = self.objects.iter().collect();
        loop {
            let chosen: Vec<&Object> = own()
                .filter(|object| self.objects.is_empty() || wanted.contains(&object.name))
                .collect();
            let before = wanted.len();
            wanted.extend(
                chosen.iter().flat_map(|object| {
                    object.fields.iter().flat_map(targets).chain(&object.strays)
                }),
            );
            if self.objects.is_empty() || wanted.len() == before {
                return chosen;
            }
        }
    }

    pub(super) fn renamed(&self, name: &str) -> Option<Ident> {
        names::identifier(self.renames.get(name)?)
    }

    /// The attributes for the type of this name.
    pub(super) fn type_attributes(&self, name: &str) -> TokenStream {
        let applying = self
            .type_attributes
            .iter()
            .filter(|(target, _)| target == name || target == EVERY_TYPE);
        applying
            .flat_map(|(_, attribute)| parse_attributes(attribute))
            .collect()
    }

    /// The attributes for a field that has one of these names.
    pub(super) fn field_attributes(&self, names: &[String]) -> TokenStream {
        let applying = self
            .field_attributes
            .iter()
            .filter(|(target, _)| names.contains(target));
        applying
            .flat_map(|(_, attribute)| parse_attributes(attribute))
            .collect()
    }
}
