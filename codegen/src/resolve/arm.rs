//! What an ARM schema adds to the tables: inheritance, counts and value types.
//!
//! ```text
//! ENTITY part;  names : LIST [1:?] OF STRING;  END_ENTITY;
//! ```
//!
//! With this, the row `part.names` is a list of texts, whatever its path suggests.

use stepmap_schema::{AttributeId, EntityId, Named, Type};

use crate::diagnostic::{Finding, suggestion};
use crate::pattern::{Schema, is_ordered};
use crate::table::{Count, Row};

/// What is known of an attribute apart from its path.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Declared {
    /// How many values it has.
    pub count: Option<Count>,
    /// What each is.
    pub ty: DeclaredType,
}

/// The type of value that an attribute is declared to hold.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum DeclaredType {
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
    /// Either of the two: the alternatives decide.
    Discrete,
    /// The application object of this name.
    Object(String),
}

impl DeclaredType {
    /// Whether the value is one of a few that the table lists.
    pub(crate) fn is_discrete(&self) -> bool {
        matches!(self, Self::Boolean | Self::Enumeration | Self::Discrete)
    }
}

/// The nearest supertypes of `object` for which `has_table` holds.
pub fn supertypes(arm: Schema<'_>, object: &str, has_table: &dyn Fn(&str) -> bool) -> Vec<String> {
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

/// Warns of a row for an attribute that the ARM's object lacks.
pub fn check_attribute(arm: Schema<'_>, object: &str, row: &Row) -> Option<Finding> {
    let entity = arm.entity_named(object)?;
    let may_import = |&owner: &EntityId| !arm.entity(owner).opaque_supertypes().is_empty();
    if !arm.attributes_named(entity, &row.attribute).is_empty()
        || arm.ancestors(entity).iter().any(may_import)
    {
        return None;
    }
    let known = arm
        .ancestors(entity)
        .iter()
        .flat_map(|&owner| arm.entity(owner).attributes())
        .map(|&attribute| arm.attribute(attribute).name());
    let help = suggestion(&row.attribute, known)
        .unwrap_or_else(|| "state its `count:` in a .map file".to_owned());
    let message = format!(
        "the ARM schema gives `{object}` no attribute `{}`; its count and type are inferred from the path",
        row.attribute
    );
    Some(Finding::warning("not-in-arm", row.span, message).with_help(help))
}

/// What the ARM declares for the members of an object that only wraps one aggregate.
pub fn wrapped(arm: Schema<'_>, object: &str) -> Option<Declared> {
    let [slot] = &arm.slots(&[arm.entity_named(object)?])[..] else {
        return None;
    };
    let members = declared(arm, object, arm.attribute(slot.attribute).name())?;
    matches!(members.count, Some(Count::Set | Count::List)).then_some(members)
}

/// What the ARM declares for `object.attribute`.
pub fn declared(arm: Schema<'_>, object: &str, attribute: &str) -> Option<Declared> {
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
        Type::Aggregate(aggregate) if is_ordered(aggregate) => (Count::List, &aggregate.member),
        Type::Aggregate(aggregate) => (Count::Set, &aggregate.member),
        _ => (single, ty),
    };
    let ty = match arm.underlying(ty) {
        Type::String => DeclaredType::Text,
        Type::Real | Type::Number => DeclaredType::Real,
        Type::Integer => DeclaredType::Integer,
        Type::Boolean => DeclaredType::Boolean,
        Type::Named(Named::Entity(target)) => {
            DeclaredType::Object(arm.entity(*target).name().to_owned())
        }
        _ if arm.items(ty).is_some() => DeclaredType::Enumeration,
        _ => DeclaredType::Unknown,
    };
    Some(Declared {
        count: Some(count),
        ty,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_aggregate_gives_the_count_and_its_member_the_type() {
        let text = "SCHEMA arm; ENTITY part; names : LIST [1:?] OF STRING; END_ENTITY; END_SCHEMA;";
        let arm = stepmap_schema::Dictionary::from_express("arm.exp", text).unwrap();
        let expected = Declared {
            count: Some(Count::List),
            ty: DeclaredType::Text,
        };
        assert_eq!(declared(Schema::new(&arm), "part", "names"), Some(expected));
    }
}
