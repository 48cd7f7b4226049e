//! Stage 4: typed paths become fields, each with a plan to read it and a plan to write it.
//!
//! ```text
//! object part                     Object `part`: created as a `product`
//!   element: product
//!   attribute id                  Field `id`: one text; read and written in `product.id`
//!     element: product.id
//!                                 Field `frame_of_reference`: the schema demands it
//! ```
//!
//! Each object is planned whole, with the rows that it inherits, because what rows share and what
//! the caller must add depends on all of them. `object` has the steps, in order.

mod binding;
mod context;
mod count;
mod coverage;
mod evidence;
mod family;
mod fields;
mod model;
mod object;
mod overlap;
mod read_back;
mod required;
mod separate;
mod step;
mod tree;
mod write;

use std::collections::{BTreeMap, BTreeSet};

use crate::pattern::Budget;

pub use binding::{Binding, BoundCount, BoundField, BoundType};
pub use context::Context;
pub use evidence::Evidence;
pub use model::{
    Chosen, Field, FieldPath, Object, Origin, Plan, RowId, Slot, Storage, Target, TargetTest,
    ValueType, Variant,
};
pub use step::{Step, Write};

/// Plans the `wanted` objects and all that they need, or with none every object.
pub fn plan(run: &Context<'_>, wanted: &BTreeSet<String>) -> Plan {
    let (all, family) = (&run.resolved.objects, &run.family);
    let (mut objects, mut seen) = (BTreeMap::new(), BTreeSet::new());
    let usable = wanted
        .iter()
        .filter_map(|it| run.index_of(it))
        .filter(|&it| family.is_usable[it]);
    let mut open: Vec<usize> = usable.collect();
    // A misspelt name needs all objects, so that the nearest can be suggested.
    if wanted.is_empty() || open.len() < wanted.len() {
        open = (0..all.len()).collect();
    }
    while let Some(index) = open.pop() {
        if seen.insert(index) && family.is_usable[index] && !Budget::is_spent() {
            let object = object::plan(run, index);
            let needed = object
                .fields
                .iter()
                .flat_map(Field::targets)
                .chain(&object.differing_subtypes);
            open.extend(
                needed
                    .filter_map(|it| run.index_of(it))
                    .filter(|_| !run.external.contains(&object.name)),
            );
            objects.insert(index, object);
        }
    }
    let objects: Vec<Object> = objects.into_values().collect();
    let unneeded = (0..all.len())
        .filter(|it| !seen.contains(it))
        .map(|it| run.table(it));
    let unneeded = unneeded.flat_map(|it| {
        it.attribute_rows
            .iter()
            .flat_map(|row| &row.targets)
            .chain([&it.name])
    });
    let is_planned = |name: &&String| run.index_of(name).is_some_and(|it| seen.contains(&it));
    Plan {
        lineages: (0..all.len())
            .map(|it| family.lineage(it).collect())
            .collect(),
        unneeded: unneeded.filter(|it| !is_planned(it)).cloned().collect(),
        rows: coverage::count_rows(run, &objects, &seen),
        objects,
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::fields;

    #[test]
    fn an_object_gets_the_fields_of_its_rows_and_those_that_the_schema_demands() {
        let map = "object part\n  element: product\n  attribute id\n    element: product.id";
        assert_eq!(
            fields(map, "part"),
            ["id: One text", "frame_of_reference: Set instance"]
        );
    }
}
