//! All that the round trips need of the generator's plans: which values each field of an object
//! can take, and a way to make them. No other module of this crate names a type of the plans.

mod instances;
mod samples;
mod witness;

use std::collections::HashMap;

use serde_json::Value as Json;
use stepmap::{Graph, Id};
use stepmap_codegen::view::Compilation;
use stepmap_codegen::view::Count;

use stepmap_codegen::view::{Field, Object, Origin, RowId, Storage};

use instances::Builder;
use samples::Sampler;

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

/// The objects, in the order of the generated structs.
pub fn objects(compilation: &Compilation) -> Vec<ObjectPlan<'_>> {
    let objects = compilation.plan.objects.iter();
    objects
        .map(|plan| ObjectPlan {
            name: &plan.name,
            is_writable: plan.create.is_ok(),
            fields: (0..plan.fields.len())
                .map(|index| field_plan(compilation, &plan.fields[index], index))
                .collect(),
            plan,
        })
        .collect()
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
