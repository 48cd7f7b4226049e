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
use super::model::{Evidence, Field, FieldPath};
use crate::pattern::Pattern;
use crate::resolve::AttributeRow;
use crate::table::Count;
use crate::vectors::Slices;

pub fn of(scope: Scope<'_>, fields: &[Field]) -> Option<Evidence> {
    let (run, family) = (scope.run, &scope.run.family);
    let has_rival = family.has_rival(scope.schema, scope.object);
    if !has_rival && !is_abstract(scope) || leaves_out_rows(scope) {
        return None;
    }
    // The nearest supertype that has the same own row. What it has says nothing for this object.
    let is_alike = |pattern: &Pattern| scope.schema.implies(pattern, scope.own);
    let mut ancestors = family.ancestors[scope.object].iter();
    let twin = ancestors.rfind(|&&it| family.pattern(it).is_some_and(is_alike));
    let inherited = twin.map_or(Vec::new(), |&it| family.lineage(it));

    let (mut mandatory, mut new, mut is_always_filled) = (Vec::new(), Vec::new(), false);
    let is_certain = |it: &FieldPath| !it.blank_is_none && count::is_in_every_instance(scope, it);
    for (index, field) in fields.iter().enumerate().filter(|it| it.1.origin.is_rows()) {
        if field.paths.iter().any(is_certain) {
            is_always_filled = true;
            continue;
        }
        let is_new = inherited
            .iter()
            .all(|&it| run.table(it).name != field.owner);
        if is_new {
            new.push(index);
        }
        if field.count == Count::One && field.absent.is_none() {
            mandatory.push(index);
        }
    }
    let needs_any = match twin {
        Some(_) => !mandatory.iter().any(|it| new.contains(it)),
        // An instance in which no row has a value says nothing for the object.
        None => (!has_rival || mandatory.is_empty()) && !is_always_filled && !new.is_empty(),
    };
    let all = if has_rival { mandatory } else { Vec::new() };
    let any = needs_any.then_some(new);
    let subtypes = family.subtypes[scope.object].map_vec(|&it| run.table(it).name.clone());
    (!all.is_empty() || needs_any).then_some(Evidence { all, any, subtypes })
}

fn is_abstract(Scope { run, object, .. }: Scope<'_>) -> bool {
    run.arm.is_some_and(|arm| {
        let entity = arm.entity_named(&run.table(object).name);
        entity.is_some_and(|it| arm.entity(it).is_abstract())
    })
}

/// A struct that leaves out some attributes cannot tell what speaks for its object.
fn leaves_out_rows(Scope { run, object, .. }: Scope<'_>) -> bool {
    let is_left_out = |row: &AttributeRow<'_>| row.language.is_none() && !run.is_wanted(row);
    let lineage = run.family.lineage(object);
    lineage
        .iter()
        .any(|&it| run.rows(it).iter().any(is_left_out))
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
