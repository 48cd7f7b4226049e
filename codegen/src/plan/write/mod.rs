//! Step 5: the steps that write an object, and the reasons why some paths have none.
//!
//! ```text
//! object paint
//!   element: colour_rgb
//!   attribute code
//!     path: (colour_rgb.name)
//!       (colour_rgb <- applied_identification_assignment.items[i] identification_assignment.assigned_id)
//! ```
//!
//! The first alternative is written by one step. The second has an *obstacle*: the schema does not
//! let such an assignment refer to a colour. It is still read.
//!
//! `path` plans the way from the object's instance to a value, `target` the link to a reference's
//! target, and `create` the object's own instance and the defaults. All call on `instance` for
//! each new instance, which has `entities` pick what it is written as.

mod create;
mod entities;
mod instance;
mod path;
mod target;

use stepmap_schema::{EntityId, Order};

pub use create::default;
pub use instance::MissingAttribute;

use super::context::Scope;
use super::count;
use super::model::{Origin, SeparatedPath, Slot, Storage};
use super::separate::SeparatedField;
use super::step::{Step, Write};
use super::tree::InstanceTree;
use crate::diagnostic::Finding;
use crate::pattern::{Condition, Edge, Hop, Part, Pattern, Place};
use instance::Writer;

/// How an object is written.
pub struct ObjectWrites {
    /// The steps that make its instance, or why there are none.
    pub create: Result<Vec<Step>, String>,
    /// The conditions on its instance that are checked and not made true.
    pub given: Vec<Hop>,
    pub fields: Vec<FieldWrites>,
    pub defaults: Vec<(EntityId, Vec<Step>)>,
    /// The mandatory attributes that these steps leave without a value.
    pub missing: Vec<MissingAttribute>,
    /// Whether a field may read an instance that was made for a condition or by default.
    pub makes_lookalikes: bool,
}

/// How a field is written.
#[derive(Default)]
pub struct FieldWrites {
    pub writes: Vec<Write>,
    pub paths: Vec<PathWrites>,
    pub given: Vec<Hop>,
    /// False if every path has an obstacle.
    pub is_possible: bool,
}

/// What the way in which a path is written means for reading it.
#[derive(Default)]
pub struct PathWrites {
    pub slots: Vec<Option<Slot>>,
    pub position: Option<(usize, Place)>,
    /// Whether the attribute gets a text even if the field has no value.
    pub always_stores_text: bool,
    pub obstacle: Option<String>,
}

/// Why each path cannot be written, by field and path. The instances are then planned without them.
pub fn obstacles(scope: Scope<'_>, fields: &[SeparatedField<'_>]) -> Vec<Vec<Option<String>>> {
    if !scope.has_instance() {
        return Vec::new();
    }
    let (tree, allowed) = (
        InstanceTree::new(scope, fields, Vec::new()),
        mandatory_literals(scope, fields),
    );
    let mut writer = Writer::new(scope, &tree);
    let of_field = |(field, passed): (&SeparatedField<'_>, &Vec<Result<Vec<usize>, String>>)| {
        let of_path = |(index, passed): (usize, &Vec<usize>)| match scope
            .schema
            .conflicts(&allowed, &field.paths[index].route.root)
        {
            true => Some(
                "the path sets an attribute to a value that a mandatory row of the object excludes"
                    .to_owned(),
            ),
            false => writer.path(field, index, passed).err(),
        };
        passed.iter().flatten().enumerate().map(of_path).collect()
    };
    fields.iter().zip(&tree.paths).map(of_field).collect()
}

/// What the mandatory enumerations of an object allow in its own instance.
fn mandatory_literals(scope: Scope<'_>, fields: &[SeparatedField<'_>]) -> Pattern {
    let allowed = |field: &SeparatedField<'_>| {
        let [path] = &field.paths[..] else {
            return None;
        };
        let Storage::Literals(place, options) = &path.storage else {
            return None;
        };
        let cases = options
            .iter()
            .map(|(_, it)| Pattern::from(Condition::Equals(*place, it.clone())).into());
        let is_in_all_kinds = path.depth() == 0 && !scope.is_kind(&path.route.root)
            || path.route == Default::default();
        (is_in_all_kinds && count::is_expected(scope, field.typed))
            .then(|| Condition::Any(cases.collect()))
    };
    Pattern {
        entities: Vec::new(),
        conditions: fields.iter().filter_map(allowed).collect(),
    }
}

pub fn object(
    scope: Scope<'_>,
    fields: &[SeparatedField<'_>],
    tree: &InstanceTree,
) -> ObjectWrites {
    let mut writer = Writer::new(scope, tree);
    let own = match scope.has_instance() {
        true => writer.create(fields),
        false => Err("only its subtypes have an AIM element".to_owned()),
    };
    let mut given = std::mem::take(&mut writer.given);
    let writes: Vec<FieldWrites> = fields
        .iter()
        .enumerate()
        .map(|(index, it)| field(&mut writer, it, index))
        .collect();
    // The kinds are part of the object's own row, and make its instance with it.
    let kinds = || {
        fields
            .iter()
            .zip(&writes)
            .filter(|(it, _)| it.typed.origin == Origin::Kind)
            .map(|(_, it)| it)
    };
    given.extend(kinds().flat_map(|kind| kind.given.clone()));
    let create = kinds()
        .rev()
        .find_map(|kind| kind.paths[0].obstacle.clone())
        .map_or(own, Err);
    let defaults = scope
        .defaults()
        .into_iter()
        .filter(|_| scope.has_instance())
        .filter_map(|it| {
            let report = |reason| {
                let finding = Finding::error(
                    "not-writable",
                    it.span,
                    format!("this default cannot be written: {reason}"),
                );
                scope.run.report(finding.costing("it is left out"));
            };
            default(scope, tree, it).map_err(report).ok()
        });
    let (missing, makes_lookalikes) = (writer.missing, writer.makes_lookalikes);
    ObjectWrites {
        create,
        given,
        defaults: defaults.collect(),
        missing,
        makes_lookalikes,
        fields: writes,
    }
}

/// The writes of the only field of a tree.
pub fn alone(scope: Scope<'_>, only: &SeparatedField<'_>, tree: &InstanceTree) -> FieldWrites {
    field(&mut Writer::new(scope, tree), only, 0)
}

fn field(writer: &mut Writer<'_>, field: &SeparatedField<'_>, index: usize) -> FieldWrites {
    let (scope, tree, mut planned) = (writer.scope, writer.tree, FieldWrites::default());
    for (path_index, (path, passed)) in field.paths.iter().zip(&tree.paths[index]).enumerate() {
        let mut written = PathWrites {
            slots: vec![None; path.depth()],
            ..PathWrites::default()
        };
        if let (Ok(passed), true) = (passed, scope.has_instance()) {
            written.slots = passed[1..]
                .iter()
                .map(|&it| tree.instances[it].slot.clone())
                .collect();
            written.always_stores_text = always_stores_text(writer, field, index, path, passed);
            match writer.attempt(|writer| writer.path(field, path_index, passed)) {
                Ok((write, position)) => {
                    written.position = position;
                    planned
                        .writes
                        .extend((!planned.writes.contains(&write)).then_some(write));
                }
                Err(reason) => written.obstacle = Some(reason),
            }
        }
        written.obstacle = written.obstacle.or(passed.clone().err());
        planned.paths.push(written);
    }
    planned.given = std::mem::take(&mut writer.given);
    planned.is_possible = planned.paths.iter().any(|path| path.obstacle.is_none());
    // Writes for particular kinds come before the general one, and those that change the root last.
    planned.writes.order_by_key(|it| {
        matches!(
            it.steps.first(),
            Some(Step::Is(_) | Step::Set(..) | Step::Ensure(..))
        )
    });
    scope
        .schema
        .sort_specific_first(&mut planned.writes, |write| &write.guard);
    for (path, written) in field.paths.iter().zip(&planned.paths) {
        if let (Some(reason), false) = (
            &written.obstacle,
            planned
                .writes
                .iter()
                .any(|it| it.variant == Some(path.variant)),
        ) {
            planned.writes.push(Write {
                variant: Some(path.variant),
                steps: vec![Step::Refuse(reason.clone())],
                ..Write::default()
            });
        }
    }
    refuse_footnotes(scope, field, &mut planned.writes);
    planned
}

/// A mandatory text gets `''` if its instance is written for the sake of something else.
fn always_stores_text(
    writer: &Writer<'_>,
    field: &SeparatedField<'_>,
    index: usize,
    path: &SeparatedPath,
    passed: &[usize],
) -> bool {
    let (Storage::Text(place) | Storage::Translated(place, _), Origin::Rows(_) | Origin::Copy(_)) =
        (&path.storage, &field.typed.origin)
    else {
        return false;
    };
    let is_only_for_field = |&at: &usize| {
        let instance = &writer.tree.instances[at];
        let is_attribute = matches!(instance.edge, Some(Edge::Forward(place)) if place.is_single());
        instance.users == [index] && !instance.is_given && !is_attribute
    };
    place.part == Part::Whole
        && writer.scope.schema.is_mandatory(&path.known_end, *place)
        && !passed[1..].iter().any(is_only_for_field)
}

/// Makes it an error to write a case for which the table has only a footnote.
fn refuse_footnotes(scope: Scope<'_>, field: &SeparatedField<'_>, writes: &mut Vec<Write>) {
    let (Origin::Rows(ids), true) = (&field.typed.origin, scope.has_instance()) else {
        return;
    };
    for row in scope.run.resolved.objects[field.typed.owner]
        .rows
        .iter()
        .filter(|row| ids.contains(&row.id))
    {
        let path = field.paths.iter().find(|path| path.rows.contains(&row.id));
        for case in row
            .footnotes
            .iter()
            .filter(|it| !scope.schema.conflicts(scope.own, &it.pattern))
        {
            let guard = scope.extra_demands(&case.pattern);
            let labels: Vec<String> = case
                .cases
                .iter()
                .map(|case| format!("#{}", case.label))
                .collect();
            let reason = format!(
                "the table gives no path for case {}, only a footnote",
                labels.join(" ")
            );
            // A footnote in a case of the target, not of the object, is what no other write takes.
            let position = if guard.is_empty() { writes.len() } else { 0 };
            // A value that names no variant is refused only if it is such a target.
            let accepts = path
                .filter(|it| it.is_reference() && position == 0)
                .map(|it| it.target_test());
            let (variant, steps) = (path.map(|it| it.variant), vec![Step::Refuse(reason)]);
            writes.insert(
                position,
                Write {
                    variant,
                    guard,
                    accepts,
                    steps,
                    ..Write::default()
                },
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::field;

    #[test]
    fn a_path_with_an_obstacle_is_read_and_not_written() {
        let path = "(colour_rgb.name) (colour_rgb <- applied_identification_assignment.items[i] identification_assignment.assigned_id)";
        let field = field("colour_rgb", path);
        let obstacles: Vec<_> = field
            .paths
            .iter()
            .filter_map(|it| it.obstacle.as_deref())
            .collect();
        assert_eq!(
            obstacles,
            [
                "the schema does not let `applied_identification_assignment.items` refer to a `colour_rgb`"
            ]
        );
        assert_eq!((field.paths.len(), field.writes.len()), (2, 1));
    }
}
