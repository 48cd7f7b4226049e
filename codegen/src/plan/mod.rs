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
mod tree;
mod write;

use crate::pattern::Budget;
use crate::vectors::{CollectVec, PushAll, Slices, joined};
use stepmap_schema::Order;

pub use binding::{Binding, BoundCount, BoundField, BoundType};
pub use context::Context;
pub use model::{
    Chosen, Evidence, Field, FieldPath, Junction, Object, Origin, Plan, RowId, Slot, Step, Storage,
    Target, TargetTest, ValueType, Variant, Write,
};

/// Plans the `wanted` objects and all that they need, or with none every object.
pub fn plan(run: &Context<'_>, wanted: &[String]) -> Plan {
    let (count, family) = (run.resolved.objects.len(), &run.family);
    let named = wanted.iter().filter_map(|it| run.index_of(it));
    let mut open = named.filter(|&it| family.is_usable[it]).collect_vec();
    // A misspelt name needs all objects, so that the nearest can be suggested.
    if wanted.is_empty() || open.len() < wanted.len() {
        open = (0..count).collect();
    }
    let (mut plan, mut is_needed) = (Plan::default(), vec![false; count]);
    while let Some(index) = open.pop() {
        let is_new = !std::mem::replace(&mut is_needed[index], true);
        if is_new && family.is_usable[index] && !Budget::is_spent() {
            let object = object::plan(run, index);
            if !run.external.contains(&object.name) {
                let targets = object.fields.flat_map_vec(Field::targets);
                for name in joined(targets, object.differing_subtypes.map_vec(|it| it)) {
                    open.push_all(run.index_of(name));
                }
            }
            plan.objects.push(object);
        }
    }
    plan.objects.order_by_key(|it| it.table);
    for index in 0..count {
        plan.lineages.push(family.lineage(index));
        let table = run.table(index);
        let targets = table
            .attribute_rows
            .flat_map_vec(|row| row.targets.map_vec(|it| it));
        for name in joined(targets, vec![&table.name]) {
            if !is_needed[index] && !run.index_of(name).is_some_and(|it| is_needed[it]) {
                plan.unneeded.insert(name.clone());
            }
        }
    }
    plan.rows = coverage::count_rows(run, &plan.objects, &is_needed);
    plan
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
