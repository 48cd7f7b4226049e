//! Sample objects, made from the plans alone: which values each field can take, targets for them,
//! and a search for values that go together. `stepmap explain` shows them, and the tests of whole
//! protocols take them through every operation. It is no part of the public interface.

mod illustration;
mod instances;
mod listing;
mod search;
mod values;
mod witness;

use std::collections::HashMap;

use serde_json::{Map, Value as Json};
use stepmap_codegen::view::{Compilation, Count, Field, Object, Origin, RowId, Storage};

pub use super::targets::Targets;
pub use crate::json::operations::Operations;
use crate::{Graph, Id};
pub use illustration::Illustrator;
use instances::Builder;
pub(super) use instances::referred_type;
pub use search::{NotFound, Search, Wanted, members};
use values::Sampler;

/// The values of an object's fields, by name.
pub type Sample = Map<String, Json>;

/// One application object.
pub struct ObjectPlan<'a> {
    pub name: &'a str,
    pub is_writable: bool,
    pub fields: Vec<FieldPlan<'a>>,
    plan: &'a Object,
}

/// One field of an object.
pub struct FieldPlan<'a> {
    pub name: &'a str,
    pub is_mandatory: bool,
    pub is_many: bool,
    /// It chooses among the cases of the object's own row.
    pub is_kind: bool,
    /// Its target is the object's own instance.
    pub is_identity: bool,
    /// It decides what the object's instance is, so an update cannot change it.
    pub is_fixed: bool,
    pub cases: Vec<Case>,
}

/// One sort of value that a field can be given: a writable path, and one of its literals if it has
/// any. A group's `element` has a case for each entity that can be a member.
pub struct Case {
    /// The index of the field in its object.
    pub field: usize,
    /// The rows that the path comes from, as `group.element to shape_element`.
    pub rows: Vec<String>,
    path: usize,
    choice: usize,
}

impl<'a> ObjectPlan<'a> {
    pub fn new(compilation: &Compilation, plan: &'a Object) -> Self {
        Self {
            name: &plan.name,
            is_writable: plan.create.is_ok(),
            fields: (0..plan.fields.len())
                .map(|index| field_plan(compilation, &plan.fields[index], index))
                .collect(),
            plan,
        }
    }
}

fn field_plan<'a>(compilation: &Compilation, field: &'a Field, index: usize) -> FieldPlan<'a> {
    let mut cases = Vec::new();
    for (path_index, path) in field.paths.iter().enumerate() {
        if path.obstacle.is_none() {
            cases.extend((0..witness::choices(path)).map(|choice| {
                Case {
                    field: index,
                    rows: path
                        .rows
                        .iter()
                        .map(|&row| row_name(compilation, row))
                        .collect(),
                    path: path_index,
                    choice,
                }
            }));
        }
    }
    FieldPlan {
        name: &field.name,
        is_mandatory: field.count == Count::One,
        is_many: field.is_many(),
        is_kind: field.origin == Origin::Kind,
        is_identity: field.is_identity(),
        is_fixed: field.paths.iter().any(|path| {
            path.route.hops.is_empty()
                && matches!(
                    path.storage,
                    Storage::Reference | Storage::Choice(_) | Storage::Present
                )
        }),
        cases,
    }
}

/// The second of two rows with one heading is `group.element to item (2)`.
fn row_name(compilation: &Compilation, (table, index): RowId) -> String {
    let table = &compilation.tables.objects[table];
    let row = &table.attribute_rows[index];
    let mut name = format!("{}.{}", table.name, row.attribute);
    if !row.targets.is_empty() {
        name += &format!(" to {}", row.targets.join(", "));
    }
    let earlier = table.attribute_rows[..index]
        .iter()
        .filter(|other| other.attribute == row.attribute && other.targets == row.targets);
    match earlier.count() {
        0 => name,
        count => format!("{name} ({})", count + 1),
    }
}

/// A graph, and a maker of values whose targets it adds to that graph.
#[derive(Clone)]
pub struct Fixture<'a>(Sampler<'a>);

impl<'a> Fixture<'a> {
    /// Starts with an empty graph.
    pub fn new(compilation: &'a Compilation) -> Self {
        Self(Sampler {
            builder: Builder {
                schema: compilation.schema(),
                graph: Graph::with_schema(compilation.aim.clone()),
                fillers: HashMap::new(),
            },
            plan: &compilation.plan,
            serial: 0,
            is_brief: false,
        })
    }

    /// The same, but its texts have no languages, and its sets have as few members as they can.
    fn brief(compilation: &'a Compilation) -> Self {
        Self(Sampler {
            is_brief: true,
            ..Self::new(compilation).0
        })
    }

    pub fn graph(&mut self) -> &mut Graph {
        &mut self.0.builder.graph
    }

    /// A new value for the field of `case`, unless the schema allows no target for it.
    pub fn value(&mut self, object: &ObjectPlan<'_>, case: &Case) -> Option<Json> {
        let field = &object.plan.fields[case.field];
        self.0
            .field(object.plan, field, &field.paths[case.path], case.choice)
    }

    /// Builds the instances of a whole object without its generated code. It has a value for
    /// `goal`, for the mandatory fields and for the fields at `optional`. `turn` picks their cases.
    pub fn whole_object(
        &mut self,
        object: &ObjectPlan<'_>,
        goal: Option<&Case>,
        optional: &[usize],
        turn: usize,
    ) -> Option<Id> {
        let fields = &object.plan.fields;
        let goal = goal.map(|case| {
            let field = &fields[case.field];
            (field, &field.paths[case.path], case.choice)
        });
        let optional: Vec<&Field> = optional.iter().map(|&index| &fields[index]).collect();
        let schema = self.0.builder.schema;
        let pattern = witness::describe(schema, object.plan, goal, &optional, turn, &|path| {
            self.0.targets(path).into_iter().next().unwrap_or_default()
        })?;
        self.0.builder.instance(&pattern, &[])
    }
}
