//! The statics and helper functions that generated functions share. Each is emitted once.

use std::collections::{BTreeMap, HashMap};

use proc_macro2::{Ident, Literal as Token, TokenStream};
use quote::quote;
use stepmap_schema::{Dictionary, EntityId};

use super::names::Scope;
use crate::plan::Chosen;
use crate::resolve::{Literal, Member, Place};

pub struct Symbols<'a> {
    pub schema: &'a Dictionary,
    /// The names of the statics and functions in the mapping module.
    pub scope: Scope,
    entities: BTreeMap<EntityId, Ident>,
    places: BTreeMap<Place, Ident>,
    /// Helper functions by the text of their bodies.
    known: HashMap<String, Ident>,
    functions: Vec<TokenStream>,
}

impl<'a> Symbols<'a> {
    pub fn new(schema: &'a Dictionary) -> Self {
        Self {
            schema,
            scope: Scope::default(),
            entities: BTreeMap::new(),
            places: BTreeMap::new(),
            known: HashMap::new(),
            functions: Vec::new(),
        }
    }

    /// `&GROUP`.
    pub fn entity(&mut self, entity: EntityId) -> TokenStream {
        let name = self
            .entities
            .entry(entity)
            .or_insert_with(|| self.scope.shouty(self.schema.entity(entity).name()));
        quote! { &#name }
    }

    /// `&GROUP_NAME`.
    pub fn place(&mut self, place: Place) -> TokenStream {
        let name = self.places.entry(place).or_insert_with(|| {
            let attribute = self.schema.attribute(place.attribute);
            let mut words = vec![
                self.schema.entity(attribute.owner()).name().to_owned(),
                attribute.name().to_owned(),
            ];
            words.extend(
                place
                    .wrapper
                    .map(|wrapper| format!("as {}", self.schema.defined_type(wrapper).name())),
            );
            if let Member::Nth(position) = place.member {
                words.push(position.to_string());
            }
            self.scope.shouty(&words.join(" "))
        });
        quote! { &#name }
    }

    /// A function that reads with this chain of steps; `hint` names it if it is new.
    pub fn test(&mut self, hint: &str, chain: &TokenStream) -> Ident {
        let (parameter, body) = if chain.is_empty() {
            (quote!(_), quote!())
        } else {
            (quote!(walk), quote!(walk #chain;))
        };
        self.function(hint, quote! { (#parameter: &mut rt::Walk<'_>) { #body } })
    }

    /// A function that writes with these statements.
    pub fn make(&mut self, hint: &str, body: &TokenStream) -> Ident {
        let parameter = if body.is_empty() {
            quote!(_)
        } else {
            quote!(draft)
        };
        self.function(hint, quote! { (#parameter: &mut rt::Draft<'_>) { #body } })
    }

    fn function(&mut self, hint: &str, rest: TokenStream) -> Ident {
        let name = self.known.entry(rest.to_string()).or_insert_with(|| {
            let name = self.scope.snake(hint);
            self.functions.push(quote! { fn #name #rest });
            name
        });
        name.clone()
    }

    /// The definitions of all that was asked for.
    pub fn definitions(&self) -> TokenStream {
        let entities = self.entities.iter().map(|(&entity, name)| {
            let text = self.schema.entity(entity).name();
            quote! { static #name: rt::Entity = rt::Entity::new(#text); }
        });
        let places = self.places.iter().map(|(place, name)| {
            let attribute = self.schema.attribute(place.attribute);
            let (entity, text) = (self.schema.entity(attribute.owner()).name(), attribute.name());
            let member = match place.member {
                Member::Whole => quote!(),
                Member::Each => quote!(.each()),
                Member::Nth(position) => {
                    let position = Token::u32_unsuffixed(position);
                    quote!(.nth(#position))
                }
            };
            let wrapper = place.wrapper.map(|wrapper| self.schema.defined_type(wrapper).name()).map(|wrapper| quote!(.typed(#wrapper)));
            quote! { static #name: rt::Attribute = rt::Attribute::new(#entity, #text) #member #wrapper; }
        });
        let functions = &self.functions;
        quote! { #(#functions)* #(#entities)* #(#places)* }
    }
}

pub fn literal(literal: &Literal) -> TokenStream {
    match literal {
        Literal::Text(text) => quote!(rt::Literal::Text(#text)),
        Literal::Enumeration(item) => quote!(rt::Literal::Item(#item)),
        Literal::Integer(number) => {
            let number = Token::i64_unsuffixed(*number);
            quote!(rt::Literal::Integer(#number))
        }
        Literal::Real(bits) => {
            let number = Token::f64_unsuffixed(f64::from_bits(*bits));
            quote!(rt::Literal::Real(#number))
        }
    }
}

pub fn chosen(chosen: &Chosen) -> TokenStream {
    match chosen {
        Chosen::Truth(truth) => quote!(rt::Chosen::Truth(#truth)),
        Chosen::Item(item) => quote!(rt::Chosen::Item(#item)),
    }
}

/// `&[(value, literal), ...]`.
pub fn options(options: &[(Chosen, Literal)]) -> TokenStream {
    let (values, literals): (Vec<_>, Vec<_>) = options
        .iter()
        .map(|(value, stored)| (chosen(value), literal(stored)))
        .unzip();
    quote! { &[#((#values, #literals)),*] }
}

pub fn number(number: usize) -> Token {
    Token::usize_unsuffixed(number)
}

pub fn slot(slot: Option<u16>) -> Token {
    Token::u16_unsuffixed(slot.unwrap_or(0))
}
