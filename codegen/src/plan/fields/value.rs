//! Decides what type of value a route ends at.
//!
//! ```text
//! path: group.name                                        a text
//! path: {(group.name = 'on') (group.name = 'off')} group.name      an enumeration of two items
//! path: make_from_usage_option.quantity -> measure_with_unit       a measure
//! path: action.chosen_method -> action_method             a reference
//! ```
//!
//! Tables also stop at the instance whose one free attribute is the value. Only a declared type
//! tells that from a reference.

use stepmap_schema::{AttributeKind, EntityId, Named, Slot, Type};

use super::choice::{self, StoredValue, literal_choice};
use super::routes::Candidate;
use crate::pattern::{Alternative, Condition, Edge, Literal, Pattern, Place, Route, Schema};
use crate::plan::binding::{BoundField, BoundType};
use crate::plan::context::Scope;
use crate::plan::model::{Chosen, Storage, ValuePath, ValueType};
use crate::resolve::DeclaredType;

/// A route, and what it ends at.
pub struct RouteEnd {
    /// The route, without a choice that has become its value.
    pub path: ValuePath,
    /// `None` if the last instance itself is the value.
    pub value: Option<StoredValue>,
    /// The object that the row names as its target.
    pub named_target: Option<String>,
    /// That, or else the one that the ARM schema declares.
    pub target: Option<String>,
}

pub fn of_route(
    scope: Scope<'_>,
    candidate: Candidate,
    declared: &DeclaredType,
    bound: Option<&BoundField>,
) -> RouteEnd {
    let (
        Candidate {
            mut route,
            target: named_target,
            language,
            rows,
        },
        schema,
    ) = (candidate, scope.schema);
    let end = if route.hops.is_empty() {
        schema.both(route.end(), scope.own)
    } else {
        route.end().clone()
    };
    let target = named_target.clone().or_else(|| match declared {
        DeclaredType::Object(name) => Some(name.clone()),
        _ => None,
    });
    let mut value = match route.value.take() {
        None if target.as_ref().is_some_and(|it| scope.run.has_type(it)) => None,
        // A field for one attribute of a measure leaves the other to its own row.
        Some(place) if rows.is_empty() && route.hops.is_empty() => {
            Some(in_attribute(schema, &end, place, &DeclaredType::Unknown))
        }
        Some(place) => Some(at_place(schema, &mut route, &end, place, declared)),
        None => at_instance(schema, &mut route, &end, declared, target.is_none()),
    };
    if let Some(value) = &mut value
        && let Storage::Text(place) = value.storage
        && let Some(name) = language.or_else(|| {
            let wants_languages = bound?.ty == BoundType::Translated && named_target.is_none();
            wants_languages.then(|| text_name(scope, &route, place))
        })
    {
        (value.storage, value.ty) = (Storage::Translated(place, name), ValueType::Translated);
    }
    let storage = value
        .as_ref()
        .map(|value| value.storage.clone())
        .unwrap_or_default();
    let path = ValuePath {
        route,
        storage,
        known_end: end,
        rows,
        ..ValuePath::default()
    };
    RouteEnd {
        path,
        value,
        named_target,
        target,
    }
}

fn is_measure(schema: Schema<'_>, instance: &Pattern) -> bool {
    schema
        .measure_attributes()
        .is_some_and(|[it, _]| schema.implies(instance, &Pattern::of(&[schema.owner(it)])))
}

/// The value of a route that stops at an instance like `end`; `None` if it is that instance.
fn at_instance(
    schema: Schema<'_>,
    route: &mut Route,
    end: &Pattern,
    declared: &DeclaredType,
    has_no_target: bool,
) -> Option<StoredValue> {
    if is_measure(schema, end) && !declared.is_discrete() {
        return Some(StoredValue::new(Storage::Measure, ValueType::Measure));
    } else if !has_no_target {
        return None;
    }
    // Nobody wants a reference to a role that is one of two names.
    let is_label =
        |&it: &EntityId| schema.is_all_text(it) && schema.entity(it).subtypes().is_empty();
    if *declared == DeclaredType::Unknown
        && (end.entities.is_empty() || !end.entities.iter().all(is_label))
    {
        return None;
    }
    let chosen = route.end().choices().find_map(literal_choice);
    if let (None, true, Some(cases)) = (
        chosen,
        declared.is_discrete(),
        route.end().clone().choices().next(),
    ) {
        remove(route, &Condition::Any(cases.to_vec()));
        return Some(choice::among(schema, route.end(), cases, declared));
    }
    match chosen.or_else(|| free_attribute(schema, end, declared)) {
        Some(place) => Some(at_place(schema, route, end, place, declared)),
        None => (*declared == DeclaredType::Boolean).then(StoredValue::presence),
    }
}

fn remove(route: &mut Route, condition: &Condition) {
    route
        .end_mut()
        .conditions
        .retain(|other| other != condition);
}

/// The value at `place` of an instance like `end`. A condition on that place becomes the value.
fn at_place(
    schema: Schema<'_>,
    route: &mut Route,
    end: &Pattern,
    place: Place,
    declared: &DeclaredType,
) -> StoredValue {
    let is_about_place = |cases: &&[Alternative]| {
        literal_choice(cases).is_some_and(|it| it.attribute == place.attribute)
    };
    if let Some(cases) = end.choices().find(is_about_place) {
        remove(route, &Condition::Any(cases.to_vec()));
        return choice::among(schema, end, cases, declared);
    }
    if let Some((at, literal)) = end.literals().find(|(at, _)| at.is_same_single(place)) {
        let fixed = Condition::Equals(at, literal.clone());
        if *declared == DeclaredType::Boolean && route.end().conditions.contains(&fixed) {
            return StoredValue::presence();
        }
        remove(route, &fixed);
        return choice::among(schema, end, &[Pattern::from(fixed).into()], declared);
    }
    if place.wrapper.is_some() {
        schema.add(route.end_mut(), Condition::Typed(place));
    }
    let typed = end.conditions.iter().find_map(|condition| match condition {
        Condition::Typed(at) if at.is_same_single(place) && place.wrapper.is_none() => Some(*at),
        _ => None,
    });
    let place = typed.unwrap_or(place);
    let is_of_any_quantity = !schema
        .members(&schema.place_type(&end.entities, place))
        .is_empty();
    if is_of_any_quantity
        && is_measure(schema, end)
        && schema
            .measure_attributes()
            .is_some_and(|it| it.contains(&place.attribute))
    {
        return StoredValue::new(Storage::Measure, ValueType::Measure);
    }
    in_attribute(schema, end, place, declared)
}

/// A value that is stored as it is.
fn in_attribute(
    schema: Schema<'_>,
    holder: &Pattern,
    place: Place,
    declared: &DeclaredType,
) -> StoredValue {
    let ty = schema.place_type(&holder.entities, place);
    let item = |name: &str| Chosen::Item(name.to_owned());
    let enumeration = |options: Vec<(Chosen, &str)>| {
        let ty = choice::type_of(options.iter().map(|(chosen, _)| (chosen, String::new())));
        let options = options
            .into_iter()
            .map(|(chosen, it)| (chosen, Literal::Enumeration(it.to_owned())));
        StoredValue::new(Storage::Literals(place, options.collect()), ty)
    };
    let members = schema.members(&ty);
    let is_text = |member: &Named| *schema.underlying(&Type::Named(*member)) == Type::String;
    match (
        schema.underlying(&ty),
        schema.items(&ty),
        members.iter().find(|it| is_text(it)),
    ) {
        (Type::String, ..) => StoredValue::new(Storage::Text(place), ValueType::Text),
        (Type::Integer, ..) => StoredValue::new(Storage::Integer(place), ValueType::Integer),
        (Type::Number, ..) if *declared == DeclaredType::Integer => {
            StoredValue::new(Storage::Integer(place), ValueType::Integer)
        }
        (Type::Real | Type::Number, ..) => StoredValue::new(Storage::Real(place), ValueType::Real),
        (Type::Boolean, ..) => enumeration(vec![
            (Chosen::Truth(true), "t"),
            (Chosen::Truth(false), "f"),
        ]),
        (Type::Logical, ..) => enumeration(
            ["true", "false", "unknown"]
                .map(|it| (item(it), &it[..1]))
                .into(),
        ),
        (_, Some(items), _) => {
            enumeration(items.iter().map(|it| (item(it), it.as_str())).collect())
        }
        (_, _, Some(&Named::Type(wrapper)))
            if *declared == DeclaredType::Text || members.iter().all(is_text) =>
        {
            StoredValue::new(
                Storage::Text(Place {
                    wrapper: Some(wrapper),
                    ..place
                }),
                ValueType::Text,
            )
        }
        _ => StoredValue::new(Storage::Raw(place), ValueType::Raw),
    }
}

/// The one attribute of the instance that can hold a value of this type and is not fixed.
fn free_attribute(schema: Schema<'_>, end: &Pattern, declared: &DeclaredType) -> Option<Place> {
    let fits = |ty: &Type| match (declared, schema.underlying(ty)) {
        (DeclaredType::Text | DeclaredType::Enumeration, Type::String)
        | (DeclaredType::Real, Type::Real | Type::Number)
        | (DeclaredType::Integer, Type::Integer | Type::Number)
        | (DeclaredType::Boolean, Type::Boolean | Type::Logical) => true,
        _ => *declared == DeclaredType::Enumeration && schema.items(ty).is_some(),
    };
    let mut slots = schema.slots(&end.entities);
    let is_text = |slot: &Slot| {
        slot.optional || slot.derived || *schema.underlying(&slot.types[0]) == Type::String
    };
    if *declared == DeclaredType::Text && !slots.iter().all(is_text) {
        // An ARM may stub geometry as a string; the name of a surface is not the surface.
        return None;
    }
    let is_fixed = |slot: &Slot| {
        end.literals()
            .any(|(place, _)| place.attribute == slot.attribute)
    };
    slots.retain(|slot| !slot.derived && fits(&slot.types[0]) && !is_fixed(slot));
    if slots.len() > 1 {
        slots.retain(|slot| end.entities.contains(&schema.owner(slot.attribute)));
    }
    (slots.len() == 1).then(|| Place::whole(slots[0].attribute))
}

/// The name under which languages are assigned to a text. For the text of a
/// `description_attribute`, that is `description`: the derived attribute that it stores.
fn text_name(scope: Scope<'_>, route: &Route, place: Place) -> String {
    let schema = scope.schema;
    let derived = route.hops.last().filter(|hop| matches!(hop.edge, Edge::Backing(_))).and_then(|_| {
        let depth = route.hops.len() - 1;
        let holder = if depth == 0 { schema.both(scope.own, &route.root) } else { route.at(depth).clone() };
        let entities = schema.closure(&holder.entities);
        let mut attributes = entities.iter().flat_map(|&it| schema.entity(it).attributes()).copied();
        attributes.find(|&it| {
            matches!(schema.attribute(it).kind(), AttributeKind::Derived(Some(by)) if by.value == place.attribute)
        })
    });
    schema
        .attribute(derived.unwrap_or(place.attribute))
        .name()
        .to_owned()
}

#[cfg(test)]
mod tests {
    use crate::testing::field;

    #[test]
    fn the_end_of_a_path_gives_the_type() {
        for (entity, path, expected) in [
            ("group", "group.name", "text"),
            (
                "group",
                "{(group.name = 'on') (group.name = 'off')} group.name",
                "item",
            ),
            (
                "make_from_usage_option",
                "make_from_usage_option.quantity -> measure_with_unit",
                "measure",
            ),
            (
                "action",
                "action.chosen_method -> action_method",
                "instance",
            ),
            ("calendar_date", "calendar_date.day_component", "integer"),
        ] {
            assert_eq!(
                field(entity, path).variants[0].ty.name(),
                expected,
                "{path}"
            );
        }
    }
}
