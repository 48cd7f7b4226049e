//! The Rust types of fields, and the enums and markers that those call for.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use stepmap_schema::{Map, Order};

use super::derives::Subject;
use super::names::{self, Scope};
use super::style::{External, Style, option_name};
use super::{Mapping, Output, conversions, docs};
use crate::plan::{Field, Object, Origin, Target, ValueType, Variant};
use crate::table::Count;
use crate::vectors::{CollectVec, Slices};
use std::slice::from_ref;

/// Where a type is spelt. The public half stands among the user's names, and gives whole paths.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Public,
    Private,
}

impl Place {
    /// A type of the generated file.
    pub fn own(self, path: impl quote::ToTokens) -> TokenStream {
        match self {
            Self::Public => quote!(#path),
            Self::Private => quote!(super::#path),
        }
    }

    /// A type of the runtime's prelude, which is in `module` too.
    fn foreign(self, module: TokenStream, name: TokenStream) -> TokenStream {
        match self {
            Self::Public => quote!(#module::#name),
            Self::Private => name,
        }
    }
}

/// The name of a field in options, and the variants that an enum is for.
type EnumKey = (String, Vec<Variant>);

/// Gives out the public type names. They are released, so their order must not change.
pub struct ValueTypes<'a> {
    pub style: &'a Style,
    pub scope: Scope,
    external: &'a External,
    /// The structs, and the markers for targets without a table.
    pub objects: Map<String, Ident>,
    markers: Vec<String>,
    enums: Map<EnumKey, Ident>,
    undeclared: Vec<EnumKey>,
    aim_scope: Scope,
    aim_markers: Map<String, Ident>,
}

/// The variants of an enum with these items.
pub fn variant_names<T>(items: &[T], text: fn(&T) -> &String) -> Vec<Ident> {
    let mut scope = Scope::default();
    items.map_vec(|item| scope.camel(text(item)))
}

fn key(field: &Field, variants: &[Variant]) -> EnumKey {
    (option_name(field), variants.to_vec())
}

impl<'a> ValueTypes<'a> {
    pub fn new(style: &'a Style, external: &'a External, objects: &[&Object]) -> Self {
        let mut types = Self {
            style,
            external,
            scope: Scope::default(),
            objects: Map::default(),
            markers: Vec::new(),
            enums: Map::default(),
            undeclared: Vec::new(),
            aim_scope: Scope::default(),
            aim_markers: Map::default(),
        };
        for (name, _) in style.renames.entries() {
            if !name.contains('.')
                && let Some(renamed) = style.renamed(name)
            {
                types.scope.reserve(&renamed);
            }
        }
        objects.iter().for_each(|it| types.name_object(&it.name));
        types
    }

    fn name_object(&mut self, name: &str) {
        let renamed = self.style.renamed(name);
        let ident = renamed.unwrap_or_else(|| self.scope.camel(name));
        self.objects.insert(name.to_owned(), ident);
    }

    /// Names the enums and markers that a field needs.
    pub fn give_names(&mut self, field: &Field) {
        if field.variants.len() > 1 {
            self.name_enum(field, &field.variants, "");
        }
        for (index, variant) in field.variants.iter().enumerate() {
            match variant.ty.innermost() {
                ValueType::Enumeration(_) => {
                    self.name_enum(field, from_ref(variant), field.variant_name(index))
                }
                ValueType::Reference(Target::Aim(name)) => {
                    let marker = || self.aim_scope.camel(name);
                    self.aim_markers.get_or_insert_with(name.clone(), marker);
                }
                ValueType::Reference(Target::Object(name) | Target::Marker(name))
                    if self.object(name, Place::Public).is_none() =>
                {
                    self.name_object(name);
                    self.markers.push(name.clone());
                }
                _ => {}
            }
        }
    }

    fn name_enum(&mut self, field: &Field, variants: &[Variant], suffix: &str) {
        let (renames, option) = (&self.style.renames, option_name(field));
        let owner = renames.get(&field.owner).unwrap_or(&field.owner);
        let name = renames.get(&option).unwrap_or(&field.name);
        self.enums.get_or_insert_with(key(field, variants), || {
            self.undeclared.push(key(field, variants));
            self.scope.camel(&format!("{owner} {name} {suffix}"))
        });
    }

    /// The AIM types that references are to, in the order of their names, each with its marker.
    pub fn aim_markers(&self) -> Vec<&(String, Ident)> {
        let mut markers = self.aim_markers.entries().map_vec(|it| it);
        markers.order_by(|first, second| first.0.cmp(&second.0));
        markers
    }

    /// The name of a type that is generated here.
    pub fn own(&self, object: &str) -> Option<&Ident> {
        self.objects.get(object)
    }

    /// The type of an object that is generated here or elsewhere.
    pub fn object(&self, name: &str, place: Place) -> Option<TokenStream> {
        let external = self.external.get(name).cloned();
        external.or_else(|| Some(place.own(self.own(name)?)))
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
                let (name, ty) = (variant.name.clone(), ValueType::clone(member));
                let member = self.value(field, &Variant { name, ty }, place);
                place.foreign(quote!(::std::vec), quote!(Vec<#member>))
            }
            ValueType::Enumeration(_) => place.own(&self.enums[&key(field, from_ref(variant))]),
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

    /// Prints the enums that were named for a field, unless an earlier object has them too.
    pub fn declare_enums(&mut self, field: &Field, mapping: &mut Mapping<'_>, output: &mut Output) {
        let (option, what) = (option_name(field), docs::field_of(field));
        let new = self.undeclared.extract_if(.., |it| it.0 == option);
        for key in new.collect_vec() {
            let (name, variants) = (&self.enums[&key], &key.1);
            let [
                Variant {
                    ty: ValueType::Enumeration(items),
                    ..
                },
            ] = &variants[..]
            else {
                let names = variant_names(variants, |it| &it.name);
                let types = variants.map_vec(|it| self.value(field, it, Place::Public));
                let docs = variants.map_vec(|it| docs::line(&docs::sentence(&docs::value(it))));
                let doc = format!("What {what} can be.");
                let head = self.enum_head(&option, &doc, Subject::Select(variants), name, &names);
                output.public(quote!(#head { #(#docs #names(#types),)* }));
                output.private(conversions::of_select(field, &names, self, mapping));
                continue;
            };
            let names = variant_names(items, |it| &it.0);
            let docs = items.map_vec(|(item, text)| match text.as_str() {
                "" => docs::line(&(docs::code(item) + ".")),
                _ => docs::line(&docs::plain(text)),
            });
            let is_kind = field.origin == Origin::Kind;
            let default = is_kind.then(|| quote!(#[default]));
            let defaults = (0..items.len()).map(|it| default.as_ref().filter(|_| it == 0));
            let doc = format!("The values that {what} can have.");
            let head = self.enum_head(&option, &doc, Subject::Items { is_kind }, name, &names);
            output.public(quote!(#head { #(#docs #defaults #names,)* }));
            let texts = items.map_vec(|(item, _)| item);
            output.private(quote!(items! { super::#name; #(#names => #texts;)* }));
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
        let (doc, attributes) = (docs::line(doc), self.style.type_attributes(option, subject));
        let acronym = names::acronym_lint(variants.iter().chain([name]));
        quote! {
            #doc #attributes #[non_exhaustive]
            #[allow(dead_code, clippy::enum_variant_names, clippy::large_enum_variant, #acronym)]
            pub enum #name
        }
    }

    /// Prints the types that only say what a `Ref` refers to.
    pub fn declare_markers(&self, output: &mut Output) {
        let marker = |doc: &str, name: &Ident, body: TokenStream| {
            let (doc, acronym) = (docs::line(doc), names::acronym_lint([name]));
            quote! {
                #doc #[derive(Clone, Copy, Debug)] #[allow(dead_code, #acronym)]
                pub enum #name {}
                impl ::stepmap::rt::Target for #name { #body }
            }
        };
        for name in &self.markers {
            let (ident, name) = (&self.objects[name], docs::code(name));
            let doc =
                format!("Stands for the object {name} in a `Ref`. That object has no table here.");
            output.public(marker(&doc, ident, quote!()));
        }
        let aim = self.aim_markers().map_vec(|(name, ident)| {
            let doc = match name.as_str() {
                "instance" => "An instance of one of several unrelated entities.",
                _ => &format!("An instance of the AIM's {}.", docs::code(name)),
            };
            marker(doc, ident, quote!(const AIM_TYPE: &'static str = #name;))
        });
        if !aim.is_empty() {
            output.public(quote! {
                /// What references to plain AIM instances refer to.
                pub mod aim { #(#aim)* }
            });
        }
    }
}
