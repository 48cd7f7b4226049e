//! The options that shape the output, checked against the plans.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use stepmap_schema::{Map, Order, Set};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream, Parser};

use super::derives::{ALWAYS, Subject};
use super::names;
use crate::diagnostic::unknown_name;
use crate::plan::{Field, Object, Plan, ValueType};
use crate::vectors::{CollectVec, Slices};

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
    pub renames: Map<String, String>,
    /// The Rust paths of objects that are generated elsewhere.
    pub external: Map<String, String>,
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
            tokens.extend(TokenStream::from(token));
            cursor = next;
        }
        Ok(Self(parsed, tokens))
    }
}

fn parse_path(input: ParseStream<'_>) -> syn::Result<Spelt<syn::Path>> {
    Spelt::parse(input, syn::Path::parse)
}

/// Paths with commas between them, and perhaps one after the last.
fn parse_paths(input: ParseStream<'_>) -> syn::Result<Vec<Spelt<syn::Path>>> {
    let mut paths = Vec::new();
    while !input.is_empty() {
        paths.push(parse_path(input)?);
        if !input.is_empty() {
            input.parse::<syn::Token![,]>()?;
        }
    }
    Ok(paths)
}

/// The traits that some attributes derive, and the other attributes.
fn parse_attributes(text: &str) -> Result<(Vec<Spelt<syn::Path>>, TokenStream), String> {
    let wrong = |error| format!("`{text}` is no Rust attribute: {error}");
    let parse = |input: ParseStream<'_>| Spelt::parse(input, syn::Attribute::parse_outer);
    let Spelt(attributes, tokens) = parse.parse_str(text).map_err(wrong)?;
    let (mut derives, mut others) = (Vec::new(), TokenStream::new());
    let tokens: Vec<_> = tokens.into_iter().collect_vec();
    // Each attribute is a `#` and a group.
    for (attribute, tokens) in attributes.iter().zip(tokens.chunks(2)) {
        if attribute.path().is_ident("derive") {
            derives.append(&mut attribute.parse_args_with(parse_paths).map_err(wrong)?);
        } else {
            others.extend(quote!(#(#tokens)*));
        }
    }
    Ok((derives, others))
}

/// A trait's name, the same however one of the standard library's is spelled.
fn trait_name(path: &syn::Path) -> String {
    let names = path.segments.iter().map(|it| it.ident.to_string());
    match &names.collect_vec()[..] {
        [library, .., last] if library == "std" || library == "core" => last.clone(),
        names => names.join("::"),
    }
}

/// The Rust type of each object that is implemented elsewhere.
pub type External = Map<String, TokenStream>;
/// The name by which options mean a field, and its enum: `group.name`.
pub fn option_name(field: &Field) -> String {
    format!("{}.{}", field.owner, field.name)
}

/// The names by which options can mean a field: in its object, and in the nearest supertype first.
fn field_keys(object: &Object, field: &Field) -> Vec<String> {
    let key = |owner: &String| format!("{owner}.{}", field.name);
    let mut keys = object.supertypes.map_vec(key);
    keys.push(key(&object.name));
    keys.reverse();
    keys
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
        let [mut objects, mut types, mut attributes, mut enums] = <[Set<String>; 4]>::default();
        for object in &plan.objects {
            objects.insert(object.name.clone());
            types.insert(object.name.clone());
            for field in &object.fields {
                for target in field.targets() {
                    types.insert(target.clone());
                }
                attributes.insert(format!("{}.{}", object.name, field.name));
                if has_enum(field) {
                    enums.insert(option_name(field));
                }
            }
        }
        let expect = |option: &str, name: &str, known: &[&Set<String>]| {
            let object = name.split('.').next().unwrap_or_default();
            if known.iter().any(|it| it.contains(name)) || plan.unneeded.contains(object) {
                return Ok(());
            }
            // Of two names that are as near, the first in the alphabet is suggested.
            let mut all = known.flat_map_vec(|it| it.members().map_vec(String::as_str));
            all.order();
            Err(unknown_name(option, name, all))
        };
        for (name, attribute) in &self.type_attributes {
            parse_attributes(attribute)?;
            if name != EVERY_TYPE {
                expect("type_attribute", name, &[&objects, &attributes])?;
            }
            if attributes.contains(name) && !enums.contains(name) {
                return Err(format!(
                    "`type_attribute` names `{name}`, which has no enum of its own"
                ));
            }
        }
        for (name, attribute) in &self.field_attributes {
            parse_attributes(attribute)?;
            expect("field_attribute", name, &[&attributes])?;
        }
        for (name, _) in self.renames.entries() {
            expect("rename", name, &[&types, &attributes])?;
        }
        self.check_renames(plan)?;
        for (name, _) in self.external.entries() {
            expect("extern_path", name, &[&types])?;
        }
        Ok(())
    }

    /// Fails unless the new names are identifiers, and distinct in each scope.
    fn check_renames(&self, plan: &Plan) -> Result<(), String> {
        let (mut types, mut renames) = (Map::default(), self.renames.entries().map_vec(|it| it));
        // Of two types with one new name, the later in the alphabet is at fault.
        renames.order();
        for (name, rust_name) in renames {
            let cause = match self.renamed(name).map(|it| it.unraw().to_string()) {
                None => "is no Rust identifier",
                Some(_) if name.contains('.') => continue,
                Some(it) if TAKEN_TYPE_NAMES.contains(&&*it) => {
                    "is a name that the generated code needs"
                }
                Some(it) => match *types.get_or_insert(it, name) {
                    other if other == name => continue,
                    other => &format!("is that of `{other}` too"),
                },
            };
            return Err(format!("`{rust_name}`, the new name of `{name}`, {cause}"));
        }
        for object in &plan.objects {
            let mut fields = Map::default();
            for field in &object.fields {
                if let Some(ident) = self.renamed_field(object, field)
                    && let other = *fields.get_or_insert(ident.unraw().to_string(), &field.name)
                    && *other != field.name
                {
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
    pub(super) fn external_types(&self) -> Result<External, String> {
        let mut types = Map::default();
        for (object, text) in self.external.entries() {
            let is_absolute = |Spelt(path, _): &Spelt<syn::Path>| {
                path.leading_colon.is_some() || path.segments[0].ident == "crate"
            };
            let Some(Spelt(_, tokens)) = parse_path.parse_str(text).ok().filter(is_absolute) else {
                return Err(format!(
                    "`{text}`, the type for `{object}`, must be a Rust path that starts with `::` or `crate::`"
                ));
            };
            types.insert(object.clone(), tokens);
        }
        Ok(types)
    }

    pub(super) fn renamed(&self, name: &str) -> Option<Ident> {
        names::identifier(self.renames.get(name)?)
    }

    pub(super) fn renamed_field(&self, object: &Object, field: &Field) -> Option<Ident> {
        let keys = field_keys(object, field);
        keys.iter().find_map(|key| self.renamed(key))
    }

    /// The attributes for the type of this name.
    ///
    /// Each trait is derived once, and before the other attributes, which may be its helpers.
    pub(super) fn type_attributes(&self, name: &str, subject: Subject<'_>) -> TokenStream {
        let usual = subject.usual_derives();
        let mut paths = usual.map_vec(|name| format_ident!("{name}").into_token_stream());
        let mut known = [&usual[..], &ALWAYS].concat().map_vec(|&it| it.to_owned());
        let mut others = TokenStream::new();
        let applies = |it: &&(String, String)| it.0 == name || it.0 == EVERY_TYPE;
        for (target, text) in self.type_attributes.iter().filter(applies) {
            let (asked, attributes) = parse_attributes(text).unwrap_or_default();
            for Spelt(path, tokens) in asked {
                let derived = trait_name(&path);
                if (target == name || subject.can_derive(&derived)) && !known.contains(&derived) {
                    known.push(derived);
                    paths.push(tokens);
                }
            }
            others.extend(attributes);
        }
        quote! { #[derive(#(#paths),*)] #others }
    }

    /// The attributes for a field.
    pub(super) fn field_attributes(&self, object: &Object, field: &Field) -> TokenStream {
        let (keys, all) = (field_keys(object, field), self.field_attributes.iter());
        let applying = all.filter(|(target, _)| keys.contains(target));
        let attributes = applying.map(|(_, text)| text.parse::<TokenStream>().ok());
        quote!(#(#attributes)*)
    }
}
