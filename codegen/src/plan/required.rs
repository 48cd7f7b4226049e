//! Step 6: fields for the mandatory attributes that no row mentions and no default covers.
//!
//! ```text
//! object note
//!   element: property_definition
//! ```
//!
//! A `property_definition` must have a `definition`, and no value would be right for all. So `note`
//! gets a field of that name, which the caller fills.
//!
//! A user's own struct may lack such a field, or one for the object's kind. A new object then gets
//! the first kind, and a blank instance where that will do. Otherwise it cannot be written.

use stepmap_schema::{AttributeId, Blank, EntityId, Order};

use super::context::Scope;
use super::fields::{Candidate, TypedField, free_name};
use super::model::{Chosen, Field, Origin, Step, Storage, ValueType};
use super::tree::{InstanceTree, ROOT};
use super::write::{self, DefaultSteps, MissingAttribute, ObjectWrites};
use crate::pattern::{Condition, Edge, Hop, Literal, Part, Pattern, Place, Route, Schema};
use crate::resolve::{Declared, DeclaredType};
use crate::table::Count;
use crate::vectors::{PushAll, Slices, grouped};

/// The fields that the caller fills, named so that they clash with none of `mapped`.
pub fn fields(
    scope: Scope<'_>,
    writes: &ObjectWrites,
    tree: &InstanceTree,
    mapped: &[TypedField],
) -> Vec<TypedField> {
    let (schema, mut fields) = (scope.schema, Vec::<TypedField>::new());
    if writes.create.is_err() {
        return fields;
    }
    for group in grouped(&writes.missing, |first, it| share_field(schema, first, it)) {
        let attribute = group[0].attribute;
        let is_taken = |name: &str| mapped.iter().chain(&fields).any(|it| it.name == name);
        let mut name = schema.attribute(attribute).name().to_owned();
        if is_taken(&name) {
            let qualified = schema.attribute_name(attribute).replace('.', "_");
            name = free_name(&qualified, "_", &is_taken);
        }
        let mut distinct = group.clone();
        distinct.order_by_key(|it| it.attribute);
        distinct.dedup_by_key(|it| it.attribute);
        let origin = match is_own(group[0]) {
            true => Origin::OwnAttribute(distinct.map_vec(|it| it.attribute)),
            false => Origin::InnerAttribute(attribute),
        };
        let routes = distinct.map_vec(|it| route(schema, it, group.len() == 1));
        let is_aggregate = |route: &Route| {
            let place = route.value.or_else(|| route.hops[0].edge.place());
            place.is_some_and(|it| !it.is_single())
        };
        let count = (!routes.iter().any(is_aggregate)).then(|| count(&group, tree));
        let (own, ty) = (&holder(scope, &origin), DeclaredType::Unknown);
        let (scope, declared) = (Scope { own, ..scope }, Declared { count, ty });
        let routes = routes.map_vec(|it| Candidate::new(it.clone(), None));
        let field = TypedField::new(scope, &name, scope.object, origin, routes, &declared);
        fields.push_all(field);
    }
    fields
}

/// Whether one field serves both attributes.
fn share_field(schema: Schema<'_>, first: &MissingAttribute, other: &MissingAttribute) -> bool {
    // The cases of the object may have different entities with attributes of one name.
    let [one, another] = [first, other].map(|it| schema.attribute(it.attribute));
    let is_namesake =
        one.name() == another.name() && !schema.includes(&first.holder, another.owner());
    is_own(first) == is_own(other)
        && (first.attribute == other.attribute || is_own(other) && is_namesake)
}

/// The instance at which the path of such a field starts.
pub fn holder(scope: Scope<'_>, origin: &Origin) -> Pattern {
    match origin {
        Origin::InnerAttribute(attribute) => Pattern::of(&[scope.schema.owner(*attribute)]),
        _ => scope.own.clone(),
    }
}

fn is_own(missing: &MissingAttribute) -> bool {
    missing.at == ROOT && !missing.is_in_condition
}

/// The route to the attribute's value. Where it `is_alone` in its field, it can ask for the very
/// type that its one instance needs.
fn route(schema: Schema<'_>, missing: &MissingAttribute, is_alone: bool) -> Route {
    let (mut route, mut place) = (Route::default(), Place::whole(missing.attribute));
    let owner = [schema.owner(place.attribute)];
    route.root = Pattern::of(&owner);
    let holder = if is_alone { &*missing.holder } else { &owner };
    let mut ty = schema.value_type(holder, place.attribute);
    if let Some(aggregate) = schema.aggregate(&ty)
        && schema.aggregate(&aggregate.member).is_none()
    {
        (place.part, ty) = (Part::Each, aggregate.member);
    }
    if schema.referable(&ty).is_empty() || !schema.has_only_entities(&ty) {
        route.value = Some(place);
        return route;
    }
    let mut target = schema.declared_pattern(&ty);
    if is_alone && place.part == Part::Whole {
        schema.add_entities(&mut target, &missing.asked.entities);
    }
    route.hops.push(Hop::new(Edge::Forward(place), target));
    route
}

/// One value for each instance that lacks the attribute. An inner instance may not be there.
fn count(group: &[&MissingAttribute], tree: &InstanceTree) -> Count {
    let (first, at) = (group[0], group[0].at);
    let is_one = group.len() == 1 || group.iter().all(|it| it.at == at && !it.is_in_condition);
    match is_one && !tree.instances[at].is_per_value {
        _ if is_own(first) => Count::One,
        true => Count::Optional,
        false => Count::Set,
    }
}

/// The steps that make the object's instance or why there are none, and its write defaults.
pub type Creation = (Result<Vec<Step>, String>, Vec<DefaultSteps>);

/// How a new object is made, given that the caller fills those of `fields` that its struct has.
pub fn creation(scope: Scope<'_>, writes: &ObjectWrites, fields: &[Field]) -> Creation {
    let (mut create, mut defaults) = (writes.create.clone(), writes.defaults.clone());
    for field in fields {
        let (attributes, obstacle) = (field.origin.demanded(), &field.paths[0].obstacle);
        let Some(binding) = scope.binding().filter(|it| it.field(&field.name).is_none()) else {
            if let ([_, ..], false, Some(reason)) = (attributes, field.is_writable(), obstacle) {
                create = Err(reason.clone());
            }
            continue;
        };
        if let (Origin::Kind, Ok(steps)) = (&field.origin, &mut create) {
            steps.push_all(first_kind(field));
        }
        // Otherwise it depends on the values whether the attribute is needed; the write finds out.
        let is_always_needed = matches!(field.origin, Origin::OwnAttribute(_))
            && field.required_in.is_none()
            && field.paths.iter().all(|it| it.route.root.is_empty());
        for &attribute in attributes {
            match blank_default(scope, field, attribute) {
                Some(default) => defaults.push(default),
                None if is_always_needed && create.is_ok() => {
                    let (attribute, name) = (scope.schema.attribute_name(attribute), &binding.name);
                    create = Err(format!(
                        "`{attribute}` must have a value, and no field of `{name}` gives it one; add a field whose path leads to it, or state `#[aim(default = \"..\")]`"
                    ));
                }
                None => {}
            }
        }
    }
    (create, defaults)
}

/// The steps that make a new object one of the first case of a kind.
fn first_kind(kind: &Field) -> Vec<Step> {
    let (ValueType::Enumeration(items), [write, ..]) = (&kind.variants[0].ty, &kind.writes[..])
    else {
        return Vec::new();
    };
    let (first, mut steps) = (Chosen::Item(items[0].0.clone()), Vec::new());
    for step in &write.steps {
        match step {
            Step::Choose(options) => {
                let option = options.iter().find(|it| it.0 == first);
                steps.push_all(option.map_or(Vec::new(), |it| it.1.clone()));
            }
            Step::Put(Storage::Literals(place, options)) => {
                let option = options.iter().find(|it| it.0 == first);
                steps.push_all(option.map(|it| Step::Set(*place, it.1.clone())));
            }
            step => steps.push(step.clone()),
        }
    }
    steps
}

/// A default that makes an attribute refer to an instance that says nothing, such as a
/// `product_context` without a name. Where a path or a subtype asks more, that would not do.
fn blank_default(scope: Scope<'_>, field: &Field, attribute: AttributeId) -> Option<DefaultSteps> {
    let (schema, mut place) = (scope.schema, Place::whole(attribute));
    let aggregate = schema.aggregate(schema.attribute(attribute).ty());
    if aggregate.is_some_and(|it| it.lower == 1) {
        place.part = Part::Each;
    }
    let declared = |place| schema.declared_pattern(&schema.place_type(&[], place));
    let is_plain = |hop: &Hop| hop.edge.place().map(declared).as_ref() == Some(&hop.pattern);
    if !field
        .paths
        .iter()
        .all(|it| it.route.hops.iter().all(is_plain))
    {
        return None;
    }
    let (entity, target) = (schema.owner(attribute), *declared(place).entities.first()?);
    let mut pattern = Pattern::of(&[entity]);
    pattern.conditions.push(blank_at(schema, place, target)?);
    let tree = InstanceTree::new(scope, &[], &[]);
    write::default(scope, &tree, entity, &pattern).ok()
}

/// That `place` refers to an instance whose mandatory attributes are all blank, if the entity can
/// have one.
fn blank_at(schema: Schema<'_>, place: Place, entity: EntityId) -> Option<Condition> {
    schema.check_combination(&[entity]).ok()?;
    let mut blank = Pattern::of(&[entity]);
    blank.conditions.push(Condition::Exactly(entity));
    let slots = schema.slots(&[entity]);
    for slot in slots.iter().filter(|it| !it.optional && !it.derived) {
        let place = Place::whole(slot.attribute);
        blank.conditions.push(match schema.blank(&slot.types[0])? {
            Blank::Text => Condition::Equals(place, Literal::Text(String::new())),
            Blank::Instance(inner) => blank_at(schema, place, inner)?,
            Blank::Aggregate => return None,
        });
    }
    Some(Condition::Via(Hop::new(Edge::Forward(place), blank)))
}

#[cfg(test)]
mod tests {
    use crate::testing::fields;

    #[test]
    fn a_mandatory_reference_is_a_field_unless_a_default_covers_it() {
        assert_eq!(
            fields("object note\n  element: property_definition", "note"),
            ["definition: One instance"]
        );
        let map = "object part\n  element: product\n  default: product.frame_of_reference[i] -> product_context.name = 'a'";
        assert_eq!(fields(map, "part"), [""; 0]);
    }
}
