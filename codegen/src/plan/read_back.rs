//! Step 7: whether a write of the object must be read back.
//!
//! ```text
//! attribute id
//!   element: product.id
//! attribute number
//!   element: product.id
//! ```
//!
//! Most objects read back as they were given, whatever their values. This one does only if both
//! fields agree. Where that depends on the values, the runtime reads each new object, and undoes
//! the write if it differs. It costs time, so it is done only where needed.

use super::binding::BoundCount;
use super::context::Scope;
use super::model::{Field, FieldPath, Origin, Storage};
use super::overlap::overlap;
use crate::pattern::{Hop, Pattern};
use crate::vectors::{CollectVec, Slices};

/// With `lookalikes`, a field may read an instance that was made for a condition or by default.
pub fn is_needed(scope: Scope<'_>, fields: &[Field], copies: &[Field], lookalikes: bool) -> bool {
    let all = fields.iter().chain(copies).collect_vec();
    let reads = |reader: &Field, writer: &Field| {
        let is_same = std::ptr::eq(reader, writer);
        reader.paths.iter().any(|own| {
            writer.paths.iter().any(|other| {
                // A text could be read as the variant for another type of value.
                is_same && !own.is_reference() && own.variant != other.variant
                    || !(is_same && own.runs_with(other))
                        && overlap(scope.schema, own, other).is_some()
            })
        })
    };
    let is_unsure = |field: &&Field| {
        // A blank default would fill an empty reference of a user's struct, and read back as one.
        let is_optional = scope.bound(&field.name).map(|it| it.count) == Some(BoundCount::Optional);
        matches!(field.origin, Origin::InnerAttribute(_))
            || !field.is_writable()
            || is_optional && field.paths.iter().any(|it| it.is_reference())
            || field.paths.iter().any(|it| is_irregular(scope, it))
            || all.iter().any(|other| reads(field, other))
    };
    let kinds = all.count_if(|it| it.origin == Origin::Kind);
    lookalikes || kinds > 1 || all.iter().any(is_unsure)
}

/// Whether a path does more than to make instances of its own.
fn is_irregular(scope: Scope<'_>, path: &FieldPath) -> bool {
    let (schema, route) = (scope.schema, &path.route);
    let is_row_on_root = path.depth() == 0 && !path.rows.is_empty();
    let can_be_both = |one: &Pattern, other: &Pattern| {
        let is_ordered = schema.implies(one, other) || schema.implies(other, one);
        let has_conditions = !one.conditions.is_empty() || !other.conditions.is_empty();
        has_conditions && !is_ordered && !schema.conflicts(one, other)
    };
    let is_unclear_value = match &path.storage {
        Storage::Choice(options) => {
            let overlaps = |one| options.iter().any(|(_, it)| can_be_both(one, it));
            is_row_on_root || options.iter().any(|(_, one)| overlaps(one))
        }
        it => {
            is_row_on_root
                && it
                    .place()
                    .is_some_and(|it| scope.own.compares(it.attribute))
        }
    };
    let turns = |it: &[Hop]| it[0].edge != it[1].edge && it[0].edge.place() == it[1].edge.place();
    path.start.is_some()
        || path.end.is_some()
        || path.is_identity()
        || !route.root.is_empty() && !scope.is_kind(&route.root)
        || is_unclear_value
        || route.hops.windows(2).any(turns)
        || !route.branches.is_empty()
        || route.hops.iter().any(|hop| hop.edge.place().is_none())
}

#[cfg(test)]
mod tests {
    use crate::testing::object;

    #[test]
    fn two_fields_in_one_attribute_are_read_back() {
        let map = |second: &str| {
            format!(
                "object pool\n  element: group\n  attribute a\n    element: group.name\n  attribute b\n    element: group.{second}"
            )
        };
        assert!(object(&map("name"), "pool").is_read_back);
        assert!(!object(&map("description"), "pool").is_read_back);
    }
}
