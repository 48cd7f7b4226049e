//! The Rust types of fields, and the enums and markers that those call for.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::derives::Subject;
use super::names::{self, Scope};
use super::style::Style;
use super::{Mapping, Output, conversions, docs};
use crate::plan::{Field, Object, Origin, Target, ValueType, Variant};
use crate::table::Count;

/// Where a type is spelt. The public half stands among the user's names, and gives whole paths.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Public,
    Private,
}

impl Place {
    /// A type of the generated file.
    pub fn own(self, path: impl quote::ToTokens) -> TokenStream {
        if self == Self::Public {
            quote!(#path)
        } else {
            quote!(super::#path)
        }
    }

    /// A type of the runtime's prelude, which is in `module` too.
    fn foreign(self, module: TokenStream, name: TokenStream) -> TokenStream {
        if self == Self::Public {
            quote!(#module::#name)
        } else {
            name
        }
    }
}

/// The owner and name of a field, and the variants that an enum is for.
type EnumKey = (String, String, Vec<Variant>);

/// Gives out the public type names. They are released, so their order must not change.
pub struct ValueTypes<'a> {
    pub style: &'a Style,
    pub scope: Scope,
    external: &'a BTreeMap<String, TokenStream>,
    /// The structs, and the markers for targets without a table.
    objects: BTreeMap<String, Ident>,
    markers: Vec<String>,
    enums: HashMap<EnumKey, Ident>,
    declared: BTreeSet<Ident>,
    aim_scope: Scope,
    pub aim_markers: BTreeMap<String, Ident>,
}

/// The variants of an enum with these items.
pub fn variant_names<'t>(texts: impl Iterator<Item = &'t String>) -> Vec<Ident> {
    let mut scope = Scope::default();
    texts.map(|text| scope.camel(text)).collect()
}

fn key(field: &Field, variants: &[Variant]) -> EnumKey {
    (field.owner.clone(), field.name.clone(), variants.to_vec())
}

impl<'a> ValueTypes<'a> {
    pub fn new(
        style: &'a Style,
        external: &'a BTreeMap<String, TokenStream>,
        objects: &[&Object],
    ) -> Self {
        let mut scope = Scope::default();
        let renamed = style.renames.keys().filter(|name| !name.contains('.'));
        renamed
            .filter_map(|name| style.renamed(name))
            .for_each(|name| scope.reserve(&name));
        let name = |it: &&Object| {
            (
                it.name.clone(),
                style
                    .renamed(&it.name)
                    .unwrap_or_else(|| scope.camel(&it.name)),
            )
        };
        let objects = objects.iter().map(name).collect();
        let (markers, enums, declared, aim_scope, aim_markers) = Default::default();
        Self {
            style,
            external,
            scope,
            objects,
            markers,
            enums,
            declared,
            aim_scope,
            aim_markers,
        }
    }

    /// Names the enums and markers that a field needs.
    pub fn give_names(&mut self, field: &Field) {
        let is_select = field.variants.len() > 1;
        if is_select {
            self.name_enum(field, &field.variants, "");
        }
        for variant in &field.variants {
            match variant.ty.innermost() {
                ValueType::Enumeration(_) => self.name_enum(
                    field,
                    std::slice::from_ref(variant),
                    if is_select { &variant.name } else { "" },
                ),
                ValueType::Reference(Target::Aim(name)) => {
                    self.aim_markers
                        .entry(name.clone())
                        .or_insert_with(|| self.aim_scope.camel(name));
                }
                ValueType::Reference(Target::Object(name) | Target::Marker(name))
                    if self.object(name, Place::Public).is_none() =>
                {
                    self.objects.insert(
                        name.clone(),
                        self.style
                            .renamed(name)
                            .unwrap_or_else(|| self.scope.camel(name)),
                    );
                    self.markers.push(name.clone());
                }
                _ => {}
            }
        }
    }

    fn name_enum(&mut self, field: &Field, variants: &[Variant], suffix: &str) {
        let renames = &self.style.renames;
        let owner = renames.get(&field.owner).unwrap_or(&field.owner);
        let name = renames
            .get(&format!("{}.{}", field.owner, field.name))
            .unwrap_or(&field.name);
        self.enums
            .entry(key(field, variants))
            .or_insert_with(|| self.scope.camel(&format!("{owner} {name} {suffix}")));
    }

    /// The name of a type that is generated here.
    pub fn own(&self, object: &str) -> Option<&Ident> {
        self.objects.get(object)
    }

    /// The type of an object that is generated here or elsewhere.
    pub fn object(&self, name: &str, place: Place) -> Option<TokenStream> {
        self.external
            .get(name)
            .cloned()
            .or_else(|| Some(place.own(self.own(name)?)))
    }

    /// The type of a field.
    pub fn field(&self, field: &Field, place: Place) -> TokenStream {
        let member = self.member(field, place);
        match field.count {
            Count::One => member,
            Count::Optional => place.foreign(quote!(::core::option), quote!(Option<#member>)),
            Count::Set | Count::List => place.foreign(quote!(::std::vec), quote!(Vec<#member>)),
        }
    }

    /// The type of one of its values.
    pub fn member(&self, field: &Field, place: Place) -> TokenStream {
        match &field.variants[..] {
            [only] => self.value(field, only, place),
            variants => place.own(&self.enums[&key(field, variants)]),
        }
    }

    /// The type of a value of one variant.
    pub fn value(&self, field: &Field, variant: &Variant, place: Place) -> TokenStream {
        let runtime = |name| place.foreign(quote!(::stepmap), name);
        match &variant.ty {
            ValueType::Text => place.foreign(quote!(::std::string), quote!(String)),
            ValueType::Translated => runtime(quote!(Text)),
            ValueType::Real => quote!(f64),
            ValueType::Integer => quote!(i64),
            ValueType::Boolean => quote!(bool),
            ValueType::Measure => runtime(quote!(Measure)),
            ValueType::Raw => runtime(quote!(Value)),
            ValueType::List(member) => {
                let member = self.value(
                    field,
                    &Variant {
                        ty: ValueType::clone(member),
                        ..variant.clone()
                    },
                    place,
                );
                place.foreign(quote!(::std::vec), quote!(Vec<#member>))
            }
            ValueType::Enumeration(_) => {
                place.own(&self.enums[&key(field, std::slice::from_ref(variant))])
            }
            ValueType::Reference(Target::Aim(name)) => {
                let marker = &self.aim_markers[name];
                let marker = place.own(quote!(aim::#marker));
                runtime(quote!(Ref<#marker>))
            }
            ValueType::Reference(Target::Object(name) | Target::Marker(name)) => {
                let target = self.object(name, place);
                runtime(quote!(Ref<#target>))
            }
        }
    }

    /// Prints the enums of a field that are not printed yet.
    pub fn declare_enums(&mut self, field: &Field, mapping: &mut Mapping<'_>, output: &mut Output) {
        let (option, what) = (
            format!("{}.{}", field.owner, field.name),
            docs::field_of(field),
        );
        if field.variants.len() > 1
            && self
                .declared
                .insert(self.enums[&key(field, &field.variants)].clone())
        {
            let (name, names) = (
                &self.enums[&key(field, &field.variants)],
                variant_names(field.variants.iter().map(|it| &it.name)),
            );
            let types = field
                .variants
                .iter()
                .map(|it| self.value(field, it, Place::Public));
            let docs = field
                .variants
                .iter()
                .map(|it| docs::line(docs::sentence(&docs::value(it))));
            let head = self.enum_head(
                &option,
                &format!("What {what} can be."),
                Subject::Select(&field.variants),
                name,
                &names,
            );
            output.public(quote!(#head { #(#docs #names(#types),)* }));
            output.private(conversions::of_select(field, &names, self, mapping));
        }
        for variant in &field.variants {
            let ValueType::Enumeration(items) = &variant.ty else {
                continue;
            };
            let name = &self.enums[&key(field, std::slice::from_ref(variant))];
            if !self.declared.insert(name.clone()) {
                continue;
            }
            let (names, is_kind) = (
                variant_names(items.iter().map(|it| &it.0)),
                field.origin == Origin::Kind,
            );
            let docs = items.iter().map(|(item, text)| {
                docs::line(if text.is_empty() {
                    docs::code(item) + "."
                } else {
                    docs::plain(text)
                })
            });
            let defaults =
                (0..items.len()).map(|index| (is_kind && index == 0).then(|| quote!(#[default])));
            let head = self.enum_head(
                &option,
                &format!("The values that {what} can have."),
                Subject::Items { is_kind },
                name,
                &names,
            );
            output.public(quote!(#head { #(#docs #defaults #names,)* }));
            output.private(conversions::of_items(name, items, &names));
        }
    }

    /// All of an enum up to its variants. `option` is the name by which options mean it.
    pub fn enum_head(
        &self,
        option: &str,
        doc: &str,
        subject: Subject<'_>,
        name: &Ident,
        variants: &[Ident],
    ) -> TokenStream {
        let mut derives = match subject {
            Subject::Items { .. } => vec![
                "Clone",
                "Copy",
                "Debug",
                "Default",
                "PartialEq",
                "Eq",
                "Hash",
            ],
            Subject::Select(_) => vec!["Clone", "Copy", "Debug", "PartialEq"],
            Subject::Objects(_) => vec!["Clone", "Debug", "PartialEq"],
        };
        derives.retain(|name| subject.can_derive(name));
        let (doc, attributes) = (
            docs::line(doc),
            self.style.type_attributes(option, subject, &derives),
        );
        let acronym = names::acronym_lint(variants.iter().chain([name]));
        quote! {
            #doc #attributes #[non_exhaustive]
            #[allow(dead_code, clippy::enum_variant_names, clippy::large_enum_variant, #acronym)]
            pub enum #name
        }
    }

    /// Prints the types that only say what a `Ref` refers to.
    pub fn declare_markers(&self, output: &mut Output) {
        let marker = |doc: String, name: &Ident, body: TokenStream| {
            let (doc, acronym) = (docs::line(doc), names::acronym_lint([name]));
            quote! {
                #doc #[derive(Clone, Copy, Debug)] #[allow(dead_code, #acronym)]
                pub enum #name {}
                impl ::stepmap::rt::Target for #name { #body }
            }
        };
        for name in &self.markers {
            let doc = format!(
                "Stands for the object {} in a `Ref`. That object has no table here.",
                docs::code(name)
            );
            output.public(marker(doc, &self.objects[name], quote!()));
        }
        let aim = self.aim_markers.iter().map(|(name, ident)| {
            marker(
                match name.as_str() {
                    "instance" => "An instance of one of several unrelated entities.".to_owned(),
                    _ => format!("An instance of the AIM's {}.", docs::code(name)),
                },
                ident,
                quote!(const AIM_TYPE: &'static str = #name;),
            )
        });
        if !self.aim_markers.is_empty() {
            output.public(quote! {
                /// What references to plain AIM instances refer to.
                pub mod aim { #(#aim)* }
            });
        }
    }
}
