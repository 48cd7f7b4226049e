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

use stepmap_schema::{AttributeId, Blank, EntityId, Named, Order, Type};

use super::context::Scope;
use super::fields::{Candidate, TypedField, free_name};
use super::model::{Chosen, Field, Origin, Storage, ValueType};
use super::step::Step;
use super::tree::{InstanceTree, ROOT};
use super::write::{self, MissingAttribute, ObjectWrites};
use crate::pattern::{Condition, Edge, Hop, Literal, Part, Pattern, Place, Route, Schema};
use crate::resolve::{Declared, WriteDefault};
use crate::table::Count;

/// The fields that the caller fills, named so that they clash with none of `mapped`.
pub fn fields(
    scope: Scope<'_>,
    writes: &ObjectWrites,
    tree: &InstanceTree,
    mapped: &[TypedField],
) -> Vec<TypedField> {
    let (schema, mut fields) = (scope.schema, Vec::<TypedField>::new());
    for group in groups(
        schema,
        if writes.create.is_ok() {
            &writes.missing
        } else {
            &[]
        },
    ) {
        let is_taken = |name: &str| mapped.iter().chain(&fields).any(|it| it.name == name);
        let qualified = schema.attribute_name(group[0].attribute).replace('.', "_");
        let plain = schema.attribute(group[0].attribute).name();
        let name = if is_taken(plain) {
            free_name(&qualified, "_", is_taken)
        } else {
            plain.to_owned()
        };
        let mut distinct = group.clone();
        distinct.order_by_key(|it| it.attribute);
        distinct.dedup_by_key(|it| it.attribute);
        let origin = match is_own(group[0]) {
            true => Origin::OwnAttribute(distinct.iter().map(|it| it.attribute).collect()),
            false => Origin::InnerAttribute(group[0].attribute),
        };
        let routes: Vec<Route> = distinct
            .iter()
            .map(|it| route(schema, it, group.len() == 1))
            .collect();
        let is_aggregate = |route: &Route| {
            route
                .value
                .or_else(|| route.hops[0].edge.place())
                .is_some_and(|it| !it.is_single())
        };
        let count = (!routes.iter().any(is_aggregate)).then(|| count(&group, tree));
        let (holder, candidates) = (
            holder(scope, &origin),
            routes.into_iter().map(Candidate::from).collect(),
        );
        let declared = Declared {
            count,
            ..Declared::default()
        };
        fields.extend(TypedField::new(
            Scope {
                own: &holder,
                ..scope
            },
            &name,
            scope.object,
            origin,
            candidates,
            &declared,
        ));
    }
    fields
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

/// The attributes that one field serves.
fn groups<'m>(schema: Schema<'_>, all: &'m [MissingAttribute]) -> Vec<Vec<&'m MissingAttribute>> {
    let mut groups: Vec<Vec<&MissingAttribute>> = Vec::new();
    for missing in all {
        let belongs = |first: &MissingAttribute| {
            // The cases of the object may have different entities with attributes of one name.
            let is_namesake = schema.attribute(first.attribute).name()
                == schema.attribute(missing.attribute).name()
                && !schema.includes(&first.holder, schema.owner(missing.attribute));
            is_own(first) == is_own(missing)
                && (first.attribute == missing.attribute || is_own(missing) && is_namesake)
        };
        match groups.iter_mut().find(|group| belongs(group[0])) {
            Some(group) => group.push(missing),
            None => groups.push(vec![missing]),
        }
    }
    groups
}

/// The route to the attribute's value. Where it `is_alone` in its field, it can ask for the very
/// type that its one instance needs.
fn route(schema: Schema<'_>, missing: &MissingAttribute, is_alone: bool) -> Route {
    let owner = [schema.owner(missing.attribute)];
    let mut place = Place::whole(missing.attribute);
    let mut ty = schema.value_type(
        if is_alone { &missing.holder } else { &owner },
        missing.attribute,
    );
    if let Some(aggregate) = schema
        .aggregate(&ty)
        .filter(|it| schema.aggregate(&it.member).is_none())
    {
        (place.part, ty) = (Part::Each, aggregate.member);
    }
    let root = Pattern::of(&owner);
    if schema.referable(&ty).is_empty() || !schema.has_only_entities(&ty) {
        return Route {
            root,
            value: Some(place),
            ..Route::default()
        };
    }
    let mut target = schema.declared_pattern(&ty);
    if is_alone && place.part == Part::Whole {
        schema.add_entities(&mut target, &missing.asked.entities);
    }
    Route {
        root,
        hops: vec![Hop::new(Edge::Forward(place), target)],
        ..Route::default()
    }
}

/// One value for each instance that lacks the attribute. An inner instance may not be there.
fn count(group: &[&MissingAttribute], tree: &InstanceTree) -> Count {
    let first = group[0];
    let is_one_instance = group[1..]
        .iter()
        .all(|it| it.at == first.at && !it.is_in_condition && !first.is_in_condition);
    match is_one_instance && !tree.instances[first.at].is_per_value {
        _ if is_own(first) => Count::One,
        true => Count::Optional,
        false => Count::Set,
    }
}

/// The steps that make the object's instance or why there are none, and its write defaults.
pub type Creation = (Result<Vec<Step>, String>, Vec<(EntityId, Vec<Step>)>);

/// How a new object is made, given that the caller fills those of `fields` that its struct has.
pub fn creation(scope: Scope<'_>, writes: &ObjectWrites, fields: &[Field]) -> Creation {
    let (mut create, mut defaults) = (writes.create.clone(), writes.defaults.clone());
    for field in fields {
        let attributes = match &field.origin {
            Origin::OwnAttribute(attributes) => &attributes[..],
            Origin::InnerAttribute(attribute) => std::slice::from_ref(attribute),
            _ => &[],
        };
        let Some(binding) = scope.binding().filter(|it| it.field(&field.name).is_none()) else {
            if let ([_, ..], false, Some(reason)) =
                (attributes, field.is_writable(), &field.paths[0].obstacle)
            {
                create = Err(reason.clone());
            }
            continue;
        };
        if let (Origin::Kind, Ok(steps)) = (&field.origin, &mut create) {
            steps.extend(first_kind(field));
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
    let ValueType::Enumeration(items) = &kind.variants[0].ty else {
        return Vec::new();
    };
    let first = Chosen::Item(items[0].0.clone());
    let decide = |step: &Step| match step {
        Step::Choose(options) => options
            .iter()
            .filter(|it| it.0 == first)
            .flat_map(|it| it.1.clone())
            .collect(),
        Step::Put(Storage::Literals(place, options)) => options
            .iter()
            .filter(|it| it.0 == first)
            .map(|it| Step::Set(*place, it.1.clone()))
            .collect(),
        step => vec![step.clone()],
    };
    kind.writes
        .iter()
        .take(1)
        .flat_map(|write| &write.steps)
        .flat_map(decide)
        .collect()
}

/// A default that makes an attribute refer to an instance that says nothing, such as a
/// `product_context` without a name. Where a path or a subtype asks more, that would not do.
fn blank_default(
    scope: Scope<'_>,
    field: &Field,
    attribute: AttributeId,
) -> Option<(EntityId, Vec<Step>)> {
    let (schema, entity) = (scope.schema, scope.schema.owner(attribute));
    let takes_any = |hop: &Hop| {
        hop.edge
            .place()
            .is_some_and(|it| hop.pattern == schema.declared_pattern(&schema.place_type(&[], it)))
    };
    let needs_one = schema
        .aggregate(schema.attribute(attribute).ty())
        .is_some_and(|it| it.lower == 1);
    let place = Place {
        part: if needs_one { Part::Each } else { Part::Whole },
        ..Place::whole(attribute)
    };
    let Type::Named(Named::Entity(target)) = *schema.underlying(&schema.place_type(&[], place))
    else {
        return None;
    };
    let blank = blank_instance(schema, target).filter(|_| {
        field
            .paths
            .iter()
            .flat_map(|it| &it.route.hops)
            .all(takes_any)
    })?;
    let pattern = Pattern {
        entities: vec![entity],
        conditions: vec![Condition::Via(Hop::new(Edge::Forward(place), blank))],
    };
    let default = WriteDefault {
        entity,
        pattern,
        span: Default::default(),
    };
    write::default(scope, &InstanceTree::new(scope, &[], Vec::new()), &default).ok()
}

/// An instance whose mandatory attributes are all blank, if the entity can have one.
fn blank_instance(schema: Schema<'_>, entity: EntityId) -> Option<Pattern> {
    schema.check_combination(&[entity]).ok()?;
    let mut conditions = vec![Condition::Exactly(entity)];
    for slot in schema
        .slots(&[entity])
        .iter()
        .filter(|it| !it.optional && !it.derived)
    {
        let place = Place::whole(slot.attribute);
        conditions.push(match schema.blank(&slot.types[0])? {
            Blank::Text => Condition::Equals(place, Literal::Text(String::new())),
            Blank::Instance(inner) => Condition::Via(Hop::new(
                Edge::Forward(place),
                blank_instance(schema, inner)?,
            )),
            Blank::Aggregate => return None,
        });
    }
    Some(Pattern {
        entities: vec![entity],
        conditions,
    })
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
