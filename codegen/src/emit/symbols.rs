//! The statics, constants and helper functions that generated functions share. Each is printed once.

use proc_macro2::{Ident, Literal as Token, TokenStream};
use quote::{format_ident, quote};
use stepmap_schema::{EntityId, Map, Order};

use super::names::Scope;
use crate::pattern::{Literal, Part, Place, Schema};
use crate::plan::{Chosen, Slot, ValueType};
use crate::vectors::Slices;

pub struct Symbols<'a> {
    pub schema: Schema<'a>,
    /// The names of the items in the private module.
    pub scope: Scope,
    entities: Map<EntityId, Ident>,
    places: Map<Place, Ident>,
    /// Helpers by their text after the name.
    known: Map<String, Ident>,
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
        let name = || self.scope.shouty(self.schema.entity(entity).name());
        let name = self.entities.get_or_insert_with(entity, name);
        quote!(&#name)
    }

    /// `&GROUP_NAME`.
    pub fn place(&mut self, place: Place) -> TokenStream {
        let name = self.places.get_or_insert_with(place, || {
            let mut words = self.schema.spell_qualified(place).replace("[i]", "");
            if let Some(wrapper) = place.wrapper {
                words += &format!(" as {}", self.schema.defined_type(wrapper).name());
            }
            self.scope.shouty(&words)
        });
        quote!(&#name)
    }

    /// The constant for the number of a shared instance.
    pub fn slot(&mut self, slot: Option<&Slot>) -> Ident {
        let Some(Slot { number, name }) = slot else {
            return format_ident!("UNSHARED");
        };
        let (key, number) = (format!("{name} {number}"), Token::u16_unsuffixed(*number));
        self.helper(key, "const", name, quote!(: Slot = #number;))
    }

    /// A table of targets; `hint` names it if it is new.
    pub fn targets(&mut self, hint: &str, entries: &[TokenStream]) -> Ident {
        let rest = quote!(: &[Variant] = &[#(#entries),*];);
        self.helper(rest.to_string(), "static", hint, rest)
    }

    /// A function with these parameters and body; `hint` names it if it is new.
    pub fn function(&mut self, hint: &str, rest: TokenStream) -> Ident {
        self.helper(rest.to_string(), "fn", hint, rest)
    }

    /// The item that is known by `key`. A new one is `keyword`, a name after `hint`, and `rest`.
    fn helper(&mut self, key: String, keyword: &str, hint: &str, rest: TokenStream) -> Ident {
        let name = self.known.get_or_insert_with(key, || {
            let name = match keyword {
                "fn" => self.scope.snake(hint),
                _ => self.scope.shouty(hint),
            };
            let keyword = format_ident!("{keyword}");
            self.helpers.extend(quote!(#keyword #name #rest));
            name
        });
        name.clone()
    }

    /// The entities and attributes that were asked for.
    pub fn definitions(&self) -> TokenStream {
        let schema = self.schema;
        let mut entities = self.entities.entries().map_vec(|it| it);
        let mut places = self.places.entries().map_vec(|it| it);
        entities.order_by_key(|it| it.0);
        places.order_by_key(|it| it.0);
        let entities = entities.map_vec(|(entity, name)| {
            let text = schema.entity(*entity).name();
            quote!(#name = #text;)
        });
        let places = places.map_vec(|(place, name)| {
            let attribute = schema.attribute(place.attribute);
            let (entity, text) = (schema.entity(attribute.owner()).name(), attribute.name());
            let part = match place.part {
                Part::Whole => quote!(),
                Part::Each => quote!(.each()),
                Part::Nested => quote!(.nested()),
                Part::Nth(position) => {
                    let position = Token::u32_unsuffixed(position);
                    quote!(.nth(#position))
                }
            };
            let wrapper = place.wrapper.map(|it| schema.defined_type(it).name());
            let wrapper = wrapper.map(|it| quote!(.typed(#it)));
            quote!(#name = (#entity, #text) #part #wrapper;)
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
