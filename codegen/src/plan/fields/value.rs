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

use stepmap_schema::{AttributeKind, Named, Type};

use super::choice::{self, StoredValue, literal_choice};
use super::routes::Candidate;
use crate::pattern::{Condition, Edge, Literal, Pattern, Place, Route, Schema};
use crate::plan::binding::{BoundField, BoundType};
use crate::plan::context::Scope;
use crate::plan::model::{Chosen, Storage, ValuePath, ValueType};
use crate::resolve::DeclaredType;
use crate::vectors::Slices;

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
    candidate: &Candidate,
    declared: &DeclaredType,
    bound: Option<&BoundField>,
) -> RouteEnd {
    let (named_target, place) = (candidate.target.clone(), candidate.route.value);
    let target = named_target.clone().or_else(|| match declared {
        DeclaredType::Object(name) => Some(name.clone()),
        _ => None,
    });
    let mut path = ValuePath {
        route: candidate.route.clone(),
        known_end: scope.instance_at(&candidate.route, candidate.route.hops.len()),
        rows: candidate.rows.clone(),
        ..ValuePath::default()
    };
    path.route.value = None;
    let (schema, is_demanded) = (scope.schema, path.rows.is_empty() && path.depth() == 0);
    let mut value = match place {
        None if target.as_ref().is_some_and(|it| scope.run.has_type(it)) => None,
        None => at_instance(schema, &mut path, declared, target.is_none()),
        // A field for one attribute of a measure leaves the other to its own row.
        Some(it) if is_demanded => Some(in_attribute(schema, &path, it, &DeclaredType::Unknown)),
        Some(place) => Some(at_place(schema, &mut path, place, declared)),
    };
    if let Some(StoredValue { storage, ty, .. }) = &mut value {
        let is_translated = bound.is_some_and(|it| it.ty == BoundType::Translated);
        let language = candidate.language.clone();
        if let Storage::Text(place) = *storage
            && (language.is_some() || is_translated && named_target.is_none())
        {
            let name = language.unwrap_or_else(|| text_name(scope, &path.route, place));
            (*storage, *ty) = (Storage::Translated(place, name), ValueType::Translated);
        }
        path.storage = storage.clone();
    }
    RouteEnd {
        path,
        value,
        named_target,
        target,
    }
}

fn is_measure(schema: Schema<'_>, instance: &Pattern) -> bool {
    let entity = schema.measure_attributes().map(|[it, _]| schema.owner(it));
    entity.is_some_and(|it| schema.implies(instance, &Pattern::of(&[it])))
}

/// The value of a path that stops at an instance; `None` if it is that instance.
fn at_instance(
    schema: Schema<'_>,
    path: &mut ValuePath,
    declared: &DeclaredType,
    has_no_target: bool,
) -> Option<StoredValue> {
    let (end, asked) = (&path.known_end, path.route.end().clone());
    if is_measure(schema, end) && !declared.is_discrete() {
        return Some(StoredValue::new(Storage::Measure, ValueType::Measure));
    }
    // Nobody wants a reference to a role that is one of two names.
    let is_label = |&it: &_| schema.is_all_text(it) && schema.entity(it).subtypes().is_empty();
    let is_label = !end.entities.is_empty() && end.entities.iter().all(is_label);
    if !has_no_target || *declared == DeclaredType::Unknown && !is_label {
        return None;
    }
    let chosen = asked.choices().find_map(literal_choice);
    if let (None, true, Some(cases)) = (chosen, declared.is_discrete(), asked.choices().next()) {
        remove(&mut path.route, &Condition::Any(cases.to_vec()));
        return Some(choice::among(schema, path.route.end(), cases, declared));
    }
    match chosen.or_else(|| free_attribute(schema, end, declared)) {
        Some(place) => Some(at_place(schema, path, place, declared)),
        None => (*declared == DeclaredType::Boolean).then(StoredValue::presence),
    }
}

fn remove(route: &mut Route, condition: &Condition) {
    route.end_mut().conditions.retain(|it| it != condition);
}

/// The value at `place` of a path's last instance. A condition on that place becomes the value.
fn at_place(
    schema: Schema<'_>,
    path: &mut ValuePath,
    place: Place,
    declared: &DeclaredType,
) -> StoredValue {
    let (route, end, attribute) = (&mut path.route, &path.known_end, place.attribute);
    if let Some(cases) = end.choices().find(|it| choice::is_about(it, attribute)) {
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
    let quantities = schema.members(&schema.place_type(&end.entities, place));
    let of_measure = schema
        .measure_attributes()
        .filter(|_| !quantities.is_empty());
    if of_measure.is_some_and(|it| it.contains(&attribute)) && is_measure(schema, end) {
        return StoredValue::new(Storage::Measure, ValueType::Measure);
    }
    in_attribute(schema, path, place, declared)
}

/// A value that is stored as it is.
fn in_attribute(
    schema: Schema<'_>,
    path: &ValuePath,
    mut place: Place,
    declared: &DeclaredType,
) -> StoredValue {
    let ty = schema.place_type(&path.known_end.entities, place);
    let literal = |item: &str| Literal::Enumeration(item.to_owned());
    // Each item by its name, and as the file spells it.
    let enumeration = |items: &[(&str, &str)]| {
        let options = items.map_vec(|&(name, it)| (Chosen::Item(name.to_owned()), literal(it)));
        let ty = ValueType::Enumeration(items.map_vec(|it| (it.0.to_owned(), String::new())));
        (Storage::Literals(place, options), ty)
    };
    let is_text = |member: &Named| *schema.underlying(&Type::Named(*member)) == Type::String;
    let members = schema.members(&ty);
    let wants_text = *declared == DeclaredType::Text || members.iter().all(is_text);
    let wants_integer = *declared == DeclaredType::Integer;
    let (storage, ty) = match schema.underlying(&ty) {
        Type::String => (Storage::Text(place), ValueType::Text),
        Type::Integer => (Storage::Integer(place), ValueType::Integer),
        Type::Number if wants_integer => (Storage::Integer(place), ValueType::Integer),
        Type::Real | Type::Number => (Storage::Real(place), ValueType::Real),
        Type::Boolean => {
            let options = [(true, "t"), (false, "f")];
            let options = options.map_vec(|&(truth, it)| (Chosen::Truth(truth), literal(it)));
            (Storage::Literals(place, options), ValueType::Boolean)
        }
        Type::Logical => enumeration(&[("true", "t"), ("false", "f"), ("unknown", "u")]),
        _ if let Some(items) = schema.items(&ty) => {
            enumeration(&items.map_vec(|it| (&**it, &**it)))
        }
        _ if wants_text && let Some(&Named::Type(text)) = members.iter().find(|it| is_text(it)) => {
            place.wrapper = Some(text);
            (Storage::Text(place), ValueType::Text)
        }
        _ => (Storage::Raw(place), ValueType::Raw),
    };
    StoredValue::new(storage, ty)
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
    slots.retain(|slot| !slot.derived);
    // An ARM may stub geometry as a string; the name of a surface is not the surface.
    if *declared == DeclaredType::Text && !slots.iter().all(|it| it.optional || fits(&it.types[0]))
    {
        return None;
    }
    let is_fixed = |attribute| end.literals().any(|it| it.0.attribute == attribute);
    slots.retain(|slot| fits(&slot.types[0]) && !is_fixed(slot.attribute));
    if slots.len() > 1 {
        slots.retain(|slot| end.entities.contains(&schema.owner(slot.attribute)));
    }
    (slots.len() == 1).then(|| Place::whole(slots[0].attribute))
}

/// The name under which languages are assigned to a text. For the text of a
/// `description_attribute`, that is `description`: the derived attribute that it stores.
fn text_name(scope: Scope<'_>, route: &Route, place: Place) -> String {
    let schema = scope.schema;
    if let [before @ .., last] = &route.hops[..]
        && matches!(last.edge, Edge::Backing(_))
    {
        for entity in schema.closure(&scope.instance_at(route, before.len()).entities) {
            for &attribute in schema.entity(entity).attributes() {
                let attribute = schema.attribute(attribute);
                if let AttributeKind::Derived(Some(by)) = attribute.kind()
                    && by.value == place.attribute
                {
                    return attribute.name().to_owned();
                }
            }
        }
    }
    schema.attribute(place.attribute).name().to_owned()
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
