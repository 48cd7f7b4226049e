//! Builds AIM instances that are like a pattern of a plan, to serve as targets. It uses the graph's
//! own checked calls and no generated code.

use std::collections::HashMap;

use stepmap_codegen::view::{Condition, Edge, Hop, Literal, Part, Pattern, Place, Schema};
use stepmap_schema::{AttributeId, EntityId, Named, Type};

use crate::{Graph, Id, Value};

/// How long a chain of mandatory references may be.
const MAX_DEPTH: usize = 14;

#[derive(Clone)]
pub struct Builder<'a> {
    pub schema: Schema<'a>,
    pub graph: Graph,
    /// An instance of each entity for the attributes that no pattern speaks of; `None` while it is built.
    pub fillers: HashMap<EntityId, Option<Id>>,
}

type Values = Vec<(Place, Value)>;

impl Builder<'_> {
    /// A new instance like `pattern` that a value of each of `admitting` can refer to.
    pub fn instance(&mut self, pattern: &Pattern, admitting: &[Type]) -> Option<Id> {
        self.build(pattern, admitting, &Values::new(), 0)
    }

    fn build(
        &mut self,
        pattern: &Pattern,
        admitting: &[Type],
        preset: &Values,
        depth: usize,
    ) -> Option<Id> {
        let schema = self.schema;
        if let Some(index) = pattern
            .conditions
            .iter()
            .position(|condition| matches!(condition, Condition::Any(_)))
        {
            let mut rest = pattern.clone();
            let Condition::Any(alternatives) = rest.conditions.remove(index) else {
                return None;
            };
            let possible = alternatives
                .iter()
                .filter(|alternative| !schema.conflicts(&rest, &alternative.pattern));
            return possible.into_iter().find_map(|alternative| {
                self.build(
                    &schema.both(&rest, &alternative.pattern),
                    admitting,
                    preset,
                    depth,
                )
            });
        }
        for (index, condition) in pattern.conditions.iter().enumerate() {
            let Condition::Not(excluded) = condition else {
                continue;
            };
            for escape in escapes(excluded) {
                let mut rest = pattern.clone();
                rest.conditions.remove(index);
                if !schema.conflicts(&rest, &escape)
                    && let Some(id) =
                        self.build(&schema.both(&rest, &escape), admitting, preset, depth)
                {
                    return Some(id);
                }
            }
        }
        let mut admitting = admitting.to_vec();
        for condition in &pattern.conditions {
            if let Condition::Via(hop) = condition
                && let Edge::Backward(place) | Edge::Backing(place) = hop.edge
            {
                admitting.push(referred_type(self.schema, &hop.pattern.entities, place));
            }
        }
        let candidates = self.combinations(pattern, &admitting);
        candidates
            .iter()
            .filter(|_| depth < MAX_DEPTH)
            .take(12)
            .find_map(|leaves| self.build_as(leaves, pattern, preset, depth))
    }

    /// The legal sets of entities for the instance, the most general first.
    fn combinations(&self, pattern: &Pattern, admitting: &[Type]) -> Vec<Vec<EntityId>> {
        let schema = self.schema;
        let mut open = vec![pattern.entities.clone()];
        let (mut legal, mut next) = (Vec::new(), 0);
        while let Some(leaves) = open
            .get(next)
            .filter(|_| next < 400 && legal.len() < 12)
            .cloned()
        {
            next += 1;
            let unmet = admitting
                .iter()
                .find(|ty| !leaves.iter().any(|&leaf| schema.admits(ty, leaf)));
            let mut additions: Vec<EntityId> = match unmet {
                Some(ty) => schema.referable(ty),
                None => leaves
                    .iter()
                    .flat_map(|&leaf| schema.entity(leaf).subtypes())
                    .copied()
                    .collect(),
            };
            additions.sort_by_key(|&entity| !schema.is_in_line(&leaves, entity));
            let own = Pattern::of(&leaves);
            if schema.conflicts(&own, pattern) {
                continue;
            } else if unmet.is_none() && schema.check_combination(&leaves).is_ok() {
                legal.push(leaves.clone());
            }
            for entity in additions
                .into_iter()
                .filter(|&entity| schema.can_be(&leaves, entity))
            {
                open.push(schema.both(&own, &Pattern::of(&[entity])).entities);
            }
        }
        legal
    }

    fn build_as(
        &mut self,
        leaves: &[EntityId],
        pattern: &Pattern,
        preset: &Values,
        depth: usize,
    ) -> Option<Id> {
        let schema = self.schema;
        let mut values = preset.clone();
        for condition in &pattern.conditions {
            match condition {
                Condition::Equals(place, literal) => values.push((*place, literal_value(literal))),
                Condition::Typed(place)
                    if !values.iter().any(|(known, _)| known.is_same_single(*place)) =>
                {
                    let value = match self.sample(&schema.place_type(leaves, *place), depth)? {
                        Value::Text(_) => Value::Text("it's \\ 零件".to_owned()),
                        value => value,
                    };
                    values.push((*place, value));
                }
                Condition::Via(hop) => {
                    if let Edge::Forward(place) = hop.edge {
                        let next = self.build(
                            &hop.pattern,
                            &[referred_type(schema, leaves, place)],
                            &Values::new(),
                            depth + 1,
                        )?;
                        values.push((place, Value::Ref(next)));
                    }
                }
                _ => {}
            }
        }
        let mut attributes = Vec::new();
        for slot in schema
            .slots(leaves)
            .into_iter()
            .filter(|slot| !slot.derived)
        {
            let value = match self.assemble(slot.attribute, &slot.types[0], &values, depth) {
                Some(value) => value,
                None if slot.optional => continue,
                None => self.sample(&slot.types[0], depth)?,
            };
            attributes.push((schema.attribute_name(slot.attribute), value));
        }
        let names: Vec<&str> = leaves
            .iter()
            .map(|&leaf| schema.entity(leaf).name())
            .collect();
        let id = self
            .graph
            .add(
                &names,
                attributes
                    .iter()
                    .map(|(name, value)| (name.as_str(), value.clone())),
            )
            .ok()?;
        for condition in &pattern.conditions {
            if let Condition::Via(hop) = condition
                && let Edge::Backward(place) | Edge::Backing(place) = hop.edge
            {
                self.build(&hop.pattern, &[], &vec![(place, Value::Ref(id))], depth + 1)?;
            }
        }
        Some(id)
    }

    /// The value of an attribute from the parts that are given for it.
    fn assemble(
        &mut self,
        attribute: AttributeId,
        ty: &Type,
        values: &Values,
        depth: usize,
    ) -> Option<Value> {
        let schema = self.schema;
        let mut parts: Vec<&(Place, Value)> = values
            .iter()
            .filter(|(place, _)| place.attribute == attribute)
            .collect();
        let (place, value) = *parts.first()?;
        let wrap = |wrapper: Option<_>, value: Value| {
            wrapper.map_or(value.clone(), |wrapper| {
                Value::typed(schema.name_of(Named::Type(wrapper)), value)
            })
        };
        if place.part == Part::Whole {
            return Some(wrap(place.wrapper, value.clone()));
        }
        parts.sort_by_key(|(place, _)| place.part);
        let Type::Aggregate(aggregate) = schema.underlying(ty) else {
            let wrapper = place
                .wrapper
                .map(Named::Type)
                .or_else(|| schema.members(ty).first().copied())?;
            return Some(Value::typed(
                schema.name_of(wrapper),
                Value::List(parts.iter().map(|(_, value)| value.clone()).collect()),
            ));
        };
        let mut members: Vec<Value> = parts
            .iter()
            .map(|(place, value)| wrap(place.wrapper, value.clone()))
            .collect();
        while members.len() < aggregate.lower as usize {
            members.push(self.distinct(&aggregate.member, depth)?);
        }
        Some(Value::List(members))
    }

    fn distinct(&mut self, ty: &Type, depth: usize) -> Option<Value> {
        if self.schema.referable(ty).is_empty() {
            return self.sample(ty, depth);
        }
        self.build(
            &Pattern::default(),
            std::slice::from_ref(ty),
            &Values::new(),
            depth + 1,
        )
        .map(Value::Ref)
    }

    /// Some value of a type.
    pub fn sample(&mut self, ty: &Type, depth: usize) -> Option<Value> {
        let schema = self.schema;
        Some(match schema.underlying(ty) {
            Type::String => Value::Text(String::new()),
            Type::Integer => Value::Integer(2),
            Type::Real | Type::Number => Value::Real(2.0),
            Type::Boolean | Type::Logical => Value::enumeration("t"),
            Type::Aggregate(aggregate) if aggregate.lower == 1 => {
                Value::List(vec![self.sample(&aggregate.member, depth)?])
            }
            Type::Aggregate(aggregate) => Value::List(
                (0..aggregate.lower)
                    .map(|_| self.distinct(&aggregate.member, depth))
                    .collect::<Option<_>>()?,
            ),
            Type::Named(Named::Entity(entity)) => Value::Ref(self.filler(*entity, depth)?),
            _ => match schema.items(ty) {
                Some(items) => Value::enumeration(items.first()?),
                None => schema.members(ty).iter().find_map(|&member| match member {
                    Named::Entity(entity) => self.filler(entity, depth).map(Value::Ref),
                    Named::Type(_) => Some(Value::typed(
                        schema.name_of(member),
                        self.sample(&Type::Named(member), depth)?,
                    )),
                })?,
            },
        })
    }

    fn filler(&mut self, entity: EntityId, depth: usize) -> Option<Id> {
        if let Some(known) = self.fillers.get(&entity) {
            return *known;
        }
        self.fillers.insert(entity, None);
        let built = self.build(&Pattern::of(&[entity]), &[], &Values::new(), depth + 1);
        match built {
            Some(_) => self.fillers.insert(entity, built),
            None => self.fillers.remove(&entity),
        };
        built
    }
}

/// If even a plain instance may be like `excluded`, the patterns of instances that are not. A table
/// demands a geometric context by `!{context_of_items -> !{geometric_representation_context}}`.
fn escapes(excluded: &Pattern) -> Vec<Pattern> {
    let each = excluded.conditions.iter().map(|condition| match condition {
        Condition::Not(demanded) => vec![Pattern::clone(demanded)],
        Condition::Via(hop) if matches!(hop.edge, Edge::Forward(_)) && hop.edge.is_single() => {
            let via = |pattern| {
                Condition::Via(Hop {
                    edge: hop.edge.clone(),
                    pattern,
                })
                .into()
            };
            escapes(&hop.pattern).into_iter().map(via).collect()
        }
        _ => Vec::new(),
    });
    let each: Vec<Vec<Pattern>> = each.collect();
    match each.iter().any(Vec::is_empty) {
        true => Vec::new(),
        false => each.concat(),
    }
}

/// The type that an instance must have for `place` to refer to it.
pub fn referred_type(schema: Schema<'_>, holder: &[EntityId], place: Place) -> Type {
    schema
        .look_into_select(place, &schema.place_type(holder, place))
        .1
}

fn literal_value(literal: &Literal) -> Value {
    match literal {
        Literal::Text(text) => Value::Text(text.clone()),
        Literal::Integer(number) => Value::Integer(*number),
        Literal::Real(bits) => Value::Real(f64::from_bits(*bits)),
        Literal::Enumeration(item) => Value::enumeration(item),
    }
}
