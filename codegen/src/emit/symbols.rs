//! The statics, constants and helper functions that generated functions share. Each is printed once.

use std::collections::{BTreeMap, HashMap};

use proc_macro2::{Ident, Literal as Token, TokenStream};
use quote::quote;
use stepmap_schema::EntityId;

use super::names::Scope;
use crate::pattern::{Literal, Part, Place, Schema};
use crate::plan::{Chosen, Slot, ValueType};

pub struct Symbols<'a> {
    pub schema: Schema<'a>,
    /// The names of the items in the private module.
    pub scope: Scope,
    entities: BTreeMap<EntityId, Ident>,
    places: BTreeMap<Place, Ident>,
    /// Helpers by their text after the name.
    known: HashMap<String, Ident>,
    /// The helpers that are not printed yet.
    pub helpers: TokenStream,
}

impl<'a> Symbols<'a> {
    pub fn new(schema: Schema<'a>) -> Self {
        let mut scope = Scope::default();
        scope.shouty("unshared");
        let (entities, places, known, helpers) = Default::default();
        Self {
            schema,
            scope,
            entities,
            places,
            known,
            helpers,
        }
    }

    /// `&GROUP`.
    pub fn entity(&mut self, entity: EntityId) -> TokenStream {
        let name = self
            .entities
            .entry(entity)
            .or_insert_with(|| self.scope.shouty(self.schema.entity(entity).name()));
        quote!(&#name)
    }

    /// `&GROUP_NAME`.
    pub fn place(&mut self, place: Place) -> TokenStream {
        let name = self.places.entry(place).or_insert_with(|| {
            let wrapper = place
                .wrapper
                .map(|it| format!(" as {}", self.schema.defined_type(it).name()));
            let words = self.schema.spell_qualified(place).replace("[i]", "");
            self.scope.shouty(&(words + &wrapper.unwrap_or_default()))
        });
        quote!(&#name)
    }

    /// The constant for the number of a shared instance.
    pub fn slot(&mut self, slot: Option<&Slot>) -> TokenStream {
        let Some(Slot { number, name }) = slot else {
            return quote!(UNSHARED);
        };
        let number = Token::u16_unsuffixed(*number);
        let name = self
            .known
            .entry(format!("{name} {number}"))
            .or_insert_with(|| {
                let name = self.scope.shouty(name);
                self.helpers.extend(quote!(const #name: Slot = #number;));
                name
            });
        quote!(#name)
    }

    /// A table of targets; `hint` names it if it is new.
    pub fn targets(&mut self, hint: &str, entries: &[TokenStream]) -> Ident {
        let rest = quote!(: &[Variant] = &[#(#entries),*];);
        let name = self.known.entry(rest.to_string()).or_insert_with(|| {
            let name = self.scope.shouty(hint);
            self.helpers.extend(quote!(static #name #rest));
            name
        });
        name.clone()
    }

    /// A function with these parameters and body; `hint` names it if it is new.
    pub fn function(&mut self, hint: &str, rest: TokenStream) -> Ident {
        let name = self.known.entry(rest.to_string()).or_insert_with(|| {
            let name = self.scope.snake(hint);
            self.helpers.extend(quote!(fn #name #rest));
            name
        });
        name.clone()
    }

    /// The entities and attributes that were asked for.
    pub fn definitions(&self) -> TokenStream {
        let entities = self.entities.iter().map(|(&entity, name)| {
            let text = self.schema.entity(entity).name();
            quote!(#name = #text;)
        });
        let places = self.places.iter().map(|(place, name)| {
            let attribute = self.schema.attribute(place.attribute);
            let (entity, text) = (
                self.schema.entity(attribute.owner()).name(),
                attribute.name(),
            );
            let part = match place.part {
                Part::Whole => quote!(),
                Part::Each => quote!(.each()),
                Part::Nested => quote!(.nested()),
                Part::Nth(position) => {
                    let position = Token::u32_unsuffixed(position);
                    quote!(.nth(#position))
                }
            };
            let wrapper = place
                .wrapper
                .iter()
                .map(|&it| self.schema.defined_type(it).name());
            quote!(#name = (#entity, #text) #part #(.typed(#wrapper))*;)
        });
        quote!(symbols! { entities; #(#entities)* } symbols! { attributes; #(#places)* })
    }
}

pub fn literal(literal: &Literal) -> TokenStream {
    let (variant, value) = match literal {
        Literal::Text(text) => (quote!(Text), Token::string(text)),
        Literal::Enumeration(item) => (quote!(Item), Token::string(item)),
        Literal::Integer(number) => (quote!(Integer), Token::i64_unsuffixed(*number)),
        Literal::Real(bits) => (quote!(Real), Token::f64_unsuffixed(f64::from_bits(*bits))),
    };
    quote!(Literal::#variant(#value))
}

pub fn chosen(chosen: &Chosen) -> TokenStream {
    match chosen {
        Chosen::Truth(truth) => quote!(Chosen::Truth(#truth)),
        Chosen::Item(item) => quote!(Chosen::Item(#item)),
    }
}

pub fn number(number: usize) -> Token {
    Token::usize_unsuffixed(number)
}

pub fn shape(ty: &ValueType) -> TokenStream {
    match ty {
        ValueType::Text => quote!(Shape::Text),
        ValueType::Translated => quote!(Shape::Translated),
        ValueType::Real => quote!(Shape::Real),
        ValueType::Integer => quote!(Shape::Integer),
        ValueType::Boolean => quote!(Shape::Boolean),
        ValueType::Measure => quote!(Shape::Measure),
        ValueType::Raw => quote!(Shape::Raw),
        ValueType::Reference(_) => quote!(Shape::Handle),
        ValueType::List(member) => {
            let member = shape(member);
            quote!(Shape::List(&#member))
        }
        ValueType::Enumeration(items) => {
            let items = items.iter().map(|(item, _)| item);
            quote!(Shape::Items(&[#(#items),*]))
        }
    }
}
