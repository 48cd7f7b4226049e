//! The private half of the output: for each object a static that describes it, and for each field
//! a static with its two functions. Subtypes share the fields that they inherit unchanged.

use std::collections::{BTreeMap, HashMap};

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use stepmap_schema::{Dictionary, EntityId};

use super::docs::{self, Doc};
use super::read::variant_name;
use super::symbols::{Symbols, chosen, number};
use crate::plan::{Field, Object, Origin, ValueType};
use crate::resolve::types::attribute_name;
use crate::resolve::{Condition, Node, Place};
use crate::table::{Count, Row, Tables};

/// Collects the items of the mapping module. They expect `stepmap::rt` in scope as `rt`.
pub struct Mapping<'a> {
    pub(super) symbols: Symbols<'a>,
    tables: &'a Tables,
    /// The schema's name, unless it is built in.
    own_schema: Option<&'a str>,
    /// The Rust type of each object that is implemented elsewhere.
    external: BTreeMap<String, TokenStream>,
    objects: BTreeMap<String, Ident>,
    rows: HashMap<&'a Field, Ident>,
    items: TokenStream,
}

impl<'a> Mapping<'a> {
    /// An empty module.
    pub fn new(
        schema: &'a Dictionary,
        tables: &'a Tables,
        is_built_in: bool,
        external: BTreeMap<String, TokenStream>,
    ) -> Self {
        let own_schema = (!is_built_in).then(|| schema.name());
        Self {
            symbols: Symbols::new(schema),
            tables,
            own_schema,
            external,
            objects: BTreeMap::new(),
            rows: HashMap::new(),
            items: TokenStream::new(),
        }
    }

    /// The name of the static that describes an object.
    pub fn object_name(&mut self, object: &str) -> Ident {
        self.objects
            .entry(object.to_owned())
            .or_insert_with(|| self.symbols.scope.shouty(&format!("{object} object")))
            .clone()
    }

    /// The step that keeps the instances of an object.
    pub(super) fn is_object(&mut self, object: &str) -> TokenStream {
        if let Some(path) = self.external.get(object) {
            return quote!(.is_target::<#path>());
        }
        let name = self.object_name(object);
        quote!(.is_object(&#name))
    }

    /// Adds an object with its fields.
    pub fn add(&mut self, object: &'a Object) {
        let rows: Vec<Ident> = object
            .fields
            .iter()
            .chain(&object.copies)
            .map(|field| self.row(field))
            .collect();
        let (name, arm_name) = (self.object_name(&object.name), &object.name);
        let mut chain = TokenStream::new();
        if let supertypes @ [_, ..] = &object.supertypes[..] {
            chain.extend(quote!(.subtype_of(&[#(#supertypes),*])));
        }
        if let Some(pattern) = &object.pattern {
            let entities: Vec<TokenStream> = covering_entities(pattern)
                .into_iter()
                .map(|entity| self.symbols.entity(entity))
                .collect();
            let test = self.test(pattern, &object.given);
            chain.extend(quote!(.recognised_by(&[#(#entities),*], #test)));
        }
        let strays: Vec<&String> = object
            .strays
            .iter()
            .filter(|stray| !self.external.contains_key(*stray))
            .collect();
        if !strays.is_empty() {
            let strays: Vec<Ident> = strays
                .into_iter()
                .map(|stray| self.object_name(stray))
                .collect();
            chain.extend(quote!(.or_as(&[#(&#strays),*])));
        }
        if !object.copies.is_empty() {
            let sources = object
                .copies
                .iter()
                .filter_map(|copy| {
                    object
                        .fields
                        .iter()
                        .position(|field| field.name == copy.name)
                })
                .map(number);
            chain.extend(quote!(.with_copies(&[#(#sources),*])));
        }
        chain.extend(self.creation(object));
        chain.extend(self.own_schema.map(|schema| quote!(.in_schema(#schema))));
        self.items.extend(quote! {
            pub(super) static #name: ::stepmap::ObjectType = ::stepmap::ObjectType::new(#arm_name, &[#(&#rows),*]) #chain;
        });
    }

    fn creation(&mut self, object: &Object) -> TokenStream {
        let steps = match &object.create {
            Ok(steps) => steps,
            Err(reason) => return quote!(.read_only(#reason)),
        };
        let body = self.statements(TokenStream::new(), steps);
        let create = self.symbols.make(
            &if body.is_empty() {
                "made by kind".to_owned()
            } else {
                format!("create {}", object.name)
            },
            &body,
        );
        let mut chain = quote!(.created_by(#create));
        if !object.defaults.is_empty() {
            let defaults = object.defaults.iter().map(|(entity, steps)| {
                let body = self.statements(TokenStream::new(), steps);
                let complete = self.symbols.make(
                    &format!("complete {}", self.symbols.schema.entity(*entity).name()),
                    &body,
                );
                let entity = self.symbols.entity(*entity);
                quote!((#entity, #complete))
            });
            chain.extend(quote!(.with_defaults(&[#(#defaults),*])));
        }
        let order = object.write_order();
        if !order.is_sorted() {
            let order = order.into_iter().map(number);
            chain.extend(quote!(.written_in_order(&[#(#order),*])));
        }
        chain.extend(object.verifies.then(|| quote!(.read_back())));
        chain
    }

    fn row(&mut self, field: &'a Field) -> Ident {
        if let Some(name) = self.rows.get(field) {
            return name.clone();
        }
        let copy = if matches!(field.origin, Origin::Copy(_)) {
            "copy"
        } else {
            ""
        };
        let title = format!("{} {} {copy}", field.owner, field.name);
        let scope = &mut self.symbols.scope;
        let (name, read, write) = (
            scope.shouty(&format!("{title} row")),
            scope.snake(&format!("read {title}")),
            scope.snake(&format!("write {title}")),
        );
        let (read_body, write_body) = (self.read(field), self.write(field));
        let count = match field.count {
            Count::One => quote!(One),
            Count::Optional => quote!(Optional),
            Count::Set => quote!(Set),
            Count::List => quote!(List),
        };
        let variants = (0..field.variants.len()).map(|index| variant_name(field, index));
        let shapes = field.variants.iter().map(|variant| shape(&variant.ty));
        let mut chain = TokenStream::new();
        chain.extend(field.is_identity().then(|| quote!(.identity())));
        if let Origin::InnerAttribute(attribute) = field.origin {
            let stored = field.ways.first().and_then(|way| {
                way.route
                    .hops
                    .first()
                    .map_or(way.terminal.place(), |hop| hop.edge.place())
            });
            let place = self
                .symbols
                .place(stored.unwrap_or(Place::whole(attribute)));
            chain.extend(quote!(.inner(#place)));
        }
        chain.extend(
            field
                .absent
                .as_ref()
                .map(chosen)
                .map(|value| quote!(.when_absent(#value))),
        );
        if let Some(kinds) = &field.required_in {
            let test = self.test(kinds, &[]);
            chain.extend(quote!(.required_in(#test)));
        }
        let (arm_name, doc) = (
            &field.name,
            field_doc(self.symbols.schema, self.tables, field).tokens(),
        );
        let draft = if write_body.is_empty() {
            quote!(_)
        } else {
            quote!(draft)
        };
        self.items.extend(quote! {
            #doc
            static #name: rt::Row = rt::Row::new(#arm_name, rt::Count::#count, &[#((#variants, #shapes)),*], #read, #write) #chain;
            fn #read(walk: &mut rt::Walk<'_>) { #read_body }
            fn #write(#draft: &mut rt::Draft<'_>) { #write_body }
        });
        self.rows.insert(field, name.clone());
        name
    }

    /// All items.
    pub fn finish(self) -> TokenStream {
        let (items, definitions) = (self.items, self.symbols.definitions());
        quote! { #items #definitions }
    }
}

/// What a field is and how it is stored.
pub fn field_doc(schema: &Dictionary, tables: &Tables, field: &Field) -> Doc {
    let mut doc = Doc::default();
    let attribute = |&attribute: &_| docs::code(&attribute_name(schema, attribute));
    match &field.origin {
        Origin::Kind => _ = doc.paragraph("Which of the table's cases the object is stored in."),
        Origin::Copy(ids) => {
            doc.paragraph(format!(
                "A second place for the {} of {}.",
                docs::code(&field.name),
                docs::code(&field.owner)
            ));
            let path = |&(table, row): &(usize, usize)| Row {
                path: tables.objects[table].attribute_rows[row].copy.clone(),
                ..Row::default()
            };
            ids.iter().for_each(|id| _ = doc.row(&path(id)));
        }
        Origin::OwnAttribute(attributes) => {
            let attributes: Vec<String> = attributes.iter().map(attribute).collect();
            doc.paragraph(format!(
                "The AIM's {}, which must have a value and which no row maps.",
                attributes.join(" or ")
            ));
        }
        Origin::InnerAttribute(inner) => {
            let each = if field.is_many() {
                " One value serves them all; several go to them in turn."
            } else {
                ""
            };
            doc.paragraph(format!("The AIM's {} in the instances that the other fields call for; no row maps it.{each}", attribute(inner)));
        }
        Origin::Rows(ids) => {
            let rows = || {
                ids.iter()
                    .map(|&(table, row)| &tables.objects[table].attribute_rows[row])
            };
            let own_words = rows()
                .map(|row| docs::plain(&row.doc))
                .find(|words| !words.is_empty());
            doc.paragraph(own_words.unwrap_or_else(|| {
                format!(
                    "The {} of {}.",
                    docs::code(&field.name),
                    docs::code(&field.owner)
                )
            }));
            rows().for_each(|row| _ = doc.row(row));
        }
    }
    doc
}

fn shape(ty: &ValueType) -> TokenStream {
    let name = match ty {
        ValueType::Text => quote!(Text),
        ValueType::Translated => quote!(Translated),
        ValueType::Real => quote!(Real),
        ValueType::Integer => quote!(Integer),
        ValueType::Boolean => quote!(Boolean),
        ValueType::Measure => quote!(Measure),
        ValueType::Raw => quote!(Raw),
        ValueType::Handle(_) => quote!(Handle),
        ValueType::Enumeration(items) => {
            let items = items.iter().map(|(item, _)| item);
            quote!(Items(&[#(#items),*]))
        }
    };
    quote!(rt::Shape::#name)
}

/// Entities such that every instance like `pattern` is one of them.
fn covering_entities(pattern: &Node) -> Vec<EntityId> {
    let of_alternatives = |condition: &Condition| match condition {
        Condition::Any(alternatives) => {
            let covers: Vec<Vec<EntityId>> = alternatives
                .iter()
                .map(|alternative| covering_entities(&alternative.node))
                .collect();
            covers
                .iter()
                .all(|cover| !cover.is_empty())
                .then(|| covers.concat())
        }
        _ => None,
    };
    match pattern.types.first() {
        Some(&entity) => vec![entity],
        None => pattern
            .conditions
            .iter()
            .find_map(of_alternatives)
            .unwrap_or_default(),
    }
}
