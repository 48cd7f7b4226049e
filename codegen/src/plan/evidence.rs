//! Step 8: what tells an object from the others that its instance could be.
//!
//! ```text
//! object part
//!   element: product
//! object spare_part                nothing ever speaks for it: a search reads a `part`
//!   subtype of: part
//! object licensed_part             a product is one only if it has a licence
//!   subtype of: part
//!   attribute licence
//!     count: one
//! ```
//!
//! An object has a *rival* if every instance of another object fits its own row too. It is then
//! claimed only where its mandatory fields have values, and if it has none, where some field has.
//! The latter also holds for an object that the ARM calls abstract. Without a rival, an instance that lacks one
//! surely is the object, and is broken. This is only about searches: `from_aim` goes by the own row.

use super::context::Scope;
use super::count;
use super::model::{Field, Origin};
use crate::pattern::Schema;
use crate::table::Count;

/// What a search asks beyond the object's own row. Fields are given by index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Evidence {
    /// Each of these has a value.
    pub all: Vec<usize>,
    /// One of these has a value. If there are none, no instance is claimed.
    pub any: Option<Vec<usize>>,
    /// An instance that is claimed as one of these subtypes is such an object in any case.
    pub subtypes: Vec<String>,
}

pub fn of(scope: Scope<'_>, fields: &[Field]) -> Option<Evidence> {
    let (run, family) = (scope.run, &scope.run.family);
    // A struct that leaves out some attributes cannot tell what speaks for its object.
    let rows = family
        .lineage(scope.object)
        .flat_map(|it| &run.resolved.objects[it].rows);
    let is_abstract = |arm: Schema<'_>| {
        arm.entity_named(&run.table(scope.object).name)
            .is_some_and(|it| arm.entity(it).is_abstract())
    };
    let has_rival = family.has_rival(scope.schema, scope.object);
    if !has_rival && !run.arm.is_some_and(is_abstract)
        || rows
            .into_iter()
            .any(|it| it.language.is_none() && !run.is_wanted(it))
    {
        return None;
    }
    // The nearest supertype that has the same own row. What it has says nothing for this object.
    let is_alike = |&it: &usize| {
        family.patterns[it]
            .as_ref()
            .is_some_and(|it| scope.schema.implies(it, scope.own))
    };
    let twin = family.ancestors[scope.object]
        .iter()
        .copied()
        .rfind(is_alike);
    let can_lack = |it: &Field| {
        matches!(it.origin, Origin::Rows(_))
            && !it
                .paths
                .iter()
                .any(|it| !it.blank_is_none && count::is_in_every_instance(scope, it))
    };
    let telling = || fields.iter().enumerate().filter(|(_, it)| can_lack(it));
    let is_mandatory = |it: &Field| it.count == Count::One && it.absent.is_none();
    let is_new = |field: &Field| {
        twin.is_none_or(|twin| {
            family
                .lineage(twin)
                .all(|it| run.table(it).name != field.owner)
        })
    };
    let has_new_mandatory = telling().any(|(_, it)| is_mandatory(it) && is_new(it));
    let all: Vec<usize> = telling()
        .filter(|(_, it)| has_rival && is_mandatory(it))
        .map(|(index, _)| index)
        .collect();
    // An instance in which no row has a value says nothing for the object.
    let mut mapped = fields
        .iter()
        .filter(|it| matches!(it.origin, Origin::Rows(_)))
        .peekable();
    let may_be_empty = all.is_empty() && mapped.peek().is_some() && mapped.all(can_lack);
    let any = (twin.map_or(may_be_empty, |_| !has_new_mandatory)).then(|| {
        telling()
            .filter(|(_, it)| is_new(it))
            .map(|(index, _)| index)
            .collect()
    });
    let subtypes = family.subtypes[scope.object]
        .iter()
        .map(|&it| run.table(it).name.clone());
    (!all.is_empty() || any.is_some()).then(|| Evidence {
        all,
        any,
        subtypes: subtypes.collect(),
    })
}

#[cfg(test)]
mod tests {
    use crate::testing::object;

    #[test]
    fn only_its_own_attributes_speak_for_a_subtype() {
        let map = "object part\n  element: product\n  attribute id\n    element: product.id\n\
            object spare_part\n  subtype of: part\n  element: product\n\
            object noted_part\n  subtype of: part\n  element: product\n  attribute note\n    element: product.description\n\
            object licensed_part\n  subtype of: part\n  element: product\n  attribute licence\n    count: one\n    \
            path: product <- applied_identification_assignment.items[i] identification_assignment.assigned_id";
        let evidence = |name| object(map, name).evidence.map(|it| (it.all, it.any));
        assert_eq!(evidence("part"), None);
        assert_eq!(evidence("spare_part"), Some((vec![], Some(vec![]))));
        assert_eq!(evidence("noted_part"), Some((vec![], Some(vec![1]))));
        assert_eq!(evidence("licensed_part"), Some((vec![1], None)));
    }

    #[test]
    fn an_object_with_a_rival_is_not_claimed_without_any_value() {
        let map = "object part\n  element: product\nobject remark\n  element: product\n  attribute text\n    element: product.description";
        assert_eq!(object(map, "part").evidence, None);
        assert_eq!(object(map, "remark").evidence.unwrap().any, Some(vec![0]));
    }
}
