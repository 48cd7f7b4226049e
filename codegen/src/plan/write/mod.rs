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

use stepmap_schema::Order;

pub use create::{DefaultSteps, default};
pub use instance::MissingAttribute;

use super::context::Scope;
use super::count;
use super::model::{Origin, Slot, Step, Storage, ValuePath, Write};
use super::separate::SeparatedField;
use super::tree::InstanceTree;
use crate::diagnostic::Finding;
use crate::pattern::{Alternative, Condition, Edge, Hop, Literal, Part, Pattern, Place};
use crate::vectors::{Slices, add_new};
use instance::Writer;

/// How an object is written.
pub struct ObjectWrites {
    /// The steps that make its instance, or why there are none.
    pub create: Result<Vec<Step>, String>,
    /// The conditions on its instance that are checked and not made true.
    pub given: Vec<Hop>,
    pub fields: Vec<FieldWrites>,
    pub defaults: Vec<DefaultSteps>,
    /// The mandatory attributes that these steps leave without a value.
    pub missing: Vec<MissingAttribute>,
    /// Whether a field may read an instance that was made for a condition or by default.
    pub makes_lookalikes: bool,
}

/// How a field is written.
pub struct FieldWrites {
    pub writes: Vec<Write>,
    pub paths: Vec<PathWrites>,
    pub given: Vec<Hop>,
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
        InstanceTree::new(scope, fields, &[]),
        mandatory_literals(scope, fields),
    );
    let (mut writer, mut obstacles) = (Writer::new(scope, &tree), vec![Vec::new(); fields.len()]);
    let excluded =
        "the path sets an attribute to a value that a mandatory row of the object excludes";
    for (index, field) in fields.iter().enumerate() {
        for (path, passed) in tree.paths[index].iter().flatten().enumerate() {
            let root = &field.paths[path].route.root;
            obstacles[index].push(match scope.schema.conflicts(&allowed, root) {
                true => Some(excluded.to_owned()),
                false => writer.path(field, path, passed).err(),
            });
        }
    }
    obstacles
}

/// What the mandatory enumerations of an object allow in its own instance.
fn mandatory_literals(scope: Scope<'_>, fields: &[SeparatedField<'_>]) -> Pattern {
    let mut allowed = Pattern::default();
    for field in fields {
        if let [path] = &field.paths[..]
            && let Storage::Literals(place, options) = &path.storage
            && (path.depth() == 0 && !scope.is_kind(&path.route.root)
                || path.route == Default::default())
            && count::is_expected(scope, field.typed)
        {
            let case = |it: &Literal| Pattern::from(Condition::Equals(*place, it.clone()));
            let cases = options.map_vec(|(_, it)| case(it).into());
            allowed.conditions.push(Condition::Any(cases));
        }
    }
    allowed
}

pub fn object(scope: Scope<'_>, all: &[SeparatedField<'_>], tree: &InstanceTree) -> ObjectWrites {
    let mut writer = Writer::new(scope, tree);
    let mut create = match scope.has_instance() {
        true => writer.create(all),
        false => Err("only its subtypes have an AIM element".to_owned()),
    };
    let mut given = std::mem::take(&mut writer.given);
    let (mut fields, mut defaults) = (Vec::new(), Vec::new());
    for (index, separated) in all.iter().enumerate() {
        let writes = field(&mut writer, separated, index);
        // The kinds are part of the object's own row, and make its instance with it.
        if separated.typed.origin == Origin::Kind {
            given.extend_from_slice(&writes.given);
            create = writes.paths[0].obstacle.clone().map_or(create, Err);
        }
        fields.push(writes);
    }
    for stated in scope.defaults().iter().filter(|_| scope.has_instance()) {
        match default(scope, tree, stated.entity, &stated.pattern) {
            Ok(steps) => defaults.push(steps),
            Err(reason) => {
                let message = format!("this default cannot be written: {reason}");
                let finding = Finding::error("not-writable", stated.span, message);
                scope.run.report(finding.costing("it is left out"));
            }
        }
    }
    ObjectWrites {
        create,
        given,
        fields,
        defaults,
        missing: writer.missing,
        makes_lookalikes: writer.makes_lookalikes,
    }
}

/// The writes of the only field of a tree.
pub fn alone(scope: Scope<'_>, only: &SeparatedField<'_>, tree: &InstanceTree) -> FieldWrites {
    field(&mut Writer::new(scope, tree), only, 0)
}

fn field(writer: &mut Writer<'_>, field: &SeparatedField<'_>, index: usize) -> FieldWrites {
    let (scope, tree, schema) = (writer.scope, writer.tree, writer.schema);
    let (mut writes, mut paths) = (Vec::<Write>::new(), Vec::new());
    for (path_index, (path, passed)) in field.paths.iter().zip(&tree.paths[index]).enumerate() {
        let mut written = PathWrites::default();
        written.slots.resize(path.depth(), None);
        written.obstacle = passed.clone().err();
        if let (Ok(passed), true) = (passed, scope.has_instance()) {
            written.slots = passed[1..].map_vec(|&it| tree.instances[it].slot.clone());
            written.always_stores_text =
                matches!(field.typed.origin, Origin::Rows(_) | Origin::Copy(_))
                    && always_stores_text(writer, index, path, passed);
            match writer.attempt(|writer| writer.path(field, path_index, passed)) {
                Ok((write, position)) => {
                    written.position = position;
                    add_new(&mut writes, &[write]);
                }
                Err(reason) => written.obstacle = Some(reason),
            }
        }
        paths.push(written);
    }
    // Writes for particular kinds come before the general one, and those that change the root last.
    let changes_root = |it: &Step| matches!(it, Step::Is(_) | Step::Set(..) | Step::Ensure(..));
    writes.order_by_key(|it| it.steps.first().is_some_and(changes_root));
    schema.sort_specific_first(&mut writes, |write| &write.guard);
    for (path, written) in field.paths.iter().zip(&paths) {
        let is_written = writes.iter().any(|it| it.variant == Some(path.variant));
        if let (Some(reason), false) = (&written.obstacle, is_written) {
            writes.push(Write::refusing(Some(path.variant), reason.clone()));
        }
    }
    refuse_footnotes(scope, field, &mut writes);
    let given = std::mem::take(&mut writer.given);
    FieldWrites {
        writes,
        paths,
        given,
    }
}

/// A mandatory text gets `''` if its instance is written for the sake of something else.
fn always_stores_text(writer: &Writer<'_>, field: usize, path: &ValuePath, at: &[usize]) -> bool {
    let (Storage::Text(place) | Storage::Translated(place, _)) = path.storage else {
        return false;
    };
    let is_only_for_field = |&at: &usize| {
        let instance = &writer.tree.instances[at];
        let is_attribute = matches!(instance.edge, Some(Edge::Forward(place)) if place.is_single());
        instance.users == [field] && !instance.is_given && !is_attribute
    };
    place.part == Part::Whole
        && writer.schema.is_mandatory(&path.known_end, place)
        && !at[1..].iter().any(is_only_for_field)
}

/// Makes it an error to write a case for which the table has only a footnote.
fn refuse_footnotes(scope: Scope<'_>, field: &SeparatedField<'_>, writes: &mut Vec<Write>) {
    let (Origin::Rows(ids), true) = (&field.typed.origin, scope.has_instance()) else {
        return;
    };
    let applies = |it: &&Alternative| !scope.schema.conflicts(scope.own, &it.pattern);
    let rows = scope.run.rows(field.typed.owner);
    for row in rows.iter().filter(|row| ids.contains(&row.id)) {
        let path = field.paths.iter().find(|path| path.rows.contains(&row.id));
        for case in row.footnotes.iter().filter(applies) {
            let labels = case.cases.map_vec(|it| format!("#{}", it.label)).join(" ");
            let reason = format!("the table gives no path for case {labels}, only a footnote");
            let mut write = Write::refusing(path.map(|it| it.variant), reason);
            write.guard = scope.extra_demands(&case.pattern);
            // A footnote in a case of the target, not of the object, is what no other write takes.
            let position = if write.guard.is_empty() {
                writes.len()
            } else {
                0
            };
            // A value that names no variant is refused only if it is such a target.
            let reference = path.filter(|it| it.is_reference() && position == 0);
            write.accepts = reference.map(|it| it.target_test());
            writes.insert(position, write);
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
