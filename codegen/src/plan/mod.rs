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

pub use binding::{Binding, BoundCount, BoundField, BoundType};
pub use context::Context;
pub use evidence::Evidence;
pub use model::{
    Chosen, Field, FieldPath, Object, Origin, Plan, RowId, Slot, Storage, Target, TargetTest,
    ValueType, Variant,
};
pub use step::{Step, Write};

/// Plans every object that has a usable mapping.
pub fn plan(context: &Context<'_>) -> Plan {
    let usable = (0..context.resolved.objects.len()).filter(|&it| context.family.is_usable[it]);
    let objects: Vec<Object> = usable.map(|index| object::plan(context, index)).collect();
    let lineages =
        (0..context.resolved.objects.len()).map(|it| context.family.lineage(it).collect());
    Plan {
        lineages: lineages.collect(),
        rows: coverage::count_rows(context, &objects),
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
