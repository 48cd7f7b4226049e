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
pub struct Referrer {
    attribute: AttributeId,
    /// What it can refer to.
    ty: Type,
}

impl Referrer {
    /// The attribute at `place` of an instance like `holder`.
    pub fn new(schema: Schema<'_>, holder: &Pattern, place: Place) -> Self {
        // In a select, the wrapper says which list is meant, if it is the list that refers.
        let wrapper = place.wrapper.filter(|_| place.part != Part::Whole);
        let (_, ty) = schema.look_into_select(
            place,
            &schema.place_type(&holder.entities, Place { wrapper, ..place }),
        );
        Self {
            attribute: place.attribute,
            ty,
        }
    }

    /// The attribute by which the next instance refers back, if the hop goes backwards.
    pub fn behind(schema: Schema<'_>, hop: &Hop) -> Option<Self> {
        Some(Self::new(schema, &hop.pattern, hop.edge.backward()?))
    }

    /// Fails unless it can refer to a new instance of these entities.
    pub fn check_new(&self, schema: Schema<'_>, entities: &[EntityId]) -> Result<(), String> {
        self.check(
            schema,
            entities,
            entities.iter().any(|&it| schema.admits(&self.ty, it)),
        )
    }

    /// Fails unless it can refer to some instance of these entities, which the caller will give.
    pub fn check_given(&self, schema: Schema<'_>, entities: &[EntityId]) -> Result<(), String> {
        self.check(
            schema,
            entities,
            schema
                .referable(&self.ty)
                .iter()
                .any(|&it| schema.can_be(entities, it)),
        )
    }

    fn check(
        &self,
        schema: Schema<'_>,
        entities: &[EntityId],
        is_possible: bool,
    ) -> Result<(), String> {
        let attribute = || schema.attribute_name(self.attribute);
        match entities {
            _ if is_possible => Ok(()),
            [] => Err(format!(
                "the path does not say what `{}` refers to",
                attribute()
            )),
            _ => Err(format!(
                "the schema does not let `{}` refer to {}",
                attribute(),
                schema.describe_entities(entities)
            )),
        }
    }
}

/// Fails if the schema computes this attribute in an instance of `entities`.
pub fn check_stored(
    schema: Schema<'_>,
    entities: &[EntityId],
    attribute: AttributeId,
) -> Result<(), String> {
    if schema.includes(entities, schema.owner(attribute))
        && schema.slot(entities, attribute).derived
    {
        let (attribute, holder) = (
            schema.attribute_name(attribute),
            schema.describe_entities(entities),
        );
        return Err(format!(
            "`{attribute}` is derived in {holder}, so it cannot be set"
        ));
    }
    Ok(())
}

/// The entities of a new instance: those stated, and a subtype where exactly one makes it legal.
pub fn legal_entities(
    schema: Schema<'_>,
    stated: &[EntityId],
    referrers: &[Referrer],
) -> Result<Vec<EntityId>, String> {
    let with = |entities: &[EntityId], subtype: EntityId| {
        let mut pattern = Pattern::of(entities);
        schema.add_entities(&mut pattern, &[subtype]);
        pattern.entities
    };
    let mut entities = stated.to_vec();
    for referrer in referrers {
        let Err(reason) = referrer.check_new(schema, &entities) else {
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
    subtypes.extend(entities.iter().flat_map(|&it| schema.entity(it).subtypes()));
    subtypes.order();
    subtypes.dedup();
    subtypes.retain(|&it| schema.check_combination(&with(&entities, it)).is_ok());
    match schema.most_general(&subtypes)[..] {
        [only] => Ok(with(&entities, only)),
        _ => Err(format!(
            "no instance can be just {}: {reason}",
            schema.describe_entities(&entities)
        )),
    }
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
