//! What generated code has in statics: names, literals and lists. All of it is leaked.

use std::collections::BTreeMap;

use stepmap_codegen::view::{self, Part, Place, Schema};
use stepmap_schema::EntityId;

use crate::rt::{Attribute, Chosen, Entity, Literal, Slot, UNSHARED};

/// Makes each entity and attribute once, so that it is looked up once.
pub struct Symbols<'a> {
    schema: Schema<'a>,
    entities: BTreeMap<EntityId, &'static Entity>,
    places: BTreeMap<Place, &'static Attribute>,
}

impl<'a> Symbols<'a> {
    pub fn new(schema: Schema<'a>) -> Self {
        let (entities, places) = Default::default();
        Self {
            schema,
            entities,
            places,
        }
    }

    pub fn entity(&mut self, entity: EntityId) -> &'static Entity {
        let new = || leak(Entity::new(text(self.schema.entity(entity).name())));
        self.entities.entry(entity).or_insert_with(new)
    }

    pub fn place(&mut self, place: Place) -> &'static Attribute {
        let schema = self.schema;
        self.places.entry(place).or_insert_with(|| {
            let attribute = schema.attribute(place.attribute);
            let entity = schema.entity(attribute.owner());
            let whole = Attribute::new(text(entity.name()), text(attribute.name()));
            let part = match place.part {
                Part::Whole => whole,
                Part::Each => whole.each(),
                Part::Nested => whole.nested(),
                Part::Nth(position) => whole.nth(position),
            };
            leak(match place.wrapper {
                Some(wrapper) => part.typed(text(schema.defined_type(wrapper).name())),
                None => part,
            })
        })
    }
}

pub fn leak<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

pub fn slice<T>(items: impl IntoIterator<Item = T>) -> &'static [T] {
    Box::leak(items.into_iter().collect())
}

pub fn text(text: &str) -> &'static str {
    Box::leak(text.into())
}

pub fn slot(slot: Option<&view::Slot>) -> Slot {
    slot.map_or(UNSHARED, |it| it.number)
}

pub fn literal(literal: &view::Literal) -> Literal {
    match literal {
        view::Literal::Text(words) => Literal::Text(text(words)),
        view::Literal::Enumeration(item) => Literal::Item(text(item)),
        view::Literal::Integer(number) => Literal::Integer(*number),
        view::Literal::Real(bits) => Literal::Real(f64::from_bits(*bits)),
    }
}

pub fn chosen(chosen: &view::Chosen) -> Chosen {
    match chosen {
        view::Chosen::Truth(truth) => Chosen::Truth(*truth),
        view::Chosen::Item(item) => Chosen::Item(text(item)),
    }
}
