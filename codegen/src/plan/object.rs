//! The steps that plan one object. Each makes one kind of decision, returns its own type, and
//! changes nothing that it was given.
//!
//! ```text
//! object hardening
//!   element: action
//!   attribute method
//!     path: action.chosen_method -> action_method.name
//!   attribute purpose
//!     path: action.chosen_method -> action_method.purpose
//! ```
//!
//! Both rows are single texts, and neither would read the other's value. Their paths share one
//! `action_method`, so a write makes two instances.

use super::context::{Context, Scope};
use super::count::{self, Multiplicity};
use super::fields::{self, TypedField};
use super::model::{Field, FieldPath, Object, Origin};
use super::separate::{self, SeparatedField};
use super::tree::InstanceTree;
use super::write::{self, FieldWrites, ObjectWrites};
use super::{evidence, read_back, required};
use crate::pattern::Pattern;
use crate::vectors::{CollectVec, Slices};

pub fn plan(run: &Context<'_>, object: usize) -> Object {
    let pattern = run.family.patterns[object].clone();
    let own = pattern.clone().unwrap_or_default();
    let scope = Scope {
        run,
        schema: run.schema,
        object,
        own: &own,
    };

    // Which fields are there, and what type has each?
    let typed: Vec<TypedField> = fields::of_rows(scope);
    // Which of them hold several values?
    let multiplicities: Vec<Multiplicity> = count::multiplicities(scope, &typed);
    // What keeps one field from reading what another writes?
    let separated: Vec<SeparatedField<'_>> = separate::fields(scope, &typed, &multiplicities);
    // Which paths can be written, and which instances do those share?
    let obstacles: Vec<Vec<Option<String>>> = write::obstacles(scope, &separated);
    let tree: InstanceTree = InstanceTree::new(scope, &separated, &obstacles);
    // By what steps?
    let writes: ObjectWrites = write::object(scope, &separated, &tree);
    // What else does the schema demand, which the caller must give?
    let demanded: Vec<TypedField> = required::fields(scope, &writes, &tree, &typed);

    let mapped = separated.iter().zip(&writes.fields);
    let mut fields = mapped.map(|(it, by)| field(scope, it, by)).collect_vec();
    fields.append(&mut demanded.map_vec(|it| demanded_field(scope, it)));
    let (create, defaults) = required::creation(scope, &writes, &fields);
    fields.retain(|it| scope.binding().is_none() || scope.bound(&it.name).is_some());
    let is_copy = |it: &mut Field| matches!(it.origin, Origin::Copy(_));
    let copies = fields.extract_if(.., is_copy).collect_vec();
    let names = |objects: &[usize]| {
        let usable = objects.iter().filter(|&&it| run.family.is_usable[it]);
        usable.map(|&it| run.table(it).name.clone()).collect_vec()
    };
    Object {
        name: run.table(object).name.clone(),
        table: object,
        supertypes: names(&run.family.ancestors[object]),
        differing_subtypes: names(&run.family.differing_subtypes[object]),
        // What tells it from other objects, and must a write of it be read back?
        evidence: evidence::of(scope, &fields),
        is_read_back: read_back::is_needed(scope, &fields, &copies, writes.makes_lookalikes),
        given: writes.given,
        pattern,
        create,
        fields,
        copies,
        defaults,
    }
}

/// The same steps for a field that the schema demands. It shares nothing, so it is planned alone,
/// from the instance that has the attribute.
fn demanded_field(scope: Scope<'_>, typed: &TypedField) -> Field {
    let own: &Pattern = &required::holder(scope, &typed.origin);
    let (scope, typed) = (Scope { own, ..scope }, std::slice::from_ref(typed));
    let separated = separate::fields(scope, typed, &count::multiplicities(scope, typed));
    let tree = InstanceTree::new(scope, &separated, &[]);
    let writes = write::alone(scope, &separated[0], &tree);
    field(scope, &separated[0], &writes)
}

/// Puts together what the steps have decided about a field.
fn field(scope: Scope<'_>, separated: &SeparatedField<'_>, writes: &FieldWrites) -> Field {
    let typed = separated.typed;
    let is_writable = writes.paths.iter().any(|path| path.obstacle.is_none());
    let presence = count::presence(scope, typed, separated.multiplicity, is_writable);
    let paths = separated.paths.iter().zip(&writes.paths);
    let paths = paths.map(|(path, written)| FieldPath {
        separated: path.clone(),
        slots: written.slots.clone(),
        position: written.position,
        blank_is_none: written.always_stores_text && presence.count != crate::table::Count::One,
        obstacle: written.obstacle.clone(),
    });
    Field {
        name: typed.name.clone(),
        owner: scope.run.table(typed.owner).name.clone(),
        origin: typed.origin.clone(),
        variants: typed.variants.clone(),
        paths: paths.collect_vec(),
        writes: writes.writes.clone(),
        given: writes.given.clone(),
        bound_target: typed.bound_target(scope),
        count: presence.count,
        required_in: presence.required_in,
        absent: presence.absent,
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{fields, object};

    #[test]
    fn two_texts_in_one_neighbour_need_no_reading_back() {
        let map = "object hardening\n  element: action\n  \
            attribute method\n    path: action.chosen_method -> action_method.name\n  \
            attribute purpose\n    path: action.chosen_method -> action_method.purpose";
        assert_eq!(
            fields(map, "hardening"),
            ["method: One text", "purpose: One text"]
        );
        assert!(!object(map, "hardening").is_read_back);
    }
}
