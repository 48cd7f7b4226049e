//! Picks the entities that a new instance is written as, or says why the schema allows none.
//!
//! ```text
//! element: name_assignment
//! ```
//!
//! A `name_assignment` is abstract. AP214 has just one subtype of it, so stepmap writes an
//! `applied_name_assignment`. With several it would not guess.

use stepmap_schema::{AttributeId, EntityId, Order, Type};

use crate::pattern::{Hop, Part, Pattern, Place, Schema};

/// An attribute that will refer to an instance.
#[derive(Clone)]
pub struct Referrer<'a> {
    schema: Schema<'a>,
    attribute: AttributeId,
    /// What it can refer to.
    ty: Type,
}

impl<'a> Referrer<'a> {
    /// The attribute at `place` of an instance like `holder`.
    pub fn new(schema: Schema<'a>, holder: &Pattern, place: Place) -> Self {
        // In a select, the wrapper says which list is meant, if it is the list that refers.
        let wrapper = place.wrapper.filter(|_| place.part != Part::Whole);
        let ty = schema.place_type(&holder.entities, Place { wrapper, ..place });
        Self {
            schema,
            attribute: place.attribute,
            ty: schema.look_into_select(place, &ty).1,
        }
    }

    /// The attribute by which the next instance refers back, if the hop goes backwards.
    pub fn behind(schema: Schema<'a>, hop: &Hop) -> Option<Self> {
        Some(Self::new(schema, &hop.pattern, hop.edge.backward()?))
    }

    /// Fails unless it can refer to a new instance of these entities.
    pub fn check_new(&self, entities: &[EntityId]) -> Result<(), String> {
        let is_possible = entities.iter().any(|&it| self.schema.admits(&self.ty, it));
        self.check(entities, is_possible)
    }

    /// Fails unless it can refer to some instance of these entities, which the caller will give.
    pub fn check_given(&self, entities: &[EntityId]) -> Result<(), String> {
        let referable = self.schema.referable(&self.ty);
        let is_possible = referable.iter().any(|&it| self.schema.can_be(entities, it));
        self.check(entities, is_possible)
    }

    fn check(&self, entities: &[EntityId], is_possible: bool) -> Result<(), String> {
        if is_possible {
            return Ok(());
        }
        let name = self.schema.attribute_name(self.attribute);
        let target = self.schema.describe_entities(entities);
        Err(match entities {
            [] => format!("the path does not say what `{name}` refers to"),
            _ => format!("the schema does not let `{name}` refer to {target}"),
        })
    }
}

/// Fails if the schema computes the attribute at `place` in an instance like `holder`.
pub fn check_stored(schema: Schema<'_>, holder: &Pattern, place: Place) -> Result<(), String> {
    let (entities, attribute) = (&holder.entities, place.attribute);
    if !schema.includes(entities, schema.owner(attribute))
        || !schema.slot(entities, attribute).derived
    {
        return Ok(());
    }
    let name = schema.attribute_name(attribute);
    let holder = schema.describe_entities(entities);
    Err(format!(
        "`{name}` is derived in {holder}, so it cannot be set"
    ))
}

/// The entities of a new instance: those stated, and a subtype where exactly one makes it legal.
pub fn legal_entities(
    schema: Schema<'_>,
    stated: &[EntityId],
    referrers: &[Referrer<'_>],
) -> Result<Vec<EntityId>, String> {
    let with = |entities: &[EntityId], subtype: EntityId| {
        let mut pattern = Pattern::of(entities);
        schema.add_entities(&mut pattern, &[subtype]);
        pattern.entities
    };
    let mut entities = stated.to_vec();
    for referrer in referrers {
        let Err(reason) = referrer.check_new(&entities) else {
            continue;
        };
        let mut members = schema.referable(&referrer.ty);
        let must_be_in_line = members.len() > 1 && !entities.is_empty();
        members.retain(|&it| {
            (!must_be_in_line || schema.is_in_line(&entities, it)) && schema.can_be(&entities, it)
        });
        let [member] = schema.most_general(&members)[..] else {
            return Err(reason);
        };
        entities = with(&entities, member);
    }
    let Some((&first, others)) = entities.split_first() else {
        return Err("the path does not name the entity of one of its instances".to_owned());
    };
    let Err(reason) = schema.check_combination(&entities) else {
        return Ok(entities);
    };
    let mut subtypes = schema.common_subtypes(others, first);
    for &entity in &entities {
        subtypes.extend_from_slice(schema.entity(entity).subtypes());
    }
    subtypes.order();
    subtypes.dedup();
    subtypes.retain(|&it| schema.check_combination(&with(&entities, it)).is_ok());
    if let [only] = schema.most_general(&subtypes)[..] {
        return Ok(with(&entities, only));
    }
    let entities = schema.describe_entities(&entities);
    Err(format!("no instance can be just {entities}: {reason}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{ap214, pattern};

    #[test]
    fn an_abstract_entity_is_written_as_its_only_subtype() {
        let written = |entity| {
            legal_entities(ap214(), &pattern(entity).entities, &[])
                .map(|it| ap214().spell_entities(&it))
        };
        assert_eq!(
            written("name_assignment").unwrap(),
            "applied_name_assignment"
        );
    }
}
