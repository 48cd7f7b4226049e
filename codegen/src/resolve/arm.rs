//! What an ARM schema adds to the tables: inheritance, counts and value types.
//!
//! ```text
//! ENTITY part;  names : LIST [1:?] OF STRING;  END_ENTITY;
//! ```
//!
//! With this, the row `part.names` is a list of texts, whatever its path suggests.

use stepmap_schema::{EntityId, Named, Type};

use super::Resolver;
use crate::diagnostic::{Finding, suggestion};
use crate::pattern::{Schema, is_ordered};
use crate::table::{Count, Row};
use crate::vectors::{PushAll, add_new};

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

impl Resolver<'_> {
    /// The nearest supertypes that have tables, if the ARM has the object.
    pub(super) fn arm_supertypes(&self, object: &str) -> Option<Vec<usize>> {
        let arm = self.arm?;
        let mut open = arm.entity(arm.entity_named(object)?).supertypes().to_vec();
        let (mut found, mut next) = (Vec::new(), 0);
        while let Some(entity) = open.get(next).map(|&entity| arm.entity(entity)) {
            match self.index.get(entity.name()) {
                Some(&index) => found.push(index),
                None => add_new(&mut open, entity.supertypes()),
            }
            next += 1;
        }
        Some(found)
    }

    /// What the ARM and the row's own `count:` say of its attribute.
    pub(super) fn declared(&self, object: &str, row: &Row) -> Declared {
        let mut found = Declared::default();
        if let Some(arm) = self.arm {
            found = declared(arm, object, &row.attribute).unwrap_or_default();
            if let DeclaredType::Object(wrapper) = &found.ty
                && self.mapping(wrapper).is_none()
                && !(row.targets.is_empty() || row.targets.contains(wrapper))
            {
                // The ARM has an object for the list, and the table maps its members directly.
                found = wrapped(arm, wrapper).unwrap_or(found);
            }
            self.findings
                .borrow_mut()
                .push_all(check_attribute(arm, object, row));
        }
        found.count = row.count.or(found.count);
        found
    }
}

/// Warns of a row that states no count, for an attribute that the ARM's object lacks.
fn check_attribute(arm: Schema<'_>, object: &str, row: &Row) -> Option<Finding> {
    let (entity, name) = (arm.entity_named(object)?, &row.attribute);
    let may_import = |&owner: &EntityId| !arm.entity(owner).opaque_supertypes().is_empty();
    let is_declared = !arm.attributes_named(entity, name).is_empty();
    if row.count.is_some() || is_declared || arm.ancestors(entity).iter().any(may_import) {
        return None;
    }
    let message = format!(
        "the ARM schema gives `{object}` no attribute `{name}`; its count and type are inferred from the path"
    );
    let similar = suggestion(name, arm.attribute_names(entity));
    let warning = Finding::warning("not-in-arm", row.span, message).with_help(similar);
    Some(warning.or_help("state its `count:` in a .map file"))
}

/// What the ARM declares for the members of an object that only wraps one aggregate.
fn wrapped(arm: Schema<'_>, object: &str) -> Option<Declared> {
    let [slot] = &arm.slots(&[arm.entity_named(object)?])[..] else {
        return None;
    };
    let members = declared(arm, object, arm.attribute(slot.attribute).name())?;
    matches!(members.count, Some(Count::Set | Count::List)).then_some(members)
}

/// What the ARM declares for `object.attribute`.
pub fn declared(arm: Schema<'_>, object: &str, attribute: &str) -> Option<Declared> {
    let entity = arm.entity_named(object)?;
    let slot = arm.slot(&[entity], *arm.attributes_named(entity, attribute).first()?);
    let aggregate = arm.aggregate(slot.types.first()?);
    let count = match &aggregate {
        Some(many) if many.upper != Some(1) && is_ordered(many) => Count::List,
        Some(many) if many.upper != Some(1) => Count::Set,
        Some(single) if single.lower == 0 => Count::Optional,
        _ if slot.optional => Count::Optional,
        _ => Count::One,
    };
    let ty = aggregate.as_ref().map_or(&slot.types[0], |it| &it.member);
    let ty = match arm.underlying(ty) {
        Type::String => DeclaredType::Text,
        Type::Real | Type::Number => DeclaredType::Real,
        Type::Integer => DeclaredType::Integer,
        Type::Boolean => DeclaredType::Boolean,
        Type::Named(Named::Entity(it)) => DeclaredType::Object(arm.entity(*it).name().to_owned()),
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
