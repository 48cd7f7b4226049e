//! The options that shape the output, checked against the plans.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream, Parser};

use super::derives::{ALWAYS, Subject};
use super::names;
use crate::diagnostic::unknown_name;
use crate::plan::{Field, Object, Plan, ValueType};

/// The name under which an attribute applies to every struct and enum.
pub const EVERY_TYPE: &str = "*";

/// What the user asks of the output, by lower-case ARM names.
#[derive(Clone, Debug, Default)]
pub struct Style {
    /// Attributes for structs and enums.
    pub type_attributes: Vec<(String, String)>,
    /// Attributes for fields.
    pub field_attributes: Vec<(String, String)>,
    /// Rust names.
    pub renames: BTreeMap<String, String>,
    /// The Rust paths of objects that are generated elsewhere.
    pub external: BTreeMap<String, String>,
    /// Whether other crates must make structs by `new`, so that they can gain fields.
    pub is_non_exhaustive: bool,
    /// Whether to leave out `new`, `with_..`, `find_by_..` and the conversions.
    pub is_minimal: bool,
}

/// Names in the output that a renamed type would hide or clash with.
const TAKEN_TYPE_NAMES: [&str; 5] = ["aim", "bool", "f64", "i64", "stepmap_mapping"];

/// A piece of syntax with the tokens that spell it. It spares builds the printing half of syn.
struct Spelt<T>(T, TokenStream);

impl<T> Spelt<T> {
    fn parse(
        input: ParseStream<'_>,
        parse: fn(ParseStream<'_>) -> syn::Result<T>,
    ) -> syn::Result<Self> {
        let (mut cursor, mut tokens) = (input.cursor(), TokenStream::new());
        let parsed = parse(input)?;
        while cursor != input.cursor()
            && let Some((token, next)) = cursor.token_tree()
        {
            tokens.extend([token]);
            cursor = next;
        }
        Ok(Self(parsed, tokens))
    }
}

fn parse_path(input: ParseStream<'_>) -> syn::Result<Spelt<syn::Path>> {
    Spelt::parse(input, syn::Path::parse)
}

/// The traits that some attributes derive, and the other attributes.
fn parse_attributes(text: &str) -> Result<(Vec<Spelt<syn::Path>>, TokenStream), String> {
    let wrong = |error| format!("`{text}` is no Rust attribute: {error}");
    let parse = |input: ParseStream<'_>| Spelt::parse(input, syn::Attribute::parse_outer);
    let Spelt(attributes, tokens) = parse.parse_str(text).map_err(wrong)?;
    let (mut derives, mut others) = (Vec::new(), TokenStream::new());
    let tokens: Vec<_> = tokens.into_iter().collect();
    // Each attribute is a `#` and a group.
    for (attribute, tokens) in attributes.iter().zip(tokens.chunks(2)) {
        if attribute.path().is_ident("derive") {
            let list = |input: ParseStream<'_>| input.parse_terminated(parse_path, syn::Token![,]);
            derives.extend(attribute.parse_args_with(list).map_err(wrong)?);
        } else {
            others.extend(tokens.to_vec());
        }
    }
    Ok((derives, others))
}

/// A trait's name, the same however one of the standard library's is spelled.
fn trait_name(path: &syn::Path) -> String {
    let names: Vec<String> = path
        .segments
        .iter()
        .map(|segment| segment.ident.to_string())
        .collect();
    match &names[..] {
        [library, .., last] if library == "std" || library == "core" => last.clone(),
        _ => names.join("::"),
    }
}

/// The names by which options can mean a field: in its object, and in the nearest supertype first.
fn field_keys<'a>(object: &'a Object, field: &'a Field) -> impl Iterator<Item = String> + 'a {
    let owners = [&object.name]
        .into_iter()
        .chain(object.supertypes.iter().rev());
    owners.map(|owner| format!("{owner}.{}", field.name))
}

fn has_enum(field: &Field) -> bool {
    !matches!(&field.variants[..], [only] if !matches!(only.ty, ValueType::Enumeration(_)))
}

impl Style {
    pub(super) fn has_conveniences(&self) -> bool {
        self.is_non_exhaustive || !self.is_minimal
    }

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
            .chain(fields().flat_map(|(_, field)| field.targets()))
            .cloned()
            .collect();
        let expect = |option: &str, name: &String, known: &[&BTreeSet<String>]| {
            let all = || {
                known
                    .iter()
                    .flat_map(|names| names.iter())
                    .map(String::as_str)
            };
            let object = name.split('.').next().unwrap_or_default();
            let is_known = all().any(|other| other == name) || plan.unneeded.contains(object);
            is_known
                .then_some(())
                .ok_or_else(|| unknown_name(option, name, all()))
        };

        for (name, attribute) in &self.type_attributes {
            parse_attributes(attribute)?;
            if name != EVERY_TYPE {
                expect("type_attribute", name, &[&objects, &attributes])?;
                let is_its_enum = |(_, field): (_, &Field)| {
                    has_enum(field) && *name == format!("{}.{}", field.owner, field.name)
                };
                if attributes.contains(name) && !fields().any(is_its_enum) {
                    return Err(format!(
                        "`type_attribute` names `{name}`, which has no enum of its own"
                    ));
                }
            }
        }
        for (name, attribute) in &self.field_attributes {
            parse_attributes(attribute)?;
            expect("field_attribute", name, &[&attributes])?;
        }
        for name in self.renames.keys() {
            expect("rename", name, &[&types, &attributes])?;
        }
        self.check_renames(plan)?;
        self.external
            .keys()
            .try_for_each(|name| expect("extern_path", name, &[&types]))
    }

    /// Fails unless the new names are identifiers, and distinct in each scope.
    fn check_renames(&self, plan: &Plan) -> Result<(), String> {
        let mut types = BTreeMap::new();
        for (name, rust_name) in &self.renames {
            let wrong = |cause: &str| format!("`{rust_name}`, the new name of `{name}`, {cause}");
            let ident = self
                .renamed(name)
                .ok_or_else(|| wrong("is no Rust identifier"))?;
            if name.contains('.') {
                continue;
            } else if TAKEN_TYPE_NAMES.iter().any(|taken| ident.unraw() == taken) {
                return Err(wrong("is a name that the generated code needs"));
            } else if let Some(other) = types.insert(ident.unraw(), name) {
                return Err(wrong(&format!("is that of `{other}` too")));
            }
        }
        for object in &plan.objects {
            let mut fields = BTreeMap::new();
            for field in &object.fields {
                let Some(ident) = self.renamed_field(object, field) else {
                    continue;
                };
                if let Some(other) = fields.insert(ident.unraw(), &field.name) {
                    return Err(format!(
                        "`{ident}`, the new name of `{}.{}`, is that of its `{other}` too",
                        object.name, field.name
                    ));
                }
            }
        }
        Ok(())
    }

    /// The Rust types of the objects that are generated elsewhere.
    pub(super) fn external_types(&self) -> Result<BTreeMap<String, TokenStream>, String> {
        let parse = |(object, text): (&String, &String)| {
            let is_absolute = |Spelt(path, _): &Spelt<syn::Path>| {
                path.leading_colon.is_some() || path.segments[0].ident == "crate"
            };
            let path = parse_path.parse_str(text).ok().filter(is_absolute);
            let Spelt(_, tokens) = path.ok_or_else(|| format!("`{text}`, the type for `{object}`, must be a Rust path that starts with `::` or `crate::`"))?;
            Ok((object.clone(), tokens))
        };
        self.external.iter().map(parse).collect()
    }

    pub(super) fn renamed(&self, name: &str) -> Option<Ident> {
        names::identifier(self.renames.get(name)?)
    }

    pub(super) fn renamed_field(&self, object: &Object, field: &Field) -> Option<Ident> {
        field_keys(object, field).find_map(|key| self.renamed(&key))
    }

    /// The attributes for the type of this name, which `derives` some traits in any case.
    ///
    /// Each trait is derived once, and before the other attributes, which may be its helpers.
    pub(super) fn type_attributes(
        &self,
        name: &str,
        subject: Subject<'_>,
        derives: &[&str],
    ) -> TokenStream {
        let mut paths: Vec<TokenStream> = derives
            .iter()
            .map(|name| format_ident!("{name}").into_token_stream())
            .collect();
        let mut known: BTreeSet<String> = ALWAYS
            .iter()
            .chain(derives)
            .map(|&name| name.to_owned())
            .collect();
        let mut others = TokenStream::new();
        for (target, text) in self
            .type_attributes
            .iter()
            .filter(|(target, _)| target == name || target == EVERY_TYPE)
        {
            let (asked, attributes) = parse_attributes(text).unwrap_or_default();
            for Spelt(path, tokens) in asked {
                let derived = trait_name(&path);
                if (target == name || subject.can_derive(&derived)) && known.insert(derived) {
                    paths.push(tokens);
                }
            }
            others.extend(attributes);
        }
        quote! { #[derive(#(#paths),*)] #others }
    }

    /// The attributes for a field.
    pub(super) fn field_attributes(&self, object: &Object, field: &Field) -> TokenStream {
        let applying = self
            .field_attributes
            .iter()
            .filter(|(target, _)| field_keys(object, field).any(|key| key == *target));
        applying
            .filter_map(|(_, text)| text.parse::<TokenStream>().ok())
            .collect()
    }
}
