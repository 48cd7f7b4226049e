//! What an ARM schema adds to the tables: inheritance, cardinalities and value types.

use stepmap_schema::{AttributeId, Dictionary, EntityId, Named, Type};

use super::types;
use crate::table::Count;

/// What is known of an attribute apart from its path.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Declared {
    /// How many values it has.
    pub count: Option<Count>,
    /// What each is.
    pub sort: Sort,
}

/// The sort of value that an attribute is declared to hold.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Sort {
    /// Not declared, or a select: the path decides.
    #[default]
    Unknown,
    /// A string.
    Text,
    /// A real number.
    Real,
    /// An integer.
    Integer,
    /// True or false.
    Boolean,
    /// One of some named items.
    Enumeration,
    /// The application object of this name.
    Object(String),
}

/// The nearest supertypes of `object` for which `has_table` holds.
pub fn supertypes(arm: &Dictionary, object: &str, has_table: &dyn Fn(&str) -> bool) -> Vec<String> {
    let mut found = Vec::new();
    let mut open: Vec<EntityId> = arm
        .entity_named(object)
        .map(|entity| arm.entity(entity).supertypes().to_vec())
        .unwrap_or_default();
    let mut next = 0;
    while let Some(entity) = open.get(next).map(|&entity| arm.entity(entity)) {
        next += 1;
        if has_table(entity.name()) {
            found.push(entity.name().to_owned());
        } else {
            let new: Vec<EntityId> = entity
                .supertypes()
                .iter()
                .copied()
                .filter(|supertype| !open.contains(supertype))
                .collect();
            open.extend(new);
        }
    }
    found
}

/// What the ARM declares for the members of an object that only wraps one aggregate.
pub fn wrapped(arm: &Dictionary, object: &str) -> Option<Declared> {
    let [slot] = &arm.slots(&[arm.entity_named(object)?])[..] else {
        return None;
    };
    let members = declared(arm, object, arm.attribute(slot.attribute).name())?;
    matches!(members.count, Some(Count::Set | Count::List)).then_some(members)
}

/// What the ARM declares for `object.attribute`.
pub fn declared(arm: &Dictionary, object: &str, attribute: &str) -> Option<Declared> {
    let entity = arm.entity_named(object)?;
    let attribute: AttributeId = *arm.attributes_named(entity, attribute).first()?;
    let slot = arm.slot(&[entity], attribute);
    let ty = slot.types.first()?;
    let single = if slot.optional {
        Count::Optional
    } else {
        Count::One
    };
    let (count, ty) = match arm.underlying(ty) {
        Type::Aggregate(aggregate) if aggregate.upper == Some(1) => (
            if aggregate.lower == 0 {
                Count::Optional
            } else {
                single
            },
            &aggregate.member,
        ),
        Type::Aggregate(aggregate) if types::is_ordered(aggregate) => {
            (Count::List, &aggregate.member)
        }
        Type::Aggregate(aggregate) => (Count::Set, &aggregate.member),
        _ => (single, ty),
    };
    let sort = match arm.underlying(ty) {
        Type::String => Sort::Text,
        Type::Real | Type::Number => Sort::Real,
        Type::Integer => Sort::Integer,
        Type::Boolean => Sort::Boolean,
        Type::Named(Named::Entity(target)) => Sort::Object(arm.entity(*target).name().to_owned()),
        _ if types::items(arm, ty).is_some() => Sort::Enumeration,
        _ => Sort::Unknown,
    };
    Some(Declared {
        count: Some(count),
        sort,
    })
}
