//! Questions about entities and types.

use std::ops::Deref;

use stepmap_schema::{
    Aggregate, AggregateKind, AttributeId, Definition, Dictionary, EntityId, Named, Order, Type,
};

use super::model::{Part, Pattern, Place};
use crate::vectors::CollectVec;

/// A dictionary, with the questions that the generator asks of it.
#[derive(Clone, Copy)]
pub struct Schema<'a>(&'a Dictionary);

impl Deref for Schema<'_> {
    type Target = Dictionary;

    fn deref(&self) -> &Dictionary {
        self.0
    }
}

/// Whether the members of an aggregate have an order.
pub fn is_ordered(aggregate: &Aggregate) -> bool {
    matches!(aggregate.kind, AggregateKind::List | AggregateKind::Array)
}

impl<'a> Schema<'a> {
    /// Wraps a dictionary.
    pub fn new(dictionary: &'a Dictionary) -> Self {
        Self(dictionary)
    }

    /// Whether an instance of all of `entities` is an `entity`.
    pub fn includes(self, entities: &[EntityId], entity: EntityId) -> bool {
        entities.iter().any(|&known| self.is_a(known, entity))
    }

    /// Makes the pattern ask for these entities too, and keeps only the most specific.
    pub fn add_entities(self, pattern: &mut Pattern, entities: &[EntityId]) {
        for &entity in entities {
            if !self.includes(&pattern.entities, entity) {
                pattern.entities.retain(|&known| !self.is_a(entity, known));
                pattern.entities.push(entity);
                pattern.entities.order();
            }
        }
    }

    /// Takes from a pattern the entities that an instance of `known` is anyway.
    pub(crate) fn drop_entities(self, pattern: &mut Pattern, known: &[EntityId]) {
        pattern.entities.retain(|&it| !self.includes(known, it));
    }

    /// Whether `entity` is a subtype or supertype of one of `entities`.
    pub fn is_in_line(self, entities: &[EntityId], entity: EntityId) -> bool {
        self.includes(entities, entity) || entities.iter().any(|&known| self.is_a(entity, known))
    }

    /// Whether one instance can be all of `entities` and an `entity`.
    pub fn can_be(self, entities: &[EntityId], entity: EntityId) -> bool {
        if entities.is_empty() || self.includes(entities, entity) {
            return true;
        }
        let ancestors = self.ancestors(entity);
        let is_related = ancestors.iter().any(|&it| self.includes(entities, it));
        !entities.iter().any(|&known| self.excludes(known, entity))
            && (is_related || !self.common_subtypes(entities, entity).is_empty())
    }

    /// The most general subtypes of `entity` that are subtypes of one of `entities` too.
    pub(crate) fn common_subtypes(self, entities: &[EntityId], entity: EntityId) -> Vec<EntityId> {
        let (mut found, mut open) = (Vec::new(), vec![entity]);
        let mut is_seen = vec![false; self.entities().len()];
        while let Some(next) = open.pop() {
            if std::mem::replace(&mut is_seen[next.index()], true) {
                continue;
            } else if entities.iter().any(|&known| self.is_a(next, known)) {
                found.push(next);
            } else {
                open.extend_from_slice(self.entity(next).subtypes());
            }
        }
        self.most_general(&found)
    }

    /// Those of `entities` that are no subtype of another of them.
    pub(crate) fn most_general(self, entities: &[EntityId]) -> Vec<EntityId> {
        let is_top = |&one: &EntityId| entities.iter().all(|&it| it == one || !self.is_a(one, it));
        entities.iter().copied().filter(is_top).collect_vec()
    }

    /// The members of a select; none for any other type.
    pub fn members(self, ty: &Type) -> &'a [Named] {
        match self.underlying(ty) {
            Type::Named(Named::Type(select)) => self.0.select_members(*select),
            _ => &[],
        }
    }

    /// The entities that a value of this type can refer to.
    pub fn referable(self, ty: &Type) -> Vec<EntityId> {
        let mut entities = self.declared_pattern(ty).entities;
        for member in self.members(ty) {
            if let Named::Entity(entity) = member {
                entities.push(*entity);
            }
        }
        entities
    }

    /// Whether a select has no member but entities. It is true of any other type.
    pub(crate) fn has_only_entities(self, ty: &Type) -> bool {
        let is_entity = |member: &Named| matches!(member, Named::Entity(_));
        self.members(ty).iter().all(is_entity)
    }

    /// The items of an enumeration type.
    pub fn items(self, ty: &Type) -> Option<&'a [String]> {
        let Type::Named(Named::Type(id)) = self.underlying(ty) else {
            return None;
        };
        match self.0.defined_type(*id).definition() {
            Definition::Enumeration(items) => Some(items),
            _ => None,
        }
    }

    /// The aggregate that a type is, behind any aliases.
    pub fn aggregate(self, ty: &Type) -> Option<Aggregate> {
        match self.underlying(ty) {
            Type::Aggregate(aggregate) => Some(Aggregate::clone(aggregate)),
            _ => None,
        }
    }

    /// The type of the innermost members of an aggregate, and how many aggregates lie around them.
    pub(crate) fn innermost(self, ty: &Type) -> (Type, usize) {
        // The schema crate bounds how deep types nest, but an alias may contain itself.
        let (mut ty, mut levels) = (ty.clone(), 0);
        while let Some(aggregate) = self.aggregate(&ty).filter(|_| levels < 7) {
            (ty, levels) = (aggregate.member, levels + 1);
        }
        (ty, levels)
    }

    /// What the type alone says of the instance referred to.
    pub fn declared_pattern(self, ty: &Type) -> Pattern {
        match self.underlying(ty) {
            Type::Named(Named::Entity(entity)) => Pattern::of(&[*entity]),
            _ => Pattern::default(),
        }
    }

    /// The number and the unit of a `measure_with_unit`, which all protocols have in common.
    pub(crate) fn measure_attributes(self) -> Option<[AttributeId; 2]> {
        let measure = self.entity(self.entity_named("measure_with_unit")?);
        measure.attributes().first_chunk().copied()
    }

    /// The names of an entity's attributes, inherited ones too.
    pub(crate) fn attribute_names(self, entity: EntityId) -> Vec<&'a str> {
        let mut names = Vec::new();
        for &owner in self.ancestors(entity) {
            for &attribute in self.entity(owner).attributes() {
                names.push(self.0.attribute(attribute).name());
            }
        }
        names
    }

    /// The entity that declares an attribute.
    pub fn owner(self, attribute: AttributeId) -> EntityId {
        self.attribute(attribute).owner()
    }

    /// The type of an attribute in an instance of `entities`, which may have narrowed it.
    pub fn value_type(self, entities: &[EntityId], attribute: AttributeId) -> Type {
        if self.includes(entities, self.owner(attribute))
            && let Some(narrowed) = self.slot(entities, attribute).types.first()
        {
            return narrowed.clone();
        }
        self.attribute(attribute).ty().clone()
    }

    /// The aggregate that a place is a member of.
    pub fn aggregate_at(self, entities: &[EntityId], place: Place) -> Option<Aggregate> {
        let wrapped = || self.aggregate(&Type::Named(Named::Type(place.wrapper?)));
        self.aggregate(&self.value_type(entities, place.attribute))
            .or_else(wrapped)
    }

    /// The type of the value at a place.
    pub fn place_type(self, entities: &[EntityId], place: Place) -> Type {
        let whole = self.value_type(entities, place.attribute);
        let wrapper = place.wrapper.map(|it| Type::Named(Named::Type(it)));
        let aggregate = || self.aggregate_at(entities, place);
        match (place.part, wrapper) {
            (Part::Nested, _) => self.innermost(&whole).0,
            (Part::Whole, wrapper) => wrapper.unwrap_or(whole),
            (_, Some(member)) if self.aggregate(&member).is_none() => member,
            _ => aggregate().map_or(whole, |it| it.member),
        }
    }

    /// Whether an instance like `holder` must have a value at `place`.
    pub fn is_mandatory(self, holder: &Pattern, place: Place) -> bool {
        let is_optional = match self.includes(&holder.entities, self.owner(place.attribute)) {
            true => self.slot(&holder.entities, place.attribute).optional,
            false => self.attribute(place.attribute).is_optional(),
        };
        let aggregate = self.aggregate_at(&holder.possible_entities(), place);
        let least = aggregate.map_or(0, |aggregate| aggregate.lower);
        !is_optional && !matches!(place.part, Part::Nth(position) if position > least)
    }

    /// Looks into a select whose members are all aggregates of one type, as tables do unasked:
    /// `compound_representation_item.item_element` holds a set or a list of items.
    pub fn look_into_select(self, place: Place, ty: &Type) -> (Place, Type) {
        let member_type = |&named: &Named| Some(self.aggregate(&Type::Named(named))?.member);
        let mut inside = self.members(ty).iter().map(member_type);
        if let Some(Some(first)) = inside.next()
            && inside.all(|it| it.as_ref() == Some(&first))
        {
            let part = Part::Each;
            return (Place { part, ..place }, first);
        }
        (place, ty.clone())
    }
}
